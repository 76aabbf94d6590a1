import json
from dataclasses import replace
from fractions import Fraction

import pytest

import exactssg as ssg
from exactssg.algorithms.registry import ALGORITHMS
from exactssg.paper.campaigns.examination import examine_game
from exactssg.paper.campaigns.plan import Plan
from proofs_check.paper.claims import CITED_CLAIMS
from tests.support.commands import cli, write
from tests.support.paths import ROOT

IDS = [claim.id for claim in CITED_CLAIMS]
SURE = ssg.Game(max={x: ["0", "1"] for x in "abcd"}, sinks={"0": 0, "1": 1})


def test_they_hold_in_a_campaign_and_are_exercised():
    report = ssg.check_claims(
        150, "cited", algorithms=["hoffman-karp", "hoffman-karp-least-index", "gimbert-horn"]
    )
    assert [report.claims[name].status for name in IDS] == ["holds"] * 3


def test_both_of_the_bounds_by_denominators_are_attained():
    assert ssg.check_claims(SURE, "cited", algorithms="hoffman-karp-least-index").claims[IDS[2]].closest == (
        4,
        4,
    )
    coins = {"r": ["s", "0"], "s": ["1", "0"]}
    game = ssg.Game(max={"x": ["0", "r"]}, random=coins, sinks={"0": 0, "1": 1})
    assert ssg.solve(game).values["x"] == Fraction(1, 2**2)
    assert ssg.check_claims(game, IDS[1]).claims[IDS[1]].status == "holds"


@pytest.mark.parametrize("claim", IDS)
def test_each_catches_a_solver_that_wanders(claim):
    def wanders(call):
        return [call.visit(sigma) for sigma in call.strategies()][-1].strategy

    plan = Plan(algorithms=("hoffman-karp",))
    assert not examine_game(SURE, plan, [claim])[claim].violations
    ALGORITHMS["hoffman-karp"] = replace(ALGORITHMS["hoffman-karp"], procedure=wanders)
    game = ssg.Game(max={x: ["1", "0"] for x in "abcd"}, sinks={"0": 0, "1": 1})
    assert examine_game(game, plan, [claim])[claim].violations


def test_they_are_checked_only_when_asked_for():
    def claims(*words):
        return list(json.loads(cli(*words, "--json").stdout)["claims"])

    assert claims("lemmas", "figure-3", "--claim", "paper", "--claim", "cited") == [*Plan.claims, *IDS]
    assert not set(IDS) & set(claims("lemmas", "figure-3"))
    assert not set(IDS) & set(
        json.loads((ROOT / "tests/stored/v2/campaign.json").read_text())["plan"]["claims"]
    )
    cli("solve", "figure-3", "-a", "hoffman-karp", "--trace", write("t.jsonl", ""))
    assert claims("audit", "figure-3", "t.jsonl", "--claim", "cited") == IDS


def test_a_users_claim_may_keep_one_of_their_ids():
    ssg.claim(IDS[0])(lambda evidence: [False])
    assert not ssg.check_claims(SURE, IDS[0])
