"""The kernel for bounds, and its numpy twin."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactssg as ssg
from exactssg.solving.bounds.games import on_numpy
from exactssg.solving.bounds.proof import SCALE, Proof
from proofs_check.columns import reachability as twin
from proofs_check.rules.reachability import Entry, first_flaw
from tests.support.game_certificates import tightened
from tests.support.hard_games import hard_game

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


def by_kernel(flat, scale, lower, upper, moves, ranks, part=None):
    plain = flat._replace(numbers=[Fraction(int(x.p), int(x.q)) for x in flat.numbers])

    def entry(x):
        return Entry(Fraction(int(lower[x]), scale), Fraction(int(upper[x]), scale), moves[x], ranks[x])

    return first_flaw(plain, entry, range(len(lower)) if part is None else part)


def by_both(flat, scale, *arrays):
    found, vertex = (
        by_kernel(flat, scale, *arrays),
        next(iter(twin.suspects(flat, scale, *map(np.asarray, arrays))), None),
    )
    assert (found is None) == (vertex is None)
    assert vertex is None or by_kernel(flat, scale, *arrays, part=[vertex])
    return found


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
    assert by_both(on_numpy(GAME.internal.flat), 10, *TRUE.values()) is None
    arrays = {name: list(array) for name, array in TRUE.items()}
    for (name, place), value in changes.items():
        arrays[name][place] = value
    found = by_both(on_numpy(GAME.internal.flat), 10, *arrays.values())
    assert (found[0], found[1].condition) == (vertex, condition)


def test_one_array_may_serve_as_both_sides():
    for value, holds in ((1, True), (0, False), (2, False)):
        both = np.array([value, 0, value, 3, 0])
        assert (
            by_both(on_numpy(GAME.internal.flat), 3, both, both, TRUE["moves"], TRUE["ranks"]) is None
        ) == holds


@given(st.randoms(use_true_random=True))
def test_the_twin_agrees_with_the_kernel_down_to_the_last_unit(random):
    weight = random.choice([0, 3, 2**15, 2**40])  # for sums in 64 bits, and in rationals
    game = (
        ssg.random_game(3, 2, 2, 3, max_weight=weight, seed=random.random()) if weight else hard_game(random)
    )
    flat = on_numpy(game.internal.flat)
    proof = Proof(flat, np.arange(len(game)))
    true = [*tightened(flat, proof), proof.moves, proof.ranks]
    assert by_both(flat, SCALE, proof.lower, proof.upper, *true[2:]) is None
    for _ in range(25):
        arrays = [array.copy() for array in true]
        random.choice(arrays)[random.randrange(len(game))] += random.choice([-1, 1, -1, 1, 2**30, -(2**30)])
        by_both(flat, SCALE, *arrays)


@pytest.mark.parametrize("denominator", [2**31 - 1, 2**31, 2**31 + 1, 2**64])
def test_the_twin_is_exact_at_the_edge_of_overflow(denominator):
    rare, scale = Fraction(1, denominator), twin.LARGEST_SCALE
    for share in (rare, 1 - rare):
        flat = on_numpy(
            ssg.Game(random={"r": {"w": share, "l": 1 - share}}, sinks={"w": 1, "l": 0}).internal.flat
        )
        floor, ceiling = share * scale // 1, -(-share * scale // 1)
        for low, high in ((floor, ceiling), (floor + 1, scale), (0, ceiling - 1), (scale, scale), (0, 0)):
            found = by_both(flat, scale, [low, scale, 0], [high, scale, 0], [0] * 3, [1, 0, 0])
            assert (found is None) == (low <= share * scale <= high)


def test_the_twin_refuses_what_it_cannot_prove_safe():
    flat, arrays = on_numpy(GAME.internal.flat), list(map(np.array, TRUE.values()))
    for scale in (2**61 + 1, Fraction(21, 2)):
        assert len(twin.suspects(flat, scale, *arrays)) == len(GAME)
    for game, scale, lower in (
        (flat, 10, arrays[0].astype(float)),
        (flat, 10, arrays[0][1:]),
        (flat._replace(probability_indices=flat.probability_indices * 0), 10, arrays[0]),
        (flat._replace(numbers=[*flat.numbers, Fraction(2)]), 10, arrays[0]),
    ):
        with pytest.raises(ValueError, match=r"64 bits|signed integer|sum to 1|outside"):
            twin.suspects(game, scale, lower, *arrays[1:])


def test_the_twin_looks_at_every_block(monkeypatch):
    monkeypatch.setattr("proofs_check.kernel.vectorized.arrays.BLOCK", 7)
    game = ssg.random_game(20, 20, 20, 2, seed=1)
    proof = Proof(on_numpy(game.internal.flat), np.arange(len(game)))
    for vertex in np.flatnonzero(on_numpy(game.internal.flat).kinds < 0):
        moves = proof.moves.copy()
        moves[vertex] = 9
        assert twin.suspects(proof.game, SCALE, proof.lower, proof.upper, moves, proof.ranks).tolist() == [
            vertex
        ]
