"""Alter certificates of games, and compare the plain, the vectorized and the verified checker on them."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from random import Random
from typing import Any

import numpy as np

import exactssg as ssg
from exactssg.solving.bounds.games import on_numpy
from exactssg.solving.bounds.proof import SCALE, Proof
from proofs_check.columns import reachability as twin
from proofs_check.coq.games import rows_of
from proofs_check.coq.program import flawed_vertices
from proofs_check.reading.rationals import as_fraction
from proofs_check.rules import reachability
from proofs_check.rules.reachability import Entry, Flat, first_flaw
from tests.support.hard_games import hard_game

CERTIFICATES_PER_GAME = 20


def tightened(flat: Flat, proof: Proof) -> tuple[Any, Any]:
    """With each random vertex's bounds moved to the last unit that its successors allow."""
    lower, upper = proof.lower.copy(), proof.upper.copy()
    for x in np.flatnonzero(flat.kinds == reachability.RANDOM):
        branches = range(*flat.first_branch[flat.first_choice[x : x + 2]])
        for side, sign in ((lower, 1), (upper, -1)):
            mean: Any = sum(
                flat.numbers[flat.probability_indices[b]] * int(side[flat.targets[b]]) for b in branches
            )
            side[x] = sign * int((sign * mean).floor())
    return lower, upper


def certificates(flat: Flat, random: Random) -> Iterator[list[Any]]:
    """Lower and upper bounds, moves and ranks: as proved, and then with one thing changed."""
    proof = Proof(flat, np.arange(size := len(flat.kinds)))
    yield [proof.lower, proof.upper, proof.moves, proof.ranks]
    tight = [*tightened(flat, proof), proof.moves, proof.ranks]
    for _ in range(CERTIFICATES_PER_GAME - 1):
        arrays = [array.copy() for array in tight]
        x, y, changed = random.randrange(size), random.randrange(size), random.choice(arrays)
        if (way := random.random()) < 0.6:
            changed[x] += random.choice([-1, 1, -1, 1, 2**30, -(2**30)])
        elif way < 0.8:
            changed[x] = changed[y]
        else:  # at all vertices of one value, which can make another solution of the equations
            level, rise = arrays[0] == arrays[0][x], random.choice([1, 2**30])
            for side in arrays[:2]:
                side[level] += rise
        yield arrays


def verdicts(seeds: range) -> Counter[tuple[bool, bool, bool]]:
    """How often the kernel, the twin and the verified checker accept."""
    ours, rows = [], []
    for random in map(Random, seeds):
        weight = random.choice([0, 0, 3, 2**15, 2**40])  # for the twin's sums in 64 bits, and in rationals
        game = (
            ssg.random_game(3, 2, 2, 3, max_weight=weight, seed=random.getrandbits(64))
            if weight
            else hard_game(random)
        )
        flat = on_numpy(game.internal.flat)
        plain = flat._replace(numbers=list(map(as_fraction, flat.numbers)))
        for arrays in certificates(flat, random):
            entries = [
                Entry(Fraction(lower, SCALE), Fraction(upper, SCALE), move, rank)
                for lower, upper, move, rank in zip(*(array.tolist() for array in arrays))
            ]
            flaw = first_flaw(plain, entries.__getitem__, range(len(game)))
            ours.append((flaw is None, not len(twin.suspects(flat, SCALE, *arrays))))
            rows.append(rows_of(game.internal.for_judge, entries))
    return Counter((*both, flawed is None) for both, flawed in zip(ours, flawed_vertices(rows), strict=True))
