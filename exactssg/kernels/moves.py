"""List the successors of a PRISM model's states, a batch of states at a time.

Besides expressions, the machine's ``code`` holds these records. A list is its length, then its items.

=========  =========================================================================================
command    its guard, action and module, how many modules have that action, and a list of branches
branch     whether its probability is positive, and a list of pairs of a variable and its new value
node       a list of commands, and a list of tests
test       a variable's number, and a sorted list of pairs of a value and a node
=========  =========================================================================================

The nodes form a decision tree that indexes each command by the tests such as ``x = 3`` in its guard, so
that a state meets only the commands that it may enable. Commands are sorted by action, and then by module.
"""

from exactssg.kernels.arrays import grown, longs
from exactssg.kernels.machine import Machine

GUARD, ACTION, MODULE, MODULE_COUNT, BRANCHES = range(5)


class Fault(Exception):
    """The current state breaks a rule, or has a successor that does not fit. The interpreter can
    tell which.
    """


class Mover:
    """Computes the successors of packed states, and collects their words in ``successors``, up to ``end``."""

    def __init__(self, machine: Machine, tree: int, commands: int) -> None:
        self.machine, self.code, self.words, self.tree = machine, machine.code, machine.words, tree
        self.successors, self.end, self.update = longs([0]), 0, longs([0] * 2 * machine.words)
        self.enabled, self.found = longs([0] * commands), 0

    def expand(self) -> None:
        """Append the successors of the machine's state, under each action that all its modules enable."""
        self.machine.unpack()
        self.found = 0
        self._find_enabled(self.tree)
        start = 0
        while start < self.found:
            action, modules, stop = self.code[self.enabled[start] + ACTION], 1, start + 1
            while stop < self.found and self.code[self.enabled[stop] + ACTION] == action:
                modules += (
                    self.code[self.enabled[stop] + MODULE] != self.code[self.enabled[stop - 1] + MODULE]
                )
                stop += 1
            if modules == self.code[self.enabled[start] + MODULE_COUNT]:
                self._add_successors(start, stop)
            start = stop

    def _find_enabled(self, node: int) -> None:
        """Insert into the sorted list ``enabled`` the commands under this tree node whose guards hold."""
        tests = node + 1 + self.code[node]
        for position in range(node + 1, tests):
            command = self.code[position]
            if self.machine.value(self.code[command + GUARD]):
                at = self.found
                while at and self.enabled[at - 1] > command:
                    self.enabled[at] = self.enabled[at - 1]
                    at -= 1
                self.enabled[at] = command
                self.found += 1
        for position in range(tests + 1, tests + 1 + self.code[tests]):
            test = self.code[position]
            value, low, count = self.machine.values[self.code[test]], test + 2, self.code[test + 1]
            while count > 1:
                half = count >> 1
                low += 2 * half if self.code[low + 2 * half] <= value else 0
                count -= half
            if self.code[low] == value:
                self._find_enabled(self.code[low + 1])

    def _add_successors(self, first: int, last: int) -> None:
        """Append the successors under one action, whose commands are ``enabled[first:last]``.

        It starts from the state itself, and applies each module's branches in turn to all results so far.
        """
        start = self.end
        stop = end = start + self.words
        self._make_room(stop)
        for word in range(self.words):
            self.successors[start + word] = self.machine.state[word]
        for index in range(first, last):
            command = self.enabled[index]
            for position in range(self.code[command + BRANCHES]):
                branch = self.code[command + BRANCHES + 1 + position]
                if self.machine.value(self.code[branch]):
                    self._read_update(branch + 1)
                    self._make_room(end + stop - start)
                    old = start
                    while old < stop:
                        for word in range(self.words):
                            kept = self.successors[old + word] & ~self.update[2 * word]
                            self.successors[end + word] = kept | self.update[2 * word + 1]
                        old, end = old + self.words, end + self.words
            if (
                index + 1 == last
                or self.code[self.enabled[index + 1] + MODULE] != self.code[command + MODULE]
            ):
                start, stop = stop, end
        for offset in range(stop - start):
            self.successors[self.end + offset] = self.successors[start + offset]
        self.end += stop - start

    def _make_room(self, length: int) -> None:
        """Grow ``successors`` to at least this length."""
        if length > len(self.successors):
            self.successors = grown(self.successors, length)

    def _read_update(self, assignments: int) -> None:
        """Evaluate a branch's assignments into ``update``: for each word, the bits to clear and the bits to
        set.

        Raise ``Fault`` if a new value is out of range.
        """
        for word in range(2 * self.words):
            self.update[word] = 0
        for position in range(self.code[assignments]):
            field = 5 * self.code[assignments + 1 + 2 * position]
            new = self.machine.value(self.code[assignments + 2 + 2 * position])
            if not self.machine.fields[field + 3] <= new <= self.machine.fields[field + 4]:
                raise Fault
            word, shift = self.machine.fields[field], self.machine.fields[field + 1]
            self.update[2 * word] |= self.machine.fields[field + 2] << shift
            self.update[2 * word + 1] |= (new - self.machine.fields[field + 3]) << shift
