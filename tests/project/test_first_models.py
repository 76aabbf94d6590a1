"""What a newcomer does first. It uses the public interface alone, so it runs on any install."""

import os
import re
import runpy
import shlex
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from quantecon.markov import DiscreteDP

import exactssg as ssg

WINS = '<<ann>> Pmax=? [F "won"]'
TAXI = next(name for name in gymnasium.registry if name.startswith("Taxi"))
PRISM = shlex.split(os.environ.get("PRISM_GAMES", ""))


@pytest.fixture
def pig(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return runpy.run_path(str(Path(__file__).parents[2] / "examples" / "pig.py"))["model"]


def test_the_frozen_lake_is_worth_14_over_17():
    lake = ssg.from_gymnasium(gymnasium.make("FrozenLake-v1"))
    answer = lake.solve("Rmax=? [C]")
    assert answer.value == lake.solve("Pmax=? [F s=15]").value == Fraction(14, 17)
    assert lake.largest_change == Fraction(0.33333333333333337) - Fraction(1, 3)
    assert "the environment's table, its floats read as fractions at most 3.8e-17 away" in answer.verdict
    assert lake.under(answer.strategy).solve("P=? [F s=15]").value == Fraction(14, 17)


def by_quantecon(table, discount):
    """An episode's end leads to one more state."""
    size, count = len(table), len(table[0])
    rewards, moves = np.zeros((size + 1, count)), np.zeros((size + 1, count, size + 1))
    moves[size, :, size] = 1
    for state, action in np.ndindex(size, count):
        for chance, later, reward, is_over in table[state][action]:
            moves[state, action, size if is_over else later] += chance
            rewards[state, action] += chance * reward
    return DiscreteDP(rewards, moves, discount).solve("policy_iteration").v


@pytest.mark.parametrize(
    ("name", "options", "total"),
    [
        ("FrozenLake8x8-v1", {}, 1),
        (TAXI, {}, None),
        (TAXI, {"is_rainy": True}, None),
        ("CliffWalking-v1", {}, -13),
        ("CliffWalking-v1", {"is_slippery": True}, None),
    ],
)
def test_environments_are_certified_and_agree_with_quantecon(name, options, total):
    env = gymnasium.make(name, **options)
    model, theirs = ssg.from_gymnasium(env), by_quantecon(env.unwrapped.P, 0.95)
    answer, undiscounted = model.solve("Rmax=? [Cdiscount=0.95]"), model.solve("Rmax=? [C]")
    ends = model.solve('"done"').values
    errors = [abs(answer.values[state] - theirs[state]) for state in env.unwrapped.P if not ends[state]]
    assert answer.certified and len(errors) > 40 and max(errors) < 1e-9
    assert undiscounted.certified and total in (None, undiscounted.value)
    assert model.initial == np.flatnonzero(env.unwrapped.initial_state_distrib).tolist()


def test_a_game_in_python_is_solved_drawn_simulated_and_held_to_a_policy(pig):
    answer = pig.solve(WINS)
    assert (answer.value, answer.values["bob", 0, 0, 0]) == (Fraction(4, 7), Fraction(3, 7))
    assert (answer.strategy["ann", 0, 0, 2], answer.strategy["ann", 2, 0, 2]) == ("toss", "hold")
    ssg.draw(answer).save("pig.svg")
    assert ">4/7<" in Path("pig.svg").read_text()
    plays = ssg.simulate(answer, 2000, seed=1)
    assert abs(plays.mean - answer.value) < 0.04 and list(plays) == list(ssg.simulate(answer, 2000, seed=1))
    timid = pig.under(lambda state: "hold", player="ann").solve(WINS)
    assert timid.value == Fraction(64, 135)
    assert timid.losses[0] == (
        ("ann", 0, 2, 2),
        Fraction(4, 15),
        Fraction(1, 3),
        Fraction(3, 5),
        "hold",
        "toss",
    )


def test_it_is_saved_with_its_certificate(pig):
    pig.save("pig.json")
    ssg.save(pig.solve(WINS), "proof")
    command = [sys.executable, "-m", "proofs_check", "pig.json", "proof"]
    assert subprocess.run(command, capture_output=True, text=True).stdout.startswith(
        f"certified: {WINS} is 4/7"
    )
    Path("pig.json").write_text(Path("pig.json").read_text().replace('"1/2","2":"1/2"', '"1/3","2":"2/3"', 1))
    assert subprocess.run(command, capture_output=True).returncode == 1


@pytest.mark.skipif(not PRISM, reason="set PRISM_GAMES to the prism command of PRISM-games")
@pytest.mark.parametrize("name", ["pig.prism", "pig.tra"])
def test_prism_games_agrees_on_the_export(pig, name):
    pig.save(name)
    source = [name] if name == "pig.prism" else ["-importmodel", "pig.tra,lab,srew,trew"]
    for asked in ('<<1>> Pmax=? [F "won"]', '<<2>> R{"tosses"}max=? [C<=9]'):
        command = [*PRISM, *source, "-pf", asked, "-epsilon", "1e-12"]
        log = subprocess.run(command, capture_output=True, text=True).stdout
        assert abs(float(re.search(r"Result: (\S+)", log)[1]) - pig.solve(asked).value) < 1e-9, log
