"""Compute attractors, by searching backwards from vertices to the choices that may lead to them.

This module needs no numpy.
"""

from array import array
from typing import TypeAlias

Ints: TypeAlias = "memoryview[int]"


def ints(length: int) -> Ints:
    """Return an array of this many 32-bit zeros, without loading numpy."""
    return memoryview(array("i", [0]) * length)


class Reverse:
    """The reversed graph of a flat game, without the choices of sinks.

    The choices that may lead to vertex ``v`` are ``arcs[first_arc[v] : first_arc[v + 1]]``, and ``owners``
    gives each choice's vertex.
    """

    def __init__(self, kinds: Ints, first_choice: Ints, first_branch: Ints, targets: Ints) -> None:
        self.first_arc, self.owners = ints(len(kinds) + 2), ints(len(first_branch) - 1)
        self._fill(kinds, first_choice, first_branch, targets)

    def _fill(self, kinds: Ints, first_choice: Ints, first_branch: Ints, targets: Ints) -> None:
        """Build the reversed arcs and the owners, by a counting sort of the branches on their targets."""
        for vertex in range(len(kinds)):
            if kinds[vertex] < 0:
                for branch in range(
                    first_branch[first_choice[vertex]], first_branch[first_choice[vertex + 1]]
                ):
                    self.first_arc[targets[branch] + 2] += 1
        for vertex in range(len(kinds)):
            self.first_arc[vertex + 2] += self.first_arc[vertex + 1]
        self.arcs = ints(self.first_arc[len(kinds) + 1])
        for vertex in range(len(kinds)):
            for choice in range(first_choice[vertex], first_choice[vertex + 1]):
                self.owners[choice] = vertex
                if kinds[vertex] < 0:
                    for branch in range(first_branch[choice], first_branch[choice + 1]):
                        self.arcs[self.first_arc[targets[branch] + 1]] = choice
                        self.first_arc[targets[branch] + 1] += 1

    def attract(self, queue: Ints, joined: int, missing: Ints, usable: Ints, via: Ints) -> int:
        """Extend the first ``joined`` vertices of ``queue`` to their attractor, and return the new count.

        A vertex joins when ``missing[vertex]`` of its ``usable`` choices may lead to vertices that have
        joined. The last of those choices is recorded in ``via``, and all of them become unusable. A vertex
        whose ``missing`` is 0 from the start never joins.
        """
        done = 0
        while done < joined:
            for arc in range(self.first_arc[queue[done]], self.first_arc[queue[done] + 1]):
                choice = self.arcs[arc]
                if usable[choice]:
                    usable[choice], vertex = 0, self.owners[choice]
                    missing[vertex] -= 1
                    if missing[vertex] == 0:
                        queue[joined], via[vertex] = vertex, choice
                        joined += 1
            done += 1
        return joined
