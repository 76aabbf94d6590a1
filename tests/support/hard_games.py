"""Small games that are hard on bounds, and the test that each must pass."""

from fractions import Fraction
from random import Random

import numpy as np

import exactssg as ssg
from exactssg.core.game import from_rows
from exactssg.core.validation import Row
from exactssg.solving.objectives.reachability import SCALE
from proofs_check.frontends.games.listed import REACHABILITY
from proofs_check.kernel.verify import verify
from tests.support.rules import bounds_of

_TINY = [Fraction(1, 10**digits) for digits in (2, 9, 15, 16, 17, 18, 19, 40, 308, 330, 400)]


def hard_game(random: Random) -> ssg.Game:
    """It has ties, end components, payoffs a hair apart, and probabilities down to 1e-400."""
    size, rarity = random.randint(2, 14), random.choice([0, 0, 0.2, 0.7])
    payoffs = [
        0,
        1,
        *(Fraction(1, random.choice([2, 3])) + random.choice([Fraction(0)] * 2 + _TINY) for _ in range(2)),
    ]
    rows: list[Row] = []
    for vertex in range(size):
        kind = random.choice(["max", "max", "min", "random", "random"])
        reach = size + (4 if kind == "random" or random.random() < 0.4 else 0)
        targets = random.sample(range(reach), min(reach, random.randint(1, 3)))
        if kind == "random":
            shares = [
                random.choice(_TINY) if random.random() < rarity else Fraction(1, 4) for _ in targets[1:]
            ]
            rows.append((vertex, kind, dict(zip(targets, [1 - sum(shares), *shares]))))
        else:
            rows.append((vertex, kind, targets))
    return from_rows(rows + [(size + place, "sink", payoff) for place, payoff in enumerate(payoffs)])


def examine(game: ssg.Game, random: Random) -> tuple[bool, bool]:
    """Hold bounds and splices to Hoffman–Karp's values. Did the sweeps stall, and was a splice due?"""
    values = ssg.solve(game, "hoffman-karp", best_response="policy").internal.vector
    proof = bounds_of(game)
    verify(game.internal.flat, REACHABILITY, proof.certificate())
    assert all(int(proof.lower[x]) <= value * SCALE <= int(proof.upper[x]) for x, value in enumerate(values))
    is_due = not proof.known().all()
    for vertex in random.sample(range(len(game)), 3):  # one splice on top of another
        proof.make_exact(np.array([vertex]))
        proved = verify(game.internal.flat, REACHABILITY, proof.certificate()).certificate
        assert proved.lower[vertex] == proved.upper[vertex] == values[vertex]
    return proof.stalled, is_due
