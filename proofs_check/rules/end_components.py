"""Where play can stay for ever.

An *end component* is a set of choices that lead only to vertices with one of them, and by which each of
those vertices can reach every other. The choices that a play makes again and again almost surely form one,
whatever the players do. The others are made only finitely often in expectation.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple


class Arc(NamedTuple):
    """A choice, without its probabilities."""

    source: int
    targets: Sequence[int]


def end_components(choices: Sequence[Arc], among: Iterable[int]) -> list[list[int]]:
    """The maximal ones among some of the choices."""
    found, pending = list[list[int]](), [list(among)]
    while pending:
        own = _without_dead_ends(choices, pending.pop())
        successors: dict[int, list[int]] = {}
        for choice in own:
            successors.setdefault(choices[choice].source, []).extend(choices[choice].targets)
        component, parts, split = strong_components(successors), dict[int, list[int]](), set()
        for choice in own:
            source, targets = choices[choice]
            if all(component[y] == component[source] for y in targets):
                parts.setdefault(component[source], []).append(choice)
            else:
                split.add(component[source])
        for name, part in parts.items():
            (pending if name in split else found).append(part)
    return found


def _without_dead_ends(choices: Sequence[Arc], among: list[int]) -> list[int]:
    """Again and again, drop what may lead to a vertex that has no choice left."""
    left, users = dict[int, int](), dict[int, list[int]]()
    for choice in among:
        source, targets = choices[choice]
        left[source] = left.get(source, 0) + 1
        for y in targets:
            users.setdefault(y, []).append(choice)
    dead, dropped = [y for y in users if y not in left], set()
    for y in dead:  # the list grows while we walk it
        for choice in users.get(y, ()):
            if choice not in dropped:
                dropped.add(choice)
                left[source := choices[choice].source] -= 1
                dead += [source] * (not left[source])
    return [choice for choice in among if choice not in dropped]


def strong_components(successors: Mapping[int, Sequence[int]]) -> dict[int, int]:
    """For each key, a vertex of its component. Arcs to other vertices do not count. It is Tarjan's search."""
    component, low, waiting = dict[int, int](), dict[int, int](), []
    for root in successors:
        if root in low:
            continue
        low[root], path = len(low), [(root, len(low), iter(successors[root]))]
        waiting.append(root)
        while path:
            x, number, arcs = path[-1]
            for y in arcs:
                if y not in low:
                    if y in successors:
                        low[y] = len(low)
                        path.append((y, low[y], iter(successors[y])))
                        waiting.append(y)
                        break
                elif low[y] < low[x] and y not in component:
                    low[x] = low[y]
            else:
                path.pop()
                if low[x] < number:
                    low[path[-1][0]] = min(low[path[-1][0]], low[x])
                else:
                    while x not in component:
                        component[waiting.pop()] = x
    return component
