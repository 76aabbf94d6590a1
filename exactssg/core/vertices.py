"""A game as a plain dictionary that is easy to change, for the code that generates and shrinks games.

It maps each vertex's name to its kind and its *content*. The content of a player's vertex is a list of
successors, that of a random vertex is a mapping from successor to probability, and that of a sink is its
payoff. Play starts at the first vertex.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from exactssg.core.arena import RANDOM, SINK
from exactssg.core.game import Game, from_rows, to_rows
from proofs_check.reading.rationals import as_fraction

Vertex = tuple[str, Any]  # the kind, and a content whose type depends on the kind
Vertices = dict[str, Vertex]
WIN, LOSE = "win", "lose"


def vertices_of(game: Game) -> Vertices:
    """Return the game as a dictionary of vertices, with its numbers as ``Fraction``."""
    vertices: Vertices = {}
    for name, kind, content in to_rows(game):
        if kind == RANDOM:
            vertices[name] = kind, {target: as_fraction(p) for target, p in content.items()}
        elif kind == SINK:
            vertices[name] = kind, as_fraction(content)
        else:
            vertices[name] = kind, content
    return vertices


def game_of(vertices: Vertices) -> Game:
    """Return the validated game with these vertices. Weights that do not sum to 1 are rescaled."""
    return from_rows([(name, *row) for name, row in vertices.items()], normalize=True)


def successors_of(vertices: Vertices, name: str) -> Iterable[str]:
    """Return the names of a vertex's successors."""
    kind, content = vertices[name]
    return () if kind == SINK else content


def retargeted(row: Vertex, new: dict[str, str]) -> Vertex:
    """Return the vertex with each arc to a key of ``new`` redirected to its value. Parallel arcs merge."""
    kind, content = row
    if kind == SINK:
        return row
    if kind != RANDOM:
        return kind, list(dict.fromkeys(new.get(y, y) for y in content))
    probabilities: dict[str, Fraction] = {}
    for old, p in content.items():
        target = new.get(old, old)
        probabilities[target] = probabilities[target] + p if target in probabilities else p
    return kind, probabilities


def renamed(vertices: Vertices, names: dict[str, str]) -> Vertices:
    """Return the game with its vertices renamed as ``names`` says. Those not listed keep their names."""
    return {names.get(name, name): retargeted(row, names) for name, row in vertices.items()}


def reached_from(vertices: Vertices, root: str) -> list[str]:
    """Return the vertices that play can reach from ``root``, in breadth-first order."""
    reached, seen = [root], {root}
    for name in reached:  # the list grows while we walk it
        new = [y for y in dict.fromkeys(successors_of(vertices, name)) if y not in seen]
        reached += new
        seen.update(new)
    return reached


def rooted(vertices: Vertices, root: str | None = None) -> Vertices:
    """Return the part of the game that play can reach from ``root``, by default the first vertex.

    The root comes first in the result, and the other vertices keep their order.
    """
    root = next(iter(vertices)) if root is None else root
    seen = set(reached_from(vertices, root))
    return {root: vertices[root]} | {name: row for name, row in vertices.items() if name in seen}
