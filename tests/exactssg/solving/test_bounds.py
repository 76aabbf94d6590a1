"""Bounds on games: finding them, splicing exact values in, and judging them."""

import json
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactssg as ssg
from exactssg.api import certifying, solving
from exactssg.core.game import from_rows
from exactssg.generators.examples import haddad_monmege
from exactssg.solving.bounds import splicing
from exactssg.solving.objectives import reachability
from exactssg.views.wording import enclosed
from tests.support.commands import cli, judge
from tests.support.hard_games import examine, hard_game
from tests.support.large_games import SHAPES
from tests.support.paths import ROOT
from tests.support.rules import bounds_of

randoms = st.randoms(use_true_random=True)


@given(randoms, st.booleans())
def test_bounds_hold_the_value_and_a_splice_equals_it(random, sharpens):
    with pytest.MonkeyPatch.context() as patch:
        if not sharpens:
            patch.setattr(splicing, "sharpen", lambda _: False)
        for _ in range(4):
            examine(hard_game(random), random)


@given(randoms, st.sampled_from(["1", "1e-3", "1e-9", "1e-17", "1e-100", "0"]))
def test_an_enclosure_meets_its_precision_and_its_strategies_secure_it(random, precision):
    game = hard_game(random)
    found, values = ssg.enclose(game, precision), ssg.solve(game).values
    secured = ssg.evaluate(game, found.max_strategy)
    for x in game:
        assert (
            found.lower[x]
            <= secured[x]
            <= values[x]
            <= found.upper[x]
            <= found.lower[x] + Fraction(precision)
        )
    assert ssg.certify(game, found).judged == ("max_strategy", "min_strategy", "lower", "upper")
    assert ssg.certify(game, found).reason.startswith("the bounds enclose the value")


@given(randoms)
def test_solving_by_bounds_gives_the_same_values(random):
    game = hard_game(random)
    expected = ssg.solve(game)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(solving, "_BOUNDED_FROM", 0)
        solution = ssg.solve(game)
    assert solution.values == expected.values
    assert ssg.certify(game, solution)


@pytest.mark.parametrize("shape", SHAPES)
def test_simple_values_need_no_exact_solver(shape, monkeypatch):
    game = from_rows(list(SHAPES[shape](3000)))
    monkeypatch.delattr(reachability, "solve_arena")
    assert ssg.certify(game, ssg.solve(game))


def test_where_sweeps_stall_the_answer_is_exact():
    game = haddad_monmege(60)
    assert bounds_of(game).stalled
    found = ssg.enclose(game, "1e-6")
    assert found.lower == found.upper == ssg.solve(game).values


def test_a_fault_in_the_sweeps_or_the_splice_is_never_certified(monkeypatch):
    game, sweep, solve_arena = ssg.example("figure-3"), reachability.sweep, reachability.solve_arena

    def too_bold(flat, roots, decided, lower, upper, *rest):
        found = sweep(flat, roots, decided, lower, upper, *rest)
        upper[found[0]] = lower[found[0]]
        return found

    def off_by_a_hair(*arguments):
        optimum = solve_arena(*arguments)
        return optimum._replace(values=[value - value / 10**30 for value in optimum.values])

    monkeypatch.setattr(splicing, "sharpen", lambda _: False)
    for owner, name, fault in (
        (reachability, "solve_arena", off_by_a_hair),
        (reachability, "sweep", too_bold),
    ):
        monkeypatch.setattr(owner, name, fault)
        with pytest.raises(ssg.Undecided, match="the judge refused"):
            ssg.enclose(game, 0)


@pytest.mark.parametrize("name", ["b.json", "b.csv"])
def test_written_bounds_are_judged(name):
    shown = cli("solve", "figure-3", "--precision", "1e-4", "-o", name).stdout
    assert re.search(r"x1 +max +0.5714 +0.5715 +r3", shown)
    assert "Judged: max_strategy" in cli("certify", "figure-3", name).stdout
    assert cli("certify", "figure-3", name).exit_code == 0


def test_stored_bounds_check_with_nothing_installed():
    stored = ROOT / "tests" / "stored"
    assert judge(stored / "v1" / "game.json", stored / "v2" / "solution.json").returncode == 0


