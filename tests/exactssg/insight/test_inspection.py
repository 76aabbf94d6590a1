"""Inspecting, simulating, explaining and drawing a model; warnings; thresholds as a gate."""

import json
import re
import time
import warnings
from fractions import Fraction
from pathlib import Path

import pytest

import exactssg as ssg
from tests.support.commands import cli, process, write
from tests.support.paths import ROOT
from tests.support.python_models import CUT, FOREST, QUESTIONS, as_function

ROAD = """smg
player driver [fast], [slow] endplayer
player weather [rain], [sun] endplayer
module road
  x : [0..3];
  [fast] x=0 -> (x'=1);
  [slow] x=0 -> 0.8 : (x'=2) + 0.2 : (x'=3);
  [rain] x=1 -> 0.5 : (x'=2)
              + 0.5 : (x'=3);
  [sun] x=1 -> (x'=2);
  [sun] x>1 -> true;
endmodule
label "home" = x=2;
rewards "time" [slow] true : 3; [fast] true : 1; endrewards
"""
HOME, SAFE, SURE = (f'<<driver>> {head} [F "home"]' for head in ("Pmax=?", "P>=0.8", "P>0.8"))


@pytest.fixture(autouse=True)
def road(isolated):
    write("road.prism", ROAD)


def test_inspect_lists_what_a_model_has():
    facts = json.loads(cli("inspect", "road.prism", "--json").stdout)
    assert facts == ssg.inspect(ssg.load_model("road.prism")).facts
    assert [facts[key] for key in ("states", "choices", "transitions", "variables")] == [
        4,
        6,
        8,
        {"x": [0, 3]},
    ]
    assert (facts["players"], facts["labels"]) == ({"driver": 1, "weather": 1}, {"home": 1})
    assert facts["rewards"] == [{"name": "time", "least": "0", "most": "3"}]


def test_inspect_shows_a_states_choices_with_values_and_lines():
    text = cli("inspect", "road.prism", "-pf", HOME, "--state", "x=1").stdout
    assert "Player weather chooses, to minimize" in text and "sun  worth 1\n" in text
    assert "rain  worth 1/2  ← chosen\n  line 8: [rain] x=1 -> 0.5 : (x'=2) + 0.5 : (x'=3);\n" in text
    assert "  1/2 → (x=2)  worth 1\n" in text
    assert "settled" in cli("inspect", "road.prism", "-pf", HOME, "--state", "(2)").stdout
    assert "does not reach the state (x=7)" in cli("inspect", "road.prism", "--state", "x=7").stderr
    assert "takes a model" in cli("inspect", "figure-3").stderr


@pytest.mark.filterwarnings("ignore::exactssg.InputWarning")
@pytest.mark.parametrize("seed", range(8))
def test_plays_are_the_models_and_their_payoffs_average_to_the_value(seed):
    model = as_function(seed)
    for question in QUESTIONS[:10]:
        answer = model.solve(question)
        assert ssg.draw(answer)._repr_svg_() and ssg.inspect(answer).facts["value"] == str(answer.value)
        if seed == 2 and "F0" in question:
            with pytest.raises(ssg.InputError, match="no strategy"):
                ssg.simulate(answer)
            continue
        plays, explanation = ssg.simulate(answer, 150, seed=seed, steps=150), ssg.explain(answer, 4)
        for play in (*plays[:5], *explanation.plays, *explanation.others):
            for step, later in zip(play.steps, play.states[1:]):
                assert model.choices(step.state)[step.action][later] == step.probability
                assert answer.strategy.has_memory or step.action == answer.strategy[step.state]
        if answer.value != float("inf"):
            spread = max(own.payoff for own in plays) - min(own.payoff for own in plays)
            assert abs(plays.mean - answer.value) <= 0.17 * spread + 0.05, question
        chances = [play.probability for play in explanation.plays]
        assert chances == sorted(chances, reverse=True) and explanation.covered <= answer.value
        assert bool(explanation.plays) == bool(answer.value), question
        chosen = [own for own in ssg.inspect(answer).facts["choices"] if own.get("chosen")]
        assert all(own["value"] == str(answer.value) for own in chosen), question
        assert repr(plays) and repr(explanation)


