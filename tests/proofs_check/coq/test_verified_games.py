"""The checker that is extracted from Coq, on games, and the build that guards its proofs."""

import json
import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

import exactssg as ssg
from proofs_check.coq import program
from proofs_check.coq.program import MAX, MIN, SINK, Entry, flawed_vertices
from proofs_check.objectives.reachability import Reachability
from tests.support.commands import cli, verified, write
from tests.support.game_certificates import verdicts
from tests.support.hard_games import hard_game
from tests.support.marks import needs_games, needs_proofs
from tests.support.paths import ROOT, SHARED

COQ = ROOT / "proofs_check" / "coq"
LOOP = ssg.Game(max={"x": ["x", "half"]}, min={"y": ["x", "win"]}, sinks={"half": "1/2", "win": 1})
HALF = {"x": "1/2", "y": "1/2"}


@needs_proofs
def test_the_rule_on_rationals_the_rule_on_numpy_and_the_verified_checker_agree():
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
    monkeypatch.setattr(Reachability, "failures", lambda *_: ())
    try:
        assert bool(ssg.certify(LOOP, solution, partial=True, verified=True)) == holds
    except ssg.Undecided:
        assert not holds


@needs_proofs
def test_true_bounds_that_do_not_prove_themselves_are_compared_with_proved_ones(monkeypatch):
    bounds = {"lower": {"x": "1/4", "y": "1/2"}}
    assert "bounds that it was compared with" in ssg.certify(LOOP, bounds, verified=True).reason
    false = {"lower": {"x": "1/4", "y": "3/4"}}
    assert ssg.certify(LOOP, false, verified=True).vertex == "y"
    # A solver that errs gets nothing past it, even if the Python kernel lets it.
    monkeypatch.setattr(Reachability, "failures", lambda *_: ())
    monkeypatch.setattr("exactssg.api.certifying._values_of", lambda game: [1, 1, Fraction(1, 2), 1])
    with pytest.raises(ssg.Undecided, match="refuses the solver's own bounds"):
        ssg.certify(LOOP, false, verified=True)


@needs_proofs
@pytest.mark.parametrize("size", [10, 500])
def test_a_tolerance_is_judged_from_proved_bounds(size):
    steps = {f"r{i}": {f"r{i + 1}": "999/1000", "lose": "1/1000"} for i in range(size)}
    game = ssg.Game(random=steps, sinks={f"r{size}": 1, "lose": 0})
    values = {f"r{i}": 0.999 ** (size - i) for i in range(size)}
    verdict = ssg.certify(game, {"values": values}, tolerance="1e-9", verified=True)
    assert verdict and "the verified checker accepts" in verdict.reason
    values["r3"] += 2e-9
    assert ssg.certify(game, {"values": values}, tolerance="1e-9", verified=True).vertex == "r3"


@needs_proofs
def test_alone_it_accepts_true_solutions_and_no_others():
    for random in map(Random, range(40)):
        ssg.save(game := hard_game(random), "game.json")
        for solution in (ssg.enclose(game, "1e-9"), ssg.solve(game)):
            ssg.save(solution, "s.json")
            assert verified("game.json", "s.json").stdout.startswith("certified: ")
        document = json.loads(Path("s.json").read_text())
        vertex = random.choice(game.vertices)
        document["values"][vertex] = str(solution.values[vertex] + Fraction(random.choice([-1, 1]), 10**500))
        assert verified("game.json", write("s.json", json.dumps(document))).returncode == 3


@needs_proofs
@pytest.mark.parametrize(
    ("solution", "status", "said"),
    [
        ({"values": HALF, "note": 1}, 0, "Judged: values. Not judged: note."),
        ({"values": HALF, "max_strategy": {"x": "half"}, "min_strategy": {"y": "x"}}, 0, "min_strategy."),
        ({"upper": {"x": 1, "y": 1}, "min_strategy": {"y": "win"}}, 0, "Judged: upper"),
        ({"values": {"x": 1, "y": 1}}, 3, "not proved: s.json: vertex"),
        ({"values": HALF, "max_strategy": {"x": "x"}}, 3, "does not meet"),
        ({"values": HALF, "max_strategy": {"x": "win"}}, 3, "no such arc"),
        ({"values": HALF, "min_strategy": {"y": "win"}}, 3, "does not meet"),
        ({"values": HALF, "upper": {"x": 1, "y": "1/3"}}, 3, "does not meet"),
        ({"values": {"x": "1/2"}}, 2, 'no value for vertex "y"'),
        ({"values": HALF | {"z": 1}}, 2, 'no vertex "z"'),
        ({"max_strategy": {"x": "half"}}, 2, "not covered: "),
        ({"values": HALF, "Upper": {"x": 1, "y": "1/3"}}, 3, "does not meet"),
        ({"version": 9, "values": HALF}, 2, "version 9"),
        ({}, 2, "without the values"),
    ],
)
def test_alone_it_judges_each_part_of_a_solution(solution, status, said):
    ssg.save(LOOP, "game.json")
    done = verified("game.json", write("s.json", json.dumps(solution)))
    assert (done.returncode, said in done.stdout + done.stderr) == (status, True), done


@needs_proofs
def test_alone_it_reads_stored_solutions_and_refuses_infinite_games():
    stored = ROOT / "tests" / "stored"
    assert verified(stored / "v1" / "game.json", stored / "v1" / "solution.json").returncode == 0
    cli("convert", "figure-3", "-o", "game.json")
    assert verified("game.json", stored / "v2" / "solution.json").returncode == 0
    assert (
        "mean-payoff games" in verified(stored / "v2" / "game.json", stored / "v3" / "solution.json").stderr
    )
    result = cli("certify", stored / "v2" / "game.json", stored / "v3" / "solution.json", "--verified")
    assert (result.exit_code, "does not cover mean-payoff" in result.stderr) == (2, True)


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
    done = verified("--rows", input=text)
    assert (done.returncode, done.stdout) == (2, "")


@needs_proofs
@needs_games("stopping")
def test_it_checks_a_public_game():
    cli("solve", game := SHARED / "stopping" / "4096_4-4_1.ssg", "-o", "solution.json")
    assert "at every vertex (4,097)" in cli("certify", game, "solution.json", "--verified").stdout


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
    shutil.copy(COQ / "build", "build")
    shutil.copytree(COQ / "program", "program")
    write("program/Planted.v", planted)
    done = subprocess.run(["./build", "checker"], capture_output=True, text=True)
    assert done.returncode == 1
    assert re.fullmatch(f"error: the proofs assume .*{named}\n", done.stderr)
    assert not Path("checker").exists()


def test_the_manual_lists_the_axioms_and_names_only_theorems_that_exist():
    manual = (ROOT / "docs" / "proofs.md").read_text()
    allowed = re.search(r'allowed="([^"]*)"', (COQ / "build").read_text())[1].split()
    assert [axiom for axiom in allowed if f"`{axiom.partition('.')[2]}`" not in manual] == []
    sources = "".join(path.read_text() for path in COQ.rglob("*.v"))
    proved = re.findall(r"Theorem statement_(\d+)\b", sources)
    assert sorted(proved) == sorted(
        re.findall(r"(?m)^\| (\d+) \| `.*\| Proved \|$", (ROOT / "docs" / "paper.md").read_text())
    )
    assert [
        name
        for name in re.findall(r"`(\w+_\w+)`", manual)
        if name not in sources + str(allowed) + program.VARIABLE
    ] == []
    assert not re.search(r"\b(Admitted|admit|Axiom|Parameter|Conjecture|Abort)\b", sources)
