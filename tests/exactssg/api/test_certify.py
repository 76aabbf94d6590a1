import json
import subprocess
import sys
from fractions import Fraction

import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

import exactssg as ssg
from exactssg.api import certifying
from exactssg.testing import games, strategies
from proofs_check.frontends.games.json_games import read_game
from proofs_check.frontends.games.listed import listed_simple
from proofs_check.verdicts.simple_games import check_values
from tests.support.commands import cli, write
from tests.support.paths import ROOT
from tests.support.samples import COIN, COIN_VALUES, FIGURE_3_SIGMA, LOOP


@pytest.mark.parametrize(
    ("solution", "switch"),
    [({"values": {"x": 1}}, None), ({"values": {"x": "1/2"}, "max_strategy": {"x": "x"}}, "half")],
)
def test_locally_optimal_is_not_enough(solution, switch):
    verdict = ssg.certify(LOOP, solution)
    assert (bool(verdict), verdict.vertex, verdict.condition, verdict.switch) == (
        False,
        "x",
        "not-the-value",
        switch,
    )
    assert "locally optimal, but not the value" in verdict.reason
    assert ssg.certify(LOOP, {"values": {"x": "1/2"}})


@pytest.mark.parametrize("step", [Fraction(1, 10**100), -Fraction(1, 10**100)])
def test_a_true_solution_moved_by_a_hair_is_refused(step):
    game = ssg.example("figure-3")
    values = dict(ssg.solve(game).values)
    for vertex in game:
        assert not ssg.certify(game, {"values": values | {vertex: values[vertex] + step}})


@pytest.mark.parametrize(
    ("solution", "vertex", "condition"),
    [
        ({"values": COIN_VALUES | {"x": 2}}, "x", "range"),
        ({"values": COIN_VALUES | {"x": -1}}, "x", "range"),
        ({"values": dict.fromkeys(COIN_VALUES, 0)}, "win", "sink"),
        ({"values": COIN_VALUES | {"coin": 0}}, "coin", "not-locally-optimal"),
        ({"values": COIN_VALUES | {"y": 0}}, "y", "not-locally-optimal"),
        ({"values": COIN_VALUES | {"x": 1, "y": 1}}, "x", "not-the-value"),
        ({"max_strategy": {"x": "y"}}, "x", "poor-move"),
        ({"max_strategy": {"x": "win"}}, "x", "illegal-move"),
        ({"min_strategy": {"y": "win"}}, "y", "poor-move"),
        ({"values": COIN_VALUES, "min_strategy": {"y": "win"}}, "y", "poor-move"),
        ({"max_strategy": {"x": "coin"}, "min_strategy": {"y": "x"}}, None, None),
        ({"min_strategy": {"y": "x"}}, None, None),
        ({"values": COIN_VALUES}, None, None),
    ],
)
def test_both_commands_give_the_same_verdict_and_one_needs_nothing_installed(
    solution, vertex, condition, tmp_path
):
    paths = tmp_path / write("game.json", COIN), tmp_path / write("solution.json", json.dumps(solution))
    ours = cli("certify", *paths, "--json")
    bare = subprocess.run(
        [sys.executable, "-S", "-E", "-m", "proofs_check", *paths, "--json"], cwd=ROOT, capture_output=True
    )
    verdict = json.loads(ours.stdout)
    assert json.loads(bare.stdout) == verdict
    assert (verdict["valid"], verdict["vertex"], verdict["condition"]) == (
        condition is None,
        vertex,
        condition,
    )
    assert ours.exit_code == bare.returncode == (1 if condition else 0)


@given(games(degree=3), st.data())
def test_no_wrong_vector_is_accepted(game, data):
    """Candidates are mostly solutions of the equations, since others are easy to refuse."""
    truth = dict(ssg.solve(game, "brute-force").values)
    candidate = {x: data.draw(st.sampled_from([truth[x], 0, 1, Fraction(1, 2)])) for x in game}
    for _ in range(data.draw(st.sampled_from([0, 1, 12, 12]))):
        for x in game:
            near = [candidate[y] for y in game.successors(x)]
            kind = game.kind(x)
            candidate[x] = max(near) if kind == "max" else min(near) if kind == "min" else truth[x]
    assert bool(ssg.certify(game, {"values": candidate})) == (candidate == truth)
    ssg.save(game, "game.json")
    assert bool(
        check_values(listed_simple(read_game("game.json")), list(map(Fraction, candidate.values())))
    ) == (candidate == truth)


