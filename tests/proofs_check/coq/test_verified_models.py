"""The checker that is extracted from Coq, on models: alone, and behind ``certify --verified``."""

import gzip
import json
from collections import Counter
from pathlib import Path

import pytest

import exactssg as ssg
from proofs_check.coq import program
from proofs_check.frontends.prism import arithmetic
from tests.support import coq_forgeries, coq_language
from tests.support.commands import cli, verified, write
from tests.support.coq_language import AGREE, DIFFER, REFUSE
from tests.support.marks import needs_games, needs_proofs
from tests.support.paths import ROOT

pytestmark = needs_proofs
MODEL = """smg player a [go], [stay] endplayer player b [push], [wait] endplayer
module m x : [0..4];
  [go] x=0 -> 1/3 : (x'=1) + 1/3 : (x'=2) + 1/3 : (x'=4);  [stay] x=0 -> true;
  [push] x=1 -> 1/2 : (x'=0) + 1/2 : (x'=3);  [wait] x=1 -> (x'=2);
  [go] x=2 -> 1/4 : (x'=3) + 3/4 : (x'=0);
endmodule
rewards "time" x<3 : 1; endrewards
rewards "fare" [go] true : 2; [push] true : 1/3; endrewards
rewards "debt" [go] true : -1; endrewards"""
REACH = "<<a>> Pmax=? [F x=3]"  # 1/3
FROM_THE_TEXT = "derived every state from the text"


def certificate(asked, name="c.json", model=MODEL, **options):
    answer = ssg.solve_model(write("m.prism", model), asked, certificate=name, **options)
    return answer, json.loads(Path(name).read_text()) if name.endswith(".json") else None


def alone(document):
    return verified("m.prism", write("c.json", json.dumps(document)))


@pytest.mark.parametrize("precision", [None, "1e-6"])
@pytest.mark.parametrize(
    "asked",
    [
        REACH,
        "<<a>> Pmin=? [G x<4]",
        "<<a,b>> Pmax=? [X x=1]",
        "<<b>> Pmin=? [F<=6 x=3]",
        "<<a>> Pmax=? [x<4 U[2,5] x=3]",
        "<<a>> Pmax=? [F>=3 x=3]",
        "<<a>> Pmin=? [x!=2 W x=3]",
        "<<a>> P>0.3 [F x=3]",
        "<<a>> P>0.4 [F x=3]",
        "<<a>> Pmax=? [F <<b>> P>0.3 [F x=4]]",
        '<<a>> R{"time"}min=? [F x>2]',
        '<<a>> R{"time"}max=? [F x>2]',
        '<<a>> R{"time"}max=? [C]',
        '<<a>> R{"fare"}max=? [Fc x=3]',
        '<<a>> R{"fare"}max=? [C<=7]',
        '<<a>> R{"time"}min=? [I=3]',
        '<<a>> R{"fare", disc=0.9}max=? [C]',
        '<<a>> R{"debt", disc=0.9}min=? [C]',
        '<<a>> R{"time"}max=? [S]',
        "<<a>> Smax=? [x=3]",
        f"filter(max, {REACH}, x<3)",
        "filter(exists, <<a>> P>=1 [F x=3], x>1)",
    ],
)
def test_it_proves_our_answer_and_no_other(asked, precision):
    answer, document = certificate(asked, precision=precision)
    ours = ssg.certify_model("m.prism", "c.json")
    theirs = ssg.certify_model("m.prism", "c.json", verified=True)
    assert FROM_THE_TEXT in theirs.reason
    assert (theirs.property, theirs.result, theirs.states_checked) == (asked, ours.result, 5)
    others = [not answer.holds] if answer.holds is not None else [["-99", "-99"], ["99", "99"]]
    assert {alone(document | {"result": other}).returncode for other in others} == {3}


def test_its_verdict_states_the_premises():
    text = "dtmc const N; const bool b; module m x : [0..1]; [] b -> 0.2 : (x'=1) + N/10 : true; endmodule"
    asked = write("p.props", 'label "up" = x=1;\nP=? [X "up"]')
    write("m.prism", text)
    cli("solve", "m.prism", asked, "--const", "N=3,b=true", "--normalize", "--certificate", "c.json")
    said = 'certified: P=? [X "up"] is 2/5, with N=3; b=true; label "up" = x=1; distributions rescaled'
    assert verified("m.prism", "c.json").stdout.startswith(said)


def test_it_reads_stored_certificates():
    for version in ("v1", "v2"):
        stored = ROOT / "tests" / "stored" / version / "model-certificate.json"
        assert verified(ROOT / "examples" / "haddad-monmege.prism", stored).returncode == 0


