"""Read and write simple stochastic games in JSON."""

import json
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from exactssg.core.arena import KINDS, RANDOM, SINK, bulk_allocation
from exactssg.core.errors import InputError, InputWarning
from exactssg.core.game import Game, from_rows, to_rows
from exactssg.core.validation import Row, VertexError
from proofs_check.errors import quote
from proofs_check.reading.json_text import check_header, line_of_vertex, parse_object, with_lowercase_keys

FORMAT, VERSION = "exactssg-game", 1


def parse_json_game(text: str, normalize: bool = False) -> Game:
    """Return the game in a JSON text. An error at a vertex names its line where that is clear."""
    try:
        with bulk_allocation():
            return from_document(parse_object(text), normalize)
    except VertexError as error:
        if line := line_of_vertex(text, error.vertex):
            error.place = f"line {line}, {error.place}"
        raise


def from_document(document: dict[str, Any], normalize: bool = False) -> Game:
    """Return the game in decoded JSON. ``normalize`` rescales distributions that do not sum to 1."""
    vertices = vertices_in(document)
    game = from_rows([row_of(name, fields) for name, fields in vertices.items()], normalize)
    has_sink = SINK in game.internal.kinds
    if not has_sink and any("priority" in fields or "reward" in fields for fields in vertices.values()):
        message = 'with no "objective", priorities and rewards are ignored, and with no sink all is worth 0'
        warnings.warn(message, InputWarning, stacklevel=2)
    return game


def vertices_in(document: dict[str, Any]) -> dict[str, Any]:
    """Return the ``"vertices"`` object of a JSON game, after checking its format and its version."""
    document = with_lowercase_keys(document)
    if document.get("version") == "2" and document.get("format", FORMAT) == FORMAT:
        raise InputError('version 2 needs an "objective"; a game with sinks is of version 1', '"version"')
    check_header(document, FORMAT, 2)
    vertices = document.get("vertices")
    if not isinstance(vertices, dict):
        raise InputError('a game needs "vertices": an object with one entry for each vertex')
    return vertices


def row_of(name: str, fields: object) -> Row:
    """Return a vertex's name, its kind, and its successors, distribution or payoff, from its JSON object."""
    if not isinstance(fields, dict):
        raise VertexError(f'expected an object with a "type", found {quote(fields)}', name)
    try:
        fields = with_lowercase_keys(fields)
    except InputError as error:
        raise VertexError(error.cause, name) from None
    kind = fields.get("type")
    kind = kind.strip().lower() if isinstance(kind, str) else kind
    if kind not in KINDS:
        raise VertexError(f'"type" is max, min, random or sink, not {quote(fields.get("type"))}', name)
    if kind == SINK and fields.get("to"):
        raise VertexError("a sink has no successors", name)
    if kind != SINK and "value" in fields:
        raise VertexError('only a sink has a "value"', name)
    needed = "value" if kind == SINK else "to"
    if needed not in fields:
        raise VertexError(f'a {kind} vertex needs "{needed}"', name)
    return name, kind, fields[needed]


def _vertices(game: Game) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield each vertex's name and its JSON object."""
    for name, kind, content in to_rows(game):
        if kind == SINK:
            yield name, {"type": kind, "value": str(content)}
        elif kind == RANDOM:
            yield name, {"type": kind, "to": {y: str(p) for y, p in content.items()}}
        else:
            yield name, {"type": kind, "to": content}


def to_document(game: Game) -> dict[str, Any]:
    """Return a game as the data of its JSON file."""
    return {"format": FORMAT, "version": VERSION, "vertices": dict(_vertices(game))}


def json_game_text(game: Game, about: Mapping[str, object] | None = None) -> Iterator[str]:
    """Yield a game's JSON file in pieces, with one vertex on each line. Readers ignore ``about``."""
    encode = json.JSONEncoder(ensure_ascii=False).encode
    yield f'{{"format": "{FORMAT}", "version": {VERSION},\n'
    if about:
        yield f' "about": {encode(about)},\n'
    separator = ' "vertices": {\n'
    for name, fields in _vertices(game):
        yield f"{separator}  {encode(name)}: {encode(fields)}"
        separator = ",\n"
    yield "\n }}\n"
