"""Another tool's answer on a model, in each form that the tools write."""

import json
import re
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactssg as ssg
from exactssg.building import explorer
from tests.support.commands import cli, write
from tests.support.damaged_files import damaged, reshaped
from tests.support.marks import needs_games
from tests.support.paths import SHARED
from tests.support.prism_text import interpreter
from tests.support.random_models import random_graph, random_property

# Going pays 1/2, a detour 1/3 at her opponent's will, and waiting for ever looks as good as going.
FORK = """smg
player me [wait], [go], [detour] endplayer
player you [help], [hinder] endplayer
module m
  x : [0..3];
  won : bool;
  [wait] x=0 -> true;
  [go] x=0 -> 1/2:(x'=2)&(won'=true) + 1/2:(x'=3);
  [detour] x=0 -> (x'=1);
  [help] x=1 -> (x'=2)&(won'=true);
  [hinder] x=1 -> 1/3:(x'=2)&(won'=true) + 2/3:(x'=3);
endmodule
"""
WINS = "<<me>> Pmax=? [F won]"
STATES = ["(0,false)", "(1,false)", "(2,true)", "(3,false)"]
VALUES = ["1/2", "1/3", "1", "0"]


def lines(*rows):
    return "".join(f"{row}\n" for row in rows)


def records(values):
    return [{"s": {"x": x, "won": x == 2}, "v": value} for x, value in enumerate(values)]


FORMS = {
    "vector": lambda values: lines(*values),
    "printall": lambda values: lines(
        "Results (including zeros) for filter true:",
        *(f"{i}:{state}={value}" for i, (state, value) in enumerate(zip(STATES, values))),
    ),
    "csv": lambda values: lines("Won;X;Value", *(f"{x == 2};{x};{value}" for x, value in enumerate(values))),
    "csv by state": lambda values: lines("state,value", *(f'"{x}",{v}' for x, v in zip(STATES, values))),
    "storm": lambda values: json.dumps(records(values)),
    "json by valuation": lambda values: json.dumps(
        {"values": {f"x={x} & won={x == 2}": value for x, value in enumerate(values)}}
    ),
    "json list": json.dumps,
}


def certify(text, asked=WINS, **options):
    return ssg.certify_model(write("m.prism", FORK), write("answer.txt", text), asked, **options)


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_values_are_judged_in_every_form(form):
    assert certify(form(VALUES)).judged == ("the values of 4 states",)
    assert certify(form(VALUES))
    rounded = form(["0.5", "0.3333", "1.0", "0.0"])
    verdict = certify(rounded)
    assert (bool(verdict), verdict.vertex, verdict.error) == (False, "(x=1,won=false)", Fraction(1, 30000))
    assert "worth 1/3, not 3333/10000" in verdict.reason
    assert certify(rounded, tolerance="1/30000")
    assert certify(rounded, tolerance="1/30001").outside == ("(x=1,won=false)",)


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_values_that_satisfy_every_equation_may_still_be_wrong(form):
    assert certify(form(["9/10", *VALUES[1:]])).error == Fraction(2, 5)


def test_globally_is_judged_by_its_own_values_and_not_the_complement():
    asked = "<<you>> Pmax=? [G !won]"
    assert certify(lines("1/2", "2/3", "0", "1"), asked)
    assert not certify(lines(*VALUES), asked)


@pytest.mark.parametrize(
    ("answer", "asked", "status"),
    [
        ("1/2", WINS, 0),
        ("0.5000001", WINS, 1),
        ("true", "<<me>> P>=0.5 [F won]", 0),
        ("true", "<<me>> P>0.5 [F won]", 1),
        ("true", WINS, 2),
    ],
)
def test_a_single_result_is_the_initial_states(answer, asked, status):
    arguments = ["certify", write("m.prism", FORK), "--property", asked]
    assert cli(*arguments, answer).exit_code == status
    log = write("log.txt", f"PRISM-games\nResult: {answer} (value in the initial state)\n")
    assert cli(*arguments, log).exit_code == status


def test_a_sta_file_gives_the_numbering_and_the_order_of_variables():
    listing = lines("(won,x)", "0:(false,3)", "1:(true,2)", "2:(false,1)", "3:(false,0)")
    assert certify(lines(*VALUES[::-1]), states=write("m.sta", listing))
    assert not certify(lines(*VALUES), states="m.sta")


def test_zeros_that_a_listing_leaves_out_are_claimed():
    heading = "Results (non-zero only) for filter true:"
    assert certify(lines(heading, "0:(0,false)=1/2", "1:(1,false)=1/3", "2:(2,true)=1"))
    assert certify(lines(heading, "0:(0,false)=1/2", "2:(2,true)=1")).error == Fraction(1, 3)


