"""``F0``: the reward is paid only if the goal is reached, so what is best depends on the reward so far.

From some amount on, the *horizon*, it no longer does, and each state has one vertex, its tail. Below the
horizon, each state and amount is a position. All values are exact.
"""

from dataclasses import replace
from fractions import Fraction
from typing import cast

import numpy as np
from flint import fmpq

from exactssg.core.arena import ZERO
from exactssg.core.monitor import checkpoint
from exactssg.solving.bounds.bounds import Bounds
from exactssg.solving.bounds.parts import as_fmpqs, owners_of, rewards_of
from exactssg.solving.bounds.rewards import RewardBounds
from exactssg.solving.bounds.tails import Tail, tail_of
from exactssg.solving.products.listing import refuse_beyond_limit
from exactssg.solving.products.search import FixedMoves, ObjectiveSolver, Request, Search, Task, on_numpy
from proofs_check.digits import show
from proofs_check.errors import Unsupported
from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.numbers import Extended, NumberArray, is_infinite
from proofs_check.kernel.vectorized.arrays import Array
from proofs_check.kernel.vectorized.graphs import FREE, ArrayGame, restricted
from proofs_check.properties.positions import Memory, Positions
from proofs_check.properties.vectorized.derivation import VectorizedDerivation
from proofs_check.reading.rationals import as_fraction


class Solver(ObjectiveSolver):
    """Solves the tails first, and then the positions before the horizon as a total."""

    def bounds(self, request: Request) -> Bounds:
        """Return bounds on the total reward in the game of the positions before the horizon."""
        return RewardBounds(request.game, request.objective.rule, request.roots)

    def search(self, task: Task) -> Search:
        """Solve an operator exactly, and return the finished search. Raise if a reward is negative."""
        _refuse_negative_rewards(task.derivation)
        return _ExactSearch(self, task, task.least_horizon, None)


