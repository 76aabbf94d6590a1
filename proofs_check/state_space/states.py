"""Pack states into 64-bit integers, called words, so that numpy can sort and search them.

Earlier variables get higher bits, so packed states sort as their tuples of values do. A variable's *slot* is
its index in that tuple.
"""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple, TypeVar, overload

import numpy as np

from proofs_check.frontends.prism.expressions import State
from proofs_check.frontends.prism.model import Variable
from proofs_check.kernel.vectorized.arrays import Array

_WORD_BITS = 63
_Values = TypeVar("_Values", int, Array)


class Field(NamedTuple):
    """Where one variable is stored in a packed state."""

    word: int  # which of the state's words holds the variable
    shift: int
    mask: int  # applied after the shift
    low: int  # the variable's range; the bits hold its value minus ``low``
    high: int


class Layout:
    """The assignment of each variable to some bits of a packed state.

    An array called ``words`` always has a row for each word, and a column for each state. A variable too wide
    for 63 bits takes a whole word unchanged, and has the mask -1.
    """

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.fields: list[Field] = []
        self.types = [bool if variable.type == "bool" else int for variable in variables]
        word, free = 0, _WORD_BITS
        for _, _, low, high, _ in variables:
            bits = int(high - low).bit_length()
            if min(bits, _WORD_BITS) > free:
                word, free = word + 1, _WORD_BITS
            free = max(0, free - bits)
            self.fields.append(Field(word, free, (1 << bits) - 1 if bits < 64 else -1, int(low), int(high)))
        self.words = word + 1

    def bits(self, slot: int, values: _Values) -> _Values:
        """Return a variable's values shifted to their position in its word.

        It takes an array or a single integer. The values must be within the variable's range.
        """
        _, shift, mask, low, _ = self.fields[slot]
        return values if mask < 0 else (values - low) << shift

    def mask(self, slots: Sequence[int]) -> list[int]:
        """Return, for each word, a mask of the bits that hold these variables."""
        words = [0] * self.words
        for field in map(self.fields.__getitem__, slots):
            words[field.word] |= field.mask << field.shift
        return words

    def pack(self, values: Sequence[int], slots: Sequence[int] | None = None) -> list[int] | None:
        """Return the words of one state, or None if a value is out of its variable's range.

        If ``slots`` is given, the values are those of these variables only, and all other bits are zero.
        """
        words = [0] * self.words
        for slot, value in zip(slots or range(len(values)), values):
            if not self.fields[slot].low <= value <= self.fields[slot].high:
                return None
            words[self.fields[slot].word] |= self.bits(slot, value)
        return words

    def packed(self, columns: Sequence[Array] | Array) -> Array:
        """Return the words of many states, given one array of values for each variable. All must be
        in range.
        """
        words = np.zeros((self.words, len(columns[0])), np.int64)
        for slot, column in enumerate(columns):
            words[self.fields[slot].word] |= self.bits(slot, np.asarray(column, np.int64))
        return words

    @overload
    def column(self, words: Array, slot: int) -> Array: ...
    @overload
    def column(self, words: Sequence[int], slot: int) -> int: ...
    def column(self, words: Array | Sequence[int], slot: int) -> Array | int:
        """Return one variable's value in each state. Given the words of a single state, return one value."""
        word, shift, mask, low, _ = self.fields[slot]
        bits = words[word] >> shift & mask
        return bits + low if low and mask >= 0 else bits

    def unpack(self, words: Sequence[int]) -> State:
        """Return the values of the variables in one packed state."""
        return tuple([type(self.column(words, slot)) for slot, type in enumerate(self.types)])

    def unpacked(self, words: Array) -> list[State]:
        """Return the values of the variables in each of many packed states, as a list of tuples."""
        return list(
            zip(*(self.column(words, slot).astype(type).tolist() for slot, type in enumerate(self.types)))
        )


def keys_of(words: Array) -> Array:
    """Return a one-dimensional array with a sort key for each packed state.

    Keys compare as the states do. A key is the state's only word, or else a byte string of all its words.
    """
    if len(words) == 1:
        keys: Array = words[0]
        return keys
    unsigned = np.ascontiguousarray((words ^ np.int64(-(2**63))).T, ">i8")
    return unsigned.view(f"S{8 * len(words)}").ravel()


def find_sorted(keys: Array, wanted: Array) -> tuple[Array, Array]:
    """Return the index of each wanted key among the sorted ``keys``, and a mask of those that were found."""
    indices = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return indices, keys[indices] == wanted


class States:
    """A list of packed states. Its searches assume increasing order, which ``graph.derive`` checks."""

    def __init__(self, layout: Layout, words: Array) -> None:
        self.layout, self.words, self.keys = layout, words, keys_of(words)

    @classmethod
    def of(cls, variables: Sequence[Variable], columns: Sequence[Array]) -> "States":
        """Return the states with these values, one array for each variable, in as few bits as they allow."""
        narrowed = [
            variable._replace(low=int(np.min(column)), high=int(np.max(column)))
            for variable, column in zip(variables, columns)
        ]
        layout = Layout(narrowed)
        return cls(layout, layout.packed(columns))

    def __len__(self) -> int:
        return len(self.keys)

    def row(self, number: int) -> State:
        """Return the values of the variables in the state with this index."""
        return self.layout.unpack(self.words[:, number].tolist())

    def number(self, state: State) -> int | None:
        """Return the index of a state in the list, or None if it is not listed."""
        words = self.layout.pack(state)
        if words is None:
            return None
        start, stop = 0, len(self)
        for row, word in zip((row.data for row in self.words), words):
            start, stop = bisect_left(row, word, start, stop), bisect_left(row, word + 1, start, stop)
        return start if start < stop else None
