import gzip
import json
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactssg as ssg
from tests.support.commands import cli, process, write
from tests.support.damaged_files import damaged
from tests.support.paths import ROOT
from tests.support.sample_models import LAB, RIVER, STA, TRA, model, results


def test_each_kind_of_property():
    expected = {
        "<<courier>> Pmax=? [F arrived]": "2/3",
        "<<1>> Pmin=? [F arrived]": "2/3",
        "<<*>> Pmax=? [F arrived]": "9/10",
        "Pmin=? [F arrived]": "9/20",
        "<<>> Pmax=? [F arrived]": "9/20",
        "<<1,saboteur>> Pmax=? [F<=2 arrived]": "5/8",
        "<<1,2>> Pmax=? [F<3 arrived]": "5/8",
        "<<1,2>> Pmax=? [F[1,1] s=0]": "1/4",
        "<<1,2>> Pmax=? [F>=2 s=0]": "1/16",
        "<<1>> Pmax=? [X arrived]": "1/2",
        "<<*>> Pmax=? [s=0 U arrived]": "2/3",
        "<<*>> Pmax=? [!weak U<=3 arrived]": "9/10",
        '<<1>> Pmax=? [G !"lost"]': "2/3",
        '<<1>> Pmax=? [G<=2 !"lost"]': "1",
        '<<1>> Pmin=? [G<=1 !"lost"]': "3/4",
        "<<*>> Pmax=? [s=0 W arrived]": "2/3",
        '<<1>> Pmax=? [F "deadlock"]': "1",
        "<<1>> P>=2/3 [F arrived]": True,
        "<<1>> P>2/3 [F arrived]": False,
        "<<1>> P>=0.66666666666666666666667 [F arrived]": False,
        "<<2>> P<=2/3 [F arrived]": True,
        "P>=0.5 [F arrived]": False,
        "[[1]] P>=0.6 [F arrived]": True,
        "<<*>> Pmax=? [F s=2 & <<1>> P>0.5 [X arrived]]": "1",
        "<<1>> Pmax=? [F s=2 & <<1>> P>0.5 [X arrived]]": "0",
        "1 - <<1>> Pmax=? [F mod(s,3)=0 & max(s,1)>pow(2,1) => false]": "0",
    }
    options = [word for text in expected for word in ("-pf", text)]
    status, found = results(
        write("river.prism.gz", gzip.compress(RIVER.encode())), "-const", "safe=0.9", *options
    )
    assert {result["property"]: result["value"] for result in found} == expected
    assert status == 0
    assert all(result["certified"] for result in found)


