"""Whatever a solution or a trace holds is judged, or is named as not judged."""

import csv
import json
from pathlib import Path

import pytest
from hypothesis import given

import exactssg as ssg
from exactssg.testing import games
from tests.support.commands import cli, judge, write
from tests.support.samples import COIN, COIN_VALUES

RIGHT = {"values": COIN_VALUES, "max_strategy": {"x": "coin"}}
CHAIN = ssg.example("melekopoglou-condon")


def certify(name, text, *options):
    return cli("certify", write("game.json", COIN), write(name, text), *options)


@pytest.mark.parametrize(
    ("extra", "suggestion"),
    [
        ({"value": {"x": 1}}, '"values"'),
        ({"vaules": {"x": 1}}, '"values"'),
        ({"stateValues": [1, 1, 1]}, '"values"'),
        ({"result": "0.9"}, '"values"'),
        ({"whatever": {"x": "1/2", "coin": "1/2"}}, '"values"'),
        ({"strategy": {"x": "y"}}, '"max_strategy" or "min_strategy"'),
        ({"minStrategy": {"y": "win"}}, '"min_strategy"'),
        ({"whatever": {"x": "y"}}, '"max_strategy"'),
        ({"output": {"policy": {"x": "y"}}}, '"max_strategy"'),
    ],
)
def test_a_key_that_looks_like_a_part_is_an_error_with_a_suggestion(extra, suggestion):
    text = json.dumps(RIGHT | extra)
    result = certify("s.json", text)
    assert result.exit_code == 2
    assert f"s.json: the key '{next(iter(extra))}' looks like" in result.stderr
    assert suggestion in result.stderr
    assert judge("game.json", "s.json").returncode == 2


def test_other_keys_are_named_in_the_text_the_json_and_the_verdict():
    text = json.dumps(RIGHT | {"tool": "mine", "max_iterations": 100})
    line = "Judged: values, max_strategy. Not judged: tool, max_iterations."
    assert line in certify("s.json", text).stdout
    assert line in judge("game.json", "s.json").stdout
    shown = json.loads(certify("s.json", text, "--json").stdout)
    assert (shown["judged"], shown["not_judged"]) == (["values", "max_strategy"], ["tool", "max_iterations"])
    assert ssg.certify(ssg.load("game.json"), "s.json", tolerance="1e-3").not_judged == (
        "tool",
        "max_iterations",
    )


@pytest.mark.parametrize(
    ("table", "status", "shown"),
    [
        ("vertex,value,move\nx,1/4,coin\ny,1/4,x\ncoin,1/4,\n", 0, "values, max_strategy, min_strategy."),
        ("vertex,value,move\nx,1/4,y\ny,1/4,x\ncoin,1/4,\n", 1, "refuted"),
        ("vertex,value,move\nx,1/4,coin\ny,1/4,win\ncoin,1/4,\n", 1, "refuted"),
        ("vertex,move\nx,y\n", 1, "refuted"),
        ("vertex,value,next\nx,1/4,y\ny,1/4,x\ncoin,1/4,\n", 2, 'did you mean "move"'),
        ("vertex,value,value2\nx,1/4,1\ny,1/4,1\ncoin,1/4,1\n", 2, 'did you mean "value"'),
        ("vertex,value,colour\nx,1/4,red\ny,1/4,red\ncoin,1/4,\n", 0, "Not judged: column 'colour'"),
        ("my results\nx,1/4\ny,1/4\ncoin,1/4\n", 0, "Not judged: line 1 (taken for a title)"),
        ("x_0,NaN\ny,1/4\ncoin,1/4\n", 2, "line 1: the game has no vertex 'x_0'"),
        ("x,1\nvertex,value\ny,1/4\ncoin,1/4\n", 2, "line 1: this row looks like data"),
        ("x,1/4,y\ny,1/4\ncoin,1/4\n", 2, "line 1: expected two columns"),
    ],
)
def test_every_row_and_column_of_a_table_is_judged_or_named(table, status, shown):
    result = certify("s.csv", table, "--partial")
    assert (result.exit_code, shown in result.output) == (status, True), result.output


