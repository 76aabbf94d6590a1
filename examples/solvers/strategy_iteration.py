"""A plain exact solver, which needs nothing installed: ``python strategy_iteration.py GAME.json``."""

import json
import sys
from fractions import Fraction
from typing import Any

Vertices = dict[str, dict[str, Any]]
Moves = dict[str, str]


def solve(game: Vertices) -> dict[str, Any]:
    sigma = {x: vertex["to"][0] for x, vertex in game.items() if vertex["type"] == "max"}
    while True:
        values, tau = best_response(game, sigma)
        best = {x: max(game[x]["to"], key=values.__getitem__) for x in sigma}
        switches = {x: y for x, y in best.items() if values[y] > values[x]}
        if not switches:
            return {"values": values, "max_strategy": sigma, "min_strategy": tau}
        sigma |= switches


def best_response(game: Vertices, sigma: Moves) -> tuple[dict[str, Fraction], Moves]:
    live = positive(game, sigma)
    tau = {
        x: min(vertex["to"], key=live.__contains__) for x, vertex in game.items() if vertex["type"] == "min"
    }
    while True:
        values = chain_values(game, sigma | tau, live)
        worst = {x: min(game[x]["to"], key=values.__getitem__) for x in tau}
        switches = {x: y for x, y in worst.items() if values[y] < values[x]}
        if not switches:
            return values, tau
        tau |= switches


def positive(game: Vertices, sigma: Moves) -> set[str]:
    """Where MIN cannot keep play from a sink that pays."""
    sources: dict[str, list[str]] = {x: [] for x in game}
    missing = {}
    for x, vertex in game.items():
        targets = [sigma[x]] if x in sigma else vertex.get("to", [])
        missing[x] = len(targets) if vertex["type"] == "min" else 1
        for y in targets:
            sources[y].append(x)
    found = [x for x, vertex in game.items() if vertex["type"] == "sink" and Fraction(vertex["value"]) > 0]
    for y in found:
        for x in sources[y]:
            missing[x] -= 1
            if missing[x] == 0:
                found.append(x)
    return set(found)


def chain_values(game: Vertices, moves: Moves, live: set[str]) -> dict[str, Fraction]:
    """Gaussian elimination. A row is a vertex's successors with their weights, and under "" its constant."""
    rows: dict[str, dict[str, Fraction]] = {}
    users: dict[str, set[str]] = {x: set() for x in ["", *game]}
    for x, vertex in game.items():
        arcs = {moves[x]: 1} if x in moves else vertex.get("to") or {"": vertex["value"]}
        rows[x] = {y: Fraction(weight) for y, weight in arcs.items()} if x in live else {}
        for y in rows[x]:
            users[y].add(x)
    done = set()
    for x in reversed(game):
        done.add(x)
        leaving = 1 - rows[x].pop(x, Fraction(0))
        rows[x] = {y: weight / leaving for y, weight in rows[x].items()}
        for user in users[x] - done:
            share = rows[user].pop(x)
            for y, weight in rows[x].items():
                rows[user][y] = rows[user].get(y, 0) + share * weight
                users[y].add(user)
    values = {"": Fraction(1)}
    for x in game:
        values[x] = sum((weight * values[y] for y, weight in rows[x].items()), Fraction(0))
    return {x: values[x] for x in game}


if __name__ == "__main__":
    with open(sys.argv[1]) as file:
        print(json.dumps(solve(json.load(file)["vertices"]), default=str))
