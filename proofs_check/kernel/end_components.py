"""The rule on end components: where can play stay for ever?

An *end component* is a set of choices that lead only to vertices with one of them, and by which each of
those vertices can reach every other. The choices that a play makes again and again almost surely form one,
whatever the players do. The others are made only finitely often in expectation.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from proofs_check.kernel.game import MAX, Game, plain
from proofs_check.kernel.numbers import LOWER, Integers, Side


class Arc(NamedTuple):
    """A choice, without its probabilities."""

    source: int
    targets: Sequence[int]


def arcs_of(game: Game[Integers]) -> list[Arc]:
    """Return the source and the targets of every choice, in the order of the choices."""
    game = game.with_arrays(plain)
    return [Arc(x, list(game.successors(choice))) for x in range(game.size) for choice in game.choices(x)]


def open_choices(game: Game[Integers], moves: Integers, side: Side, vertices: Iterable[int]) -> list[int]:
    """Return the choices that can be made at some vertices, while the player of a side keeps to her moves."""
    choices: list[int] = []
    for vertex in vertices:
        kind = game.kinds[vertex]
        if kind >= 0:
            continue
        if (kind == MAX) == (side is LOWER):
            choices.append(game.choices(vertex)[moves[vertex]])
        else:
            choices += game.choices(vertex)
    return choices


def end_components(choices: Sequence[Arc], among: Iterable[int]) -> list[list[int]]:
    """Return the maximal end components that are made of the choices whose numbers are in ``among``."""
    found, pending = list[list[int]](), [list(among)]
    while pending:
        remaining = _without_dead_ends(choices, pending.pop())
        successors: dict[int, list[int]] = {}
        for choice in remaining:
            successors.setdefault(choices[choice].source, []).extend(choices[choice].targets)
        component, parts, split = strong_components(successors), dict[int, list[int]](), set()
        for choice in remaining:
            source, targets = choices[choice]
            if all(component[y] == component[source] for y in targets):
                parts.setdefault(component[source], []).append(choice)
            else:
                split.add(component[source])
        for name, part in parts.items():
            (pending if name in split else found).append(part)
    return found


def _without_dead_ends(choices: Sequence[Arc], among: list[int]) -> list[int]:
    """Return the choices that remain after repeatedly dropping those that may reach a vertex with none."""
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
                source = choices[choice].source
                left[source] -= 1
                if not left[source]:
                    dead.append(source)
    return [choice for choice in among if choice not in dropped]


def strong_components(successors: Mapping[int, Sequence[int]]) -> dict[int, int]:
    """Map each vertex to a representative of its strongly connected component, by Tarjan's algorithm.

    Arcs to vertices that are not keys of ``successors`` do not count.
    """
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
