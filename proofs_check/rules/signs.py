"""When does a total with negative rewards mean something, and what more must its bounds meet?

Each vertex has a *bias*, often 0. A choice's *shaped* reward is its reward, plus the mean bias ahead, less
its vertex's bias. The total is well defined if

1. in every end component no shaped reward is negative, and it is positive wherever the reward is not 0.

Shaping changes an expected sum by a bounded amount, and choices in no end component are made finitely often
in expectation. So either the expected total is infinite, or only finitely many rewards other than 0 are
expected, and the sum converges. If (1) holds with the rewards negated, that *mirrored* game is solved
instead.

Conditions (1), (2), (4) and (5) of ``rules.rewards`` stay. With a finite expectation, play that does not end
settles in an end component without rewards. It earns no more there, so if endless play pays its total:

2. in such an end component of MAX's moves and MIN's choices, ``lower`` is at most 0; and in one of MIN's
   moves and MAX's choices, ``upper`` is at least 0.

The expectation of the rewards so far plus ``lower`` never falls, and by (2) its limit is at most the total.
So MAX gets at least ``lower``, and MIN's side is the same.

``F`` calls endless play infinite by convention. In the mirrored game that would be minus infinity, so there

3. ``F`` has no end component without rewards, and then the total is infinite without any convention.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from proofs_check.digits import show
from proofs_check.kernel.numbers import Rational
from proofs_check.rules.end_components import Arc, end_components
from proofs_check.rules.reachability import MAX, Flat, Flaw
from proofs_check.rules.rewards import Entry


class Cycles(NamedTuple):
    """The choices of a game that are in an end component."""

    game: Flat
    rewards: Sequence[Rational]  # by choice
    arcs: list[Arc]  # likewise
    inside: list[int]

    def idle(self, among: Callable[[int], bool] = lambda _: True) -> Iterator[int]:
        """The choices in end components without rewards."""
        for part in end_components(self.arcs, (c for c in self.inside if not self.rewards[c] and among(c))):
            yield from part

    def is_open(self, choice: int, maximizing: bool, entry: Entry) -> bool:
        """While one player makes her moves."""
        vertex = self.arcs[choice].source
        is_bound = (self.game.kinds[vertex] == MAX) == maximizing
        return not is_bound or choice == self.game.first_choice[vertex] + entry.move


def cycles_of(game: Flat, rewards: Sequence[Rational], is_signed: bool = True) -> Cycles:
    """If no reward is negative, only those without rewards matter."""
    kinds, first_choice, first_branch, targets = game[:4]
    arcs = [
        Arc(x, targets[first_branch[c] : first_branch[c + 1]])
        for x in range(len(kinds))
        for c in range(first_choice[x], first_choice[x + 1])
    ]
    among = (c for c, arc in enumerate(arcs) if kinds[arc.source] < 0 and (is_signed or not rewards[c]))
    return Cycles(game, rewards, arcs, sorted(c for part in end_components(arcs, among) for c in part))


def flaws(
    cycles: Cycles, entry: Callable[[int], Entry], is_total: bool, is_mirrored: bool
) -> Iterator[tuple[int, Flaw]]:
    (_, _, first_branch, _, shares, numbers), rewards, arcs, inside = cycles
    for choice in inside:
        (x, targets), reward = arcs[choice], rewards[choice]
        ahead = (numbers[shares[b]] * entry(y).bias for b, y in enumerate(targets, first_branch[choice]))
        if (shaped := reward + sum(ahead) - entry(x).bias) < 0 or (reward and not shaped):
            yield (
                x,
                Flaw("bias", f"nothing shows what the cycles through its reward of {show(reward)} add up to"),
            )
    if is_total:
        for choice in cycles.idle(lambda c: cycles.is_open(c, True, entry(arcs[c].source))):
            if entry(x := arcs[choice].source).lower > 0:
                yield (
                    x,
                    Flaw("not-the-value", "MIN can keep play here, where it earns less than the lower bound"),
                )
        for choice in cycles.idle(lambda c: cycles.is_open(c, False, entry(arcs[c].source))):
            if entry(x := arcs[choice].source).upper < 0:
                yield (
                    x,
                    Flaw("not-the-value", "MAX can keep play here, where it earns more than the upper bound"),
                )
    elif is_mirrored:
        for choice in cycles.idle():
            yield arcs[choice].source, Flaw("not-the-value", "play can stay here for ever at no cost")
