"""Parity, mean-payoff and discounted games: the reductions, and the judge of the original game."""

import json
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactssg as ssg
from exactssg.interop.formats.infinite import solution_document
from exactssg.solving import infinite_games
from proofs_check.frontends.games.listed import listed_infinite
from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.numbers import NumberArray
from proofs_check.kernel.progress import silent
from tests.support.commands import cli, judge, write
from tests.support.infinite_games import OBJECTIVES, brute_values, random_infinite, secured, strategies
from tests.support.marks import needs_games
from tests.support.paths import ROOT, SHARED
from tests.support.samples import ALGORITHMS

RANDOM, OBJECTIVE = st.randoms(use_true_random=True), st.sampled_from(OBJECTIVES)
PG = 'parity 4;\nstart 0;\n0 2 0 1,2 "a; b";\n1 3 1 0;\n2 1 1 0, 2;\n4 4 0 4,2;\n'
WINNERS = {"0": 1, "1": 1, "2": 1, "4": 0}
COMMUTE = {
    "objective": "mean-payoff",
    "vertices": {
        "a": {"type": "max", "to": ["a", "b"], "reward": {"a": 1}},
        "b": {"type": "random", "to": {"a": "1/3", "b": "2/3"}, "reward": 2},
    },
}


@pytest.mark.parametrize("objective", OBJECTIVES)
@given(RANDOM)
def test_values_and_strategies_are_those_of_brute_force(objective, random):
    game = random_infinite(random, objective)
    solution, expected = ssg.solve_infinite(game), brute_values(game)
    assert list(solution.values.values()) == expected
    assert [secured(game, player, moves) for player, moves in solution.internal.moves.items()] == [
        expected
    ] * 2
    ssg.save(game, "game.json")
    ssg.save(solution, "solution.json")
    assert ssg.certify_infinite(ssg.load_infinite("game.json"), "solution.json")


def is_secured(game, player, values, moves, bias):
    """Return whether the checker accepts one player's side, beside a trivial bound for the other."""
    listed, size = listed_infinite(game.internal), len(game)
    trivial = (
        {"max": 1, "min": 0}[player]
        if game.objective == "parity"
        else {"max": 10**9, "min": -(10**9)}[player]
    )
    sides = NumberArray.of(values), NumberArray.of([trivial] * size)
    biases = NumberArray.of(bias or [0] * size), NumberArray.of([0] * size)
    order = slice(None, None, 1 if player == "max" else -1)
    choices = [listed.move_to(x, moves[x]) if x in moves else 0 for x in range(size)]
    certificate = Certificate(*sides[order], choices, biases=biases[order])
    return next(listed.objective.failures(listed.game, certificate, silent), None) is None


@given(RANDOM, OBJECTIVE)
def test_every_algorithm_runs_on_the_reduced_game(random, objective):
    game = random_infinite(random, objective, most=4)
    reduced, algorithm = ssg.reduce_infinite(game), random.choice(ALGORITHMS)
    assert ssg.is_stopping(reduced)
    if reduced.is_binary or algorithm != "decreasing-fixed-set":
        solution = ssg.solve_infinite(game, algorithm, trace="run.jsonl")
        assert list(solution.values.values()) == brute_values(game)
        assert ssg.audit(reduced, "run.jsonl")


@pytest.mark.parametrize("objective", OBJECTIVES)
@given(RANDOM)
def test_the_kernel_accepts_nothing_that_a_strategy_does_not_secure(objective, random):
    game = random_infinite(random, objective, most=4)
    claimed = ssg.solve_infinite(game).internal
    for player, sign in (("max", 1), ("min", -1)):
        moves = random.choice(strategies(game, player))
        true = secured(game, player, moves)
        pool = [*true, *claimed.values.values(), 0, 1]
        for _ in range(30):
            level = random.choice(pool)
            values = [random.choice([level, level, own, own + sign * Fraction(1, 10**30)]) for own in true]
            bias = [random.choice([own, 0, -5, 5]) for own in claimed.biases.get(player, {}).values()]
            if is_secured(game, player, values, moves, bias):
                assert all(sign * (own - value) >= 0 for own, value in zip(true, values))


@given(RANDOM, OBJECTIVE, st.sampled_from(["max", "min"]))
def test_a_strategy_is_certified_just_if_it_is_optimal(random, objective, player):
    game = random_infinite(random, objective, most=5)
    moves, names = random.choice(strategies(game, player)), game.vertices
    named = {f"{player}_strategy": {names[x]: names[y] for x, y in moves.items()}}
    is_optimal = secured(game, player, moves) == brute_values(game)
    assert bool(ssg.certify_infinite(game, named)) == is_optimal
    whole = solution_document(ssg.solve_infinite(game)) | named
    assert bool(ssg.certify_infinite(game, whole)) == is_optimal or objective == "mean-payoff"
    assert is_optimal or not ssg.certify_infinite(game, whole)


