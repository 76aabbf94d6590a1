"""Bare numbers that could be a policy are checked as values. They are certified, or else an input error."""

import numpy as np
import pytest

import exactssg as ssg

GOAL = "Pmax=? [F s=0]"  # worth 1 in state 0, and 0 in state 1
QUESTION = "could be values or a policy; say which"


@pytest.fixture
def model():
    """In state 0, action 0 stays and action 1 leaves for good."""
    return ssg.from_arrays([[[1, 0], [0, 1]], [[0, 1], [0, 1]]])


@pytest.mark.parametrize("values", [[1.0, 0.0], (1, 0), np.array([1.0, 0.0]), {0: 1, 1: 0}, {"0": 1, "1": 0}])
def test_right_values_are_certified_as_values(model, values):
    verdict = ssg.certify_model(model, values, GOAL)
    assert verdict and verdict.judged == ("the values of 2 states",)


@pytest.mark.parametrize("tolerance", [None, "1e-6"])
@pytest.mark.parametrize("numbers", [[0, 0], np.array([0.0, 1.0]), {0: 0, 1: 0}])
def test_wrong_values_that_could_be_a_policy_are_not_refuted(model, numbers, tolerance):
    with pytest.raises(ssg.InputError, match=f"{QUESTION}.*As values: .*is worth"):
        ssg.certify_model(model, numbers, GOAL, tolerance=tolerance)
    assert ssg.certify_model(model, {"strategy": numbers}, "Pmin=? [F s=1]", tolerance=tolerance)
    assert not ssg.certify_model(model, {"values": numbers}, GOAL, tolerance=tolerance)


def test_numbers_that_leave_out_a_state_may_be_a_policy(model):
    with pytest.raises(ssg.InputError, match=f"{QUESTION}.*no value for state"):
        ssg.certify_model(model, {0: 1}, "Pmax=? [F s=1]")
    assert ssg.certify_model(model, {0: 1}, "Pmax=? [F s=1]", partial=True)


def test_numbers_for_a_condition_may_be_a_policy(model):
    with pytest.raises(ssg.InputError, match=QUESTION):
        ssg.certify_model(model, [0, 0], "P>=0.5 [F s=1]")


def test_numbers_beside_a_strategy_file_are_values(model, tmp_path):
    path = tmp_path / "policy.txt"
    path.write_text("1\n0\n")
    assert ssg.certify_model(model, [1, 1], "Pmax=? [F s=1]", strategy=path)
    assert ssg.certify_model(model, [0, 1], "Pmax=? [F s=1]", strategy=path).condition == "wrong-value"
    path.write_text("0\n0\n")
    assert ssg.certify_model(model, [1, 1], "Pmax=? [F s=1]", strategy=path).max_loss == 1
