"""The probability that the highest priority seen infinitely often is even.

For MAX, with MIN's case mirrored. A choice is *open* if it is her move, or any of MIN's or chance's.

1. ``lower`` is in [0, 1], and no open choice lowers its mean. That is the local rule.
2. Where ``lower > 0``, no end component of the open choices has an odd highest priority.

What play visits for ever is almost surely an end component, so MAX wins unless ``lower`` tends to 0, and by
(1) that has probability at most ``1 - lower``.

To check (2), take the middle one of the odd priorities, and the maximal end components below or at it. Lower
ones can only be on top within those. For higher ones each of those may be shrunk to a vertex. So every choice
goes on to one half, and is looked at only logarithmically often in the number of priorities.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.end_components import Arc, arcs_of, end_components, open_choices
from proofs_check.kernel.game import Game, is_numpy, plain
from proofs_check.kernel.local_rule import local_failures
from proofs_check.kernel.measures import LocalRule, Measure
from proofs_check.kernel.numbers import LOWER, SIDES, Integers, Side
from proofs_check.kernel.progress import Tick
from proofs_check.objectives.objective import Objective


@dataclass(frozen=True)
class Parity(Objective):
    """The objective of a parity game, which has no sinks and no rewards."""

    name = "parity"

    priorities: Sequence[int] = field(default=(), compare=False)

    @property
    def rule(self) -> LocalRule:
        return LocalRule(Measure.DISCOUNTED, is_probability=True)

    def failures(self, game: Game[Integers], certificate: Certificate[Integers], tick: Tick) -> Iterator[int]:
        """Yield the first failure of the local rule or, if it has none, the top of a lost end component."""
        for vertex in local_failures(game, self.rule, certificate, tick):
            yield vertex
            return
        if is_numpy(certificate.moves):
            from proofs_check.kernel.vectorized.parity import cycles_are_won

            if cycles_are_won(game, self.priorities, certificate):
                return
        game, certificate, arcs = game.with_arrays(plain), certificate.with_arrays(plain), arcs_of(game)
        for side in SIDES:
            worthless = 0 if side is LOWER else 1
            claiming = (x for x, bound in enumerate(certificate.bounds[side]) if bound != worthless)
            choices = open_choices(game, certificate.moves, side, claiming)
            top = lost_top([arcs[choice] for choice in choices], self.priorities, side)
            if top is not None:
                yield top


def lost_top(choices: Sequence[Arc], priorities: Sequence[int], side: Side) -> int | None:
    """Return the vertex of highest priority in an end component that a side loses, if there is one."""
    losing_parity = 1 if side is LOWER else 0
    tops = sorted({priorities[x] for x, _ in choices if priorities[x] % 2 == losing_parity})
    pending = [(choices, [x for x, _ in choices], tops)]  # the choices, and the vertex that each had at first
    while pending:
        arcs, origins, tops = pending.pop()
        if not (arcs and tops):
            continue
        half = len(tops) // 2
        parts = end_components(arcs, (i for i, x in enumerate(origins) if priorities[x] <= tops[half]))
        inner = sorted(i for part in parts for i in part)
        for i in inner:
            if priorities[origins[i]] == tops[half]:
                return origins[i]
        shrunk = {arcs[i].source: arcs[part[0]].source for part in parts for i in part}
        outer = sorted(set(range(len(arcs))).difference(inner))
        merged = [
            Arc(shrunk.get(x, x), [shrunk.get(y, y) for y in to]) for x, to in map(arcs.__getitem__, outer)
        ]
        pending.append((merged, [origins[i] for i in outer], tops[half + 1 :]))
        pending.append(([arcs[i] for i in inner], [origins[i] for i in inner], tops[:half]))
    return None