class _ExactSearch(Search):
    """An exact certificate with a horizon of at least ``least_horizon``. Some moves may be fixed."""

    def __init__(self, solver: Solver, task: Task, least_horizon: Memory, fixed: FixedMoves | None) -> None:
        self._solver, self.task, derivation, size = solver, task, task.derivation, len(task.derivation.space)
        all_tails = Positions(size, tails=np.ones(size, np.int8))
        by_state = on_numpy(derivation.product(all_tails)).game
        late_moves = fixed(replace(all_tails, memories=(least_horizon,))) if fixed else np.full(size, FREE)
        tail = tail_of(restricted(by_state, late_moves))
        unit = min((as_fraction(x) for x in as_fmpqs(rewards_of(by_state).table) if x > 0), default=1)
        self._horizon = Fraction(max(-(-as_fraction(tail.start) // unit) * unit, least_horizon))
        self.product = on_numpy(derivation.product(_positions(by_state, task.roots, self._horizon)))
        positions = self.product.positions
        moves = fixed(positions) if fixed else np.full(len(positions), FREE)
        self._certificate = self._solve(restricted(self.product.game, moves), tail)

    def _solve(self, game: ArrayGame, tail: Tail) -> Certificate[Array]:
        """Return the certificate of the product game, given the solution of the tails by state."""
        positions, horizon = self.product.positions, fmpq(*self._horizon.as_integer_ratio())
        assert positions.tails is not None
        tail_rows, rows = np.flatnonzero(positions.tails), np.arange(game.size)
        values: list[Extended] = [ZERO] * game.size
        slopes = [ZERO] * game.size
        for row, intercept, slope in zip(tail_rows.tolist(), tail.intercepts, tail.slopes):
            values[row], slopes[row] = (
                intercept if is_infinite(intercept) else intercept + horizon * slope,
                slope,
            )
        early = _before_the_horizon(game, positions, values, slopes, horizon)
        bounds = self._solver.bounds(Request(early, self.product.operator.objective, rows))
        bounds.make_exact(rows)
        assert bounds.levels is not None
        moves, ranks, distances = bounds.moves, bounds.ranks, np.zeros_like(bounds.moves)
        levels = bounds.levels + 1 + tail.levels.max()
        moves[tail_rows], ranks[tail_rows] = tail.moves, tail.ranks
        levels[tail_rows], distances[tail_rows] = tail.levels, tail.distances
        exact = NumberArray(rows, [*map(bounds.value, rows.tolist()), *slopes], rational=fmpq)
        growth = NumberArray(rows + game.size, exact.table)
        return Certificate(exact, exact, moves, ranks, levels, None, growth, distances)

    def certificate(self) -> Certificate[Array]:
        """Return the exact certificate, which never changes."""
        return self._certificate

    def under(self, fixed: FixedMoves) -> Search:
        """Solve the game again with some moves fixed, and with a horizon at least as large as this one."""
        return _ExactSearch(self._solver, self.task, self._horizon, fixed)


def _refuse_negative_rewards(derivation: VectorizedDerivation) -> None:
    """Raise ``Unsupported`` if a choice outside the goal has a negative reward."""
    rewards, owners = derivation.rewards(), owners_of(derivation.space.first_choice)
    assert rewards is not None
    is_negative = np.array([amount < 0 for amount in rewards.table])[np.asarray(rewards.codes)]
    is_negative &= (derivation.letters() & 2 == 0)[owners]  # that bit is the goal's
    if is_negative.any():
        choice = int(is_negative.argmax())
        where = f"{show(cast(fmpq, rewards[choice]))} in state {derivation.space.describe(owners[choice])}"
        raise Unsupported(
            f"unsupported: F0 with a negative reward ({where}), as no amount so far settles what is best"
        )


def _positions(by_state: ArrayGame, roots: Array, horizon: Fraction) -> Positions[Array]:
    """Return every state's tail, and the positions below the horizon that play from the roots can reach."""
    game = by_state.with_arrays(np.ndarray.tolist)
    rewards = list(map(as_fraction, as_fmpqs(list(rewards_of(by_state)))))
    found = [(state, horizon) for state in range(game.size)]
    if horizon:
        found += ((root, Fraction(0)) for root in roots.tolist())
    seen = set(found)
    for count, (state, memory) in enumerate(found):  # the list grows while we walk it
        if not count & 0xFFF:
            checkpoint(f"pairing states with rewards below {horizon}: {count:,} vertices")
            refuse_beyond_limit(10 * count)  # these are Python's objects
        for choice in game.choices(state) if game.kinds[state] < 0 else ():
            later = min(horizon, memory + rewards[choice])
            for successor in game.successors(choice):
                if (successor, later) not in seen:
                    seen.add((successor, later))
                    found.append((successor, later))
    memories = sorted({Fraction(0), *(memory for _, memory in seen)})
    layer_of = {memory: layer for layer, memory in enumerate(memories)}
    states, layers = np.array(sorted((state, layer_of[memory]) for state, memory in seen), np.int32).T.copy()
    return Positions(len(states), states, layers, memories, (layers == layer_of[horizon]).view(np.int8))


def _before_the_horizon(
    game: ArrayGame, positions: Positions[Array], values: list[Extended], slopes: list[fmpq], horizon: fmpq
) -> ArrayGame:
    """Return the game whose tails are sinks, where a choice earns what its excess over the horizon adds."""
    kinds, payoffs = game.kinds.copy(), list(game.payoffs)
    codes, amounts = np.zeros_like(game.first_branch[1:]), [ZERO]
    for row in range(game.size):
        if positions.is_tail(row):
            kinds[row] = len(payoffs)
            payoffs.append(values[row])
        for choice in game.choices(row) if kinds[row] < 0 else ():
            earned = fmpq(*positions.memory(row).as_integer_ratio())
            excess = earned + cast(fmpq, game.reward(choice)) - horizon
            if excess > 0:
                codes[choice] = len(amounts)
                ahead = (
                    cast(fmpq, game.probabilities[b]) * slopes[game.targets[b]] for b in game.branches(choice)
                )
                amounts.append(excess * sum(ahead))
    return game._replace(kinds=kinds, payoffs=payoffs, rewards=NumberArray(codes, amounts))
