"""Try to build a real game on which an algorithm follows a given abstract run.

Behind each move of MAX put a MIN vertex, with one coin (random vertex) for each strategy of the run. The
move's value is then the least of some affine functions of the MAX vertices' values. On the values that the
run visits, that can be any monotone concave function. What remains is to find, for each strategy i and move
m, the move's value t[i, m] and its coin's probabilities p[i, m] such that

- t[i] makes exactly the wanted moves improving, by a margin; and
- t[j, m] ≤ t[i, m] + p[i, m] · (u[j] − u[i]) for all j, where u[i] are the values under strategy i.

This problem is bilinear, and is attacked by a sequence of linear programs in floating point. The result is
only a candidate: the exact solver and the checker say how long its run really is.
"""

import time
from collections.abc import Sequence
from fractions import Fraction
from random import Random

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog
from scipy.sparse import coo_matrix, hstack, identity, kron, vstack

from exactssg.core.game import Game
from exactssg.paper.worst_case.abstract import Step

Floats = NDArray[np.float64]

_MOST_MASS = 0.99  # each coin ends the game with the remaining probability, so values are unique
_LARGEST_VALUE = 1e4  # in units of the margin
_ROUNDS = 60
_MOST_CELLS = 600  # beyond this one linear program takes too long


def fit_game(steps: Sequence[Step], degree: int, random: Random, deadline: float) -> Game | None:
    """Return a candidate game for an abstract run, or None if the run is too large or no fit is found.

    This is a trust-region method. Each round moves the coins by at most ``radius``, and then refits the
    values.
    """
    if len(steps) * len(steps[0][0]) * degree > _MOST_CELLS:
        return None
    problem = _Problem(steps, degree)
    generator = np.random.default_rng(random.getrandbits(64))
    coins = generator.dirichlet([0.3] * (problem.size + 1), problem.cells)[:, :-1] * _MOST_MASS
    values, _, violation = problem.step(np.zeros(problem.cells), coins, 0)
    radius = 0.3
    for _ in range(_ROUNDS):
        if violation < 1e-6:
            return problem.game(values, coins)
        if radius < 0.004 or time.monotonic() > deadline:
            break
        _, moved, _ = problem.step(values, coins, radius)
        new_values, _, new_violation = problem.step(values, moved, 0)
        radius = min(1.0, radius * 1.5) if new_violation < 0.99 * violation else radius / 3
        if new_violation < violation:
            values, coins, violation = new_values, moved, new_violation
    return None


