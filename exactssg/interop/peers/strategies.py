"""Hold a side to the moves that an answer gives it, in the game that the judge has derived."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from exactssg.core.errors import InputError
from exactssg.interop.peers.reported import PRISMS_MEMORY, Move, ReportedAnswer
from exactssg.solving.bounds.parts import reachable, restricted
from exactssg.solving.bounds.qualitative import Mask
from proofs_check.certificates.tables import Memory, Rows
from proofs_check.columns.entries import ColumnChecker
from proofs_check.errors import Unsupported
from proofs_check.frontends.prism.paths import Until
from proofs_check.kernel.vectorized.arrays import Array
from proofs_check.properties.query import Operator

Forced = dict[int, int]  # by row, the choice


def require_our_memory(said: ReportedAnswer, operator: Operator) -> None:
    """PRISM's is that of its own automaton, but under a plain step bound it counts steps as we do."""
    path, ours = operator.path, operator.memory_text("").strip()
    counts_steps = isinstance(path, Until) and not path.earliest and path.latest is not None
    has_memory = bool(path.last) or operator.form == "F0" or counts_steps or not isinstance(path, Until)
    for kind, move in said.memories.items():
        if not (counts_steps if kind == PRISMS_MEMORY else has_memory and kind == ours):
            whose = "another tool's automaton" if kind == PRISMS_MEMORY else "another kind of property"
            wanted = (
                f"its moves must say '{ours} …', as --strategy writes them" if has_memory else "it needs none"
            )
            cause = (
                f"unsupported: this strategy's memory is that of {whose}, so it cannot be judged; {wanted}"
            )
            raise Unsupported(cause, move.place, move.source)


class Strategy:
    """Where ``hopeless`` holds for a row, no move can lose anything."""

    def __init__(self, said: ReportedAnswer, checker: ColumnChecker, hopeless: Mask) -> None:
        self._said, self._checker, self._hopeless = said, checker, hopeless
        self._index = len(checker.rows) - 1
        self._operator, self.rows = checker.query.operators[-1], checker.rows[-1]
        self.game = checker.game(self._index)
        self._listed: dict[int, list[Memory]] = defaultdict(list)
        for state, memory in said.moves if self._operator.form == "F0" else ():
            self._listed[state] += [] if memory is None else [memory]
        self.made = {row: key for row, key in self._keys(self.rows) if self.game.kinds[row] < 0}

    def _keys(self, rows: Rows) -> Iterator[tuple[int, tuple[int, Memory | None]]]:
        """Each row for which the answer has a move, and which. For ``F0`` one holds until the next."""
        moves = self._said.moves
        for state in dict.fromkeys(state for state, _ in moves):
            for row in rows.of_state(state):
                memory = rows.memory(row)
                memory = max((x for x in self._listed.get(state, ()) if x <= memory), default=memory)
                if (key := (state, memory)) in moves or (key := (state, None)) in moves:  # type: ignore[assignment]
                    yield row, key

    def illegal(self) -> tuple[int, Move] | None:
        moves = self._said.moves
        return next(((key[0], moves[key]) for key in self.made.values() if not moves[key].choices), None)

    def forced(self) -> dict[int, Forced]:
        """For MAX and for MIN, the choice at each row where the answer makes one."""
        forced: dict[int, Forced] = {}
        has_choice = np.diff(self.game.first_choice) > 1
        for row, key in self.made.items():
            move = self._said.moves[key]
            if len(move.choices) > 1 and not self._hopeless[row]:
                cause = f"{len(move.choices)} choices of state {self._said.states.describe(key[0])} fit"
                advice = "export the strategy as indices, or with origins"
                raise InputError(f"{cause} {move.written}; {advice}", move.place, move.source)
            if has_choice[row]:
                forced.setdefault(int(self.game.kinds[row]), {})[row] = move.choices[0]
        return forced

    def column(self, rows: Rows, maximizing: bool) -> Array:
        """One side's choices by the rows of any table of this operator, and -1 where it has none."""
        choices, graph = np.full(len(rows), -1, np.int32), self._checker.graph
        for row, key in self._keys(rows):
            if (graph.owners[key[0]] in self._operator.maximizers) == maximizing:
                choices[row] = [*self._said.moves[key].choices, -1][0]
        return choices

    def gaps(self, forced: Mapping[int, Forced]) -> list[int]:
        """The rows where these sides have no move though it matters, as far as play goes by their moves."""
        held, _ = restricted(self.game, {row: move for own in forced.values() for row, move in own.items()})
        is_open = (held.kinds < 0) & (np.diff(held.first_choice) > 1) & np.isin(held.kinds, list(forced))
        stops = (held.kinds >= 0) | (is_open & self._hopeless)
        roots, _ = self._checker.starts(self._index, np.array(self._checker.graph.initial))
        matters = _differ(held.targets, held.first_branch[held.first_choice[:-1]])
        if self._operator.reward and self._operator.form != "I":
            graph, states = self._checker.graph, self._checker.tables[-1].states
            amounts, _ = self._checker.earnings(self._operator)
            matters |= _differ(amounts, graph.first_choice[:-1])[slice(None) if states is None else states]
        return np.flatnonzero(reachable(held, roots, stops) & is_open & ~stops & matters).tolist()


def _differ(items: Array, starts: Array) -> Mask:
    return np.minimum.reduceat(items, starts) != np.maximum.reduceat(items, starts)  # type: ignore[no-any-return]
