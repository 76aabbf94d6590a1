"""A fault in one state of the builder's list, or of the solver's game, is caught or does not change the
answer.
"""

import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import exactssg as ssg
from exactssg.building import explorer
from exactssg.solving.products import search
from proofs_check.kernel.game import MAX
from proofs_check.kernel.vectorized import arrays
from proofs_check.state_space.states import States
from tests.support.commands import cli, write
from tests.support.patching import plant
from tests.support.sample_models import LAB, TRA, results

DUEL = """smg
player p [left], [right] endplayer
player q [push], [wait] endplayer
module m
  x : [0..6] init 3;
  turn : bool;
  [left] !turn & x>0 & x<6 -> 1/3 : (x'=x+1) & (turn'=true) + 2/3 : (x'=x-1) & (turn'=true);
  [right] !turn & x>0 & x<6 -> 3/5 : (x'=x+1) & (turn'=true) + 2/5 : (x'=x-1);
  [push] turn & x>0 & x<6 -> 1/4 : (x'=x-1) & (turn'=false) + 3/4 : (turn'=false);
  [wait] turn & x>0 & x<6 -> (turn'=false);
endmodule
rewards [right] true : 2; [wait] true : x; x=2 : 1; endrewards
"""
ASKED = [
    "<<p>> Pmax=? [F x=6]",
    "<<p>> Pmax=? [x>1 U<=5 x=5]",
    "<<p>> Pmin=? [(F x=2) & (F x=4)]",
    '<<p>> Rmin=? [F "deadlock"]',
    "<<q>> Rmax=? [C<=3]",
    "filter(avg, <<p>> Pmax=? [F <<q>> P>0.5 [F x=0]], turn)",
    "filter(count, x>2)",
]


def outcomes(asked, owner, name, change, places):
    """How many faults were caught, and how many left the answer as it is."""
    true, found = ssg.solve_model(write("m.prism", DUEL), asked).value, Counter()
    for place in range(places):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(arrays, "BLOCK", 5)
            plant(patch, owner, name, lambda made, place=place: change(made, place))
            try:
                answer = ssg.solve_model("m.prism", asked)
                answer.strategies()  # under a step bound, only these take a game of the solver's
                assert answer.value == true
                found["harmless"] += 1
            except ssg.Undecided as stopped:
                found["caught"] += stopped.refused
    assert found.total() == places
    return found


def relisted(change):
    return lambda states, place: States(states.layout, np.array([change(states.words[0].tolist(), place)]))


LISTS = {
    "dropped": lambda keys, x: keys[:x] + keys[x + 1 :],
    "twice": lambda keys, x: keys[: x + 1] + keys[x:],
    "swapped": lambda keys, x: [*keys[:x], keys[x + 1], keys[x], *keys[x + 2 :]],
    "added": lambda keys, x: sorted([*keys, keys[x] + 1]),
    "changed": lambda keys, x: [*keys[:x], keys[x] + 1, *keys[x + 1 :]],
}


@pytest.mark.parametrize("change", LISTS.values(), ids=LISTS)
@pytest.mark.parametrize("asked", [ASKED[0], ASKED[-1]])
def test_every_fault_in_the_list_of_states_is_caught(asked, change):
    assert outcomes(asked, explorer, "explore", relisted(change), 11) == {"caught": 11}


def altered(array, place, change):
    array = array.copy()
    array[place % len(array)] = change(array[place % len(array)])
    return array


def swapped_probabilities(game, place):
    branches = slice(*game.first_branch[place % (len(game.first_branch) - 1) :][:2])
    codes = game.probabilities.codes.copy()
    codes[branches] = codes[branches][::-1]
    return game._replace(probabilities=game.probabilities.with_arrays(lambda _: codes))


def led_to_a_sink(game, place):
    sinks = np.flatnonzero(game.kinds >= 0)
    return game._replace(targets=altered(game.targets, place, lambda target: sinks[target % len(sinks)]))


def with_the_last_payoff(game, place):
    return game._replace(kinds=altered(game.kinds, place, lambda _: len(game.payoffs) - 1))


def in_the_solvers_game(change):
    """Turn a change to a game into one to what the solver is asked to bound."""
    return lambda request, place=0: request._replace(game=change(request.game, place))


GAMES = {
    "a target": led_to_a_sink,
    "a probability": swapped_probabilities,
    "an owner": lambda game, x: game._replace(
        kinds=altered(game.kinds, x, lambda kind: kind if kind >= 0 else -3 - kind)
    ),
    "a win": with_the_last_payoff,
}


@pytest.mark.parametrize("change", GAMES.values(), ids=GAMES)
@pytest.mark.parametrize("asked", ASKED[:-1])
def test_no_fault_in_the_solvers_game_changes_an_answer(asked, change):
    assert outcomes(asked, search, "Request", in_the_solvers_game(change), 70)["caught"]