@given(games(degree=3))
def test_a_solution_written_as_csv_is_certified_whole(game):
    ssg.save(ssg.solve(game), "s.csv")
    verdict = ssg.certify(game, "s.csv")
    assert verdict
    assert ("max_strategy" in verdict.judged) == bool(game.max_vertices)


def test_solve_writes_csv_that_a_spreadsheet_will_not_run():
    ssg.save(ssg.Game(max={"=x": ["@win", "a,b"]}, sinks={"@win": "2/3", "a,b": 0}), "game.json")
    assert cli("solve", "game.json", "-o", "s.csv").exit_code == 0
    rows = list(csv.reader(Path("s.csv").read_text().splitlines()))
    assert rows[:2] == [
        ["vertex", "type", "value", "decimal", "move"],
        ["'=x", "max", "2/3", "0.66666666666666667", "'@win"],
    ]
    assert "Not judged: column 'type', column 'decimal'" in cli("certify", "game.json", "s.csv").stdout


def audit(change, *options, algorithm="hoffman-karp-least-index"):
    ssg.solve(CHAIN, algorithm, trace="run.jsonl")
    lines = [json.loads(line) for line in Path("run.jsonl").read_text().splitlines()]
    change(lines)
    write("run.jsonl", "\n".join(map(json.dumps, lines)))
    return cli("audit", "melekopoglou-condon", "run.jsonl", *options)


def skip_to_the_end(lines, keep_first):
    visits = [line for line in lines if line.get("event") == "visit"]
    last = {key: {k: v for visit in visits for k, v in visit[key].items()} for key in ("strategy", "values")}
    lines[2:-2] = [*visits[:keep_first], visits[0] | last]
    lines[-1]["evaluations"] = 1 + keep_first


def test_an_inherited_start_is_the_first_strategy():
    result = audit(lambda lines: skip_to_the_end(lines, 0), "--json")
    assert result.exit_code == 1
    assert "does not start from the first successors" in result.stdout


@pytest.mark.parametrize(
    ("name", "status", "shown"),
    [
        ("hoffman_karp_least_index", 1, "step 1"),
        ("Hoffman–Karp least index", 1, "step 1"),
        ("hofman-karp-least-index", 2, "looks like 'hoffman-karp-least-index'"),
        ("my-own", 0, "the steps of 'my-own'"),
    ],
)
def test_another_name_does_not_hide_wrong_steps(name, status, shown):
    def change(lines):
        skip_to_the_end(lines, 1)
        lines[0] |= {"algorithm": name, "switching": False}

    result = audit(change, "--json")
    assert (result.exit_code, shown in result.output) == (status, True), result.output


def test_what_a_trace_holds_besides_is_named_in_the_text_the_json_and_the_page():
    def change(lines):
        lines[2]["elapsed"] = 0.5

    note = '"elapsed" in visit events'
    assert note in " ".join(audit(change, "--report", "page.html").stdout.split())
    assert note.replace('"', "&quot;") in Path("page.html").read_text()
    assert note in json.loads(audit(change, "--json").stdout)["not_judged"]


@pytest.mark.parametrize(
    ("line", "extra", "message"),
    [
        (2, {"min_strategy": {"x1": "r1"}}, "line 3: the key 'min_strategy'"),
        (0, {"strat": "first"}, '"start"'),
    ],
)
def test_a_key_that_looks_like_part_of_a_trace_is_an_error(line, extra, message):
    result = audit(lambda lines: lines[line].update(extra))
    assert (result.exit_code, message in result.stderr) == (2, True), result.output


@pytest.mark.parametrize("holds", ["(False for _ in [1])", "[False]", "map(bool, [0])", "print"])
def test_an_instance_refuses_what_would_always_be_true(holds):
    source = f"import exactssg\n@exactssg.claim('c')\ndef f(e):\n    yield exactssg.Instance({holds})\n"
    result = cli("lemmas", "--games", 1, "--plugin", write("mine.py", source), "--claim", "c")
    assert (result.exit_code, "mine.py: line 4" in result.stderr) == (2, True), result.stderr
