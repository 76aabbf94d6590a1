"""Read a solution from anywhere, in JSON, CSV or one column."""

import re
from typing import Any

from flint import fmpq

from exactssg.core.arena import MAX, MIN
from exactssg.core.errors import InputError
from exactssg.core.game import Game
from exactssg.interop.formats.csv_solution import parse_csv_solution
from exactssg.interop.formats.loader import is_json
from exactssg.interop.peers.columns import answer_text, policy_in
from proofs_check.errors import located
from proofs_check.frontends.games.solutions import Reported, read_solution
from proofs_check.reading.json_text import parse_object
from proofs_check.reading.text import Source, source_name


def load_reported(game: Game, source: Source, partial: bool) -> Reported:
    with located(source=source_name(source)):
        text = answer_text(source)
        document, left = (
            (parse_object(text), [])
            if is_json(source, text)
            else _column(text, game) or parse_csv_solution(text, game)
        )
        reported = read_solution(game.internal.for_judge, document, fmpq, partial=partial)
    return reported._replace(not_judged=(*reported.not_judged, *left))


def _column(text: str, game: Game) -> tuple[dict[str, Any], list[str]] | None:
    """In the game's order, each vertex's value; or, under a title such as ``policy``, its successor."""
    policy = policy_in(text)
    if policy is None and not re.fullmatch(r"\s*+(?:[-+.0-9][-+./0-9eE]*+[ \t]*+(?:\n\s*+|\Z))++", text):
        return None
    cells = text.split() if policy is None else [cell for _, cell in policy]
    if len(cells) != len(game):
        raise InputError(
            f"its one column has {len(cells):,} entries, and the game {len(game):,} vertices", "last line"
        )
    if policy is None:
        return {"values": dict(zip(game, cells))}, []
    moves = {
        kind: {x: y for x, y in zip(game, cells) if game.kind(x) == kind and y != "-"} for kind in (MAX, MIN)
    }
    if all(y.isdigit() for own in moves.values() for y in own.values()):
        raise InputError(
            "these numbers could be names or positions; give a table with the columns vertex and move"
        )
    chosen = {x for own in moves.values() for x in own}
    left = ["the moves of vertices that have none"] * any(
        y != "-" and x not in chosen for x, y in zip(game, cells)
    )
    return {f"{kind}_strategy": own for kind, own in moves.items() if own}, left
