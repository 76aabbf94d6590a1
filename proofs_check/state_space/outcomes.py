"""Compute the successors of many states' moves, and their probabilities.

This is a vectorized ``Interpreter.outcomes``.
"""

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

ZERO, ONE = 0, 1  # the indices of these two numbers in every ``Probabilities``


class NeedsInterpreter(Exception):
    """The vectorized code cannot decide one of these states, so the interpreter must say what happens."""


class Probabilities(Numbering):
    """A table of distinct exact probabilities, so that arrays can hold indices into it.

    Each sum or product of two of them is computed only once.
    """

    def __init__(self) -> None:
        super().__init__([Fraction(0), Fraction(1)], Fraction.as_integer_ratio)
        self._result = cache(lambda operation, a, b: self.of(operation(self[a], self[b])))

    def plus(self, left: Array, right: Array) -> Array:
        """Return the indices of the elementwise sums, given two arrays of probability indices."""
        return self._elementwise(add, left, right)

    def times(self, left: Array, right: Array) -> Array:
        """Return the indices of the elementwise products, given two arrays of probability indices."""
        product = left * right  # already the right index wherever a factor is ONE
        others = np.flatnonzero((left != ONE) & (right != ONE))
        product[others] = self._elementwise(mul, left[others], right[others])
        return product

    def _elementwise(self, operation: Callable[..., Fraction], left: Array, right: Array) -> Array:
        """Return the index of ``operation``'s result for each pair of probability indices."""
        groups, examples = classes([left, right], len(left))
        results = map(partial(self._result, operation), left[examples].tolist(), right[examples].tolist())
        return np.fromiter(results, np.int64)[groups]


class Outcomes(NamedTuple):
    """The successors of some moves, each with a positive probability.

    They are in no particular order, and equal successors of a move are not yet merged.
    """

    moves: Array  # for each outcome, its move
    words: Array  # the packed successors
    probability_indices: Array
    rescaled: int  # how many moves had probabilities that did not sum to 1


