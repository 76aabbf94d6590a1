"""Read a reported solution: values, strategies, or both."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, NamedTuple

from proofs_check.errors import InputError, quote
from proofs_check.frontends.games.graph import GameGraph
from proofs_check.kernel.numbers import Constructor, Rational
from proofs_check.reading.json_text import check_header, keywords
from proofs_check.reading.leftovers import looks_like, misplaced
from proofs_check.reading.rationals import parse_rational

PARTS = ("values", "max_strategy", "min_strategy")
SIDES = ("lower", "upper")
_WRITTEN_BY_SOLVE = ("about", "state_strategies", "claims", "runs")


class Reported(NamedTuple):
    """What a solution says, by vertex position. A part that it leaves out is None."""

    values: dict[int, Rational] | None
    sigma: dict[int, int] | None
    tau: dict[int, int] | None
    not_judged: tuple[str, ...] = ()  # what else it holds
    lower: dict[int, Rational] | None = None
    upper: dict[int, Rational] | None = None


class Names:
    """Finds vertices by name, also when an integer or another spelling of an accent stands for it."""

    def __init__(self, game: GameGraph) -> None:
        self._index = {name: position for position, name in enumerate(game.names)}

    @cached_property
    def _by_normal_form(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for name, position in self._index.items():
            found.setdefault(unicodedata.normalize("NFC", name).strip(), []).append(position)
        return found

    def find(self, name: object) -> int | None:
        if not isinstance(name, str | int):
            return None
        if str(name) in self._index:
            return self._index[str(name)]
        alike = self._by_normal_form.get(unicodedata.normalize("NFC", str(name)).strip(), [])
        return alike[0] if len(alike) == 1 else None

    def __getitem__(self, name: object) -> int:
        position = self.find(name)
        if position is None:
            raise InputError(f"the game has no vertex {quote(name)}")
        return position


def read_solution(
    game: GameGraph, document: Mapping[str, Any], number: Constructor = Fraction, *, partial: bool = False
) -> Reported:
    """Sinks' values and forced moves may be left out; other values only if ``partial``."""
    parts = keywords(dict(document))
    check_header(parts, "exactssg-solution", 2)
    names = Names(game)
    not_judged = tuple(other_keys(document, names))
    values, lower, upper = (
        _read_numbers(game, names, parts, part, number, partial) for part in ("values", *SIDES)
    )
    sigma, tau = (_read_strategy(game, names, parts, player) for player in ("max", "min"))
    if not (values or lower or upper) and sigma is None and tau is None:
        cause = 'a solution needs at least one of "values", "max_strategy" and "min_strategy"'
        raise InputError(f'{cause}, or "lower" or "upper"')
    return Reported(values, sigma, tau, not_judged, lower, upper)


def _read_numbers(
    game: GameGraph, names: Names, parts: Mapping[str, Any], part: str, number: Constructor, partial: bool
) -> dict[int, Rational] | None:
    if parts.get(part) is None:
        return None
    values, parse = {}, cache(lambda text: parse_rational(text, number))  # many vertices share a value
    for vertex, written in entries(names, parts, part):
        try:
            values[vertex] = parse(written) if isinstance(written, str) else parse_rational(written, number)
        except InputError as error:
            raise _at_vertex(error, part, game.names[vertex]) from None
    if not partial:
        _complete_values(game, values, part)
    return values


def _at_vertex(error: InputError, part: str, name: str) -> InputError:
    """Worded only on failure: ``located`` at each vertex would cost more than reading it."""
    return InputError(error.cause, f"{part}, vertex {quote(name)}")


def other_keys(document: Mapping[str, Any], names: Names) -> Iterator[str]:
    for key, content in document.items():
        keyword = str(key).strip().lower()
        if keyword in ("format", "version", *PARTS, *SIDES):
            continue
        if keyword not in _WRITTEN_BY_SOLVE and (part := _part_in(str(key), content, names)):
            raise misplaced(str(key), part, PARTS[:1] if part == "values" else PARTS[1:])
        yield str(key)


def _part_in(key: str, content: Any, names: Names, depth: int = 3) -> str | None:
    """What a key looks like, by its name or by being keyed by vertices. A word under it is only a remark."""
    if isinstance(content, bool | None) or (isinstance(content, str) and not re.match(r"[-+.]?\d", content)):
        return None
    if part := looks_like(key):
        return part
    if not isinstance(content, Mapping) or not content or not depth:
        return None
    if all(names.find(name) is not None for name in content):
        moves = all(names.find(entry) is not None and str(entry) not in "01" for entry in content.values())
        return "strategy" if moves else "values"
    inner = (
        _part_in(str(name), entry, names, depth - 1)
        for name, entry in content.items()
        if isinstance(entry, Mapping)
    )
    return next(filter(None, inner), None)


def entries(names: Names, parts: Mapping[str, Any], part: str) -> Iterator[tuple[int, Any]]:
    if not isinstance(parts[part], Mapping):
        raise InputError(f"expected an object keyed by vertex name, found {quote(parts[part])}", part)
    seen = set()
    for name, entry in parts[part].items():
        vertex = names.find(name)
        if vertex is None or vertex in seen:
            cause = "the game has no vertex" if vertex is None else "duplicate name"
            raise InputError(f"{cause} {quote(name)}", part)
        seen.add(vertex)
        yield vertex, entry


def _complete_values(game: GameGraph, values: dict[int, Rational], part: str) -> None:
    for vertex, kind in enumerate(game.kinds):
        if vertex in values:
            continue
        if kind != "sink":
            cause = f"no value for vertex {quote(game.names[vertex])}; --partial judges just those given"
            raise InputError(cause, part)
        values[vertex] = game.weights[vertex][0]


def _read_strategy(
    game: GameGraph, names: Names, parts: Mapping[str, Any], player: str
) -> dict[int, int] | None:
    part = f"{player}_strategy"
    if parts.get(part) is None:
        return None
    moves = {}
    for vertex, target in entries(names, parts, part):
        try:
            if game.kinds[vertex] != player:
                raise InputError(f"this is a {game.kinds[vertex]} vertex, not a {player} vertex")
            moves[vertex] = names[target]
        except InputError as error:
            raise _at_vertex(error, part, game.names[vertex]) from None
    for vertex, kind in enumerate(game.kinds):
        if kind == player and vertex not in moves:
            if len(game.successors[vertex]) > 1:
                raise InputError(f"no move for vertex {quote(game.names[vertex])}", part)
            moves[vertex] = game.successors[vertex][0]
    return moves
