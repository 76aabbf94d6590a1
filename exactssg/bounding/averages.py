"""Gains and biases in doubles: by value iteration while it converges, and then by strategy iteration.

Nothing here is relied on.
"""

from typing import NamedTuple

import numpy as np

from exactssg.bounding.estimates import MOST_SOLVES, NOISE, Chain, Estimator, Floats, Pace
from exactssg.bounding.qualitative import Mask
from exactssg.core.monitor import checkpoint
from exactssg.kernels.arrays import Array

_SHARE = 0.95
_SHIFT = 2.0**-36
_BOLD_SOLVES = 30
_LOOK_AHEAD = 200  # steps after a bold one


class Averages(NamedTuple):
    gains: Floats
    biases: Floats
    chosen: Array
    is_level: Mask  # the choices that keep the gain, as far as doubles tell


def averages(estimator: Estimator, rewards: Floats, tolerance: float) -> Averages:
    """The rewards are at most 1 in size."""
    biases, pace, drift = np.zeros(len(estimator.signs)), Pace(estimator.has_choices), 0.0
    iteration, later, earlier = estimator.iteration(rewards), np.empty_like(biases), np.inf
    while True:
        for _ in range(Pace.STRIDE):
            iteration.step(biases.data, later.data, _SHARE, drift)
            biases, later = later, biases
        gains = (biases - later) / _SHARE + drift
        least, most, goal = gains.min(), gains.max(), max(tolerance, 4 * NOISE * np.abs(biases).max())
        checkpoint(f"bounding the long run: the gains span {most - least:.1e}")
        # If the gains differ from vertex to vertex, they only cease to move.
        error, drift, earlier = (
            min(most - least, 1000 * np.abs(gains - earlier).max()),
            (least + most) / 2,
            gains,
        )
        if error <= 1000 * goal and (most - least <= goal or error < most - least):
            found = _greedy(estimator, rewards, gains, biases, goal)
            if most - least <= goal or _error(estimator, rewards, found) <= goal:
                return found
        if pace.is_hopeless(max(error, 2 * goal), goal):
            return _by_strategies(
                estimator, rewards, estimator.best(rewards + estimator.rises(biases)), tolerance
            )


def _greedy(estimator: Estimator, rewards: Floats, gains: Floats, biases: Floats, noise: float) -> Averages:
    worths, is_level = _worths(estimator, rewards, gains, biases, noise)
    return Averages(gains, biases, estimator.best(worths), is_level)


def _worths(
    estimator: Estimator, rewards: Floats, gains: Floats, biases: Floats, noise: float
) -> tuple[Floats, Mask]:
    """In the order of the gain and then of the bias."""
    rises = estimator.rises(gains)
    is_level = np.abs(rises) <= 16 * noise
    return np.where(is_level, rewards + estimator.rises(biases), rises * 1e200), is_level


def _error(estimator: Estimator, rewards: Floats, found: Averages) -> float:
    gains, biases, chosen, _ = found
    parts = estimator.rises(gains)[chosen], (rewards + estimator.rises(biases))[chosen] - gains
    return float(np.abs(parts).max())


def _by_strategies(estimator: Estimator, rewards: Floats, chosen: Array, tolerance: float) -> Averages:
    iteration = estimator.iteration(rewards)
    for solves in range(MOST_SOLVES):
        gains, biases = _of_chain(estimator.chain(chosen, _SHIFT), rewards[chosen])
        noise = max(tolerance, 4 * NOISE * np.abs(biases).max())
        worths, is_level = _worths(estimator, rewards, gains, biases, noise)
        found, gap = Averages(gains, biases, chosen.copy(), is_level), worths[estimator.best(worths)] - gains
        checkpoint(f"bounding the long run: round {solves + 1}, still off by {min(2, np.abs(gap).max()):.1e}")
        if not estimator.switch(chosen, worths, noise, is_bold := solves < _BOLD_SOLVES):
            break
        if is_bold and np.ptp(gains) <= noise:
            biases, later = biases.copy(), np.empty_like(biases)
            for _ in range(_LOOK_AHEAD):
                iteration.step(biases.data, later.data, _SHARE, gains[0])
                biases, later = later, biases
            estimator.switch(chosen, rewards + estimator.rises(biases), noise, at_once=True)
    return found


def _of_chain(chain: Chain, rewards: Floats) -> tuple[Floats, Floats]:
    """The shifted solution of an income, times the shift, is nearly its long-run average."""
    gains, biases = np.zeros(len(rewards)), np.zeros(len(rewards))
    for _ in range(4):
        for _ in range(2):
            gains += chain.shift * chain.solve(rewards + chain.rises(biases) - gains)
            gains += chain.solve(chain.rises(gains))
        biases += chain.solve(rewards + chain.rises(biases) - gains)
    return gains, biases