class Updater:
    """Applies the commands' updates to batches of packed states.

    A branch of a command acts on a state as ``state & keep | bits``. Constant assignments are compiled into
    these masks. Assignments that depend on the state are evaluated for each batch.

    An assignment that reads a primed variable ``x'`` is *deferred* until a move's commands are combined.
    Until then, the index of its expression is carried in an extra word of the outcome. There is one such word
    for each variable that has deferred assignments.
    """

    def __init__(self, system: Interpreter, layout: Layout, probabilities: Probabilities) -> None:
        self._system = system
        self._layout = layout
        self._probabilities = probabilities
        self.finder = MoveFinder(system.model, layout)
        self._deferred = _deferred_variables(system.model)
        # The distinct right-hand sides of the assignments that are not compiled into masks.
        self._values = Numbering([None], lambda value: value and shape(value))
        # The distinct updates that depend on the state, each as pairs of a slot and an index into _values.
        self._updates = Numbering([()])
        # One command for each distinct list of probabilities that must be evaluated in each state.
        self._varying = Numbering(
            [None], lambda command: command and tuple(shape(p) for p, _ in command.branches)
        )

        # These are indexed by command, and end with the command that is a deadlock's self-loop.
        commands = [self._command_probabilities(command) for command in system.model.commands]
        varying, rescaled, indices = zip(*commands, (0, False, [ONE]))
        self._varying_of = np.array(varying, np.min_scalar_type(max(varying)))
        self._rescaled = np.array(rescaled)
        self._first = offsets(np.array(list(map(len, indices))))

        # These are indexed by branch. Those of command c start at self._first[c].
        self._probability_indices = np.concatenate(indices)
        branches = [
            self._branch_masks(update) for command in system.model.commands for _, update in command.branches
        ]
        keep, bits, updates = zip(*branches, self._branch_masks([]))
        self._keep, self._bits = (np.array(part, np.int64).T.copy() for part in (keep, bits))
        self._update_of = np.array(updates, np.min_scalar_type(max(updates)))

    def _command_probabilities(self, command: Command) -> tuple[int, bool, list[int]]:
        """Return a command's index in ``_varying``, whether it is rescaled, and its probability indices.

        The first is 0 if the probabilities are constant and valid. Otherwise the other two are placeholders.
        """
        if not any(probability.reads for probability, _ in command.branches):
            try:
                probabilities, rescaled = self._system.probabilities(command, ())
                return 0, rescaled, list(map(self._probabilities.of, probabilities))
            except InputError:
                pass  # this is an error only if the command is ever taken
        return self._varying.of(command), False, [ZERO] * len(command.branches)

    def _branch_masks(
        self, assignments: Sequence[tuple[Expression, Expression]]
    ) -> tuple[list[int], list[int], int]:
        """Compile a branch's assignments, and return the masks ``keep`` and ``bits`` and an update's index.

        That entry of ``_updates`` has the assignments that must be evaluated in each state.
        """
        layout, deferred, update = self._layout, self._deferred or [], []
        keep, bits = [-1] * (layout.words + len(deferred)), [0] * (layout.words + len(deferred))
        for target, value in assignments:
            slot = target.value
            word, shift, mask, _, _ = layout.fields[slot]
            keep[word] &= ~(mask << shift)
            if value.reads >> self._system.width and deferred:
                bits[layout.words + deferred.index(slot)] = self._values.of(value)
            elif value.operator == "literal" and self._fits(slot, value.value, value.value):
                bits[word] |= layout.bits(slot, int(value.value))
            else:
                update.append((slot, self._values.of(value)))
        return keep, bits, self._updates.of(tuple(update))

    def _fits(self, slot: int, least: int, most: int) -> bool:
        """Return whether values from ``least`` to ``most`` fit both a variable's range and its
        packed field.
        """
        field, variable = self._layout.fields[slot], self._system.variables[slot]
        return least >= max(field.low, variable.low) and most <= min(field.high, variable.high)

    def outcomes(self, words: Array) -> tuple[Moves, Outcomes]:
        """Return the moves of these packed states, and the outcomes of those moves.

        Raise ``NeedsInterpreter`` if the interpreter might refuse a state, or if a successor does not fit
        the layout.
        """
        if self._deferred is None:
            raise NeedsInterpreter
        try:
            frame = Frame(self._layout, words)
            for label in self._system.model.labels.values():
                frame.values(label)  # as in PRISM, each must have a value
            moves = self.finder.moves(words)
            return moves, self._combine_commands(words, moves)
        except (InputError, OverflowError):
            raise NeedsInterpreter from None

    def _combine_commands(self, words: Array, moves: Moves) -> Outcomes:
        """Return the outcomes of these moves, in which each command draws a branch independently."""
        first, keep, bits, branch_indices, rescaled = self._evaluate_branches(
            words, moves.sources, moves.commands
        )
        deferred = self._deferred or []
        counts = np.diff(first)

        # Start with one outcome for each move, and split it by the branches of one module after another.
        # An outcome is a move, a successor (new) and a probability index.
        extra_words = np.zeros((len(deferred), words.shape[1]), np.int64)
        new = np.concatenate([words, extra_words]).take(moves.states, 1)
        move, indices = np.arange(len(moves.states)), None
        finished = []
        for pick in moves.picks:
            if indices is not None:
                is_over = pick[move] < 0
                finished.append((move[is_over], new.compress(is_over, 1), indices[is_over]))
                move, new, indices = move[~is_over], new.compress(~is_over, 1), indices[~is_over]
            pairs = pick[move]
            drawn, origins = ranges(first[pairs], counts[pairs])
            move = move[origins]
            new = new.take(origins, 1) & keep.take(drawn, 1) | bits.take(drawn, 1)
            if indices is None:
                indices = branch_indices[drawn]
            else:
                indices = self._probabilities.times(indices[origins], branch_indices[drawn])
        assert indices is not None  # every move has at least one command
        if finished:
            move, new, indices = (np.concatenate(parts, -1) for parts in zip(*finished, (move, new, indices)))

        for row, slot in enumerate(deferred, self._layout.words):
            for value, members in by_kind(new[row]):
                frame = Frame(self._layout, words.take(moves.states[move[members]], 1), new.take(members, 1))
                new[self._layout.fields[slot].word, members] |= self._assigned_bits(frame, slot, value)
        are_rescaled = np.append(rescaled, False)[moves.picks].any(0) if rescaled.any() else rescaled
        return Outcomes(move, new[: self._layout.words], indices, int(are_rescaled.sum()))

    def _evaluate_branches(self, words: Array, sources: Array, commands: Array) -> tuple[Array, ...]:
        """Evaluate each command in its source state, keeping the branches of positive probability.

        Return where each command's branches start; the branches' masks ``keep`` and ``bits``, and their
        probability indices; and a mask of the commands whose probabilities were rescaled.
        """
        counts = np.diff(self._first)[commands]
        branches, pairs = ranges(self._first[commands], counts)
        indices = self._probability_indices[branches]
        rescaled = self._rescaled[commands]
        first = offsets(counts)
        for varying, members in by_kind(self._varying_of[commands]):
            command = self._varying[varying]
            frame = Frame(self._layout, words.take(sources[members], 1))
            inputs = frame.inputs([probability for probability, _ in command.branches])
            groups, found = frame.tabulated(partial(self._system.probabilities, command), inputs)
            table = np.array([list(map(self._probabilities.of, distribution)) for distribution, _ in found])
            indices[first[members, None] + np.arange(table.shape[1])] = table[groups]
            rescaled[members] = np.array([was_rescaled for _, was_rescaled in found])[groups]
        is_positive = indices != ZERO
        if not is_positive.all():
            branches, pairs, indices = branches[is_positive], pairs[is_positive], indices[is_positive]
            first = offsets(np.bincount(pairs))
        bits: Array = self._bits.take(branches, 1)
        for update, members in by_kind(self._update_of[branches]):
            frame = Frame(self._layout, words.take(sources[pairs[members]], 1))
            for slot, value in self._updates[update]:
                bits[self._layout.fields[slot].word][members] |= self._assigned_bits(frame, slot, value)
        return first, self._keep.take(branches, 1), bits, indices, rescaled

    def _assigned_bits(self, frame: Frame, slot: int, value: int) -> Array:
        """Return the packed bits that assigning ``_values[value]`` gives a variable in each state.

        Raise ``NeedsInterpreter`` if a new value is out of range.
        """
        values = frame.values(self._values[value]).astype(np.int64, copy=False)
        if not self._fits(slot, int(values.min()), int(values.max())):
            raise NeedsInterpreter
        return self._layout.bits(slot, values)


def _deferred_variables(model: Model) -> list[int] | None:
    """Return the slots of the variables with an assignment that reads a primed variable.

    Each comes after those that it may read. Return None where only the interpreter can tell what such a move
    does: if the new values may depend on each other, or two modules may set one variable in a move.
    """
    needs: dict[int, set[int]] = {}
    setters: dict[tuple[str, int], set[int]] = {}
    for command in model.commands:
        for target, value in (assignment for _, update in command.branches for assignment in update):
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
