"""The explorer, and the judge's derivation in columns, are held to the plain interpreter."""

import re
import shutil
import subprocess
import sys
from itertools import product

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import exactssg as ssg
from exactssg.building import explorer
from proofs_check.kernel.vectorized import arrays
from proofs_check.state_space import choices
from proofs_check.state_space import graph as derivation
from proofs_check.state_space.expressions import Frame
from proofs_check.state_space.states import Layout
from tests.support.commands import write
from tests.support.paths import ROOT
from tests.support.prism_text import interpreter, module
from tests.support.random_models import Writer, random_model
from tests.support.sample_models import RIVER

ROUGH_CASES = """dtmc
module m
  x : [0..90];
  [] mod(x * x, 7) < 3 & x < 90 -> 1/(x + 2):(x'=x + 1) + 1 - 1/(x + 2):(x'=floor(x / 2));
  [] x < 90 -> 1/2:(x'=x + 1) + 1/2:(x'=x + 1);
endmodule
module n = m [x=y] endmodule
"""


def plainly(text, normalize=False):
    """Each state with its step, in order."""
    try:
        system, steps = interpreter(text, normalize), {}
        pending = list(system.initial_states)
        while pending and len(steps) < 20_000:
            if (state := pending.pop()) not in steps:
                steps[state] = system.step(state)
                pending += (y for choice in steps[state].choices for y in choice.outcomes)
    except ssg.InputError:
        return "refused"
    return sorted(steps.items())


def in_columns(text, normalize=False):
    try:
        graph = explorer.build(interpreter(text, normalize))
    except ssg.InputError:
        return "refused"
    row = graph.states.row

    def step(state):
        choices = [(action, {row(y): p for y, p in to.items()}) for action, to in graph.choices(state)]
        return graph.owners[state], choices, graph.deadlocks[state]

    return [(row(state), step(state)) for state in range(len(graph))], graph.rescaled


def assert_alike(text, normalize=False, monkeypatch=None):
    """Given ``monkeypatch``, the columns may not leave any state to the interpreter."""
    expected = plainly(text, normalize)
    if expected != "refused":
        expected = [(state, step[:3]) for state, step in expected], sum(step.rescaled for _, step in expected)
        if monkeypatch:
            monkeypatch.delattr(derivation._Deriver, "_by_steps")
    assert in_columns(text, normalize) == expected
    return expected


@settings(max_examples=max(400, settings.default.max_examples))
@given(st.randoms(use_true_random=True), st.booleans(), st.sampled_from([3, 1 << 16]))
def test_the_columns_agree_with_the_interpreter(random, normalize, block):
    text, _ = random_model(random, logarithms=True)
    assume(len(plainly(text, normalize)) < 600)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(arrays, "BLOCK", block)
        assert_alike(text, normalize, None if re.search(r"'(?!\s*=)|'\s*=[^()]*'", text) else patch)


def values_of(system, expression):
    states = list(product(*(range(x.low, x.high + 1) for x in system.variables)))
    layout = Layout(system.variables)
    frame = Frame(layout, layout.packed(list(zip(*states))))
    return frame.values(expression).tolist(), list(map(expression.function, layout.unpacked(frame.words)))


@settings(max_examples=max(400, settings.default.max_examples))
@given(st.randoms(use_true_random=True), st.sampled_from(["bool", "int"]))
def test_an_expression_has_the_plain_value_in_every_state(random, type):
    writer = Writer(random, False)
    writer.names["int"] += ["x", "y", "z"] * 2
    writer.names["bool"] += ["b"]
    variables = "x : [-3..3]; y : [0..2]; z : [2147483644..2147483647]; b : bool;"
    try:
        system = interpreter(module(before=f"mdp formula f = {writer.of(type, 3)};", variables=variables))
        ours, plain = values_of(system, system.scope.meanings["f"])
    except (ssg.InputError, OverflowError):
        assume(False)
    assert ours == plain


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
def test_the_kernels_and_the_columns_need_no_help(text, monkeypatch):
    monkeypatch.delattr(explorer, "_explore_by_frontiers")
    assert len(assert_alike(text, False, monkeypatch)[0]) > 2


GRID = "x : [0..30]; y : [0..30]; z : [0..60];"
PRIMES = "module n w : [0..61]; [a] true -> 1/2:(w'=z'+1) + 1/2:true; endmodule"


@pytest.mark.parametrize(
    "text",
    [
        module(
            "[] x<30 -> (z'=y'+x') & (x'=x+1); [] y<30 -> 1/3:(y'=y+1) & (z'=y') + 2/3:(y'=x');",
            variables=GRID,
        ),
        module("[a] x<9 -> (z'=x'+y) & (x'=x+1); [a] y<9 -> (y'=y+1);", variables=GRID, after=PRIMES),
        module(
            "[] x<1e17 -> (x'=x*7+y); [] y<30 -> (y'=y+1) & (x'=-1); [] x<0 -> (x'=y);".replace(
                "x<1e17", "x>0 & x<1e17"
            ),
            variables="x : int; y : [0..30];",
        ),
        module(
            "[] x=0 & y<40 -> 1/3:(y'=y+1) + 1/3:(x'=pow(2,62)+y) + 1/3:(x'=-pow(2,62)-y);",
            variables="x : int; y : [0..40];",
        ),
    ],
    ids=["primes", "primes-across-modules", "beyond-32-bits", "a-whole-word"],
)
def test_what_the_kernels_cannot_explore_is_still_derived_in_columns(text, monkeypatch):
    assert len(assert_alike(text, False, monkeypatch)[0]) > 100


@pytest.mark.parametrize(
    "text",
    [
        module("[] x<30 -> (x'=x+1) & (y'=x'); [] y>0 -> (y'=y-1) & (x'=y');", variables=GRID),
        module("[] x<30 -> (x'=x+1); [] x=29 -> (y'=z') & (z'=y');", variables=GRID),
        module("[] x<30 -> (x'=x+1); [] y<30 -> (y'=y+1); [] x=17 & y=20 -> 1/2:true;", variables=GRID),
        module(
            "[] x<30 -> (x'=x+1); [] y<30 -> (y'=y+1);", variables=GRID, after='label "a" = mod(1, 45-x-y)=0;'
        ),
        module("[] mod(1,x)=0 & x=1 -> true;"),
        module("[] x<1e99 -> (x'=x*1000);", variables="x : int init 1;"),
    ],
    ids=["primes-both-ways", "primes-in-a-circle", "a-bad-sum", "a-label", "a-late-pin", "beyond-64-bits"],
)
def test_in_doubt_the_interpreter_decides(text):
    assert (assert_alike(text) == "refused") == ("(x'=y')" not in text)


@pytest.mark.parametrize("fault", ["_repeated", "find_sorted"])
def test_a_fault_in_the_columns_is_caught(fault, monkeypatch):
    original = getattr(choices, fault)
    broken = {
        "_repeated": lambda *a: original(*a) & False,
        "find_sorted": lambda *a: (original(*a)[0] * 0, original(*a)[1]),
    }
    monkeypatch.setattr(choices, fault, broken[fault])
    with pytest.raises((AssertionError, ssg.Undecided)):
        assert_alike(module("[] x<2 -> (x'=x+1); [] x=0 -> (x'=1);"))


def test_an_endless_model_meets_a_limit(monkeypatch):
    monkeypatch.setattr(explorer, "MAX_STATES", 100_000)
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
