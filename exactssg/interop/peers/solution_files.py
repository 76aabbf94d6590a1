"""Read another tool's solution of a simple stochastic game, from JSON, CSV or one column."""

import re

from flint import fmpq

from exactssg.core.arena import MAX, MIN
from exactssg.core.errors import InputError
from exactssg.core.game import Game
from exactssg.interop.formats.csv_solution import Parts, parse_csv_solution
from exactssg.interop.peers.columns import answer_text, policy_in
from proofs_check.errors import located
from proofs_check.frontends.games.solutions import Reported, read_solution
from proofs_check.reading.json_text import looks_like_json, parse_object
from proofs_check.reading.text import Source, extension, source_name

_COLUMN_OF_NUMBERS = re.compile(r"\s*+(?:[-+.0-9][-+./0-9eE]*+[ \t]*+(?:\n\s*+|\Z))++")


def load_reported(game: Game, source: Source, partial: bool) -> Reported:
    """Return what a solution file claims about a game. With ``partial``, values may be missing."""
    with located(source=source_name(source)):
        text = answer_text(source)
        skipped: list[str] = []
        if looks_like_json(text) or extension(source) == ".json":
            document = parse_object(text)
        else:
            document, skipped = _parse_column(text, game) or parse_csv_solution(text, game)
        reported = read_solution(game.internal.graph, document, fmpq, partial=partial)
    return reported._replace(not_judged=(*reported.not_judged, *skipped))


def _parse_column(text: str, game: Game) -> tuple[Parts, list[str]] | None:
    """Return the parts of a solution in one column, and what was skipped; or None for other text.

    The column has each vertex's value in the game's order or, under a title such as ``policy``, its move.
    """
    policy = policy_in(text)
    if policy is None and not _COLUMN_OF_NUMBERS.fullmatch(text):
        return None
    cells = text.split() if policy is None else [cell for _, cell in policy]
    if len(cells) != len(game):
        cause = f"its one column has {len(cells):,} entries, and the game {len(game):,} vertices"
        raise InputError(cause, "last line")
    if policy is None:
        return {"values": dict(zip(game, cells))}, []
    moves = {vertex: cell for vertex, cell in zip(game, cells) if cell != "-"}
    chosen = {vertex: cell for vertex, cell in moves.items() if game.kind(vertex) in (MAX, MIN)}
    if all(cell.isdigit() for cell in chosen.values()):
        raise InputError(
            "these numbers could be names or positions; give a table with the columns vertex and move"
        )
    parts: Parts = {}
    for vertex, cell in chosen.items():
        parts.setdefault(f"{game.kind(vertex)}_strategy", {})[vertex] = cell
    return parts, ["the moves of vertices that have none"] if len(chosen) < len(moves) else []
