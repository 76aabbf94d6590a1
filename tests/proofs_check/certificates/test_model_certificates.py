"""The judge holds an answer to the model's text, whatever went wrong on the way."""

import gzip
import json
import subprocess
import sys
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactssg as ssg
from proofs_check.certificates.either_form import certificate_in
from proofs_check.reading.text import read_bytes
from proofs_check.verdicts.certificates import judge_certificate
from tests.support.commands import cli, write
from tests.support.damaged_files import reshaped
from tests.support.model_certificates import certificate, judged, outcome
from tests.support.paths import ROOT
from tests.support.random_models import random_graph, random_property
from tests.support.sample_models import LAB, RIVER, TRA, results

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


def alone(*paths):
    command = [
        sys.executable,
        "-S",
        "-E",
        "-m",
        "proofs_check",
        *(x if x == "--json" else Path(x).absolute() for x in paths),
    ]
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
        ([0, "1/2", "1/2", 0, 5], "1/2", "neither"),
        ([0, "1/2", "1/2", 1, 0], "1/2", "neither"),
        ([0, "0", "0", 0, 0], "0", "not-locally-optimal"),
        ([0, "1", "1", 1, 5], "1", "not-the-value"),
        ([0, "2", "2", 0, 5], "2", "not-the-value"),
        ([0, "1/2", "1/2", -1, 5], "1/2", "neither"),
        ([0, "1/2", "1/2", 1, 5], "1", "result"),
        ([0, "1/3", "2/3", 1, 5], "1/2", "neither"),
        (None, "1/2", "neither"),
    ],
)
def test_each_condition_catches_its_fault(entry, result, condition):
    document = certificate(IDLE, "Pmax=? [F x=1]")
    assert judged(document)
    document["states"][0][1], document["result"] = [entry] * bool(entry), [result] * 2
    assert outcome(judged(document)) == condition


def test_a_minimizer_may_idle_and_no_state_may_be_missing_or_extra():
    document = certificate(IDLE, "Pmin=? [F x=1]")
    states = document["states"]
    lie = [[[0], [[0, "1/2", "1/2", 1, 5]]], *states[1:]]
    assert judged(document | {"states": lie, "result": ["1/2"] * 2}).condition == "not-the-value"
    assert judged(document | {"states": states[:-1]}).reason.endswith(
        "the model reaches it, but it is not listed"
    )
    assert judged(document | {"states": [*states, [[7], []]]}).reason.endswith("the model does not reach it")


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


ONE = [[0, "1", "1", 0, 0]]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"definitions": ["p=0.9"]}, "is not one definition"),
        ({"definitions": ["const k; const j"]}, "is not one definition"),
        ({"definitions": ["const k = 1", "const k = 2"]}, "k is defined twice"),
        ({"definitions": ["const k = 1", "const j = 2"]}, "does not use j"),
        ({"definitions": ["const k = 1", "const double p"], "constants": {"p": "0.9"}}, "does not use p"),
        ({"constants": {"p": "0.9"}}, "p is defined already"),
        ({"constants": {"k": 1}}, "k is defined already"),
        ({"definitions": ["const k"], "constants": {"k": True}}, "k is declared int"),
        (
            {
                "definitions": ["const k", "const double p"],
                "constants": {"k": 1, "p": "0.9"},
                "property": "Pmax=? [F x=k & p>0]",
            },
            "p is defined",
        ),
        ({"normalize": True}, "sums to 1 as it is"),
        ({"rationalize": True}, "it is for exports, such as .tra and .umb"),
        ({"result": True}, "the property is a number"),
        ({"result": [True, True]}, "expected a number"),
        ({"property": "Pmax>0.9 [F x=k]", "result": [0, 0]}, "the property is true or false"),
        ({"states": [[[False], ONE], [[True], ONE]]}, "names and types are not those of this model"),
        ({"states": [[[0], ONE], [[True], ONE]]}, "true or false in one state"),
        ({"states": [[[0], [[0, True, True, 0, 0]]]]}, "expected a number"),
        ({"states": [[[0], [[0, "1", "1", False, 0]]]]}, "expected an integer"),
        ({"states": [[[0], [[0, "1", "1", 0, 0, 0]]]]}, "a level just for a reward"),
        ({"states": [[[0], [[1, "1", "1", 0, 0]]]]}, "no position at step 1"),
        ({"states": [[[0], [[0, "0", "inf", 0, 0]]]]}, "only a reward can be inf"),
        ({"states": [[[0], ONE, ONE]]}, "entries for 2 operators"),
        ({"remark": "p is 0.9"}, "unknown field"),
    ],
)
@pytest.mark.filterwarnings("ignore::exactssg.InputWarning")
def test_nothing_in_a_certificate_is_accepted_and_ignored(change, message):
    document = certificate(IDLE + "const double p = 0.1;", "const k = 1; Pmax=? [F x=k]")
    with pytest.raises(ssg.InputError, match=message):
        judged(document | change)


@pytest.mark.filterwarnings("ignore::exactssg.InputWarning")
def test_a_verdict_states_just_the_premises_that_were_used():
    document = certificate(
        IDLE + "const double p = 0.1;", "const k; const double p = 0.9; Pmax=? [F x=k & p<0.5]", k=1
    )
    assert document["definitions"] == ["const k"]
    # A release listed the definition that gave way, and a comment may say anything.
    document |= {"definitions": ["const k // and p=0.9", "const double p = 0.9"]}
    result = cli("certify", "m.prism", write("c.json", json.dumps(document)), "--json")
    verdict = json.loads(result.stdout)
    assert verdict == json.loads(alone("m.prism", "c.json", "--json").stdout) and "0.9" not in result.stdout
    stated = [verdict[field] for field in ("property", "constants", "definitions", "result", "not_judged")]
    left = ["the definition of p, since the model's counts"]
    assert stated == ["Pmax=? [F x=k & p<0.5]", {"k": "1"}, ["const k"], ["1/2", "1/2"], left]


