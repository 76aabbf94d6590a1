"""The proof for an operator's game, told by the model's states, which is how the judge takes it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from exactssg.bounding.proof import Proof, Vertices
from exactssg.bounding.splicing import settle, splice
from exactssg.core.errors import InputError
from exactssg.core.game import Game, adopt
from exactssg.core.solution import Solution
from exactssg.core.validation import Validated
from exactssg.models.questions.positions import Position, Positions
from exactssg.models.questions.reduction import Reduction
from proofs_check.language.query import Operator
from proofs_check.verdicts.results import Memory

Solver = Callable[[Game], Solution]
NOT_SIMPLE = (
    "a reward's game is no simple stochastic game, so convert, -o, --algorithm, --trace and --lemmas do not "
    "apply; --certificate and --strategy do"
)
_ENOUGH = 1_000  # vertices to draw a sample from


@dataclass
class Solved:
    operator: Operator
    positions: Positions
    proof: Proof
    forced: Mapping[Position, int] = field(default_factory=dict)  # the only choice at some positions
    solution: Solution | None = None  # of the reduced game, once that is asked for

    def entries(self, state: int) -> dict[Memory, Any]:
        return {memory: self.proof.entry(x) for memory, x in self.positions.by_memory(state).items()}

    def forced_at(self, state: int, memory: Memory) -> int | None:
        return self.forced.get((state, memory))

    def under(self, moves: Mapping[int, int]) -> "Solved":
        """When these vertices must make these choices."""
        forced = {self.positions.position(vertex): choice for vertex, choice in moves.items()}
        return Solved(self.operator, self.positions, self.proof.under(moves), forced)

    def decide(self, states: Vertices) -> None:
        """Find the exact values, but where the bounds show on which side of the threshold they are."""
        vertices = self.positions.vertices(states)
        if self.operator.threshold is not None:
            vertices = vertices[~np.logical_or(*self.proof.compared_to(self.operator.threshold, vertices))]
        settle(self.proof, vertices)

    def secure(self, vertices: Vertices, precision: Fraction) -> None:
        """Have the judge accept moves within the precision of optimal, on a set closed under play."""
        if self.solution is None:
            self.proof = proof = self.proof.under({})
            if len(splice(proof, vertices[proof.wider_than(precision, vertices)]).part):
                proof.check(vertices)  # the old moves too, since ranks have changed

    def telling_states(self) -> Vertices:
        """Where a fault is likeliest to change the answer."""
        proof = self.proof
        exact = np.flatnonzero((proof.places >= 0) & (proof.game.kinds < 0))
        swept = proof.order if len(proof.order) else np.flatnonzero(proof.lower)
        return self.positions.states(exact if len(exact) >= _ENOUGH else swept)

    def solve_reduced(self, solver: Solver) -> Solution:
        """Solve the simple stochastic game that the operator reduces to, and take over all its values."""
        if self.operator.reward:
            raise InputError(NOT_SIMPLE)
        reduction = Reduction(self.positions)
        self.solution = solver(
            adopt(Validated(reduction.names, reduction.arena, self.positions.space.rescaled))
        )
        (values, choices), part = self.solution.internal, np.array(list(reduction.vertices))
        self.proof.moves[part] = [reduction.move(position, choices) for position in reduction.vertices]
        self.proof.adopt(part, values, np.array(list(reduction.vertices.values())))
        return self.solution
