import json

import pytest

import exactssg as ssg
from exactssg.generators.exponential import fixed_set_ladder, friedmann
from exactssg.solving.exact.graph import components
from tests.support.commands import cli


def evaluations(game, algorithm):
    return ssg.solve(game, algorithm, best_response="policy").evaluations


@pytest.mark.parametrize("bits", range(1, 5))
def test_total_switching_takes_friedmanns_published_number_of_steps(bits):
    assert evaluations(friedmann(bits, binary=False), "hoffman-karp") == 9 * 2**bits - 8
    assert friedmann(bits).is_binary
    assert evaluations(friedmann(bits), "hoffman-karp") >= 9 * 2**bits - 8


def test_the_lemmas_hold_on_a_run_of_over_a_thousand_strategies():
    claims = ["paper", "cited"]
    solution, report = ssg.solve_and_audit(friedmann(7), "hoffman-karp", claims, best_response="policy")
    assert (solution.evaluations > 1000, bool(report)) == (True, True)
    assert report.claims["switch-improves"].checked >= solution.evaluations - 1
    assert report.claims["total-switching-bound"].status == "holds"


@pytest.mark.parametrize("levels", [1, 2, 3, 7])
def test_the_ladder_doubles_decreasing_fixed_set(levels):
    game = fixed_set_ladder(levels)
    solution, report = ssg.solve_and_audit(game, "decreasing-fixed-set")
    assert (solution.evaluations, bool(report)) == (3 * 2**levels - 2, True)
    assert (len(game.max_vertices), len(game)) == (3 * levels, 12 * levels + 2)
    assert len(list(components(game.internal.arena.successors))) == len(game)


def test_the_families_go_by_name():
    words = (
        "compare",
        "-a",
        "hoffman-karp",
        "--family",
        "friedmann",
        "--sizes",
        "1-2",
        "--degree",
        3,
        "--json",
    )
    assert [run["evaluations"] for run in json.loads(cli(*words).stdout)["runs"]] == [10, 28]
    cli("generate", "--family", "fixed-set-ladder", "--max", 4, "-o", "ladder.json")
    assert ssg.load("ladder.json") == ssg.example("fixed-set-ladder")


def test_the_fair_family_doubles_the_least_index_rule():
    options = "--family", "melekopoglou-condon-fair", "--sizes", "1-6", "--json"
    runs = json.loads(cli("compare", "-a", "hoffman-karp-least-index", *options).stdout)["runs"]
    assert [run["evaluations"] for run in runs] == [2, 4, 8, 16, 32, 64]
