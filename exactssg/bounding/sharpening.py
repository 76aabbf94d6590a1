"""Guess that the values are the simplest fractions within their bounds, and let the rule on numpy decide.

Where all values share a short denominator, that makes them exact with no step for each vertex.
"""

from fractions import Fraction

import numpy as np

from exactssg.bounding.proof import SCALE, Proof, Vertices
from exactssg.core.monitor import checkpoint
from proofs_check.columns.reachability import suspects
from proofs_check.reading.simplest import simplest_between

_LONGEST = 10**13  # beyond this denominator, almost any bounds would seem to fit


def sharpen(proof: Proof) -> bool:
    """Make the proof exact wherever it has swept, or else leave it as it is."""
    part = np.concatenate([proof.order, np.flatnonzero(proof.game.kinds >= 0)])
    lower, upper = proof.lower[part], proof.upper[part]
    if proof.is_spliced or proof.stalled or (scale := _common_denominator(lower, upper)) is None:
        return False
    sides = [np.where(side == SCALE, scale, 0) for side in (proof.lower, proof.upper)]  # 0 or 1 elsewhere
    for side in sides:
        side[part] = np.rint((lower + upper) * (scale / (2 * SCALE)))
    if len(suspects(proof.game, scale, sides[0], sides[1], proof.moves, proof.ranks, checkpoint)):
        return False
    proof.lower, proof.upper = sides
    proof.scale, proof.is_spliced = Fraction(scale), True
    return True


def _common_denominator(lower: Vertices, upper: Vertices) -> int | None:
    scale = 1
    while scale <= _LONGEST:
        middles = (lower + upper) * (scale / (2 * SCALE))
        misfits = np.abs(middles - np.rint(middles)) > (upper - lower + 1000) * (scale / (2 * SCALE))
        if not misfits.any():
            return scale
        lower, upper = lower[misfits], upper[misfits]
        ends = (Fraction(int(side[0]) * scale, SCALE) for side in (lower, upper))
        scale *= max(2, simplest_between(*ends).denominator)
    return None
