"""A flat game's values in doubles: by sweeps while they converge, and then by strategies on sparse LU.

Nothing here is relied on.
"""

from collections.abc import Callable
from functools import cached_property
from math import inf, log
from typing import Any

import numpy as np

from exactssg.kernels.arrays import Array
from exactssg.kernels.floats import Iteration
from exactssg.kernels.graphs import rows_in
from exactssg.solving.bounds.extrapolation import Extrapolator, Floats, Series
from exactssg.solving.bounds.parts import owners_of
from exactssg.solving.bounds.qualitative import Mask
from exactssg.solving.bounds.sides import chances_of
from proofs_check.kernel.game import MAX
from proofs_check.kernel.vectorized.graphs import ArrayGame

Report = Callable[[float], None]  # hears how far off the equations still are
NOISE = 2.0**-50  # of a sum of doubles, relative to its terms
SHIFT, MOST_SOLVES = 2.0**-46, 200
_BOLD_SOLVES = 20  # in which both players switch at once, which is fast but may go in circles
_FOLLOWED = 20  # sweeps on fixed choices, which cost about as much as a stride on all
_LEANING = 0.2
_HUB = 100  # arcs
_LOOK_AHEAD = 3  # strides after a bold one


class Estimator:
    """Sinks come last, and are worth 0."""

    def __init__(
        self, game: ArrayGame, chances: Floats | None = None, can_idle: bool = False, most_steps: int = 0
    ) -> None:
        """Where play can idle, a value that is too high would hardly fall, so none is extrapolated.

        ``chances`` are the game's numbers, and ``most_steps`` is as in ``Gains``.
        """
        self._can_idle, self._most_steps = can_idle, most_steps
        self.game, self.size = game, int(np.count_nonzero(game.kinds < 0))
        self.owners = owners_of(game.first_choice)
        self.chances = (chances_of(game) if chances is None else chances)[game.probabilities.codes]
        self.signs = np.where(game.kinds == MAX, 1.0, -1.0)
        self.is_opposed = len(np.unique(game.kinds[np.diff(game.first_choice) > 1])) > 1
        self._lean, self._sweeps = 0.0, Pace.STRIDE if self.is_opposed else _FOLLOWED
        self._may_leap = bool(most_steps) and not self.is_opposed
        self.is_slow = False  # the sweeps have been given up
        self._chain: Chain | None = None

    def iteration(self, rewards: Floats) -> Iteration:
        views: list[Any] = [array.data for array in (*self.game[:2], *self._inner, rewards)]
        return Iteration(self.size, *views)

    @cached_property
    def _inner(self) -> tuple[Array, Array, Floats]:
        """The branches but for those to a sink."""
        is_inner = self.game.targets < self.size
        first = np.cumsum(np.append(False, is_inner), dtype=np.int32)[self.game.first_branch]
        return first, self.game.targets[is_inner], self.chances[is_inner]

    def rises(self, values: Floats) -> Floats:
        """The mean change over each choice. Taking the gaps first keeps what is level exactly so."""
        game = self.game
        gaps = values[game.targets] - np.repeat(values, np.diff(game.first_branch[game.first_choice]))
        return np.add.reduceat(self.chances * gaps, game.first_branch[:-1])

    def best(self, worths: Floats) -> Array:
        """Each vertex's first best choice."""
        offered, first = self.signs[self.owners] * worths, self.game.first_choice[:-1]
        is_best = offered >= np.maximum.reduceat(offered, first)[self.owners]
        return np.minimum.reduceat(
            np.where(is_best, np.arange(len(worths), dtype=np.int32), len(worths) - 1), first
        )

    def switch(self, chosen: Array, worths: Floats, margin: Any, at_once: bool) -> bool:
        """Where a choice is clearly beaten. Unless ``at_once``, MAX waits until MIN has no switch."""
        best = self.best(worths)
        gains: Mask = self.signs * (worths[best] - worths[chosen]) > margin
        if not at_once and (replies := gains & (self.signs < 0)).any():
            gains = replies
        chosen[gains] = best[gains]
        return bool(gains.any())

    def chain(self, chosen: Array, shift: float) -> "Chain":
        if self._chain is None or not np.array_equal(self._chain.chosen, chosen):
            self._chain = None  # its memory is needed
            self._chain = Chain(self, chosen.copy(), shift)
        return self._chain

    def _stride(self, iteration: Iteration, values: Floats) -> tuple[float, bool]:
        """Some sweeps, against the way that play goes. Returns the last change, and whether they leapt."""
        iteration.sweep(values.data, self._lean < 0)
        self._lean = iteration.fix()
        ways = (True, False) if abs(self._lean) < _LEANING else (self._lean > 0,) * 2
        series = Series(values) if self._may_leap else None
        for _ in range(self._sweeps // 2):
            for backwards in ways:
                (iteration.sweep if self.is_opposed else iteration.follow)(values.data, backwards)
            if has_leapt := bool(series and series.leap()):
                break
        return iteration.sweep(values.data, self._lean >= 0), has_leapt

    def longest_play(self) -> float:
        """The most steps to expect, by the latest choices that were factorized."""
        return float(self._chain.solve(np.ones(len(self.signs))).max()) if self._chain else 0

    def totals(self, rewards: Floats, tolerance: float, report: Report) -> Floats:
        """They meet the equations within the tolerance, if doubles can."""
        values, iteration = np.zeros(len(self.signs)), self.iteration(rewards)
        pace = Pace(self.game, self._most_steps * Pace.STRIDE / self._sweeps or inf)
        extrapolator, change = Extrapolator(len(values)), inf
        while not self.is_slow:
            start, earlier = values.copy(), change
            change, has_leapt = self._stride(iteration, values)
            report(change)
            if change <= (goal := max(tolerance, NOISE * np.abs(values).max())):
                return values
            self.is_slow = pace.is_hopeless(change, goal)
            if has_leapt:
                extrapolator.forget()
                self._may_leap = change < earlier  # else several modes are slow, and mixing does better
            elif not (self._can_idle or self.is_slow):
                values = extrapolator.mix(start, values)
        chosen = self._chain.chosen.copy() if self._chain else self.best(rewards + self.rises(values))
        for solves in range(MOST_SOLVES):
            values = self.chain(chosen, SHIFT).totals(rewards[chosen])
            worths, margins = rewards + self.rises(values), np.maximum(tolerance, NOISE * np.abs(values))
            report(float(np.abs(worths[self.best(worths)]).max()))
            if not self.switch(chosen, worths, margins, is_bold := solves < _BOLD_SOLVES):
                break
            if is_bold:
                for _ in range(_LOOK_AHEAD):
                    self._stride(iteration, values)
                self.switch(chosen, rewards + self.rises(values), margins, at_once=True)
        return values


class Pace:
    """Would an iteration take longer than factorizing? With choices, that is done many times."""

    STRIDE = 8  # rounds between two looks

    def __init__(self, game: ArrayGame, decay: float = inf) -> None:
        """In ``decay`` rounds a discount cuts the error by a factor of e."""
        self._game, self._rounds, self._review, self._earlier = game, 0, 16, inf
        self._decay = decay

    def is_hopeless(self, error: float, goal: float) -> bool:
        """An error may stand still while a front crosses the game, so some patience is always spent."""
        self._rounds += self.STRIDE
        if self._rounds < self._review:
            return False
        rate = log(self._earlier / error) / (self._rounds / 2)
        self._review, self._earlier = 2 * self._review, error
        needed = min(16 * self._rounds, log(error / goal) * min(self._decay, 1 / rate if rate > 0 else inf))
        return needed > self._patience(0) and needed > self._patience(self._width)

    def _patience(self, width: int) -> float:
        """In rounds, which take a nanosecond a branch."""
        game = self._game
        solves = 10 if len(game.first_branch) > len(game.first_choice) else 1
        return solves * (3_000 * len(game.kinds) + width**3) / (len(game.targets) + 1_000)

    @cached_property
    def _width(self) -> int:
        """The most vertices at one distance from another, hubs aside. So much of a factor is dense."""
        from scipy.sparse import csgraph, csr_matrix

        game, size = self._game, len(self._game.kinds)
        arcs = csr_matrix(
            (np.ones(len(game.targets)), game.targets, game.first_branch[game.first_choice]), (size, size)
        )
        is_plain = (
            np.bincount(game.targets, minlength=size) + np.diff(arcs.indptr)
            < _HUB + 8 * len(game.targets) / size
        )
        arcs = arcs[is_plain][:, is_plain]
        parts = csgraph.connected_components(arcs, directed=False)[1]
        distances = csgraph.dijkstra(
            arcs, False, (parts == np.bincount(parts).argmax()).argmax(), unweighted=True
        )
        return int(np.bincount(distances[distances < inf].astype(int)).max())


class Chain:
    """The Markov chain of some choices. Its matrix is shifted, since SuperLU may crash on a singular one."""

    def __init__(self, estimator: Estimator, chosen: Array, shift: float) -> None:
        from scipy.sparse import csr_matrix, identity

        from exactssg.solving.exact.hints import factorized

        game, self.chosen, self.shift, size = estimator.game, chosen, shift, estimator.size
        self._first, branches = rows_in(game.first_branch.data, chosen.data)
        self._chances, self._targets = estimator.chances[branches], game.targets[branches]
        steps = csr_matrix((self._chances, self._targets, self._first), (len(chosen),) * 2)[:size, :size]
        self._factors = factorized(((1 + shift) * identity(size) - steps).tocsc())

    def rises(self, values: Floats) -> Floats:
        gaps = values[self._targets] - np.repeat(values, np.diff(self._first))
        return np.add.reduceat(self._chances * gaps, self._first[:-1])

    def solve(self, income: Floats) -> Floats:
        found, size = np.zeros(len(income)), self._factors.shape[0]
        found[:size] = self._factors.solve(income[:size])
        return found

    def totals(self, rewards: Floats) -> Floats:
        """Refinement takes out the shift. Where play never ends they are only very large."""
        values = self.solve(rewards)
        for _ in range(4):
            values += self.solve(rewards + self.rises(values))
        return values
