from fractions import Fraction
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactssg as ssg
from exactssg.generators.examples import haddad_monmege
from exactssg.testing import games
from tests.support.commands import cli
from tests.support.hard_games import hard_game


@given(st.one_of(games(), st.integers(0, 10**6).map(lambda seed: hard_game(Random(seed)))))
def test_the_stopping_game_gives_back_the_values_and_optimal_strategies(game):
    stopping = ssg.to_stopping(game)
    solved = ssg.solve(stopping)
    assert ssg.is_stopping(stopping)
    assert ssg.from_stopping(game, solved).values == ssg.solve(game).values
    for part in ("max_strategy", "min_strategy"):
        moves = {
            x: game.successors(x)[stopping.successors(x).index(y)] for x, y in getattr(solved, part).items()
        }
        assert ssg.certify(game, {part: moves})


def test_chains_of_fair_coins_have_the_same_values_and_keep_a_game_fair():
    game = ssg.example("figure-3")
    fair, biased = (ssg.to_stopping(game, fair_coins=flag) for flag in (True, False))
    assert {p for x in fair if fair.kind(x) == "random" for p in fair.probabilities(x).values()} == {0.5}
    first, second = ssg.solve(fair).values, ssg.solve(biased).values
    assert [first[x] for x in game] == [second[x] for x in game]
    assert first["r3"] < Fraction(4, 7) == ssg.from_stopping(game, first).values["r3"]


def test_a_slow_walk_is_recovered_and_its_added_names_never_clash():
    once = ssg.to_stopping(walk := haddad_monmege(4))
    assert ssg.from_stopping(once, ssg.solve(ssg.to_stopping(once))).values == ssg.solve(once).values
    assert ssg.from_stopping(walk, ssg.solve(once)).values["start"] == Fraction(7, 10)


def test_values_that_are_too_far_off_are_refused():
    game = ssg.example("figure-3")
    with pytest.raises(ssg.InputError, match="do not round"):
        ssg.from_stopping(game, dict.fromkeys(game, "0.5"))
    with pytest.raises(ssg.InputError, match="no value for 'x1'"):
        ssg.from_stopping(game, {})


def test_the_commands():
    assert cli("convert", "figure-1", "--stopping", "--fair-coins", "-o", "s.json").exit_code == 0
    assert ssg.is_stopping(ssg.load("s.json"))
    assert cli("convert", "figure-1", "--fair-coins").exit_code == 2
    assert "4/7" in cli("solve", "figure-3", "--stopping", "--lemmas", "--trace", "t.jsonl").stdout
    cli("convert", "figure-3", "--stopping", "-o", "s.json")
    assert cli("audit", "s.json", "t.jsonl").exit_code == 0
