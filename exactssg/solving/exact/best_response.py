"""MIN's best response to a MAX strategy, by two exact engines.

Both begin by finding where MIN can hold the strategy to 0, by looping for ever or otherwise.
From the other vertices the token leaves whatever MIN does, which is what makes the linear
program bounded and policy iteration sound. Both start from MIN's last choices, and leave her
new ones in ``choices``.
"""

from collections.abc import Callable

from flint import fmpq

from exactssg.core.arena import MAX, MIN, ONE, SINK, ZERO, Arena, Choices, Values
from exactssg.core.errors import InputError
from exactssg.solving.exact.elimination import SparseVector
from exactssg.solving.exact.graph import Attractor, Predecessors, positive_sinks
from exactssg.solving.exact.improvement import improve
from exactssg.solving.exact.markov import chain_values, destinations
from exactssg.solving.exact.simplex import minimize

Engine = Callable[[Arena, Predecessors, Choices], Values]


def by_policy_iteration(arena: Arena, predecessors: Predecessors, choices: Choices) -> Values:
    """Solve the Markov chain, improve MIN's choices, and repeat."""
    alive = _settle_zeros(arena, predecessors, choices)
    rounds = 0
    while True:
        values = chain_values(arena, choices, alive)
        rounds += 1
        if not improve(arena, predecessors, values, choices, MIN, rounds):
            return values


def by_simplex(arena: Arena, predecessors: Predecessors, choices: Choices) -> Values:
    """Minimise the payoff of one unit of flow from every vertex.

    The program has a row for each MIN and random vertex, and a column for each way to leave one.
    A MIN strategy is a feasible basis, and the optimal row prices are the values.
    """
    kinds, successors, weights = arena
    ends = destinations(arena, choices, (MAX,), _settle_zeros(arena, predecessors, choices))
    values = [weights[x][0] if kind == SINK else ZERO for x, kind in enumerate(kinds)] + [ZERO]
    row_vertices = [x for x, end in enumerate(ends) if end == x and kinds[x] != SINK]
    row_of = {vertex: row for row, vertex in enumerate(row_vertices)}
    columns: list[SparseVector] = []
    costs: list[fmpq] = []
    moves: list[tuple[int, int]] = []
    start = []
    for vertex, row in row_of.items():
        if kinds[vertex] == MIN:
            ways = [[(target, ONE)] for target in successors[vertex]]
            start.append(len(columns) + successors[vertex].index(choices[vertex]))
        else:
            ways = [list(zip(successors[vertex], weights[vertex]))]
            start.append(len(columns))
        for way in ways:
            column, cost = {row: ONE}, ZERO
            for target, share in way:
                if (other := row_of.get(ends[target])) is None:
                    cost += share * values[ends[target]]
                else:
                    column[other] = column.get(other, ZERO) - share
            columns.append(column)
            costs.append(cost)
            moves.append((vertex, way[0][0]))
    optimum = minimize(columns, costs, [ONE] * len(row_of), start, known_feasible=True)
    for vertex, price in zip(row_vertices, optimum.dual):
        values[vertex] = price
    for member in optimum.basis:
        vertex, target = moves[member]
        choices[vertex] = target
    return [values[end] for end in ends]


def _settle_zeros(arena: Arena, predecessors: Predecessors, choices: Choices) -> list[bool]:
    """Which vertices have a positive value? At the others, point MIN at another of them."""
    attractor = Attractor(arena, predecessors, sigma=choices)
    attractor.extend(positive_sinks(arena))
    alive = attractor.inside
    for vertex, kind in enumerate(arena.kinds):
        if kind == MIN and not alive[vertex] and alive[choices[vertex]]:
            choices[vertex] = next(target for target in arena.successors[vertex] if not alive[target])
    return alive


ENGINES: dict[str, Engine] = {"simplex": by_simplex, "policy": by_policy_iteration}


def engine_named(name: str) -> Engine:
    if name not in ENGINES:
        raise InputError(f"unknown best-response engine {name!r}; choose {' or '.join(ENGINES)}")
    return ENGINES[name]
