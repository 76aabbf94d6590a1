"""A total of rewards. With negative ones, it must first be shown to be well defined, as it is or mirrored.

``proofs_check.objectives.total_reward`` has the conditions.
"""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np
from flint import fmpq

from exactssg.core.arena import ZERO, Values
from exactssg.solving.bounds.bounds import Bounds
from exactssg.solving.bounds.parts import (
    as_fmpqs,
    end_components,
    keep_choices,
    owners_of,
    rewards_of,
    subgame,
)
from exactssg.solving.bounds.qualitative import Mask
from exactssg.solving.bounds.rewards import RewardBounds
from exactssg.solving.objectives.long_run import GainBounds
from exactssg.solving.products.listing import list_positions
from exactssg.solving.products.search import ObjectiveSolver, ProductSearch, Request, Task, on_numpy
from proofs_check.digits import show
from proofs_check.errors import Unsupported
from proofs_check.kernel.game import MIN
from proofs_check.kernel.measures import Measure
from proofs_check.kernel.numbers import NumberArray
from proofs_check.kernel.vectorized.graphs import ArrayGame

# A cycle gains if it would still not lose with each reward lessened by this fraction of its size.
_MARGINS = fmpq(1, 2), fmpq(1, 2**10), fmpq(1, 2**100)


class Solver(ObjectiveSolver):
    """Attractors find the infinite values, and sweeps bound the rest."""

    def bounds(self, request: Request) -> Bounds:
        """Return bounds on the expected total reward at what the roots can reach."""
        return RewardBounds(request.game, request.objective.rule, request.roots)

    def search(self, task: Task) -> ProductSearch:
        """Derive the game, and again with other signs if its rewards call for that."""
        derivation, positions = task.derivation, list_positions(task.derivation, task.roots)
        product, operator = on_numpy(derivation.product(positions)), derivation.operator
        must_end = operator.objective.rule.measure is Measure.TO_THE_END
        signs = _signs_of(product.game, must_end, lambda row: derivation.space.describe(positions.state(row)))
        if signs.is_mirrored and must_end and operator.path.may_be_lost:
            raise Unsupported(
                "unsupported: cycles of negative rewards, until a formula that can fail for good"
            )
        if signs.is_mirrored or signs.is_signed:
            product = on_numpy(derivation.product(positions, signs.is_mirrored, signs.is_signed))
        return ProductSearch(self, task, product, signs.biases)


class _Signs(NamedTuple):
    """How a total is to be read."""

    is_mirrored: bool = False
    is_signed: bool = False
    biases: Values | None = None  # by vertex


def _signs_of(game: ArrayGame, must_end: bool, describe: Callable[[int], str]) -> _Signs:
    """Return the reading in which a total is well defined, or raise. ``describe`` names a vertex."""
    rewards = rewards_of(game)
    if not any(amount < 0 for amount in rewards.table):
        return _Signs()
    signs = np.array([(amount > 0) - (amount < 0) for amount in rewards.table], np.int8)[rewards.codes]
    if not (signs < 0).any():
        return _Signs()
    if not must_end and not (signs > 0).any():
        return _Signs(is_mirrored=True)
    owners, (inside, _) = owners_of(game.first_choice), end_components(game, np.ones(len(signs), bool))
    gaining, losing = np.flatnonzero(inside & (signs > 0)), np.flatnonzero(inside & (signs < 0))
    if not len(losing):
        return _Signs(is_signed=True)

    def paying(choice: int) -> str:
        """Return a choice's reward and state, as text for a message."""
        return f"{show(cast(fmpq, rewards[choice]))} in state {describe(owners[choice])}"

    biases = None
    if len(gaining):
        biases = _biases_for_sign(game, inside, 1)
        if biases:
            return _Signs(False, True, biases)
        biases = _biases_for_sign(game, inside, -1)
        if not biases:
            raise Unsupported(
                "unsupported: this total may not be well defined. "
                f"Play can for ever earn {paying(gaining[0])}, "
                f"or {paying(losing[0])}, and its cycles neither all gain nor all lose; "
                "try a discount, C<=k or S"
            )
    if must_end:
        idle, _ = end_components(game, inside & (signs == 0))
        if idle.any():
            raise Unsupported(
                f"unsupported: F calls a missed goal infinite, but play can miss it with {paying(losing[0])} "
                f"for ever, or nothing in state {describe(owners[idle.argmax()])}; "
                "Fc counts all that is earned"
            )
    return _Signs(True, bool((signs > 0).any()), biases)


def _biases_for_sign(game: ArrayGame, inside: Mask, sign: int) -> Values | None:
    """Return biases that prove the total reward around every cycle, times the sign, to be at least 0.

    For each choice in an end component, the signed reward plus the mean bias ahead is at least its vertex's
    bias. ``inside`` is a mask of those choices. It returns None if no such biases are found.
    """
    cycles, rewards = keep_choices(game, inside), rewards_of(game)
    members = np.flatnonzero(np.diff(cycles.first_choice)).astype(np.int32)
    part = subgame(cycles, members)[0]._replace(kinds=np.full(len(members), MIN, np.int32))
    for margin in _MARGINS:
        amounts = [sign * amount - margin * abs(amount) for amount in as_fmpqs(rewards.table)]
        gains = GainBounds(part._replace(rewards=NumberArray(rewards.codes[inside], amounts)))
        if gains.upper.min() < 0:
            continue
        if gains.lower.min() < 0:
            gains.make_exact(np.arange(len(members)))
        certificate = gains.certificate()
        if certificate.biases and all(gain >= 0 for gain in certificate.lower):
            biases = dict(zip(members.tolist(), as_fmpqs(list(certificate.biases[0]))))
            return [biases.get(vertex, ZERO) for vertex in range(game.size)]
    return None