@pytest.mark.parametrize(
    ("claim", "refusal"),
    [
        ({"lower": {"x1": "0.57"}, "upper": {"x1": "0.58"}}, None),
        ({"lower": {"x1": "4/7"}}, None),
        ({"lower": {"x1": "0.58"}}, "is worth 4/7, beyond its lower bound of 29/50"),
        ({"upper": {"x1": "0.57"}}, "is worth 4/7, beyond its upper bound of 57/100"),
        ({"lower": {"x1": "0.5"}, "values": {"x1": "0.5"}}, "is worth 4/7, not 1/2"),
        ({"lower": {"x5": "0.1"}, "max_strategy": "poor"}, None),
        ({"lower": {"x5": "0.2"}, "max_strategy": "poor"}, "is worth 1/7 under MAX's strategy"),
        ({"upper": {"x5": "1"}, "max_strategy": "poor"}, "not locally optimal"),
    ],
)
def test_bounds_from_elsewhere_need_not_prove_themselves(claim, refusal):
    poor = {"x1": "r3", "x2": "x3", "x3": "x4", "x4": "1", "x5": "r2"}
    claim = {part: poor if content == "poor" else content for part, content in claim.items()}
    verdict = ssg.certify(ssg.example("figure-3"), claim, partial=True)
    assert verdict.valid if refusal is None else not verdict.valid and refusal in verdict.reason


@given(randoms)
def test_a_tolerance_gets_the_same_verdict_from_bounds(random):
    game, tolerance = hard_game(random), Fraction(random.choice(["0", "1e-20", "1e-6", "1/4"]))
    errors = [
        0,
        0,
        0,
        tolerance,
        -tolerance,
        tolerance / 2,
        tolerance + Fraction(1, 10 ** random.choice([3, 30])),
    ]
    claim = {
        "values": {
            x: v + random.choice(errors[: random.choice([6, 7])]) for x, v in ssg.solve(game).values.items()
        }
    }
    if random.random() < 0.5:
        claim = {"max_strategy": {x: random.choice(game.successors(x)) for x in game.max_vertices}}
    exact = ssg.certify(game, claim, tolerance=tolerance)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(certifying, "_EXACT_UP_TO", 0)
        verdict = ssg.certify(game, claim, tolerance=tolerance)
    stated, true = (found.error if "values" in claim else found.max_loss for found in (verdict, exact))
    assert verdict.valid == exact.valid
    assert true <= stated <= tolerance if verdict else tolerance < stated <= true


@given(st.fractions(0, 1), st.integers(0, 10**12), st.integers(1, 17))
def test_no_digit_is_printed_that_is_not_proved(value, width, digits):
    lower = Fraction(value * 10**18 // 1, 10**18)
    upper, precision = lower + Fraction(width, 10**18), Fraction(1, 10**digits)
    low, high = map(Fraction, enclosed(lower, upper, precision))
    assert low <= lower <= upper <= high
    assert high - low <= max(precision, upper - lower)


@pytest.mark.parametrize("options", [["-1"], ["soon"], ["1e-3", "--lemmas"], ["1e-3", "-a", "ludwig"]])
def test_a_bad_precision_is_refused(options):
    result = cli("solve", "figure-3", "--precision", *options)
    assert (result.exit_code, "precision" in result.stderr) == (2, True)


STUCK = """import signal, time
from exactssg.solving.bounds import splicing
from exactssg.cli import main
from exactssg.core.monitor import checkpoint

def forever(*_):
    signal.pthread_sigmask(signal.SIG_BLOCK, {blocked})
    while True:
        time.sleep(0.05)
        {step}

splicing.sharpen = forever
main()
"""


@pytest.mark.parametrize("is_deaf", [False, True], ids=["between steps", "inside one long call"])
def test_the_time_limit_gives_the_interval_that_was_proved(is_deaf):
    blocked, step = ("[signal.SIGALRM, signal.SIGTERM]", "pass") if is_deaf else ("[]", "checkpoint()")
    script, model = STUCK.format(blocked=blocked, step=step), ROOT / "examples" / "haddad-monmege.prism"
    options = (
        "-const",
        "N=3",
        "-pf",
        'Pmax=? [F "top"]',
        "--certificate",
        "c.json",
        "--time-limit",
        "4",
        "--json",
    )
    done = subprocess.run(
        [sys.executable, "-c", script, "solve", model, *options], capture_output=True, text=True
    )
    document = json.loads(done.stdout)
    assert (done.returncode, Path("c.json").exists()) == (3, False)
    assert (
        0.7 - 1e-12
        < Fraction(document["lower"])
        < Fraction(7, 10)
        < Fraction(document["upper"])
        < 0.7 + 1e-12
    )
    assert "the answer is proved to be in [0.69999" in done.stderr