@pytest.mark.parametrize("question", [QUESTIONS[1], QUESTIONS[7], QUESTIONS[8]])
def test_all_plays_together_make_up_the_value_exactly(question):
    answer = as_function(1).solve(question)
    assert ssg.explain(answer, 1000).covered == answer.value > 0


def test_plays_that_never_end_count_what_the_rest_is_worth():
    answer = ssg.from_arrays(FOREST, CUT).solve("Rmax=? [Cdiscount=0.9]")
    assert ssg.explain(answer, 1000).covered == answer.value


def test_the_commands_simulate_and_explain():
    write("fast.txt", "driver: (x=0) -> [fast]\n")
    optimal = json.loads(cli("simulate", "road.prism", "-pf", HOME, "--plays", 50, "--json").stdout)
    held = json.loads(cli("simulate", "road.prism", "-pf", HOME, "--under", "fast.txt", "--json").stdout)
    assert {play["steps"][0]["action"] for play in optimal["plays"]} == {"slow"}
    assert [step["action"] for step in held["plays"][0]["steps"]] == ["fast", "rain"]
    assert ssg.simulate(ssg.load_model("road.prism").solve(HOME), strategy="fast.txt").answer.value == 0.5
    aimless = [cli("simulate", "road.prism", "--plays", 5, "--seed", seed).stdout for seed in (1, 1, 2)]
    assert aimless[0] == aimless[1] != aimless[2]
    assert "This play makes up 4/5 of 4/5." in cli("explain", "road.prism", "-pf", SURE).stdout
    assert "no play adds" in cli("explain", "road.prism", "-pf", "Pmin=? [F x=1]").stdout


def warned(text, question):
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        answer = ssg.solve_model(write("m.prism", text), question)
    assert answer.warnings == tuple(str(own.message) for own in heard)
    return "\n".join(answer.warnings)


def test_the_mistakes_that_give_a_useless_number_are_warned_of():
    assert warned(ROAD, HOME) == ""
    assert "2 states are deadlocks, such as (x=2)" in warned(ROAD.replace("[sun] x>1 -> true;", ""), HOME)
    assert "no state meets the goal" in warned(ROAD.replace("= x=2", "= x=4"), HOME)
    assert "no state breaks the condition" in warned(ROAD, "Pmax=? [G x<4]")
    assert "player weather never has a choice" in warned(ROAD.replace("[sun] x=1", "[sun] false"), HOME)
    result = cli("solve", "m.prism", "-pf", HOME, "--json")
    assert result.stderr == f"warning: {json.loads(result.stdout)['results'][0]['warnings'][0]}\n"


def test_a_false_threshold_is_a_gate_only_if_asked():
    write("ok.props", f"{SAFE}\n{HOME}\n")
    write("bad.props", f"{SAFE}\n{SURE}\n")
    runs = [("ok.props", "--assert"), ("bad.props",), ("bad.props", "--assert"), ("-pf", HOME, "--assert")]
    results = [cli("solve", "road.prism", *words) for words in runs]
    assert [own.exit_code for own in results] == [0, 0, 1, 2]
    assert results[2].stderr == f"refuted: {SURE} is false\n"
    assert cli("solve", "figure-3", "--assert").exit_code == 2


def test_holds_tells_and_truth_warns():
    model = ssg.load_model("road.prism")
    assert [model.solve(own).holds for own in (SAFE, SURE, HOME)] == [True, False, None]
    with pytest.warns(ssg.InputWarning, match="test answer.holds"):
        assert model.solve(SURE)
    with warnings.catch_warnings(action="error"):
        assert model.solve(SAFE) and model.solve(HOME)


WALK = ROOT / "examples" / "haddad-monmege.prism"
LONG = 'Pmax=? [F<=10000000000 "top"]'


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_a_time_limit_keeps_what_is_finished(options):
    words = (
        "--const",
        "N=30",
        "-pf",
        'Pmax=? [X "top"]',
        "-pf",
        LONG,
        "--precision",
        "1e-9",
        "--time-limit",
        2,
    )
    result = process("solve", WALK, *words, *options)
    assert result.returncode == 3 and "time limit" in result.stderr
    assert (
        json.loads(result.stdout)["results"][0]["value"] == "0"
        if options
        else "  0\n  certified" in result.stdout
    )


