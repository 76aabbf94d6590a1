"""Step bounds, long runs, discounts and negative rewards, from a property to a verdict."""

import json
from fractions import Fraction
from itertools import product
from math import inf
from pathlib import Path
from random import Random

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import exactssg as ssg
from proofs_check.kernel import verify
from proofs_check.objectives.discounted import DiscountedReward
from proofs_check.objectives.long_run import LongRunAverage
from proofs_check.objectives.total_reward import TotalReward
from tests.support.commands import cli, judge, write
from tests.support.forgeries import FAULTS, outcomes
from tests.support.property_oracle import OBJECTIVES, objective_case
from tests.support.reward_games import random_rewards

randoms = st.randoms(use_true_random=True)
# A courier pays 1 for each step, and gets 10 on arriving.
COURIER = """mdp module m x : [0..2];
  [walk] x=0 -> 1/2 : (x'=1) + 1/2 : true;  [ride] x=0 -> (x'=2);  [] x=1 -> (x'=2);  [] x=2 -> true;
endmodule
rewards "pay" x<2 : -1; [ride] true : -5; [] x=1 : 10; endrewards
rewards "cost" x<2 : -7; endrewards
rewards "torn" x=0 : -1; x=2 : 1; endrewards"""
QUEUE = """mdp const int N; module m q : [0..N] init 1;
  [] q>0 & q<N -> 1/2 : (q'=q+1) + 1/2 : (q'=q-1);  [] q>0 & q<N -> true;
endmodule"""


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_answers_are_those_of_brute_force_and_no_false_certificate_passes(objective):
    found = outcomes(objective, range(120))
    assert found["false claim"] > 100
    assert {fault: found[fault] for fault in FAULTS} == dict.fromkeys(FAULTS, 0)


@pytest.mark.parametrize(
    ("objective", "owner", "name", "blind"),
    [
        ("Long-run rewards", LongRunAverage, "failures", ()),
        ("Discounts", DiscountedReward, "failures", ()),
        ("Totals with negative rewards", TotalReward, "_cycle_failures", ()),
        ("Rewards within steps", verify, "rows_outside", ()),
    ],
)
def test_without_its_rule_a_false_certificate_would_pass(objective, owner, name, blind, monkeypatch):
    monkeypatch.setattr(owner, name, lambda *_: iter(blind))
    assert any(outcomes(objective, range(seed, seed + 1))["false claim certified"] for seed in range(400))


@pytest.mark.parametrize(
    ("asked", "value"),
    [
        ('R{"pay"}max=? [F x=2]', 7),
        ('R{"pay"}min=? [C]', -6),
        ('R{"cost"}min=? [F x=2]', -21),
        ('R{"cost"}min=? [Fc x=1]', -14),
        ('R{"cost", disc=0.5}max=? [C]', -7),
        ('R{"cost"}min=? [Cdiscount=1/2]', Fraction(-35, 3)),
        ('R{"cost"}min=? [C<=2 discount=0.5]', Fraction(-21, 2)),
        ('R{"torn", disc=1-1/1000000000}max=? [C]', 10**9 - 2),
        ('R{"torn"}min=? [S]', 1),
        ('R{"torn"}min=? [C]', inf),
        ("LRAmax=? [x<2]", 0),
        ("S>=1 [x=2]", True),
    ],
)
def test_values_by_hand(asked, value):
    assert ssg.solve_model(write("m.prism", COURIER), asked).value == value


def test_a_total_that_swings_is_refused_and_one_that_falls_is_minus_infinity():
    text = "dtmc module m b : bool; [] true -> (b'=!b); endmodule rewards b : 1; !b : -%d; endrewards"
    with pytest.raises(ssg.InputError, match=r"may not be well defined.*1 in state .b=true.*-1 in state"):
        ssg.solve_model(write("m.prism", text % 1), "R=? [C]")
    assert ssg.solve_model("m.prism", "R=? [S]").value == 0
    shown = cli("solve", write("m.prism", text % 2), "-pf", "R=? [C]", "--json", "--certificate", "proof")
    assert json.loads(shown.stdout)["results"][0]["value"] == "-inf"
    assert judge("m.prism", "proof").stdout.startswith("certified: R=? [C] is -inf")
    assert ssg.certify_model("m.prism", -inf, "R=? [C]") and not ssg.certify_model("m.prism", inf, "R=? [C]")


@pytest.mark.parametrize(
    "asked",
    [
        "Pmax=? [F x=1 || F x=2]",
        "filter(values, x)",
        "Tmin=? [F x=2]",
        "Rmax=? [F0 x=2]",
        "R{disc=0.5}max=? [I=2]",
    ],
)
def test_what_we_lack_is_called_unsupported(asked):
    with pytest.raises(ssg.InputError, match="unsupported"):
        ssg.solve_model(write("m.prism", COURIER), asked)


def test_a_long_step_bound_has_an_interval_and_a_small_certificate_but_no_exact_value():
    asked = write("m.prism", QUEUE), "Pmax=? [F<=1000000000 q=N]", {"N": 20}
    answer = ssg.solve_model(*asked, precision="1e-6", certificate="proof")
    assert answer.lower < Fraction(1, 20) <= answer.upper <= answer.lower + Fraction(1, 10**6)
    assert Path("proof").stat().st_size < 1000 and judge("m.prism", "proof").returncode == 0
    assert ssg.certify_model("m.prism", "0.05", *asked[1:], tolerance="1e-6")
    assert not ssg.certify_model("m.prism", "0.051", *asked[1:], tolerance="1e-6")
    with pytest.raises(ssg.Undecided, match="too long; --precision"):
        ssg.solve_model(*asked)


@given(randoms, st.sampled_from(list(OBJECTIVES)), st.sampled_from([None, "1e-6"]))
def test_our_strategies_are_certified(random, objective, precision):
    case = objective_case(random, objective)
    answer = ssg.solve_model(write("m.prism", case.model), case.property, precision=precision)
    assume(moves := answer.strategies())
    assert ssg.certify_model("m.prism", moves, case.property, tolerance=precision)


@given(randoms, st.sampled_from(["S", "Cdiscount=0.9"]))
def test_a_strategy_loses_what_the_model_without_its_other_moves_does(random, path):
    model = random_rewards(random, ("smg", "mdp"), (-2, 1, 5))
    side = random.choice(model.maximizing)
    choosers = [s for s, own in enumerate(model.choices) if len(own) > 1 and model.maximizing[s] == side]
    assume(moves := {s: random.randrange(len(model.choices[s])) for s in choosers})
    held = model._replace(
        choices=[[own[moves[s]]] if s in moves else own for s, own in enumerate(model.choices)]
    )
    listed = f"filter(printall, {model.asking(path)})"
    values = (ssg.solve_model(write("m.prism", own.text), listed).printed.values() for own in (held, model))
    loss = max(abs(a - b) for a, b in zip(*values))
    answer = write("a.txt", "".join(f"{s}={move}\n" for s, move in moves.items()))
    verdict = ssg.certify_model("m.prism", answer, model.asking(path))
    assert (bool(verdict), verdict.max_loss or verdict.min_loss or 0) == (not loss, loss)


@pytest.mark.parametrize(("objective", "name"), list(product(OBJECTIVES, ["c.json", "proof"])))
def test_both_forms_of_a_certificate_keep_all_that_it_needs(objective, name):
    for seed in range(12):
        case = objective_case(Random(seed), objective)
        ssg.solve_model(write("m.prism", case.model), case.property, certificate=name, precision="1e-6")
        assert cli("certify", "m.prism", name).exit_code == 0
