"""Certificates at the edges of what a file may hold: infinite bounds, and integers near 2^63."""

from fractions import Fraction

import numpy as np
import pytest

from proofs_check.kernel.numbers import INFINITE, NumberArray
from proofs_check.kernel.vectorized.numbers import signs_against, wider_than
from tests.support.commands import write
from tests.support.model_certificates import judged


def document(asked, result, entries, **more):
    head = {"format": "exactssg-model-certificate", "version": 3, "property": asked, "result": result}
    premises = {"definitions": [], "constants": {}, "normalize": False, "rationalize": False}
    states = [[[state], rows] for state, rows in enumerate(entries)]
    return head | premises | {"variables": ["s"], "states": states} | more


def test_an_infinite_lower_bound_does_not_hide_the_slope_of_a_finite_upper_bound():
    write(
        "m.prism",
        """mdp module m s:[0..3];
        [in] s=0 -> (s'=1); [loop] s=1|s=2 -> 1/2:(s'=1) + 1/2:(s'=2);
        [out] s=1|s=2 -> (s'=3); [] s=3 -> true;
        endmodule rewards [loop] true : 1; endrewards""",
    )
    entries = [
        [["0", "0", "0", 0, 0, 0]],
        [["0", "inf", "0", 0, 0, 0, "1", 1]],
        [["0", "inf", "0", 0, 0, 0, "-1", 1]],  # the two slopes cancel
        [["0", "0", "0", 0, 0, 0, "1", 0]],
    ]
    assert not judged(document("Rmax=? [F0 s=3]", ["0", "0"], entries))


@pytest.mark.parametrize("reward", [1, -1])
@pytest.mark.parametrize("digits", [1, 9, 10, 12])
def test_backward_induction_is_exact_at_every_scale(digits, reward):
    third, rest = "0." + "3" * digits, "0." + "6" * (digits - 1) + "7"
    write(
        "m.prism",
        f"""dtmc module m s:[0..1]; [] true -> {third}:(s'=0) + {rest}:(s'=1); endmodule
        rewards true : {reward}; endrewards""",
    )
    for scale in (2 * 10**power for power in range(5, 20)):
        for value in (2 * reward, 2 * reward + Fraction(1, scale)):
            bounds = [str(value)] * 2
            entries, readings = [[["0", *bounds, 0, 0, 0]], []], [{"rounding": str(scale)}]
            verdict = judged(document("R=? [C<=2]", bounds, entries, readings=readings))
            assert bool(verdict) == (value == 2 * reward), scale


@pytest.mark.parametrize("scale", [1, 3, 2**62, 2**63 - 1, 2**70])
def test_a_threshold_of_any_size_is_compared_exactly(scale):
    codes = [-(2**63), 1 - 2**63, -1, 0, 1, INFINITE, 2**63 - 2, 2**63 - 1]
    numbers = NumberArray(np.array(codes), scale=Fraction(scale))
    for units in (*codes, -(2**63) - 1, 2**63, -(2**80), 2**80):
        for threshold in (Fraction(2 * units + step, 2 * scale) for step in (-1, 0, 1)):
            expected = [(number > threshold) - (number < threshold) for number in numbers]
            assert signs_against(numbers, threshold).tolist() == expected


def test_equal_codes_on_different_scales_are_different_bounds():
    lower, upper = (NumberArray(np.array([1]), scale=Fraction(scale)) for scale in (100, 1))
    assert wider_than(lower, upper, Fraction(1, 2)).all()
