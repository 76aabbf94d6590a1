"""The checker that is extracted from Coq, and the build that guards its proofs."""

import json
import os
import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
from conftest import ROOT, SHARED, cli, needs_games, write

import exactssg as ssg
from benchmarks.hard_games import hard_game
from benchmarks.verified import verdicts
from proofs_check.coq import program
from proofs_check.coq.program import MAX, MIN, SINK, flawed_vertices
from proofs_check.rules.reachability import Entry
from proofs_check.verdicts import solutions as judging

COQ = ROOT / "proofs_check" / "coq"
needs_proofs = pytest.mark.skipif(
    not (program.IN_A_CLONE.exists() or os.environ.get("CI")), reason="run 'make proofs' first"
)
LOOP = ssg.Game(max={"x": ["x", "half"]}, min={"y": ["x", "win"]}, sinks={"half": "1/2", "win": 1})
HALF = {"x": "1/2", "y": "1/2"}
MODEL = """smg player a [go], [stay] endplayer player b [push], [wait] endplayer
module m x : [0..4];
  [go] x=0 -> 1/3 : (x'=1) + 1/3 : (x'=2) + 1/3 : (x'=4);  [stay] x=0 -> true;
  [push] x=1 -> 1/2 : (x'=0) + 1/2 : (x'=3);  [wait] x=1 -> (x'=2);
  [go] x=2 -> 1/4 : (x'=3) + 3/4 : (x'=0);
endmodule
rewards true : 1; endrewards"""


@needs_proofs
def test_the_kernel_the_twin_and_the_verified_checker_agree():
    found = verdicts(range(150))
    assert found.keys() == {(True, True, True), (False, False, False)}
    assert min(found.values()) > 500


@needs_proofs
def test_it_accepts_true_solutions_of_hard_games_and_no_others():
    for random in map(Random, range(60)):
        solution = ssg.solve(game := hard_game(random))
        assert "verified checker accepts" in ssg.certify(game, solution, verified=True).reason
        assert ssg.certify(game, ssg.enclose(game, "1e-9"), verified=True)
        values = dict(solution.values)
        values[random.choice(game.vertices)] += Fraction(random.choice([-1, 1]), 10**500)
        assert not ssg.certify(game, {"values": values}, verified=True)


@needs_proofs
@pytest.mark.parametrize(
    ("solution", "holds"),
    [
        ({"values": HALF}, True),
        ({"values": {"x": "1/2"}}, True),
        ({"values": {"x": 1}}, False),
        ({"values": {"x": 1, "y": 1}}, False),
        ({"max_strategy": {"x": "half"}}, True),
        ({"max_strategy": {"x": "x"}}, False),
        ({"max_strategy": {"x": "win"}}, False),
        ({"values": HALF, "min_strategy": {"y": "win"}}, False),
        ({"upper": {"x": 1, "y": 1}, "min_strategy": {"y": "win"}}, True),
        ({"upper": {"x": 1, "y": 1}, "max_strategy": {"x": "x"}}, False),
        ({"upper": {"x": 1, "y": "1/3"}, "values": HALF}, False),
        ({"upper": {"x": 1, "y": 1}, "values": {"x": 1, "y": 1}}, False),
    ],
)
def test_each_part_of_a_solution_goes_before_it(solution, holds, monkeypatch):
    verdict = ssg.certify(LOOP, solution, partial=True, verified=True)
    assert (bool(verdict), set(verdict.judged)) == (holds, solution.keys())
    # Were the Python kernel to accept anything, nothing false would be certified.
    for name in ("check", "check_bounds"):
        monkeypatch.setattr(judging, name, lambda *_: ssg.Verdict(True, ""))
    try:
        assert bool(ssg.certify(LOOP, solution, partial=True, verified=True)) == holds
    except ssg.Undecided:
        assert not holds


@needs_proofs
def test_true_bounds_that_do_not_prove_themselves_are_undecided():
    bounds = {"lower": {"x": "1/4", "y": "1/2"}}
    assert ssg.certify(LOOP, bounds)
    with pytest.raises(ssg.Undecided, match="fails at vertex 'y'"):
        ssg.certify(LOOP, bounds, verified=True)


@needs_proofs
def test_it_refuses_what_is_no_game():
    loose, half = Entry(0, 1, 0, 0), Fraction(1, 2)
    rows = [(MIN, [[(1, 0)]]), (MIN, [[(half, 0)]]), (MAX, [[(2, 0), (-1, 0)]]), (MAX, []), (SINK, 2)]
    assert flawed_vertices([[(loose, *row)] for row in rows]) == [None, 0, 0, 0, 0]
    with pytest.raises(program.Unverified, match="no vertex"):
        flawed_vertices([[(loose, MAX, [[(1, 1)]])]])


