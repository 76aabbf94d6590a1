import hashlib
import json
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactssg as ssg
from exactssg.algorithms import oracle
from exactssg.api import solving
from exactssg.generators.examples import melekopoglou_condon
from exactssg.generators.families import campaign_game
from exactssg.testing import games
from proofs_check.frontends.games.json_games import read_game
from proofs_check.search import plain_solver
from tests.support.commands import cli
from tests.support.marks import needs_games
from tests.support.paths import SHARED
from tests.support.samples import ALGORITHMS

SHAPES = st.one_of(
    games(),
    games(degree=3),
    games(stopping=True),
    games(max_vertices=0),
    games(min_vertices=0),
    games(random_vertices=0),
    st.integers(0, 10**6).map(lambda index: campaign_game(0, index)),
)


@given(
    SHAPES,
    st.sampled_from(["simplex", "policy"]),
    st.sampled_from(["inherit", "first", "random"]),
    st.integers(1, 4),
)
def test_every_algorithm_agrees_with_brute_force_and_passes_its_audit(game, engine, start, batch):
    expected = ssg.solve(game, "brute-force").values
    for algorithm in ALGORITHMS:
        if game.is_binary or algorithm != "decreasing-fixed-set":
            solution = ssg.solve(
                game, algorithm, best_response=engine, start=start, batch=batch, trace="run.jsonl"
            )
            assert solution.values == expected
            assert ssg.evaluate(game, solution.max_strategy, solution.min_strategy) == expected
            report = ssg.audit(game, "run.jsonl")
            assert report, report.claims


@given(SHAPES)
def test_the_judges_plain_solver_agrees(game):
    ssg.save(game, "game.json")
    assert plain_solver.solve(read_game("game.json")) == list(ssg.solve(game).values.values())


def shared_cases():
    for size in (32, 128):
        for algorithm in ("hoffman-karp", "recursive-pair", "decreasing-fixed-set"):
            yield from ((size, algorithm, engine) for engine in ("simplex", "policy"))
    yield from ((128, algorithm, None) for algorithm in ("recursive-batch", "ludwig", "gimbert-horn"))
    yield from ((512, "decreasing-fixed-set", "simplex"), (1024, "decreasing-fixed-set", "policy"))
    yield from ((size, "auto", None) for size in (32, 128, 512, 1024, 4096))


@needs_games("stopping/expected.json")
@pytest.mark.parametrize(("size", "algorithm", "engine"), list(shared_cases()))
def test_public_games_give_their_published_answers(size, algorithm, engine):
    answers = json.loads((SHARED / "stopping" / "expected.json").read_text())
    paths = list((SHARED / "stopping").glob(f"{size}_*.ssg"))
    assert len(paths) == 6
    for path in paths:
        values = ssg.solve(ssg.load(path), algorithm, best_response=engine).values
        assert values["1"] == Fraction(answers[path.name]["vertex_1"])
        assert (
            hashlib.sha256(" ".join(map(str, values.values())).encode()).hexdigest()
            == answers[path.name]["sha256"]
        )


@pytest.mark.parametrize("algorithm", ALGORITHMS[1:])
def test_no_strategy_is_evaluated_twice(algorithm, monkeypatch):
    seen, original = [], oracle.ExactOracle._evaluate
    monkeypatch.setattr(
        oracle.ExactOracle, "_evaluate", lambda self, sigma: seen.append(sigma) or original(self, sigma)
    )
    solution = ssg.solve(melekopoglou_condon(6), algorithm, start="random")
    assert len(seen) == len(set(seen)) == solution.evaluations


def test_recursion_is_not_limited_by_pythons_stack():
    game = ssg.Game(max={f"x{i}": ["win", "lose"] for i in range(2400)}, sinks={"win": 1, "lose": 0})
    assert ssg.solve(game, "recursive-pair", trace="run.jsonl").evaluations == 1
    assert ssg.audit(game, "run.jsonl").claims["valid-run"].checked == 1201


def test_least_index_switching_is_exponential_on_its_family():
    assert [ssg.solve(melekopoglou_condon(n), "hoffman-karp-least-index").evaluations for n in (3, 5, 8)] == [
        8,
        32,
        256,
    ]


def test_randomised_algorithms_follow_their_seed():
    game = melekopoglou_condon(9)
    for algorithm in ("ludwig", "hoffman-karp-random-subset"):
        counts = [[ssg.solve(game, algorithm, seed=seed).evaluations for seed in range(8)] for _ in range(2)]
        assert counts[0] == counts[1]
        assert len(set(counts[0])) > 1


def test_decreasing_fixed_set_names_an_algorithm_that_fits():
    ssg.save(ssg.random_game(degree=3), "wide.json")
    result = cli("solve", "wide.json", "--algorithm", "decreasing-fixed-set")
    assert result.exit_code == 2
    assert "binary" in result.stderr
    assert "recursive-pair" in result.stderr


def test_brute_force_stops_at_its_limit():
    with pytest.raises(ssg.Undecided, match="brute-force stops"):
        ssg.solve(ssg.random_game(40), "brute-force")


def test_a_wrong_answer_is_never_printed(monkeypatch):
    def off_by_a_hair(*arguments):
        optimum = solve_arena(*arguments)
        optimum.values[0] -= optimum.values[0] / 10**100
        return optimum

    solve_arena = solving.solve_arena
    monkeypatch.setattr(solving, "solve_arena", off_by_a_hair)
    result = cli("solve", "figure-3")
    assert (result.exit_code, result.stdout) == (3, "")
    assert "the judge refused" in result.stderr