def test_a_property_file_with_comments_names_constants_and_unsupported_parts():
    props = """const int k; // steps
const double most = 1 - 1/10;
label "there" = arrived;
"soon": <<*>> Pmax=?
   [ F<=k "there" ];  <<1>> R{"r"}max=? [F arrived]
<<1>> Pmax=? [G F arrived]
<<1>> (P>=0.1 [F arrived] & P>=0.1 [F "lost"])
<<1:2>>max=? (P[F arrived] + P[F "lost"])
"enough": "soon" >= most
"""
    status, found = results(
        write("m.prism", RIVER), "--props", write("m.props", props), "--const", "safe=0.9,k=2:3"
    )
    answered = [(r["name"], r["constants"]["k"], r["value"]) for r in found if r["certified"]]
    assert answered == [
        ("soon", "2", "5/8"),
        ("enough", "2", False),
        ("soon", "3", "9/10"),
        ("enough", "3", True),
    ]
    reasons = [r["error"] for r in found if not r["certified"]]
    assert [
        word in reason
        for word, reason in zip(
            ["reward structure", "LTL", "several objectives", "concurrent"], reasons, strict=True
        )
    ] == [True] * 4
    assert status == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<<1>> Pmax=? [F "lots"]', 'unknown label "lots"'),
        ("<<bob>> Pmax=? [F arrived]", "unknown player bob"),
        ("<<3>> Pmax=? [F arrived]", "unknown player 3"),
        ("<<1>> Pmax=? [F t=1]", "unknown variable or constant t"),
        ("<<1>> Pmax=? [F s]", "conditions, not numbers"),
        ("<<1>> P=? [F arrived]", "write Pmax=? or Pmin=?"),
        ("<<1>> P>=2 [F arrived]", "outside [0, 1]"),
        ("<<1>> Pmax=? [F arrived", "expected ']'"),
    ],
)
def test_bad_properties_name_their_cause(text, cause):
    result = cli("solve", write("m.prism", RIVER), "--const", "safe=1", "--property", text)
    assert result.exit_code == 2
    assert cause in result.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("[] x<N -> true;", "mdp", "const int N;"), "undefined constant N; give it with --const N="),
        (
            ("[] x=0 -> 0.333:(x'=0) + 0.333:(x'=1) + 0.333:(x'=2);",),
            "line 5, column 2: state (x=0): probabilities sum to 999/1000",
        ),
        (("[a] true -> (x'=x+1);",), "state (x=2): [a] takes a variable out of its range"),
        (("[] x=0 -> pow(0.5,0.5):(x'=1) + 1-pow(0.5,0.5):(x'=2);",), "irrational"),
        (("[] x=0 -> log(2,3):(x'=1) + 1-log(2,3):(x'=2);",), "irrational"),
        (("[] x=0 -> 1/x:(x'=1) + 1:(x'=2);",), "divides by zero"),
        (("[] x=0 -> (x-1)/2:(x'=1) + 3/2:(x'=2);",), "negative"),
        (("[] x=0 -> (y'=1);",), "line 5, column 13: unknown variable or constant y"),
        (("[] x=0 -> (x'=1)",), "line 6, column 1: expected ';'"),
        (
            ("[a] true -> true; [b] true -> true;", "smg", "player p [a] endplayer player q [b] endplayer"),
            "state (x=0): it has two owners",
        ),
        (("[a] true -> true; [b] true -> true;", "smg", "player p m endplayer"), "no player owns"),
        (("[a] true -> true;", "smg", "player p n endplayer"), "line 2, column 10: a player owns 'n'"),
        (("[a] true -> true;", "csg"), "concurrent games"),
    ],
)
def test_bad_models_name_their_cause_and_keep_standard_output_clean(arguments, cause):
    result = process("solve", model(*arguments), "--property", "Pmax=? [F x=1]")
    assert (result.returncode, result.stdout) == (2, "")
    assert cause in result.stderr
    assert "m.prism" in result.stderr


def test_normalize_says_so():
    path = model("[] x=0 -> 0.333:(x'=1) + 0.666:(x'=2);")
    shown = cli("solve", path, "-pf", "Pmax=? [F x=1]", "--normalize").stdout
    assert "1/3 ≈ 0.3333333333333333" in shown
    assert "Normalized: 1 distribution" in shown


def test_markov_chains_and_several_initial_states():
    path = model("[] x=0 -> (x'=1); [] x=0 -> (x'=2);", "dtmc", "init x<2 endinit")
    _, found = results(
        path, "-pf", "P=? [F x=1]", "-pf", "P>0.5 [F x=1]", "-pf", "P>=0.5 [F x=1]", "-pf", "P=? [F x>0]"
    )
    assert [result["value"] for result in found] == [None, False, True, "1"]
    assert found[0]["range"] == ["1/2", "1"]


def test_formulas_are_expanded_before_a_module_is_renamed():
    text = """mdp
formula fresh = a=0;
module first
  a : [0..2];
  [] fresh -> 1/3:(a'=1) + 2/3:(a'=2);
endmodule
module second = first [a=b] endmodule
"""
    assert ssg.solve_model(write("m.prism", text), "Pmin=? [F a=1 & b=1]").value == Fraction(1, 9)


def test_players_may_own_a_renamed_module():
    text = """smg
player p first endplayer
player q second endplayer
global turn : [0..2];
const int me = 0; const int you = 1;
module first
  a : bool;
  [] turn=me -> (a'=true) & (turn'=turn+1);
  [] turn=me -> (turn'=turn+1);
endmodule
module second = first [a=b, me=you] endmodule
"""
    path = write("m.prism", text)
    assert [ssg.solve_model(path, f"<<{player}>> Pmax=? [F turn=2 & a=b]").value for player in "pq"] == [0, 1]


@pytest.mark.parametrize(
    "text", ["<<1>> Pmax=? [F arrived]", '<<1>> Pmax=? [G<=3 !"lost"]', "Pmax=? [X <<1>> P>0.5 [F arrived]]"]
)
def test_the_evidence_checks_with_nothing_installed(text, tmp_path):
    arguments = write("m.prism", RIVER), "--const", "safe=0.9", "--property", text
    assert cli("convert", *arguments, "-o", "game.json").exit_code == 0
    _, (result,) = results(*arguments, "-o", "solution.json")
    checker = [sys.executable, "-S", "-m", "proofs_check", tmp_path / "game.json", tmp_path / "solution.json"]
    assert subprocess.run(checker, cwd=ROOT).returncode == 0
    outermost = json.loads(Path("game.json").read_text())["about"]["operators"][-1]
    value = Fraction(json.loads(Path("solution.json").read_text())["values"][outermost["initial"][0]])
    assert Fraction(result["value"]) == (value if outermost["probability"] == "value" else 1 - value)