@pytest.mark.parametrize("asked", ASKED[:4])
def test_no_fault_in_a_condition_changes_an_answer(asked):
    def change(game, place):  # the goal holds where it does not, or the other way round
        return game._replace(kinds=altered(game.kinds, place, lambda kind: 1 if kind < 0 else MAX))

    assert outcomes(asked, search, "Request", in_the_solvers_game(change), 12)["caught"]


@pytest.mark.parametrize("asked", ASKED[3:5])
def test_no_fault_in_a_reward_changes_an_answer(asked):
    def change(game, place):
        last = len(game.rewards.table) - 1
        return game._replace(
            rewards=game.rewards.with_arrays(lambda codes: altered(codes, place, lambda _: last))
        )

    assert outcomes(asked, search, "Request", in_the_solvers_game(change), 24)["caught"]


def test_the_solver_cannot_write_to_the_judges_graph():
    solved = ssg.solve_model(write("m.prism", DUEL), ASKED[3]).internal
    graph, game = solved.graph, solved.solver.searches[0].product.game
    for array in (
        *game[:4],
        game.probabilities.codes,
        game.rewards.codes,
        graph.owners,
        graph.first_choice,
        graph.first_branch,
        graph.targets,
        graph.probabilities.codes,
    ):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


def test_one_state_of_a_large_model_is_enough(monkeypatch):
    text = (
        "mdp module m x : [0..150001]; [] x<150000 -> 0.99999 : (x'=x+1) + 0.00001 : (x'=150001); endmodule"
    )
    arguments = write("m.prism", text), "-pf", "Pmax=? [F x=150000]", "--precision", "1e-9"
    for more in ((), ("--check-model", "sample"), ("--check-model", "all")):
        (result,) = results(*arguments, *more)[1]
        assert result["states_checked"] == result["states"] == 150_002
    plant(
        monkeypatch,
        search,
        "Request",
        in_the_solvers_game(lambda game, _: GAMES["a target"](game, 2 * 140_001)),
    )
    result = cli("solve", *arguments, "--certificate", "c")
    assert (result.exit_code, result.stdout, Path("c").exists()) == (3, "", False)
    assert "the judge refused the answer: state (x=140001)" in result.stderr


def test_the_game_on_an_export_and_a_verdict_on_an_answer_are_checked_too(monkeypatch):
    write("m.lab", LAB)
    all_maximize = in_the_solvers_game(lambda game, _: game._replace(kinds=np.maximum(game.kinds, MAX)))
    plant(monkeypatch, search, "Request", all_maximize)
    with pytest.raises(ssg.Undecided, match="the judge refused"):
        ssg.solve_model(write("m.tra", TRA), '<<1>> Pmax=? [F "goal"]')
    with pytest.raises(ssg.Undecided, match="the judge refused"):
        ssg.certify_model("m.tra", "1", '<<1>> Pmax=? [F "goal"]')


SPAWNING = """
import multiprocessing, exactssg as ssg, exactssg.core.processes as processes
multiprocessing.set_start_method("spawn", force=True)
processes.START_METHOD = "spawn"
print(ssg.solve_model("m.tra", 'R=? [F "end"]', check_model="all").value)
print(ssg.solve_model("m.prism", "Pmax=? [F x=150000]", check_model="all").states_checked)
"""


def test_a_script_needs_no_main_guard_where_processes_are_spawned():
    size = 13_000
    write(
        "m.tra", f"{size + 1} {size + 1}\n" + "".join(f"{x} {min(x + 1, size)} 1\n" for x in range(size + 1))
    )
    write("m.lab", f'0="init" 1="end"\n0: 0\n{size}: 1'), write("m.srew", f"{size + 1} 2\n0 3\n7 4\n")
    write("m.prism", "mdp module m x : [0..150000]; [] true -> (x'=min(x+1, 150000)); endmodule")
    done = subprocess.run(
        [sys.executable, write("script.py", SPAWNING)], capture_output=True, text=True, timeout=120
    )
    assert (done.stdout.split(), done.stderr) == (["7", "150001"], "")


@pytest.mark.parametrize("guard", ["if __name__ == '__main__'", "if True"])
def test_spawned_workers_run_a_campaign_or_ask_for_the_guard(guard):
    script = SPAWNING.partition("print")[0] + f"{guard}: print(ssg.check_claims(12, jobs=2).games)"
    done = subprocess.run(
        [sys.executable, write("script.py", script)], capture_output=True, text=True, timeout=120
    )
    assert done.stdout == "12\n" if "main" in guard else "a script must call it under" in done.stderr
