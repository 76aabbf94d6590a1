import json
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactssg as ssg
from proofs_check.frontends.prism.property_syntax import parse_properties
from tests.support.commands import cli, write
from tests.support.model_certificates import judged
from tests.support.random_models import random_graph, random_ltl
from tests.support.sample_models import results

# From x, the top is reached with probability x/4.
RUIN = """dtmc module m x : [0..4] init 1;
  [] x>0 & x<4 -> 0.5 : (x'=x+1) + 0.5 : (x'=x-1); endmodule rewards x>0 & x<4 : 1; endrewards"""
TOP = "P=? [F x=4]"


def answer(asked, text=RUIN, **options):
    found = ssg.solve_model(write("m.prism", text), asked, certificate="c.json", **options)
    assert judged(json.loads(Path("c.json").read_text()))
    return found


@pytest.mark.parametrize(
    ("asked", "value"),
    [
        (f"filter(min, {TOP}, x>0)", "1/4"),
        (f"filter(max, {TOP}, x<4)", "3/4"),
        (f"filter(sum, {TOP})", "5/2"),
        (f"filter(+, {TOP})", "5/2"),
        (f"filter(avg, {TOP}, x>2)", "7/8"),
        ("filter(count, P>=0.5 [F x=4])", "3"),
        (f"filter(first, {TOP}, x>1)", "1/2"),
        (f"filter(state, {TOP}, x=3)", "3/4"),
        (f'filter(state, {TOP}, "init")', "1/4"),
        ("filter(forall, P>0 [F x=4], x>0)", "True"),
        ("filter(&, P>0 [F x=4])", "False"),
        ("filter(exists, P>=0.75 [F x=4], x<4)", "True"),
        ("filter(|, P>0.75 [F x=4], x<4)", "False"),
        ("filter(state, x, filter(argmax, R=? [C]))", "2"),
        ("filter(count, filter(argmin, R=? [C], x>0 & x<4))", "2"),
        ("filter(max, x, P<1 [F x=4])", "3"),
        (f"filter(max, {TOP}, x<4) - filter(min, {TOP}, x>0)", "1/2"),
        (f"P=? [F x > filter(avg, x)] + filter(print, {TOP})", "7/12"),
        (f"P=? [F ({TOP}) >= filter(avg, {TOP})]", "1/2"),
        ("filter(sum, R=? [F x=4])", "inf"),
        ("P=? [F x=4 {x=2}]", "1/2"),
        ("P=? [F x=4 {x<4}{max}]", "3/4"),
        ("R=? [C {x>0 & x<4}{min}]", "3"),
        ("P>0 [F x=4 {x<2}]", "False"),
    ],
)
def test_each_filter(asked, value):
    assert str(answer(asked).value) == value
    if "/" in value:
        bounded = answer(asked, precision="1e-9")
        assert bounded.lower <= Fraction(value) <= bounded.upper <= bounded.lower + Fraction(1, 10**9)


def test_filters_that_show_states():
    assert (
        answer(f"filter(range, {TOP}, x>1)").range
        == (Fraction(1, 2), 1)
        == answer("P=? [F x=4 {x>1}{min}{max}]").range
    )
    assert answer(f"filter(print, {TOP}, x<3)").printed == {"(x=1)": Fraction(1, 4), "(x=2)": Fraction(1, 2)}
    assert answer("filter(argmax, R=? [C])").printed == {"(x=2)": True}
    _, (result,) = results("m.prism", "-pf", f"filter(printall, {TOP}, x<2)")
    assert (result["value"], result["printed"]) == ("1/4", {"(x=0)": "0", "(x=1)": "1/4"})
    assert "  (x=3): 3/4 = 0.75\n" in cli("solve", "m.prism", "-pf", f"filter(print, {TOP})").stdout


def test_a_property_may_use_others():
    props = f'"top": {TOP}; "time": R=? [C];\n"ratio": filter(max, "top" / "time", x=1 | x=3); "ratio" * 8'
    assert results(write("m.prism", RUIN), "--props", write("m.props", props))[1][-1]["value"] == "2"