def test_strategies_map_valuations_to_actions():
    answer = ssg.solve_model(write("m.prism", RIVER), "<<1>> Pmax=? [F arrived]", {"safe": 0.9})
    assert answer.strategies()["saboteur"] == {"(s=1,weak=false)": "[tamper]"}
    assert "1/2:(s=3,weak=false)" in answer.strategies()["courier"]["(s=0,weak=false)"]
    shown = cli("solve", "m.prism", "--const", "safe=0.9", "-pf", answer.property, "--strategy", "-").stdout
    assert "saboteur: (s=1,weak=false) -> [tamper]\n" in shown


def test_a_model_needs_neither_storm_nor_another_process(monkeypatch):
    monkeypatch.setitem(sys.modules, "stormpy", None)
    monkeypatch.delattr(subprocess, "Popen")
    monkeypatch.delattr("os.fork")
    assert ssg.solve_model(model("[] true -> true;"), "Pmax=? [F x=0]").value == 1


WORDS = re.split(
    " ", '<< >> 1 * Pmax P =? >= [ ] F G X U <= ( ) "goal" s on = & | ! - / ? : , ; 0 const k \n'
)


@given(
    damaged('<<1>> Pmax=? [ !on U<=2 "goal" | <<2>> P>0.5 [X s=1+1] ]')
    | st.lists(st.sampled_from(WORDS), max_size=9).map(" ".join)
)
def test_fuzzed_properties_are_answered_or_refused(text):
    write("m.lab", LAB), write("m.sta", STA)
    assert cli("solve", write("m.tra", TRA), f"--property={text}").exit_code in (0, 2)


def test_our_haddad_monmege_model():
    assert ssg.solve_model(
        ROOT / "examples" / "haddad-monmege.prism", '<<1>> Pmax=? [F "top"]', {"N": 20}
    ).value == Fraction(7, 10)


@st.composite
def explicit_models(draw):
    """Small games with many certain moves, repeated targets and deadlocks, as lists of choices by state."""
    size = draw(st.integers(1, 6))
    choice = st.lists(st.integers(0, size - 1), min_size=1, max_size=2)
    return draw(st.lists(st.lists(choice, max_size=3), min_size=size, max_size=size))


@given(explicit_models(), st.data())
def test_the_reduction_agrees_with_a_direct_translation(states, data):
    stay, goal = (data.draw(st.sets(st.integers(0, len(states) - 1))) for _ in range(2))
    stay = set(range(len(states))) - stay
    lines = [
        f"{s}:{s % 2} {c} {t} 1/{len(to)} a{c}"
        for s, own in enumerate(states)
        for c, to in enumerate(own)
        for t in to
    ]
    write("m.tra", f"{len(states)}:2 {sum(map(len, states))} {len(lines)}\n" + "\n".join(lines))
    labels = (f"{s}:{' 0' * (s == 0)}{' 1' * (s in stay)}{' 2' * (s in goal)}" for s in range(len(states)))
    write("m.lab", '0="init" 1="stay" 2="goal"\n' + "\n".join(labels))
    live = {s: own for s, own in enumerate(states) if own and s in stay - goal}
    moves = {s: [f"{s}.{c}" for c in range(len(own))] for s, own in live.items()}
    direct = ssg.Game(
        max={s: to for s, to in moves.items() if s % 2 == 0},
        min={s: to for s, to in moves.items() if s % 2 == 1},
        random={f"{s}.{c}": to for s, own in live.items() for c, to in enumerate(own)},
        sinks={s: int(s in goal) for s in range(len(states)) if s not in live},
    )
    answer = ssg.solve_model("m.tra", '<<1>> Pmax=? ["stay" U "goal"]')
    assert answer.value == ssg.solve(direct).values["0"]
    sigma = {x: direct.successors(x)[0] for x in direct.max_vertices}
    sigma |= {s: f"{s}.{action[1:]}" for s, action in answer.strategies().get("1", {}).items()}
    assert ssg.evaluate(direct, sigma)["0"] == answer.value
