"""Estimate a game's expected total rewards in doubles.

Value iteration is used while it converges, and then strategy iteration with sparse LU factorizations. The
results are only estimates, and nothing relies on them.
"""

from collections.abc import Callable
from functools import cached_property
from math import inf, log
from typing import Any

import numpy as np

from exactssg.kernels.arrays import Array
from exactssg.kernels.floats import Iteration
from exactssg.kernels.graphs import rows_in
from exactssg.solving.bounds.extrapolation import Extrapolator, Floats, GeometricSeries
from exactssg.solving.bounds.parts import owners_of
from exactssg.solving.bounds.qualitative import Mask
from exactssg.solving.bounds.sides import float_probabilities
from proofs_check.kernel.game import MAX
from proofs_check.kernel.vectorized.graphs import ArrayGame

Report = Callable[[float], None]  # is called with the current residual of the equations
NOISE = 2.0**-50  # the rounding error of a sum of doubles, relative to its terms
SHIFT = 2.0**-46  # added to the diagonal of a chain's matrix
MOST_SOLVES = 200  # rounds of strategy iteration
_SIMULTANEOUS_SOLVES = 20  # rounds in which both players switch at once, which is fast but may cycle
_POLICY_SWEEPS = 20  # sweeps under fixed choices, which cost about as much as a batch over all choices
_LEAST_DRIFT = 0.2  # with less drift than this, sweeps alternate in direction
_HUB = 100  # a vertex is a hub if it has this many arcs, beyond a multiple of the mean
_LOOK_AHEAD = 3  # batches of sweeps after a round in which both players switch


