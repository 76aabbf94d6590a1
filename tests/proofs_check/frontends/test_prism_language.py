"""What a model and a property mean. Answers are worked out by hand, and agree with PRISM-games'."""

import json
import math
import random
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactssg as ssg
from proofs_check.frontends.prism.property_syntax import parse_properties
from proofs_check.frontends.prism.tokens import KEYWORDS, Text
from proofs_check.properties.query import Query
from tests.support.commands import cli, write
from tests.support.damaged_files import damaged
from tests.support.marks import needs_games
from tests.support.paths import SHARED
from tests.support.prism_text import interpreter, module
from tests.support.random_models import random_model, random_property
from tests.support.sample_models import RIVER


def holds(condition, x=-3):
    system = interpreter(module(f"[] {condition} -> true;", variables=f"x : [-999..999] init {x};"))
    return not system.step((x,)).deadlock


@pytest.mark.parametrize(
    "condition",
    [
        "mod(x, 3) = 0 & mod(x - 1, 3) = 2",
        "pow(x, 3) = -27 & pow(-1, -x) = -1 & pow(x + 0.0, -1) = -1/3",
        "-x^2 = 9 & 2^-x^2 = 512",
        "x > 0 => x > 1 => x > 2",
        "!x = 1 & !!(x < 0) & (x < 0 <=> x < 1)",
        "(false <=> false | true) = false",
        "x * -0.1 <= 0.3 & x / 10 + 0.5 = 0.2 & 1/3 != 0.333333333333333333333333",
        "10 - 3 - 2 = 5 & 12 / 3 / 2 = 2 & 12 / 3 * 2 = 8 & 1 - x + 1 = 5",
        "(x > 0 ? 1 : x = 0 ? 2 : 3) = 3",
        "func(max, x, 0) = 0 & min(x) = x & max(1, 2.5, x) = 2.5",
        "floor(x / 2) = -2 & ceil(x / 2) = -1 & round(x / 2) = -1 & round(2.5) = 3",
        "x < 0 | mod(1, x) = 0",
        "2147483647 * 2147483647 * x < 0",
        "ceil(log(5, 2)) = 3 & log(8, 4) = 1.5 & log(1000, 10) = 3 & log(1/9, -x) = -2 & log(1, 7) = 0",
        "floor(log(pow(10, 60) - 1, 10)) = 59",
        "pow(1/4, 0.5) = 0.5 & pow(27, -2/3) = 1/9 & floor(1000 * pow(2, 0.5)) = 1414",
        "pow(2, 0.5) < log(3, 2) & min(pow(2, 0.5), 1) = 1 & 1 / log(3, 2) > 0.63",
        "min(1, 1 / (x + 3)) = 1 & x / 0 < -1e99 & 2 * (1 / 0) - 5 > 0",
    ],
)
def test_conditions_that_hold(condition):
    assert holds(condition)
    assert not holds(f"!({condition})")