@needs_proofs
@pytest.mark.parametrize(
    "text", ["1 1", "1 1 0 0 ", "1 1 1 1 0 0 0 0 7 ", "1 1 1 1 0 5 0 0 0 0 ", "-1 ", "x "]
)
def test_the_driver_answers_nothing_to_broken_input(text):
    done = subprocess.run([program.path()], input=text, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")


@needs_proofs
@needs_games("stopping")
def test_it_checks_a_public_game():
    cli("solve", game := SHARED / "stopping" / "4096_4-4_1.ssg", "-o", "solution.json")
    assert "at every vertex (4,097)" in cli("certify", game, "solution.json", "--verified").stdout


@needs_proofs
@pytest.mark.parametrize("options", [(), ("--precision", "1e-6")])
@pytest.mark.parametrize(
    "path",
    [
        "F x=3",
        "G x<4",
        "X x=1",
        "F<=6 x=3",
        "x<4 U[2,5] x=3",
        "F>=3 x=3",
        "F (x=1 & F x=3)",
        "F <<b>> P>0.3 [F x=4]",
    ],
)
def test_it_checks_a_models_certificate(path, options):
    asked = f"<<a>> Pmax=? [{path}]"
    assert (
        cli(
            "solve", write("m.prism", MODEL), "--property", asked, "--certificate", "c.json", *options
        ).exit_code
        == 0
    )
    assert "verified checker accepts" in cli("certify", "m.prism", "c.json", "--verified").stdout
    assert cli("certify", "m.prism", "c.json").stdout.startswith(f"certified: {asked}")


@needs_proofs
def test_a_models_false_entry_is_caught_even_if_the_judge_misses_it(monkeypatch):
    cli("solve", write("m.prism", MODEL), "--property", "<<a>> Pmax=? [F x=3]", "--certificate", "c.json")
    certificate = json.loads(Path("c.json").read_text())
    certificate["states"][2][1][0][1:3] = "1", "1"
    write("c.json", json.dumps(certificate))
    assert cli("certify", "m.prism", "c.json", "--verified").exit_code == 1
    monkeypatch.setattr("proofs_check.rules.reachability.flaw", lambda *_: None)
    assert cli("certify", "m.prism", "c.json").exit_code == 0
    assert cli("certify", "m.prism", "c.json", "--verified").exit_code == 3


@needs_proofs
def test_what_it_does_not_cover_is_refused_by_name():
    cli("solve", write("m.prism", MODEL), "--property", "<<a>> Rmax=? [C<=2]", "--certificate", "c.json")
    cli("solve", "figure-3", "-o", "s.json")
    for arguments, cause in (
        (("m.prism", "c.json"), "does not cover rewards"),
        (("m.prism", "c.json", "--const", "N=1"), "takes no option"),
        (("m.prism", "s.json"), "no model certificate"),
        (("m.prism", "0.5", "--property", "<<a>> Pmax=? [F x=3]"), "no property"),
        (("figure-3", "s.json", "--tolerance", "0.1"), "no tolerance"),
        ((ROOT / "examples" / "small.pg", "s.json"), "does not cover parity"),
    ):
        result = cli("certify", *arguments, "--verified")
        assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr


def test_without_it_the_command_says_how_to_build_it(monkeypatch):
    monkeypatch.setattr(program, "IN_A_CLONE", Path("absent"))
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv(program.VARIABLE, raising=False)
    cli("solve", "figure-3", "-o", "s.json")
    result = cli("certify", "figure-3", "s.json", "--verified")
    assert (result.exit_code, "'make proofs'" in result.stderr) == (2, True)


@pytest.mark.parametrize("script", ["exit 0", "echo holds; exit 1", "echo holds; echo holds", "echo yes"])
def test_a_broken_checker_certifies_nothing(script, monkeypatch):
    Path(write("checker", f"#!/bin/sh\n{script}\n")).chmod(0o755)
    monkeypatch.setenv(program.VARIABLE, "./checker")
    with pytest.raises(ssg.Undecided, match="no answer"):
        ssg.certify(LOOP, {"values": HALF}, verified=True)


@needs_proofs
@pytest.mark.parametrize(
    ("planted", "named"),
    [
        ("Lemma gap : False. Admitted.", "Planted.gap"),
        ("Axiom wish : False.\nTheorem all : False. exact wish. Qed.", "Planted.wish"),
        (
            "Unset Guard Checking. Fixpoint spin (n : nat) : False := spin n.\n"
            "Lemma all : False. exact (spin 0). Qed.",
            "Planted.spin",
        ),
    ],
)
def test_the_build_refuses_what_is_assumed(planted, named):
    for name in ("build", "driver.ml"):
        shutil.copy(COQ / name, name)
    write("Planted.v", planted)
    done = subprocess.run(["./build", "checker"], capture_output=True, text=True)
    assert done.returncode == 1
    assert re.fullmatch(f"error: the proofs assume .*{named}\n", done.stderr)
    assert not Path("checker").exists()


def test_the_manual_lists_the_axioms_and_names_only_theorems_that_exist():
    manual = (ROOT / "docs" / "proofs.md").read_text()
    allowed = re.search(r'allowed="([^"]*)"', (COQ / "build").read_text())[1].split()
    assert [axiom for axiom in allowed if f"`{axiom.partition('.')[2]}`" not in manual] == []
    sources = "".join(path.read_text() for path in COQ.glob("*.v"))
    proved = re.findall(r"Theorem statement_(\d+)", sources)
    assert sorted(proved) == sorted(
        re.findall(r"(?m)^\| (\d+) \| `.*\| Proved \|$", (ROOT / "docs" / "paper.md").read_text())
    )
    assert [
        name
        for name in re.findall(r"`(\w+_\w+)`", manual)
        if name not in sources + str(allowed) + program.VARIABLE
    ] == []
    assert not re.search(r"\b(Admitted|admit|Axiom|Parameter|Conjecture|Abort)\b", sources)
