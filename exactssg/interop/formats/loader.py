"""Read and write games, whatever their format."""

import re
from collections.abc import Mapping
from typing import Any

from exactssg.core.arena import bulk_allocation
from exactssg.core.errors import InputError
from exactssg.core.game import Game
from exactssg.core.infinite import InfiniteGame, wrap
from exactssg.core.normal_forms import with_degree, with_fair_coins, with_two_sinks
from exactssg.core.output import write_text, writing
from exactssg.core.vertices import game_of, vertices_of
from exactssg.interop.formats.json_game import json_game_text, parse_json_game
from exactssg.interop.formats.prism_game import explicit_texts, prism_text
from exactssg.interop.formats.ssg import parse_ssg, ssg_text
from exactssg.kernels import COMPILED
from proofs_check.errors import located
from proofs_check.frontends.games.infinite_games import infinite_game_in
from proofs_check.reading.text import Source, extension, read_text, source_name, split_name

MODEL_EXTENSIONS = (".prism", ".pm", ".nm", ".smg", ".sm", ".tra", ".umb", ".drn", ".pexp")
_NO_GAME = (
    "this is a model, not a game; give the command a --property, or in Python call load_model. "
    "'exactssg convert' with a --property makes a game of it"
)
_LARGE = 500_000  # characters; from here on, loading numpy pays


def load_any(path: Source, normalize: bool) -> Game | InfiniteGame:
    with located(source=source_name(path)), bulk_allocation():
        if extension(path) in MODEL_EXTENSIONS:
            raise InputError(_NO_GAME)
        if is_saved_model(text := read_text(path)):
            raise InputError(_NO_GAME)
        if infinite := infinite_game_in(text, path):
            if normalize:
                raise InputError(f"--normalize is not for a {infinite.objective} game")
            return wrap(infinite)
        if not is_json(path, text):
            return parse_ssg(text)
        if COMPILED and len(text) >= _LARGE:
            from exactssg.interop.formats.large_json import read_large

            if (game := read_large(text, normalize)) is not None:
                return game
        return parse_json_game(text, normalize)


def is_saved_model(text: str) -> bool:
    return '"exactssg-model"' in text and bool(re.search(r'"format"\s*:\s*"exactssg-model"', text))


def is_json(path: Source, text: str) -> bool:
    return bool(re.match(r"\s*[{\[]", text)) or extension(path) == ".json"


def save_game(game: Game, path: Source, about: Mapping[str, Any] | None = None) -> None:
    """In the format of the extension, and by default JSON. The others may need more vertices."""
    if (suffix := extension(path)) in (".csv", ".umb", ".drn", ".pexp", ".pg", ".gm", ".sm"):
        raise InputError("games are written as JSON, .prism, .tra or .ssg", source=str(path))
    if suffix in (".ssg", *MODEL_EXTENSIONS):
        vertices = with_two_sinks(vertices_of(game))
        if suffix == ".ssg":
            vertices = with_degree(with_fair_coins(vertices), 2)
        write_game(game_of(vertices), path, {".ssg": "ssg", ".tra": "tra"}.get(suffix, "prism"))
    else:
        with writing(path) as file:
            file.writelines(json_game_text(game, about))


def write_game(game: Game, path: Source, format: str, player: str | None = None) -> None:
    """Of a game that the format can hold as it is. With one ``player``, a model is an MDP."""
    if format == "tra":
        stem, _, packed = split_name(path)
        for suffix, text in explicit_texts(game, player).items():
            write_text(path if suffix == ".tra" else f"{stem}{suffix}{packed}", text)
    elif format == "ssg":
        write_text(path, ssg_text(game))
    else:
        write_text(path, "".join(prism_text(game, player) if format == "prism" else json_game_text(game)))
