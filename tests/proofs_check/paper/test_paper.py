"""The paper's figures, its slips, and its counting arguments."""

import json
from fractions import Fraction

import pytest
import sympy

import exactssg as ssg
from exactssg.paper.campaigns.examination import evidence_for
from exactssg.paper.campaigns.plan import Plan
from exactssg.paper.worst_case.analysis import most_calls
from proofs_check.paper.claims import bounds, counting
from tests.support.commands import cli
from tests.support.samples import FIGURE_3_SIGMA


def sevenths(values, vertices):
    return [values[vertex] * 7 for vertex in vertices.split()]


def test_figure_2_fixes_circles_so_circles_are_max():
    subgame = ssg.example("figure-1").subgame(["x1", "x3", "x4"], {"x1": "1", "x3": "x2", "x4": "r2"})
    assert [subgame.successors(x) for x in ("x1", "x3", "x4")] == [("1",), ("x2",), ("r2",)]
    assert subgame.max_vertices == ("x2",)


def test_figure_3_values_and_switch_set():
    game = ssg.example("figure-3")
    assert sevenths(ssg.evaluate(game, FIGURE_3_SIGMA), "r1 r2 r3 x1 x2 x3 x4 x5") == [2, 1, 4, 4, 2, 0, 0, 1]
    assert ssg.switch_set(game, FIGURE_3_SIGMA) == {"x3", "x4", "x5"}
    assert ssg.improvement_sets(game, FIGURE_3_SIGMA) == {"x3": ("r3",), "x4": ("1",), "x5": ("1",)}


def test_figure_3_prints_one_seventh_for_x1_which_is_worth_four():
    game, changes = ssg.example("figure-3"), {"x3": "r3", "x4": "1"}
    super_switch = ssg.super_switch(game, FIGURE_3_SIGMA, {"x3", "x4", "x5"}, changes)
    assert super_switch == FIGURE_3_SIGMA | changes | {"x2": "x3"}
    assert sevenths(ssg.evaluate(game, FIGURE_3_SIGMA | changes), "x1 x2 x3 x4 x5") == [4, 2, 4, 7, 1]
    assert sevenths(ssg.evaluate(game, super_switch), "x1 x2 x3 x4 x5") == [4, 4, 4, 7, 1]


def test_total_switch_keeps_an_optimum_and_breaks_ties_by_order():
    game = ssg.Game(max={"x": ["0", "b", "a"]}, sinks={"0": 0, "a": 1, "b": 1})
    assert ssg.total_switch(game, {"x": "0"}) == {"x": "b"}
    assert ssg.total_switch(game, {"x": "a"}) == {"x": "a"}


def test_the_switch_set_would_hold_other_vertices_if_it_were_not_limited_to_max():
    game = ssg.example("figure-3")
    optimum = ssg.solve(game)
    assert optimum.values["r1"] < optimum.values["r3"]  # so r1 meets the definition as printed
    assert not ssg.switch_set(game, optimum.max_strategy)


def test_theorem_19_is_false_as_printed():
    """By the definitions alone, without the claim's code."""
    game, sigma = ssg.example("theorem-19"), {"x": "z", "y": "z", "z": "0"}
    assert ssg.switch_set(game, sigma) == {"x", "y", "z"}
    only_x, only_y, both = (
        ssg.evaluate(game, ssg.super_switch(game, sigma, ["x", "y"], dict.fromkeys(switched, "half")))
        for switched in ("x", "y", "xy")
    )
    # |D| − 1 = 1 other super-switch should be at most `both`. There are two others, and each is better.
    assert only_x["y"] == only_y["x"] == 1 > both["x"] == both["y"] == Fraction(1, 2)


def test_theorem_19_holds_with_the_hypothesis_of_its_proof():
    game, claim = ssg.example("theorem-19"), "skipped-super-switches"
    assert ssg.check_claims(game, claim).claims[claim].status == "holds"
    assert ssg.check_claims(game, claim, ignore_hypotheses=True).claims[claim].status == "violated"
    assert "false as printed" in cli("lemmas", "theorem-19").stdout


def test_the_proof_of_24_means_the_other_difference():
    """It assumes S_{i−1} ∖ S_i ⊆ S_{i+1} for a contradiction, then writes S_i ∖ S_{i−1}, which can hold."""
    plan, triples = Plan(), []
    for index in range(60):
        for call in evidence_for(plan.game(index), plan).calls("decreasing-fixed-set"):
            sets = list(map(call.switch_set, call.trail))
            triples += zip(sets, sets[1:], sets[2:])
    assert not any(before - now <= after for before, now, after in triples)
    assert any(now - before <= after for before, now, after in triples)


def test_six_calls_for_three_vertices_is_not_tight():
    assert (bounds.calls(3, 2), most_calls(3, 2).longest) == (6, 5)


def test_the_recurrence_is_fibonaccis():
    found = bounds.fixed_set_recurrence()
    assert found.is_fibonacci
    assert found.first_terms == [counting.fibonacci(n + 2) for n in range(10)]
    assert found.growth.equals(sympy.GoldenRatio)
    assert found.closed_form.subs(bounds.n, 20).expand() == 17711


@pytest.mark.parametrize("degree", range(2, 6))
def test_the_derived_bound_is_the_one_that_the_claims_use(degree):
    assert bounds.calls(2, degree) == (degree + 1) ** 2 // 2 - 1
    assert [bounds.calls(batch, degree) for batch in range(1, 5)] == [
        counting.batch_calls(b, degree) for b in range(1, 5)
    ]


@pytest.mark.parametrize(
    ("left", "right", "sign"),
    [
        ((17, 3), (7, 2), "<"),
        ((6, 3), (3, 2), ">"),
        ((4, 2), (8, 3), "="),
        ((10**40 + 1, 2), (10**20, 1), ">"),
        (("1/2+sqrt(5)/2", 1), (89, 10), ">"),
        (("1/2+sqrt(5)/2", 1), (123, 10), "<"),
    ],
)
def test_roots_are_compared_exactly(left, right, sign):
    assert (
        bounds.compare(*(bounds.Rate(sympy.sympify(base), root) for base, root in (left, right)))[0] == sign
    )


def test_bounds_shows_the_papers_figure_beside_the_proved_one(monkeypatch):
    derived = json.loads(cli("bounds", "--batch", 4, "--json").stdout)
    rows = {(row["batch"], row["degree"]): (row["calls"], row["proved_calls"]) for row in derived["batches"]}
    assert rows == {(2, 2): (3, 3), (3, 2): (6, 5), (2, 3): (7, 7), (3, 3): (17, None), (4, 2): (10, 8)}
    assert "25 < 27" in cli("bounds").stdout
    honest = bounds.call_bound
    monkeypatch.setattr(bounds, "call_bound", lambda batch=bounds.k: honest(batch + 1))
    assert cli("bounds").exit_code == 1
