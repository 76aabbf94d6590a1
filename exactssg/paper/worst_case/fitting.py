"""Try to build a real game that plays out a given abstract run.

Behind each move of MAX put a MIN vertex, with one coin for each strategy of the run. The move is
then worth the least of some affine functions of the MAX vertices' values, and can be any monotone
concave function on the values that the run visits. What remains is to find, for strategy i and
move m, the move's worth t[i, m] and its coin's probabilities p[i, m] such that

- t[i] makes exactly the wanted moves improving, by a margin; and
- t[j, m] ≤ t[i, m] + p[i, m] · (u[j] − u[i]) for all j, where u[i] are the values under strategy i.

That is bilinear, and is attacked by a sequence of linear programs in floating point. The result is
only a candidate: the exact solver and the judge say how long its run is.
"""

import time
from collections.abc import Sequence
from fractions import Fraction
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog
from scipy.sparse import coo_matrix, hstack, identity, kron, vstack

from exactssg.core.game import Game
from exactssg.paper.worst_case.abstract import Step

Floats = NDArray[np.float64]

_MOST_MASS = 0.99  # each coin stops the game with the rest, so values are unique
_MOST_WORTH = 1e4  # in margins
_ROUNDS = 60
_MOST_CELLS = 600  # beyond this one linear program takes too long


def fit_game(steps: Sequence[Step], degree: int, random: Random, deadline: float) -> Game | None:
    if len(steps) * len(steps[0][0]) * degree > _MOST_CELLS:
        return None
    problem = _Problem(steps, degree)
    generator = np.random.default_rng(random.getrandbits(64))
    coins = generator.dirichlet([0.3] * (problem.size + 1), problem.cells)[:, :-1] * _MOST_MASS
    worth, _, miss = problem.step(np.zeros(problem.cells), coins, 0)
    radius = 0.3
    for _ in range(_ROUNDS):
        if miss < 1e-6:
            return problem.game(worth, coins)
        if radius < 0.004 or time.monotonic() > deadline:
            break
        _, moved, _ = problem.step(worth, coins, radius)
        new_worth, _, new_miss = problem.step(worth, moved, 0)
        radius = min(1.0, radius * 1.5) if new_miss < 0.99 * miss else radius / 3
        if new_miss < miss:
            worth, coins, miss = new_worth, moved, new_miss
    return None


class _Problem:
    """A cell is a strategy and a move. The unknowns are each cell's worth and its coin."""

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
        ordered = []  # pairs of cells, the lower worth first
        for i, (_, answers) in enumerate(steps):
            for vertex, better in answers.items():
                x = self.vertices.index(vertex)
                own, improving = self.played[i, x], [cell[i, x, int(move)] for move in better]
                ordered += [(own, other) for other in improving] + [
                    (other, improving[0]) for other in improving[1:]
                ]
                ordered += [(other, own) for other in cell[i, x] if other != own and other not in improving]
        self.margins = self._matrix(np.array(ordered), np.array([[1.0, -1.0]] * len(ordered)), self.cells)
        moves = self.size * degree
        triples = [
            (i, j, m) for i in range(self.length) for j in range(self.length) if i != j for m in range(moves)
        ]
        self.i, self.j, move = np.array(triples).T
        self.own, self.other = self.i * moves + move, self.j * moves + move

    @staticmethod
    def _matrix(columns: NDArray[Any], entries: Floats, width: int) -> Any:
        rows = np.repeat(np.arange(len(columns)), columns.shape[1])
        return coo_matrix((entries.ravel(), (rows, columns.ravel())), (len(columns), width))

    def step(self, worth: Floats, coins: Floats, radius: float) -> tuple[Floats, Floats, float]:
        """Minimise the shortfall, linearised here, moving no probability by more than ``radius``."""
        mine, ones = coins[self.own], np.ones((len(self.own), 1))
        columns = np.column_stack([self.other, self.own, self.played[self.j], self.played[self.i]])
        concave = self._matrix(columns, np.hstack([ones, -ones, -mine, mine]), self.cells)
        spread = worth[self.played[self.j]] - worth[self.played[self.i]]
        nudges = self._matrix(self.own[:, None] * self.size + np.arange(self.size), -spread, coins.size)
        slack = self._matrix(self.own[:, None], -ones, self.cells)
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
            [np.zeros(len(self.own)), -np.ones(count), np.maximum(0, _MOST_MASS - coins.sum(1))]
        )
        reach = radius * (np.ptp(worth) + 1) if radius else _MOST_WORTH
        centre = worth if radius else np.zeros(self.cells)
        lower = np.concatenate([centre - reach, np.maximum(-radius, -coins.ravel()), np.zeros(self.cells)])
        upper = np.concatenate([centre + reach, np.full(coins.size, radius), np.full(self.cells, np.inf)])
        costs = np.concatenate([np.zeros(self.cells + coins.size), np.ones(self.cells)])
        result = linprog(
            costs, rows, limits, bounds=np.column_stack([lower, upper]), options={"time_limit": 5}
        )
        if not result.success:
            return worth, coins, np.inf
        nudge = result.x[self.cells : self.cells + coins.size].reshape(coins.shape)
        return result.x[: self.cells], np.maximum(0, coins + nudge), result.fun

    def game(self, worth: Floats, coins: Floats) -> Game:
        """Shift and scale the worths to lie about 1/2, where every coin's constant is a probability."""
        coins = np.floor(coins * 1e9) / 1e9
        moves = self.size * self.degree
        constants = worth - (coins * np.repeat(worth[self.played], moves, axis=0)).sum(1)
        scale = (1 - _MOST_MASS) / (2.1 * np.abs(constants).max())
        chance: dict[str, dict[str, Any]] = {}
        for cell, (coin, constant) in enumerate(zip(coins, constants)):
            shares = {vertex: Fraction(round(p * 1e9), 10**9) for vertex, p in zip(self.vertices, coin)}
            stop = 1 - sum(shares.values())
            win = stop / 2 + Fraction(round(scale * constant * 1e15), 10**15)
            chance[f"r{cell + 1}"] = {**shares, "1": win, "0": stop - win}
        return Game(
            max={
                v: [f"n{x * self.degree + a + 1}" for a in range(self.degree)]
                for x, v in enumerate(self.vertices)
            },
            min={f"n{m + 1}": [f"r{i * moves + m + 1}" for i in range(self.length)] for m in range(moves)},
            random=chance,
            sinks={"0": 0, "1": 1},
        )
