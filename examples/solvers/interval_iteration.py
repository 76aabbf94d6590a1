"""A plain solver in doubles, right within 1e-6: ``python interval_iteration.py GAME.json``.

It iterates from below and from above, and deflates end components (Kelmendi, Krämer, Křetínský and
Weininger, 2018).
"""

import json
import sys
from fractions import Fraction
from typing import Any

Vertices = dict[str, dict[str, Any]]
Graph = dict[str, list[str]]
PRECISION = 5e-7


def solve(game: Vertices) -> dict[str, Any]:
    kinds = {x: vertex["type"] for x, vertex in game.items()}
    arcs = {x: list(vertex["to"]) for x, vertex in game.items() if kinds[x] != "sink"}
    shares = {x: [float(Fraction(p)) for p in game[x]["to"].values()] for x in arcs if kinds[x] == "random"}
    lower = {x: 0.0 if x in arcs else float(Fraction(game[x]["value"])) for x in game}
    upper = {x: 1.0 if x in arcs else lower[x] for x in game}
    rounds = 0
    while any(upper[x] - lower[x] > PRECISION for x in arcs):
        for values in (lower, upper):
            for x in reversed(arcs):
                near = [values[y] for y in arcs[x]]
                if kinds[x] == "random":
                    values[x] = sum(p * value for p, value in zip(shares[x], near))
                else:
                    values[x] = max(near) if kinds[x] == "max" else min(near)
        if rounds < 32 or rounds % 32 == 0:
            kept = {
                x: [min(to, key=lower.__getitem__)] if kinds[x] == "min" else to for x, to in arcs.items()
            }
            components = end_components(kept, kinds)
        for members in components:
            exits = (upper[y] for x in members if kinds[x] == "max" for y in arcs[x] if y not in members)
            best = max(exits, default=0.0)
            for x in members:
                upper[x] = min(upper[x], best)
        rounds += 1
    return {"values": {x: (lower[x] + upper[x]) / 2 for x in game}}


def end_components(graph: Graph, kinds: dict[str, str]) -> list[set[str]]:
    """The largest sets in which MAX can keep play for ever."""
    found, pending = [], [set(graph)]
    while pending:
        for members in strong_components(graph, pending.pop()):
            stays = {
                x for x in members if (all if kinds[x] == "random" else any)(y in members for y in graph[x])
            }
            if stays == members:
                found.append(members)
            elif stays:
                pending.append(stays)
    return found


def strong_components(graph: Graph, within: set[str]) -> list[set[str]]:
    sources: Graph = {x: [] for x in within}
    finished, seen, path = [], set(), [("", iter(sorted(within)))]
    while path:
        x, targets = path[-1]
        if (y := next(targets, None)) is None:
            finished.append(path.pop()[0])
        elif y in within:
            sources[y].append(x)
            if y not in seen:
                seen.add(y)
                path.append((y, iter(graph[y])))
    components = []
    for root in reversed(finished):
        members = [root] if root in seen else []
        seen.discard(root)
        for y in members:
            members += (new := seen.intersection(sources[y]))
            seen -= new
        components.append(set(members))
    return list(filter(None, components))


if __name__ == "__main__":
    with open(sys.argv[1]) as file:
        print(json.dumps(solve(json.load(file)["vertices"])))
