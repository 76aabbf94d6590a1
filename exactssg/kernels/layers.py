"""Build the product of a model with the memory of a path formula: the steps taken, or an
automaton's state.
"""

from exactssg.kernels.arrays import Ints, grown, ints


class Unroller:
    """Numbers the pairs of a state and a memory in breadth-first order, and lists their branches' targets.

    State ``s`` has the targets from ``first[s]`` up to ``first[s + 1]``, and the letter ``letters[s]``.
    ``table`` has a column for each letter, and a negative entry where play ends.

    For an automaton with ``phases`` states, the table has a row for each, which gives the next memory. If
    ``phases`` is 0, the memory counts steps. Then row 0 applies before step ``earliest`` and row 1 from then
    on, and an entry of 0 means that play goes on.
    """

    def __init__(self, first: Ints, targets: Ints, letters: Ints, table: Ints, phases: int) -> None:
        self.first, self.old_targets, self.letters, self.table = first, targets, letters, table
        self.phases, self.width = phases, len(table) // (phases or 2)
        # Steps come in order, so a state needs the number of its latest pair only.
        self.slots = max(1, phases)
        self.numbers, self.stamps = ints(len(letters) * self.slots), ints(len(letters) * self.slots, -1)
        self.states, self.memories, self.targets = ints(1), ints(1), ints(1)
        self.count = self.done = self.branches = 0

    def add(self, state: int, memory: int) -> int:
        """Return the number of the pair of this state and memory, adding the pair if it is new."""
        slot = state * self.slots + memory % self.slots
        if self.stamps[slot] != memory:
            if self.count == len(self.states):
                self.states = grown(self.states, self.count + 1)
                self.memories = grown(self.memories, self.count + 1)
            self.states[self.count], self.memories[self.count] = state, memory
            self.numbers[slot], self.stamps[slot] = self.count, memory
            self.count += 1
        return self.numbers[slot]

    def unroll(self, earliest: int, latest: int, most: int) -> bool:
        """Expand up to ``most`` more pairs, and return whether any remain to be expanded.

        ``earliest`` and ``latest`` are the step bounds, with -1 for no upper bound. Where play ends, every
        branch is a self-loop.
        """
        stop = self.done + most
        while self.done < min(stop, self.count):
            state, memory = self.states[self.done], self.memories[self.done]
            row = memory if self.phases else 1 if memory >= earliest else 0
            following = self.table[row * self.width + self.letters[state]]
            if following == 0 and not self.phases:
                following = -1 if memory == latest else memory + (latest >= 0 or memory < earliest)
            for branch in range(self.first[state], self.first[state + 1]):
                if self.branches == len(self.targets):
                    self.targets = grown(self.targets, self.branches + 1)
                target = self.done if following < 0 else self.add(self.old_targets[branch], following)
                self.targets[self.branches] = target
                self.branches += 1
            self.done += 1
        return self.done < self.count
