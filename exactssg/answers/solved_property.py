"""What an answer rests on. More of it is solved when that is asked for, and is verified before it is read."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactssg.answers.reduced_games import has_these_values, vertex_name
from exactssg.core.errors import InputError, Undecided, refusals
from exactssg.core.solution import Solution
from exactssg.solving.products.search import GameSolver
from exactssg.solving.property_solver import PropertySolver
from proofs_check.kernel.numbers import is_infinite
from proofs_check.kernel.vectorized.arrays import Array, read_only
from proofs_check.kernel.vectorized.graphs import reachable_in_play
from proofs_check.kernel.vectorized.numbers import wider_than
from proofs_check.properties.intervals import Interval
from proofs_check.properties.operator_values import OperatorValues
from proofs_check.properties.premises import Premises
from proofs_check.properties.query import Query
from proofs_check.properties.vectorized.values import VectorizedValues, bounds_at, start_rows
from proofs_check.state_space.graph import Graph

NOT_SIMPLE = (
    "a reward's game is no simple stochastic game, so convert, -o, --algorithm, --trace and --lemmas do not "
    "apply; --certificate and --strategy do"
)


@dataclass
class SolvedProperty:
    """A property on a model, with the solver that works on it.

    This is the border to the solver: only verified values cross it, and each method checks that they are for
    this question, and are as narrow as was asked for.
    """

    query: Query
    graph: Graph
    premises: Premises
    solver: PropertySolver
    precision: Fraction | None = None
    game_solver: GameSolver | None = None  # for the reduced games
    _wider: "tuple[Array, SolvedProperty] | None" = None  # the same question, from more states

    @property
    def allowed(self) -> Fraction:
        """How far apart two bounds may be."""
        return self.precision or Fraction(0)

    @refusals()
    def values(self) -> VectorizedValues:
        """Return the verified values of all operators, as they now stand."""
        values = self.solver.verified()
        is_ours = (
            isinstance(values, VectorizedValues) and values.query is self.query and values.space is self.graph
        )
        require(is_ours and len(values.operators) == len(self.query.operators))
        return values

    def is_narrow(self, bounds: Interval) -> bool:
        """Return whether bounds on the answer decide it, or enclose it to the precision."""
        lower, upper = bounds
        if lower == upper:
            return True
        if isinstance(lower, bool) or is_infinite(lower) or is_infinite(upper):
            return False
        return bool(upper - lower <= self.allowed)

    def covering(self, states: Array) -> "SolvedProperty":
        """Return the same question with bounds from these states too. That is this one, if it has them."""
        if self.solver.covers(states):
            return self
        if self._wider is None or not np.isin(states, self._wider[0]).all():
            self._wider = states, self.asked_of(self.graph, states)
        return self._wider[1]

    @refusals()
    def asked_of(self, graph: Graph, states: Array) -> "SolvedProperty":
        """Return the same question on a model with the same names, from these states and the initial ones."""
        query = self.query.afresh(graph.system)
        solver = PropertySolver(
            query, graph, np.union1d(states, graph.initial), self.precision, is_watched=True
        )
        return SolvedProperty(query, graph, self.premises, solver, self.precision, self.game_solver)

    @refusals()
    def operator_in(self, index: int, states: Array) -> OperatorValues:
        """Return one operator's values, within the precision where play starts in these states."""
        self.solver.narrow(index, states, self.allowed, needs_value=True)
        values = self.values().operators[index]
        self._require_narrow(values, rows_from(values, states))
        return values

    @refusals()
    def with_optimal_moves(self, states: Array, index: int = -1) -> tuple[OperatorValues, Array]:
        """Return one operator's values, and the rows that play from these states can reach.

        The bounds at those rows are exact, or within the precision. So the moves there are that close to
        optimal, as far as they secure the bounds; see ``require_secure_moves``.
        """
        index %= len(self.query.operators)
        self.solver.with_moves(index)
        values = self.values().operators[index]
        require(values.has_moves)
        product, game = values.product, values.product.game.with_arrays(read_only)
        rows = np.flatnonzero(reachable_in_play(game, rows_from(values, states)))
        self.solver.searches[index].secure(rows.copy(), self.allowed)
        values = self.values().operators[index]
        require(values.product is product)
        self._require_narrow(values, rows)
        return values, rows

    def _require_narrow(self, values: OperatorValues, rows: Array) -> None:
        """Raise ``Undecided`` unless the bounds at these rows are within the precision."""
        require(not wider_than(*bounds_at(values, rows), self.allowed).any())

    @refusals()
    def solutions(self) -> list[Solution]:
        """Return the certified solution of the simple stochastic game that each operator reduces to."""
        assert self.game_solver
        if not all(operator.objective.rule.is_probability for operator in self.query.operators):
            raise InputError(NOT_SIMPLE)
        solutions = self.solver.solve_reduced(self.game_solver)
        operators = self.values().operators
        require(len(solutions) == len(operators))
        require(all(map(has_these_values, solutions, operators)))
        if self.query.bare:
            require(
                all(vertex_name(operators[-1], state) in solutions[-1].game for state in self.graph.initial)
            )
        return solutions


def rows_from(values: OperatorValues, states: Array) -> Array:
    """Return the rows at which play starts from some states. Raise ``Undecided`` if one has none."""
    rows, is_listed = start_rows(values, states)
    require(bool(is_listed.all()))
    return rows


def require_secure_moves(values: OperatorValues, rows: Array) -> None:
    """Raise an input error unless the moves secure the bounds on these rows, which are closed under play."""
    objective, verified = values.product.objective, values.verified
    if not objective.moves_secure(verified.game, verified.certificate, rows.data):  # type: ignore[union-attr]
        raise InputError(
            "no strategy is written for this F0: the maximizers can stay in a cycle that earns, "
            "and no fixed time to leave it is known to be best"
        )


def require(is_proved: bool) -> None:
    """Raise ``Undecided`` unless the solver has proved all that it was asked to."""
    if not is_proved:
        raise Undecided("the judge refused the answer: it proves less than was asked for", refused=True)