@given(st.integers(1, 999), st.integers(2, 30), st.integers(1, 6))
def test_logarithms_and_roots_round_as_integers_say(number, base, scale):
    digits = next(k for k in range(99) if base ** (k + 1) > number**scale)
    assert holds(f"floor(log(pow(x, {scale}), {base})) = {digits}", number)
    assert holds(f"floor(pow(x * {base}, 0.5)) = {math.isqrt(number * base)}", number)


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        (module("[] x -> true;"), "4, column 4", "a guard must be a condition, not an integer"),
        (
            module("[] true -> (x'=x/1);"),
            "4, column 17",
            "the new value of x must be an integer, not a double",
        ),
        (module("[] x=true -> true;"), "4, column 6", "this operand of = must be a number"),
        (module("[] mod(x,2.0)=0 -> true;"), "4, column 10", "must be an integer"),
        (module("[] (x=0?1:true) -> true;"), "4, column 11", "must be an integer"),
        (module("[] floor(x,1)=0 -> true;"), "4, column 4", "floor takes 1 argument, not 2"),
        (module("[] true -> true:(x'=1);"), "4, column 16", "expected ';'"),
        (module("[] true -> (x'=1)&(x'=2);"), "4, column 20", "x is set twice"),
        (module("[] true -> (k'=1);", "mdp const k=1;"), "4, column 13", "k is not a variable"),
        (module("[] x'=1 -> true;"), "4, column 6", "a guard cannot read a variable with a prime"),
        (module("[] true -> (x'=x');"), "3, column 1", "depend on each other"),
        (
            module(
                "[a] true -> .5:(x'=g') + .5:(g'=1);",
                "mdp global g:[0..2];",
                after="module n [a] true -> (g'=2); endmodule",
            ),
            "6, column 26",
            "two modules set this variable",
        ),
        (module("[] x<-1 -> true;"), "4, column 5", "write < - with a space"),
        (module("[] x<3000000000 -> true;"), "4, column 6", "at most 2147483647"),
        (module("[] true = !false -> true;"), "4, column 11", "needs brackets"),
        (module("[] mod(1,x)=0 -> true;"), "4, column 4", "state (x=0): mod takes a positive divisor"),
        (module("[] pow(2,x-1)=0 -> true;"), "4, column 4", "no negative exponent"),
        (module("[] pow(x-1,0.5)=0 -> true;"), "4, column 4", "no fractional power"),
        (module("[] pow(9,9^9)=x -> true;"), "4, column 4", "too large"),
        (module("[] pow(2,0.5)^2=2 -> true;"), "4, column 16", "480 digits do not decide"),
        (module("[] log(x,2)>0 -> true;"), "4, column 4", "log takes a positive number"),
        (module("[] x/x>0 -> true;"), "4, column 5", "divides by zero"),
        (module("[] x=0 -> [0,1]:true;"), "4, column 11", "unsupported: intervals"),
        (module("[a,b] x=0 -> true;"), "4, column 3", "unsupported: a list of actions"),
        (module("[] x=0 § -> true;"), "4, column 8", "expected '->', found '§'"),
        (module(variables="init : bool;"), "3, column 1", "'init', a reserved word"),
        (module(variables="x : [1..1];"), "3, column 1", "at least two values"),
        (module(variables="x : [0..2] init 3;"), "3, column 17", "outside [0..2]"),
        (module(variables="x : [0..2]; y : [0..x];"), "3, column 21", "a bound of y must be constant"),
        (module(variables="x : clock;"), "3, column 5", "unsupported: timed models"),
        (module(variables=""), "1, column 1", "at least one variable"),
        (module(before="mdp dtmc"), "1, column 5", "a second model type"),
        (module(before="mdp const x=1;"), "3, column 1", "x is declared twice"),
        (module(before="mdp const k=0.5;"), "1, column 13", "the constant k must be an integer"),
        (module(before="mdp const k=x;"), "1, column 13", "depends on the state"),
        (module(before="mdp formula f=f+1;"), "1, column 13", "defined in terms of itself"),
        (module(before="mdp formula unused=y;"), "1, column 20", "unknown variable or constant y"),
        (module(before="mdp player p m endplayer"), "1, column 12", "players belong to an smg"),
        (module(before="smg"), "1, column 1", "at least one 'player"),
        (module(before="smg player p [a] endplayer"), "1, column 14", "a player owns '[a]'"),
        (module(before="smg player p m endplayer player q m endplayer"), "1, column 35", "belongs to p"),
        (module(after="module n = m [y=z] endmodule"), "6, column 8", "must rename the variable x"),
        (module(after="module n = o [x=z] endmodule"), "6, column 8", "unknown module o"),
        (module(after="module n = m [x=y,x=z] endmodule"), "6, column 19", "renamed twice"),
        (module(after="formula f=1; module n = m [x=y,f=g] endmodule"), "6, column 21", "cannot be renamed"),
        (module(after="module n [] true -> (x'=1); endmodule"), "6, column 22", "may not change x"),
        (module(after="init x=3 endinit"), "6, column 7", "no state is initial"),
        (module(variables="x : bool init true;", after="init x endinit"), "3, column 1", "takes no init"),
        (module(after='label "deadlock" = true;'), "6, column 7", "built in"),
        (module(after='label "a" = mod(1,x)=0;'), "6, column 13", "positive divisor"),
        (module(after="rewards [a] true : 1; endrewards"), "6, column 13", "unknown action [a]"),
        (module(after="rewards true : true; endrewards"), "6, column 16", "a reward must be a number"),
        (module(after="system m endsystem"), "6, column 1", "unsupported: system…endsystem"),
        ("mdp\nmodule m x : bool;\n// more", "2, column 19", "the file seems cut off"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_model_is_refused_with_its_place_and_line(text, place, cause):
    result = cli("solve", write("m.prism", text), "-pf", "Pmax=? [F true]")
    message, line, caret = result.stderr.splitlines()
    assert result.exit_code == 2
    assert message.startswith(f"error: m.prism: line {place}: ")
    assert cause in message
    number, column = map(int, place.split(", column "))
    assert line == f"  {text.splitlines()[number - 1]}"
    assert caret == " " * (column + 1) + "^"


def test_long_chains_are_read_and_deep_or_growing_ones_meet_a_limit():
    assert holds(" | ".join(f"x={i}" for i in range(5000, -4, -1)))
    assert holds("(" + " : ".join(f"x={i} ? {i}" for i in range(2000)) + " : 7) = 7")
    assert holds("(" * 95 + "x<0" + ")" * 95)
    constants = "".join(f"const k{i} = k{i + 1} + 1;" for i in range(3000))
    assert interpreter(module(before=f"{constants} const k3000 = 0;")).scope.meanings["k0"].value == 3000
    for cause, text in {
        "nested more than 100": module(f"[] {'(' * 5000}true{')' * 5000} -> true;"),
        "nested more than 200": module(f"[] x{'/2' * 5000} = 0 -> true;"),
        "1,000,000 terms": module(
            after="formula f0=x;" + "".join(f"formula f{i + 1}=f{i}+f{i};" for i in range(99))
        ),
        "1,000,000 bits": module(
            after="const k0=9;" + "".join(f"const k{i + 1}=k{i}*k{i};" for i in range(99))
        ),
        "valuations to try": module(variables="x : [0..999999999];", after="init x>5 endinit"),
    }.items():
        with pytest.raises(ssg.InputError, match=cause):
            ssg.solve_model(write("m.prism", text), "Pmax=? [F true]")
    for text in ("P>0 [F " * 500 + "true" + " ]" * 500, "P>0 [" + "F " * 500 + "true]", "!" * 500 + "true"):
        with pytest.raises(ssg.InputError, match="nested more than 100"):
            ssg.solve_model(write("m.prism", module()), text)


def test_synchronisation_multiplies_and_orders_the_choices():
    second = "module n y : [0..2]; [a] true -> 1/3:(y'=1) + 2/3:(y'=2); [a] true -> true; [b] false -> true;"
    commands = "[b] true -> true; [a] true -> (x'=1); [a] true -> (x'=2); [] true -> 0:(x'=9) + 1:true;"
    step = interpreter(module(commands, after=f"{second} [] true -> true; endmodule")).step((0, 0))
    thirds = [{(x, 1): Fraction(1, 3), (x, 2): Fraction(2, 3)} for x in (1, 2)]
    expected = [("[] in m", {(0, 0): 1}), *(("[a]", to) for to in (*thirds, {(1, 0): 1}, {(2, 0): 1}))]
    assert step.choices == expected


def test_renaming_reaches_formulas_actions_and_functions_and_may_be_chained():
    text = module(
        "[a] x=0 -> (x'=f);",
        "mdp const i=1; const j=2; formula f=min(i, 2-x);",
        after="module n = m [x=y, i=j, a=b] endmodule module o = n [y=z, j=i, min=max, b=c] endmodule",
    )
    choices = interpreter(text).step((0, 0, 0)).choices
    assert choices == [("[a]", {(1, 0, 0): 1}), ("[b]", {(0, 2, 0): 1}), ("[c]", {(0, 0, 2): 1})]


def test_primes_unbounded_integers_and_rewards():
    text = module(
        "[] x<1e12 -> (y'=x'>1e11) & (x'=10*x);",
        "dtmc",
        "x : int init 1; y : bool;",
        'rewards "cost" [] y : x/2; true : 1; endrewards',
    )
    assert ssg.solve_model(write("m.prism", text), "P=? [F=12 y]").value == 1
    (rewards,) = interpreter(text).model.rewards
    assert [(item.action, item.amount.function((5, True))) for item in rewards.items] == [
        ("", 2.5),
        (None, 1),
    ]


def test_an_init_block_over_many_variables_is_not_enumerated():
    variables = "".join(f"v{i} : [0..99];" for i in range(30))
    corners = (" & ".join(f"v{i}={value}" for i in range(30)) for value in (0, 7))
    system = interpreter(module(variables=variables, after=f"init {' | '.join(corners)} endinit"))
    assert system.initial_states == [(0,) * 30, (7,) * 30]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("<<>> P>=1 [F x=1]", False),
        ("<<*>> P>=1 [F x=1]", True),
        ("<<>> Pmax=? [F x=1]", 1),
        ("<<>> Pmin=? [F x=1]", 0),
        ("[[ ]] P>=1 [F x=1]", True),
        ("Pmax=? [x=0]", 1),
        ("Pmin=? [!(X x=1)]", 0),
        ("Pmax=? [F x<-1 | TRUE]", 1),
    ],
)
def test_strategy_operators_on_an_mdp(text, value):
    path = write("m.prism", module("[] x=0 -> (x'=1); [] x=0 -> (x'=2);"))
    assert ssg.solve_model(path, text).value == value


