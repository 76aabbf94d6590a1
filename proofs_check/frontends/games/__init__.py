"""Simple and infinite games that are listed vertex by vertex, and their solutions."""

import re
from typing import TYPE_CHECKING

from proofs_check.frontends.registry import Format, InputFile, Kind
from proofs_check.reading.json_text import looks_like_json

if TYPE_CHECKING:
    from proofs_check.frontends.games.graph import GameGraph, InfiniteGraph


def _read_json_game(file: InputFile) -> "GameGraph":
    from proofs_check.frontends.games.json_games import read_game

    return read_game(file.path, file.text)


def _is_infinite_json_game(file: InputFile) -> bool:
    """Return whether a file is a JSON game with an objective. Most others are ruled out without parsing."""
    text = file.text
    if not (looks_like_json(text) and ("j" in text or "J" in text) and re.search("[jJ](?i:ective)", text)):
        return False
    from proofs_check.frontends.games.infinite_games import has_objective

    return has_objective(file.json_object, file.name)


def _read_infinite_json_game(file: InputFile) -> "InfiniteGraph":
    from proofs_check.frontends.games.infinite_games import from_document

    return from_document(file.json_object, file.text)


def _read_pgsolver_game(file: InputFile) -> "InfiniteGraph":
    from proofs_check.frontends.games.pgsolver import parse_game

    return parse_game(file.text, file.name)


JSON_GAME = Format(
    "json-game",
    Kind.SIMPLE_GAME,
    _read_json_game,
    extensions=(".json",),
    extension_decides=False,
    recognizes=lambda file: looks_like_json(file.text),
    priority=-1,  # it takes whatever JSON no other format recognizes
    is_default=True,
)
FORMATS = (
    JSON_GAME,
    Format(
        "infinite-json-game", Kind.INFINITE_GAME, _read_infinite_json_game, recognizes=_is_infinite_json_game
    ),
    Format(
        "pgsolver",
        Kind.INFINITE_GAME,
        _read_pgsolver_game,
        extensions=(".pg", ".gm"),
        extension_decides=False,
        recognizes=lambda file: bool(re.match(r"(?i)\s*parity\s+[0-9]+\s*;", file.text)),
    ),
)
