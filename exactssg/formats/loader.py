"""Read and write games, whatever their format."""

import re
from collections.abc import Mapping
from typing import Any

from exactssg.core.errors import InputError
from exactssg.core.game import Game
from exactssg.core.infinite import InfiniteGame, wrap
from exactssg.formats.json_game import json_game_text, parse_json_game
from exactssg.formats.output import writing
from exactssg.formats.ssg import parse_ssg
from exactssg.kernels import COMPILED
from proofs_check.errors import located
from proofs_check.reading.infinite_games import infinite_game_in
from proofs_check.reading.text import Source, extension, read_text, source_name

MODEL_EXTENSIONS = (".prism", ".pm", ".nm", ".smg", ".sm", ".tra", ".umb")
_LARGE = 500_000  # characters; from here on, loading numpy pays


def load_any(path: Source, normalize: bool) -> Game | InfiniteGame:
    with located(source=source_name(path)):
        if extension(path) in MODEL_EXTENSIONS:
            raise InputError(
                "this is a model, not a game; 'exactssg convert' with a --property makes a game of it"
            )
        text = read_text(path)
        if infinite := infinite_game_in(text, path):
            if normalize:
                raise InputError(f"--normalize is not for a {infinite.objective} game")
            return wrap(infinite)
        if not is_json(path, text):
            return parse_ssg(text)
        if COMPILED and len(text) >= _LARGE:
            from exactssg.formats.large_json import read_large

            if (game := read_large(text, normalize)) is not None:
                return game
        return parse_json_game(text, normalize)


def is_json(path: Source, text: str) -> bool:
    return bool(re.match(r"\s*[{\[]", text)) or extension(path) == ".json"


def save_game(game: Game, path: Source, about: Mapping[str, Any] | None = None) -> None:
    if extension(path) in (".ssg", ".csv", *MODEL_EXTENSIONS):
        raise InputError("games are written as JSON only; name the file .json or .json.gz", source=str(path))
    with writing(path) as file:
        file.writelines(json_game_text(game, about))
