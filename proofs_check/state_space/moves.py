"""Find the moves of many states: a vectorized ``Interpreter.moves``.

A *move* takes one enabled command from each module that has its action. A *participant* is one module in one
action. To avoid testing every guard in every state, commands are indexed by the tests such as ``x = 3`` that
their guards start with. What remains of a guard is its *residual guard*.
"""

from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from proofs_check.frontends.prism.expressions import Expression, leading_equalities, shape
from proofs_check.frontends.prism.model import Model
from proofs_check.kernel.vectorized.arrays import Array, Numbering, by_kind, classes, offsets, ranges, runs
from proofs_check.state_space.expressions import Frame
from proofs_check.state_space.states import Layout, find_sorted, keys_of

_MAX_MOVES = 2**31  # in one block of states


class Moves(NamedTuple):
    """The moves of a batch of states, in order, and the pairs of a state and a command that they are made of.

    Every state has a move: a deadlock gets an extra command, numbered after all of the model's.
    """

    states: Array  # for each move, its state
    actions: Array  # for each move, its action: from 1 in the model's order, and 0 in a deadlock
    # picks[k][m] is the pair that the k-th module of move m contributes, or -1 if it has fewer modules.
    picks: list[Array]
    sources: Array  # for each pair, its state
    commands: Array  # for each pair, its command


class _CommandIndex(NamedTuple):
    """An index of the commands whose guards start by testing the same variables for equality."""

    mask: Array  # the bits of those variables
    keys: Array  # the distinct values that guards require of them, packed and sorted
    first: Array  # where the commands of each key start
    commands: Array