@given(RANDOM, OBJECTIVE)
def test_a_value_off_by_a_hair_is_refuted_unless_tolerated(random, objective):
    game = random_infinite(random, objective)
    solution, vertex = ssg.solve_infinite(game), random.choice(game.vertices)
    values = {**solution.values, vertex: solution.values[vertex] + Fraction(random.choice([1, -1]), 10**40)}
    whole = solution_document(solution) | {"values": values}
    whole.pop("winners", None)
    assert not ssg.certify_infinite(game, whole)
    assert ssg.certify_infinite(game, {"values": values}).vertex == vertex
    assert ssg.certify_infinite(game, whole, tolerance="1e-40")


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_wrong_reduction_is_never_certified(objective, monkeypatch):
    labels = {"priorities": {"a": 2, "b": 1}} if objective == "parity" else {"rewards": {"a": 1}}
    labels |= {"discount": "1/2"} if objective == "discounted" else {}
    game = ssg.InfiniteGame(objective, max={"a": ["a", "b"], "b": ["b"]}, **labels)
    honest = infinite_games.reduction_of
    monkeypatch.setattr(
        infinite_games,
        "reduction_of",
        lambda own: honest(own._replace(graph=own.graph._replace(kinds=["min", "max"]))),
    )
    with pytest.raises(ssg.Undecided):
        ssg.solve_infinite(game, "hoffman-karp")


@needs_games("parity")
def test_public_parity_games():
    expected = json.loads((SHARED / "parity" / "expected.json").read_text())
    assert len(expected) >= 40
    for name, winners in expected.items():
        found = json.loads(cli("solve", SHARED / "parity" / name, "--json").stdout)["winners"]
        assert "".join(map(str, found.values())) == winners, name


def test_pgsolvers_formats_from_game_to_verdict():
    assert json.loads(cli("solve", "-", "--json", stdin=PG).stdout)["winners"] == WINNERS
    assert "Won by player 0 (MAX): 1." in cli("solve", write("g.pg", PG), "-o", "g.sol").stdout
    assert Path("g.sol").read_text() == "paritysol 4;\n0 1;\n1 1 0;\n2 1 2;\n4 0 4;\n"
    assert "Judged: winners, max_strategy, min_strategy." in judge("g.pg", "g.sol").stdout
    for wrong, cause in [
        ("0 1;1 1 0;2 1 0;4 0 4;", "'0' is said to be won by player 1 (MIN), but against MIN's moves"),
        ("0 0 1;1 0;2 1 2;4 0 4;", "see no priority above its 3"),
        ("0 1;1 1 0;2 1 2;4 0 2;", "the move to '2' is worth 0"),
        ("0 1;1 1 0;2 1 2;4 0 0;", "no arc to '0'"),
        ("0 0;1 1;2 1;4 0;", "but it is won by player 1"),
    ]:
        result = cli("certify", "g.pg", write("wrong.sol", wrong))
        assert (result.exit_code, cause in result.stdout) == (1, True), result.stdout
    assert "no move for vertex '2'" in cli("certify", "g.pg", write("gap.sol", "0 1;1 1 0;2 1;4 0 4;")).stderr
    assert "Judged: winners." in cli("certify", "g.pg", write("w.sol", "0 1;1 1;2 1;4 0;")).stdout
    assert "exactssg certify" in judge("g.pg", "w.sol").stderr
    assert "--partial" in cli("certify", "g.pg", write("some.sol", "4 0 4;")).stderr
    assert "winners (1 of 4)" in cli("certify", "g.pg", "some.sol", "--partial").stdout


def test_the_other_commands_take_the_reduced_game():
    game = write("g.pg", PG)
    assert cli("convert", game, "-o", "reduced.json").exit_code == 0
    assert ssg.load("reduced.json") == ssg.reduce_infinite(ssg.load_infinite(game))
    assert "holds" in json.loads(cli("solve", game, "--lemmas", "--trace", "t.jsonl", "--json").stdout)
    for words in (["audit", game, "t.jsonl"], ["lemmas", game], ["compare", game], ["draw", game]):
        assert cli(*words).exit_code == 0
    with pytest.raises(ssg.InputError, match="load_infinite"):
        ssg.load(game)


def test_a_mean_payoff_is_checked_with_nothing_installed_and_needs_its_biases():
    assert "3/2" in cli("solve", write("g.json", json.dumps(COMMUTE)), "-o", "s.json").stdout
    assert "max_bias, min_bias. Not judged: algorithm" in judge("g.json", "s.json").stdout
    solution = json.loads(Path("s.json").read_text())
    higher = write("higher.json", json.dumps(solution | {"values": {"a": 2, "b": 2}}))
    assert judge("g.json", higher).returncode in (1, 2)
    assert cli("certify", "g.json", higher).exit_code == 1
    flat = write(
        "flat.json", json.dumps(solution | {"max_bias": dict.fromkeys(solution["max_bias"], 0) | {"a": 99}})
    )
    assert (judge("g.json", flat).returncode, "bias does not show" in judge("g.json", flat).stderr) == (
        2,
        True,
    )
    assert "Not judged: max_bias, min_bias" in cli("certify", "g.json", flat).stdout
    assert cli("certify", "g.json", flat).exit_code == 0
    del solution["min_bias"]
    assert "Not judged: max_bias" in cli("certify", "g.json", write("s.json", json.dumps(solution))).stdout


