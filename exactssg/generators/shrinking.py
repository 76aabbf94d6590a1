"""Shrink a game for as long as it goes on failing: many small passes, under one order, until none helps."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import islice
from math import ceil
from typing import Any, TypeVar

from exactssg.core.arena import RANDOM, SINK
from exactssg.core.game import Game
from exactssg.core.monitor import reporting_to
from exactssg.core.vertices import Vertices, game_of, retargeted, rooted, vertices_of
from exactssg.solving.exact.auto import solve_arena
from proofs_check.reading.rationals import as_fraction

_Game = TypeVar("_Game")
_EFFORT = 60_000  # a count and not a time, so that the result depends on the seed alone
_ROOTS = 40
_FEW_ARCS = 8


def shrunk(
    game: _Game,
    simpler: Callable[[_Game], Iterable[_Game | None]],
    size: Callable[[_Game], Any],
    fails: Callable[[_Game], bool],
    is_over: Callable[[], bool],
) -> _Game:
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
    effort = _EFFORT

    def fails(candidate: Game) -> bool:
        nonlocal effort
        effort -= len(candidate) + len(candidate) ** 2 // 50
        return violates(candidate)

    return shrunk(game, lambda own: map(game_of, simpler(own)), size_of, fails, lambda: effort <= 0)


def size_of(game: Game) -> tuple[int, int, int, int]:
    """Vertices, arcs, the size of the numbers, and the arcs to sinks that pay a fraction."""
    kinds, successors, weights = game.internal.arena
    return (
        len(game),
        sum(map(len, successors)),
        sum(int(w.q) + int(w.p) for shares in weights for w in shares),
        sum(kinds[y] == SINK and weights[y][0].q > 1 for targets in successors for y in targets),
    )


def simpler(game: Game) -> Iterator[Vertices]:
    vertices = vertices_of(game)
    with reporting_to(None):
        values = dict(zip(game, map(as_fraction, solve_arena(game.internal.arena).values)))
    # Where a vertex has many successors, halving them is the quick way down.
    fewer = (_fewer_arcs, _fewer_vertices)[:: 1 if game.degree > _FEW_ARCS else -1]
    return filter(
        None, (own for way in (_parts, *fewer, _rounder, _whole_payoffs) for own in way(vertices, values))
    )


def _parts(vertices: Vertices, values: dict[str, Fraction]) -> Iterator[Vertices]:
    """What one vertex reaches; and the game with blocks of vertices turned into sinks."""
    inner = [name for name in vertices if vertices[name][0] != SINK]
    yield from (rooted(vertices, name) for name in inner[:: 1 + len(inner) // _ROOTS])
    block = len(inner) // 2
    while block > 1:
        for start in range(0, len(inner), block):
            yield _pruned(vertices | {name: (SINK, values[name]) for name in inner[start : start + block]})
        block //= 2


def _fewer_vertices(vertices: Vertices, values: dict[str, Fraction]) -> Iterator[Vertices]:
    sinks = [name for name in vertices if vertices[name][0] == SINK]
    for name, (kind, content) in vertices.items():
        for replacement in dict.fromkeys([*(() if kind == SINK else list(content)[:8]), *sinks[:8]]):
            if replacement != name:
                yield {x: retargeted(row, {name: replacement}) for x, row in vertices.items() if x != name}
        if kind != SINK:
            yield _pruned(vertices | {name: (SINK, values[name])})
    yield _pruned(vertices)


def _fewer_arcs(vertices: Vertices, values: dict[str, Fraction]) -> Iterator[Vertices]:
    for name, (kind, content) in vertices.items():
        targets = [] if kind == SINK else list(content)
        block = len(targets) // 2
        while block:
            for start in range(0, len(targets), block):
                kept = targets[:start] + targets[start + block :]
                yield _pruned(
                    vertices | {name: (kind, {y: content[y] for y in kept} if kind == RANDOM else kept)}
                )
            block //= 2


def _rounder(vertices: Vertices, values: dict[str, Fraction]) -> Iterator[Vertices]:
    for name, (kind, content) in vertices.items():
        if kind == SINK:
            yield from (vertices | {name: (SINK, payoff)} for payoff in _near(content))
        elif kind == RANDOM:
            for scale in (1, 4, 10):
                yield vertices | {name: (kind, {y: ceil(share * scale) for y, share in content.items()})}
            # The likeliest outcome takes up what the others gain or lose.
            likeliest = max(content, key=content.get)
            rest = {y: share for y, share in content.items() if y != likeliest}
            changes = [
                {y: share * factor for y, share in rest.items()} for factor in (2**32, 10**6, 1000, 10, 2)
            ]
            changes += [rest | {y: near} for y in list(rest)[:4] for near in _near(rest[y]) if near]
            for shares in (own for own in changes if sum(own.values()) < 1):
                yield vertices | {name: (kind, content | shares | {likeliest: 1 - sum(shares.values())})}


def _whole_payoffs(vertices: Vertices, values: dict[str, Fraction]) -> Iterator[Vertices]:
    """One arc goes to 0 or 1 in place of a fraction, which may break the tie that keeps a vertex."""
    sinks = {name: payoff for name, (kind, payoff) in vertices.items() if kind == SINK}
    ends = [name for name in sinks if sinks[name].denominator == 1][:2]
    for name, row in vertices.items():
        for target in () if name in sinks else list(row[1])[:_FEW_ARCS]:
            if target in sinks and sinks[target].denominator > 1:
                yield from (_pruned(vertices | {name: retargeted(row, {target: end})}) for end in ends)


def _near(number: Fraction) -> Iterable[Fraction]:
    """Shorter numbers: round ones, and those that lie as it does beside a round one, but not as close."""
    rounds = [Fraction(round(number * scale), scale) for scale in (1, 2, 3, 4, 10, 100)]
    bits = number.denominator.bit_length()
    rounds += [number.limit_denominator(2 ** (bits * part // 8)) for part in (2, 4, 6, 7)]
    for anchor in dict.fromkeys([Fraction(0), number.limit_denominator(20)]):
        if gap := number - anchor:
            digits = (abs(gap).denominator // abs(gap).numerator).bit_length() * 3 // 10
            places = dict.fromkeys(
                [digits // 2, digits * 3 // 4, digits * 7 // 8, digits - 1, digits, digits + 1]
            )
            rounds += [anchor + Fraction(1 if gap > 0 else -1, 10**own) for own in places if own > 0]
    return dict.fromkeys([Fraction(0), Fraction(1), *(own for own in rounds if 0 <= own <= 1)])


def _pruned(vertices: Vertices) -> Vertices:
    """Without the sinks that nothing leads to."""
    used = {target for kind, content in vertices.values() if kind != SINK for target in content}
    return {name: row for name, row in vertices.items() if row[0] != SINK or name in used}
