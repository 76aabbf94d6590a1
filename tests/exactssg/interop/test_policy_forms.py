"""A policy is refuted only for what it does, and never for the way in which it is written."""

import json
from fractions import Fraction

import numpy as np
import pytest

import exactssg as ssg
from tests.support.commands import cli, write

GOAL = "Pmax=? [F s=2]"
FORK = """mdp
module m
  s : [0..3];
  [lose] s=0 -> (s'=1);
  [win] s=0 -> 1/3:(s'=2) + 2/3:(s'=1);
  [rest] s=1 | s=2 -> true;
endmodule
"""


def two_actions():
    """In state 0, action 1 reaches the goal and action 0 does not."""
    return ssg.from_arrays([[[0, 1, 0], [0, 1, 0], [0, 0, 1]], [[0, 0, 1], [0, 1, 0], [0, 0, 1]]])


def named(bad, good):
    """The same choice between actions with these names. States 1 and 2 have no action."""

    def step(state):
        return {bad: {1: 1}, good: {2: 1}} if state == 0 else {}

    return ssg.build_model(0, step, labels={"goal": lambda state: state == 2})


def certify_named(model, action):
    return ssg.certify_model(model, {"strategy": {0: action}}, 'Pmax=? [F "goal"]')


@pytest.fixture(params=["arrays", "prism"])
def model(request):
    return two_actions() if request.param == "arrays" else ssg.load_model(write("m.prism", FORK))


@pytest.mark.parametrize(
    "form",
    [
        int,
        float,
        np.int64,
        np.uint8,
        np.float32,
        np.float64,
        np.array,
        Fraction,
        "{}.0".format,
        " {} ".format,
        "{:.18e}".format,
        lambda a: {a: 1.0},
        lambda a: {a: 1, 1 - a: 0},
    ],
)
def test_an_action_is_the_same_in_every_type(model, form):
    assert ssg.certify_model(model, {"strategy": {0: form(1)}}, GOAL)
    assert ssg.certify_model(model, {"strategy": {0: form(0)}}, GOAL).condition == "poor-move"


FILES = {
    "csv": "state,action\n0,{}.0\n",
    "csv of floats": "state,action\n0.000e+00,{}.000e+00\n",
    "decimal commas": "state;action\n0;{},0\n",
    "column": "policy\n{}.0\n0.0\n-1.0\n",
    "column with gaps": "policy\n{}\nNaN\n-\n",
    "json list": '{{"strategy": [{}.0, null, -1]}}',
    "json records": '[{{"state": 0, "action": {}.0}}]',
    "json distributions": '{{"strategy": [{{"{}": 1.0}}, null, null]}}',
    "our lines": "1: 0 -> {}.0\n",
}


@pytest.mark.parametrize("text", FILES.values(), ids=FILES)
def test_a_float_in_a_file_is_an_action(model, text):
    assert ssg.certify_model(model, write("a.txt", text.format(1)), GOAL)
    assert ssg.certify_model(model, write("a.txt", text.format(0)), GOAL).condition == "poor-move"


@pytest.mark.parametrize(
    ("bad", "good", "written"),
    [
        (1.0, 0.0, 0),
        (0.25, 0.5, "0.50"),
        (1, -1, -1.0),
        (True, False, np.False_),
        (False, True, "TRUE"),
        ((0, 1), (1, 0), np.array([1, 0])),
        ("a", "-", "-"),
    ],
)
def test_the_models_own_actions_come_before_indices_and_placeholders(bad, good, written):
    assert certify_named(named(bad, good), written)
    assert certify_named(named(good, bad), written).max_loss == 1


@pytest.mark.parametrize(("bad", "good"), [(10, 20), (True, False), (0.5, 0.25)])
def test_a_number_is_no_index_where_actions_are_numbers_or_truth_values(bad, good):
    with pytest.raises(ssg.InputError, match="state 0 has no 1; there are"):
        certify_named(named(bad, good), 1)


@pytest.mark.parametrize(
    "action", [True, np.True_, 0.5, -2, "WIN", "1x", float("inf"), b"1", object(), "win -> 0.3:(2) + 0.7:(1)"]
)
def test_a_move_that_is_not_understood_is_an_error(model, action):
    with pytest.raises(ssg.InputError, match=r"the answer: strategy, state 0: "):
        ssg.certify_model(model, {"strategy": {0: action}}, GOAL)


def test_such_a_move_is_not_checked_where_the_property_is_decided(model):
    verdict = ssg.certify_model(model, {"strategy": {0: 1, 2: "done"}}, GOAL)
    assert verdict and "1 move where the property is settled" in verdict.not_judged[0]


