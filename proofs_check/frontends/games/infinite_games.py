"""Read a parity, mean-payoff or discounted game: JSON with an objective, or PGSolver's format."""

import re
import warnings
from fractions import Fraction
from typing import Any

from proofs_check.digits import show
from proofs_check.errors import InputError, InputWarning, located, quote
from proofs_check.frontends.games import pgsolver
from proofs_check.frontends.games.graph import DISCOUNTED, OBJECTIVES, PARITY, GameGraph, InfiniteGraph
from proofs_check.frontends.games.json_games import read_vertex
from proofs_check.reading.json_text import check_header, keywords, line_of_vertex, parse_object
from proofs_check.reading.rationals import parse_rational
from proofs_check.reading.text import Source, extension, source_name

FORMAT, VERSION = "exactssg-game", 2


def infinite_game_in(text: str, source: Source) -> InfiniteGraph | None:
    """None if the file holds some other kind of game."""
    with located(source=(name := source_name(source))):
        if not re.match(r"\s*[{\[]", text):
            is_named_so = extension(source) in (".pg", ".gm")
            is_headed_so = re.match(r"(?i)\s*parity\s+[0-9]+\s*;", text)
            return pgsolver.parse_game(text, name) if is_named_so or is_headed_so else None
        if not (("j" in text or "J" in text) and re.search("[jJ](?i:ective)", text)):  # spares most a parse
            return None
        document = keywords(parse_object(text))
        return from_document(document, text) if _has_objective(document, name) else None


def _has_objective(document: dict[str, Any], name: str) -> bool:
    """Version 1 ignored the field, so in a game with sinks it may be a remark."""
    vertices, version = document.get("vertices"), str(document.get("version", "1")).strip()
    if "objective" not in document or not isinstance(vertices, dict):
        return False
    rows = [keywords(fields) for fields in vertices.values() if isinstance(fields, dict)]
    if not version.startswith("1") or not any(str(row.get("type")).strip().lower() == "sink" for row in rows):
        return True
    if _spelt(document["objective"]) in OBJECTIVES:
        cause = 'a game of version 1 with sinks pays at the sinks, so "objective" is ignored'
        warnings.warn(f"{name}: {cause}", InputWarning, stacklevel=2)
    return False


def _spelt(objective: object) -> str:
    return re.sub(r"^mean[ _-]?payoff$", "mean-payoff", str(objective).strip().lower())


def from_document(document: dict[str, Any], text: str = "") -> InfiniteGraph:
    check_header(document, FORMAT, VERSION)
    objective, vertices = _spelt(document["objective"]), document["vertices"]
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
            line = line_of_vertex(text, name)
            raise InputError(error.cause, f"line {line}, " * bool(line) + f"vertex {quote(name)}") from None
    kinds, successors, weights, labels = zip(*rows)
    graph = GameGraph(tuple(vertices), kinds, successors, weights)
    return (
        InfiniteGraph(graph, PARITY, labels)
        if objective == PARITY
        else InfiniteGraph(graph, objective, (), labels, discount)
    )


def _read_vertex(fields: Any, index: dict[str, int], objective: str) -> tuple[Any, ...]:
    kind, successors, weights = read_vertex(fields, index)
    if kind == "sink":
        raise InputError(f"a {objective} game has no sinks; give the vertex an arc to itself")
    fields, label = keywords(fields), "priority" if objective == PARITY else "reward"
    if stray := sorted(fields.keys() - {"type", "to", "about", label}):
        raise InputError(
            f'a vertex of a {objective} game has "type", "to" and "{label}", not {quote(stray[0])}'
        )
    if objective == PARITY:
        priority = parse_rational(fields["priority"]) if "priority" in fields else -1
        if priority < 0 or priority.denominator != 1:
            raise InputError('it needs a "priority": a whole number, 0 or more')
        return kind, successors, weights, int(priority)
    if not isinstance(reward := fields.get("reward", 0), dict):
        return kind, successors, weights, dict.fromkeys(successors, parse_rational(reward))
    if stray := [y for y in reward if y not in fields["to"]]:
        raise InputError(f"it has a reward for {quote(stray[0])}, which is no successor")
    by_position = {index[y]: parse_rational(amount) for y, amount in reward.items()}
    return kind, successors, weights, {y: by_position.get(y, Fraction(0)) for y in successors}
