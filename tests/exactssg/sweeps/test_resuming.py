"""A journal's result is reused if, and only if, nothing that it depends on has changed."""

import json
import os
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import exactssg as ssg
from tests.support.commands import cli, process, write

MODEL = """mdp
const int far = 1;
const int K;
formula goal = x=1;
label "end" = x=1;
module m x:[0..2]; [a] x=0 -> 1/4:(x'=1) + 3/4:(x'=2); [b] x=0 -> true; [] x>0 -> true; endmodule
rewards x=0 : 1; endrewards
"""
CHANGES = {
    "formula": ("goal = x=1", "goal = x=2", "Pmax=? [F<=k goal]"),
    "constant": ("far = 1", "far = 2", "Pmax=? [F<=k x=far]"),
    "label": ('"end" = x=1', '"end" = x=2', 'Pmax=? [F<=k "end"]'),
    "probability": ("1/4:(x'=1) + 3/4", "3/4:(x'=1) + 1/4", "Pmax=? [F<=k x=1]"),
    "reward": ("x=0 : 1", "x=0 : 3", "Rmax=? [C<=k]/4"),
}


def resume(model, question, constants=None, **options):
    """Return how many points were reused, and the values."""
    constants = {"k": [1]} | (constants or {})
    found = ssg.sweep(model, f"const int k; {question}", constants, resume="j.jsonl", jobs=1, **options)
    return found.resumed, [row.value for row in found.rows]


def from_file(text, question):
    return resume(write("m.prism", text), question, {"K": 0})


def from_stdin(text, question):
    options = "-pf", f"const int k; {question}", "--const", "k=1,K=0", "--resume", "j.jsonl", "--json"
    document = json.loads(cli("sweep", "-", *options, stdin=text).stdout)
    return document["resumed"], [Fraction(result["value"]) for result in document["results"]]


def from_pipe(text, question):
    read_end, write_end = os.pipe()
    os.write(write_end, text.encode())
    os.close(write_end)
    try:
        return resume(f"/dev/fd/{read_end}", question, {"K": 0})
    finally:
        os.close(read_end)


def loaded(text):
    return ssg.load_model(write("m.prism", text), {"K": 0})


def from_model(text, question):
    return resume(loaded(text), question)


def from_function(text, question):
    return resume(lambda: loaded(text), question)


def under_policy(text, question):
    model = loaded(text)
    return resume(model.under({model.initial[0]: "a"}), question)


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("run", [from_file, from_stdin, from_pipe, from_model, from_function, under_policy])
def test_a_change_to_a_prism_model_is_noticed_however_it_arrives(run, change):
    old, new, question = CHANGES[change]
    assert run(MODEL, question) == (0, [Fraction(1, 4)])
    assert run(MODEL, question) == (1, [Fraction(1, 4)])
    assert run(MODEL.replace(old, new), question) == (0, [Fraction(3, 4)])


def test_a_threshold_that_has_become_false_fails_the_gate():
    options = "-pf", "const int k; P<=0.5 [F<=k goal]", "--const", "k=1:2,K=0", "--resume", "j.jsonl"
    assert process("sweep", "-", *options, "--assert", input=MODEL).returncode == 0
    changed = MODEL.replace("goal = x=1", "goal = x=2")
    assert process("sweep", "-", *options, "--assert", input=changed).returncode == 1


def test_the_constants_that_a_model_was_loaded_with_count():
    for target, value in (1, Fraction(1, 4)), (2, Fraction(3, 4)):
        model = ssg.load_model(write("m.prism", MODEL), {"K": target})
        assert resume(model, "Pmax=? [F<=k x=K]") == (0, [value])


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [("m.lab", '0="init" 1="end"\n0: 0\n2: 1\n', Fraction(3, 4)), ("m.srew", "3 1\n1 2\n", Fraction(1, 2))],
)
def test_the_files_beside_an_export_count(name, text, value):
    write("m.tra", "3 4\n0 1 0.25\n0 2 0.75\n1 1 1\n2 2 1\n")
    write("m.lab", '0="init" 1="end"\n0: 0\n1: 1\n')
    write("m.srew", "3 1\n1 1\n")
    question = 'P=? [F<=k "end"]' if name == "m.lab" else "R=? [I=k]"
    assert resume("m.tra", question) == (0, [Fraction(1, 4)])
    assert resume("m.tra", question) == (1, [Fraction(1, 4)])
    write(name, text)
    assert resume("m.tra", question) == (0, [value])