def test_an_array_may_have_any_entry_for_a_state_without_actions():
    verdict = ssg.certify_model(named(0, 1), {"strategy": np.array([1, 1, 1])}, 'Pmax=? [F "goal"]')
    assert verdict and verdict.not_judged == ("the moves of states that have no action",)


def test_another_states_action_and_an_index_out_of_range_are_illegal():
    prism = write("m.prism", FORK)
    for model, action in ((prism, "rest"), (prism, 2), (prism, 2.0), (two_actions(), 2)):
        assert ssg.certify_model(model, {"strategy": {0: action}}, GOAL).condition == "illegal-move"


@pytest.mark.parametrize(
    "answer",
    [np.array([1, 0, 0]), np.array([1.0, 0, 0]), [1, 0, -1], (1, 0, 0), {0: 1, 1: 0, 2: 0}, {"0": 1}],
)
def test_numbers_that_could_be_values_or_a_policy_need_a_title(model, answer):
    with pytest.raises(ssg.InputError, match="could be values or a policy"):
        ssg.certify_model(model, answer, GOAL)
    assert ssg.certify_model(model, {"strategy": answer}, GOAL)


def test_numbers_that_cannot_be_a_policy_are_values():
    model = two_actions()
    assert ssg.certify_model(model, {"values": np.array([1, 0, 1])}, GOAL)
    assert ssg.certify_model(model, model.solve(GOAL).values, GOAL)
    assert ssg.certify_model(model, np.array([0.5, 0, 1]), GOAL).condition == "wrong-value"
    assert ssg.certify_model(model, [7, 0, 1], GOAL).condition == "wrong-value"


@pytest.mark.parametrize("text", ["{}\n0\n0\n", "{}.0\n0.0\n0.0\n", "[{}, 0, 0]", '{{"0": {}}}'])
def test_a_strategy_file_needs_no_title(text):
    assert ssg.certify_model(two_actions(), 1, GOAL, strategy=write("p.txt", text.format(1)))
    assert ssg.certify_model(two_actions(), 1, GOAL, strategy=write("p.txt", text.format(0))).max_loss == 1


def test_a_series_is_read_by_its_index():
    series = pytest.importorskip("pandas").Series([0, 0, 1], index=[2, 1, 0])
    assert ssg.certify_model(two_actions(), {"strategy": series}, GOAL)
    assert two_actions().under(series).solve(GOAL).value == 1


@pytest.mark.parametrize(
    "answer",
    [
        {"strategy": {0: {0: 0.5, 1: 0.5}}},
        {"strategy": [{0: 0.5, 1: 0.5}] * 3},
        {"strategy": np.full((3, 2), 0.5)},
        {"strategy": np.eye(2)[[1, 0, 0]]},
        "state,action,probability\n0,0,0.5\n0,1,0.5\n",
        "state,action,prob\n0,1,1\n1,0,1\n2,0,1\n",
        json.dumps([{"state": state, "action": 0, "prob": 1} for state in range(3)]),
        json.dumps([{"s": {"s": 0}, "c": [{"labels": [a], "prob": 0.5} for a in ("lose", "win")]}]),
    ],
)
def test_a_policy_with_probabilities_is_neither_certified_nor_refuted(model, answer):
    with pytest.raises(ssg.InputError, match=r"unsupported: .*model\.under"):
        ssg.certify_model(model, write("a.txt", answer) if isinstance(answer, str) else answer, GOAL)


def test_a_strategy_with_memory_is_not_taken_for_its_first_moves():
    model = ssg.from_arrays([[[1, 0], [0, 1]], [[0, 1], [1, 0]]], [[1, 0], [3, 0]])
    answer = model.solve("Rmax=? [C<=3]")
    with pytest.raises(ssg.InputError, match="has memory"):
        ssg.certify_model(model, {"strategy": answer.strategy}, "Rmax=? [C<=3]")
    assert ssg.certify_model(model, answer.strategies(), "Rmax=? [C<=3]")


def test_a_policy_of_whole_floats_can_be_fixed(model):
    assert model.under(np.array([1.0, 0, 0])).solve(GOAL).value == model.solve(GOAL).value > 0


@pytest.mark.parametrize(("value", "status"), [("-3", 1), ("-1/3", 1), ("-inf", 1), ("+1/3", 0), ("-x", 2)])
def test_a_signed_number_is_a_value_and_not_a_file(value, status):
    assert cli("certify", write("m.prism", FORK), "-pf", GOAL, "--", value).exit_code == status
