"""Models as other tools export and people save them: .tra, .lab, .sta and .umb."""

import re
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactssg as ssg
from proofs_check.frontends.explicit.rationalizing import simplest_readings
from tests.support.commands import cli, write
from tests.support.damaged_files import SAVED_AS, damaged
from tests.support.paths import ROOT
from tests.support.sample_models import LAB, RIVER, STA, TRA, model, results

SEVENTHS = "3 5\n0 0 {}\n0 1 {}\n0 2 {}\n1 1 1\n2 2 1.0\n"


@pytest.mark.parametrize("digits", [".6g", ".12g", ".16g", ""])
def test_an_export_in_doubles_is_read_as_the_simplest_fractions(digits):
    write("m.lab", '0="init" 1="goal"\n0: 0\n1: 1')
    path = write("m.tra", SEVENTHS.format(*(format(p, digits) for p in (1 / 7, 0.1, 1 - 1 / 7 - 0.1))))
    answer = ssg.solve_model(path, 'P=? [F "goal"]', rationalize=True)
    assert (answer.value, answer.rationalized, answer.normalized) == (Fraction(7, 60), 2, 0)
    arguments = path, "-pf", 'P=? [F "goal"]', "--rationalize"
    assert "Rationalized: 2 rounded decimals" in cli("solve", *arguments).stdout
    assert results(*arguments)[1][0]["rationalized"] == 2


def test_rationalizing_is_offered_and_leaves_short_decimals_alone():
    path = write("m.tra", SEVENTHS.format(*[1 / 3] * 3))
    assert "--rationalize" in cli("solve", path, "-pf", "P=? [F true]").stderr
    path = write("m.tra", SEVENTHS.format(0.15, 0.333, 0.517))
    assert ssg.solve_model(path, "P=? [F true]", rationalize=True).rationalized == 0
    assert (
        "for exports, such as .tra and .umb"
        in cli("solve", model(""), "-pf", "Pmax=? [F true]", "--rationalize").stderr
    )


@given(st.integers(2, 10**6).flatmap(lambda q: st.builds(Fraction, st.integers(1, q - 1), st.just(q))))
def test_a_printed_fraction_is_recovered(fraction):
    printed = repr(float(fraction))
    assert simplest_readings({printed, repr(1 / 3)}).get(printed, Fraction(printed)) == fraction


@pytest.mark.parametrize("saved", SAVED_AS.values(), ids=SAVED_AS)
def test_model_files_as_people_save_them(saved):
    for name, text in {
        "m.lab": LAB,
        "m.sta": STA,
        "m.tra": TRA,
        "m.prism": RIVER,
        "m.props": "// é\n<<2>> Pmin=? [F s=2 | s=3]\n",
    }.items():
        write(name, saved(text))
    assert results("m.tra", "-pf", '<<2>> Pmin=? [F "goal" & on]')[1][0]["value"] == "1/4"
    assert results("m.prism", "--props", "m.props", "--const", "safe=1")[1][0]["value"] == "1"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TRA[:-12], "5 follow; the file seems cut off"),
        (TRA.replace("1:1 1 3", "1:0 1 3"), "line 8: state 1 has two owners"),
        (TRA.replace("3 0.9", "9 0.9"), "line 8: expected a state below 4"),
        (
            "2 3\n0 0 0.3333333333333333\n0 1 0.6666666666666666\n1 1 1\n",
            "state 0: probabilities sum to 9999999999999999/10000000000000000",
        ),
        ("# Transitions (CTMC)\n1 1\n0 0 1", "CTMC models are not supported"),
    ],
)
def test_bad_explicit_files(text, cause):
    assert cause in cli("solve", write("m.tra", text), "-pf", "Pmax=? [F true]").stderr


@given(damaged(TRA), damaged(LAB) | st.just(LAB), damaged(STA) | st.just(STA))
def test_fuzzed_explicit_files_are_answered_or_refused(transitions, labels, states):
    write("m.lab", labels), write("m.sta", states)
    assert cli("solve", write("m.tra", transitions), "-pf", '<<1>> Pmax=? [F "goal"]').exit_code in (0, 2)


