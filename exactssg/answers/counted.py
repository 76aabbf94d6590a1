"""An operator with a step bound, answered by the judge's own rounds on the states. Memory does not grow with
the bound. Its game is unrolled only if that is asked for, or if it is the cheaper way to an exact answer.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import ceil, floor, isqrt, log2, log10
from typing import Any

import numpy as np
from flint import fmpq

from exactssg.answers.solved import Solved
from exactssg.core.errors import Undecided
from exactssg.solving.bounds.proof import Vertices
from exactssg.solving.bounds.qualitative import Mask
from exactssg.solving.bounds.sides import scale_within
from exactssg.solving.products.positions import MOST_VERTICES, Objective, unrolls_within
from proofs_check.certificates.tables import Reading, Table
from proofs_check.columns import counting
from proofs_check.columns.conditions import ColumnReader
from proofs_check.columns.rewards import LARGEST
from proofs_check.columns.steps import Counted
from proofs_check.digits import between, decimal
from proofs_check.properties.query import Operator
from proofs_check.rules.steps import LOWER, UPPER, slack

_SMALL = 10**7  # branches times steps
_DEFAULT_GAP = Fraction(1, 10**12)  # of the greatest reward or payoff
# Rough costs of an exact answer in nanoseconds, each a fixed part and a part for each bit of the fractions.
_BRANCH, _POSITION = (60, 0.1), (20_000, 10)
_QUICK, _BEARABLE = 2e9, 120e9


class ByRounds:
    """``after`` is the game from a lower bound on the steps, in all states, if there is no upper one."""

    def __init__(
        self,
        reader: ColumnReader,
        operator: Operator,
        roots: Vertices,
        precision: Fraction | None,
        after: Solved | None,
        unroll: Callable[[], Solved],
    ) -> None:
        self.operator, self.roots, self._reader, self._unroll = operator, np.unique(roots), reader, unroll
        self._after = after.table._replace(memories=(operator.path.last,)) if after else None
        self._game = counting.counted(reader, operator, self._after)
        self._unrolled: Solved | None = None
        self._decided: list[Vertices] = []
        is_small = self._game.steps * len(reader.graph.targets) < _SMALL
        self._run(_scale(self._game, precision), has_both=is_small or after is not None)

    def _run(self, scale: int, has_both: bool = True) -> None:
        """The upper side takes as long again, so a large game first makes do with the slack."""
        side = partial(counting.rounds, self._reader, self.operator, self._game, scale)
        self._scale, self._has_both, self._lower = scale, has_both, side(LOWER)
        self._upper = side(UPPER) if has_both else self._lower + slack(self._game.steps)
        self._table = self._tabulated()

    @property
    def table(self) -> Table:
        return self._unrolled.table if self._unrolled else self._table

    def covers(self, states: Vertices) -> bool:
        return bool(np.isin(states, self.roots).all())

    def unrolled(self) -> Solved:
        if self._unrolled is None:
            self._unrolled = self._unroll()
            for states in self._decided:
                self._unrolled.decide(states)
        return self._unrolled

    def wider_than(self, precision: Fraction, states: Vertices) -> Mask:
        return (self._upper[states] - self._lower[states]).astype(object) > floor(precision * self._scale)  # type: ignore[no-any-return]

    def decide(self, states: Vertices) -> None:
        """As for a game that is unrolled."""
        self._decided.append(states)
        if self._unrolled:
            self._unrolled.decide(states)
            return
        if len(states := self._open(states)) and not self._has_both and self._may_be_decided(states):
            self._run(self._scale)
        if len(states := self._open(states)):
            self._solve_exactly(int(states[0]))

    def _open(self, states: Vertices) -> Vertices:
        states = states[self._lower[states] != self._upper[states]]
        if (threshold := self.operator.threshold) is not None:
            states = states[self._lower[states].astype(object) <= floor(threshold * self._scale)]
            states = states[self._upper[states].astype(object) >= ceil(threshold * self._scale)]
        return np.asarray(states)

    def _may_be_decided(self, states: Vertices) -> bool:
        """By the upper side. A value that was rounded on the way hardly ends in zeros."""
        return self.operator.threshold is not None or not (self._lower[states] % 1000).any()

    def _solve_exactly(self, state: int) -> None:
        game, graph = self._game, self._game.graph
        steps, bits = min(game.steps, 2**100), log2(game.denominator())
        cost = steps * (len(graph.targets) + 200) * (_BRANCH[0] + _BRANCH[1] * steps * bits)
        objective = Objective(
            self.operator.maximizers, self.operator.path, self._reader.letters(self.operator)
        )
        # There are no more steps than positions.
        most = max(
            _BEARABLE / (_POSITION[0] + _POSITION[1] * steps * bits),
            isqrt(int(_BEARABLE / _POSITION[1] / max(1, bits))),
        )
        if self._after is None and cost <= _QUICK:
            self._run(game.unit() * game.denominator() ** steps)
        elif unrolls_within(
            MOST_VERTICES if self._after else int(min(most, cost / _POSITION[0])),
            graph,
            objective,
            self.roots,
        ):
            self.unrolled()
        elif self._after is None and cost <= _BEARABLE:
            self._run(game.unit() * game.denominator() ** steps)
        else:
            ends = (Fraction(int(side[state]), self._scale) for side in (self._lower, self._upper))
            lower, upper = sorted(1 - end for end in ends) if self.operator.negated else ends
            bounds = between(lower, upper, 12)
            digits = ceil(steps * bits * log10(2))
            raise Undecided(
                f"after {game.steps:,} steps the exact fractions may have {digits:,} digits, which is too "
                f"long; --precision gives bounds, such as {bounds[3:]} in state {graph.describe(state)}"
            )

    def _tabulated(self) -> Table:
        size, reading = len(self.roots), Reading(self._scale)
        lower, upper, zeros = self._lower[self.roots], self._upper[self.roots], np.zeros(size, np.int8)
        table = Table(Fraction(self._scale), (), (0,), zeros, lower, upper, zeros, zeros, reading=reading)
        if size < len(self._lower) or self._after:
            table = table._replace(states=self.roots.astype(np.int32), layers=zeros)
        if self.operator.reward:
            table = table._replace(levels=zeros)
        if lower.dtype != object and not self._after and max(-lower.min(), upper.max()) < 2**61:
            return table
        distinct, places = np.unique(np.concatenate([lower, upper]), return_inverse=True)
        earlier = list(self._after.numbers) if self._after else []
        numbers = earlier + [fmpq(units, self._scale) for units in distinct.tolist()]
        lower, upper = np.split(places + len(earlier), 2)
        coarse = scale_within(LARGEST / (self._game.reach() + 1))  # for screening
        table = table._replace(scale=coarse, numbers=numbers, exact=zeros + 1, lower=lower, upper=upper)
        return _joined(table, self._after) if self._after else table


def _scale(game: Counted, precision: Fraction | None) -> int:
    """A power of ten that is fine enough, and finer if that costs nothing; or a small one that is exact."""
    reach, widest = game.reach() or 1, game.denominator()
    fastest = floor(2**61 / reach / widest)
    if min(game.steps, 64) * log2(widest) < 61 and (exact := game.unit() * widest**game.steps) <= fastest:
        return int(exact)
    needed = ceil(slack(game.steps) / (precision or _DEFAULT_GAP * reach))
    return int(10 ** max(decimal(Fraction(fastest)).adjusted(), decimal(Fraction(needed)).adjusted() + 1))


def _joined(first: Table, after: Table) -> Table:
    """Rows for step 0 in some states, and for a later step in all."""
    size = len(after.moves)
    after = after._replace(states=np.arange(size, dtype=np.int32), layers=np.ones(size, np.int8))
    order = np.argsort(np.concatenate([first.states, after.states]), kind="stable")
    names = "exact", "lower", "upper", "moves", "ranks", "states", "layers"
    columns: dict[str, Any] = {
        name: np.concatenate([getattr(first, name), getattr(after, name)])[order] for name in names
    }
    return first._replace(scale=after.scale, memories=(0, *after.memories), **columns)