def test_a_step_bound_keeps_the_left_operand_on_a_game():
    """PRISM-games drops it. The ferry fails at once with 1/4, and within two steps with 1/4 + 1/16."""
    path, safe = write("m.prism", RIVER), {"safe": 1}
    values = {
        "<<1>> Pmin=? [s=1 R<=2 s!=4]": Fraction(11, 16),
        "<<1>> Pmin=? [s=0 R<=2 s!=4]": 1,  # released at the start
        "<<1>> Pmax=? [s=1 U<=2 s=4]": 0,
    }
    assert {text: ssg.solve_model(path, text, safe).value for text in values} == values


def test_a_clash_between_the_model_and_its_properties_is_not_silent():
    props = write("m.props", 'const double half = 1/3;\nlabel "lost" = true;\nhalf  // which?\n"lost"')
    result = cli("solve", write("m.prism", RIVER), "--props", props, "--const", "safe=1")
    assert "line 1, column 14: the model defines half too; the model's counts" in result.stderr
    assert 'line 2, column 7: the model defines "lost" too; this one counts' in result.stderr
    assert [line.split()[0] for line in result.stdout.splitlines()[1::3]] == ["1/2", "true"]


TOKENS = sorted({*Text(RIVER, None).tokens, *KEYWORDS, *"^?%\"'{}\\\0²", "<=>", "1e999", "007", "1."})