def test_a_certificate_cannot_hide_a_state_from_a_filter():
    answer(f"filter(max, {TOP}, x<4)")
    document = json.loads(Path("c.json").read_text()) | {"result": ["1/2", "1/2"]}
    assert judged(document).condition == "result"
    assert judged(document | {"states": document["states"][:3] + document["states"][4:]}).reason.endswith(
        "it is not listed"
    )


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ("filter(max, x, x>9)", "no state satisfies this filter"),
        ("filter(state, x, x>2)", "takes one state, but 2 satisfy it"),
        ("filter(mean, x)", "unknown filter mean"),
        ("filter(count, x)", "the operand of count must be a condition"),
        ("filter(sum, x=1)", "the operand of sum must be a number"),
        ("filter(max, x, 3)", "a filter's states must be a condition"),
        ("P=? [G F x=1]", "unsupported: LTL that is neither co-safe nor a safety property"),
        ("P=? [(F x=1) & (G x>0)]", "unsupported: LTL that is neither"),
        ("P=? [X F<=2 x=1]", "unsupported: a step bound within LTL"),
        ("P=? [(F x=1) + 1]", "+ takes no path formula"),
        ("P=? [x=1 U x=2 U x=3]", "U needs brackets"),
        ("P=? [" + " & ".join(f"(F x={k})" for k in range(12)) + "]", "transitions, the limit"),
    ],
)
def test_faults_are_named(asked, cause):
    status, (result,) = results(write("m.prism", RUIN), "-pf", asked)
    assert (status, cause in result["error"]) == (2, True), result


def holds_on(node, word, loop, labels):
    """LTL's own semantics, at each position of a word that goes back to ``loop`` after its end."""
    after, parts = [*range(1, len(word)), loop], [holds_on(x, word, loop, labels) for x in node.operands]
    operator = node.operator
    if operator in "XFGUR":
        if operator == "X":
            return [parts[0][i] for i in after]
        left, right = parts if len(parts) == 2 else ([operator == "F"] * len(word), parts[0])
        found = [operator in "GR"] * len(word)
        for _ in word:
            found = [
                (b or (a and found[i])) if operator in "FU" else (b and (a or found[i]))
                for a, b, i in zip(left, right, after)
            ]
        return found
    plain = {
        "&": lambda *x: all(x),
        "|": lambda *x: any(x),
        "!": lambda a: not a,
        "=>": lambda a, b: b or not a,
    }
    if operator in plain:
        return list(map(plain[operator], *parts))
    return [labels(node, state) for state in word]


@given(st.randoms(use_true_random=True), st.booleans())
def test_the_automaton_accepts_just_the_words_that_satisfy_the_formula(random, negated):
    word = random.choices(range(6), k=random.randint(1, 6))
    loop, formula = random.randrange(len(word)), f"{'!' * negated}({random_ltl(random)})"
    steps = "".join(f"[] t={t} -> (t'={t + 1 if t + 1 < len(word) else loop});" for t in range(len(word)))
    state = " + ".join(f"(t={t} ? {s} : 0)" for t, s in enumerate(word))
    text = f"dtmc formula s = {state}; module m t : [0..6]; {steps} endmodule"
    text += ' label "a" = s>3; label "b" = mod(s,2)=0;'
    found = answer(f"P=? [{formula}]", text)
    (path,) = parse_properties(f"P=? [{formula}]", None).properties[0].body.operands

    def labels(node, state):
        if node.operator in ("<", "="):
            return state < node.operands[1].value if node.operator == "<" else state == node.operands[1].value
        return {'"a"': state > 3, '"b"': state % 2 == 0}.get(node.value, node.value)

    assert found.value == holds_on(path, word, loop, labels)[0]


@pytest.mark.parametrize(
    ("formula", "simple"),
    [
        ('X F "a"', 'F>=1 "a"'),
        ('X X "a"', 'F=2 "a"'),
        ('G X "b"', 'G>=1 "b"'),
        ('(F "a") | (F !"b")', 'F "a" | !"b"'),
        ('X ("b" W false)', 'G>=1 "b"'),
    ],
)
@given(random=st.randoms(use_true_random=True))
def test_on_games_ltl_agrees_with_step_bounds(formula, simple, random):
    text, players = random_graph(random)
    quantifier = f"<<{random.choice(players)}>> Pmax" if players else "Pmin"
    assert (
        answer(f"{quantifier}=? [{formula}]", text).value == answer(f"{quantifier}=? [{simple}]", text).value
    )


def test_a_strategy_remembers_its_phase_and_the_product_is_a_simple_game():
    text = """mdp module m x : [0..2];
      [left] x=0 -> (x'=1); [right] x=0 -> (x'=2); [back] x>0 -> (x'=0); endmodule"""
    arguments = write("m.prism", text), "-pf", "Pmax=? [(F x=1) & (F x=2)]"
    assert results(*arguments, "--strategy", "moves.txt", "-o", "s.json", "--lemmas")[1][0]["value"] == "1"
    assert {"[left]", "[right]"} == {line.split()[-1] for line in Path("moves.txt").read_text().splitlines()}
    assert cli("certify", "m.prism", "moves.txt", *arguments[1:]).exit_code == 0
    assert cli("certify", "m.prism", write("blind.txt", "(0)=left"), *arguments[1:]).exit_code == 1
    cli("convert", *arguments, "-o", "g.json")
    assert ssg.certify(ssg.load("g.json"), "s.json")