@pytest.mark.filterwarnings("ignore:DRN has no variables")
@pytest.mark.parametrize("name", ["m.json", "m.drn", "m.tra"])
def test_an_export_is_reused_until_it_is_replaced(name):
    old, new, question = CHANGES["label"]
    loaded(MODEL).save(name)
    assert [resume(name, question) for _ in range(2)] == [(0, [Fraction(1, 4)]), (1, [Fraction(1, 4)])]
    loaded(MODEL.replace(old, new)).save(name)
    assert resume(name, question) == (0, [Fraction(3, 4)])


@pytest.mark.parametrize(
    "question",
    [
        "const int c = {}; Pmax=? [F<=k x=c]",
        "formula f = x={}; Pmax=? [F<=k f]",
        'label "l" = x={}; Pmax=? [F<=k "l"]',
        '"p": Pmax=? [F<=k x={}]; "p" + 0',
    ],
)
def test_the_definitions_beside_a_property_count(question):
    assert from_file(MODEL, question.format(1))[1][-1] == Fraction(1, 4)
    resumed, values = from_file(MODEL, question.format(2))
    assert (resumed, values[-1]) == (0, Fraction(3, 4))


def test_the_options_count():
    model = write("m.prism", MODEL)
    for options in {}, {"precision": "1e-3"}, {"precision": "1e-9"}, {"normalize": True}:
        assert [resume(model, "Pmax=? [F x=k]", {"K": 0}, **options)[0] for _ in range(2)] == [0, 1]


def test_the_names_of_states_count_since_results_print_them():
    for name in "old", "new":
        model = ssg.build_model(name, lambda state: {"stay": {state: 1}})
        found = ssg.sweep(model, "filter(print, P=? [F true], true)", {}, resume="j.jsonl")
        assert list(found.to_json()["results"][0]["printed"]) == [name]


def test_a_model_from_arrays_is_reused_until_its_rewards_change():
    def model(reward):
        return ssg.from_arrays(np.array([[[0.5, 0.5], [0, 1]]]), np.array([reward, 0]))

    assert [resume(model(reward), "Rmax=? [C<=k]") for reward in (1, 1, 2)] == [(0, [1]), (1, [1]), (0, [2])]


def test_equal_values_of_different_types_get_their_own_models():
    def model(flag):
        return ssg.from_arrays([[[1]]], [5 if flag is True else 7])

    assert resume(model, "Rmax=? [C<=k]", {"flag": [1, True]}) == (0, [7, 5])


RELEASED_JOURNAL = (
    '{"format": "exactssg-sweep", "version": 1}\n'
    '{"constants": {"k": "1", "K": "0"}, "key": '
    '"8af013824bfe123abad26ee02b4e6d47eaa7be6fea629562aac17fd46ac4dc7f", "results": [{"property": '
    '"Pmax=? [F<=k goal]", "name": null, "constants": {"K": "0", "k": "1"}, "value": "1/4", '
    '"certified": true, "states": 3, "states_checked": 3, "normalized": 0, "rationalized": 0, '
    '"decimal": "0.25"}], "warnings": [], "digest": "df3cc61bac4bd45a"}\n'
)


def test_a_released_result_whose_key_left_out_formulas_is_solved_again():
    """The first release wrote this journal for ``MODEL`` on standard input."""
    write("j.jsonl", RELEASED_JOURNAL)
    changed = MODEL.replace("goal = x=1", "goal = x=2")
    assert from_stdin(changed, "Pmax=? [F<=k goal]") == (0, [Fraction(3, 4)])
    assert Path("j.jsonl").read_text().startswith(RELEASED_JOURNAL)
