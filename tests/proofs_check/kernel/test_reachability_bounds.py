"""The local rule for reachability, on rationals and on numpy."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactssg as ssg
from exactssg.solving.objectives.reachability import SCALE
from proofs_check.diagnosis.vertices import flaw_at
from proofs_check.errors import FalseEvidence
from proofs_check.frontends.games.listed import REACHABILITY
from proofs_check.kernel.vectorized.local_rule import not_accepted
from proofs_check.kernel.vectorized.means import LARGEST_TERM
from proofs_check.kernel.verify import verify
from tests.support.game_certificates import tightened
from tests.support.hard_games import hard_game
from tests.support.rules import bounds_of, failures_on_rationals, in_units, on_numpy

# Vertices 0 to 4. Each player may idle, and the coin is worth 1/3.
GAME = ssg.Game(
    max={"x": ["x", "coin"]},
    min={"y": ["y", "coin"]},
    random={"coin": {"win": "1/3", "lose": "2/3"}},
    sinks={"win": 1, "lose": 0},
)
TRUE = {
    "lower": [3, 0, 3, 10, 0],
    "upper": [4, 0, 4, 10, 0],
    "moves": [1, 0, 0, 0, 0],
    "ranks": [2, 0, 1, 0, 0],
}


def suspects(game, scale, *arrays):
    return not_accepted(game, REACHABILITY.rule, in_units(scale, *arrays))


def by_both(game, scale, *arrays):
    """Return the first vertex that fails, with its flaw, or None. The rule on numpy must agree."""
    certificate = in_units(scale, *arrays)
    failures, vertex = (
        failures_on_rationals(game, REACHABILITY.rule, certificate),
        next(iter(suspects(game, scale, *arrays)), None),
    )
    assert (not failures) == (vertex is None)
    assert vertex is None or vertex in failures
    return (failures[0], flaw_at(game, REACHABILITY, certificate, failures[0])) if failures else None


@pytest.mark.parametrize(
    ("changes", "vertex", "condition"),
    [
        ({("upper", 2): 3}, 2, "wrong-value"),
        ({("lower", 2): 4}, 2, "wrong-value"),
        ({("lower", 0): 4}, 0, "wrong-value"),
        ({("upper", 0): 0, ("lower", 0): 0, ("moves", 0): 0}, 0, "not-locally-optimal"),
        ({("lower", 0): 9, ("upper", 0): 9, ("moves", 0): 0}, 0, "not-the-value"),
        ({("lower", 1): 3, ("upper", 1): 4, ("moves", 1): 1, ("ranks", 1): 5}, 1, "not-the-value"),
        ({("lower", 1): 5, ("upper", 1): 5}, 1, "not-locally-optimal"),
        ({("moves", 1): 1}, 1, "wrong-value"),
        ({("ranks", 0): 1}, 0, "not-the-value"),
        ({("moves", 0): 2}, 0, "illegal-move"),
        ({("moves", 0): -1}, 0, "illegal-move"),
        ({("lower", 3): 9, ("upper", 3): 9}, 3, "wrong-value"),
        ({("lower", 4): 1, ("upper", 4): 1}, 4, "wrong-value"),
        ({("upper", 1): -1, ("lower", 1): -1}, 1, "range"),
        ({("upper", 0): 11}, 0, "range"),
    ],
)
def test_each_condition_catches_its_fault(changes, vertex, condition):
    assert by_both(on_numpy(GAME), 10, *TRUE.values()) is None
    arrays = {name: list(array) for name, array in TRUE.items()}
    for (name, place), value in changes.items():
        arrays[name][place] = value
    found = by_both(on_numpy(GAME), 10, *arrays.values())
    assert (found[0], found[1].condition) == (vertex, condition)


def test_one_array_may_serve_as_both_sides():
    for value, holds in ((1, True), (0, False), (2, False)):
        both = np.array([value, 0, value, 3, 0])
        assert (by_both(on_numpy(GAME), 3, both, both, TRUE["moves"], TRUE["ranks"]) is None) == holds


@given(st.randoms(use_true_random=True))
def test_the_rule_on_numpy_agrees_with_the_rule_on_rationals_down_to_the_last_unit(random):
    weight = random.choice([0, 3, 2**15, 2**40])  # for sums in 64 bits, and in rationals
    game = (
        ssg.random_game(3, 2, 2, 3, max_weight=weight, seed=random.random()) if weight else hard_game(random)
    )
    flat, proof = on_numpy(game), bounds_of(game)
    true = [*tightened(proof), proof.moves, proof.ranks]
    assert by_both(flat, SCALE, proof.lower, proof.upper, *true[2:]) is None
    for _ in range(25):
        arrays = [array.copy() for array in true]
        random.choice(arrays)[random.randrange(len(game))] += random.choice([-1, 1, -1, 1, 2**30, -(2**30)])
        by_both(flat, SCALE, *arrays)


@pytest.mark.parametrize("denominator", [2**31 - 1, 2**31, 2**31 + 1, 2**64])
def test_the_rule_on_numpy_is_exact_at_the_edge_of_overflow(denominator):
    rare, scale = Fraction(1, denominator), LARGEST_TERM
    for share in (rare, 1 - rare):
        flat = on_numpy(ssg.Game(random={"r": {"w": share, "l": 1 - share}}, sinks={"w": 1, "l": 0}))
        floor, ceiling = share * scale // 1, -(-share * scale // 1)
        for low, high in ((floor, ceiling), (floor + 1, scale), (0, ceiling - 1), (scale, scale), (0, 0)):
            found = by_both(flat, scale, [low, scale, 0], [high, scale, 0], [0] * 3, [1, 0, 0])
            assert (found is None) == (low <= share * scale <= high)


def test_what_cannot_be_proved_safe_is_refused():
    game, (lower, upper, *others) = on_numpy(GAME), map(np.array, TRUE.values())
    assert len(suspects(game, 2**62 - 1, lower, upper * 0 + LARGEST_TERM + 1, *others)) == len(GAME)
    assert len(suspects(game, Fraction(21, 2), lower, upper, *others))
    probabilities = game.probabilities
    for broken, bounds in (
        (game, lower.astype(float)),
        (game, lower[1:]),
        (game._replace(probabilities=probabilities.with_arrays(lambda codes: codes * 0)), lower),
        (game._replace(probabilities=probabilities.with_table([*probabilities.table, Fraction(2)])), lower),
    ):
        with pytest.raises((ValueError, FalseEvidence), match=r"64 bits|signed integer|sum to 1|4 entries"):
            verify(broken, REACHABILITY, in_units(10, bounds, upper, *others))


def test_the_rule_on_numpy_looks_at_every_block(monkeypatch):
    monkeypatch.setattr("proofs_check.kernel.vectorized.arrays.BLOCK", 7)
    proof = bounds_of(ssg.random_game(20, 20, 20, 2, seed=1))
    for vertex in np.flatnonzero(proof.game.kinds < 0):
        moves = proof.moves.copy()
        moves[vertex] = 9
        assert suspects(proof.game, SCALE, proof.lower, proof.upper, moves, proof.ranks).tolist() == [vertex]
