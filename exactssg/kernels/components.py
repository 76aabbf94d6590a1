"""Find strongly connected components, by Tarjan's algorithm without recursion.

This module needs no numpy, which a small game should not have to load.
"""

from array import array
from typing import TypeAlias

_Ints: TypeAlias = "memoryview[int]"
CLOSED = 2**31 - 1


def strong_components(first: _Ints, targets: _Ints, roots: _Ints, low: _Ints) -> tuple[_Ints, _Ints]:
    """Return the vertices that the roots reach, grouped by component, and the index where each group ends.

    Each component comes after all those that it can reach. Within a component, vertices come as the search
    leaves them, so only an arc that closes a cycle leads to a later one.

    Vertex ``x`` has the targets from ``first[x]`` up to ``first[x + 1]``. On entry, ``low`` is 0 at a vertex
    to be searched and ``CLOSED`` at one to be left out. Every vertex returned is ``CLOSED`` afterwards.
    """
    size, closed = len(low), CLOSED
    # ``stack`` has the vertices that wait for their component at its start, and the search's path at its end.
    order, ends, stack, numbers, cursors = [memoryview(array("i", [0]) * size) for _ in range(5)]
    done = found = waiting = entered = 0
    top = size
    for root in range(len(roots)):
        entering = -1 if low[roots[root]] else roots[root]
        while entering >= 0 or top < size:
            if entering >= 0:
                top, entered = top - 1, entered + 1
                stack[top], cursors[top] = entering, first[entering]
                low[entering] = numbers[top] = entered
            vertex, arc = stack[top], cursors[top]
            while arc < first[vertex + 1] and low[targets[arc]]:
                low[vertex] = min(low[vertex], low[targets[arc]])
                arc += 1
            cursors[top] = arc  # the arc is looked at again when the search returns
            entering = targets[arc] if arc < first[vertex + 1] else -1
            if entering < 0:
                stack[waiting], number = vertex, numbers[top]
                top, waiting = top + 1, waiting + 1
                if low[vertex] == number:
                    start = waiting
                    while start and low[stack[start - 1]] >= number:
                        start -= 1
                    for position in range(start, waiting):
                        order[done], low[stack[position]] = stack[position], closed
                        done += 1
                    ends[found], waiting = done, start
                    found += 1
    return memoryview(order)[:done], memoryview(ends)[:found]
