"""``F0``: the reward is paid only if the goal is reached, so what is best depends on the reward so far.

From some amount on, the horizon, it no longer does. Below it, each state and amount is a position. All
values are exact.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq

from exactssg.answers.solved import Solved
from exactssg.core.arena import ZERO
from exactssg.core.errors import InputError
from exactssg.core.monitor import checkpoint
from exactssg.solving.bounds.parts import restricted
from exactssg.solving.bounds.proof import Proof, Vertices
from exactssg.solving.bounds.qualitative import Mask
from exactssg.solving.bounds.reward_proof import RewardProof
from exactssg.solving.bounds.splicing import splice
from exactssg.solving.bounds.tails import tail_of
from exactssg.solving.products.positions import Position, Positions, paired, refuse_beyond_limit
from proofs_check.certificates.tables import Memory, Table
from proofs_check.columns.rewards import RewardGame
from proofs_check.digits import show
from proofs_check.errors import Unsupported
from proofs_check.kernel.numbers import is_infinite
from proofs_check.properties.query import Operator
from proofs_check.reading.rationals import as_fraction
from proofs_check.rules.reachability import MAX, Flat
from proofs_check.rules.rewards import Entry


class _Listed(Proof):
    """Exact entries, which are checked state by state."""

    def __init__(self, game: Flat, entries: list[Entry]) -> None:
        self.game, self._entries, self.moves = game, entries, np.array([entry.move for entry in entries])
        self.places, self.lower = np.zeros_like(game.kinds), np.zeros(len(entries), np.int64)
        self.upper = self.lower

    def entries(self) -> Callable[[int], Any]:
        return self._entries.__getitem__

    def table(self, order: Any) -> Table:
        entries, places = [self._entries[x] for x in order.tolist()], np.arange(len(order))
        slopes = np.where([entry.slope is None for entry in entries], -1, places + len(places))
        numbers = [entry.lower for entry in entries] + [entry.slope or ZERO for entry in entries]
        moves, ranks, levels, reaches = np.array([(*entry[2:5], entry.reach) for entry in entries]).T.copy()
        columns = np.ones_like(places), places, places, moves, ranks, None, None, levels, slopes, reaches
        return Table(Fraction(1), numbers, (), *columns)

    def compared_to(self, threshold: Fraction, vertices: Vertices) -> tuple[Mask, Mask]:
        return np.zeros(len(vertices), bool), np.zeros(len(vertices), bool)

    def hopeless(self) -> Mask:
        nothing = [not entry.upper and not entry.slope for entry in self._entries]
        return np.where(
            self.game.kinds == MAX, nothing, [is_infinite(entry.lower) for entry in self._entries]
        )


@dataclass
class PaidAtGoal(Solved):
    """The first vertices are the states' tails."""

    base: tuple[Positions, RewardGame] = field(kw_only=True)  # by state
    horizon: Fraction = field(kw_only=True)
    attained: Mask = field(kw_only=True)

    def under(self, moves: Mapping[int, int]) -> Solved:
        forced = {self.positions.position(vertex): choice for vertex, choice in moves.items()}
        return paid_at_goal(self.operator, *self.base, self.horizon, forced)

    def secure(self, vertices: Vertices, precision: Fraction) -> None:
        if not self.attained[vertices[vertices < len(self.attained)]].all():
            raise InputError(
                "no strategy is written for this F0: the maximizers can stay in a cycle that earns, "
                "and no fixed time to leave it is known to be best"
            )


