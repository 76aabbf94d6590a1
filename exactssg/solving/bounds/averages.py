"""Gains and biases in doubles: by value iteration while it converges, and then by strategy iteration.

Nothing here is relied on.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from exactssg.core.monitor import checkpoint
from exactssg.kernels.arrays import Array
from exactssg.solving.bounds.estimates import MOST_SOLVES, NOISE, Estimator, Pace
from exactssg.solving.bounds.extrapolation import Floats
from exactssg.solving.bounds.parts import (
    closed,
    end_components,
    keeping,
    laid_out,
    leading_to,
    owners_of,
    quotient,
)
from exactssg.solving.bounds.qualitative import Mask
from proofs_check.kernel.game import MAX
from proofs_check.kernel.vectorized.arrays import runs
from proofs_check.kernel.vectorized.graphs import ArrayGame

_SHARE = 0.95
_SHIFT = 2.0**-36
_BOLD_SOLVES = 30
_LOOK_AHEAD = 200  # steps after a bold one


class Averages(NamedTuple):
    gains: Floats
    biases: Floats
    chosen: Array
    is_level: Mask  # the choices that may keep the gain for ever, and so answer to the biases
    refine: Callable[[Floats], Floats] | None = None  # the biases of other rewards, if that is cheap by now


def averages(game: ArrayGame, rewards: Floats, tolerance: float) -> Averages:
    """The rewards are at most 1 in size."""
    choosers = game.kinds[np.diff(game.first_choice) > 1]
    if len(np.unique(choosers)) < 2:
        inside, numbers = end_components(game, np.ones(len(rewards), bool))
        if numbers.any():
            return _by_components(game, rewards, tolerance, inside, numbers, 1 if MAX in choosers else -1)
    return _iterated(Estimator(game), rewards, tolerance, np.zeros(1, int))


def _by_components(
    game: ArrayGame, rewards: Floats, tolerance: float, inside: Mask, numbers: Array, sign: int
) -> Averages:
    """With one player, each maximal end component has one gain, and she picks where to stay."""
    owners, size, cycles = owners_of(game.first_choice), len(numbers), keeping(game, inside)
    members = np.flatnonzero(np.diff(cycles.first_choice)).astype(np.int32)
    core, _, inner = laid_out(cycles, members := members[np.argsort(numbers[members], kind="stable")])
    choices, (starts, _) = np.flatnonzero(inside)[inner], runs(numbers[members])
    ends, stays = numbers[members[starts]], np.full(numbers.max() + 2, -np.inf)
    merged, exits = quotient(closed(game), np.append(numbers, len(stays) - 1), ~inside, ends)  # type: ignore[misc]
    estimator, is_stop = Estimator(merged), np.append(exits == len(rewards), False)

    found = _iterated(Estimator(core), rewards[choices], tolerance, starts)
    stays[ends] = np.minimum.reduceat(sign * found.gains, starts)
    values = estimator.totals(np.where(is_stop, stays[estimator.owners], 0), NOISE, _report)
    is_staying = (stays >= values - tolerance)[numbers]
    worths = np.where(is_stop, stays[estimator.owners] - values[estimator.owners], estimator.rises(values))
    is_best = worths >= worths[estimator.best(worths)][estimator.owners] - 4 * NOISE
    chosen = leading_to(game, exits[(is_best & ~is_stop)[:-1]], inside)
    chosen[members] = np.where(is_staying[members], choices[found.chosen], chosen[members])

    def spread(biases: Floats) -> Floats:
        everywhere = np.zeros(size)
        everywhere[members] = biases
        return everywhere

    refine = found.refine and is_staying[members].all() and (lambda rest: spread(found.refine(rest[members])))  # type: ignore[misc]
    return Averages(
        sign * values[numbers], spread(found.biases), chosen, inside & is_staying[owners], refine or None
    )


def _report(error: float) -> None:
    checkpoint(f"bounding the long run: still off by {error:.1e}")


def _iterated(estimator: Estimator, rewards: Floats, tolerance: float, starts: Array) -> Averages:
    """``starts`` has the first vertex of each part that no play leaves or enters."""
    biases, pace = np.zeros(len(estimator.signs)), Pace(estimator.game)
    earlier = np.full_like(biases, np.inf)
    iteration, later, sizes = (
        estimator.iteration(rewards),
        np.empty_like(biases),
        np.diff(starts, append=len(biases)),
    )
    while True:
        for _ in range(Pace.STRIDE):
            iteration.step(biases.data, later.data, _SHARE)
            biases, later = later, biases
        gains = (biases - later) / _SHARE
        biases -= np.repeat(biases[starts], sizes)
        span = (np.maximum.reduceat(gains, starts) - np.minimum.reduceat(gains, starts)).max()
        _report(span)
        goal = max(tolerance, 4 * NOISE * (Pace.STRIDE + np.abs(biases).max()))
        # If the gains differ from vertex to vertex, they only cease to move.
        error, earlier = min(span, 1000 * np.abs(gains - earlier).max()), gains
        if error <= goal:
            found = _greedy(estimator, rewards, gains, biases, goal)
            if span <= goal or _error(estimator, rewards, found) <= goal:
                return found
        if pace.is_hopeless(error if error > goal else span, goal):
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
    gains, biases, chosen, *_ = found
    parts = estimator.rises(gains)[chosen], (rewards + estimator.rises(biases))[chosen] - gains
    return float(np.abs(parts).max())


def _by_strategies(estimator: Estimator, rewards: Floats, chosen: Array, tolerance: float) -> Averages:
    iteration = estimator.iteration(rewards)
    for solves in range(MOST_SOLVES):
        gains, biases = _of_chain(estimator, chosen, rewards[chosen])
        noise = max(tolerance, 4 * NOISE * np.abs(biases).max())
        worths, is_level = _worths(estimator, rewards, gains, biases, noise)
        found, gap = Averages(gains, biases, chosen.copy(), is_level), worths[estimator.best(worths)] - gains
        checkpoint(f"bounding the long run: round {solves + 1}, still off by {min(2, np.abs(gap).max()):.1e}")
        if not estimator.switch(chosen, worths, noise, is_bold := solves < _BOLD_SOLVES):
            break
        if is_bold and np.ptp(gains) <= noise:
            biases, later = biases.copy(), np.empty_like(biases)
            for _ in range(_LOOK_AHEAD):
                iteration.step(biases.data, later.data, _SHARE)
                biases, later = later, biases
            estimator.switch(chosen, rewards + estimator.rises(biases), noise, at_once=True)
    return found._replace(refine=lambda rest: _of_chain(estimator, found.chosen, rest)[1])


def _of_chain(estimator: Estimator, chosen: Array, rewards: Floats) -> tuple[Floats, Floats]:
    """The shifted solution of an income, times the shift, is nearly its long-run average."""
    chain = estimator.chain(chosen, _SHIFT)
    gains, biases = np.zeros(len(rewards)), np.zeros(len(rewards))
    for _ in range(4):
        for _ in range(2):
            gains += chain.shift * chain.solve(rewards + chain.rises(biases) - gains)
            gains += chain.solve(chain.rises(gains))
        biases += chain.solve(rewards + chain.rises(biases) - gains)
    return gains, biases
