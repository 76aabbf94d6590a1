"""Shrink a failing game to a small one that still fails.

Several passes each propose small changes. A change is kept if the game becomes smaller, in the order of
``size_of``, and still fails. This goes on until no change helps. Every pass takes the game's vertices and
their values, whether or not it needs the values.
"""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import islice
from math import ceil
from typing import TYPE_CHECKING, Any, TypeVar

from exactssg.core.arena import RANDOM, SINK
from exactssg.core.game import Game
from exactssg.core.monitor import reporting_to
from exactssg.core.vertices import Vertices, game_of, retargeted, rooted, vertices_of
from exactssg.solving.exact.auto import solve_arena
from proofs_check.reading.rationals import as_fraction

if TYPE_CHECKING:
    from _typeshed import SupportsDunderLT

_Game = TypeVar("_Game")
_Size = TypeVar("_Size", bound="SupportsDunderLT[Any]")
_EFFORT = 60_000  # a budget of work and not of time, so that the result depends on the seed alone
_ROOTS = 40  # at most this many vertices are tried as the new first vertex
_FEW_ARCS = 8


def shrunk(
    game: _Game,
    simpler: Callable[[_Game], Iterable[_Game | None]],
    size: Callable[[_Game], _Size],
    fails: Callable[[_Game], bool],
    is_over: Callable[[], bool],
) -> _Game:
    """Return the smallest failing game found by repeatedly taking a simpler candidate that still fails.

    Args:
        game: A failing game, in any representation.
        simpler: Yields the candidates for a game. None is skipped.
        size: Gives the key by which games are compared. Only a strictly smaller candidate is tried.
        fails: Says whether a candidate still fails.
        is_over: Says whether to give up, and return the best game so far.
    """
    position = 0
    while True:
        # Going on from the last success, not from the top, saves retrying what has just failed.
        for offset, candidate in enumerate(islice(simpler(game), position, None)):
            if is_over():
                return game
            if candidate is not None and size(candidate) < size(game) and fails(candidate):
                game, position = candidate, position + offset
                break
        else:
            if not position:
                return game
            position = 0


def shrink(game: Game, violates: Callable[[Game], bool]) -> Game:
    """Return a game, as small as a fixed budget of work can find, for which ``violates`` is still true."""
    effort = _EFFORT

    def fails(candidate: Game) -> bool:
        nonlocal effort
        effort -= len(candidate) + len(candidate) ** 2 // 50
        return violates(candidate)

    return shrunk(game, lambda current: map(game_of, simpler(current)), size_of, fails, lambda: effort <= 0)


def size_of(game: Game) -> tuple[int, int, int, int]:
    """Return the key by which shrinking compares games.

    It counts, in order of importance, the vertices, the arcs, the sum of all numerators and denominators, and
    the arcs to sinks that pay neither 0 nor 1.
    """
    kinds, successors, weights = game.internal.arena
    return (
        len(game),
        sum(map(len, successors)),
        sum(int(w.q) + int(w.p) for numbers in weights for w in numbers),
        sum(kinds[y] == SINK and weights[y][0].q > 1 for targets in successors for y in targets),
    )


def simpler(game: Game) -> Iterator[Vertices]:
    """Return the candidates of all passes, lazily, with the most drastic changes first."""
    vertices = vertices_of(game)
    with reporting_to(None):
        values = dict(zip(game, map(as_fraction, solve_arena(game.internal.arena).values)))
    if game.degree > _FEW_ARCS:  # halving a long list of successors is the quickest way to shrink
        passes = [_parts, _fewer_arcs, _fewer_vertices, _rounder_numbers, _whole_payoffs]
    else:
        passes = [_parts, _fewer_vertices, _fewer_arcs, _rounder_numbers, _whole_payoffs]
    return (candidate for propose in passes for candidate in propose(vertices, values) if candidate)


