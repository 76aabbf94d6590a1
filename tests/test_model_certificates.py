"""The judge holds an answer to the model's text, whatever went wrong on the way."""

import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from conftest import ROOT, cli, write
from hypothesis import given
from hypothesis import strategies as st
from random_models import random_graph, random_property
from test_formats import reshaped
from test_models import LAB, RIVER, TRA, results

import exactssg as ssg
from exactssg.core import processes
from exactssg.models.answers import judging, narrowing, outcomes
from exactssg.models.building import assembly
from exactssg.models.questions import positions
from proofs_check.reading.json_text import parse_object
from proofs_check.verdicts.certificates import judge_certificate

ARRIVES = "<<courier>> Pmax=? [F arrived]"
# Waiting for ever keeps every equation true, whatever x=0 is said to be worth.
IDLE = """mdp
module m
  x : [0..2];
  [wait] x=0 -> true;
  [go] x=0 -> 1/2:(x'=1) + 1/2:(x'=2);
endmodule
"""
LONG = """mdp
module m
  x : [0..20000];
  [] x<20000 -> (x'=x+1);
endmodule
"""


def certificate(text, asked, **constants):
    ssg.solve_model(write("m.prism", text), asked, constants, certificate="c.json")
    return json.loads(Path("c.json").read_text())


def judged(document, model="m.prism"):
    return judge_certificate(model, parse_object(json.dumps(document)))


def alone(*paths):
    command = [sys.executable, "-S", "-E", "-m", "proofs_check", *(Path(path).absolute() for path in paths)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def test_a_certificate_checks_with_nothing_installed_and_says_what_it_assumed():
    props = 'const k; const unused = 1; label "there" = arrived;\n<<1>> P>0.5 [G<=k P>0 [F "there"] | s=4]'
    arguments = write("m.prism", RIVER), "--props", write("m.props", props), "--const", "safe=0.9,k=2"
    _, (result,) = results(*arguments, "--certificate", "c.json.gz")
    assert result["states_checked"] == result["states"] == 8
    done = alone("m.prism", "c.json.gz")
    assert done.returncode == 0
    assert 's=4] is true, with safe=9/10; k=2; const k; label "there" = arrived. Every state' in done.stdout
    refused = alone(write("other.prism", RIVER.replace("safe/2", "safe/3")), "c.json.gz")
    assert (refused.returncode, refused.stdout.split()[:3]) == (1, ["refuted:", "state", "(s=2,weak=true):"])
    assert alone(write("other.prism", IDLE), "c.json.gz").returncode == 2


def test_a_stored_certificate_still_checks():
    stored = json.loads((ROOT / "tests" / "stored" / "v1" / "model-certificate.json").read_text())
    assert " is 7/10, with N=3" in judged(stored, ROOT / "examples" / "haddad-monmege.prism").reason


@pytest.mark.parametrize(
    ("entry", "result", "condition"),
    [
        ([0, "1", "1", 0, 5], "1", "not-the-value"),
        ([0, "1/2", "1/2", 0, 5], "1/2", "not-the-value"),
        ([0, "1/2", "1/2", 1, 0], "1/2", "not-the-value"),
        ([0, "0", "0", 0, 0], "0", "not-locally-optimal"),
        ([0, "1", "1", 1, 5], "1", "wrong-value"),
        ([0, "2", "2", 0, 5], "2", "range"),
        ([0, "1/2", "1/2", -1, 5], "1/2", "illegal-move"),
        ([0, "1/2", "1/2", 1, 5], "1", "result"),
        ([0, "1/3", "2/3", 1, 5], "1/2", "result"),
        (None, "1/2", "missing"),
    ],
)
def test_each_condition_catches_its_fault(entry, result, condition):
    document = certificate(IDLE, "Pmax=? [F x=1]")
    assert judged(document)
    document["states"][0][1], document["result"] = [entry] * bool(entry), [result] * 2
    assert judged(document).condition == condition


def test_a_minimizer_may_idle_and_no_state_may_be_missing_or_extra():
    document = certificate(IDLE, "Pmin=? [F x=1]")
    states = document["states"]
    lie = [[[0], [[0, "1/2", "1/2", 1, 5]]], *states[1:]]
    assert judged(document | {"states": lie, "result": ["1/2"] * 2}).condition == "not-the-value"
    assert judged(document | {"states": states[:-1]}).condition == "missing"
    assert judged(document | {"states": [*states, [[7], []]]}).condition == "unreachable"


@given(st.randoms(use_true_random=True))
def test_true_certificates_pass_and_any_other_value_is_refuted(random):
    text, players = random_graph(random)
    document = certificate(text, random_property(random, text, players))
    assert judged(document).states_checked == len(document["states"])
    entries = [entry for row in document["states"] for entries in row[1:] for entry in entries]
    entry = random.choice([entry for entry in entries if entry[1:3] != ["0", "1"]])
    outside = [
        x for x in map(Fraction, ("0", "1/2", "1")) if not Fraction(entry[1]) <= x <= Fraction(entry[2])
    ]
    entry[1] = entry[2] = str(random.choice(outside))
    assert not judged(document)


@given(st.data())
def test_a_damaged_certificate_is_judged_or_refused_and_never_gives_another_answer(data):
    document = json.loads(data.draw(reshaped(json.dumps(certificate(IDLE, "Pmax=? [F x=1]")))))
    try:
        verdict = judged(document) if isinstance(document, dict) else None
    except ssg.InputError:
        return
    assert not verdict or " is 1/2" in verdict.reason or document["property"] != "Pmax=? [F x=1]"


def plant(monkeypatch, owner, name, change):
    original = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: change(original(*arguments)))


