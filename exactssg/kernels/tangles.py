"""Tangle learning for parity games, after van Dijk (CAV 2018).

A *tangle* is a strongly connected set in which one player has a strategy that wins every cycle. The other
must leave it, so it can be attracted as a whole. A round splits the game into regions, from the highest
priority down, and learns the tangles of those that are closed. One that cannot be left is won.
"""

from exactssg.kernels.arrays import Ints, grown, ints
from exactssg.kernels.components import strong_components

FREE, SOLVED = -1, -2  # in place of a region
NONE, OPEN = -1, -2


class Learner:
    """``order`` has the vertices by falling priority, and ``sources`` the arcs backwards."""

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
        # A tangle has its player, its members, and such counts of the vertices that it leaves for.
        self.players, self.starts, self.exits, self.free_exits = ints(2), ints(2), ints(2), ints(2)
        self.members, self.member_moves = ints(2), ints(2)
        # A vertex has a chain of links, each a tangle that leaves for it and the link before.
        self.last_link, self.links = ints(size, NONE), ints(2)
        self.tangles = self.linked = self.joined = 0

    def learn(self) -> None:
        """One round."""
        self._reset()
        place = count = region = 0
        while place < self.unsolved:
            player, self.joined = self.parities[self.order[place]], 0
            while place < self.unsolved:
                if self.regions[self.order[place]] == FREE:
                    if self.parities[self.order[place]] != player:
                        break
                    self._join(self.order[place], region, NONE)
                place += 1
            seeds = self.joined
            self._attract(player, region)
            count, region = self._add_closed(player, region, seeds, count), region + 1
        earlier = self.tangles
        self._learn_bottoms(count)
        self._reset()
        for player in range(2):
            self._solve(player, earlier)
        count = 0
        for place in range(self.unsolved):
            vertex = self.order[place]
            if self.regions[vertex] == FREE:
                self.order[count], self.degrees[vertex] = vertex, self.free[vertex]
                count += 1
        for tangle in range(self.tangles):
            self.exits[tangle] = self.free_exits[tangle]
        self.unsolved = count

    def _reset(self) -> None:
        for place in range(self.unsolved):
            vertex = self.order[place]
            self.regions[vertex], self.free[vertex], self.marks[vertex] = FREE, self.degrees[vertex], NONE
        for tangle in range(self.tangles):
            self.free_exits[tangle] = self.exits[tangle]

    def _join(self, vertex: int, region: int, move: int) -> None:
        self.regions[vertex], self.moves[vertex], self.queue[self.joined] = region, move, vertex
        self.joined += 1

    def _join_tangle(self, tangle: int, region: int) -> None:
        for member in range(self.starts[tangle], self.starts[tangle + 1]):
            if self.regions[self.members[member]] != FREE and self.regions[self.members[member]] != region:
                return
        for member in range(self.starts[tangle], self.starts[tangle + 1]):
            if self.regions[self.members[member]] == FREE:
                self._join(self.members[member], region, self.member_moves[member])

    def _attract(self, player: int, region: int) -> None:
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
        """List the region's vertices from which play cannot get to a lower one. The others are marked."""
        done = opened = count
        for place in range(seeds):
            vertex = self.queue[place]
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
                    and self._is_open(vertex, target)
                    and self.regions[vertex] == region
                ):
                    self.marks[vertex], self.closed[opened] = OPEN, vertex
                    opened += 1
        for place in range(self.joined):
            vertex = self.queue[place]
            if self.marks[vertex] == NONE:
                self.marks[vertex], self.closed[count] = count, vertex
                count += 1
        return count

    def _is_open(self, vertex: int, target: int) -> bool:
        """Can play take this arc, while the region's player makes her moves?"""
        return self.owners[vertex] != self.winners[vertex] or self.moves[vertex] == target

    def _learn_bottoms(self, count: int) -> None:
        """The closed vertices are marked with their places in the list."""
        first, low, roots, arcs = ints(count + 1), ints(count), ints(count), ints(len(self.targets))
        for place in range(count):
            vertex, roots[place], first[place + 1] = self.closed[place], place, first[place]
            for arc in range(self.first[vertex], self.first[vertex + 1]):
                target = self.targets[arc]
                if self.regions[target] == self.regions[vertex] and self._is_open(vertex, target):
                    arcs[first[place + 1]] = self.marks[target]
                    first[place + 1] += 1
        order, ends = strong_components(first, arcs, roots, low)
        start = 0
        for component in range(len(ends)):
            is_bottom = True
            for place in range(start, ends[component]):
                low[order[place]] = component
            for place in range(start, ends[component]):
                for arc in range(first[order[place]], first[order[place] + 1]):
                    is_bottom = is_bottom and low[arcs[arc]] == component
            if is_bottom:
                self._learn(order, start, ends[component])
            start = ends[component]

    def _learn(self, order: Ints, start: int, stop: int) -> None:
        tangle, member = self.tangles, self.starts[self.tangles]
        if tangle + 2 > len(self.starts):
            self.players, self.starts = grown(self.players, 0), grown(self.starts, 0)
            self.exits, self.free_exits = grown(self.exits, 0), grown(self.free_exits, 0)
        if member + stop - start > len(self.members):
            self.members = grown(self.members, member + stop - start)
            self.member_moves = grown(self.member_moves, member + stop - start)
        for place in range(start, stop):
            vertex = self.closed[order[place]]
            self.members[member], self.member_moves[member] = vertex, self.moves[vertex]
            self.players[tangle], member = self.winners[vertex], member + 1
            for arc in range(self.first[vertex], self.first[vertex + 1]):
                target = self.targets[arc]
                if 0 <= self.regions[target] < self.regions[vertex] and self._is_open(vertex, target):
                    self._link(tangle, target)
        self.starts[tangle + 1], self.tangles = member, tangle + 1

    def _link(self, tangle: int, target: int) -> None:
        if self.last_link[target] == NONE or self.links[self.last_link[target]] != tangle:
            if self.linked + 2 > len(self.links):
                self.links = grown(self.links, 0)
            self.links[self.linked], self.links[self.linked + 1] = tangle, self.last_link[target]
            self.last_link[target], self.linked = self.linked, self.linked + 2
            self.exits[tangle] += 1

    def _solve(self, player: int, first_new: int) -> None:
        """What the player's new tangles without an exit attract is hers."""
        self.joined, region = 0, SOLVED - 2 * first_new - player  # not that of any earlier round
        for tangle in range(first_new, self.tangles):
            if self.players[tangle] == player and not self.exits[tangle]:
                self._join_tangle(tangle, region)
        self._attract(player, region)
