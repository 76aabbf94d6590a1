"""What a picture shows, whatever it is of, and whatever its format."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

MOST_VERTICES = 40


class Node(NamedTuple):
    kind: str  # max, min, random, sink, or fork: where the outcomes of a model's choice part
    lines: Sequence[str]
    is_cut: bool = False  # it has successors that are not drawn
    is_switchable: bool = False
    is_at_fault: bool = False
    is_initial: bool = False


class Arc(NamedTuple):
    source: int
    target: int
    label: str = ""
    style: str = "arc"  # or chosen, or unchosen


@dataclass
class Scene:
    nodes: dict[int, Node]
    arcs: list[Arc]
    legend: str
    caption: str = ""
    upright: bool = False  # top to bottom, for a narrow column
    is_wordy: bool = False  # its names are too long for circles and squares
    panels: dict[str, list[int]] = field(default_factory=dict)  # by title

    def arc_ids(self) -> list[str]:
        ids: dict[str, None] = {}
        for arc in self.arcs:
            name = f"e{arc.source}_{arc.target}"
            ids[f"{name}_{len(ids)}" if name in ids else name] = None
        return list(ids)


def side_by_side(scenes: dict[str, Scene], caption: str) -> Scene:
    whole = Scene({}, [], max((scene.legend for scene in scenes.values()), key=len), caption)
    for title, scene in scenes.items():
        shift = max(whole.nodes, default=-1) + 1
        whole.nodes |= {x + shift: node for x, node in scene.nodes.items()}
        whole.arcs += (
            arc._replace(source=arc.source + shift, target=arc.target + shift) for arc in scene.arcs
        )
        whole.panels[title] = [x + shift for x in scene.nodes]
    return whole


def nearest(size: int, centre: int, limit: int, neighbours: Callable[[int], Iterable[int]]) -> list[int]:
    """All, if they fit."""
    if size <= limit:
        return list(range(size))
    found = [centre]
    for vertex in found:  # the list grows while we walk it
        if len(found) < limit:
            found += [x for x in dict.fromkeys(neighbours(vertex)) if x not in found][: limit - len(found)]
    return found


def coverage(shown: int, size: int, noun: str) -> list[str]:
    return [f"{shown} of {size:,} {noun}; dashed outline: more successors"] * (shown < size)
