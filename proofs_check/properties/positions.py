"""The vertices of a product game. A *position* is a state of the model together with a memory."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Generic

from proofs_check.flaws import Flawed
from proofs_check.kernel.game import is_numpy, plain
from proofs_check.kernel.numbers import IntegersT, OtherT

Memory = int | Fraction  # the steps taken, the automaton's phase, or the reward so far


@dataclass(frozen=True, eq=False)
class Positions(Generic[IntegersT]):
    """Positions in the order of their states and then of their memories. A *row* is an index into them.

    Without ``states`` and ``layers``, there is one row for each state of the model, with the first memory.
    """

    size: int
    states: IntegersT | None = None
    layers: IntegersT | None = None  # indices into ``memories``
    memories: Sequence[Memory] = (0,)  # in increasing order
    tails: IntegersT | None = None  # whether a row stands for every greater memory too

    def __len__(self) -> int:
        return self.size

    def state(self, row: int) -> int:
        """Return the number of a row's state."""
        return row if self.states is None else int(self.states[row])

    def memory(self, row: int) -> Memory:
        """Return a row's memory."""
        return self.memories[0 if self.layers is None else self.layers[row]]

    def is_tail(self, row: int) -> bool:
        """Return whether a row stands for every memory from its own on."""
        return self.tails is not None and bool(self.tails[row])

    def of_state(self, state: int) -> range:
        """Return the rows of a state."""
        if self.states is None:
            return range(state, state + 1)
        states = plain(self.states)
        first = bisect_left(states, state)
        return range(first, bisect_left(states, state + 1, first))

    def find(self, state: int, memory: Memory, only_tails: bool = False) -> int | None:
        """Return the row of a position or, failing that, of a tail that stands for it; or None."""
        rows = self.of_state(state)
        if not only_tails:
            row = rows.start + bisect_left(rows, memory, key=self.memory)
            if row in rows and self.memory(row) == memory:
                return row
        if self.tails is None:
            return None
        return next((row for row in rows if self.is_tail(row) and self.memory(row) <= memory), None)

    def with_arrays(self, convert: Callable[[IntegersT], OtherT]) -> "Positions[OtherT]":
        """Return the positions with each integer array converted."""
        states, layers, tails = (
            x if x is None else convert(x) for x in (self.states, self.layers, self.tails)
        )
        return Positions(self.size, states, layers, tuple(self.memories), tails)

    def private_copy(self, model_states: int) -> "Positions[IntegersT]":
        """Return a copy that the solver cannot change. Raise unless it is well formed, for so many states."""
        positions = self.with_arrays(copy)
        if not positions.is_well_formed(model_states):
            raise Flawed("the positions are not listed once each, in increasing order", None, "order")
        return positions

    def is_well_formed(self, model_states: int) -> bool:
        """Return whether the rows are distinct positions of the model, in increasing order."""
        states, layers, memories = self.states, self.layers, self.memories
        if not set(map(type, memories)) <= {int, Fraction} or any(a >= b for a, b in pairwise(memories)):
            return False
        if any(array is not None and len(array) != self.size for array in (states, layers, self.tails)):
            return False
        if states is None or layers is None:
            return states is layers and self.size == model_states and len(memories) == 1
        if not self.size:
            return True
        if not 0 <= states[0] <= states[self.size - 1] < model_states:
            return False
        if is_numpy(states):
            from proofs_check.kernel.vectorized.arrays import are_increasing_pairs

            return are_increasing_pairs(states, layers, len(memories))
        is_in_range = min(layers) >= 0 and max(layers) < len(memories)
        return is_in_range and all(a < b for a, b in pairwise(zip(states, layers)))
