import json
from pathlib import Path

import pytest

import exactssg as ssg
from exactssg.generators.examples import melekopoglou_condon
from exactssg.solving.exact import auto
from tests.support.commands import cli, write
from tests.support.traces import fault_in, records


def test_a_trace_logs_the_call_tree_and_only_changes():
    lines = records("decreasing-fixed-set")
    assert lines[3] == {
        "event": "visit",
        "call": 0,
        "strategy": {"x3": "r3", "x4": "1", "x5": "1"},
        "values": {"x3": "4/7", "x4": "1", "x5": "1"},
    }
    assert lines[4] == {"event": "sets", "call": 0, "S": ["x2", "x3"], "T": ["x2", "x3", "x4", "x5"]}
    assert (lines[5]["parent"], lines[5]["fix"]) == (0, {"x2": "x3", "x3": "x4", "x4": "1", "x5": "1"})
    assert fault_in(lines) is None


@pytest.mark.parametrize(
    ("line", "change", "cause"),
    [
        (
            3,
            {"values": {"x3": "4/7", "x4": "1", "x5": "0.99999999999999999999"}},
            "line 4: these are not the strategy's values",
        ),
        (3, {"strategy": {"x3": "r3", "x4": "1"}}, "not the strategy's values"),
        (3, {"strategy": {"x3": "0"}}, "no move from 'x3' to '0'"),
        (4, {"S": ["x2"]}, "S and T must be logged"),
        (4, {"T": ["x2", "x3"]}, "S and T must be logged"),
        (5, {"fix": {"x2": "x3", "x3": "x4"}}, "must fix"),
        (5, {"fix": {"x2": "r1", "x3": "x4", "x4": "1", "x5": "1"}}, "which is fixed to 'r1'"),
        (5, {"parent": 3}, "expected call 1 with parent 0"),
        (6, {"call": 0}, "not the one under way"),
        (1, {"fix": {"x1": "r3"}}, "fixes nothing"),
        (-2, {"strategy": {"x1": "0"}}, "never visited"),
        (-2, {"strategy": {"x2": "r1", "x3": "r3"}}, "does not return its last"),
        (-1, {"evaluations": 2}, "3 strategies were visited"),
        (0, {"algorithm": "hoffman-karp"}, "makes a recursive call"),
        (0, {"algorithm": "recursive-pair"}, "must be a recursive call"),
    ],
)
def test_a_tampered_trace_is_caught(line, change, cause):
    lines = records("decreasing-fixed-set")
    lines[line] |= change
    assert cause in fault_in(lines)


def test_a_locally_optimal_but_false_value_in_a_trace_is_caught():
    lines = records("hoffman-karp")
    lines[2]["values"] |= {"x3": "1", "x4": "1"}
    assert "locally optimal, but not the value" in fault_in(lines)


@pytest.mark.parametrize(
    ("ran", "options", "header", "cause"),
    [
        ("hoffman-karp-least-index", {}, {"algorithm": "hoffman-karp"}, "not the total switch"),
        ("hoffman-karp", {}, {"algorithm": "hoffman-karp-least-index"}, "does not switch just"),
        ("hoffman-karp", {}, {"algorithm": "brute-force"}, "must test all 32"),
        ("hoffman-karp-least-index", {}, {"algorithm": "gimbert-horn"}, "best random vertices"),
        ("hoffman-karp-least-index", {}, {"algorithm": "decreasing-fixed-set"}, "total switch"),
        ("gimbert-horn", {}, {"algorithm": "hoffman-karp-random-subset"}, "not a switch"),
        ("recursive-batch", {"batch": 4}, {"batch": 3}, "with 3 fixed"),
        ("recursive-pair", {}, {"algorithm": "ludwig"}, "with 1 fixed"),
        ("hoffman-karp", {"start": "random"}, {"start": "first"}, "from the first successors"),
        ("recursive-pair", {"start": "first"}, {"start": "inherit"}, "caller's strategy"),
    ],
)
def test_a_run_cannot_pass_for_another_algorithms(ran, options, header, cause):
    lines = records(ran, **options)
    lines[0] |= header
    assert cause in fault_in(lines)


def test_a_run_that_stops_short_of_the_optimum_is_caught():
    lines = records("hoffman-karp", melekopoglou_condon(4))
    assert "not optimal" in fault_in(
        [*lines[:3], lines[-2], lines[-1] | {"evaluations": 1}], melekopoglou_condon(4)
    )


def test_exit_statuses_of_audit():
    records("decreasing-fixed-set")
    text = Path("run.jsonl").read_text()
    passed = cli("audit", "figure-3", "run.jsonl", "--json")
    assert (passed.exit_code, json.loads(passed.stdout)["claims"]["golden-ratio-bound"]["closest"]) == (
        0,
        [3, 13],
    )
    refuted = cli("audit", "figure-3", write("bad.jsonl", text.replace("2/7", "3/7")), "--json")
    assert (refuted.exit_code, json.loads(refuted.stdout)["claims"]["valid-run"]["violations"]) == (1, 1)
    for game, trace, cause in [
        ("figure-1", text, "another game"),
        ("figure-3", text[: text.rindex("{")], "cut off"),
    ]:
        result = cli("audit", game, write("bad.jsonl", trace))
        assert result.exit_code == 2
        assert cause in result.stderr


def test_the_audit_says_when_it_does_not_know_the_steps():
    lines = records("hoffman-karp")
    lines[0] |= {"algorithm": "mine", "switching": False}
    with pytest.warns(ssg.InputWarning, match="not steps"):
        assert fault_in(lines) is None


def test_auto_logs_its_guess_and_every_repair(monkeypatch):
    game = ssg.random_game(30, 10, 40, stopping=True, seed=1)
    monkeypatch.setattr(auto, "_GUESS_FROM", 0)
    guessed = records("auto", game)
    assert [line.get("event") for line in guessed].count("visit") == 1
    monkeypatch.setattr(auto, "floating_point_hint", lambda arena, _, start, least: arena.first_choices())
    repaired = records("auto", game)
    assert repaired[-1]["evaluations"] == [line.get("event") for line in repaired].count("visit") > 1
    assert fault_in(guessed, game) is fault_in(repaired, game) is None
    repaired.insert(3, repaired[2])
    repaired[-1]["evaluations"] += 1
    assert fault_in(repaired, game)


@pytest.mark.parametrize(
    ("game", "options", "algorithm"),
    [
        ("figure-3", [], "decreasing-fixed-set"),
        ("wide.json", [], "recursive-pair"),
        ("figure-3", ["-a", "ludwig"], "ludwig"),
    ],
)
def test_solve_with_lemmas_checks_what_an_audit_of_its_trace_does(game, options, algorithm):
    ssg.save(ssg.random_game(4, 2, 5, degree=3, seed=1), "wide.json")
    solved = json.loads(cli("solve", game, *options, "--lemmas", "--trace", "run.jsonl", "--json").stdout)
    audited = json.loads(cli("audit", game, "run.jsonl", "--json").stdout)
    assert solved["algorithm"] == algorithm
    assert (solved["claims"], solved["runs"]) == (audited["claims"], audited["runs"])
    assert any(tally["checked"] for tally in solved["claims"].values())


def test_solve_with_lemmas_fails_on_a_false_claim():
    write("mine.py", "import exactssg\n@exactssg.claim('no')\ndef f(e): yield len(e.max_vertices) < 2\n")
    result = cli("solve", "figure-3", "--lemmas", "--plugin", "mine.py")
    assert (result.exit_code, "VIOLATED" in result.stdout) == (1, True)
