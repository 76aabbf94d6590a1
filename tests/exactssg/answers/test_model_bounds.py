"""Answers on models to a precision, and tolerances judged from bounds."""

import json
import re
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactssg as ssg
from exactssg.core.monitor import reporting_to
from exactssg.interop.peers import examination
from exactssg.solving.bounds import splicing
from exactssg.solving.objectives import reachability
from proofs_check.kernel.local_rule import LocalCheck
from proofs_check.verdicts import screening
from tests.support.commands import cli, write
from tests.support.model_certificates import judged, outcome
from tests.support.paths import ROOT
from tests.support.random_models import random_graph, random_property
from tests.support.sample_models import results

randoms = st.randoms(use_true_random=True)
WALK, TOP = ROOT / "examples" / "haddad-monmege.prism", 'Pmax=? [F "top"]'


def question(random):
    text, players = random_graph(random)
    return write("m.prism", text), random_property(random, text, players)


@given(randoms, st.sampled_from(["1e-3", "1e-9", "1e-40"]))
def test_bounds_hold_the_value_of_the_reduced_game_and_their_certificate_checks(random, precision):
    model, asked = question(random)
    exact = Fraction(results(model, "-pf", asked, "--algorithm", "hoffman-karp")[1][0]["value"])
    answer = ssg.solve_model(model, asked, precision=precision, certificate="c.json")
    assert answer.lower <= exact <= answer.upper <= answer.lower + Fraction(precision)
    assert answer.value == (exact if answer.lower == answer.upper else None)
    assert ssg.solve_model(model, asked).value == exact
    assert judged(json.loads(Path("c.json").read_text()))
    if moves := answer.strategies():
        assert ssg.certify_model(model, moves, asked, tolerance=precision)


@pytest.mark.parametrize(
    "form",
    [
        "1 - {0}",
        "{0} * {0} - {0}",
        "1 / {0}",
        "max({0}, 0.1) + floor(9 * {0})",
        "pow({0}, 2)",
        "{0} > 0.5 ? {0} : 0",
    ],
)
def test_arithmetic_on_a_probability_is_enclosed_too(form):
    exact, answer = (
        ssg.solve_model(WALK, form.format(f"({TOP})"), {"N": 3}, precision=p) for p in (None, "1e-9")
    )
    assert answer.lower <= exact.value <= answer.upper <= answer.lower + Fraction(1, 10**9)
    assert (answer.value is None) != form.startswith("pow")


@pytest.mark.parametrize(
    ("asked", "value", "needs_exact"),
    [
        ('P>0.69 [F "top"]', True, False),
        ('P<0.29 [G !"top"]', False, False),
        ('P>=0.7 [F "top"]', True, True),
        ('P>0.7 [F "top"]', False, True),
        ('P>0.7-1e-30 [F "top"]', True, True),
        ('P>0 [X P>0.7 [F "top"]]', True, True),
        (f"({TOP}) = 0.5", False, False),
        (f"({TOP}) = 0.7", True, True),
    ],
)
def test_a_threshold_is_decided_from_the_bounds_when_they_suffice(asked, value, needs_exact):
    answer = ssg.solve_model(WALK, asked, {"N": 3})
    assert (answer.value, answer.lower) == (value, None)
    assert any(search.bounds.is_spliced for search in answer.internal.solver.searches) == needs_exact


def test_only_what_the_answer_depends_on_is_solved_and_the_rest_on_request(monkeypatch):
    text = """mdp module m x : [0..52];
      [safe] x=0 -> 1/3 : (x'=51) + 2/3 : (x'=52);  [long] x=0 -> (x'=1);
      [] x>0 & x<51 -> 1/7 : (x'=x+1) + 1/11 : (x'=1) + 1-1/7-1/11 : (x'=52); endmodule"""
    answer = ssg.solve_model(write("m.prism", text), "Pmax=? [F x=51]")
    assert answer.value == Fraction(1, 3)
    assert answer.internal.solver.searches[0].bounds.known().sum() == 3
    assert 0 < answer.solution.values["s1"] < Fraction(1, 10**40)
    assert list(answer.strategies().values()) == [{"(x=0)": "[safe]"}]


def test_the_output_has_bounds_and_no_value_unless_they_meet():
    _, (wide, met, truth) = results(
        WALK,
        "-const",
        "N=3",
        "--precision",
        "1e-9",
        "-pf",
        TOP,
        "-pf",
        "Pmax=? [F true]",
        "-pf",
        'P>0 [F "top"]',
    )
    assert (wide["value"], "decimal" in wide, Fraction(wide["lower"]) < 0.7 + 1e-16) == (None, False, True)
    assert (met["value"], met["lower"], met["upper"], truth["value"], truth["lower"]) == (
        "1",
        "1",
        "1",
        True,
        None,
    )
    shown = cli("solve", WALK, "-const", "N=3", "--precision", "1e-3", "-pf", TOP).stdout
    assert "in [0.6999, 0.7001]" in shown
    assert ssg.certify_model(WALK, {"results": [wide]}, TOP, {"N": 3})
    assert ssg.certify_model(WALK, {"lower": "0.7", "upper": "0.7"}, TOP, {"N": 3})
    assert not ssg.certify_model(WALK, {"lower": Fraction(7, 10) + Fraction(1, 10**30)}, TOP, {"N": 3})
    assert not ssg.certify_model(WALK, {"upper": "0.69"}, TOP, {"N": 3})