def swap_two_shares(space):
    space.shares[[1, 2]] = space.shares[[2, 1]]
    return space


def set_in(field, index, value):
    def change(space):
        getattr(space, field)[index] = value
        return space

    return change


FAULTS = {
    "a guard": (assembly.Assembly, "_split", lambda found: ({**found[0], 1: 0}, found[1])),
    "a probability": (outcomes, "build", swap_two_shares),
    "a target": (outcomes, "build", set_in("targets", 0, 0)),
    "an owner": (outcomes, "build", set_in("owners", 0, 1)),
    "the initial state": (outcomes, "build", set_in("initial", 0, 1)),
    "the goal": (narrowing, "Objective", lambda found: found._replace(letters=found.letters[::-1])),
    "the step bound": (
        narrowing,
        "Objective",
        lambda found: found._replace(path=found.path._replace(latest=2)),
    ),
    "the coalition": (narrowing, "Objective", lambda found: found._replace(maximizers={0, 1})),
    "the game": (positions, "Flat", lambda found: found._replace(shares=found.shares * 0 + found.shares[0])),
}


@pytest.mark.parametrize("fault", FAULTS.values(), ids=FAULTS)
def test_a_fault_planted_before_the_solver_is_never_certified(fault, monkeypatch):
    arguments = "solve", write("m.prism", RIVER), "--const", "safe=0.9", "-pf", ARRIVES
    assert "2/3" in cli(*arguments).stdout
    plant(monkeypatch, *fault)
    result = cli(*arguments, "--certificate", "c.json")
    assert (result.exit_code, result.stdout, Path("c.json").exists()) == (3, "", False)
    assert "the judge refused" in result.stderr


def test_the_reduction_of_an_export_is_checked_too(monkeypatch):
    write("m.lab", LAB)
    plant(monkeypatch, *FAULTS["the coalition"])
    with pytest.raises(ssg.Undecided, match="the judge refused"):
        ssg.solve_model(write("m.tra", TRA), '<<1>> Pmax=? [F "goal"]')
    assert "for an export" in cli("solve", "m.tra", "-pf", "true", "--certificate", "c.json").stderr


@pytest.mark.parametrize("start_method", ["fork", "spawn"])
def test_a_sample_says_that_it_is_one_and_checking_all_finds_what_it_missed(start_method, monkeypatch):
    monkeypatch.setattr(processes, "START_METHOD", start_method)
    arguments = write("m.prism", LONG), "-pf", "Pmax=? [F x=20000]"
    assert "1,000 checked against the model's text" in cli("solve", *arguments).stdout
    assert results(*arguments, "--check-model", "all")[1][0]["states_checked"] == 20001
    plant(monkeypatch, outcomes, "build", set_in("targets", 12344, 12346))
    assert results(*arguments)[1][0]["states_checked"] == judging.SAMPLE_SIZE
    assert "state (x=12344): it was not built" in cli("solve", *arguments, "--check-model", "all").stderr


def test_a_sample_finds_a_fault_that_many_states_share(monkeypatch):
    plant(monkeypatch, outcomes, "build", set_in("targets", slice(5000, 5400), 20000))
    with pytest.raises(ssg.Undecided, match="not built as the model says"):
        ssg.solve_model(write("m.prism", LONG), "Pmax=? [F x=20000]")
