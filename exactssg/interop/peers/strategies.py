"""The moves that another tool's answer gives, placed in the game that the checker has derived."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction

import numpy as np

from exactssg.answers.solved_property import rows_from
from exactssg.core.errors import InputError
from exactssg.interop.peers.reported import PRISMS_MEMORY, Move, ReportedAnswer
from proofs_check.errors import Unsupported
from proofs_check.frontends.prism.paths import Until
from proofs_check.kernel.game import MAX
from proofs_check.kernel.numbers import INFINITE, LOWER, Integers
from proofs_check.kernel.vectorized.arrays import Array, read_only
from proofs_check.kernel.vectorized.graphs import FREE, reachable_in_play, restricted
from proofs_check.kernel.vectorized.numbers import rounded, signs_against
from proofs_check.properties.operator import Operator
from proofs_check.properties.operator_values import OperatorValues
from proofs_check.properties.positions import Memory, Positions
from proofs_check.properties.values import PropertyValues

ChoicesByRow = dict[int, int]
_Key = tuple[int, Memory | None]  # of a reported move: its state, and its memory unless it is for any


def require_our_memory(said: ReportedAnswer, operator: Operator) -> None:
    """Raise unless the strategy's memory is the operator's. PRISM's agrees only under a plain step bound."""
    path, ours = operator.path, operator.memory_text("").strip()
    counts_steps = isinstance(path, Until) and not path.earliest and path.latest is not None
    has_memory = (
        bool(path.last) or operator.objective.remembers_reward or counts_steps or not isinstance(path, Until)
    )
    for kind, move in said.memories.items():
        fits = counts_steps if kind == PRISMS_MEMORY else has_memory and kind == ours
        if not fits:
            whose = "another tool's automaton" if kind == PRISMS_MEMORY else "another kind of property"
            wanted = (
                f"its moves must say '{ours} …', as --strategy writes them" if has_memory else "it needs none"
            )
            cause = (
                f"unsupported: this strategy's memory is that of {whose}, so it cannot be judged; {wanted}"
            )
            raise Unsupported(cause, move.place, move.source)


class ReportedStrategy:
    """The moves of an answer, by the rows of the last operator's game."""

    def __init__(self, said: ReportedAnswer, of_property: PropertyValues) -> None:
        self._said, self._values = said, of_property.operators[-1]
        self._operator, self.positions = self._values.operator, self._values.positions
        self._game = self._values.product.game.with_arrays(read_only)
        self._is_indifferent = _indifferent_rows(self._values)
        self._amounts: dict[int, list[Memory]] = defaultdict(list)  # by state: the rewards so far with a move
        for state, memory in said.moves if self._operator.objective.remembers_reward else ():
            if memory is not None:
                self._amounts[state].append(memory)
        self.made = {row: key for row, key in self._keys(self.positions) if self._game.kinds[row] < 0}

    def _keys(self, positions: Positions[Integers]) -> Iterator[tuple[int, _Key]]:
        """Yield each row for which the answer has a move, with its key.

        For ``F0``, a move holds from its amount of reward up to that of the next move.
        """
        moves = self._said.moves
        for state in dict.fromkeys(state for state, _ in moves):
            for row in positions.of_state(state):
                memory = positions.memory(row)
                memory = max((x for x in self._amounts.get(state, ()) if x <= memory), default=memory)
                if (state, memory) in moves:
                    yield row, (state, memory)
                elif (state, None) in moves:
                    yield row, (state, None)

    def illegal(self) -> tuple[int, Move] | None:
        """Return the first state whose move fits none of its choices, with that move."""
        moves = self._said.moves
        return next(((key[0], moves[key]) for key in self.made.values() if not moves[key].choices), None)

    def choices(self) -> dict[int, ChoicesByRow]:
        """Return for MAX and for MIN the choice at each row where the answer makes one among several."""
        choices: dict[int, ChoicesByRow] = {}
        has_choice = np.diff(self._game.first_choice) > 1
        for row, key in self.made.items():
            move = self._said.moves[key]
            if len(move.choices) > 1 and not self._is_indifferent[row]:
                cause = f"{len(move.choices)} choices of state {self._said.states.describe(key[0])} fit"
                advice = "export the strategy as indices, or with origins"
                raise InputError(f"{cause} {move.written}; {advice}", move.place, move.source)
            if has_choice[row]:
                choices.setdefault(int(self._game.kinds[row]), {})[row] = move.choices[0]
        return choices

    def moves_at(self, positions: Positions[Integers], is_max: bool) -> Array:
        """Return one side's choice at some positions of this operator, or ``FREE`` where it has none."""
        moves, owners = np.full(len(positions), FREE, np.int32), self._values.product.space.owners
        for row, key in self._keys(positions):
            choices = self._said.moves[key].choices
            if choices and (owners[key[0]] in self._operator.maximizers) == is_max:
                moves[row] = choices[0]
        return moves

    def is_constant_on_tails(self, positions: Positions[Integers]) -> bool:
        """Return whether no move changes beyond the start of a tail, which stands for all greater rewards."""
        return all(
            positions.memory(row) >= max(amounts)
            for state, amounts in self._amounts.items()
            for row in positions.of_state(state)
            if positions.is_tail(row)
        )

    def gaps(self, sides: Mapping[int, ChoicesByRow]) -> list[int]:
        """Return the rows where these sides have no move, although it matters.

        Only rows that play can reach by their moves are returned.
        """
        moves = np.full(self._game.size, FREE)
        for by_row in sides.values():
            moves[list(by_row)] = list(by_row.values())
        game = restricted(self._game, moves)
        is_open = (game.kinds < 0) & (np.diff(game.first_choice) > 1) & np.isin(game.kinds, list(sides))
        stops = is_open & self._is_indifferent
        roots = rows_from(self._values, np.array(self._values.product.space.initial))
        matters = _differ(game.targets, game.first_branch[game.first_choice[:-1]])
        if game.rewards is not None:
            matters |= _differ(game.rewards.codes, game.first_choice[:-1])
        gaps: list[int] = np.flatnonzero(
            reachable_in_play(game, roots, stops) & is_open & ~stops & matters
        ).tolist()
        return gaps


def _indifferent_rows(values: OperatorValues) -> Array:
    """Return a mask of the rows where every move is optimal, since their owner is proved to get the worst."""
    rule, columns = values.operator.objective.rule, values.verified.certificate.with_arrays(read_only)
    gets_nothing = np.zeros(len(columns.moves), bool)
    if rule.is_nonnegative:
        gets_nothing = signs_against(columns.upper, Fraction(0)) == 0
    if columns.slopes is not None:
        gets_nothing &= signs_against(columns.slopes, Fraction(0)) == 0
    if rule.is_probability:
        gives_all = signs_against(columns.lower, Fraction(1)) == 0
    else:
        gives_all = rounded(columns.lower, columns.lower.scale or Fraction(1), LOWER) == INFINITE
    return np.where(read_only(values.product.game.kinds) == MAX, gets_nothing, gives_all)


def _differ(items: Array, starts: Array) -> Array:
    """Return for each run of items, given by its start, whether they are not all equal."""
    return np.asarray(np.minimum.reduceat(items, starts) != np.maximum.reduceat(items, starts))
