"""The moves of many states: ``Interpreter.moves``, on tables of the commands."""

from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from proofs_check.frontends.prism.expressions import Expression, leading_pins, shape
from proofs_check.frontends.prism.model import Model
from proofs_check.kernel.vectorized.arrays import Array, Numbering, by_kind, classes, offsets, ranges, runs
from proofs_check.state_space.expressions import Frame
from proofs_check.state_space.states import Layout, keys_of, located_in

_MOST_MOVES = 2**31  # of a block


class Moves(NamedTuple):
    """In order. Each state has some: a deadlock gets a command that comes after all of the model's."""

    states: Array
    actions: Array  # from 1 in the model's order, and 0 in a deadlock
    picks: list[Array]  # for the first party, the second, …: a place in the next two, or -1
    sources: Array  # the states, and the commands, that take part in moves
    commands: Array


class _Pinned(NamedTuple):
    """The commands whose guards start by pinning the same variables."""

    mask: Array
    keys: Array
    first: Array
    commands: Array


class MoveFinder:
    def __init__(self, model: Model, layout: Layout) -> None:
        self._layout, commands = layout, model.commands
        numbers = {name: number for number, name in enumerate(model.actions, 1)}
        parties = Numbering()
        self._actions = np.array([*(numbers[command.action] for command in commands), 0])
        self._parties = np.array([*(parties.of((command.action, command.module)) for command in commands), 0])
        self._modules = np.array([1, *(action.modules for action in model.actions.values())])
        self._bits = (len(commands) + len(numbers)).bit_length()
        self._rests = Numbering([None], lambda rest: rest and shape(rest))
        filed: dict[tuple[int, ...], list[tuple[list[int], int]]] = {}
        rests = []
        for number, command in enumerate(commands):
            pins, rest = leading_pins(command.guard)
            whole = Expression("&", rest, command.place, None, "bool") if rest else None
            rests.append(self._rests.of(whole))
            slots = tuple(sorted(pins))
            if (words := layout.pack([pins[slot] for slot in slots], slots)) is not None:
                filed.setdefault(slots, []).append((words, number))
        reads = reduce(or_, (command.guard.reads for command in commands), 0)
        unread = [slot for slot in range(model.width) if not reads >> slot & 1]
        self._unread = np.array(layout.mask(unread))[:, None] if unread else None
        self._rest_of = np.array(rests, np.min_scalar_type(len(self._rests)))
        self._pinned = [self._table(slots, sorted(own)) for slots, own in filed.items()]

    def _table(self, slots: tuple[int, ...], filed: list[tuple[list[int], int]]) -> _Pinned:
        words, commands = (np.array(part, np.int64) for part in zip(*filed))
        starts, counts = runs(keys := keys_of(words.T))
        return _Pinned(np.array(self._layout.mask(slots))[:, None], keys[starts], offsets(counts), commands)

    def moves(self, words: Array) -> Moves:
        """States that agree in all that the guards read have the same moves, so one stands for the others."""
        if self._unread is None:
            return self._moves(words)
        places, examples = classes(words & ~self._unread, words.shape[1])
        few = self._moves(words.take(examples, 1))
        first_move, first_pair = (offsets(np.bincount(own)) for own in (few.states, few.sources))
        moves, states = ranges(first_move[places], np.diff(first_move)[places])
        pairs, sources = ranges(first_pair[places], counts := np.diff(first_pair)[places])
        shift = (offsets(counts)[:-1] - first_pair[places])[states]
        picks = [np.where(own < 0, -1, own + shift) for own in (pick[moves] for pick in few.picks)]
        return Moves(states, few.actions[moves], picks, sources, few.commands[pairs])

    def _moves(self, words: Array) -> Moves:
        sources, commands = self._complete(*self._enabled(words))
        is_stuck = np.ones(words.shape[1], bool)
        is_stuck[sources] = False
        if len(stuck := np.flatnonzero(is_stuck)):
            places = np.searchsorted(sources, stuck)
            sources, commands = (
                np.insert(sources, places, stuck),
                np.insert(commands, places, len(self._rest_of)),
            )
        actions = self._actions[commands]
        if self._modules.max() == 1:
            return Moves(sources, actions, [np.arange(len(sources))], sources, commands)
        starts, sizes = runs(sources << self._bits | self._parties[commands])
        first_party, parties = runs(sources[starts] << self._bits | actions[starts])
        if np.multiply.reduceat(sizes.astype(float), first_party).sum() > _MOST_MOVES:
            raise MemoryError  # or else the products below might overflow
        rest, groups = ranges(np.zeros_like(parties), np.multiply.reduceat(sizes, first_party))
        first_party, parties, picks = first_party[groups], parties[groups], []
        for party in range(parties.max()):  # the first varies fastest
            own = np.flatnonzero(parties > party)
            rest[own], place = np.divmod(rest[own], sizes[first_party[own] + party])
            picks.append(np.full(len(rest), -1))
            picks[-1][own] = starts[first_party[own] + party] + place
        return Moves(sources[picks[0]], actions[picks[0]], picks, sources, commands)

    def _enabled(self, words: Array) -> tuple[Array, Array]:
        """Pairs of a state and a command, in order."""
        found = [np.empty(0, np.int64)]
        for mask, keys, first, commands in self._pinned:
            places, is_there = located_in(keys, keys_of(words & mask))
            places = places[states := np.flatnonzero(is_there)]
            members, owners = ranges(first[places], first[places + 1] - first[places])
            found.append(states[owners] << self._bits | commands[members])
        pairs = np.concatenate(found)
        holds = np.ones(len(pairs), bool)
        for rest, own in by_kind(self._rest_of[pairs & (1 << self._bits) - 1]):
            holds[own] = Frame(self._layout, words.take(pairs[own] >> self._bits, 1)).values(
                self._rests[rest]
            )
        pairs = np.sort(pairs[holds])
        return pairs >> self._bits, pairs & (1 << self._bits) - 1

    def _complete(self, sources: Array, commands: Array) -> tuple[Array, Array]:
        """Those whose action is enabled in each module that has it."""
        if self._modules.max() == 1 or not len(sources):
            return sources, commands
        starts, _ = runs(sources << self._bits | self._parties[commands])
        actions = self._actions[commands[starts]]
        first_party, parties = runs(sources[starts] << self._bits | actions)
        counts = np.diff(starts[first_party], append=len(sources))
        kept = np.flatnonzero(np.repeat(parties == self._modules[actions[first_party]], counts))
        return sources[kept], commands[kept]
