"""The programs that we measure against. Each runs as ``python -m benchmarks.peers NAME …``."""

import json
import sys
import time
from typing import Any


def hoffman_karp_on_highs(game: Any) -> dict[str, float]:
    """The published method for stopping games: a floating-point LP for each best response."""
    import numpy as np
    from scipy.optimize import linprog
    from scipy.sparse import coo_matrix

    index = {vertex: position for position, vertex in enumerate(game)}
    arcs = {index[x]: [index[y] for y in game.successors(x)] for x in game}
    kinds = [game.kind(x) for x in game]
    bounds = [(float(game.payoff(x)),) * 2 if game.kind(x) == "sink" else (0, 1) for x in game]
    means = [
        [(index[x], 1.0), *((index[y], -float(p)) for y, p in game.probabilities(x).items())]
        for x in game
        if game.kind(x) == "random"
    ]

    def matrix(rows: list[list[tuple[int, float]]]) -> Any:
        i, j, entries = zip(*((i, j, entry) for i, row in enumerate(rows) for j, entry in row))
        return coo_matrix((entries, (i, j)), (len(rows), len(game)))

    minima = matrix([[(x, 1.0), (y, -1.0)] for x in arcs if kinds[x] == "min" for y in arcs[x]])
    sigma = {x: arcs[x][0] for x in arcs if kinds[x] == "max"}
    while True:
        equal = matrix(means + [[(x, 1.0), (y, -1.0)] for x, y in sigma.items()])
        zeros = np.zeros(minima.shape[0]), np.zeros(equal.shape[0])
        v = linprog(-np.ones(len(game)), minima, zeros[0], equal, zeros[1], bounds, method="highs").x
        better = {x: y for x in sigma if v[y := max(arcs[x], key=v.__getitem__)] > v[sigma[x]] + 1e-9}
        if not better:
            return dict(zip(game, v))
        sigma |= better


def highs_on_file(path: str) -> dict[str, float]:
    from exactssg import load

    return hoffman_karp_on_highs(load(path))


def storm_exact(path: str) -> dict[str, Any]:
    import stormpy

    model = stormpy.build_model_from_drn[stormpy.Rational](path)
    (formula,) = stormpy.parse_properties('Pmax=? [F "goal"]')
    began = time.perf_counter()
    result = stormpy.model_checking(model, formula)
    return {
        "seconds": time.perf_counter() - began,
        "values": [str(result[s]).split()[0] for s in range(model.nr_states)],
    }


def storm_on_model(path: str, constants: str, text: str) -> str:
    import stormpy

    program, _ = stormpy.instantiate_constants(stormpy.parse_prism_program(path), constants)
    (asked,) = stormpy.parse_properties(text, program)
    model = stormpy.build_model[stormpy.Rational](program, [asked])
    return str(stormpy.model_checking(model, asked)[model.initial_states[0]]).split()[0]


def storm_floats(path: str, constants: str, text: str) -> float:
    import stormpy

    program, _ = stormpy.instantiate_constants(stormpy.parse_prism_program(path), constants)
    (asked,) = stormpy.parse_properties(text, program)
    model = stormpy.build_model(program, [asked])
    return float(stormpy.model_checking(model, asked)[model.initial_states[0]])


def tempest(path: str, constants: str, text: str) -> float:
    import payntbind
    import stormpy

    program, _ = stormpy.instantiate_constants(stormpy.parse_prism_program(path), constants)
    (asked,) = stormpy.parse_properties(text, program)
    model = stormpy.build_model(program, [asked])
    result = payntbind.synthesis.model_check_smg(model, asked.get_raw_formula(), env=stormpy.Environment())
    return min(float(result[state]) for state in model.initial_states)


def storm_builder(path: str, constants: str) -> dict[str, Any]:
    import stormpy

    began = time.perf_counter()
    program, _ = stormpy.instantiate_constants(stormpy.parse_prism_program(path), constants)
    model = stormpy.build_model(program)
    return {"seconds": time.perf_counter() - began, "states": model.nr_states}


if __name__ == "__main__":
    peers: dict[str, Any] = {
        "highs": highs_on_file,
        "storm": storm_exact,
        "storm-model": storm_on_model,
        "storm-floats": storm_floats,
        "storm-builder": storm_builder,
        "tempest": tempest,
    }
    print("\n" + json.dumps(peers[sys.argv[1]](*sys.argv[2:])))
