"""Is a total with negative rewards well defined, as it is or mirrored? ``rules.signs`` has the conditions."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import fmpq

from exactssg.core.arena import ZERO, Values
from exactssg.kernels.arrays import Array
from exactssg.solving.bounds.gain_proof import GainProof
from exactssg.solving.bounds.parts import end_components, keeping, laid_out, owners_of
from exactssg.solving.bounds.qualitative import Mask
from proofs_check.columns.rewards import RewardGame
from proofs_check.digits import show
from proofs_check.errors import Unsupported
from proofs_check.kernel.numbers import is_infinite
from proofs_check.rules.reachability import MIN

# A cycle gains if it would still not lose with each reward lessened by this share of its size.
_MARGINS = fmpq(1, 2), fmpq(1, 2**10), fmpq(1, 2**100)


class Signs(NamedTuple):
    is_mirrored: bool = False
    is_signed: bool = False
    biases: Values | None = None  # by vertex


def signs_of(game: RewardGame, describe: Callable[[int], str]) -> Signs:
    """``describe`` names a vertex."""
    flat, owners = game.flat, owners_of(game.flat.first_choice)
    signs = np.array([is_infinite(x) or (x > 0) - (x < 0) for x in game.amounts], np.int8)[game.earnings]
    if game.endless == "none" or not (signs < 0).any():
        return Signs()
    if game.endless == "total" and not (signs > 0).any():
        return Signs(is_mirrored=True)
    inside, _ = end_components(flat, np.ones(len(signs), bool))
    gaining, losing = (np.flatnonzero(inside & (signs == sign)) for sign in (1, -1))
    if not len(losing):
        return Signs(is_signed=True)

    def paying(choice: int) -> str:
        return f"{show(game.amounts[game.earnings[choice]])} in state {describe(owners[choice])}"

    if len(gaining) and (biases := _shaping(game, inside, 1)):
        return Signs(False, True, biases)
    if not (biases := _shaping(game, inside, -1) if len(gaining) else None) and len(gaining):
        raise Unsupported(
            f"unsupported: this total may not be well defined. Play can for ever earn {paying(gaining[0])}, "
            f"or {paying(losing[0])}, and its cycles neither all gain nor all lose; try a discount, C<=k or S"
        )
    if game.endless == "infinity" and (idle := end_components(flat, inside & (signs == 0))[0]).any():
        raise Unsupported(
            f"unsupported: F calls a missed goal infinite, but play can miss it with {paying(losing[0])} "
            f"for ever, or nothing in state {describe(owners[idle.argmax()])}; Fc counts all that is earned"
        )
    return Signs(True, bool((signs > 0).any()), biases)


def _shaping(game: RewardGame, inside: Mask, sign: int) -> Values | None:
    """Biases that show every cycle to gain, once the rewards are multiplied by the sign."""
    cycles = keeping(game.flat, inside)
    members: Array = np.flatnonzero(np.diff(cycles.first_choice)).astype(np.int32)
    part = laid_out(cycles, members)[0]._replace(kinds=np.full(len(members), MIN, np.int32))
    for margin in _MARGINS:
        amounts = [ZERO if is_infinite(x) else sign * x - margin * abs(x) for x in game.amounts]
        proof = GainProof(RewardGame(part, game.earnings[inside], amounts, "none"))
        if proof.upper.min() < 0:
            continue
        if proof.lower.min() < 0:
            proof.solve_exactly()
        entries = list(map(proof.entries(), range(len(members))))
        if all(entry.lower >= 0 for entry in entries):
            biases = dict(zip(members.tolist(), (entry.bias for entry in entries)))
            return [biases.get(x, ZERO) for x in range(len(game.flat.kinds))]
    return None