MOVES = {
    "actions": lambda action, _: f"(0,false)={action}\n(1,false)=-\n",
    "indices": lambda _, index: f"0={index}\n1=-1\n",
    "csv": lambda action, _: f"x,won,action\n0,false,{action}\n",
    "json": lambda action, _: json.dumps({"strategy": {"(x=0,won=false)": action}}),
    "storm": lambda action, _: json.dumps([{"s": {"x": 0, "won": False}, "c": [{"labels": [action]}]}]),
}


@pytest.mark.parametrize("form", MOVES.values(), ids=MOVES)
def test_a_poor_move_is_named_with_the_better_one_and_the_exact_loss(form):
    assert certify(form("go", 1))
    for action, index, loss in (("detour", 2, Fraction(1, 6)), ("wait", 0, Fraction(1, 2))):
        verdict = certify(form(action, index))
        assert (bool(verdict), verdict.vertex, verdict.switch) == (False, "(x=0,won=false)", "[go]")
        assert verdict.max_loss == loss
        assert certify(form(action, index), tolerance=loss)
    assert certify(form("hinder", 3), tolerance=1).condition == "illegal-move"


def test_values_and_a_strategy_are_both_judged():
    poor = write("moves.txt", "(0,false)=go\n(1,false)=help\n")
    verdict = certify(lines(*VALUES), strategy=poor)
    assert (bool(verdict), verdict.error, verdict.max_loss, verdict.min_loss) == (False, 0, 0, Fraction(2, 3))
    assert verdict.switch == "[hinder]"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lines("0.5", "0.3", "1"), "3 values for 4 states"),
        (lines("0.5", "NaN", "1", "0"), "line 2"),
        (lines("0:(0,false)=1/2"), r"no value for state \(x=2,won=true\)|no value for state \(x=1"),
        (lines("0:(0,true)=1/2"), "line 1: the model does not reach"),
        (lines("0:(0,false)=1/2", "0:(0,false)=1"), "line 2: a second value"),
        (lines("(0,false)=go", "nonsense"), "line 2: expected a state"),
        (lines("(3,false)=-"), "no value and no move"),
        (lines("(3,false)="), r"no move for state \(x=0"),
        (lines("x,wun,value", "0,false,1"), "line 2: expected a 'state', or a value for each of x, won"),
        ('{"vaules": {"(0,false)": 1}}', "looks like values"),
        ('[{"s": 0, "v": 0.5}]', "Storm numbers states in its own order"),
        ("", "the file is empty"),
    ],
)
def test_a_bad_answer_is_an_error_that_says_where(text, message):
    with pytest.raises(ssg.InputError, match=f"answer.txt: .*({message})"):
        certify(text)


def test_what_else_an_answer_holds_is_named():
    verdict = certify(json.dumps([record | {"lb": 7, "note": ""} for record in records(VALUES)]))
    assert verdict.not_judged == ("Storm's lower bounds", "key 'note'")


@given(st.randoms(use_true_random=True))
def test_our_own_strategy_file_is_certified(random):
    text, players = random_graph(random)
    asked = random_property(random, text, players)
    for name in ("moves.txt", "moves.json"):
        done = cli("solve", write("m.prism", text), "--property", asked, "--strategy", name, "--json")
        value = json.loads(done.stdout)["results"][0]["value"]
        has_moves = re.search(r"\(s=", Path(name).read_text())
        assert ssg.certify_model("m.prism", value, asked, strategy=name if has_moves else None)


def keeping(text, moves):
    """The model with only these commands in these states, each by its position among the state's."""
    kept, seen = [], dict.fromkeys(moves, 0)
    for line in text.split("\n"):
        if (found := re.match(r"\[\w*\] s=(\d)", line)) and (state := int(found[1])) in moves:
            seen[state] += 1
            if seen[state] - 1 != moves[state]:
                continue
        kept.append(line)
    return "\n".join(kept)


