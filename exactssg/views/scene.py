"""A *scene*: the nodes, arcs and text of a picture, apart from its layout and its file format."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

MOST_VERTICES = 40  # that a picture shows by default


class Node(NamedTuple):
    """A vertex of a game, a state of a model, or a *fork*: the dot where a choice's outcomes branch."""

    kind: str  # max, min, random, sink or fork
    lines: Sequence[str]  # its label
    is_cut: bool = False  # it has successors that are not drawn
    is_switchable: bool = False  # it is in the switch set
    is_at_fault: bool = False
    is_initial: bool = False


class Arc(NamedTuple):
    """An arrow between two nodes, which are given by their keys in the scene."""

    source: int
    target: int
    label: str = ""
    style: str = "arc"  # or, where a strategy decides, chosen or unchosen


@dataclass
class Scene:
    """Everything that a picture shows."""

    nodes: dict[int, Node]
    arcs: list[Arc]
    legend: str
    caption: str = ""
    is_vertical: bool = False  # laid out from top to bottom, for a narrow column
    has_long_labels: bool = False  # too long for circles and squares
    panels: dict[str, list[int]] = field(default_factory=dict)  # framed groups of nodes, by title

    def arc_ids(self) -> list[str]:
        """Return a distinct id for each arc: ``eSOURCE_TARGET``, with a further number for a parallel arc."""
        ids: dict[str, None] = {}
        for arc in self.arcs:
            name = f"e{arc.source}_{arc.target}"
            ids[f"{name}_{len(ids)}" if name in ids else name] = None
        return list(ids)


def side_by_side(scenes: dict[str, Scene], caption: str) -> Scene:
    """Return one scene that has each of these as a panel, with its key as the title."""
    whole = Scene({}, [], max((scene.legend for scene in scenes.values()), key=len), caption)
    for title, scene in scenes.items():
        shift = max(whole.nodes, default=-1) + 1
        whole.nodes |= {key + shift: node for key, node in scene.nodes.items()}
        whole.arcs += (
            arc._replace(source=arc.source + shift, target=arc.target + shift) for arc in scene.arcs
        )
        whole.panels[title] = [key + shift for key in scene.nodes]
    return whole


def nearest(size: int, centre: int, limit: int, neighbours: Callable[[int], Iterable[int]]) -> list[int]:
    """Return up to ``limit`` of a graph's ``size`` vertices: all, or else breadth first from ``centre``."""
    if size <= limit:
        return list(range(size))
    found = [centre]
    for vertex in found:  # the list grows while we walk it
        if len(found) < limit:
            new = [other for other in dict.fromkeys(neighbours(vertex)) if other not in found]
            found += new[: limit - len(found)]
    return found


def legend_text(entries: list[str], shown: int, size: int, noun: str) -> str:
    """Join the entries of a legend. If only some of the vertices or states are shown, add how many."""
    if shown < size:
        entries = [*entries, f"{shown} of {size:,} {noun}; dashed outline: more successors"]
    return ", ".join(entries)
