"""The fast builder is held to the judge's interpreter."""

import shutil
import subprocess
import sys

import pytest
from conftest import ROOT, write
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from random_models import random_model
from test_models import RIVER
from test_prism_language import interpreter, module

import exactssg as ssg
from exactssg.models.building import explorer

ROUGH_CASES = """dtmc
module m
  x : [0..90];
  [] mod(x * x, 7) < 3 & x < 90 -> 1/(x + 2):(x'=x + 1) + 1 - 1/(x + 2):(x'=floor(x / 2));
  [] x < 90 -> 1/2:(x'=x + 1) + 1/2:(x'=x + 1);
endmodule
module n = m [x=y] endmodule
"""


def listing(build, text):
    try:
        space = build(interpreter(text))
    except ssg.InputError:
        return "refused"
    states = [(space.valuations.row(s), space.owners[s], space.choices(s)) for s in range(len(space))]
    return states, space.initial, list(space.deadlocks)


@settings(max_examples=max(300, settings.default.max_examples))
@given(st.randoms(use_true_random=True))
def test_the_builder_agrees_with_the_interpreter(random):
    text, _ = random_model(random, logarithms=True)
    built = listing(explorer.build, text)
    assume(len(built[0]) < 600)
    assert built == listing(explorer.build_by_interpreter, text)


WIDE = "".join(f"v{i} : [-999999..999999] init {i};" for i in range(9))


@pytest.mark.parametrize(
    "text",
    [
        ROUGH_CASES,
        module("[] v0<3 -> (v0'=v0+1) & (v8'=-v8); [] v4>0 -> (v4'=v4-2) & (v3'=v8);", variables=WIDE),
        module("[] v0<3 -> (v0'=v0+1) & (v8'=mod(v7*v6*v5*v4*v3*v2*v8, 1000));", variables=WIDE),
        module("[] x<9 & pow(x,30)+pow(x,30)<pow(7,31) -> (x'=x+1);", variables="x : [0..9];"),
        module("[] x!=0 & mod(6,x)=0 | x=0 -> (x'=x+1); [] x=2 & x=1 -> (x'=9);", variables="x : [0..5];"),
        module("[] x>-9 -> (x'=x-2); [] x=-8 -> (x'=7);", variables="x : int;"),
    ],
    ids=["thousands-of-states", "several-words", "overflow", "large-powers", "lazy-guards", "no-range"],
)
def test_the_kernels_need_no_help(text):
    built = listing(explorer._build_by_kernels, text)
    assert len(built[0]) > 2
    assert built == listing(explorer.build_by_interpreter, text)


def test_a_test_does_not_move_ahead_of_a_part_that_fails():
    assert listing(explorer.build, module("[] mod(1,x)=0 & x=1 -> true;")) == "refused"


def test_integers_beyond_32_bits_go_to_the_interpreter():
    text = module("[] x<1e15 -> (x'=x*1000);", variables="x : int init 1;")
    assert [row for row, *_ in listing(explorer.build, text)[0]] == [(1000**k,) for k in range(6)]
    assert listing(explorer.build, text.replace("1e15", "1e99")) == "refused"


def test_an_endless_model_meets_a_limit(monkeypatch):
    monkeypatch.setattr(explorer, "MOST_STATES", 100_000)
    with pytest.raises(ssg.Undecided, match="100,000 states"):
        explorer.build(interpreter(module("[] true -> (x'=x+1);", variables="x : int;")))


def test_without_a_compiler_the_kernels_run_as_they_are():
    for package in ("exactssg", "proofs_check"):
        shutil.copytree(ROOT / package, package, ignore=shutil.ignore_patterns("*.so", "*.pyd"))
    write("river.prism", RIVER), write("rough.prism", ROUGH_CASES.replace("90", "20"))
    script = """if True:
        import exactssg as ssg, exactssg.kernels as kernels
        print(kernels.COMPILED, ssg.solve_model("river.prism", "<<1>> Pmax=? [F arrived]", {"safe": 1}).value)
        print(ssg.solve_model("rough.prism", "P=? [F x=20 & y=3]").value)"""
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.split()
    assert printed == ["False", "2/3", str(ssg.solve_model("rough.prism", "P=? [F x=20 & y=3]").value)]