@st.composite
def garbled(draw):
    """A random model and property, with a few tokens dropped, swapped or replaced."""
    chance = random.Random(draw(st.integers(0, 10**6)))
    text, players = random_model(chance, logarithms=True)
    parts = [Text(part, None).tokens for part in (text, random_property(chance, text, players))]
    for tokens in chance.choices(parts, k=chance.randint(1, 2)):
        start = chance.randrange(len(tokens))
        tokens[start : start + chance.randrange(2)] = chance.choices(chance.choice([TOKENS, tokens]))
    return [" ".join(tokens) for tokens in parts]


@given(garbled() | st.tuples(damaged(RIVER.replace("safe;", "safe=1;", 1)), st.text(max_size=9)))
def test_fuzzed_models_are_read_or_refused_with_a_place(texts):
    try:
        system, asked = interpreter(texts[0]), parse_properties(texts[1], "m.props")
        system.step(system.initial_states[0])
        for found in asked.properties:
            Query(system, found.body, asked.definitions, {})
    except ssg.InputError as error:
        assert error.source in ("m.prism", "m.props")
        assert "column" in error.place


@needs_games("prism-language")
def test_the_public_cases():
    folder = SHARED / "prism-language"
    for case in json.loads((folder / "cases.json").read_text()):
        try:
            answer = str(ssg.solve_model(folder / case["model"], case["property"]).value).lower()
        except ssg.InputError:
            answer = "error"
        assert answer == case["answer"], case


@pytest.mark.parametrize(
    "name", ["player", "endplayer", "rate", "prob", "label", "filter", "func", "clock", "C", "I", "disc"]
)
def test_a_word_that_only_prism_reserves_is_a_name(name):
    text = module(f"[] {name}=0 -> 1/4:({name}'=1) + 3/4:({name}'=2);", variables=f"{name} : [0..2];")
    assert ssg.solve_model(write("m.prism", text), f"Pmax=? [F {name}=1]").value == Fraction(1, 4)
    assert ssg.solve_model("m.prism", f"{name} + 1").value == 1


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        *(
            (f"P=? [x=0 W{bound} x=1]", "W takes no lower step bound")
            for bound in (">=1", ">=0", "=0", "[0,2]")
        ),
        *((f"R=? [{path}]", "takes no step bound") for path in ("F<=2 x=1", "F>=1 x=1", "!(G<=2 x=0)")),
        ("filter(max, P=? [F<=2 x=1], false)", "no state satisfies this filter"),
        ("const k = 1; const k = 2; k", "k is defined twice"),
    ],
)
def test_what_prism_games_refuses_is_refused(asked, cause):
    with pytest.raises(ssg.InputError, match=cause):
        ssg.solve_model(
            write("m.prism", module("[] x=0 -> (x'=1);", "dtmc", after="rewards x=0 : 1; endrewards")), asked
        )