def test_umb_written_by_storm_with_an_offset_variable():
    import stormpy

    write(
        "m.prism",
        "mdp\nmodule m\n x : [1..3];\n [] x=1 -> 0.15:(x'=2) + 0.85:(x'=3);\n"
        ' [] x=1 -> (x\'=3);\nendmodule\nlabel "two" = x=2;',
    )
    built = stormpy.build_model(
        stormpy.parse_prism_program("m.prism"), options=stormpy.BuilderOptions(build_full=True)
    )
    stormpy.io.export_to_umb(built, "m.umb")
    assert ssg.solve_model("m.umb", 'Pmax=? [F "two" & x=2]').value == Fraction(3, 20)
    with pytest.raises(ssg.InputError, match=r"m\.umb: .*cut off"):
        ssg.solve_model(write("m.umb", Path("m.umb").read_bytes()[:300]), "Pmax=? [F true]")


SREW = '# Reward structure "time"\n# State rewards\n4 2\n0 1\n1 0.5\n'
TREW = '# Reward structure: "time"\n4:2 4 3\n0 1 2 8\n0 1 3 4\n1 0 2 1/3\n'


def reward(asked):
    return ssg.solve_model(write("m.tra", TRA), asked).value


def test_rewards_are_read_from_beside_the_transitions():
    write("m.lab", LAB), write("m.srew", SREW), write("m.trew", TREW)
    assert reward('<<1>> R{"time"}max=? [C]') == 6
    assert reward("<<1>> Rmin=? [C]") == 1 + Fraction(1, 2) + Fraction(1, 3)
    assert reward("<<2>> Rmax=? [I=1]") == 0
    with pytest.raises(ssg.InputError, match="F0 where a reward differs"):
        reward('<<1>> Rmax=? [F0 "goal"]')


def test_several_reward_structures_are_numbered_files():
    write("m1.srew", SREW), write("m2.trew", TREW.replace("time", "toll"))
    assert (reward("<<*>> R{1}max=? [C]"), reward('<<*>> R{"toll"}max=? [C]')) == (Fraction(3, 2), 5)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("m.srew", SREW.replace("4 2", "5 2"), "m.srew: line 3: expected '4 [choices] rewards'"),
        ("m.srew", SREW.replace("1 0.5\n", ""), "announces 2 rewards, but 1 follow; the file seems cut off"),
        ("m.srew", SREW.replace("1 0.5", "0 2"), "line 5: this reward is given twice"),
        ("m.srew", SREW.replace("0.5", "half"), "line 5: 'half' is not a number"),
        ("m.trew", TREW.replace("1 0 2", "1 0 3"), "line 5: the .tra file has no transitions from 1 to 3"),
        ("m.trew", TREW.replace("1 0 2", "1 7 2"), "line 5: expected a choice below 2"),
        ("m.trew", TREW.replace("1 0 2 1/3", "1 0 2"), "expected 'state choice target reward'"),
    ],
)
def test_faults_in_reward_files_are_located(name, text, message):
    write(name, text)
    with pytest.raises(ssg.InputError, match=re.escape(message)):
        reward("<<1>> Rmax=? [C]")


def test_rewards_in_umb_written_by_storm():
    import stormpy

    text = (
        ROOT / "examples" / "greed.prism"
    ).read_text() + 'rewards "both" x=0 : 0.1; [stop] true : 7; endrewards'
    program = stormpy.parse_prism_program(write("m.prism", text + '\nlabel "over" = x>0;'))
    stormpy.io.export_to_umb(
        stormpy.build_model(program, options=stormpy.BuilderOptions(build_full=True)), "m.umb"
    )
    for asked in ('R{"rounds"}max=? [F "over"]', 'R{"both"}min=? [C]', 'R{"both"}max=? [C<=3]'):
        assert (
            ssg.solve_model("m.umb", asked, rationalize=True).value == ssg.solve_model("m.prism", asked).value
        )
