"""What the solver of an objective provides, and its search for the certificate of one operator's game."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, cast

import numpy as np

from exactssg.core.arena import Values
from exactssg.core.game import Game, adopt
from exactssg.core.solution import Solution
from exactssg.core.validation import Validated
from exactssg.solving.bounds.bounds import Bounds
from exactssg.solving.products.listing import list_positions, start_rows
from exactssg.solving.products.reduction import Reduction
from proofs_check.frontends.games.listed import ListedGame
from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.horizon_bounds import Rounding
from proofs_check.kernel.numbers import INFINITE, Integers, NumberArray
from proofs_check.kernel.vectorized.arrays import Array, read_only
from proofs_check.kernel.vectorized.graphs import ArrayGame, restricted
from proofs_check.objectives.objective import Objective
from proofs_check.properties.positions import Memory, Positions
from proofs_check.properties.products import Product
from proofs_check.properties.vectorized.derivation import VectorizedDerivation

GameSolver = Callable[[Game], Solution]  # of a simple stochastic game
FixedMoves = Callable[[Positions[Array]], Array]  # gives the move that is fixed at each position, or FREE


def on_numpy(product: Product[Integers]) -> Product[Array]:
    """Return a product of the vectorized derivation unchanged, typed with the numpy arrays that it has."""
    return cast(Product[Array], product)


class Request(NamedTuple):
    """A game to bound."""

    game: ArrayGame
    objective: Objective
    roots: Array  # the vertices whose values are wanted
    precision: Fraction | None = None
    most_steps: int = 0  # that a play can take, if there is such a bound


class Task(NamedTuple):
    """An operator of a property to bound."""

    derivation: VectorizedDerivation  # the checker's maker of its games
    roots: Array  # the states from which play may start
    precision: Fraction | None = None
    everywhere: bool = False  # bounds are wanted at every position, and not only where play starts
    least_horizon: Memory = 0  # if the reward so far is remembered: up to how much, at least


class ObjectiveSolver:
    """How the games of one objective are solved. As a rule, a subclass defines only ``bounds``."""

    def bounds(self, request: Request) -> Bounds:
        """Return bounds on what the request's roots can reach."""
        raise NotImplementedError(f"{request.objective.name} is solved exactly, or not at all")

    def search(self, task: Task) -> "Search":
        """Have the checker derive an operator's game, and start the search for its certificate."""
        product = task.derivation.product(list_positions(task.derivation, task.roots))
        return ProductSearch(self, task, on_numpy(product))

    def needs_reduction(self, listed: ListedGame) -> bool:
        """Return whether a listed game must be reduced to a simple stochastic game.

        Such a game is not given to ``solve``.
        """
        return False

    def solve(self, listed: ListedGame) -> tuple[Certificate[Array], int]:
        """Return an exact certificate for a listed game, and the number of strategies evaluated."""
        vertices = np.arange(listed.game.size)
        bounds = self.bounds(Request(listed.game.with_arrays(read_only), listed.objective, vertices))
        bounds.make_exact(vertices)
        return bounds.certificate(is_exact=True).with_arrays(lambda column: column[: len(vertices)]), 1

    def find_ranks(self, listed: ListedGame, certificate: Certificate[Integers]) -> Array | None:
        """Return ranks that speed up the check of a given solution of a listed game, if there are any."""
        return None


class Search(ABC):
    """The search for one operator's certificate. By default the first one found is exact, and final."""

    task: Task
    product: Product[Array]
    revision = 0  # counts the changes to the certificate

    @abstractmethod
    def certificate(self) -> Certificate[Array] | Rounding:
        """Return the certificate as it now stands."""

    def under(self, fixed: FixedMoves) -> "Search":
        """Return a search for the game in which some moves are fixed. Its ``product`` has none fixed."""
        raise NotImplementedError

    def covers(self, states: Array) -> bool:
        """Return whether play can start in these states, with bounds as good as those of the roots."""
        return bool(np.isin(states, self.task.roots).all())

    def with_moves(self) -> "Search":
        """Return a search for the same operator whose certificate has a move at every position."""
        return self

    def narrow(self, states: Array, precision: Fraction, threshold: Fraction | None) -> None:
        """Make the value exact in those states where its bounds are wider than the precision.

        If there is a threshold, only the states whose bounds include it are made exact.
        """
        return

    def secure(self, rows: Array, precision: Fraction) -> None:
        """Find moves within the precision of optimal, on a set of positions that is closed under play."""
        return

    def compare(self, other: "Search", rows: Array, tolerance: Fraction | None) -> None:
        """Narrow both searches until they tell by how much this game's values exceed the other's.

        With a tolerance, they need only tell whether the difference is within it.
        """
        return


