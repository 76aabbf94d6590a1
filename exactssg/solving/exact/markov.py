"""The value of a pair of strategies: a Markov chain, solved exactly."""

from collections.abc import Container, Mapping, Sequence
from typing import Any

from flint import fmpq

from exactssg.core.arena import MAX, MIN, ONE, RANDOM, SINK, ZERO, Arena, Choices, Values
from exactssg.solving.exact.elimination import Factorization, SparseVector, long_denominator
from exactssg.solving.exact.graph import components

NOWHERE = -1  # where a vertex worth 0 leads. A value vector gets one more entry, 0, for it
_UNSEEN = -2


def destinations(
    arena: Arena, choices: Choices, deciding: Container[str], alive: Sequence[bool] | None = None
) -> list[int]:
    """Where the token ends up from each vertex by following the choices at ``deciding`` vertices.

    A cycle of choices, and a vertex that is not ``alive``, lead ``NOWHERE``.
    """
    ends = [_UNSEEN if kind in deciding else vertex for vertex, kind in enumerate(arena.kinds)]
    if alive is not None:
        ends = [end if lives else NOWHERE for end, lives in zip(ends, alive)]
    for vertex, end in enumerate(ends):
        if end == _UNSEEN:
            path, current = [], vertex
            while ends[current] == _UNSEEN:
                ends[current] = NOWHERE  # what we read if the path runs into itself
                path.append(current)
                current = choices[current]
            end = ends[current]
            for passed in path:
                ends[passed] = end
    return ends


def chain_values(arena: Arena, choices: Choices, alive: Sequence[bool] | None = None) -> Values:
    """The expected payoff when both players follow ``choices``. Endless play pays 0."""
    kinds, successors, weights = arena
    ends = destinations(arena, choices, (MAX, MIN), alive)
    values = [ZERO] * (len(kinds) + 1)
    arcs: list[Sequence[int]] = [()] * (len(kinds) + 1)
    for vertex, kind in enumerate(kinds):
        if kind == SINK:
            values[vertex] = weights[vertex][0]
        elif kind == RANDOM and ends[vertex] == vertex:
            arcs[vertex] = [ends[target] % len(values) for target in successors[vertex]]  # none is negative
    for component in components(arcs, [vertex for vertex, targets in enumerate(arcs) if targets]):
        vertex = component[0]
        if len(component) > 1 or vertex in arcs[vertex]:
            solve_component(component, arcs, weights, values)
        elif arcs[vertex]:
            values[vertex] = mean(weights[vertex], arcs[vertex], values)
    return [values[end] for end in ends]


def mean(probabilities: Sequence[fmpq], targets: Sequence[int], values: Values) -> fmpq:
    if len(targets) == 1:
        return values[targets[0]]  # one object serves a whole chain of certain moves
    if len(targets) == 2 and probabilities[0] == probabilities[1]:
        return (values[targets[0]] + values[targets[1]]) * probabilities[0]  # half the gcds
    total = ZERO
    if len(targets) > 2 and (unit := long_denominator(map(values.__getitem__, targets))):
        for probability, target in zip(probabilities, targets):
            total += probability * (values[target] * unit)
        return total / unit
    for probability, target in zip(probabilities, targets):
        total += probability * values[target]
    return total


def solve_component(
    component: list[int],
    arcs: Sequence[Sequence[int]] | Mapping[int, Any],
    weights: Sequence[Sequence[fmpq]] | Mapping[int, Any],
    values: Values,
    gains: Mapping[int, fmpq] | None = None,
) -> None:
    """Set the values in a strongly connected part of a chain, where they are 0. Leaving a vertex may gain."""
    place = {vertex: position for position, vertex in enumerate(component)}
    rows: list[SparseVector] = []
    income = []
    for position, vertex in enumerate(component):
        row, shares, exits = {position: ONE}, [], []
        for probability, target in zip(weights[vertex], arcs[vertex]):
            if target in place:
                row[place[target]] = row.get(place[target], ZERO) - probability
            else:
                shares.append(probability)
                exits.append(target)
        rows.append(row)
        gain = gains[vertex] if gains else ZERO
        known = mean(shares, exits, values) if len(exits) != 1 else shares[0] * values[exits[0]]
        income.append(known + gain if gain else known)
    # With any income the component has a way out, so the system is not singular. Without, it is worth 0.
    if any(income):
        solved = [income[0] / rows[0][0]] if len(rows) == 1 else Factorization(rows).solve(income)
        for vertex, value in zip(component, solved):
            values[vertex] = value
