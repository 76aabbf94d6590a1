"""Where the moves of many states lead, and with what probabilities: the interpreter's ``outcomes``."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, partial
from graphlib import CycleError, TopologicalSorter
from operator import add, mul
from typing import NamedTuple

import numpy as np

from proofs_check.errors import InputError
from proofs_check.frontends.prism.expressions import Expression, shape
from proofs_check.frontends.prism.interpreter import Interpreter
from proofs_check.frontends.prism.model import Command, Model
from proofs_check.kernel.vectorized.arrays import Array, Numbering, by_kind, classes, offsets, ranges
from proofs_check.state_space.expressions import Frame
from proofs_check.state_space.moves import MoveFinder, Moves
from proofs_check.state_space.states import Layout

ZERO, ONE = 0, 1  # their places among the probabilities


class Doubt(Exception):
    """Something is unusual in one of these states, so the plain interpreter must say what happens."""


class Probabilities(Numbering):
    """A probability is known by its place here, and arithmetic is done once for each pair."""

    def __init__(self) -> None:
        super().__init__([Fraction(0), Fraction(1)], Fraction.as_integer_ratio)
        self._result = cache(lambda operation, a, b: self.of(operation(self[a], self[b])))

    def plus(self, left: Array, right: Array) -> Array:
        return self._applied(add, left, right)

    def times(self, left: Array, right: Array) -> Array:
        product, own = left * right, np.flatnonzero((left != ONE) & (right != ONE))
        product[own] = self._applied(mul, left[own], right[own])
        return product

    def _applied(self, operation: Callable[..., Fraction], left: Array, right: Array) -> Array:
        places, examples = classes([left, right], len(left))
        results = map(partial(self._result, operation), left[examples].tolist(), right[examples].tolist())
        return np.fromiter(results, np.int64)[places]


class Outcomes(NamedTuple):
    """In no order, and not yet added up. Each has a positive probability."""

    moves: Array
    words: Array
    probability_indices: Array
    rescaled: int  # how many moves


class Updater:
    """A branch keeps some bits of a state, and sets others. Those that depend on the state are set apart.

    An assignment that reads ``x'`` waits until a move's commands are combined. Till then its number rides in
    a further word of the outcome, one for each variable that has such assignments.
    """

    def __init__(self, system: Interpreter, layout: Layout, probabilities: Probabilities) -> None:
        self._system, self._layout, self._probabilities = system, layout, probabilities
        self.finder, self._late = MoveFinder(system.model, layout), _late_variables(system.model)
        self._values = Numbering([None], lambda value: value and shape(value))
        self._updates = Numbering([()])  # each has pairs of a variable and a place in the values
        self._varying = Numbering([None], lambda own: own and tuple(shape(p) for p, _ in own.branches))
        commands = [self._command(command) for command in system.model.commands]
        varying, rescaled, shares = zip(*commands, (0, False, [ONE]))
        self._kinds, self._rescaled = np.array(varying, np.min_scalar_type(max(varying))), np.array(rescaled)
        self._first, self._shares = offsets(list(map(len, shares))), np.concatenate(shares)
        branches = [self._branch(own) for command in system.model.commands for _, own in command.branches]
        keep, bits, updates = zip(*branches, self._branch([]))
        self._keep, self._bits = (np.array(part, np.int64).T.copy() for part in (keep, bits))
        self._update_of = np.array(updates, np.min_scalar_type(max(updates)))

    def _command(self, command: Command) -> tuple[int, bool, list[int]]:
        if not any(probability.reads for probability, _ in command.branches):
            try:
                shares, rescaled = self._system.probabilities(command, ())
                return 0, rescaled, list(map(self._probabilities.of, shares))
            except InputError:
                pass  # it counts only if the command is ever taken
        return self._varying.of(command), False, [ZERO] * len(command.branches)

    def _branch(
        self, assignments: Sequence[tuple[Expression, Expression]]
    ) -> tuple[list[int], list[int], int]:
        layout, late, update = self._layout, self._late or [], []
        keep, bits = [-1] * (layout.words + len(late)), [0] * (layout.words + len(late))
        for target, value in assignments:
            word, shift, mask, _, _ = layout.fields[slot := target.value]
            keep[word] &= ~(mask << shift)
            if value.reads >> self._system.width and late:
                bits[layout.words + late.index(slot)] = self._values.of(value)
            elif value.operator == "literal" and self._fits(slot, value.value, value.value):
                bits[word] |= layout.bits(slot, int(value.value))
            else:
                update.append((slot, self._values.of(value)))
        return keep, bits, self._updates.of(tuple(update))

    def _fits(self, slot: int, least: int, most: int) -> bool:
        field, variable = self._layout.fields[slot], self._system.variables[slot]
        return field.low <= least >= variable.low and field.high >= most <= variable.high

    def outcomes(self, words: Array) -> tuple[Moves, Outcomes]:
        """Raises ``Doubt`` if the interpreter might refuse a state, or a successor does not fit."""
        if self._late is None:
            raise Doubt
        try:
            frame = Frame(self._layout, words)
            for label in self._system.model.labels.values():
                frame.values(label)  # as in PRISM, each must have a value
            moves = self.finder.moves(words)
            return moves, self._combined(words, moves)
        except (InputError, OverflowError):
            raise Doubt from None

    def _combined(self, words: Array, moves: Moves) -> Outcomes:
        """Each command of a move draws one of its branches, independently."""
        first, keep, bits, shares, rescaled = self._branches(words, moves.sources, moves.commands)
        late, counts, finished = self._late or [], np.diff(first), []
        new = np.concatenate([words, np.zeros((len(late), words.shape[1]), np.int64)]).take(moves.states, 1)
        move, share = np.arange(len(moves.states)), None
        for pick in moves.picks:
            if share is not None:
                is_over = pick[move] < 0
                finished.append((move[is_over], new.compress(is_over, 1), share[is_over]))
                move, new, share = move[~is_over], new.compress(~is_over, 1), share[~is_over]
            drawn, origins = ranges(first[own := pick[move]], counts[own])
            move, new = move[origins], new.take(origins, 1) & keep.take(drawn, 1) | bits.take(drawn, 1)
            share = (
                shares[drawn] if share is None else self._probabilities.times(share[origins], shares[drawn])
            )
        if finished:
            move, new, share = (np.concatenate(parts, -1) for parts in zip(*finished, (move, new, share)))
        for line, slot in enumerate(late, self._layout.words):
            for value, own in by_kind(new[line]):
                frame = Frame(self._layout, words.take(moves.states[move[own]], 1), new.take(own, 1))
                new[self._layout.fields[slot].word, own] |= self._assigned(frame, slot, value)
        are_rescaled = np.append(rescaled, False)[moves.picks].any(0) if rescaled.any() else rescaled
        return Outcomes(move, new[: self._layout.words], share, int(are_rescaled.sum()))

    def _branches(self, words: Array, sources: Array, commands: Array) -> tuple[Array, ...]:
        """Of these commands in these states: where each one's start, and those of positive probability."""
        counts = np.diff(self._first)[commands]
        branches, owners = ranges(self._first[commands], counts)
        shares, rescaled, first = self._shares[branches], self._rescaled[commands], offsets(counts)
        for kind, own in by_kind(self._kinds[commands]):
            command, frame = self._varying[kind], Frame(self._layout, words.take(sources[own], 1))
            inputs = frame.inputs([probability for probability, _ in command.branches])
            places, found = frame.tabulated(partial(self._system.probabilities, command), inputs)
            table = np.array([list(map(self._probabilities.of, own)) for own, _ in found])
            shares[first[own, None] + np.arange(table.shape[1])] = table[places]
            rescaled[own] = np.array([was_rescaled for _, was_rescaled in found])[places]
        if not (is_drawn := shares != ZERO).all():
            branches, owners, shares = branches[is_drawn], owners[is_drawn], shares[is_drawn]
            first = offsets(np.bincount(owners))
        bits: Array = self._bits.take(branches, 1)
        for update, own in by_kind(self._update_of[branches]):
            frame = Frame(self._layout, words.take(sources[owners[own]], 1))
            for slot, value in self._updates[update]:
                bits[self._layout.fields[slot].word][own] |= self._assigned(frame, slot, value)
        return first, self._keep.take(branches, 1), bits, shares, rescaled

    def _assigned(self, frame: Frame, slot: int, value: int) -> Array:
        values = frame.values(self._values[value]).astype(np.int64, copy=False)
        if not self._fits(slot, int(values.min()), int(values.max())):
            raise Doubt
        return self._layout.bits(slot, values)


def _late_variables(model: Model) -> list[int] | None:
    """Those with an assignment that reads a prime, each after those that it may read.

    None where only the interpreter can tell what such a move does: if they may depend on each other, or two
    modules may set one variable in a move.
    """
    needs: dict[int, set[int]] = {}
    setters: dict[tuple[str, int], set[int]] = {}
    for command in model.commands:
        for target, value in (assignment for _, own in command.branches for assignment in own):
            setters.setdefault((command.action, target.value), set()).add(command.module)
            if value.reads >> model.width:
                primed = (slot - model.width for slot in value.slots() if slot >= model.width)
                needs.setdefault(target.value, set()).update(primed)
    if needs and any(len(modules) > 1 for modules in setters.values()):
        return None
    try:
        return [slot for slot in TopologicalSorter(needs).static_order() if slot in needs]
    except CycleError:
        return None
