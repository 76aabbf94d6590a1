"""States as words of bits. Earlier variables get higher bits, so words sort as valuations do."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from proofs_check.frontends.prism.expressions import State
from proofs_check.frontends.prism.model import Variable
from proofs_check.kernel.vectorized.arrays import Array

_WORD_BITS = 63


class Field(NamedTuple):
    word: int
    shift: int
    mask: int
    low: int
    high: int


class Layout:
    """``words`` is always an array with a line for each word, and a column for each state.

    A variable too wide for 63 bits takes a whole word as it is, with the mask -1.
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

    def bits(self, slot: int, values: Array) -> Array:
        """Of values within the variable's range, or of one."""
        _, shift, mask, low, _ = self.fields[slot]
        return values if mask < 0 else values - low << shift

    def mask(self, slots: Sequence[int]) -> list[int]:
        """The bits of these variables."""
        words = [0] * self.words
        for field in map(self.fields.__getitem__, slots):
            words[field.word] |= field.mask << field.shift
        return words

    def pack(self, values: Sequence[int], slots: Sequence[int] | None = None) -> list[int] | None:
        """The words of a state, or of some of its variables. None if a value does not fit."""
        words = [0] * self.words
        for slot, value in zip(slots or range(len(values)), values):
            if not self.fields[slot].low <= value <= self.fields[slot].high:
                return None
            words[self.fields[slot].word] |= self.bits(slot, value)
        return words

    def packed(self, columns: Array) -> Array:
        """Of values that fit."""
        words = np.zeros((self.words, len(columns[0])), np.int64)
        for slot, column in enumerate(columns):
            words[self.fields[slot].word] |= self.bits(slot, np.asarray(column, np.int64))
        return words

    def column(self, words: Array, slot: int) -> Array:
        """A variable's values. It also takes the words of one state."""
        word, shift, mask, low, _ = self.fields[slot]
        bits = words[word] >> shift & mask
        return bits + low if low and mask >= 0 else bits

    def unpack(self, words: Sequence[int]) -> State:
        return tuple([type(self.column(words, slot)) for slot, type in enumerate(self.types)])

    def unpacked(self, words: Array) -> list[State]:
        return list(zip(*(self.column(words, x).astype(type).tolist() for x, type in enumerate(self.types))))


def keys_of(words: Array) -> Array:
    """One item for each state, which compare as the states do."""
    if len(words) == 1:
        return words[0]
    unsigned = np.ascontiguousarray((words ^ np.int64(-(2**63))).T, ">i8")
    return unsigned.view(f"S{8 * len(words)}").ravel()


def located_in(keys: Array, wanted: Array) -> tuple[Array, Array]:
    """Where each wanted key is among increasing ones, and whether it is there at all."""
    places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return places, keys[places] == wanted


class States:
    """Some states, which are to be in increasing order."""

    def __init__(self, layout: Layout, words: Array) -> None:
        self.layout, self.words, self.keys = layout, words, keys_of(words)

    @classmethod
    def of(cls, variables: Sequence[Variable], columns: Sequence[Array]) -> "States":
        """Packed as tightly as these values allow."""
        ranges = ((int(np.min(column)), int(np.max(column))) for column in columns)
        layout = Layout([x._replace(low=low, high=high) for x, (low, high) in zip(variables, ranges)])
        return cls(layout, layout.packed(columns))

    def __len__(self) -> int:
        return len(self.keys)

    def row(self, number: int) -> State:
        return self.layout.unpack(self.words[:, number].tolist())

    def number(self, state: State) -> int | None:
        if (words := self.layout.pack(state)) is None:
            return None
        start, stop = 0, len(self)
        for line, word in zip((line.data for line in self.words), words):
            start, stop = bisect_left(line, word, start, stop), bisect_left(line, word + 1, start, stop)
        return start if start < stop else None
