"""Read a reported solution of a parity, mean-payoff or discounted game from JSON."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from proofs_check.errors import InputError, located, quote
from proofs_check.frontends.games.graph import MEAN_PAYOFF, PARITY, InfiniteGraph
from proofs_check.frontends.games.solutions import SIDES, Names, entries, other_keys
from proofs_check.kernel.numbers import Rational
from proofs_check.reading.json_text import check_header, keywords
from proofs_check.reading.rationals import parse_rational

FORMAT, VERSION = "exactssg-solution", 3
PLAYERS = ("max", "min")


class Reported(NamedTuple):
    """By vertex position, and by player. What a solution leaves out is empty."""

    values: Mapping[int, Rational]
    moves: Mapping[str, Mapping[int, int]]
    biases: Mapping[str, Mapping[int, Rational]]
    value_parts: tuple[str, ...] = ("values",)
    not_judged: tuple[str, ...] = ()


def read_solution(game: InfiniteGraph, document: Mapping[str, Any]) -> Reported:
    parts, graph, names = keywords(dict(document)), game.graph, Names(game.graph)
    check_header(parts, FORMAT, VERSION)
    if parts.get("objective", game.objective) != game.objective:
        raise InputError(
            f"it is {quote(parts['objective'])}, but the game's is {game.objective}", "objective"
        )
    own = {PARITY: ["winners"], MEAN_PAYOFF: ["max_bias", "min_bias"]}.get(game.objective, [])
    if stray := [part for part in (*SIDES, "winners") if part in parts and part not in own]:
        raise InputError(f"a solution of a {game.objective} game has no such part", stray[0])

    def read(part: str, entry: Any) -> dict[int, Any]:
        found = {}
        for vertex, written in entries(names, parts, part) if parts.get(part) is not None else ():
            with located(place=f"{part}, vertex {quote(graph.names[vertex])}"):
                found[vertex] = entry(written)
                if part.endswith("strategy") and not part.startswith(kind := graph.kinds[vertex]):
                    raise InputError(f"this is a {kind} vertex, not a {part[:3]} vertex")
        return found

    values, won = read("values", parse_rational), read("winners", _value_of_winner)
    if (clash := next((x for x in won if values.get(x, won[x]) != won[x]), None)) is not None:
        raise InputError("its winner and its value disagree", f"vertex {quote(graph.names[clash])}")
    given = [player for player in PLAYERS if parts.get(f"{player}_strategy") is not None]
    moves = {player: read(f"{player}_strategy", names.__getitem__) for player in given}
    biases = {part[:3]: bias for part in own if part != "winners" and (bias := read(part, parse_rational))}
    if short := [player for player, bias in biases.items() if len(bias) < len(graph.names)]:
        raise InputError("it needs a number for every vertex", f"{short[0]}_bias")
    if not (values or won or moves):
        raise InputError('a solution needs at least one of "values", "max_strategy" and "min_strategy"')
    rest = {
        key: item for key, item in document.items() if str(key).strip().lower() not in ("objective", *own)
    }
    value_parts = ("values",) * bool(values) + ("winners",) * bool(won)
    return Reported(won | values, moves, biases, value_parts, tuple(other_keys(rest, names)))


def _value_of_winner(written: object) -> Fraction:
    if str(written) not in ("0", "1"):
        raise InputError(f"a winner is 0 or 1, not {quote(written)}")
    return Fraction(str(written) == "0")
