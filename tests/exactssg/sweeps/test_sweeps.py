import csv
import json
import shutil
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import exactssg as ssg
from tests.support.commands import cli, process, write
from tests.support.paths import ROOT

COINS = """dtmc
const int N;
const double p;
module coins
  x : [0..N+1];
  [] x<N -> p : (x'=x+1) + 1-p : (x'=N+1);
  [] x>=N -> true;
endmodule
"""
ALL = "P=? [F x=N]"


@pytest.fixture(autouse=True)
def coins(isolated):
    write("coins.prism", COINS)
    write("coins.props", f'"all": {ALL}\n"likely": P>0.05 [F x=N]\n')


def test_a_sweep_has_exact_steps_and_goes_to_a_table_csv_and_plot():
    outputs = "-o", "out.csv", "-o", "out.svg", "-o", "out.json"
    result = process("sweep", "coins.prism", "coins.props", "--const", "N=2:2:4,p=0.1:0.1:0.9", *outputs)
    rows = [row for row in csv.DictReader(Path("out.csv").read_text().splitlines()) if row["name"] == "all"]
    assert [(row["N"], row["p"]) for row in rows] == [(n, f"0.{p}") for n in "24" for p in range(1, 10)]
    assert all(
        Fraction(row["value"]) == Fraction(row["p"]) ** int(row["N"]) == Fraction(row["lower"])
        for row in rows
    )
    assert (
        result.returncode == 0
        and "4  0.3  81/10000" in result.stdout
        and "36 results certified" in result.stdout
    )
    assert "likely, N=4" in Path("out.svg").read_text()
    assert len(json.loads(Path("out.json").read_text())["results"]) == 36


def test_it_resumes_what_is_unchanged_even_after_a_crash():
    def resumed(values, question=ALL):
        found = ssg.sweep("coins.prism", question, {"N": values, "p": 0.5}, resume="run.jsonl", jobs=1)
        return found.resumed, [row.value for row in found.rows]

    assert resumed("1:2") == (0, [0.5, 0.25])
    Path("run.jsonl").write_bytes(Path("run.jsonl").read_bytes()[:-30])
    assert resumed(range(1, 4)) == (1, [0.5, 0.25, 0.125])
    assert resumed([3, 2]) == (2, [0.125, 0.25])
    assert resumed([1], "P=? [F x>N]") == (0, [0.5])
    write("coins.prism", COINS.replace("p : (x'=x+1) + 1-p", "p/2 : (x'=x+1) + 1-p/2"))
    assert resumed([2]) == (0, [Fraction(1, 16)])


def test_the_first_stored_sweep_resumes():
    shutil.copy(ROOT / "tests" / "stored" / "v1" / "sweep.jsonl", ".")
    assert ssg.sweep("coins.prism", ALL, {"N": "1:2", "p": 0.5}, resume="sweep.jsonl").resumed == 2


@pytest.mark.parametrize(("old", "new"), [('"1/2", "cert', '"1/3", "cert'), ('"states": 3', '"states": "3"')])
def test_an_edited_point_is_not_shown_as_certified(old, new):
    write("sweep.jsonl", (ROOT / "tests" / "stored" / "v1" / "sweep.jsonl").read_text().replace(old, new))
    result = cli("sweep", "coins.prism", "-pf", ALL, "--const", "N=1:2,p=0.5", "--resume", "sweep.jsonl")
    assert (result.exit_code, "sweep.jsonl: line 2: this point is damaged" in result.stderr) == (2, True)


def test_another_file_is_not_taken_for_a_sweeps():
    result = cli(
        "sweep", "coins.prism", "-pf", ALL, "--const", "N=1,p=1", "--resume", write("notes.txt", "mine")
    )
    assert (result.exit_code, Path("notes.txt").read_text()) == (
        2,
        "mine",
    ) and "notes.txt: line 1" in result.stderr


def coin_model(N, p):
    return ssg.build_model(
        0, lambda x: {"toss": {x + 1: p, -1: 1 - p}} if 0 <= x < N else {}, labels={"all": [N]}
    )


def test_a_function_is_swept_and_resumed_by_its_table():
    question, constants = (
        'const int k; P=? [F<=k "all"]',
        {"k": [1, 2], "N": 2, "p": np.linspace(0.1, 0.3, 3)},
    )
    found = ssg.sweep(coin_model, question, constants, resume="run.jsonl")
    assert [row.value for row in found.rows] == [0, 0, 0, *(Fraction(n * n, 100) for n in (1, 2, 3))]
    assert ssg.sweep(coin_model, question, constants, resume="run.jsonl").resumed == 6
    assert ssg.sweep(lambda N, p: coin_model(N, p / 2), question, constants, resume="run.jsonl").resumed == 0
    assert [row.value for row in ssg.sweep(coin_model(1, 1), question, {"k": "0:1"}).rows] == [0, 1]


def test_a_bad_point_does_not_stop_the_others_and_a_false_threshold_is_a_gate():
    result = cli("sweep", "coins.prism", "-pf", ALL, "--const", "N=1,p=1:2", "-j", 1)
    assert (
        result.exit_code == 2
        and "1 result certified, 1 not answered" in result.stdout
        and "negative" in result.stderr
    )
    assert (
        "undefined constant p" in cli("sweep", "coins.prism", "-pf", ALL, "--const", "N=1:2", "-j", 1).stderr
    )
    result = cli("sweep", "coins.prism", "coins.props", "--const", "N=4:5,p=0.5", "--assert", "-j", 1)
    assert (result.exit_code, result.stderr) == (1, "refuted: P>0.05 [F x=N] is false with N=5, p=1/2\n")


def test_a_time_limit_keeps_the_points_that_finished_out_of_turn():
    walk, question = ROOT / "examples" / "haddad-monmege.prism", 'Pmax=? [F<=10000000000 "top"]'
    with pytest.warns(ssg.InputWarning, match="1 of 3 results are missing: the time limit"):
        found = ssg.sweep(
            walk, question, {"N": [30, 2, 3]}, precision="1e-6", jobs=2, time_limit=5, resume="run.jsonl"
        )
    assert [row.error is None for row in found.rows] == [False, True, True]
    assert len(Path("run.jsonl").read_text().splitlines()) == 3


def test_on_a_cluster():
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, processes=True, dashboard_address=None, host="127.0.0.1") as cluster:
        found = ssg.sweep("coins.prism", ALL, {"N": "1:3", "p": 0.5}, scheduler=cluster.scheduler_address)
    assert [row.value for row in found.rows] == [0.5, 0.25, 0.125]
