"""The two algorithms that work on the random vertices, and the audit of their steps."""

import json
from fractions import Fraction
from itertools import pairwise
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactssg as ssg
from exactssg.generators.examples import haddad_monmege, melekopoglou_condon
from tests.support.commands import cli
from tests.support.hard_games import hard_game
from tests.support.marks import needs_games
from tests.support.paths import ROOT, SHARED
from tests.support.traces import fault_in, records

ITERATION, PIVOTING = "ibsen-jensen-miltersen", "auger-coucheney-strozecki"
GAME = melekopoglou_condon(4)


@given(st.integers(0, 5), st.integers(0, 4), st.integers(0, 7), st.integers(1, 4), st.integers(0, 10**6))
def test_value_iteration_is_exact_on_fair_coins(maxes, mins, coins, sinks, seed):
    game = ssg.random_game(maxes, mins, coins, sinks, max_weight=1, seed=seed)
    solution, report = ssg.solve_and_audit(game, ITERATION)
    assert solution.values == ssg.solve(game, "brute-force").values
    assert (bool(report), report.not_judged) == (True, [])


def test_value_iteration_outlasts_a_walk_that_mixes_slowly():
    assert ssg.solve(haddad_monmege(6, "1/2"), ITERATION).values["up3"] == Fraction(9, 16)


def test_value_iteration_says_that_it_needs_fair_coins():
    result = cli("solve", "figure-1", "-a", ITERATION)
    assert result.exit_code == 2
    assert "needs fair coins, but random vertex 'r1'" in result.stderr
    compared = cli("compare", "figure-1", "figure-3", "-a", ITERATION, "-a", PIVOTING).stdout
    assert "no fair coin" in compared
    assert "All 3 answers" in compared


@given(st.integers(0, 10**6))
def test_each_pivot_raises_the_values_even_where_play_need_not_stop(seed):
    game = hard_game(Random(seed))
    lines = records(PIVOTING, game, seed=seed, start="random")
    assert fault_in(lines, game) is None
    values = [
        {x: Fraction(v) for x, v in line["values"]} for line in lines if line.get("event") == "estimate"
    ]
    for before, after in pairwise(values):
        assert before != after
        assert all(before[x] <= after[x] for x in before)


def test_pivots_follow_the_seed():
    game = ssg.random_game(8, 8, 16, stopping=True, seed=1)
    runs = [json.dumps(records(PIVOTING, game, seed=seed)[1:]) for seed in (0, 0, 1, 2, 3)]
    assert runs[0] == runs[1]
    assert len(set(runs)) > 1


@needs_games("stopping")
@pytest.mark.parametrize("algorithm", [ITERATION, PIVOTING])
def test_public_games(algorithm):
    for path in sorted((SHARED / "stopping").glob("128_*_1.ssg")):
        assert ssg.solve(game := ssg.load(path), algorithm).values == ssg.solve(game).values


def estimates(lines):
    return [number for number, line in enumerate(lines) if line.get("event") == "estimate"]


def test_tampered_value_iteration_is_caught():
    lines = records(ITERATION, GAME)
    assert (lines[0]["version"], fault_in(lines, GAME)) == (2, None)
    second = estimates(lines)[1]
    assert "estimate 2 is not that of round 2" in fault_in(lines[:second] + lines[second + 1 :], GAME)
    assert "does not round" in fault_in(lines[:second] + lines[-3:], GAME)
    switching = records("hoffman-karp", GAME)
    switching[0] |= {"algorithm": ITERATION}
    assert "no strategy but its result" in fault_in([*switching[:2], lines[2], *switching[2:]], GAME)
    unfair = records("hoffman-karp", game := ssg.example("figure-1"))
    unfair[0] |= {"algorithm": ITERATION}
    assert "fair coins" in fault_in([*unfair[:2], lines[2] | {"values": []}, *unfair[2:]], game)


def test_tampered_pivots_are_caught():
    lines = records(PIVOTING, GAME)
    first = estimates(lines)[0]

    def changed(number, values):
        return fault_in([*lines[:number], lines[number] | {"values": values}, *lines[number + 1 :]], GAME)

    order = lines[first]["values"]
    assert "list each random vertex" in changed(first, order[1:])
    assert "does not force" in changed(first, order[::-1])
    assert "values of its game" in changed(first, [*order[:-1], [order[-1][0], "0.999"]])
    assert "order 2 is no pivot" in fault_in([*lines[:first], lines[first], *lines[first:]], GAME)
    assert "must follow a visit" in fault_in([*lines[:2], lines[first], *lines[2:]], GAME)
    switching = records("hoffman-karp-least-index", GAME)
    switching[0] |= {"algorithm": PIVOTING}
    assert "only the strategies of its" in fault_in([*switching[:3], lines[first], *switching[3:]], GAME)
    stopped = [*lines[: first + 1], lines[-2], lines[-1] | {"evaluations": 1 + bool(lines[3]["strategy"])}]
    assert "no constrained stop" in fault_in(stopped, GAME)


def test_a_stored_trace_of_version_2_passes():
    stored = ROOT / "tests" / "stored"
    report = ssg.audit(ssg.load(stored / "v1" / "game.json"), stored / "v2" / "trace.jsonl")
    assert report
    assert report.not_judged[0].startswith("that its pivots")


def test_a_users_solver_and_trace_of_the_same_name_still_work():
    ssg.solver(PIVOTING)(lambda call: ssg.solve(call.game).max_strategy)
    assert ssg.solve(GAME, PIVOTING, trace="run.jsonl").evaluations == 1
    with pytest.warns(ssg.InputWarning, match="does not know"):
        assert f"the steps of {PIVOTING!r}" in ssg.audit(GAME, "run.jsonl").not_judged
