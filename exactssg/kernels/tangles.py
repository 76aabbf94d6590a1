"""Solve parity games by tangle learning, after van Dijk (CAV 2018).

A *tangle* is a strongly connected set in which one player has a strategy that wins every cycle. The other
player must leave it, so it can be attracted as a whole. A round splits the game into *regions*, which are
attractors, from the highest priority down. It learns the tangles in the *closed* part of each region, from
which play cannot get to a lower one. A tangle that cannot be left is won.
"""

from exactssg.kernels.arrays import Ints, grown, ints
from exactssg.kernels.components import strong_components

FREE, SOLVED = -1, -2  # in place of a region
NONE, OPEN = -1, -2


class Learner:
    """The state of tangle learning. Call ``learn`` until ``unsolved`` is 0, then read ``winners`` and
    ``moves``.

    ``first`` and ``targets`` give the arcs, and ``first_source`` and ``sources`` the reversed arcs. ``order``
    lists the vertices by decreasing priority.
    """

    def __init__(
        self,
        first: Ints,
        targets: Ints,
        first_source: Ints,
        sources: Ints,
        owners: Ints,
        parities: Ints,
        order: Ints,
    ) -> None:
        self.first, self.targets, self.first_source, self.sources = first, targets, first_source, sources
        self.owners, self.parities, self.order = owners, parities, order
        self.unsolved = size = len(owners)
        self.winners, self.moves, self.regions = ints(size), ints(size, NONE), ints(size, FREE)
        self.free, self.queue, self.marks, self.closed = ints(size), ints(size), ints(size), ints(size)
        self.degrees = ints(size)  # the successors that are not solved; ``free`` counts those in no region
        for vertex in range(size):
            self.degrees[vertex] = first[vertex + 1] - first[vertex]
        # For each tangle: its player, where its members start, and how many vertices it has exits to
        # that are not solved, and that are in no region.
        self.players, self.starts, self.exits, self.free_exits = ints(2), ints(2), ints(2), ints(2)
        self.members, self.member_moves = ints(2), ints(2)
        # Each vertex has a linked list of the tangles with an exit to it. A link is a tangle and the
        # previous link.
        self.last_link, self.links = ints(size, NONE), ints(2)
        self.tangles = self.linked = self.joined = 0

    def learn(self) -> None:
        """Run one round: split the unsolved vertices into regions, learn tangles, and remove what is won."""
        self._reset()
        position = count = region = 0
        while position < self.unsolved:
            player, self.joined = self.parities[self.order[position]], 0
            while position < self.unsolved:
                if self.regions[self.order[position]] == FREE:
                    if self.parities[self.order[position]] != player:
                        break
                    self._join(self.order[position], region, NONE)
                position += 1
            seeds = self.joined
            self._attract(player, region)
            count, region = self._add_closed(player, region, seeds, count), region + 1
        earlier = self.tangles
        self._learn_bottom_components(count)
        self._reset()
        for player in range(2):
            self._solve(player, earlier)
        count = 0
        for position in range(self.unsolved):
            vertex = self.order[position]
            if self.regions[vertex] == FREE:
                self.order[count], self.degrees[vertex] = vertex, self.free[vertex]
                count += 1
        for tangle in range(self.tangles):
            self.exits[tangle] = self.free_exits[tangle]
        self.unsolved = count

    def _reset(self) -> None:
        """Take every unsolved vertex out of its region, and reset the counters of vertices and tangles."""
        for position in range(self.unsolved):
            vertex = self.order[position]
            self.regions[vertex], self.free[vertex], self.marks[vertex] = FREE, self.degrees[vertex], NONE
        for tangle in range(self.tangles):
            self.free_exits[tangle] = self.exits[tangle]

    def _join(self, vertex: int, region: int, move: int) -> None:
        """Add a vertex to a region with this move, and queue it for the attractor."""
        self.regions[vertex], self.moves[vertex], self.queue[self.joined] = region, move, vertex
        self.joined += 1

    def _join_tangle(self, tangle: int, region: int) -> None:
        """Add a tangle's members to a region, unless one of them is in another region."""
        for member in range(self.starts[tangle], self.starts[tangle + 1]):
            if self.regions[self.members[member]] != FREE and self.regions[self.members[member]] != region:
                return
        for member in range(self.starts[tangle], self.starts[tangle + 1]):
            if self.regions[self.members[member]] == FREE:
                self._join(self.members[member], region, self.member_moves[member])

    def _attract(self, player: int, region: int) -> None:
        """Extend a region from the queued vertices to the player's attractor, taking in whole tangles too."""
        done = 0
        while done < self.joined:
            target, done = self.queue[done], done + 1
            self.winners[target] = player
            for arc in range(self.first_source[target], self.first_source[target + 1]):
                vertex = self.sources[arc]
                self.free[vertex] -= 1
                if self.regions[vertex] == FREE:
                    if self.owners[vertex] == player or not self.free[vertex]:
                        self._join(vertex, region, target)
                elif self.regions[vertex] == region and self.moves[vertex] == NONE:
                    self.moves[vertex] = target
            link = self.last_link[target]
            while link != NONE:
                tangle, link = self.links[link], self.links[link + 1]
                self.free_exits[tangle] -= 1
                if not self.free_exits[tangle] and self.players[tangle] == player:
                    self._join_tangle(tangle, region)

    def _add_closed(self, player: int, region: int, seeds: int, count: int) -> int:
        """Append to ``closed`` the region's vertices from which play cannot get to a lower region.

        ``count`` is the length of that list, and its new length is returned. The region was attracted to the
        first ``seeds`` vertices of the queue. Vertices that are found to escape are marked ``OPEN``.
        """
        done = opened = count
        for position in range(seeds):
            vertex = self.queue[position]
            if self.moves[vertex] == NONE or (self.owners[vertex] != player and self.free[vertex]):
                self.marks[vertex], self.closed[opened] = OPEN, vertex
                opened += 1
        if opened - count == seeds:  # every vertex may come to a seed
            return count
        while done < opened:
            target, done = self.closed[done], done + 1
            for arc in range(self.first_source[target], self.first_source[target + 1]):
                vertex = self.sources[arc]
                if (
                    self.marks[vertex] == NONE
                    and self._is_playable(vertex, target)
                    and self.regions[vertex] == region
                ):
                    self.marks[vertex], self.closed[opened] = OPEN, vertex
                    opened += 1
        for position in range(self.joined):
            vertex = self.queue[position]
            if self.marks[vertex] == NONE:
                self.marks[vertex], self.closed[count] = count, vertex
                count += 1
        return count

    def _is_playable(self, vertex: int, target: int) -> bool:
        """Return whether play can take this arc while the region's player follows her moves."""
        return self.owners[vertex] != self.winners[vertex] or self.moves[vertex] == target

    def _learn_bottom_components(self, count: int) -> None:
        """Store as a tangle each bottom strongly connected component of the first ``count`` closed vertices.

        ``marks`` must give each closed vertex's index in ``closed``.
        """
        first, low, roots, arcs = ints(count + 1), ints(count), ints(count), ints(len(self.targets))
        for position in range(count):
            vertex, roots[position], first[position + 1] = self.closed[position], position, first[position]
            for arc in range(self.first[vertex], self.first[vertex + 1]):
                target = self.targets[arc]
                if self.regions[target] == self.regions[vertex] and self._is_playable(vertex, target):
                    arcs[first[position + 1]] = self.marks[target]
                    first[position + 1] += 1
        order, ends = strong_components(first, arcs, roots, low)
        start = 0
        for component in range(len(ends)):
            is_bottom = True
            for position in range(start, ends[component]):
                low[order[position]] = component
            for position in range(start, ends[component]):
                for arc in range(first[order[position]], first[order[position] + 1]):
                    is_bottom = is_bottom and low[arcs[arc]] == component
            if is_bottom:
                self._store_tangle(order, start, ends[component])
            start = ends[component]

    def _store_tangle(self, order: Ints, start: int, stop: int) -> None:
        """Store a new tangle with its moves and exits. ``order[start:stop]`` gives its members' indices in
        ``closed``.
        """
        tangle, member = self.tangles, self.starts[self.tangles]
        if tangle + 2 > len(self.starts):
            self.players, self.starts = grown(self.players, 0), grown(self.starts, 0)
            self.exits, self.free_exits = grown(self.exits, 0), grown(self.free_exits, 0)
        if member + stop - start > len(self.members):
            self.members = grown(self.members, member + stop - start)
            self.member_moves = grown(self.member_moves, member + stop - start)
        for position in range(start, stop):
            vertex = self.closed[order[position]]
            self.members[member], self.member_moves[member] = vertex, self.moves[vertex]
            self.players[tangle], member = self.winners[vertex], member + 1
            for arc in range(self.first[vertex], self.first[vertex + 1]):
                target = self.targets[arc]
                if 0 <= self.regions[target] < self.regions[vertex] and self._is_playable(vertex, target):
                    self._link(tangle, target)
        self.starts[tangle + 1], self.tangles = member, tangle + 1

    def _link(self, tangle: int, target: int) -> None:
        """Record that a tangle has an exit to this vertex, unless that is recorded already."""
        if self.last_link[target] == NONE or self.links[self.last_link[target]] != tangle:
            if self.linked + 2 > len(self.links):
                self.links = grown(self.links, 0)
            self.links[self.linked], self.links[self.linked + 1] = tangle, self.last_link[target]
            self.last_link[target], self.linked = self.linked, self.linked + 2
            self.exits[tangle] += 1

    def _solve(self, player: int, first_new: int) -> None:
        """Mark as won for a player her new tangles that have no exit, and everything that they attract."""
        self.joined, region = 0, SOLVED - 2 * first_new - player  # not that of any earlier round
        for tangle in range(first_new, self.tangles):
            if self.players[tangle] == player and not self.exits[tangle]:
                self._join_tangle(tangle, region)
        self._attract(player, region)