class Estimator:
    """A game with its probabilities as doubles, and the algorithms that estimate its values.

    The game's sinks must be its last vertices, and are worth 0.
    """

    def __init__(
        self,
        game: ArrayGame,
        probabilities: Floats | None = None,
        can_idle: bool = False,
        most_steps: int = 0,
    ) -> None:
        """Prepare a game for estimates.

        Args:
            game: The game. Its rewards are not read; the methods take them as an argument.
            probabilities: The table of the game's probabilities as doubles, if that is at hand.
            can_idle: Whether play can cycle for ever without reward. A value that is too high would then
                hardly fall, so none is extrapolated.
            most_steps: A bound on the expected number of steps of a play, or 0 if none is known.
        """
        self._can_idle, self._most_steps = can_idle, most_steps
        self.game, self.size = game, int(np.count_nonzero(game.kinds < 0))
        self.owners = owners_of(game.first_choice)
        self.probabilities = (float_probabilities(game) if probabilities is None else probabilities)[
            game.probabilities.codes
        ]
        self.signs = np.where(game.kinds == MAX, 1.0, -1.0)
        self.has_two_players = len(np.unique(game.kinds[np.diff(game.first_choice) > 1])) > 1
        self._drift = 0.0  # positive if play tends to move to later vertices
        self._sweeps = ConvergenceMonitor.STRIDE if self.has_two_players else _POLICY_SWEEPS
        self._may_jump = bool(most_steps) and not self.has_two_players
        self.is_slow = False  # the sweeps have been given up
        self._chain: FactorizedChain | None = None

    def iteration(self, rewards: Floats) -> Iteration:
        """Return the compiled kernel that runs value iteration with these rewards, which are by choice."""
        views: list[Any] = [array.data for array in (*self.game[:2], *self._branches_without_sinks, rewards)]
        return Iteration(self.size, *views)

    @cached_property
    def _branches_without_sinks(self) -> tuple[Array, Array, Floats]:
        """The arrays ``first_branch``, ``targets`` and probabilities, without the branches to a sink."""
        is_inner = self.game.targets < self.size
        first = np.cumsum(np.append(False, is_inner), dtype=np.int32)[self.game.first_branch]
        return first, self.game.targets[is_inner], self.probabilities[is_inner]

    def mean_changes(self, values: Floats) -> Floats:
        """Return for each choice the mean value of its successors, minus the value of its vertex.

        The differences are taken before the mean, so equal values give exactly 0.
        """
        game = self.game
        gaps = values[game.targets] - np.repeat(values, np.diff(game.first_branch[game.first_choice]))
        return np.add.reduceat(self.probabilities * gaps, game.first_branch[:-1])

    def best(self, choice_values: Floats) -> Array:
        """Return each vertex's first choice that is best for its owner, given the values of all choices."""
        for_owner, first = self.signs[self.owners] * choice_values, self.game.first_choice[:-1]
        is_best = for_owner >= np.maximum.reduceat(for_owner, first)[self.owners]
        return np.minimum.reduceat(
            np.where(is_best, np.arange(len(choice_values), dtype=np.int32), len(choice_values) - 1), first
        )

    def switch(
        self, chosen: Array, choice_values: Floats, margin: float | Floats, both_players: bool
    ) -> bool:
        """Replace each move in ``chosen`` that is beaten by over ``margin``, and return whether any was.

        Unless ``both_players``, MAX switches only when MIN has no switch left.
        """
        best = self.best(choice_values)
        improves: Mask = self.signs * (choice_values[best] - choice_values[chosen]) > margin
        if not both_players:
            improves_for_min = improves & (self.signs < 0)
            if improves_for_min.any():
                improves = improves_for_min
        chosen[improves] = best[improves]
        return bool(improves.any())

    def chain(self, chosen: Array, shift: float) -> "FactorizedChain":
        """Return the factorized Markov chain of these choices. The last one is reused if they are equal."""
        if self._chain is None or not np.array_equal(self._chain.chosen, chosen):
            self._chain = None  # free its memory first
            self._chain = FactorizedChain(self, chosen.copy(), shift)
        return self._chain

    def _sweep_batch(self, iteration: Iteration, values: Floats) -> tuple[float, bool]:
        """Run a batch of sweeps in place, against the direction in which play moves.

        Return the change in the last sweep, and whether the values jumped to the limit of a geometric series.
        """
        iteration.sweep(values.data, self._drift < 0)
        self._drift = iteration.fix()
        directions = (True, False) if abs(self._drift) < _LEAST_DRIFT else (self._drift > 0,) * 2
        series = GeometricSeries(values) if self._may_jump else None
        update = iteration.sweep if self.has_two_players else iteration.follow
        for _ in range(self._sweeps // 2):
            for backwards in directions:
                update(values.data, backwards)
            has_jumped = series is not None and series.jump_to_limit()
            if has_jumped:
                break
        return iteration.sweep(values.data, self._drift >= 0), has_jumped

    def longest_play(self) -> float:
        """Return the greatest expected number of steps in the last factorized chain, or 0 if none was."""
        return float(self._chain.solve(np.ones(len(self.signs))).max()) if self._chain else 0

    def totals(self, rewards: Floats, tolerance: float, report: Report) -> Floats:
        """Return each vertex's optimal expected total of these rewards, which are by choice.

        The values meet the Bellman equations within the tolerance, if doubles are precise enough for that.
        """
        values, iteration = np.zeros(len(self.signs)), self.iteration(rewards)
        monitor = ConvergenceMonitor(
            self.game, self._most_steps * ConvergenceMonitor.STRIDE / self._sweeps or inf
        )
        extrapolator, change = Extrapolator(len(values)), inf
        while not self.is_slow:
            start, earlier = values.copy(), change
            change, has_jumped = self._sweep_batch(iteration, values)
            report(change)
            goal = max(tolerance, NOISE * np.abs(values).max())
            if change <= goal:
                return values
            self.is_slow = monitor.is_hopeless(change, goal)
            if has_jumped:
                extrapolator.forget()
                self._may_jump = change < earlier  # else several modes are slow, and mixing does better
            elif not (self._can_idle or self.is_slow):
                values = extrapolator.mix(start, values)
        chosen = self._chain.chosen.copy() if self._chain else self.best(rewards + self.mean_changes(values))
        for solves in range(MOST_SOLVES):
            values = self.chain(chosen, SHIFT).totals(rewards[chosen])
            choice_values, margins = (
                rewards + self.mean_changes(values),
                np.maximum(tolerance, NOISE * np.abs(values)),
            )
            report(float(np.abs(choice_values[self.best(choice_values)]).max()))
            both_players = solves < _SIMULTANEOUS_SOLVES
            if not self.switch(chosen, choice_values, margins, both_players):
                break
            if both_players:
                for _ in range(_LOOK_AHEAD):
                    self._sweep_batch(iteration, values)
                self.switch(chosen, rewards + self.mean_changes(values), margins, both_players=True)
        return values


class ConvergenceMonitor:
    """Watches an iteration converge, and decides whether it would take longer than factorizing.

    If the game has choices, strategy iteration needs many factorizations, so more rounds are allowed.
    """

    STRIDE = 8  # rounds between two calls of ``is_hopeless``

    def __init__(self, game: ArrayGame, decay: float = inf) -> None:
        """Start watching. ``decay`` is the number of rounds in which a discount divides the error by e."""
        self._game, self._rounds, self._next_review, self._earlier_error = game, 0, 16, inf
        self._decay = decay

    def is_hopeless(self, error: float, goal: float) -> bool:
        """Record the error after ``STRIDE`` more rounds, and return whether to give up on the goal.

        The error may stand still while a change spreads across the game, so some rounds are always allowed.
        """
        self._rounds += self.STRIDE
        if self._rounds < self._next_review:
            return False
        rate = log(self._earlier_error / error) / (self._rounds / 2)
        self._next_review, self._earlier_error = 2 * self._next_review, error
        needed = min(16 * self._rounds, log(error / goal) * min(self._decay, 1 / rate if rate > 0 else inf))
        return needed > self._factorizing_cost(0) and needed > self._factorizing_cost(self._width)

    def _factorizing_cost(self, width: int) -> float:
        """Return the estimated cost of factorizing, as a number of rounds of a nanosecond a branch.

        ``width`` is the size of the dense block of the factors.
        """
        game = self._game
        solves = 10 if len(game.first_branch) > len(game.first_choice) else 1
        return solves * (3_000 * len(game.kinds) + width**3) / (len(game.targets) + 1_000)

    @cached_property
    def _width(self) -> int:
        """An estimate of the size of the dense block in a factorization.

        It is the greatest number of vertices at the same distance from one vertex, with hubs left out.
        """
        from scipy.sparse import csgraph, csr_matrix

        game, size = self._game, len(self._game.kinds)
        arcs = csr_matrix(
            (np.ones(len(game.targets)), game.targets, game.first_branch[game.first_choice]), (size, size)
        )
        is_no_hub = (
            np.bincount(game.targets, minlength=size) + np.diff(arcs.indptr)
            < _HUB + 8 * len(game.targets) / size
        )
        arcs = arcs[is_no_hub][:, is_no_hub]
        parts = csgraph.connected_components(arcs, directed=False)[1]
        distances = csgraph.dijkstra(
            arcs, False, (parts == np.bincount(parts).argmax()).argmax(), unweighted=True
        )
        return int(np.bincount(distances[distances < inf].astype(int)).max())


class FactorizedChain:
    """The Markov chain of some choices, with a sparse LU factorization of ``(1 + shift) I - P``.

    The matrix is shifted because SuperLU may crash on a singular one.
    """

    def __init__(self, estimator: Estimator, chosen: Array, shift: float) -> None:
        from scipy.sparse import csr_matrix, identity

        from exactssg.solving.exact.hints import factorized

        game, self.chosen, self.shift, size = estimator.game, chosen, shift, estimator.size
        self._first, branches = rows_in(game.first_branch.data, chosen.data)
        self._probabilities, self._targets = estimator.probabilities[branches], game.targets[branches]
        steps = csr_matrix((self._probabilities, self._targets, self._first), (len(chosen),) * 2)[
            :size, :size
        ]
        self._factors = factorized(((1 + shift) * identity(size) - steps).tocsc())

    def mean_changes(self, values: Floats) -> Floats:
        """Return for each vertex the mean value of its successors, minus its own."""
        gaps = values[self._targets] - np.repeat(values, np.diff(self._first))
        return np.add.reduceat(self._probabilities * gaps, self._first[:-1])

    def solve(self, rewards: Floats) -> Floats:
        """Return the solution of the shifted linear system for this right-hand side. It is 0 at sinks."""
        found, size = np.zeros(len(rewards)), self._factors.shape[0]
        found[:size] = self._factors.solve(rewards[:size])
        return found

    def totals(self, rewards: Floats) -> Floats:
        """Return each vertex's expected total of these rewards, which are by vertex.

        Iterative refinement takes out the shift. Where play never ends, the totals are only very large.
        """
        values = self.solve(rewards)
        for _ in range(4):
            values += self.solve(rewards + self.mean_changes(values))
        return values