@given(st.randoms(use_true_random=True), st.sampled_from(list(product(["max", "min"], ['F "a"', 'G "b"']))))
def test_the_loss_is_that_of_the_model_with_the_other_moves_deleted(random, query):
    text, players = random_graph(random)
    while not players:
        text, players = random_graph(random)
    asked = "<<p,q>> P{}=? [{}]".format(*query)
    space = explorer.build(interpreter(text))
    reached = {space.states.row(state)[0]: state for state in range(len(space))}
    commands = [int(state) for state in re.findall(r"\[[pq]\] s=(\d)", text)]
    if any(len(space.choices(reached[s])) != commands.count(s) for s in commands if s in reached):
        return  # two commands have merged
    moves = {s: random.randrange(commands.count(s)) for s in sorted(set(commands) & set(reached))}

    def worth(model, state):
        model = write("part.prism", model.replace("s : [0..9];", f"s : [0..9] init {state};"))
        return ssg.solve_model(model, asked).value

    loss = max((abs(worth(text, s) - worth(keeping(text, moves), s)) for s in moves), default=None)
    if moves:
        answer = write("moves.txt", lines(*(f"{reached[s]}={move}" for s, move in moves.items())))
        verdict = ssg.certify_model(write("m.prism", text), answer, asked)
        assert (bool(verdict), verdict.max_loss or verdict.min_loss or 0) == (not loss, loss)


@pytest.mark.parametrize("direction", ["max", "min"])
def test_a_scheduler_that_storm_wrote(direction):
    stormpy = pytest.importorskip("stormpy")
    commands = "[] x=0 -> 1/3:(x'=1) + 2/3:(x'=2); [] x=0 -> (x'=2); [go] x=1 -> (x'=3); [go] x=1 -> (x'=2);"
    text = f"mdp\nmodule m x:[0..3]; {commands} endmodule\nmodule n y:bool; [go] true -> (y'=true); endmodule"
    program = stormpy.parse_prism_program(write("m.prism", text + '\nlabel "goal" = x=3;'))
    options = stormpy.BuilderOptions(build_full=True)
    options.set_build_state_valuations()
    options.set_build_choice_labels()
    options.set_build_choice_origins()
    built = stormpy.build_model(program, options=options)
    formula = stormpy.parse_properties(f'P{direction}=? [F "goal"]')[0]
    scheduler = stormpy.model_checking(built, formula, extract_scheduler=True).get_scheduler()
    write("scheduler.json", scheduler.to_json_str(built))
    assert bool(ssg.certify_model("m.prism", "scheduler.json", 'Pmax=? [F "goal"]')) == (direction == "max")
    assert bool(ssg.certify_model("m.prism", "scheduler.json", 'Pmin=? [F "goal"]')) == (direction == "min")


@needs_games("prism-exports")
def test_what_prism_games_wrote():
    exports = SHARED / "prism-exports"

    def dice(name, **options):
        asked = '<<P1>> Pmax=? [F "p1win"]'
        return ssg.certify_model(SHARED / "prism/dice.prism", exports / name, asked, {"N": 3}, **options)

    assert dice("dice.vector.txt", tolerance="1e-12", states=exports / "dice.sta")
    assert dice("dice.printall.txt", tolerance="1e-12")
    assert not dice("dice.vector.txt")
    assert dice("dice.actions.txt") == dice("dice.indices.txt")
    small, vector = SHARED / "prism-tests/smg_example.prism", exports / "smg_example.globally.vector.txt"
    assert ssg.certify_model(small, vector, "<<1>> Pmin=? [G c!=2]")
    walk, vector = SHARED / "prism/haddad-monmege-SG.pm", exports / "haddad-monmege.vector.txt"
    asked = '<<p1>> Pmax=? [F "Target"]'
    assert ssg.certify_model(walk, vector, asked, {"N": 20, "p": "0.7"}, tolerance="0.1").error > 0.28


@given(st.data())
def test_a_fuzzed_answer_gets_a_verdict_or_an_error(data):
    samples = [form(VALUES) for form in FORMS.values()] + [form("go", 1) for form in MOVES.values()]
    text = data.draw(st.sampled_from(samples))
    text = data.draw(damaged(text) | reshaped(text) if text[0] in "[{" else damaged(text))
    result = cli("certify", write("m.prism", FORK), write("answer.txt", text), "--property", WINS)
    assert result.exit_code in (0, 1, 2)


def test_a_verdict_rests_on_every_state_and_says_what_was_proved():
    model = write("m.prism", "mdp const N; module m x : [0..N]; [] x<N -> (x'=x+1); endmodule")
    verdict = ssg.certify_model(model, "1", "const k = 9; const j = 2; Pmax=? [F x=k]", {"N": 13_000})
    assert (verdict.reason, verdict.states_checked, verdict.result) == (
        "every value is exact",
        13_001,
        ("1", "1"),
    )
    assert (verdict.constants, verdict.definitions) == ({"N": "13000"}, ("const k = 9",))


RANGE = f"filter(range, {WINS}, x>0 & x<3)"


