"""A scene in Graphviz's DOT language, and laid out by Graphviz as SVG or PNG."""

import os
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from exactssg.core.arena import MAX, MIN, RANDOM, SINK
from exactssg.core.errors import require
from exactssg.views.scene import Node, Scene
from proofs_check.errors import printable

_SHAPES = {MAX: "circle", MIN: "square", RANDOM: "diamond", SINK: "circle", "fork": "point"}
_FILLS = {MAX: "#e3eefb", MIN: "#e9f5e4", RANDOM: "#ffffff", SINK: "#d4d4d4", "fork": "#555555"}
_ARC_STYLES = {"arc": "", "chosen": ', color="#000000", penwidth=2.4', "unchosen": ", style=dashed"}


def dot_source(scene: Scene) -> str:
    """Return the scene in DOT. Nodes are ``v0``, ``v1``, …, so a name only ever appears inside a label."""
    caption = [*textwrap.wrap(printable(scene.caption), 84), *textwrap.wrap(scene.legend, 84)]
    margin = '"0.06,0.03"' if scene.has_long_labels else "0.02"
    lines = [
        "digraph game {",
        f"  graph [rankdir={'TB' if scene.is_vertical else 'LR'}, nodesep=0.25, ranksep=0.3, pad=0.15];",
        f'  graph [fontname="Helvetica", fontsize=10, label={_quoted(*caption)}];',
        f'  node [fontname="Helvetica", fontsize=11, margin={margin}, width=0.5, height=0.5];',
        '  edge [fontname="Helvetica", fontsize=9, arrowsize=0.7, color="#777777"];',
    ]
    shapes = _shapes_for(scene)
    for key, node in scene.nodes.items():
        lines.append(f'  v{key} [id="v{key}", {_node_attributes(node, shapes[node.kind])}];')
    for number, (title, members) in enumerate(scene.panels.items()):
        look = f'label={_quoted(printable(title))}; labelloc=t; fontsize=13; color="#bbbbbb"'
        lines.append(f"  subgraph cluster{number} {{ {look}; {' '.join(f'v{key};' for key in members)} }}")
    for name, arc in zip(scene.arc_ids(), scene.arcs):
        look = (f", label={_quoted(arc.label)}" if arc.label else "") + _ARC_STYLES[arc.style]
        if scene.nodes[arc.target].kind == "fork":
            look += ", arrowhead=none"
        lines.append(f'  v{arc.source} -> v{arc.target} [id="{name}"{look}];')
    return "\n".join([*lines, "}\n"])


def _shapes_for(scene: Scene) -> dict[str, str]:
    """Return the shape for each kind of node. Ellipses and boxes take less height for a long label."""
    if scene.has_long_labels:
        return _SHAPES | {MAX: "ellipse", MIN: "box", SINK: "ellipse"}
    if scene.is_vertical:
        return _SHAPES | {MAX: "ellipse", MIN: "box"}
    return _SHAPES


def _node_attributes(node: Node, shape: str) -> str:
    """Return the DOT attributes that give a node its label and its look."""
    fill = "#ffd58a" if node.is_switchable else _FILLS[node.kind]
    style = "filled,dashed" if node.is_cut else "filled"
    attributes = f'label={_quoted(*node.lines)}, shape={shape}, style="{style}", fillcolor="{fill}"'
    if node.is_at_fault:
        attributes += ', color="#d11a1a", penwidth=3.5'
    if node.is_initial:
        attributes += ", peripheries=2"
    if node.kind == "fork":
        attributes += ", width=0.07, height=0.07"
    return attributes


def _quoted(*lines: str) -> str:
    """Return lines of text as one DOT string, escaped so that Graphviz shows them literally."""
    escaped = (line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines)
    return '"' + "\\n".join(escaped) + '"'


@contextmanager
def graphviz_graph(scene: Scene) -> Iterator[Any]:
    """Provide the scene as a pygraphviz graph, with standard error muted meanwhile.

    The Fontconfig in pygraphviz's wheel would otherwise complain of newer system files.
    """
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
    """Lay the scene out, and return the content of an ``svg`` or ``png`` file."""
    with graphviz_graph(scene) as graph:
        if format == "png":
            graph.graph_attr["dpi"] = "150"
        return bytes(graph.draw(format=format, prog="dot"))


def inline_svg(scene: Scene) -> str:
    """Return the scene as an ``<svg>`` element, to go inside a page."""
    document = rendered(scene, "svg").decode()
    return document[document.index("<svg") :]
