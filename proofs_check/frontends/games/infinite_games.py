"""Read a parity, mean-payoff or discounted game from JSON that has an ``objective``."""

import re
import warnings
from fractions import Fraction
from typing import Any

from proofs_check.digits import show
from proofs_check.errors import InputError, InputWarning, located, quote
from proofs_check.frontends.games.graph import DISCOUNTED, OBJECTIVES, PARITY, GameGraph, InfiniteGraph
from proofs_check.frontends.games.json_games import read_vertex
from proofs_check.reading.json_text import check_header, line_of_vertex, with_lowercase_keys
from proofs_check.reading.rationals import parse_rational

FORMAT, VERSION = "exactssg-game", 2


def has_objective(document: dict[str, Any], name: str) -> bool:
    """Return whether a JSON game has an objective that counts. ``name`` is the file's, for a warning.

    Version 1 of the format ignored that field, so in a game of that version with sinks it is a remark.
    """
    document = with_lowercase_keys(document)
    vertices, version = document.get("vertices"), str(document.get("version", "1")).strip()
    if "objective" not in document or not isinstance(vertices, dict):
        return False
    rows = [with_lowercase_keys(fields) for fields in vertices.values() if isinstance(fields, dict)]
    if not version.startswith("1") or not any(str(row.get("type")).strip().lower() == "sink" for row in rows):
        return True
    if _standard_spelling(document["objective"]) in OBJECTIVES:
        cause = 'a game of version 1 with sinks pays at the sinks, so "objective" is ignored'
        warnings.warn(f"{name}: {cause}", InputWarning, stacklevel=2)
    return False


def _standard_spelling(objective: object) -> str:
    """Return an objective's name in lower case, and with the hyphen in ``mean-payoff``."""
    return re.sub(r"^mean[ _-]?payoff$", "mean-payoff", str(objective).strip().lower())


def from_document(document: dict[str, Any], text: str = "") -> InfiniteGraph:
    """Return the infinite game in decoded JSON. The file's ``text`` lets an error name its line."""
    document = with_lowercase_keys(document)
    check_header(document, FORMAT, VERSION)
    objective, vertices = _standard_spelling(document["objective"]), document["vertices"]
    if objective not in OBJECTIVES:
        raise InputError(f"it is {', '.join(OBJECTIVES)}, not {quote(document['objective'])}", '"objective"')
    if not vertices:
        raise InputError("a game needs at least one vertex")
    with located(place='"discount"'):
        if objective != DISCOUNTED and "discount" in document:
            raise InputError(f"a {objective} game has none")
        discount = parse_rational(document.get("discount")) if objective == DISCOUNTED else 1
        if objective == DISCOUNTED and not 0 <= discount < 1:
            raise InputError(f"it is at least 0 and below 1, not {show(discount)}")
    index, rows = {name: position for position, name in enumerate(vertices)}, []
    for name, fields in vertices.items():
        try:
            rows.append(_read_vertex(fields, index, objective))
        except InputError as error:
            place = f"vertex {quote(name)}"
            if line := line_of_vertex(text, name):
                place = f"line {line}, {place}"
            raise InputError(error.cause, place) from None
    kinds, successors, weights, labels = zip(*rows)
    graph = GameGraph(tuple(vertices), kinds, successors, weights)
    if objective == PARITY:
        return InfiniteGraph(graph, PARITY, priorities=labels)
    return InfiniteGraph(graph, objective, rewards=labels, discount=discount)


def _read_vertex(
    fields: Any, index: dict[str, int], objective: str
) -> tuple[str, list[int], list[Fraction], int | dict[int, Fraction]]:
    """Return a vertex's kind, successors and probabilities, and its priority or its rewards by successor."""
    kind, successors, weights = read_vertex(fields, index)
    if kind == "sink":
        raise InputError(f"a {objective} game has no sinks; give the vertex an arc to itself")
    fields, label = with_lowercase_keys(fields), "priority" if objective == PARITY else "reward"
    if unknown := sorted(fields.keys() - {"type", "to", "about", label}):
        cause = f'a vertex of a {objective} game has "type", "to" and "{label}", not {quote(unknown[0])}'
        raise InputError(cause)
    if objective == PARITY:
        priority = parse_rational(fields["priority"]) if "priority" in fields else -1
        if priority < 0 or priority.denominator != 1:
            raise InputError('it needs a "priority": a whole number, 0 or more')
        return kind, successors, weights, int(priority)
    reward = fields.get("reward", 0)
    if not isinstance(reward, dict):
        return kind, successors, weights, dict.fromkeys(successors, parse_rational(reward))
    if unknown := [y for y in reward if y not in fields["to"]]:
        raise InputError(f"it has a reward for {quote(unknown[0])}, which is no successor")
    by_position = {index[y]: parse_rational(amount) for y, amount in reward.items()}
    return kind, successors, weights, {y: by_position.get(y, Fraction(0)) for y in successors}
