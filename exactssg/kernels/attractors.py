"""Search a game backwards, from vertices to the choices that may lead to them. It needs no numpy."""

from array import array
from typing import TypeAlias

Ints: TypeAlias = "memoryview[int]"


def ints(length: int) -> Ints:
    return memoryview(array("i", [0]) * length)


class Reverse:
    """The choices of sinks are left out."""

    def __init__(self, kinds: Ints, first_choice: Ints, first_branch: Ints, targets: Ints) -> None:
        self.first_arc, self.owners = ints(len(kinds) + 2), ints(len(first_branch) - 1)
        self._fill(kinds, first_choice, first_branch, targets)

    def _fill(self, kinds: Ints, first_choice: Ints, first_branch: Ints, targets: Ints) -> None:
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
        """Add to the first ``joined`` vertices of ``queue``, and return how many there are then.

        A vertex joins when ``missing`` of its usable choices may lead to one that has; the last of them is
        its ``via``. Those choices become unusable. A vertex that misses none from the start never joins.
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
