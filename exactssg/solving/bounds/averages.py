"""Estimate gains and biases in doubles: by value iteration while it converges, then by strategy iteration.

A vertex's *gain* is its long-run average reward. Its *bias* is the total by which its rewards exceed that
average, up to a constant. The results are only estimates, and nothing relies on them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from exactssg.core.monitor import checkpoint
from exactssg.kernels.arrays import Array
from exactssg.solving.bounds.estimates import MOST_SOLVES, NOISE, ConvergenceMonitor, Estimator
from exactssg.solving.bounds.extrapolation import Floats
from exactssg.solving.bounds.parts import (
    choices_towards,
    end_components,
    keep_choices,
    owners_of,
    quotient,
    subgame,
    with_exit_sink,
)
from exactssg.solving.bounds.qualitative import Mask
from proofs_check.kernel.game import MAX
from proofs_check.kernel.vectorized.arrays import runs
from proofs_check.kernel.vectorized.graphs import ArrayGame

_DAMPING = 0.95  # the fraction of each Bellman update that is applied, so that periodic chains converge
_SHIFT = 2.0**-36  # added to the diagonal of a chain's matrix
_SIMULTANEOUS_SOLVES = 30  # rounds of strategy iteration in which both players switch at once
_LOOK_AHEAD = 200  # steps of value iteration after each such round


class Averages(NamedTuple):
    """Estimates of a game's gains and biases, with the choices that attain them."""

    gains: Floats  # by vertex: the long-run average reward
    biases: Floats  # by vertex
    chosen: Array  # by vertex: the number of its best choice
    keeps_gain: Mask  # by choice: it may keep the gain for ever, so the biases must hold for it
    # Gives the biases for other rewards, by vertex, under the same choices. None unless that is cheap by now.
    refine: Callable[[Floats], Floats] | None = None


def estimate_averages(game: ArrayGame, rewards: Floats, tolerance: float) -> Averages:
    """Return estimates of the gains and biases. ``rewards`` is by choice, and each is at most 1 in size."""
    choosers = game.kinds[np.diff(game.first_choice) > 1]
    if len(np.unique(choosers)) < 2:
        inside, numbers = end_components(game, np.ones(len(rewards), bool))
        if numbers.any():
            return _by_end_components(game, rewards, tolerance, inside, numbers, 1 if MAX in choosers else -1)
    return _by_value_iteration(Estimator(game), rewards, tolerance, np.zeros(1, int))


def _by_end_components(
    game: ArrayGame, rewards: Floats, tolerance: float, inside: Mask, numbers: Array, sign: int
) -> Averages:
    """Return the estimates for a game of one player, found for each maximal end component separately.

    With one player, each such component has one gain, and she picks the one in which to stay. ``inside`` and
    ``numbers`` are the result of ``end_components``. ``sign`` is 1 if she maximizes, and -1 if she minimizes.
    """
    # The game of the end components alone, with each component's vertices side by side.
    owners, size, cycles = owners_of(game.first_choice), len(numbers), keep_choices(game, inside)
    members = np.flatnonzero(np.diff(cycles.first_choice)).astype(np.int32)
    members = members[np.argsort(numbers[members], kind="stable")]
    components, _, inner = subgame(cycles, members)
    choices = np.flatnonzero(inside)[inner]
    starts, _ = runs(numbers[members])

    # The game in which each component is one vertex, which may stop and be paid the component's gain.
    stoppable, staying_gains = numbers[members[starts]], np.full(numbers.max() + 2, -np.inf)
    collapsed = quotient(with_exit_sink(game), np.append(numbers, len(staying_gains) - 1), ~inside, stoppable)
    assert collapsed is not None
    merged, exits = collapsed
    estimator, is_stop = Estimator(merged), np.append(exits == len(rewards), False)

    found = _by_value_iteration(Estimator(components), rewards[choices], tolerance, starts)
    staying_gains[stoppable] = np.minimum.reduceat(sign * found.gains, starts)
    values = estimator.totals(np.where(is_stop, staying_gains[estimator.owners], 0), NOISE, _report)
    is_staying = (staying_gains >= values - tolerance)[numbers]
    scores = np.where(
        is_stop, staying_gains[estimator.owners] - values[estimator.owners], estimator.mean_changes(values)
    )
    is_best = scores >= scores[estimator.best(scores)][estimator.owners] - 4 * NOISE
    chosen = choices_towards(game, exits[(is_best & ~is_stop)[:-1]], inside)
    chosen[members] = np.where(is_staying[members], choices[found.chosen], chosen[members])

    def spread(biases: Floats) -> Floats:
        """Return the biases of the components' vertices as an array over the whole game."""
        everywhere = np.zeros(size)
        everywhere[members] = biases
        return everywhere

    def refine(other_rewards: Floats) -> Floats:
        """Return the biases for other rewards, which are given by vertex of the whole game."""
        assert found.refine is not None
        return spread(found.refine(other_rewards[members]))

    can_refine = found.refine is not None and is_staying[members].all()
    return Averages(
        sign * values[numbers],
        spread(found.biases),
        chosen,
        inside & is_staying[owners],
        refine if can_refine else None,
    )


