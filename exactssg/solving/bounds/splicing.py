"""Solve exactly only what some vertices depend on, and splice that into both sides of a proof.

A choice that the bounds prove strictly worse than the best is in no optimal strategy, so it is dropped.
What the vertices still reach is a smaller game with the same values.
"""

from typing import NamedTuple

import numpy as np
from flint import fmpq

from exactssg.core.arena import MAX, MIN, RANDOM, SINK, Arena, Choices, Values
from exactssg.core.monitor import checkpoint
from exactssg.kernels.arrays import Array
from exactssg.kernels.pruning import Pruner
from exactssg.solving.bounds.gain_proof import GainProof
from exactssg.solving.bounds.parts import Outcomes
from exactssg.solving.bounds.proof import Proof, Vertices
from exactssg.solving.bounds.qualitative import Mask
from exactssg.solving.bounds.reward_proof import RewardProof
from exactssg.solving.bounds.reward_splicing import solve_rest
from exactssg.solving.bounds.sharpening import sharpen
from exactssg.solving.bounds.sides import chances_of, sides_of
from exactssg.solving.exact.auto import floating_point_hint, solve_arena
from exactssg.solving.exact.best_response import Engine, by_policy_iteration
from exactssg.solving.exact.graph import Predecessors
from proofs_check.rules import reachability


class Spliced(NamedTuple):
    part: Array  # the vertices that got exact values, which the judge has yet to see
    evaluations: int


def splice(proof: Proof, wanted: Vertices, engine: Engine = by_policy_iteration) -> Spliced:
    """Make the proof exact at these vertices, which are among those that its roots reach."""
    known = proof.known()
    if len(roots := wanted[~known[wanted]]) and isinstance(proof, GainProof):
        proof.solve_exactly()
        return Spliced(np.arange(len(known), dtype=np.int32), 1)
    if not len(roots) or sharpen(proof):
        return Spliced(np.empty(0, np.int32), 0)
    checkpoint("finding what the exact answer depends on")
    reached, kept, standing_for = _prune(proof, roots, known)
    members = reached[standing_for[reached] == reached]
    numbers = np.empty_like(standing_for)
    numbers[members] = np.arange(len(members), dtype=np.int32)
    numbers[reached] = numbers[standing_for[reached]]
    if isinstance(proof, RewardProof):
        values, evaluations = solve_rest(proof, members, known, kept, numbers), 1
    else:
        values, evaluations = _solve(proof, _Rest(proof, members, known, kept, numbers), engine)
    part = reached[~known[reached]]
    proof.adopt(part, values[: len(members)], numbers[part])
    return Spliced(part, evaluations)


def _solve(proof: Proof, rest: "_Rest", engine: Engine) -> tuple[Values, int]:
    optimum = solve_arena(rest.arena, engine, floating_point_hint if proof.stalled else _first_choices)
    for vertex, (position, offered) in rest.options.items():
        # Where the lower bound was the value already, a new move could close a trap with the old ones.
        is_max = proof.game.kinds[vertex] == reachability.MAX
        if not is_max or optimum.values[position] != proof.number(int(proof.lower[vertex])):
            proof.moves[vertex] = offered[optimum.choices[position]]
    return optimum.values, optimum.evaluations


def _first_choices(arena: Arena, predecessors: Predecessors, start: Choices) -> Choices:
    return arena.first_choices()


def _prune(proof: Proof, roots: Vertices, known: Mask) -> tuple[Array, Mask, Array]:
    """The vertices reached, the choices kept, and for each vertex the one that stands for it."""
    game, size = proof.game, len(known)
    kept, seen = np.zeros(len(game.first_branch) - 1, np.uint8), np.zeros(size, np.uint8)
    queue, standing_for = np.empty(size, np.int32), np.arange(size, dtype=np.int32)
    seen[roots] = 1
    roots = np.flatnonzero(seen)
    queue[: len(roots)] = roots
    sides = sides_of(game, proof.lower, proof.upper, proof.gains, chances_of(game))
    pruner = Pruner(game.kinds.data, game.first_choice.data, *sides, kept.data, standing_for.data)
    reached = queue[: pruner.reach(queue.data, len(roots), seen.data, known.view(np.uint8).data)]
    ends = reached[known[reached]]
    below_any_bound = np.int64(-(2**62)) - proof.places[ends]
    worth = np.where(proof.lower[ends] == proof.upper[ends], proof.lower[ends], below_any_bound)
    _, firsts, groups = np.unique(worth, return_index=True, return_inverse=True)
    standing_for[ends] = ends[firsts][groups]
    order = proof.order[(seen.view(bool) & ~known)[proof.order]]
    first = game.first_branch[game.first_choice[order + 1]] - game.first_branch[game.first_choice[order]]
    pruner.merge(order.data, np.full(int(first.sum()) + len(order), -1, np.int32).data)
    return reached, kept.view(bool), standing_for


class _Rest:
    """The members as a simple stochastic game. The move that the bounds chose is each vertex's first arc."""

    def __init__(self, proof: Proof, members: Array, known: Mask, kept: Mask, numbers: Array) -> None:
        game, entry = proof.game, proof.entries()
        outcomes = Outcomes(game, numbers)
        self.options: dict[int, tuple[int, dict[int, int]]] = {}  # by vertex: its position, and moves by arc
        first_choice, is_kept, is_known, moves = (
            game.first_choice.data,
            kept.data,
            known.data,
            proof.moves.data,
        )
        rows: list[tuple[str, tuple[int, ...], tuple[fmpq, ...]]] = []
        coins: list[tuple[str, tuple[int, ...], tuple[fmpq, ...]]] = []
        for position, (vertex, kind) in enumerate(zip(members.tolist(), game.kinds[members].tolist())):
            if not position & 0xFFFF:
                checkpoint()
            if is_known[vertex]:
                rows.append((SINK, (), (entry(vertex).lower,)))
                continue
            first, move = first_choice[vertex], moves[vertex]
            others = [c - first for c in range(first, first_choice[vertex + 1]) if is_kept[c]]
            if len(others) == 1:
                rows.append((RANDOM, *outcomes.of(first + move)))
                continue
            offered: dict[int, int] = {}
            for option in (move, *(other for other in others if other != move)):
                arcs, weights = outcomes.of(first + option)
                if len(arcs) > 1:
                    coins.append((RANDOM, arcs, weights))
                offered.setdefault(arcs[0] if len(arcs) == 1 else len(members) + len(coins) - 1, option)
            self.options[vertex] = position, offered
            rows.append((MAX if kind == reachability.MAX else MIN, tuple(offered), ()))
        self.arena = Arena(*zip(*rows, *coins))