@pytest.mark.parametrize(
    ("answer", "status"),
    [
        ("1/2", 1),
        ("1", 1),
        ('{"range": ["1/3", 1]}', 0),
        ('{"range": ["1/3", 0.9]}', 1),
        ('{"range": [0, 1]}', 1),
        ('{"lower": 0.3, "upper": 1}', 0),
        ('{"lower": 0.5, "upper": 0.5}', 1),
        ("Result: [1/3,1.0] (range of values over states satisfying filter)", 0),
        ("Result: [0.5,0.5] (range of values over states satisfying filter)", 1),
    ],
)
def test_a_range_is_about_the_filters_states(answer, status):
    assert cli("certify", write("m.prism", FORK), write("a.txt", answer), "-pf", RANGE).exit_code == status


@pytest.mark.parametrize("asked", [RANGE, f"filter(range, {WINS}, x=1)", "<<me>> P>0 [F won]"])
@pytest.mark.parametrize("options", [(), ("--precision", "1e-6")])
def test_our_own_json_is_certified(asked, options):
    printed = cli("solve", write("m.prism", FORK), "-pf", asked, "--json", *options).stdout
    assert certify(printed, asked)


@pytest.mark.parametrize(
    ("text", "asked"),
    [
        ("1", "<<me>> P>0 [F won]"),
        (lines("1", "1", "1", "0"), "<<me>> P>0 [F won]"),
        ("Result: true\nResult: 1", "<<me>> P>0 [F won]"),
        ('{"upper": true}', WINS),
        ("(0,0)=go", WINS),
        ("(false,false)=go", WINS),
        ('[{"state": true, "value": 0}]', WINS),
        ('[{"state": 0, "action": true}]', WINS),
        ('[{"state": 0, "action": "go", "step": false}]', WINS),
        ('[{"s": {"x": 0, "won": false}, "c": [{"labels": ["go"], "prob": true}]}]', WINS),
    ],
)
def test_true_is_not_1(text, asked):
    with pytest.raises(ssg.InputError, match=r"answer\.txt: .*(true|false|True)"):
        certify(text, asked)


def test_a_players_name_is_held_to_the_states_owner():
    assert certify("me: (x=0,won=false) -> [go]")
    for text in ("you: (x=0,won=false) -> [go]", '{"you": {"(x=0,won=false)": "go"}}'):
        with pytest.raises(ssg.InputError, match="is me's, not you's"):
            certify(text)


FARES = """mdp module m x : [0..2];
  [go] x=0 -> (x'=1); [stay] x=0 -> (x'=2); [cheap] x=1 -> (x'=2); [dear] x=1 -> (x'=2); endmodule
rewards [cheap] true : 1; [dear] true : 9; [stay] true : 5; endrewards"""


@pytest.mark.parametrize("path", ["F x=2", "Fc x=2", "F0 x=2", "C", "C<=2"])
def test_choices_that_differ_only_in_reward_need_a_move(path):
    arguments = write("m.prism", FARES), write("a.txt", "(0)=go"), f"Rmin=? [{path}]"
    with pytest.raises(ssg.InputError, match=r"no move for state \(x=1\)"):
        ssg.certify_model(*arguments)
    assert "is incomplete" in ssg.certify_model(*arguments, partial=True).reason
    assert ssg.certify_model(*arguments[:2], "Pmax=? [F x=2]")


@pytest.mark.parametrize(
    ("move", "path", "is_read"),
    [
        ("(0,false),0=go", "F<=1 won", True),
        ("me: (0,false) at step 0 -> go", "F<=1 won", True),
        ("me: (0,false) in phase 0 -> go", "(F won) | (X won)", True),
        ("(0,false),0=go", "(F won) | (X won)", False),
        ("(0,false),0=go", "F[1,2] won", False),
        ("(0,false),0=go", "F won", False),
        ("me: (0,false) at step 0 -> go", "(F won) | (X won)", False),
        ("me: (0,false) in phase 0 -> go", "F<=1 won", False),
        ("me: (0,false) with reward 0 -> go", "F won", False),
    ],
)
def test_a_memory_that_is_not_ours_is_neither_certified_nor_refuted(move, path, is_read):
    result = cli(
        "certify", write("m.prism", FORK), write("a.txt", move), "-pf", f"<<me>> Pmax=? [{path}]", "--partial"
    )
    assert (result.exit_code, "memory" in result.stderr) == (0 if is_read else 2, not is_read)


def test_a_move_where_the_property_is_settled_is_named_and_not_judged():
    verdict = certify("(0,false)=go\n(2,true)=loop")
    assert (verdict.valid, verdict.not_judged) == (
        True,
        ("1 move where the property is settled, or play cannot be",),
    )
    assert certify("(0,false)=go\n(3,false)=loop").condition == "illegal-move"