class _Problem:
    """The constraints of the module's docstring, for one abstract run.

    A *cell* is a pair of a strategy and a move. The unknowns are each cell's value t and its coin p.
    ``played[i, x]`` is the cell of the move that strategy i makes at vertex x.
    """

    def __init__(self, steps: Sequence[Step], degree: int) -> None:
        self.vertices, self.degree, self.length = list(steps[0][0]), degree, len(steps)
        self.size = len(self.vertices)
        self.cells = self.length * self.size * degree
        cell = np.arange(self.cells).reshape(self.length, self.size, degree)
        self.played = np.array(
            [
                [cell[i, x, int(sigma[v])] for x, v in enumerate(self.vertices)]
                for i, (sigma, _) in enumerate(steps)
            ]
        )
        ordered = []  # pairs of cells in which the first must have the lower value
        for i, (_, answers) in enumerate(steps):
            for vertex, better in answers.items():
                x = self.vertices.index(vertex)
                played, improving = self.played[i, x], [cell[i, x, int(move)] for move in better]
                worse = [other for other in cell[i, x] if other != played and other not in improving]
                ordered += [(played, other) for other in improving]
                ordered += [(other, improving[0]) for other in improving[1:]]
                ordered += [(other, played) for other in worse]
        self.margins = self._matrix(np.array(ordered), np.array([[1.0, -1.0]] * len(ordered)), self.cells)
        moves = self.size * degree
        triples = [  # one for each concavity constraint
            (i, j, m) for i in range(self.length) for j in range(self.length) if i != j for m in range(moves)
        ]
        self.i, self.j, move = np.array(triples).T
        self.cell_i, self.cell_j = self.i * moves + move, self.j * moves + move

    @staticmethod
    def _matrix(columns: NDArray[np.integer], entries: Floats, width: int) -> coo_matrix:
        """Return the sparse matrix whose row r has ``entries[r]`` in the columns ``columns[r]``."""
        rows = np.repeat(np.arange(len(columns)), columns.shape[1])
        return coo_matrix((entries.ravel(), (rows, columns.ravel())), (len(columns), width))

    def step(self, values: Floats, coins: Floats, radius: float) -> tuple[Floats, Floats, float]:
        """Solve one linear program: minimize the violation of the constraints, linearized at this point.

        No probability moves by more than ``radius``. With a radius of 0 the coins stay fixed, and the values
        are free. Return the new values, the new coins, and the total violation, which is infinite if the
        solver fails.
        """
        coins_i, ones = coins[self.cell_i], np.ones((len(self.cell_i), 1))
        columns = np.column_stack([self.cell_j, self.cell_i, self.played[self.j], self.played[self.i]])
        concave = self._matrix(columns, np.hstack([ones, -ones, -coins_i, coins_i]), self.cells)
        spread = values[self.played[self.j]] - values[self.played[self.i]]
        nudges = self._matrix(self.cell_i[:, None] * self.size + np.arange(self.size), -spread, coins.size)
        slack = self._matrix(self.cell_i[:, None], -ones, self.cells)
        mass = kron(identity(self.cells), np.ones((1, self.size)))
        count, width = self.margins.shape[0], coins.size + self.cells
        rows = vstack(
            [
                hstack([concave, nudges, slack]),
                hstack([self.margins, coo_matrix((count, width))]),
                hstack([coo_matrix((self.cells, self.cells)), mass, coo_matrix((self.cells, self.cells))]),
            ]
        )
        limits = np.concatenate(
            [np.zeros(len(self.cell_i)), -np.ones(count), np.maximum(0, _MOST_MASS - coins.sum(1))]
        )
        reach = radius * (np.ptp(values) + 1) if radius else _LARGEST_VALUE
        centre = values if radius else np.zeros(self.cells)
        lower = np.concatenate([centre - reach, np.maximum(-radius, -coins.ravel()), np.zeros(self.cells)])
        upper = np.concatenate([centre + reach, np.full(coins.size, radius), np.full(self.cells, np.inf)])
        costs = np.concatenate([np.zeros(self.cells + coins.size), np.ones(self.cells)])
        result = linprog(
            costs, rows, limits, bounds=np.column_stack([lower, upper]), options={"time_limit": 5}
        )
        if not result.success:
            return values, coins, np.inf
        nudge = result.x[self.cells : self.cells + coins.size].reshape(coins.shape)
        return result.x[: self.cells], np.maximum(0, coins + nudge), result.fun

    def game(self, values: Floats, coins: Floats) -> Game:
        """Return the game for a solution, with exact probabilities.

        The values are shifted and scaled to lie near 1/2, where each coin's constant term is a valid
        probability.
        """
        coins = np.floor(coins * 1e9) / 1e9
        moves = self.size * self.degree
        constants = values - (coins * np.repeat(values[self.played], moves, axis=0)).sum(1)
        scale = (1 - _MOST_MASS) / (2.1 * np.abs(constants).max())
        random_vertices: dict[str, dict[str, Fraction]] = {}
        for cell, (coin, constant) in enumerate(zip(coins, constants)):
            probabilities = {
                vertex: Fraction(round(p * 1e9), 10**9) for vertex, p in zip(self.vertices, coin)
            }
            stop = 1 - sum(probabilities.values(), Fraction(0))
            win = stop / 2 + Fraction(round(scale * constant * 1e15), 10**15)
            random_vertices[f"r{cell + 1}"] = {**probabilities, "1": win, "0": stop - win}
        return Game(
            max={
                v: [f"n{x * self.degree + a + 1}" for a in range(self.degree)]
                for x, v in enumerate(self.vertices)
            },
            min={f"n{m + 1}": [f"r{i * moves + m + 1}" for i in range(self.length)] for m in range(moves)},
            random=random_vertices,
            sinks={"0": 0, "1": 1},
        )