def _parts(vertices: Vertices, values: dict[str, Fraction]) -> Iterator[Vertices]:
    """Yield the part that one vertex reaches, and then the game with blocks of vertices made into sinks.

    Each new sink pays the value of the vertex that it replaces.
    """
    inner = [name for name in vertices if vertices[name][0] != SINK]
    yield from (rooted(vertices, name) for name in inner[:: 1 + len(inner) // _ROOTS])
    block = len(inner) // 2
    while block > 1:
        for start in range(0, len(inner), block):
            yield _without_unused_sinks(
                vertices | {name: (SINK, values[name]) for name in inner[start : start + block]}
            )
        block //= 2


def _fewer_vertices(vertices: Vertices, values: dict[str, Fraction]) -> Iterator[Vertices]:
    """Yield the game with one vertex replaced by a successor, by a sink, or by a new sink of its value."""
    sinks = [name for name in vertices if vertices[name][0] == SINK]
    for name, (kind, content) in vertices.items():
        successors = [] if kind == SINK else list(content)
        for replacement in dict.fromkeys(successors[:8] + sinks[:8]):
            if replacement != name:
                yield {x: retargeted(row, {name: replacement}) for x, row in vertices.items() if x != name}
        if kind != SINK:
            yield _without_unused_sinks(vertices | {name: (SINK, values[name])})
    yield _without_unused_sinks(vertices)


def _fewer_arcs(vertices: Vertices, values: dict[str, Fraction]) -> Iterator[Vertices]:
    """Yield the game without a block of one vertex's arcs: first halves, then quarters, and so on."""
    for name, (kind, content) in vertices.items():
        targets = [] if kind == SINK else list(content)
        block = len(targets) // 2
        while block:
            for start in range(0, len(targets), block):
                kept = targets[:start] + targets[start + block :]
                yield _without_unused_sinks(
                    vertices | {name: (kind, {y: content[y] for y in kept} if kind == RANDOM else kept)}
                )
            block //= 2


def _rounder_numbers(vertices: Vertices, values: dict[str, Fraction]) -> Iterator[Vertices]:
    """Yield the game with one sink's payoff, or one random vertex's probabilities, made rounder."""
    for name, (kind, content) in vertices.items():
        if kind == SINK:
            yield from (vertices | {name: (SINK, payoff)} for payoff in _simpler_numbers(content))
        elif kind == RANDOM:
            for scale in (1, 4, 10):
                yield vertices | {name: (kind, {y: ceil(p * scale) for y, p in content.items()})}
            # The likeliest outcome takes up what the others gain or lose.
            likeliest = max(content, key=content.get)
            rest = {y: p for y, p in content.items() if y != likeliest}
            changes = [{y: p * factor for y, p in rest.items()} for factor in (2**32, 10**6, 1000, 10, 2)]
            changes += [
                rest | {y: near} for y in list(rest)[:4] for near in _simpler_numbers(rest[y]) if near
            ]
            for change in (option for option in changes if sum(option.values()) < 1):
                yield vertices | {name: (kind, content | change | {likeliest: 1 - sum(change.values())})}


def _whole_payoffs(vertices: Vertices, values: dict[str, Fraction]) -> Iterator[Vertices]:
    """Yield the game with one arc to a fractional sink redirected to a sink that pays 0 or 1.

    That may break a tie which keeps another pass from removing a vertex.
    """
    sinks = {name: payoff for name, (kind, payoff) in vertices.items() if kind == SINK}
    whole_sinks = [name for name in sinks if sinks[name].denominator == 1][:2]
    for name, row in vertices.items():
        for target in () if name in sinks else list(row[1])[:_FEW_ARCS]:
            if target in sinks and sinks[target].denominator > 1:
                yield from (
                    _without_unused_sinks(vertices | {name: retargeted(row, {target: sink})})
                    for sink in whole_sinks
                )


def _simpler_numbers(number: Fraction) -> Iterable[Fraction]:
    """Return simpler numbers in [0, 1] to try in place of this one.

    They are its roundings, and numbers that lie on the same side of a round number, but further from it.
    """
    candidates = [Fraction(round(number * scale), scale) for scale in (1, 2, 3, 4, 10, 100)]
    bits = number.denominator.bit_length()
    candidates += [number.limit_denominator(2 ** (bits * eighths // 8)) for eighths in (2, 4, 6, 7)]
    for anchor in dict.fromkeys([Fraction(0), number.limit_denominator(20)]):
        if gap := number - anchor:
            digits = (abs(gap).denominator // abs(gap).numerator).bit_length() * 3 // 10  # gap ≈ 10^-digits
            exponents = [digits // 2, digits * 3 // 4, digits * 7 // 8, digits - 1, digits, digits + 1]
            sign = 1 if gap > 0 else -1
            candidates += [anchor + Fraction(sign, 10**exponent) for exponent in exponents if exponent > 0]
    return dict.fromkeys([Fraction(0), Fraction(1), *(x for x in candidates if 0 <= x <= 1)])


def _without_unused_sinks(vertices: Vertices) -> Vertices:
    """Return the game without the sinks that no arc leads to."""
    used = {target for kind, content in vertices.values() if kind != SINK for target in content}
    return {name: row for name, row in vertices.items() if row[0] != SINK or name in used}