@pytest.mark.parametrize(
    ("result", "status", "said"), [("3", 2, "The result itself is right"), ("0", 1, "its result is false")]
)
def test_a_certificate_that_proves_nothing_is_refuted_only_if_its_result_is_false(result, status, said):
    text = """mdp module m x : bool; [idle] true -> true; [go] !x -> (x'=true); endmodule
      rewards [go] true : 3; endrewards"""
    document = certificate(text, "Rmin=? [F x]")
    document["states"][0][1], document["result"] = [[0, result, result, 0, 0, 0]], [result] * 2
    done = cli("certify", "m.prism", write("c.json", json.dumps(document)))
    assert (done.exit_code, said in done.output, alone("m.prism", "c.json").returncode) == (status, True, 2)


@pytest.mark.parametrize("name", ["proof.json", "proof"])
def test_an_export_is_its_own_text(name):
    write("m.lab", LAB), write("m.tra", TRA)
    answer = ssg.solve_model("m.tra", '<<1>> Pmax=? [F "goal"]', certificate=name)
    assert ssg.certify_model("m.tra", name).result == (str(answer.value),) * 2
    assert alone("m.tra", name).returncode == 0
    write(
        "m.tra", TRA.replace("0.25", "0.5").replace("0.75", "0.5").replace("1/4", "1/2").replace("3/4", "1/2")
    )
    assert not ssg.certify_model("m.tra", name)
    assert alone("m.tra", name).returncode == 1
    write("m.tra", "4 5\n0 2 0.3333333333\n0 3 0.6666666667\n1 1 1\n2 2 1\n3 3 1\n")
    ssg.solve_model("m.tra", 'P=? [F "goal"]', rationalize=True, certificate=name)
    assert "is 1/3, with decimals read as simpler fractions" in alone("m.tra", name).stdout


EVERY_FORM = (
    "Rmax=? [F0 x=1] + Rmax=? [Fc x=1] + min(1, Rmin=? [F x=2]) + Pmax=? [X X x=2] + Pmin=? [F<=2 x=1]"
)
GREED = ROOT / "examples" / "greed.prism"


def test_the_compact_form_holds_what_the_json_does_and_needs_nothing_installed():
    for name in ("c.json", "c.gz", "c"):
        ssg.solve_model(GREED, EVERY_FORM, certificate=name)
    assert Path("c").read_bytes() == Path("c.gz").read_bytes()
    assert ssg.certify_model(GREED, "c") == ssg.certify_model(GREED, "c.json")
    assert "Every state was derived" in alone(GREED, "c").stdout == alone(GREED, "c.json").stdout


def test_stored_certificates_of_each_later_form_still_check():
    stored = ROOT / "tests" / "stored"
    assert ssg.certify_model(GREED, stored / "v1" / "compact-certificate").result == ("4999/625",) * 2
    assert (
        ssg.certify_model(stored / "v3" / "thirds.tra", stored / "v3" / "model-certificate.json").result
        == ("1/3",) * 2
    )


def test_a_compact_certificate_is_small_and_may_unpack_only_so_far(monkeypatch):
    text = "mdp module m x : [0..20001]; [] x<20000 -> 0.9999 : (x'=x+1) + 0.0001 : (x'=20001); endmodule"
    ssg.solve_model(write("m.prism", text), "Pmax=? [F x=20000]", precision="1e-9", certificate="c")
    assert Path("c").stat().st_size < 15 * 20_002
    monkeypatch.setenv("EXACTSSG_MAX_BYTES", str(len(gzip.decompress(Path("c").read_bytes())) - 1))
    assert "over the limit" in cli("certify", "m.prism", "c").stderr


@settings(max_examples=max(600, settings.default.max_examples))
@given(
    st.randoms(use_true_random=True),
    st.sampled_from([EVERY_FORM, "Pmax=? [F x=2]", "P>0.5 [X P<0.5 [F x=2]]"]),
)
def test_a_damaged_compact_certificate_is_refused_or_proves_the_same(random, asked):
    if asked not in WRITTEN:
        ssg.solve_model(GREED, asked, precision="1e-3", certificate="c")
        WRITTEN[asked] = gzip.decompress(Path("c").read_bytes()), ssg.solve_model(GREED, asked).value
    data, value = bytearray(WRITTEN[asked][0]), WRITTEN[asked][1]
    start = data.index(b'"states"') if random.random() < 0.3 else data.index(b"}\n")
    for _ in range(random.randint(1, 3)):
        place = random.randrange(start, len(data))
        data[place : place + random.choice([0, 1, 1, 1, 1, 1, 2])] = [
            random.choice([0, 1, 2, 8, 50, 64, 127, 255, data[place] ^ 1])
        ]
    path = write("d", bytes(data) if random.random() < 0.9 else gzip.compress(data)[: random.randrange(300)])
    result = cli("certify", GREED, path, "--json")
    assert result.exit_code in (0, 1, 2)
    if not result.exit_code:
        proved = json.loads(result.stdout)["result"]
        assert (
            proved is value
            if isinstance(value, bool)
            else Fraction(proved[0]) <= value <= Fraction(proved[1])
        )
    with suppress(ssg.InputError):
        certified = None
        certified = (found := certificate_in(read_bytes(path), path)) and judge_certificate(GREED, found)
    assert bool(certified) == (not result.exit_code)


WRITTEN = {}