def _report(error: float) -> None:
    """Report the progress, and give the time limit a chance to stop the work."""
    checkpoint(f"bounding the long run: still off by {error:.1e}")


def _by_value_iteration(estimator: Estimator, rewards: Floats, tolerance: float, starts: Array) -> Averages:
    """Return the estimates by relative value iteration, or by strategy iteration if that is too slow.

    The game may consist of separate parts, which no play leaves or enters. ``starts`` has the first vertex of
    each.
    """
    biases, monitor = np.zeros(len(estimator.signs)), ConvergenceMonitor(estimator.game)
    earlier = np.full_like(biases, np.inf)
    iteration, later = estimator.iteration(rewards), np.empty_like(biases)
    sizes = np.diff(starts, append=len(biases))
    while True:
        for _ in range(ConvergenceMonitor.STRIDE):
            iteration.step(biases.data, later.data, _DAMPING)
            biases, later = later, biases
        gains = (biases - later) / _DAMPING
        biases -= np.repeat(biases[starts], sizes)
        span = (np.maximum.reduceat(gains, starts) - np.minimum.reduceat(gains, starts)).max()
        _report(span)
        goal = max(tolerance, 4 * NOISE * (ConvergenceMonitor.STRIDE + np.abs(biases).max()))
        # If the gains differ from vertex to vertex, the span stays large, and they only cease to move.
        error, earlier = min(span, 1000 * np.abs(gains - earlier).max()), gains
        if error <= goal:
            found = _greedy(estimator, rewards, gains, biases, goal)
            if span <= goal or _residual(estimator, rewards, found) <= goal:
                return found
        if monitor.is_hopeless(error if error > goal else span, goal):
            return _by_strategy_iteration(
                estimator, rewards, estimator.best(rewards + estimator.mean_changes(biases)), tolerance
            )


def _greedy(estimator: Estimator, rewards: Floats, gains: Floats, biases: Floats, noise: float) -> Averages:
    """Return these gains and biases with the choices that are best by them."""
    scores, keeps_gain = _scores(estimator, rewards, gains, biases, noise)
    return Averages(gains, biases, estimator.best(scores), keeps_gain)


def _scores(
    estimator: Estimator, rewards: Floats, gains: Floats, biases: Floats, noise: float
) -> tuple[Floats, Mask]:
    """Return a score for each choice, and a mask of the choices that keep the gain within the noise.

    The scores order the choices first by the gain that they lead to, and then by reward and bias.
    """
    gain_changes = estimator.mean_changes(gains)
    keeps_gain = np.abs(gain_changes) <= 16 * noise
    return np.where(keeps_gain, rewards + estimator.mean_changes(biases), gain_changes * 1e200), keeps_gain


def _residual(estimator: Estimator, rewards: Floats, found: Averages) -> float:
    """Return the greatest residual of the equations for gain and bias, under the chosen moves."""
    gains, biases, chosen, *_ = found
    residuals = (
        estimator.mean_changes(gains)[chosen],
        (rewards + estimator.mean_changes(biases))[chosen] - gains,
    )
    return float(np.abs(residuals).max())


def _by_strategy_iteration(
    estimator: Estimator, rewards: Floats, chosen: Array, tolerance: float
) -> Averages:
    """Return the estimates by strategy iteration, which starts from ``chosen`` and changes it."""
    iteration = estimator.iteration(rewards)
    for solves in range(MOST_SOLVES):
        gains, biases = _evaluate(estimator, chosen, rewards[chosen])
        noise = max(tolerance, 4 * NOISE * np.abs(biases).max())
        scores, keeps_gain = _scores(estimator, rewards, gains, biases, noise)
        found = Averages(gains, biases, chosen.copy(), keeps_gain)
        gap = scores[estimator.best(scores)] - gains
        checkpoint(f"bounding the long run: round {solves + 1}, still off by {min(2, np.abs(gap).max()):.1e}")
        both_players = solves < _SIMULTANEOUS_SOLVES
        if not estimator.switch(chosen, scores, noise, both_players):
            break
        if both_players and np.ptp(gains) <= noise:
            biases, later = biases.copy(), np.empty_like(biases)
            for _ in range(_LOOK_AHEAD):
                iteration.step(biases.data, later.data, _DAMPING)
                biases, later = later, biases
            estimator.switch(chosen, rewards + estimator.mean_changes(biases), noise, both_players=True)
    return found._replace(refine=lambda other_rewards: _evaluate(estimator, found.chosen, other_rewards)[1])


def _evaluate(estimator: Estimator, chosen: Array, rewards: Floats) -> tuple[Floats, Floats]:
    """Return the gains and biases of the Markov chain of the chosen moves. ``rewards`` is by vertex.

    Shifting the matrix acts as a discount near 1. So the solution for some rewards, times the shift, is
    nearly their long-run average. Iterative refinement removes the difference.
    """
    chain = estimator.chain(chosen, _SHIFT)
    gains, biases = np.zeros(len(rewards)), np.zeros(len(rewards))
    for _ in range(4):
        for _ in range(2):
            gains += chain.shift * chain.solve(rewards + chain.mean_changes(biases) - gains)
            gains += chain.solve(chain.mean_changes(gains))
        biases += chain.solve(rewards + chain.mean_changes(biases) - gains)
    return gains, biases