class ProductSearch(Search):
    """A search that starts from integer bounds, and finds exact values where they are asked for."""

    def __init__(
        self,
        solver: ObjectiveSolver,
        task: Task,
        product: Product[Array],
        biases: Values | None = None,
        fixed: Array | None = None,
    ) -> None:
        """Bound the product game, with any moves ``fixed``. ``biases`` are by vertex, for a signed total."""
        self._solver, self.task, self.product, self._biases = solver, task, product, biases
        self.solution: Solution | None = None  # of the reduced game, once that is asked for
        game, roots = product.game, start_rows(product.positions, task.roots)
        if fixed is not None:
            game = restricted(game, fixed)
        self._bound(game, np.arange(game.size) if task.everywhere or fixed is not None else roots)

    def _bound(self, game: ArrayGame, roots: Array) -> None:
        """Find new bounds, and solve exactly if they are of no use."""
        operator = self.product.operator
        self.bounds = self._solver.bounds(
            Request(game, operator.objective, roots, self.task.precision, operator.path.last)
        )
        self.revision += 1
        if self.bounds.is_void:
            self.settle(np.arange(self.bounds.game.size))

    def certificate(self) -> Certificate[Array]:
        """Return the current bounds as a certificate, without any vertex that the solver has added."""
        size = self.product.game.size
        certificate = self.bounds.certificate().with_arrays(lambda column: column[:size])
        if self._biases:
            biases = NumberArray(np.arange(size), self._biases)
            return replace(certificate, biases=(biases, biases))
        return certificate

    def under(self, fixed: FixedMoves) -> "ProductSearch":
        """Return a new search on the same product game, with some moves fixed and bounds everywhere."""
        return ProductSearch(
            self._solver, self.task, self.product, self._biases, fixed(self.product.positions)
        )

    def covers(self, states: Array) -> bool:
        """Return whether these states are roots, or the game has no memory and is bounded everywhere."""
        return (self.product.positions.states is None and self.bounds.is_whole()) or super().covers(states)

    def settle(self, rows: Array) -> None:
        """Make the bounds exact at some positions."""
        if not self.bounds.known()[rows].all():
            self.bounds.make_exact(rows)
            self.revision += 1

    def narrow(self, states: Array, precision: Fraction, threshold: Fraction | None) -> None:
        """Solve exactly from those states whose bounds exceed the precision and include any threshold."""
        rows = start_rows(self.product.positions, states)
        rows = rows[self.bounds.wider_than(precision, rows)]
        if threshold is not None:
            rows = rows[self.bounds.straddle(threshold, rows)]
        if len(rows):
            self.settle(rows)

    def secure(self, rows: Array, precision: Fraction) -> None:
        """Bound the whole game if that is yet to do, and solve exactly at the rows that are still too wide.

        There is nothing to do once the reduced game has been solved.
        """
        if self.solution is None:
            if not self.bounds.is_whole():
                self._bound(self.product.game, np.arange(self.product.game.size))
            self.settle(rows[self.bounds.wider_than(precision, rows)])

    def compare(self, other: Search, rows: Array, tolerance: Fraction | None) -> None:
        """Solve both games exactly at the rows where their bounds leave the comparison open.

        With a tolerance, nothing is solved if the bounds already show a greater difference at some row.
        """
        assert isinstance(other, ProductSearch)
        more, less = self.bounds, other.bounds
        if tolerance is not None and more.scale == less.scale:
            allowed = min(int(tolerance * more.scale), 2**60)
            if (more.lower - less.upper > allowed)[rows].any():
                return
            rows = rows[((more.upper == INFINITE) | (more.upper - less.lower > allowed))[rows]]
        self.settle(rows)
        other.settle(rows)

    def solve_reduced(self, solver: GameSolver) -> Solution:
        """Solve the simple stochastic game that a probability reduces to, and take over all its values."""
        if self.solution is None:
            reduction = Reduction(self.product, start_rows(self.product.positions, self.task.roots))
            solution = solver(adopt(Validated(reduction.names, reduction.arena, self.product.space.rescaled)))
            rows, choices = np.array(list(reduction.vertices)), solution.internal.choices
            self.bounds.moves[rows] = [reduction.move(row, choices) for row in reduction.vertices]
            self.bounds.adopt(rows, solution.internal.vector, np.array(list(reduction.vertices.values())))
            self.solution, self.revision = solution, self.revision + 1
        return self.solution
