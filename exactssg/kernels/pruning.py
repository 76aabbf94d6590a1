"""Find the part of a game on which the exact values of some vertices depend."""

from exactssg.kernels.arrays import Ints, longs
from exactssg.kernels.rounding import Side
from exactssg.kernels.table import Table

MAX = -1  # the kind of MAX's vertices in a flat game
INFINITE = 2**62  # the bound that represents an infinite reward


class Pruner:
    """Uses lower and upper bounds to drop choices that cannot be optimal, and merges vertices of equal value.

    ``kept`` is a mask of the choices that remain. ``representatives`` is a union-find forest: it leads from a
    vertex towards one that must have the same value.
    """

    def __init__(
        self, kinds: Ints, first_choice: Ints, lower: Side, upper: Side, kept: Ints, representatives: Ints
    ) -> None:
        self.kinds, self.first_choice, self.lower, self.upper = kinds, first_choice, lower, upper
        self.first_branch, self.targets, self.probability_indices = (
            lower.first_branch,
            lower.targets,
            lower.probability_indices,
        )
        self.kept, self.representatives = kept, representatives
        self.signatures, self.key = Table(2), longs([0, 0])

    def reach(self, queue: Ints, joined: int, seen: Ints, known: Ints) -> int:
        """Extend the first ``joined`` vertices of ``queue`` along the kept choices, and return the new count.

        A choice is kept unless the bounds prove it worse than the best. The search does not go past vertices
        whose value is ``known``, and marks what it finds in ``seen``.
        """
        done = 0
        while done < joined:
            vertex = queue[done]
            done, least, most = done + 1, self.lower.bounds[vertex], self.upper.bounds[vertex]
            for choice in range(self.first_choice[vertex], self.first_choice[vertex + 1]):
                if known[vertex]:
                    break
                if self.kinds[vertex] == MAX:
                    self.kept[choice] = self.upper.worth(choice, least) >= least
                else:
                    self.kept[choice] = self.lower.worth(choice, most) <= min(most, INFINITE - 1)
                for branch in range(self.first_branch[choice], self.first_branch[choice + 1]):
                    if self.kept[choice] and not seen[self.targets[branch]]:
                        queue[joined] = self.targets[branch]
                        seen[queue[joined]] = 1
                        joined += 1
        return joined

    def merge(self, order: Ints, vertex_of_signature: Ints) -> None:
        """Merge each vertex in ``order`` with its only destination, or with a vertex that has the same only
        choice.

        It finds most if successors come first. ``vertex_of_signature`` is scratch space filled with -1, with
        an item for each of these vertices and for each of their branches.
        """
        for position in range(len(order)):
            vertex = order[position]
            same = self._only_destination(vertex)
            if same < 0:
                signature = self._signature(vertex)
                if signature >= 0:
                    if vertex_of_signature[signature] < 0:
                        vertex_of_signature[signature] = vertex
                    same = vertex_of_signature[signature]
            if same >= 0:
                self.representatives[vertex] = same
        for position in range(len(order)):
            self._find(order[position])

    def _only_destination(self, vertex: int) -> int:
        """Return the one representative that all of a vertex's kept choices lead to without reward, or else
        -1.
        """
        destination = -1
        for choice in range(self.first_choice[vertex], self.first_choice[vertex + 1]):
            for branch in range(self.first_branch[choice], self.first_branch[choice + 1]):
                if self.kept[choice]:
                    if self._earns(choice):
                        return -1
                    found = self._find(self.targets[branch])
                    if destination >= 0 and found != destination:
                        return -1
                    destination = found
        return destination

    def _signature(self, vertex: int) -> int:
        """Return a number that identifies the reward and distribution of a vertex's one kept choice.

        Return -1 if it has several.
        """
        signature = -1
        for choice in range(self.first_choice[vertex], self.first_choice[vertex + 1]):
            if self.kept[choice]:
                if signature >= 0:
                    return -1
                if self._earns(choice):
                    self.key[0], self.key[1] = 0, 1
                    self.key[1] = self.key[1] << 62 | self.upper.earnings[choice]
                    signature = self.signatures.intern(self.key, 0)
                for branch in range(self.first_branch[choice], self.first_branch[choice + 1]):
                    self.key[0], self.key[1] = signature + 1, self.probability_indices[branch]
                    self.key[1] = self.key[1] << 32 | self._find(self.targets[branch])
                    signature = self.signatures.intern(self.key, 0)
        return signature

    def _earns(self, choice: int) -> bool:
        """Return whether a choice has a reward other than 0."""
        if not self.upper.pays:
            return False
        return (
            self.upper.gains[self.upper.earnings[choice]] > 0
            or self.lower.gains[self.lower.earnings[choice]] < 0
        )

    def _find(self, vertex: int) -> int:
        """Return a vertex's representative, and point every vertex on the way straight at it."""
        root = vertex
        while self.representatives[root] != root:
            root = self.representatives[root]
        while vertex != root:
            following = self.representatives[vertex]
            self.representatives[vertex] = root
            vertex = following
        return root
