"""Certificates for parity, mean-payoff and discounted games: found directly, or through a simple game."""

from typing import NamedTuple, cast

from exactssg.solving.objectives import solver_for
from exactssg.solving.products.search import GameSolver
from exactssg.solving.reductions.infinite import reduction_of
from proofs_check.frontends.games.graph import InfiniteGraph, restrict
from proofs_check.frontends.games.listed import ListedGame, listed_infinite
from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.game import plain
from proofs_check.kernel.numbers import LOWER, UPPER, Integers, NumberArray


class Found(NamedTuple):
    """An exact certificate, and how it was found."""

    certificate: Certificate[Integers]
    evaluations: int
    algorithm: str | None = None  # the one that ran on the reduced game, if there was one


def solve_listed(listed: ListedGame, simple_solver: GameSolver, must_reduce: bool = False) -> Found:
    """Solve an infinite game.

    If it must be reduced, or its objective has no solver, ``simple_solver`` is run on the reduced game.
    """
    solver = solver_for(listed.objective)
    if not must_reduce and not solver.needs_reduction(listed):
        return Found(*solver.solve(listed))
    infinite, graph = cast(InfiniteGraph, listed.infinite), listed.graph
    reduced, recover = reduction_of(infinite)
    solution, gates = simple_solver(reduced), reduced.internal.arena.successors
    vector, choices = solution.internal.vector, solution.internal.choices
    values = NumberArray.of([recover(vector[x]) for x in range(len(graph.kinds))])
    moves = [0 if kind == "random" else gates[x].index(choices[x]) for x, kind in enumerate(graph.kinds)]
    biases = None
    if "biases" in listed.objective.columns:  # each player's are those of the game that her strategy leaves
        by_side = []
        for side, player in ((LOWER, "max"), (UPPER, "min")):
            strategy = {
                x: graph.successors[x][moves[x]] for x, kind in enumerate(graph.kinds) if kind == player
            }
            left = infinite._replace(graph=restrict(graph, strategy))
            certificate, _ = solver.solve(listed_infinite(left, listed.game.probabilities.rational))
            assert certificate.biases is not None
            by_side.append(certificate.biases[side].with_arrays(plain))
        biases = by_side[LOWER], by_side[UPPER]
    return Found(Certificate(values, values, moves, biases=biases), solution.evaluations, solution.algorithm)