def test_stored_files_of_these_versions_open():
    stored = ROOT / "tests" / "stored"
    assert ssg.certify_infinite(
        ssg.load_infinite(stored / "v2" / "game.json"), stored / "v3" / "solution.json"
    )


def changed(vertex=None, **fields):
    a = COMMUTE["vertices"]["a"] | (vertex or {})
    return json.dumps(COMMUTE | {"vertices": COMMUTE["vertices"] | {"a": a}} | fields, indent=1)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("g.pg", PG[:-2], "line 6: it has no ';'"),
        ("g.pg", PG.replace('b"', "b"), "line 3: a quote is not closed"),
        ("g.pg", PG.replace("1 3 1", "1 3 2"), "line 4: the owner is 0 or 1"),
        ("g.pg", PG.replace("1 3 1 0", "1 3 1 3"), "line 4: the successor 3 is not defined"),
        ("g.pg", PG.replace("1 3 1 0", "1 3 1"), "line 4: expected vertex, priority"),
        ("g.pg", PG + "1 0 0 1;", "line 7: vertex 1 was defined on line 4"),
        ("g.pg", PG + "5 0 0 1;", "beyond the header's 4"),
        ("g.pg", "parity 0;", "at least one vertex"),
        ("g.json", changed(objective="mean-pay"), "it is parity, mean-payoff, discounted, not 'mean-pay'"),
        ("g.json", changed(objective="discounted"), '"discount": expected a number'),
        ("g.json", changed(objective="discounted", discount=1), "below 1"),
        ("g.json", changed(discount="1/2"), "has none"),
        ("g.json", changed(objective="parity"), "not 'reward'"),
        ("g.json", changed({"rewrad": 1}), "line 4, vertex 'a': a vertex of a mean-payoff game has"),
        ("g.json", changed({"reward": {"c": 1}}), "no successor"),
        ("g.json", changed({"type": "sink", "to": [], "value": 1}, version=2), "no sinks"),
        ("g.json", changed(version=3), "up to version 2"),
        ("g.json", json.dumps({"version": 2, "vertices": COMMUTE["vertices"]}), 'needs an "objective"'),
    ],
)
def test_bad_games_are_refused_with_their_place(name, text, cause):
    result = cli("solve", write(name, text))
    assert (result.exit_code, result.stderr.startswith(f"error: {name}")) == (2, True)
    assert cause in result.stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--precision", "1e-3"], "exactly"),
        (["--vertex", "z"], "no vertex 'z'"),
        (["-o", "s.sol"], "numbered"),
    ],
)
def test_options_that_do_not_apply_are_refused(words, cause):
    assert cause in cli("solve", write("g.json", changed()), *words).stderr


def test_what_version_1_read_it_still_reads_and_a_doubt_is_a_warning():
    vertices = {"x": {"type": "max", "to": ["w"]}, "w": {"type": "sink", "value": 1}}
    assert len(ssg.load(write("g.json", json.dumps({"objective": "reach w", "vertices": vertices})))) == 2
    with pytest.warns(ssg.InputWarning, match="is ignored"):
        assert len(ssg.load(write("g.json", json.dumps({"objective": "parity", "vertices": vertices})))) == 2
    with pytest.warns(ssg.InputWarning, match='no "objective"'):
        ssg.load(write("g.json", json.dumps({"vertices": COMMUTE["vertices"]})))
    with pytest.warns(ssg.InputWarning, match="cut off"):
        ssg.load_infinite(write("g.pg", "parity 9; 0 0 0 0;"))


@pytest.mark.parametrize("more", [{}, {"values": {"a": 1, "b": 1, "c": 0}, "min_strategy": {}}])
def test_an_incomplete_strategy_is_refuted_only_if_no_completion_is_optimal(more):
    moves = {"a": ["a", "c"], "b": ["b", "c"], "c": ["c"]}
    game = ssg.InfiniteGame("parity", max=moves, priorities={"a": 2, "b": 2, "c": 1})
    assert ssg.certify_infinite(game, {"max_strategy": {"a": "a", "b": "b"}} | more)
    assert not ssg.certify_infinite(game, {"max_strategy": {"b": "c"}} | more)
    with pytest.raises(ssg.InputError, match="no move for vertex 'b'"):
        ssg.certify_infinite(game, {"max_strategy": {"a": "a"}} | more)