@given(games(degree=3), st.data(), st.booleans())
def test_a_strategy_is_accepted_iff_optimal_and_the_switch_named_improves(game, data, with_values):
    sigma, truth = data.draw(strategies(game)), ssg.solve(game, "brute-force").values
    verdict = ssg.certify(game, {"max_strategy": sigma, "values": truth if with_values else None})
    assert bool(verdict) == (ssg.evaluate(game, sigma) == truth)
    if not verdict:
        assert verdict.switch in ssg.improvement_sets(game, sigma)[verdict.vertex]


@given(games(degree=3), st.data())
def test_a_min_strategy_is_accepted_iff_max_gains_nothing_from_it(game, data):
    tau = data.draw(strategies(game, "min"))
    assert bool(ssg.certify(game, {"min_strategy": tau})) == (
        ssg.certify(game, {"min_strategy": tau}, tolerance=0).min_loss == 0
    )


def test_a_tolerance_names_the_worst_vertex_and_the_exact_loss():
    game = ssg.example("figure-3")
    floats = {x: round(float(value), 7) for x, value in ssg.solve(game).values.items()}
    assert not ssg.certify(game, {"values": floats})
    assert ssg.certify(game, {"values": floats}, tolerance=1e-6)
    verdict = ssg.certify(game, {"values": floats | {"x2": 0.999, "x5": 0.9999}}, tolerance="1e-6")
    assert (verdict.valid, verdict.vertex, verdict.error, verdict.outside) == (
        False,
        "x2",
        Fraction(1, 1000),
        ("x2", "x5"),
    )
    assert ssg.certify(game, {"values": floats | {"x2": 0.999}}, tolerance="1e-3")
    poor = ssg.certify(game, {"max_strategy": FIGURE_3_SIGMA | {"x3": "x4", "x4": "1"}}, tolerance="1e-6")
    assert (poor.valid, poor.vertex, poor.max_loss) == (False, "x5", Fraction(6, 7))


def test_missing_values_are_an_error_unless_partial():
    game = ssg.example("figure-3")
    with pytest.raises(ssg.InputError, match=r"no value for vertex 'x2'.*--partial"):
        ssg.certify(game, {"values": {"x1": "4/7"}})
    assert ssg.certify(game, {"values": {"x1": "4/7"}}, partial=True)
    assert ssg.certify(game, {"values": {"x1": "1/7"}}, partial=True).condition == "wrong-value"
    for empty in ({}, {"values": {}}):
        with pytest.raises(ssg.InputError, match="at least one"):
            ssg.certify(game, empty, partial=True)


def test_the_solver_that_completes_a_solution_is_not_trusted(monkeypatch):
    monkeypatch.setattr(certifying, "_values_of", lambda game: [fmpq(1, 2)] * 2)
    with pytest.raises(ssg.Undecided, match="refused"):
        ssg.certify(LOOP, {"max_strategy": {"x": "x"}})


def test_values_of_ten_thousand_digits_go_through_files_whole(tmp_path):
    game = ssg.Game(
        random={f"r{i}": {f"r{i + 1}": "1/997", "lose": "996/997"} for i in range(3400)},
        sinks={"r3400": 1, "lose": 0},
    )
    solution = ssg.solve(game)
    assert solution.values["r0"] == Fraction(1, 997**3400)
    ssg.save(solution, "solution.json")
    ssg.save(game, "game.json")
    assert ssg.certify(game, "solution.json")
    shown = cli("solve", "game.json", "--vertex", "r0").stdout
    assert "-o and --json have it whole" in shown
    assert "e-10196" in shown