class MoveFinder:
    """Finds the moves that are enabled in batches of packed states."""

    def __init__(self, model: Model, layout: Layout) -> None:
        self._layout = layout
        commands = model.commands
        numbers = {name: number for number, name in enumerate(model.actions, 1)}
        participants = Numbering()
        # These two are indexed by command. The last item is for a deadlock's extra command.
        self._actions = np.array([*(numbers[command.action] for command in commands), 0])
        self._participants = np.array(
            [*(participants.of((command.action, command.module)) for command in commands), 0]
        )
        self._module_counts = np.array([1, *(action.modules for action in model.actions.values())])
        # A state and a command, action or participant are packed as ``state << self._bits | number``.
        self._bits = (len(commands) + len(numbers)).bit_length()

        self._residual_guards = Numbering([None], lambda guard: guard and shape(guard))
        by_slots: dict[tuple[int, ...], list[tuple[list[int], int]]] = {}
        residuals = []
        for number, command in enumerate(commands):
            required, conjuncts = leading_equalities(command.guard)
            residual = Expression("&", conjuncts, command.place, None, "bool") if conjuncts else None
            residuals.append(self._residual_guards.of(residual))
            slots = tuple(sorted(required))
            words = layout.pack([required[slot] for slot in slots], slots)
            if words is not None:  # otherwise no state has these values
                by_slots.setdefault(slots, []).append((words, number))
        self._residual_guard_of = np.array(residuals, np.min_scalar_type(len(self._residual_guards)))
        self._indexes = [self._index(slots, sorted(entries)) for slots, entries in by_slots.items()]

        reads = reduce(or_, (command.guard.reads for command in commands), 0)
        unread = [slot for slot in range(model.width) if not reads >> slot & 1]
        self._unread = np.array(layout.mask(unread))[:, None] if unread else None

    def _index(self, slots: tuple[int, ...], entries: list[tuple[list[int], int]]) -> _CommandIndex:
        """Return the index for these variables, given sorted pairs of required values and a command."""
        words, commands = (np.array(part, np.int64) for part in zip(*entries))
        keys = keys_of(words.T)
        starts, counts = runs(keys)
        return _CommandIndex(
            np.array(self._layout.mask(slots))[:, None], keys[starts], offsets(counts), commands
        )

    def moves(self, words: Array) -> Moves:
        """Return the moves of these packed states.

        States that agree on every variable that a guard reads have the same moves. So the moves are found for
        one state of each such group, and copied to the others.
        """
        if self._unread is None:
            return self._find_moves(words)
        groups, examples = classes(words & ~self._unread, words.shape[1])
        found = self._find_moves(words.take(examples, 1))
        first_move = offsets(np.bincount(found.states))
        first_pair = offsets(np.bincount(found.sources))
        moves, states = ranges(first_move[groups], np.diff(first_move)[groups])
        pair_counts = np.diff(first_pair)[groups]
        pairs, sources = ranges(first_pair[groups], pair_counts)
        shift = (offsets(pair_counts)[:-1] - first_pair[groups])[states]
        picks = [np.where(copied < 0, -1, copied + shift) for copied in (pick[moves] for pick in found.picks)]
        return Moves(states, found.actions[moves], picks, sources, found.commands[pairs])

    def _find_moves(self, words: Array) -> Moves:
        """Return the moves of these packed states, by combining their enabled commands in every way."""
        sources, commands = self._synchronized(*self._enabled(words))
        is_deadlock = np.ones(words.shape[1], bool)
        is_deadlock[sources] = False
        deadlocks = np.flatnonzero(is_deadlock)
        if len(deadlocks):
            positions = np.searchsorted(sources, deadlocks)
            sources = np.insert(sources, positions, deadlocks)
            commands = np.insert(commands, positions, len(self._residual_guard_of))
        actions = self._actions[commands]
        if self._module_counts.max() == 1:  # nothing synchronizes, so each pair is a move
            return Moves(sources, actions, [np.arange(len(sources))], sources, commands)

        # Group the pairs by state and participant, and these groups by state and action.
        starts, sizes = runs(sources << self._bits | self._participants[commands])
        first_participant, participants = runs(sources[starts] << self._bits | actions[starts])
        if np.multiply.reduceat(sizes.astype(float), first_participant).sum() > _MAX_MOVES:
            raise MemoryError  # or else the products below might overflow
        # A move's rank within its state and action is a mixed-radix number: one digit per participant.
        rank, groups = ranges(np.zeros_like(participants), np.multiply.reduceat(sizes, first_participant))
        first_participant, participants = first_participant[groups], participants[groups]
        picks = []
        for participant in range(participants.max()):  # the first varies fastest
            moves = np.flatnonzero(participants > participant)
            rank[moves], digit = np.divmod(rank[moves], sizes[first_participant[moves] + participant])
            picks.append(np.full(len(rank), -1))
            picks[-1][moves] = starts[first_participant[moves] + participant] + digit
        return Moves(sources[picks[0]], actions[picks[0]], picks, sources, commands)

    def _enabled(self, words: Array) -> tuple[Array, Array]:
        """Return the sorted pairs of a state and a command whose guard holds there, as two arrays."""
        candidates = [np.empty(0, np.int64)]
        for mask, keys, first, commands in self._indexes:
            entries, is_found = find_sorted(keys, keys_of(words & mask))
            states = np.flatnonzero(is_found)
            entries = entries[states]
            members, origins = ranges(first[entries], first[entries + 1] - first[entries])
            candidates.append(states[origins] << self._bits | commands[members])
        pairs = np.concatenate(candidates)
        command_mask = (1 << self._bits) - 1
        holds = np.ones(len(pairs), bool)
        for guard, members in by_kind(self._residual_guard_of[pairs & command_mask]):
            frame = Frame(self._layout, words.take(pairs[members] >> self._bits, 1))
            holds[members] = frame.values(self._residual_guards[guard])
        pairs = np.sort(pairs[holds])
        return pairs >> self._bits, pairs & command_mask

    def _synchronized(self, sources: Array, commands: Array) -> tuple[Array, Array]:
        """Keep the pairs of a state and a command whose action is enabled in every module that has it."""
        if self._module_counts.max() == 1 or not len(sources):
            return sources, commands
        starts, _ = runs(sources << self._bits | self._participants[commands])
        actions = self._actions[commands[starts]]
        first_participant, participants = runs(sources[starts] << self._bits | actions)
        counts = np.diff(starts[first_participant], append=len(sources))
        kept = np.flatnonzero(
            np.repeat(participants == self._module_counts[actions[first_participant]], counts)
        )
        return sources[kept], commands[kept]
