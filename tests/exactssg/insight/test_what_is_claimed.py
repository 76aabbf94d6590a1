"""A play is called won or lost, and a value is called the property's, only where that is so."""

from fractions import Fraction

import pytest

import exactssg as ssg
from exactssg.answers.optimal_play import OptimalPlay

# From state 0, play goes to state 1 or to state 2, and stays there.
COIN = [[[0, 0.25, 0.75], [0, 1, 0], [0, 0, 1]]]


@pytest.mark.parametrize(
    ("asked", "bounds", "outcome"),
    [
        ("Pmax=? [F s=1]", (0, 0), "lost"),
        ("Pmax=? [F s=1]", (0, Fraction(1, 10)), "lost"),
        ("Pmax=? [F s=1]", (0, 1), "absorbed"),
        ("Pmax=? [G s!=1]", (1, 1), "won"),
        ("Pmax=? [G s!=1]", (Fraction(9, 10), 1), "won"),
        ("Pmax=? [G s!=1]", (0, 1), "absorbed"),
    ],
)
def test_a_trapped_play_is_won_or_lost_only_if_the_bounds_prove_it(asked, bounds, outcome, monkeypatch):
    answer = ssg.from_arrays(COIN).solve(asked, precision=1)
    monkeypatch.setattr(OptimalPlay, "bounds", lambda *_: tuple(map(Fraction, bounds)))  # all are true
    (play,) = ssg.simulate(answer, start=2)
    assert play.outcome == outcome


@pytest.mark.parametrize(
    ("asked", "value"),
    [
        ("Pmax=? [F s=1] + Pmax=? [F s=2]", "3/4"),
        ("Pmax=? [F Pmax>=1 [F s=1]]", "1/4"),
        ("1 - Pmax=? [F s=1]", "1/4"),
    ],
)
def test_inspect_says_when_its_values_are_those_of_the_last_operator(asked, value):
    facts = ssg.inspect(ssg.from_arrays(COIN).solve(asked)).facts
    assert facts["value"] == value and "last operator" in facts["note"]


def test_inspect_has_no_note_for_a_single_operator():
    assert "note" not in ssg.inspect(ssg.from_arrays(COIN).solve("Pmax=? [F s=1]")).facts


def test_inspect_says_when_its_values_are_those_of_a_policy():
    model = ssg.build_model(0, lambda state: {"stay": {state: 1}, "go": {1: 1}}, labels={"goal": [1]})
    inspection = ssg.inspect(model.under(lambda _: "stay").solve('Pmax=? [F "goal"]'))
    assert inspection.facts["value"] == "0" and "the policy's moves fixed" in str(inspection)
