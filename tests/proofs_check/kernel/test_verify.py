"""Only ``verify`` makes a verified result, and nothing that the solver does later can change one."""

import copy
import pickle
from dataclasses import replace
from fractions import Fraction
from math import inf, nan

import numpy as np
import pytest

import exactssg as ssg
from exactssg.core.verified import VerifiedGame
from proofs_check.errors import FalseEvidence
from proofs_check.frontends.games.listed import REACHABILITY
from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.game import MAX, Game
from proofs_check.kernel.horizon_bounds import Rounding
from proofs_check.kernel.induction import Horizon, Stage
from proofs_check.kernel.numbers import LOWER, UPPER, NumberArray
from proofs_check.kernel.vectorized.numbers import doubles, rounded, signs_against, wider_than
from proofs_check.kernel.verify import Rejected, Verified, verify
from proofs_check.objectives.reachability import Reachability
from tests.support.rules import in_units

COIN = ssg.Game(random={"coin": {"win": "1/4", "lose": "3/4"}}, sinks={"win": 1, "lose": 0})
HALF = Fraction(1, 2)


def true_certificate():
    return in_units(4, [1, 4, 0], [1, 4, 0], [0, 0, 0], [1, 0, 0])


def test_nothing_else_creates_or_changes_a_verified_result():
    verified = verify(COIN.internal.flat, REACHABILITY, certificate := true_certificate())
    with pytest.raises(TypeError, match="only verify"):
        Verified(object(), game=verified.game, objective=REACHABILITY, certificate=certificate)
    with pytest.raises(AttributeError, match="cannot be changed"):
        verified.certificate = certificate
    certificate.lower.codes[0] = 3
    assert verified.certificate.lower[0] == verified.certificate.lower.converted(Fraction(1, 4))
    with pytest.raises(ValueError, match="read-only"):
        verified.certificate.lower.codes[0] = 3


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda item: pickle.loads(pickle.dumps(item))]
)
def test_a_copy_is_verified_again(duplicate, monkeypatch):
    verified = verify(COIN.internal.flat, REACHABILITY, true_certificate())
    assert duplicate(verified).certificate.upper[0] == verified.certificate.upper[0]
    monkeypatch.setattr(Reachability, "failures", lambda *_: iter([0]))
    with pytest.raises(Rejected):
        duplicate(verified)


@pytest.mark.parametrize("number", [0.25, nan, -inf, "1/4", None, np.float64(0.25), np.int64(1)])
def test_a_number_that_is_not_exact_is_refused(number):
    values = NumberArray.of([number, 1, 0])
    with pytest.raises(FalseEvidence, match=r"float|not exact"):
        verify(COIN.internal.flat, REACHABILITY, Certificate(values, values, [0, 0, 0], [1, 0, 0]))


def test_a_certificate_of_another_kind_or_shape_is_refused():
    game = COIN.internal.flat
    for certificate in (
        Rounding(4),
        replace(true_certificate(), moves=[0, 0]),
        replace(true_certificate(), ranks=[1.0, 0, 0]),
        in_units(-4, [-1, -4, 0], [-1, -4, 0], [0, 0, 0], [1, 0, 0]),
    ):
        with pytest.raises(FalseEvidence):
            verify(game, REACHABILITY, certificate)


def test_a_solution_needs_the_exact_result_of_its_own_game():
    wide = VerifiedGame(
        verify(COIN.internal.flat, REACHABILITY, in_units(4, [0, 4, 0], [1, 4, 0], [0] * 3, [1, 0, 0]))
    )
    assert ssg.Enclosure(COIN, Fraction(1, 4), 0, wide).upper["coin"] == Fraction(1, 4)
    for make in (
        lambda: ssg.Solution(COIN, "auto", 1, 0, wide),
        lambda: ssg.Enclosure(COIN, Fraction(1, 5), 0, wide),
        lambda: ssg.Solution(
            ssg.Game(sinks={"a": 0, "b": 0, "c": 0}), "auto", 1, 0, ssg.solve(COIN).internal
        ),
    ):
        with pytest.raises(ssg.Undecided, match="less than was asked for"):
            make()
    with pytest.raises(TypeError, match="comes from solve"):
        VerifiedGame(true_certificate())


@pytest.mark.parametrize(
    ("lower", "upper", "holds"),
    [
        (0, 1, True),
        (Fraction(7, 8), Fraction(7, 8), True),
        (Fraction(15, 16), 1, False),
        (0, Fraction(3, 4), False),
    ],
)
def test_claimed_bounds_must_enclose_those_of_the_rounds(lower, upper, holds):
    # From vertex 0, each step reaches vertex 1 with probability 1/2.
    game = Game([MAX, MAX], [0, 1, 2], [0, 2, 3], [0, 1, 1], NumberArray.of([HALF, HALF, 1]))
    last = NumberArray.of([0, 1])
    horizon = Horizon([Stage(3, [1], NumberArray.of([1]))], (last, last))
    assert list(verify(game, horizon, Rounding(8)).certificate.upper) == [Fraction(7, 8), 1]
    claim = Rounding(8, False, Certificate(NumberArray.of([lower]), NumberArray.of([upper]), [0]), [0])
    if holds:
        assert list(verify(game, horizon, claim).certificate.lower) == [lower]
    else:
        with pytest.raises(Rejected):
            verify(game, horizon, claim)


def test_an_array_of_numbers_comes_exactly_as_doubles_or_rounded_outwards():
    table, third = [Fraction(1, 3), inf, Fraction(-(10**30))], Fraction(1, 3)
    mixed = NumberArray(np.array([0, 25, 1, 2]), table, Fraction(100), np.array([1, 0, 1, 1], np.int8))
    assert list(mixed) == [third, Fraction(1, 4), inf, -(10**30)]
    assert doubles(mixed).tolist() == [1 / 3, 0.25, inf, -1e30]
    for scale in (Fraction(100), Fraction(7), Fraction(1, 10)):
        lower, upper = (NumberArray(rounded(mixed, scale, side), scale=scale) for side in (LOWER, UPPER))
        assert all(lower[x] <= mixed[x] <= upper[x] for x in range(3)) and mixed[3] <= upper[3]
        assert wider_than(lower, upper, 1 / scale).tolist() == [False, False, False, True]
        assert wider_than(lower, upper, 1 / scale / 2)[0]
    assert signs_against(mixed, Fraction(1, 4)).tolist() == [1, 0, 1, -1]
