"""Alter certificates of games, and compare the plain, the vectorized and the verified checker on them."""

from collections import Counter
from collections.abc import Iterator
from random import Random
from typing import Any

import numpy as np

import exactssg as ssg
from exactssg.solving.bounds.bounds import Bounds
from exactssg.solving.objectives.reachability import SCALE
from proofs_check.coq.program import flawed_vertices, rows_of
from proofs_check.frontends.games.listed import REACHABILITY
from proofs_check.kernel.game import RANDOM
from proofs_check.kernel.vectorized.local_rule import not_accepted
from tests.support.hard_games import hard_game
from tests.support.rules import bounds_of, failures_on_rationals, in_units

CERTIFICATES_PER_GAME = 20


def tightened(proof: Bounds) -> tuple[Any, Any]:
    """With each random vertex's bounds moved to the last unit that its successors allow."""
    flat, lower, upper = proof.game, proof.lower.copy(), proof.upper.copy()
    for x in np.flatnonzero(flat.kinds == RANDOM):
        branches = range(*flat.first_branch[flat.first_choice[x : x + 2]])
        for side, sign in ((lower, 1), (upper, -1)):
            mean: Any = sum(flat.probabilities[b] * int(side[flat.targets[b]]) for b in branches)
            side[x] = sign * int((sign * mean).floor())
    return lower, upper


def certificates(proof: Bounds, random: Random) -> Iterator[list[Any]]:
    """Lower and upper bounds, moves and ranks: as proved, and then with one thing changed."""
    size = proof.game.size
    yield [proof.lower, proof.upper, proof.moves, proof.ranks]
    tight = [*tightened(proof), proof.moves, proof.ranks]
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
    """How often the rule on rationals, the rule on numpy and the verified checker accept."""
    ours, rows = [], []
    for random in map(Random, seeds):
        weight = random.choice([0, 0, 3, 2**15, 2**40])  # for sums in 64 bits, and in rationals
        game = (
            ssg.random_game(3, 2, 2, 3, max_weight=weight, seed=random.getrandbits(64))
            if weight
            else hard_game(random)
        )
        proof, rule = bounds_of(game), REACHABILITY.rule
        for arrays in certificates(proof, random):
            certificate = in_units(SCALE, *arrays)
            on_rationals = not failures_on_rationals(proof.game, rule, certificate)
            ours.append((on_rationals, not len(not_accepted(proof.game, rule, certificate))))
            rows.append(rows_of(proof.game, certificate))
    return Counter((*both, flawed is None) for both, flawed in zip(ours, flawed_vertices(rows), strict=True))
