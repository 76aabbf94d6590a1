"""A game as a plain mapping that is easy to change: by name, each vertex's kind and content."""

from collections.abc import Iterable
from typing import Any

from exactssg.core.arena import RANDOM, SINK
from exactssg.core.game import Game, from_rows, to_rows
from proofs_check.reading.rationals import as_fraction

Vertices = dict[
    str, tuple[str, Any]
]  # successors, a distribution or a payoff. The first is where play starts
WIN, LOSE = "win", "lose"


def vertices_of(game: Game) -> Vertices:
    """With numbers as ``Fraction``."""

    def plain(kind: str, content: Any) -> Any:
        if kind == RANDOM:
            return {target: as_fraction(share) for target, share in content.items()}
        return as_fraction(content) if kind == SINK else content

    return {name: (kind, plain(kind, content)) for name, kind, content in to_rows(game)}


def game_of(vertices: Vertices) -> Game:
    """Weights need not sum to 1."""
    return from_rows([(name, *row) for name, row in vertices.items()], normalize=True)


def successors_of(vertices: Vertices, name: str) -> Iterable[str]:
    kind, content = vertices[name]
    return () if kind == SINK else content


def retargeted(row: tuple[str, Any], new: dict[str, str]) -> tuple[str, Any]:
    kind, content = row
    if kind != RANDOM:
        return row if kind == SINK else (kind, list(dict.fromkeys(new.get(y, y) for y in content)))
    shares: dict[str, Any] = {}
    for target, share in content.items():
        target = new.get(target, target)
        shares[target] = shares[target] + share if target in shares else share
    return kind, shares


def renamed(vertices: Vertices, names: dict[str, str]) -> Vertices:
    return {names.get(name, name): retargeted(row, names) for name, row in vertices.items()}


def reached_from(vertices: Vertices, root: str) -> list[str]:
    """Nearest first."""
    reached, seen = [root], {root}
    for name in reached:  # the list grows while we walk it
        reached += (new := [y for y in dict.fromkeys(successors_of(vertices, name)) if y not in seen])
        seen.update(new)
    return reached


def rooted(vertices: Vertices, root: str | None = None) -> Vertices:
    """What play can reach from a vertex, by default the first.

    That comes first, and the rest keep their order.
    """
    root = next(iter(vertices)) if root is None else root
    seen = set(reached_from(vertices, root))
    return {root: vertices[root]} | {name: row for name, row in vertices.items() if name in seen}