@pytest.mark.parametrize("name", ["c", "c.json.gz"])
def test_packed_files_are_unpacked_for_it(name):
    certificate('<<a>> R{"fare"}max=? [C<=7]', name, precision="1e-6")
    assert "not covered" in verified("m.prism", name).stderr
    for model in ("m.prism", write("m.prism.gz", gzip.compress(MODEL.encode()))):
        assert "from the model's text" in cli("certify", model, name, "--verified").stdout


@pytest.mark.parametrize(
    ("old", "new", "status", "said"),
    [
        ("1/4 : (x'=3) + 3/4", "1/5 : (x'=3) + 4/5", 3, "state (x=2): its lower bound"),
        ("[wait] x=1 -> (x'=2)", "[wait] x=1 -> (x'=4)", 3, "state (x=1): its lower bound"),
        ("[stay] x=0 -> true", "[stay] x=0 -> (x'=3)", 3, "state (x=0): its upper bound"),
        ("[0..4]", "[0..4] init 2", 3, "state (x=2): its bounds do not give the result"),
        ("[0..4]", "[0..5] init 5", 3, "state (x=5): the model reaches it"),
        ("[0..4]", "[0..3]", 2, "line 3: state (x=0): an update takes a variable out of its range"),
        ("3/4", "2/4", 2, "line 5: state (x=2): the probabilities do not sum to 1"),
        ("[stay] x=0", "[stay] x<2", 2, "state (x=1): it has two owners"),
        ("x=2 ->", "y=2 ->", 2, "line 5: "),
        ("x=2 ->", "x+2 ->", 2, "line 5: a condition is needed"),
        ("x=2 ->", "x=2 - >", 2, "line 5"),
        ("x=2 ->", "x=2 & log(3, 2) > 1 ->", 2, "a logarithm that may be irrational"),
    ],
)
def test_a_changed_model_is_refused_with_the_place(old, new, status, said):
    certificate(REACH)
    done = verified(write("other.prism", MODEL.replace(old, new)), "c.json")
    assert (done.returncode, done.stdout) == (status, "")
    assert said in done.stderr.partition(": other.prism: ")[2], done.stderr


@pytest.mark.parametrize("kind", ["range", "max"])
def test_states_that_the_model_does_not_reach_do_not_count(kind):
    _, document = certificate(f"filter({kind}, {REACH}, x=4)")
    write("m.prism", MODEL.replace("[0..4]", "[0..4] init 3"))
    done = alone(document)
    assert (done.returncode, "the model does not reach it" in done.stderr) == (3, True)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"version": 99}, "version 99"),
        ({"format": "other"}, "its format"),
        ({"wish": 1}, 'unknown field "wish"'),
        ({"variables": ["y"]}, "its variables"),
        ({"constants": {"N": "1"}}, "N is given"),
        ({"result": ["1/0", "1"]}, '"result": "1/0" is not a number'),
        ({"result": True}, "the property is a number"),
        ({"property": "<<c>> Pmax=? [F x=3]"}, '"property": unknown player c'),
        ({"states": []}, "no state"),
        ({"states": [[[0], [[0, "1"]]]]}, '"states", row 1: an entry is'),
    ],
)
def test_a_broken_certificate_is_refused_with_the_place(change, said):
    done = alone(certificate(REACH)[1] | change)
    assert (done.returncode, done.stdout, said in done.stderr) == (2, "", True), done.stderr


@pytest.mark.parametrize(
    ("asked", "feature", "has_games"),
    [
        ("<<a>> Pmax=? [F (x=1 & F x=3)]", "LTL", True),
        (f"1 - ({REACH})", "arithmetic on the result", True),
        (f"filter(sum, {REACH})", "the filter sum", True),
        ("filter(max, <<a>> Pmax=? [F (x=1 & F x=3)])", "LTL", True),
        (f"filter(exists, filter(argmin, {REACH}))", "the filter argmin", True),
        ('<<a>> R{"fare"}max=? [F0 x=3]', "F0", False),
        ('<<a>> R{"debt"}min=? [C]', "a total of negative rewards", False),
    ],
)
def test_what_it_does_not_cover_is_named(asked, feature, has_games):
    done = alone(certificate(asked)[1])
    assert (done.returncode, done.stderr.startswith("not covered: "), feature in done.stderr) == (
        2,
        True,
        True,
    )
    result = cli("certify", "m.prism", "c.json", "--verified")
    assert result.exit_code == (0 if has_games else 2)
    assert f"does not cover {feature}" in result.stdout + result.stderr
    assert ("the games that the judge derived" in result.stdout) == has_games