def test_a_stored_certificate_of_bounds_checks_and_claims_no_more():
    stored = json.loads((ROOT / "tests" / "stored" / "v2" / "model-certificate.json").read_text())
    assert " is in [0.69999" in judged(stored, WALK).reason
    assert outcome(judged(stored | {"result": ["7/10", "7/10"]}, WALK)) == "neither"
    assert outcome(judged(stored | {"result": ["3/5", "3/5"]}, WALK)) == "result"
    threshold = stored | {"property": '<<1>> P>=0.7 [F "top"]', "result": True}
    assert "do not decide" in judged(threshold, WALK).reason
    assert judged(threshold | {"property": '<<1>> P>=0.6 [F "top"]'}, WALK)


def test_progress_shows_the_interval(monkeypatch):
    monkeypatch.setattr(splicing, "sharpen", lambda _: False)
    with reporting_to((heard := []).append):
        ssg.solve_model(WALK, TOP, {"N": 3})
    assert any(status.startswith("in [0.699999999999, 0.700000000001]; ") for status in heard)


@given(randoms)
def test_a_tolerance_gets_the_same_verdict_from_bounds(random):
    (model, asked), tolerance = question(random), Fraction(random.choice(["0", "1e-20", "1e-6", "1/4"]))
    answer = ssg.solve_model(model, asked)
    claim = {player: dict.fromkeys(moves) for player, moves in answer.strategies().items()}
    if claim and "step" not in str(claim) and random.random() < 0.5:
        space = answer.internal.graph
        states = [s for s in range(len(space)) if len(space.choices(s)) > 1]
        claim = Path(
            write("a.txt", "".join(f"{s}={random.randrange(len(space.choices(s)))}\n" for s in states))
        )
    else:
        error = random.choice(
            [0, tolerance, -tolerance / 2, tolerance + Fraction(1, 10 ** random.choice([3, 30]))]
        )
        claim = answer.value + error
    exact = ssg.certify_model(model, claim, asked, tolerance=tolerance)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(examination, "EXACT_UP_TO", 0)
        verdict = ssg.certify_model(model, claim, asked, tolerance=tolerance)
    stated, true = (max(v.error or 0, v.max_loss or 0, v.min_loss or 0) for v in (verdict, exact))
    assert verdict.valid == exact.valid
    assert true <= stated <= tolerance if verdict else tolerance < stated <= true


def test_a_long_vector_is_judged_without_solving_exactly(monkeypatch):
    text = "mdp module m x : [0..20001]; [] x<20000 -> 0.9999 : (x'=x+1) + 0.0001 : (x'=20001); endmodule"
    arguments = write("m.prism", text), "v.txt", "-pf", "Pmax=? [F x=20000]", "--tolerance", "1e-9"
    values = [0.9999 ** (20000 - x) for x in range(20001)] + [0.0]
    monkeypatch.delattr(reachability, "solve_arena")
    write("v.txt", "".join(f"{value!r}\n" for value in values))
    assert re.search("certified: within .* off by at most .*e-1[2-9]", cli("certify", *arguments).stdout)
    values[777] += 1e-8
    write("v.txt", "".join(f"{value!r}\n" for value in values))
    assert re.search(r"refuted: .*\(x=777\) is in \[.*off by at least", cli("certify", *arguments).stdout)
    write("v.txt", "0.5\n" * len(values))
    assert "20,002 states are outside, and the first are listed" in cli("certify", *arguments).stdout


@given(st.integers(0, 200), st.integers(0, 3), st.decimals(0, 2, places=4), st.integers(0, 30))
def test_screening_never_lets_a_wrong_claim_pass_nor_refutes_a_right_one(lower, width, claim, allowed):
    tolerance = Fraction(allowed, 1000)
    found = screening.screen([(0, str(claim))], [lower], [lower + width], 100, tolerance)
    errors = [
        abs(Fraction(claim) - Fraction(x, 10000)) for x in range(100 * lower, 100 * (lower + width) + 1)
    ]
    assert (
        min(errors) > tolerance if found.outside else found.doubtful or max(errors) <= found.rest <= tolerance
    )


@pytest.mark.parametrize(
    "asked", ["P=? [F<=200 x=2]", "R=? [F x=2]", "P=? [(F x=1) & (X x=0)]", "P=? [F P>0.5 [X x=2]]"]
)
def test_our_own_entries_are_accepted_in_columns(asked, monkeypatch):
    monkeypatch.delattr(LocalCheck, "holds_at")
    text = """dtmc module m x : [0..2]; [] x<2 -> 0.7 : (x'=x+1) + 0.3 : (x'=0); endmodule
      rewards true : 1/3; endrewards"""
    assert ssg.solve_model(write("m.prism", text), asked).value > 0
