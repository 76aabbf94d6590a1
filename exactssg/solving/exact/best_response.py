"""Compute MIN's best response to a MAX strategy, by either of two exact engines.

An engine takes ``choices`` with MAX's strategy and MIN's last choices. It writes MIN's best response into
that list, and returns the values.

Both engines begin by finding where MIN can keep the value at 0, by looping for ever or otherwise. From the
other vertices, play reaches a sink or such a vertex whatever MIN does. That is what makes the linear program
bounded and policy iteration sound.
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
    """Return the values of MAX's strategy, and write MIN's best response into ``choices``.

    It solves the Markov chain, improves MIN's choices, and repeats.
    """
    is_positive = _positive_vertices(arena, predecessors, choices)
    rounds = 0
    while True:
        values = chain_values(arena, choices, is_positive)
        rounds += 1
        if not improve(arena, predecessors, values, choices, MIN, rounds):
            return values


def by_simplex(arena: Arena, predecessors: Predecessors, choices: Choices) -> Values:
    """Return the values of MAX's strategy by linear programming, and write MIN's response into ``choices``.

    The program minimises the payoff of one unit of flow from every vertex. It has a row for each MIN and
    random vertex, and a column for each way to leave one. A MIN strategy is a feasible basis, and the optimal
    dual solution gives the values.
    """
    kinds, successors, weights = arena
    ends = destinations(arena, choices, (MAX,), _positive_vertices(arena, predecessors, choices))
    values = [weights[x][0] if kind == SINK else ZERO for x, kind in enumerate(kinds)] + [ZERO]
    row_vertices = [x for x, end in enumerate(ends) if end == x and kinds[x] != SINK]
    row_of = {vertex: row for row, vertex in enumerate(row_vertices)}
    columns: list[SparseVector] = []
    costs: list[fmpq] = []
    moves: list[tuple[int, int]] = []
    start = []
    for vertex, row in row_of.items():
        if kinds[vertex] == MIN:
            distributions = [[(target, ONE)] for target in successors[vertex]]
            start.append(len(columns) + successors[vertex].index(choices[vertex]))
        else:
            distributions = [list(zip(successors[vertex], weights[vertex]))]
            start.append(len(columns))
        for distribution in distributions:
            column, cost = {row: ONE}, ZERO
            for target, probability in distribution:
                other = row_of.get(ends[target])
                if other is None:
                    cost += probability * values[ends[target]]
                else:
                    column[other] = column.get(other, ZERO) - probability
            columns.append(column)
            costs.append(cost)
            moves.append((vertex, distribution[0][0]))
    optimum = minimize(columns, costs, [ONE] * len(row_of), start, known_feasible=True)
    for vertex, price in zip(row_vertices, optimum.dual):
        values[vertex] = price
    for member in optimum.basis:
        vertex, target = moves[member]
        choices[vertex] = target
    return [values[end] for end in ends]


def _positive_vertices(arena: Arena, predecessors: Predecessors, choices: Choices) -> list[bool]:
    """Return a mask of the vertices with a positive value under MAX's strategy.

    At MIN's other vertices, change ``choices`` so that she moves to a vertex of value 0.
    """
    attractor = Attractor(arena, predecessors, sigma=choices)
    attractor.extend(positive_sinks(arena))
    is_positive = attractor.inside
    for vertex, kind in enumerate(arena.kinds):
        if kind == MIN and not is_positive[vertex] and is_positive[choices[vertex]]:
            choices[vertex] = next(target for target in arena.successors[vertex] if not is_positive[target])
    return is_positive


ENGINES: dict[str, Engine] = {"simplex": by_simplex, "policy": by_policy_iteration}


def engine_named(name: str) -> Engine:
    """Return the best-response engine with this name, or raise an error that lists the names."""
    if name not in ENGINES:
        raise InputError(f"unknown best-response engine {name!r}; choose {' or '.join(ENGINES)}")
    return ENGINES[name]
