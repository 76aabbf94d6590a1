"""Mean-payoff and discounted games, solved as a model's long-run and discounted rewards are."""

from fractions import Fraction

import numpy as np
from flint import fmpq

from exactssg.solving.bounds.gain_proof import GainProof
from exactssg.solving.bounds.reward_proof import discounted
from exactssg.solving.bounds.splicing import splice
from proofs_check.columns.rewards import RewardGame
from proofs_check.frontends.games.graph import DISCOUNTED, InfiniteGraph
from proofs_check.frontends.games.infinite_solutions import PLAYERS, Reported
from proofs_check.kernel.vectorized.arrays import Numbering, offsets
from proofs_check.reading.rationals import as_fraction
from proofs_check.rules.reachability import MAX, MIN, Flat


def solve_endless(game: InfiniteGraph) -> Reported:
    """One bias serves both players. A discount must not be 0."""
    (_, kinds, successors, _), priced = game.graph, _priced(game)
    proof = discounted(priced, Fraction(game.discount)) if game.objective == DISCOUNTED else GainProof(priced)
    splice(proof, np.arange(len(kinds)))
    entries = list(map(proof.entries(), range(len(kinds))))
    moves = {
        player: {x: successors[x][entries[x].move] for x, kind in enumerate(kinds) if kind == player}
        for player in PLAYERS
    }
    bias = {x: as_fraction(entry.bias) for x, entry in enumerate(entries)}
    values = {x: as_fraction(entry.lower) for x, entry in enumerate(entries)}
    return Reported(values, moves, {} if game.objective == DISCOUNTED else dict.fromkeys(PLAYERS, bias))


def _priced(game: InfiniteGraph) -> RewardGame:
    _, kinds, successors, weights = game.graph
    numbers, amounts = Numbering([1]), Numbering([0])
    degrees, sizes, shares, earnings = (list[int]() for _ in range(4))
    for kind, targets, own, rewards in zip(kinds, successors, weights, game.rewards):
        moves = [list(zip(own, targets))] if kind == "random" else [[(1, y)] for y in targets]
        degrees.append(len(moves))
        sizes += map(len, moves)
        shares += (numbers.of(p) for move in moves for p, _ in move)
        earnings += (amounts.of(sum(p * rewards[y] for p, y in move)) for move in moves)
    owners, arcs = [MAX if kind == "max" else MIN for kind in kinds], [y for own in successors for y in own]
    *arrays, earned = (
        np.array(x, np.int32) for x in (owners, offsets(degrees), offsets(sizes), arcs, shares, earnings)
    )
    chances, paid = ([fmpq(x.numerator, x.denominator) for x in own] for own in (numbers, amounts))
    return RewardGame(Flat._make([*arrays, chances]), earned, paid, "none")