def test_a_model_without_a_text_is_checked_as_its_games():
    model = ssg.load_model(write("m.prism", MODEL))
    verdict = ssg.certify_model(model, "1/3", REACH, verified=True)
    assert verdict and "the games that the judge derived" in verdict.reason


@pytest.mark.parametrize("asked", [REACH, f"0 + ({REACH})"])
def test_a_false_entry_is_caught_even_if_the_judge_misses_it(asked, monkeypatch):
    document = certificate(asked)[1]
    document["states"][2][1][0][1:3] = "1", "1"
    write("c.json", json.dumps(document))
    assert cli("certify", "m.prism", "c.json", "--verified").exit_code == 1
    monkeypatch.setattr("proofs_check.objectives.reachability.Reachability.failures", lambda *_: ())
    assert cli("certify", "m.prism", "c.json").exit_code == 0
    assert cli("certify", "m.prism", "c.json", "--verified").exit_code == 3


def test_a_fault_in_pythons_reading_of_the_language_is_caught(monkeypatch):
    text = "dtmc module m x : [0..2]; [] x=0 -> (x'=round(x + 1.5)); endmodule"
    with monkeypatch.context() as patched:
        patched.setitem(arithmetic.OPERATIONS, "round", int)
        answer, _ = certificate("P=? [F x=1]", model=text)
        assert answer.value == 1
        assert ssg.certify_model("m.prism", "c.json")
        for arguments in (["c.json"], [1, "P=? [F x=1]"]):
            with pytest.raises(ssg.Undecided, match=r"state \(x=2\): the model reaches it"):
                ssg.certify_model("m.prism", *arguments, verified=True)
        assert coq_language.comparison(Path("m.prism"), {}) == DIFFER
    assert coq_language.comparison(Path("m.prism"), {}) == AGREE


@pytest.mark.parametrize(
    ("answer", "asked", "tolerance", "status"),
    [
        ("1/3", REACH, None, 0),
        ("0.3333", REACH, None, 1),
        ("0.3333", REACH, "1e-4", 0),
        ("0.3333", REACH, "1e-5", 1),
        ("Infinity", '<<a>> R{"time"}max=? [F x>2]', "1e-6", 0),
        ("1e9", '<<a>> R{"time"}max=? [F x>2]', "1e-6", 1),
    ],
)
def test_another_tools_answer_is_compared_with_proved_bounds(answer, asked, tolerance, status):
    options = ["--tolerance", tolerance] if tolerance else []
    result = cli("certify", write("m.prism", MODEL), answer, "--property", asked, "--verified", *options)
    assert (result.exit_code, "from the model's text" in result.stdout) == (status, True)


@pytest.mark.parametrize("script", ["exit 0", "echo certified", """echo '{"valid":true,'; exit 3"""])
def test_a_broken_checker_certifies_no_model(script, monkeypatch):
    certificate(REACH)
    Path(write("checker", f"#!/bin/sh\n{script}\n")).chmod(0o755)
    monkeypatch.setenv(program.VARIABLE, "./checker")
    for arguments in (["c.json"], ["1/3", REACH]):
        with pytest.raises(ssg.Undecided, match="no answer"):
            ssg.certify_model("m.prism", *arguments, verified=True)


def test_the_two_definitions_agree_on_random_models():
    found = Counter(outcome for _, outcome in coq_language.of_random_models(range(250)))
    assert found.keys() <= {AGREE, REFUSE, "a division by zero"}
    assert found[AGREE] > 180 and found[REFUSE] > 20


@needs_games("prism-language")
def test_the_two_definitions_agree_on_the_points_of_the_language():
    found = dict(map(coq_language.of_file, coq_language.models_in("prism-language")))
    assert set(found.values()) == {AGREE, REFUSE}, found


def test_no_altered_certificate_or_model_passes_with_a_false_claim():
    found = coq_forgeries.outcomes(range(80))
    assert found["own: accepted"] > 40 and not found["own: refused"]
    assert [name for name in found if name.endswith(("False, accepted", "None, accepted"))] == []
    assert min(found[f"{part}: False, refused"] for part in ("certificate", "model", "property")) > 5


def test_a_checker_that_accepts_anything_is_found_out(monkeypatch):
    monkeypatch.setattr(program, "verdict_on", lambda *_: {})
    assert coq_forgeries.outcomes(range(4))["certificate: False, accepted"]
