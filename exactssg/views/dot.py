"""A scene in Graphviz's DOT language, and laid out by Graphviz."""

import os
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from exactssg.core.arena import MAX, MIN, RANDOM, SINK
from exactssg.core.errors import require
from exactssg.views.scene import Scene
from proofs_check.errors import printable

_SHAPES = {MAX: "circle", MIN: "square", RANDOM: "diamond", SINK: "circle", "fork": "point"}
_WORDY = {MAX: "ellipse", MIN: "box", SINK: "ellipse"}
_FILLS = {MAX: "#e3eefb", MIN: "#e9f5e4", RANDOM: "#ffffff", SINK: "#d4d4d4", "fork": "#555555"}
_STYLES = {"arc": "", "chosen": ', color="#000000", penwidth=2.4', "unchosen": ", style=dashed"}


def _quoted(*lines: str) -> str:
    escaped = (line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines)
    return '"' + "\\n".join(escaped) + '"'


def dot_source(scene: Scene) -> str:
    """Nodes are ``v0``, ``v1``, …, so a name only ever appears inside a label."""
    caption = [*textwrap.wrap(printable(scene.caption), 84), *textwrap.wrap(scene.legend, 84)]
    shapes = _SHAPES | (_WORDY if scene.is_wordy else {MAX: "ellipse", MIN: "box"} if scene.upright else {})
    margin = '"0.06,0.03"' if scene.is_wordy else "0.02"
    lines = [
        "digraph game {",
        f"  graph [rankdir={'TB' if scene.upright else 'LR'}, nodesep=0.25, ranksep=0.3, pad=0.15];",
        f'  graph [fontname="Helvetica", fontsize=10, label={_quoted(*caption)}];',
        f'  node [fontname="Helvetica", fontsize=11, margin={margin}, width=0.5, height=0.5];',
        '  edge [fontname="Helvetica", fontsize=9, arrowsize=0.7, color="#777777"];',
    ]
    for vertex, node in scene.nodes.items():
        fill = "#ffd58a" if node.is_switchable else _FILLS[node.kind]
        style = "filled,dashed" if node.is_cut else "filled"
        more = ', color="#d11a1a", penwidth=3.5' * node.is_at_fault + ", peripheries=2" * node.is_initial
        more += ", width=0.07, height=0.07" * (node.kind == "fork")
        lines.append(
            f'  v{vertex} [id="v{vertex}", label={_quoted(*node.lines)}, '
            f'shape={shapes[node.kind]}, style="{style}", fillcolor="{fill}"{more}];'
        )
    for number, (title, members) in enumerate(scene.panels.items()):
        look = f'label={_quoted(printable(title))}; labelloc=t; fontsize=13; color="#bbbbbb"'
        lines.append(f"  subgraph cluster{number} {{ {look}; {' '.join(f'v{x};' for x in members)} }}")
    for name, (source, target, text, style) in zip(scene.arc_ids(), scene.arcs):
        look = (f", label={_quoted(text)}" if text else "") + _STYLES[style]
        look += ", arrowhead=none" * (scene.nodes[target].kind == "fork")
        lines.append(f'  v{source} -> v{target} [id="{name}"{look}];')
    return "\n".join([*lines, "}\n"])


@contextmanager
def graphviz_graph(scene: Scene) -> Iterator[Any]:
    """The scene in Graphviz, muted: the Fontconfig in its wheel complains of newer system files."""
    graph = require("pygraphviz", "viz", "drawing").AGraph(string=dot_source(scene))
    standard_error = os.dup(2)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield graph
    finally:
        os.dup2(standard_error, 2)
        os.close(standard_error)


def rendered(scene: Scene, format: str) -> bytes:
    with graphviz_graph(scene) as graph:
        if format == "png":
            graph.graph_attr["dpi"] = "150"
        return bytes(graph.draw(format=format, prog="dot"))


def inline_svg(scene: Scene) -> str:
    """An ``<svg>`` element, to go inside a page."""
    document = rendered(scene, "svg").decode()
    return document[document.index("<svg") :]