def paid_at_goal(
    operator: Operator,
    base: Positions,
    game: RewardGame,
    least_horizon: Memory = 0,
    forced: Mapping[Position, int] = {},
) -> PaidAtGoal:
    """``forced`` has the choices from ``least_horizon`` on under that memory."""
    if (is_negative := np.array([not is_infinite(x) and x < 0 for x in game.amounts])[game.earnings]).any():
        state = int(np.searchsorted(game.flat.first_choice, is_negative.argmax(), "right")) - 1
        where = (
            f"{show(game.amounts[game.earnings[is_negative.argmax()]])} in state {base.graph.describe(state)}"
        )
        raise Unsupported(
            f"unsupported: F0 with a negative reward ({where}), as no amount so far settles what is best"
        )
    tail = tail_of(
        _held(game, {state: choice for (state, x), choice in forced.items() if x == least_horizon})
    )
    unit = min((as_fraction(x) for x in game.amounts if not is_infinite(x) and x > 0), default=1)
    horizon = Fraction(max(-(-as_fraction(tail.start) // unit) * unit, least_horizon))
    positions = _positions(base, game, horizon)
    start = fmpq(*horizon.as_integer_ratio())
    entries = [
        e if is_infinite(e.lower) else e._replace(lower=(v := e.lower + start * (e.slope or 0)), upper=v)
        for e in tail.entries
    ]
    before = map(positions.position, range(len(entries), len(positions.game.kinds)))
    moves = {x: forced.get((s, min(m, least_horizon))) for x, (s, m) in enumerate(before, len(entries))}
    early = _held(
        _before_the_horizon(positions, game, entries, horizon),
        {x: c for x, c in moves.items() if c is not None},
    )
    proof = RewardProof(early, vertices := np.arange(len(early.flat.kinds)))
    splice(proof, vertices)
    above = 1 + max(entry.level for entry in entries)
    entries += (
        e._replace(level=e.level + above) for e in map(proof.entries(), vertices[len(entries) :].tolist())
    )
    return PaidAtGoal(
        operator,
        positions,
        _Listed(positions.game, entries),
        base=(base, game),
        horizon=horizon,
        attained=tail.attained,
    )


def _held(game: RewardGame, moves: Mapping[int, int]) -> RewardGame:
    flat, choices = restricted(game.flat, moves)
    return game._replace(flat=flat, earnings=game.earnings[choices])


def _positions(base: Positions, game: RewardGame, horizon: Fraction) -> Positions:
    kinds, first_choice, first_branch, branch_targets = (array.tolist() for array in game.flat[:4])
    rewards = [Fraction(0) if is_infinite(amount) else as_fraction(amount) for amount in game.amounts]
    found = [(state, horizon) for state in range(len(kinds))]
    found += ((root, Fraction(0)) for root in base.roots.tolist() if horizon)
    numbers, targets = {position: vertex for vertex, position in enumerate(found)}, []
    for vertex, (state, memory) in enumerate(found):  # the list grows while we walk it
        if not vertex & 0xFFF:
            checkpoint(f"pairing states with rewards below {horizon}: {vertex:,} vertices")
            refuse_beyond_limit(10 * vertex)  # these are Python's objects
        for choice in range(first_choice[state], first_choice[state + 1]):
            later = min(horizon, memory + rewards[game.earnings[choice]])
            for successor in branch_targets[first_branch[choice] : first_branch[choice + 1]]:
                position = (state, memory) if kinds[state] >= 0 else (successor, later)
                if position not in numbers:
                    numbers[position] = len(found)
                    found.append(position)
                targets.append(numbers[position])
    memories = sorted({Fraction(0), *(memory for _, memory in found)})
    places = {memory: place for place, memory in enumerate(memories)}
    arrays = (
        np.array(row, np.int32) for row in ([s for s, _ in found], [places[m] for _, m in found], targets)
    )
    states, layers, arcs = arrays
    return paired(base.graph, base.objective, base.roots, states, layers, arcs, memories)


def _before_the_horizon(
    positions: Positions, game: RewardGame, tails: list[Entry], horizon: Fraction
) -> RewardGame:
    """The tails are sinks. A choice that passes the horizon earns what the excess adds to them."""
    assert positions.unrolled is not None
    flat, amounts = positions.game, [ZERO, *(entry.lower for entry in tails)]
    kinds, earnings = flat.kinds.copy(), np.zeros_like(flat.first_branch[1:])
    kinds[: len(tails)] = 1 + np.arange(len(tails))
    for vertex in range(len(tails), len(kinds)):
        memory = fmpq(*positions.position(vertex)[1].as_integer_ratio())
        if kinds[vertex] >= 0:
            kinds[vertex] = len(amounts)
            amounts.append(memory)
            continue
        for choice in range(*flat.first_choice[vertex : vertex + 2]):
            reward = game.amounts[game.earnings[positions.unrolled.choices[choice]]]
            if (excess := memory + reward - fmpq(*horizon.as_integer_ratio())) > 0:
                branches = range(*flat.first_branch[choice : choice + 2])
                earnings[choice] = len(amounts)
                amounts.append(
                    excess
                    * sum(
                        flat.numbers[flat.probability_indices[b]] * tails[flat.targets[b]].slope
                        for b in branches
                    )
                )
    return RewardGame(flat._replace(kinds=kinds), earnings, amounts, "total")