STUCK = """import signal, time
import exactssg as ssg

solved = []

@ssg.solver("stuck")
def stuck(call):
    if solved:
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGALRM, signal.SIGTERM])
        time.sleep(60)
    solved.append(True)
    visit = call.visit(call.start())
    while visit.switch_set:
        visit = call.visit(visit.total_switch())
    return visit.strategy
"""


def test_what_is_finished_is_kept_even_if_the_solver_must_be_killed():
    write("p.py", STUCK)
    result = process(
        "solve", "road.prism", "-pf", HOME, "-pf", SAFE, "--plugin", "p.py", "-a", "stuck", "--time-limit", 3
    )
    assert result.returncode == 3 and "4/5 = 0.8" in result.stdout


def test_certify_takes_a_time_limit():
    began = time.monotonic()
    result = process(
        "certify", WALK, "0.7", "--const", "N=30", "-pf", LONG, "--tolerance", "1e-9", "--time-limit", 1
    )
    assert result.returncode == 3 and time.monotonic() - began < 20


def test_solve_and_draw_take_everything_or_name_the_function():
    game, endless = ssg.example("figure-3"), ssg.load_infinite(ROOT / "examples" / "small.pg")
    model, solution, enclosure = ssg.load_model("road.prism"), ssg.solve(game), ssg.enclose(game, "1e-3")
    assert ssg.solve(solution).values == ssg.solve(enclosure).values == solution.values
    for item, name in ((endless, "solve_infinite"), (model, "model.solve"), ("road.prism", "load_model")):
        with pytest.raises(ssg.InputError, match=name):
            ssg.solve(item)
    with pytest.raises(ssg.InputError, match="load_model"):
        ssg.load("road.prism")
    shifts = ssg.solve_infinite(ssg.load_infinite(ROOT / "examples" / "shifts.json"))
    drawn = [
        (solution, ">4/7<"),
        (enclosure, "0.57143"),
        (endless, "priority"),
        (shifts, "pays"),
        (model, "slow"),
    ]
    for item, sign in [*drawn, (ssg.solve_infinite(endless), "bold"), (model.solve(HOME), ">4/5<")]:
        assert sign in ssg.draw(item)._repr_svg_()
        ssg.draw(item).save("any.tikz")


def chosen(dot):
    return re.findall(r'label="(\w+)", color="#000000"', dot)


def test_a_refutation_draws_its_witness():
    assert chosen(cli("draw", "road.prism", "-pf", HOME).stdout) == ["slow", "rain"]
    dot = cli("draw", "road.prism", write("fast.txt", "(0)=fast\n"), "-pf", HOME).stdout
    assert chosen(dot) == ["fast"] and re.search(r"\(x=0\).*#d11a1a", dot) and "Flawed" in dot
    assert "#d11a1a" in cli("draw", "road.prism", "-pf", SURE).stdout
    report = json.loads(cli("lemmas", "theorem-19", "--ignore-hypotheses", "--json").stdout)
    dot = cli("draw", report["counterexamples"][0]["file"]).stdout
    assert dot.count("subgraph cluster") == 2 and "#ffd58a" in dot
    ssg.draw(ssg.check_claims([ssg.example("theorem-19")], ignore_hypotheses=True)).save("witness.tikz")
    assert "counterexample to skipped" in Path("witness.tikz").read_text()


def test_a_solvers_finding_is_drawn_as_the_solver_gave_it():
    report = ssg.check_solver(lambda game: dict.fromkeys(game, Fraction(7, 9)), games=5, folder="found")
    picture = Path(report.counterexamples[0].picture).read_text()
    assert "7/9" in picture and "#d11a1a" in picture


def test_a_large_model_is_drawn_around_a_state():
    dot = cli(
        "draw", WALK, "--const", "N=100", "-pf", 'Pmax=? [F "top"]', "--state", "height=99", "--limit", 4
    ).stdout
    assert set(re.findall(r"height=(\d+)\)", dot)) == {"99", "100", "98", "0"} and "4 of 201 states" in dot
