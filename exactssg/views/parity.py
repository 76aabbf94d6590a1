"""Draw a solved parity game.

Player 0 has the circles, each vertex shows its priority, and blue is what she wins.
"""

from collections.abc import Mapping

from exactssg.core.errors import require
from exactssg.core.infinite import InfiniteGame
from exactssg.formats.output import write_text
from exactssg.views.scene import MOST_VERTICES


def save_parity_picture(game: InfiniteGame, solution: Mapping[str, Mapping[str, str]], path: str) -> None:
    """Of numbered vertices, as SVG or DOT. Only the first of a large game are drawn."""
    (names, kinds, successors, _), priorities = game.internal.graph, game.internal.priorities
    lines = []
    for name, kind, to, priority in list(zip(names, kinds, successors, priorities))[:MOST_VERTICES]:
        is_won = solution["values"][name] == "1"
        look = (
            f'shape={"circle" if kind == "max" else "box"}, fillcolor="{"#cfe3ff" if is_won else "#ffd9cf"}"'
        )
        lines.append(f'{name} [label="{priority}", xlabel="{name}", style=filled, {look}];')
        move = solution[f"{kind}_strategy"].get(name) if is_won == (kind == "max") else None
        lines += (
            f"{name} -> {names[y]} [penwidth={3 if names[y] == move else 1}];"
            for y in to
            if y < MOST_VERTICES
        )
    source = "digraph {\n" + "\n".join(lines) + "\n}\n"
    if path.endswith(".svg"):
        source = (
            require("pygraphviz", "viz", "a picture")
            .AGraph(string=source)
            .draw(format="svg", prog="dot")
            .decode()
        )
    write_text(path, source)
