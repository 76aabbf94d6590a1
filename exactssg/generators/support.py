"""What a solver supports, and how a game is brought within that."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactssg.core.arena import MAX, MIN, RANDOM, SINK
from exactssg.core.errors import InputError
from exactssg.core.game import Game
from exactssg.core.normal_forms import with_degree, with_fair_coins, with_two_sinks
from exactssg.core.vertices import (
    Vertices,
    game_of,
    reached_from,
    retargeted,
    rooted,
    successors_of,
    vertices_of,
)
from exactssg.solving.exact.auto import solve_arena
from exactssg.solving.exact.graph import is_stopping
from proofs_check.reading.rationals import as_fraction

_ROUNDING = Fraction(1, 2**46)  # over a hundred times that of a double
_MOST_BITS = 70
_MOST_DIGITS = 1500  # of a value; Python prints no more than 4,300
_WEIGHED_UP_TO = 200  # vertices


@dataclass(frozen=True)
class Support:
    """With a ``tolerance``, only games that doubles can solve so closely."""

    stopping: bool = False
    degree: int | None = None
    acyclic: bool = False
    player: str | None = None  # the only one who moves
    fair_coins: bool = False
    smallest_probability: Fraction = Fraction(0)
    size: int | None = None
    tolerance: Fraction = Fraction(0)
    two_sinks: bool = False
    reachable: bool = False  # from the first vertex
    counts: tuple[int, int, int] | None = None  # the most MAX, MIN and random vertices

    def __post_init__(self) -> None:
        if self.player not in (None, MAX, MIN):
            raise InputError(f'the one player is "max" or "min", not {self.player!r}')
        if not 0 <= self.smallest_probability <= Fraction(1, 2):
            raise InputError("the smallest probability is at most 1/2, and not negative")
        if self.size is not None and self.size < 3:
            raise InputError("the simplest game has 3 vertices, so the size is at least that")

    @property
    def bits(self) -> int:
        """No play need hang on a chance below 2^-bits."""
        limits = [self.tolerance / _ROUNDING, self.smallest_probability and 1 / self.smallest_probability]
        return max(4, min([_MOST_BITS, *(int(limit).bit_length() - 1 for limit in limits if limit)]))

    def fitted(self, vertices: Vertices) -> Game | None:
        """A game like this one that is supported, if there is one."""
        if self.player:
            vertices = {
                x: (self.player if kind in (MAX, MIN) else kind, to) for x, (kind, to) in vertices.items()
            }
        if self.acyclic or (self.stopping and not is_stopping(game_of(vertices).internal.arena)):
            vertices = _with_cycles_broken(vertices, self.acyclic)
        vertices = vertices_of(game_of(vertices))
        if self.two_sinks:
            vertices = with_two_sinks(vertices)
        if self.fair_coins:
            vertices = with_fair_coins(vertices)
        if self.degree:
            vertices = with_degree(vertices, self.degree)
        if self.counts:
            vertices = _cut_down(vertices, dict(zip((MAX, MIN, RANDOM), self.counts)))
        if self.reachable:
            vertices = rooted(vertices)
        return game_of(vertices) if self._allows(vertices) else None

    def _allows(self, vertices: Vertices) -> bool:
        shares = [share for kind, to in vertices.values() if kind == RANDOM for share in to.values()]
        if len(vertices) > (self.size or len(vertices)) or min(shares, default=1) < self.smallest_probability:
            return False
        if self.acyclic and _closing_arcs(vertices):  # fair coins may need a cycle
            return False
        values = _values(vertices)
        if max(value.denominator.bit_length() for value in values.values()) > _MOST_DIGITS * 10 // 3:
            return False
        if not self.tolerance or len(vertices) > _WEIGHED_UP_TO:
            return True
        moved = (_values(_leaking(vertices, values, payoff)) for payoff in (0, 1))
        return all(
            abs(other[x] - value) <= max(self.tolerance, 2**6 * _ROUNDING)
            for other in moved
            for x, value in values.items()
        )


def _values(vertices: Vertices) -> dict[str, Fraction]:
    return dict(zip(vertices, map(as_fraction, solve_arena(game_of(vertices).internal.arena).values)))


def _leaking(vertices: Vertices, values: dict[str, Fraction], payoff: int) -> Vertices:
    """As if each sum were rounded the same way. The graph alone tells a value of 0, so that does not leak."""
    leaky = {
        name: (kind, content | {"leak!": _ROUNDING})
        for name, (kind, content) in vertices.items()
        if kind == RANDOM and len(content) > 1 and values[name]
    }
    return vertices | leaky | {"leak!": (SINK, payoff)}


def _closing_arcs(vertices: Vertices) -> list[tuple[str, str]]:
    """Without these, which a depth-first search finds, there is no cycle."""
    found, is_open = [], dict[str, bool]()
    path: list[tuple[str | None, Any]] = [(None, iter(vertices))]
    while path:
        source, targets = path[-1]
        if (target := next(targets, None)) is None:
            is_open[path.pop()[0] or ""] = False
        elif target not in is_open:
            is_open[target] = True
            path.append((target, iter(successors_of(vertices, target))))
        elif is_open[target] and source is not None:
            found.append((source, target))
    return found


def _with_cycles_broken(vertices: Vertices, is_cut: bool) -> Vertices:
    """Each arc that closes a cycle leads to a sink, or to a coin that may end the game."""
    result = dict(vertices)
    for source, target in _closing_arcs(vertices):
        way, end = f"to {target}", f"end at {target}"
        result[source] = retargeted(result[source], {target: end if is_cut else way})
        result[end] = SINK, Fraction(1 + len(result) % 3, 4)
        result |= {} if is_cut else {way: (RANDOM, {target: Fraction(1, 2), end: Fraction(1, 2)})}
    return result


def _cut_down(vertices: Vertices, room: dict[str, int]) -> Vertices:
    """What there is no room for, furthest first, becomes a sink of its value."""
    spare = []
    for name in dict.fromkeys([*reached_from(vertices, next(iter(vertices))), *vertices]):
        if (kind := vertices[name][0]) != SINK:
            room[kind] -= 1
            spare += [name] * (room[kind] < 0)
    values = _values(vertices) if spare else {}
    return rooted(vertices | {name: (SINK, values[name]) for name in spare}) if spare else vertices
