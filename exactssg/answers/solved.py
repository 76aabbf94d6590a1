"""An operator's game with its proof, and that proof as a table by the model's states, for the judge."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactssg.core.arena import Values
from exactssg.core.game import Game, adopt
from exactssg.core.solution import Solution
from exactssg.core.validation import Validated
from exactssg.solving.bounds.proof import Proof, Vertices
from exactssg.solving.bounds.qualitative import Mask
from exactssg.solving.bounds.splicing import splice
from exactssg.solving.products.positions import Positions
from exactssg.solving.products.reduction import Reduction
from proofs_check.certificates.tables import Reading, Table
from proofs_check.properties.query import Operator

Solver = Callable[[Game], Solution]
NOT_SIMPLE = (
    "a reward's game is no simple stochastic game, so convert, -o, --algorithm, --trace and --lemmas do not "
    "apply; --certificate and --strategy do"
)


@dataclass
class Solved:
    operator: Operator
    positions: Positions
    proof: Proof
    biases: Values | None = None  # by vertex, of a signed total
    solution: Solution | None = None  # of the reduced game, once that is asked for
    _table: Table | None = None

    def __post_init__(self) -> None:
        self._mend()

    def _mend(self) -> None:
        if self.proof.is_void:
            self.settle(np.arange(len(self.proof.moves)))

    @property
    def roots(self) -> Vertices:
        return self.positions.roots

    def covers(self, states: Vertices) -> bool:
        """Can play start in these states, with bounds that are as good as those of the roots?"""
        is_whole = self.positions.unrolled is None and self.proof.is_whole()
        return is_whole or bool(np.isin(states, self.roots).all())

    def unrolled(self) -> "Solved":
        """With an entry for every position."""
        return self

    @property
    def table(self) -> Table:
        """The same object, until the proof changes."""
        if self._table is None:
            unrolled = self.positions.unrolled
            order = self.positions.order if unrolled else slice(len(self.positions.game.kinds))
            table = self.proof.table(order)
            if unrolled:
                memories = unrolled.memories or range(int(unrolled.layers.max(initial=0)) + 1)
                table = table._replace(
                    states=unrolled.states[order], layers=unrolled.layers[order], memories=memories
                )
            if self.biases:
                places = len(table.numbers) + np.arange(len(self.biases))[order]
                table = table._replace(numbers=[*table.numbers, *self.biases], exact_biases=places)
            self._table = table._replace(
                reading=Reading(None, self.operator.is_mirrored, self.operator.is_signed)
            )
        return self._table

    def under(self, moves: Mapping[int, int]) -> "Solved":
        """When these vertices must make these choices."""
        return Solved(self.operator, self.positions, self.proof.under(moves), self.biases)

    def settle(self, vertices: Vertices) -> None:
        """Make the proof exact there."""
        if not self.proof.known()[vertices].all():
            splice(self.proof, vertices)
            self._table = None

    def wider_than(self, precision: Fraction, states: Vertices) -> Mask:
        return self.proof.wider_than(precision, self.positions.vertices(states))

    def decide(self, states: Vertices) -> None:
        """Find the exact values, but where the bounds show on which side of the threshold they are."""
        vertices = self.positions.vertices(states)
        if self.operator.threshold is not None:
            vertices = vertices[~np.logical_or(*self.proof.compared_to(self.operator.threshold, vertices))]
        self.settle(vertices)

    def secure(self, vertices: Vertices, precision: Fraction) -> None:
        """Find moves within the precision of optimal, on a set that is closed under play."""
        if self.solution is None:
            if not self.proof.is_whole():
                self.proof, self._table = self.proof.under({}), None
                self._mend()
            self.settle(vertices[self.proof.wider_than(precision, vertices)])

    def solve_reduced(self, solver: Solver) -> Solution:
        """Solve the simple stochastic game that the operator reduces to, and take over all its values."""
        reduction = Reduction(self.positions)
        self.solution = solver(
            adopt(Validated(reduction.names, reduction.arena, self.positions.graph.rescaled))
        )
        (values, choices), part = self.solution.internal, np.array(list(reduction.vertices))
        self.proof.moves[part] = [reduction.move(position, choices) for position in reduction.vertices]
        self.proof.adopt(part, values, np.array(list(reduction.vertices.values())))
        self._table = None
        return self.solution
