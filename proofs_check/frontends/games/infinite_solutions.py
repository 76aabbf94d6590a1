"""Read a reported solution of a parity, mean-payoff or discounted game from JSON."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from proofs_check.errors import InputError, located, quote
from proofs_check.frontends.games.graph import MEAN_PAYOFF, PARITY, InfiniteGraph
from proofs_check.frontends.games.solutions import SIDES, VertexFinder, entries, other_keys
from proofs_check.kernel.numbers import Rational
from proofs_check.reading.json_text import check_header, with_lowercase_keys
from proofs_check.reading.rationals import parse_rational

FORMAT, VERSION = "exactssg-solution", 3
PLAYERS = ("max", "min")
_EXTRA_PARTS = {PARITY: ("winners",), MEAN_PAYOFF: ("max_bias", "min_bias")}
_Entry = TypeVar("_Entry")


class Reported(NamedTuple):
    """What a solution claims, by player and by vertex position. A part that it leaves out is empty."""

    values: Mapping[int, Rational]
    moves: Mapping[str, Mapping[int, int]]
    biases: Mapping[str, Mapping[int, Rational]]
    value_parts: tuple[str, ...] = ("values",)  # the parts that gave the values: "values", "winners" or both
    not_judged: tuple[str, ...] = ()  # the parts that are not checked


def read_solution(game: InfiniteGraph, document: Mapping[str, Any]) -> Reported:
    """Return what a decoded JSON solution claims. A winner counts as the value 1 for MAX, or 0 for MIN."""
    parts, graph, names = with_lowercase_keys(dict(document)), game.graph, VertexFinder(game.graph)
    check_header(parts, FORMAT, VERSION)
    if parts.get("objective", game.objective) != game.objective:
        cause = f"it is {quote(parts['objective'])}, but the game's is {game.objective}"
        raise InputError(cause, "objective")
    extra_parts = _EXTRA_PARTS.get(game.objective, ())
    for part in (*SIDES, "winners"):
        if part in parts and part not in extra_parts:
            raise InputError(f"a solution of a {game.objective} game has no such part", part)

    def read(part: str, read_entry: Callable[[object], _Entry]) -> dict[int, _Entry]:
        """Return one part of the solution by vertex, which is empty if the solution lacks it."""
        found: dict[int, _Entry] = {}
        if parts.get(part) is None:
            return found
        for vertex, written in entries(names, parts, part):
            with located(place=f"{part}, vertex {quote(graph.names[vertex])}"):
                found[vertex] = read_entry(written)
                if part.endswith("strategy") and not part.startswith(graph.kinds[vertex]):
                    raise InputError(f"this is a {graph.kinds[vertex]} vertex, not a {part[:3]} vertex")
        return found

    values, winners = read("values", parse_rational), read("winners", _value_of_winner)
    for vertex, value in winners.items():
        if values.get(vertex, value) != value:
            raise InputError("its winner and its value disagree", f"vertex {quote(graph.names[vertex])}")
    with_strategy = [player for player in PLAYERS if parts.get(f"{player}_strategy") is not None]
    moves = {player: read(f"{player}_strategy", names.__getitem__) for player in with_strategy}
    biases = {}
    for player in PLAYERS:
        if game.objective == MEAN_PAYOFF and (bias := read(f"{player}_bias", parse_rational)):
            if len(bias) < len(graph.names):
                raise InputError("it needs a number for every vertex", f"{player}_bias")
            biases[player] = bias
    if not (values or winners or moves):
        raise InputError('a solution needs at least one of "values", "max_strategy" and "min_strategy"')
    known = ("objective", *extra_parts)
    rest = {key: item for key, item in document.items() if str(key).strip().lower() not in known}
    value_parts = tuple(part for part, found in (("values", values), ("winners", winners)) if found)
    return Reported(winners | values, moves, biases, value_parts, tuple(other_keys(rest, names)))


def _value_of_winner(written: object) -> Fraction:
    """Return 1 if the winner is player 0, who is MAX, and 0 if it is player 1."""
    if str(written) not in ("0", "1"):
        raise InputError(f"a winner is 0 or 1, not {quote(written)}")
    return Fraction(1 if str(written) == "0" else 0)
