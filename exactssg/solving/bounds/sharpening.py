"""Guess that the values are the simplest fractions within their bounds, and let the rule on numpy decide.

Where all values share a short denominator, that makes them exact with no step for each vertex.
"""

from fractions import Fraction

import numpy as np

from exactssg.solving.bounds.estimates import SHIFT, Estimator
from exactssg.solving.bounds.extrapolation import Floats
from exactssg.solving.bounds.parts import closed, laid_out
from exactssg.solving.bounds.proof import Proof, Vertices
from exactssg.solving.bounds.sides import excesses
from proofs_check.kernel.numbers import INFINITE
from proofs_check.reading.simplest import simplest_between

_LONGEST = 10**13  # beyond this denominator, almost any bounds would seem to fit


def sharpen(proof: Proof) -> bool:
    """Make the proof exact wherever it has swept, or else leave it as it is."""
    if proof.is_spliced or proof.stalled or proof.is_void or not 1 <= proof.scale < 2**1000:
        return False
    part = np.concatenate([proof.order, np.flatnonzero((proof.game.kinds >= 0) & (proof.lower != INFINITE))])
    lower, upper = proof.lower[part], proof.upper[part]
    if proof.is_slow:
        values = np.clip(_under_the_moves(proof), lower[: len(proof.order)], upper[: len(proof.order)])
        for side, sign in ((lower, -1), (upper, 1)):
            side[: len(values)] = values + sign * 2.0**-46 * np.abs(values)
    if (scale := _common_denominator(lower, upper, proof.scale)) is None:
        return False
    ratio = float(scale / proof.scale)
    # Elsewhere a bound is 0, 1 or infinite.
    sides = [
        np.where(x == INFINITE, x, np.rint(x * ratio).astype(np.int64)) for x in (proof.lower, proof.upper)
    ]
    for side in sides:
        side[part] = np.rint((lower + upper) * (ratio / 2))
    if not proof.holds_with(scale, *sides):
        return False
    proof.lower, proof.upper = sides
    proof.scale, proof.is_spliced = Fraction(scale), True
    return True


def _common_denominator(lower: Vertices, upper: Vertices, unit: Fraction) -> int | None:
    scale = 1
    while scale <= _LONGEST and scale <= unit:
        middles, half = (lower + upper) * float(scale / unit / 2), float(scale / unit / 2)
        misfits = np.abs(middles - np.rint(middles)) > (upper - lower + 1000) * half
        if not misfits.any():
            return scale
        lower, upper = lower[misfits], upper[misfits]
        ends = (int(side[0]) * scale / unit for side in (lower, upper))
        scale *= max(2, simplest_between(*ends).denominator)
    return None


def _under_the_moves(proof: Proof) -> Floats:
    """Closer than slow bounds, at the vertices that were swept."""
    part, members, choices = laid_out(proof.game, proof.order)
    exits = np.where(np.arange(len(members)) < len(proof.order), 0, proof.lower[members])
    chosen = part.first_choice[:-1] + proof.moves[proof.order]
    income = excesses(part, exits, -1, proof.gains and proof.gains.of(choices))[chosen]
    chain = Estimator(closed(part)).chain(np.append(chosen, part.first_choice[-1]).astype(np.int32), SHIFT)
    return chain.totals(np.append(income, 0.0))[:-1]
