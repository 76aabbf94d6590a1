"""States as words of bits. Earlier variables get higher bits, so words sort as PRISM numbers its states."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactssg.models.building.space import Column
from proofs_check.language.expressions import State
from proofs_check.language.model import Variable

LOWEST, HIGHEST = -(2**31), 2**31 - 1  # all that a field holds, of a variable with no range
_WORD_BITS = 63


class Field(NamedTuple):
    word: int
    shift: int
    mask: int
    low: int
    high: int


class Layout:
    def __init__(self, variables: Sequence[Variable]) -> None:
        self.fields: list[Field] = []
        self.types = [bool if variable.type == "bool" else int for variable in variables]
        word, free = 0, _WORD_BITS
        for variable in variables:
            low, high = max(int(variable.low), LOWEST), min(int(variable.high), HIGHEST)
            if (bits := (high - low).bit_length()) > free:
                word, free = word + 1, _WORD_BITS
            free -= bits
            self.fields.append(Field(word, free, (1 << bits) - 1, low, high))
        self.words, self._spare_bits = word + 1, free

    def fits(self, state: State) -> bool:
        return all(field.low <= value <= field.high for field, value in zip(self.fields, state))

    def pack(self, state: State) -> list[int]:
        words = [0] * self.words
        for field, value in zip(self.fields, state):
            words[field.word] |= (value - field.low) << field.shift
        return words

    def unpack(self, words: Sequence[int]) -> State:
        fields = zip(self.types, self.fields)
        return tuple(
            [type((words[word] >> shift & mask) + low) for type, (word, shift, mask, low, _) in fields]
        )

    def sort(self, words: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
        """States in order, and where each one was."""
        if self.words > 1 or len(words) > 1 << self._spare_bits:
            order = np.lexsort(words.T[::-1]).astype(np.int32)
            return words[order], order
        # Sorting words is several times faster than finding their order, so each carries its position.
        tagged, spare = np.arange(len(words), dtype=np.int64), (1 << self._spare_bits) - 1
        tagged |= words[:, 0]
        tagged.sort(kind="stable")  # it merges the long runs that a search leaves
        order = (tagged & spare).astype(np.int32)
        tagged &= ~spare
        return tagged.reshape(-1, 1), order

    def mask(self, slots: Sequence[int]) -> list[int]:
        """The bits of these variables."""
        words = [0] * self.words
        for field in map(self.fields.__getitem__, slots):
            words[field.word] |= field.mask << field.shift
        return words


@dataclass
class Packed:
    layout: Layout
    words: NDArray[np.int64]  # a row for each state

    def row(self, state: int) -> State:
        return self.layout.unpack(self.words[state].tolist())

    def column(self, slot: int) -> Column:
        word, shift, mask, low, high = self.layout.fields[slot]
        values = (False, True) if self.layout.types[slot] is bool else range(low, high + 1)
        places = self.words[:, word] >> shift & mask
        if len(values) <= len(places):
            return places, values
        distinct, places = np.unique(places, return_inverse=True)
        return places, [values[place] for place in distinct.tolist()]
