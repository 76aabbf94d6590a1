"""What an answer rests on. More of it is worked out when it is asked for, and the judge sees it again."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from operator import is_

import numpy as np
from flint import fmpq

from exactssg.answers.narrowing import Game, bound_games
from exactssg.answers.solved import NOT_SIMPLE, Solved, Solver
from exactssg.building.names import names_of
from exactssg.core.errors import InputError, Undecided, refusals
from exactssg.core.monitor import checkpoint
from exactssg.core.solution import Solution
from exactssg.solving.bounds.parts import reachable
from exactssg.solving.bounds.proof import Vertices
from exactssg.solving.bounds.qualitative import Mask
from proofs_check.certificates.tables import Rows, Table
from proofs_check.columns.entries import ColumnChecker
from proofs_check.kernel.vectorized.arrays import Array
from proofs_check.properties.query import Query
from proofs_check.state_space.graph import Graph
from proofs_check.verdicts.premises import Premises
from proofs_check.verdicts.results import Result


@dataclass
class Workings:
    query: Query
    graph: Graph
    games: list[Game]
    premises: Premises
    precision: Fraction | None = None
    solver: Solver | None = None
    result: Result | None = None
    _judged: tuple[list[Table], ColumnChecker] | None = None
    _wider: "tuple[Vertices, Workings] | None" = None

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_judged": None}  # its views of arrays cannot be pickled

    def judged(self, forced: Callable[[Rows], Array] | None = None) -> ColumnChecker:
        """The judge, once it has accepted the proofs as they now stand.

        ``forced`` restricts the last game.
        """
        tables = [game.table for game in self.games]
        if self._judged is None or not all(map(is_, tables, self._judged[0])):
            self._judged = None  # its memory is needed
            checker = ColumnChecker(
                self.query, self.graph, tables, fmpq, checkpoint, forced and forced(Rows(tables[-1], fmpq))
            )
            with refusals():
                checker.check()
            self._judged = tables, checker
        return self._judged[1]

    def verify(self) -> Result:
        """The answer as the judge reads it."""
        with refusals():
            earlier, self.result = self.result, self.judged().result()
        if earlier is not None and _contradict(earlier, self.result):
            raise Undecided("the judge refused the answer: two proofs disagree", refused=True)
        return self.result

    def solutions(self) -> list[Solution]:
        """Of each operator's reduced game."""
        assert self.solver
        if any(game.operator.reward for game in self.games):
            raise InputError(NOT_SIMPLE)
        games = [game.unrolled() for game in self.games]
        found = [game.solution or game.solve_reduced(self.solver) for game in games]
        if self.result is not None:
            self.verify()
        return found

    def spread(self, states: Vertices) -> "Workings":
        """With bounds from these states too: itself, if it has them."""
        outer = [game for game in self.games if not self.query.is_nested(game.operator)]
        if not self.query.filters and all(game.covers(states) for game in outer):
            return self
        if self._wider is None or not np.isin(states, self._wider[0]).all():
            self._wider = states, self.on(self.graph, states)
        return self._wider[1]

    def on(self, graph: Graph, states: Vertices) -> "Workings":
        """The same question from these states, and the initial ones, of a model with the same names."""
        query, start = self.query.afresh(graph.system), np.union1d(states, graph.initial)
        games = bound_games(query, graph, start, self.precision, is_watched=True)
        return Workings(query, graph, games, self.premises, self.precision, self.solver)

    def secured(self, states: Vertices) -> tuple[Solved, Mask]:
        """The last operator's game, and where play can come from these states. The moves there are optimal,
        or within the precision of it.
        """
        game = self.games[-1].unrolled()
        flat = game.positions.game
        reached = reachable(flat, game.positions.vertices(states), flat.kinds >= 0)
        game.secure(np.flatnonzero(reached), self.precision or Fraction(0))
        self.judged() if self.result is None else self.verify()
        return game, reached

    def strategies(self) -> dict[str, dict[str, str]]:
        """For the last operator, wherever play can come, as a file has them."""
        if not self.games:
            return {}
        (game, reached), names = self.secured(self.games[-1].roots), names_of(self.graph)
        flat, positions = game.positions.game, game.positions
        choosers = np.flatnonzero(reached & (flat.kinds < 0) & (np.diff(flat.first_choice) > 1)).tolist()
        chosen, latest = dict[str, dict[str, str]](), dict[int, int]()
        for (state, memory), vertex in sorted(zip(map(positions.position, choosers), choosers)):
            move = int(game.proof.moves[vertex])
            if game.operator.form == "F0" and latest.get(state) == move:
                continue  # a move holds until the next that is listed
            latest[state], when = move, game.operator.memory_text(memory) * bool(positions.unrolled)
            moves = chosen.setdefault(self.query.system.players[self.graph.owners[state]], {})
            moves[self.graph.describe(state) + when] = names.move_text(state, move)
        return chosen


def _contradict(first: Result, second: Result) -> bool:
    if isinstance(first, bool) or isinstance(second, bool):
        return first != second
    return first.lower > second.upper or second.lower > first.upper
