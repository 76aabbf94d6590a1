"""Evaluate a pair of strategies, by solving the Markov chain that they make exactly."""

from collections.abc import Container, Mapping, Sequence

from flint import fmpq

from exactssg.core.arena import MAX, MIN, ONE, RANDOM, SINK, ZERO, Arena, Choices, Values
from exactssg.solving.exact.elimination import Factorization, SparseVector, long_denominator
from exactssg.solving.exact.graph import components

NOWHERE = -1  # the destination of a vertex worth 0; a value vector gets an extra last entry, 0, for it
_UNSEEN = -2


def destinations(
    arena: Arena, choices: Choices, deciding: Container[str], alive: Sequence[bool] | None = None
) -> list[int]:
    """Return, for each vertex, the first vertex whose kind is not ``deciding`` that the choices lead to.

    That may be the vertex itself. A cycle of choices, and a vertex that is not ``alive``, lead to
    ``NOWHERE``.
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
    """Return each vertex's expected payoff when both players follow ``choices``. Endless play pays 0.

    Vertices outside the mask ``alive`` are taken to be worth 0.
    """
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
    """Return the mean of the targets' values, weighted by these probabilities.

    A single target is taken to have probability 1.
    """
    if len(targets) == 1:
        return values[targets[0]]  # one object serves a whole chain of certain moves
    if len(targets) == 2 and probabilities[0] == probabilities[1]:
        return (values[targets[0]] + values[targets[1]]) * probabilities[0]  # half the gcds
    total = ZERO
    if len(targets) > 2 and (scale := long_denominator(map(values.__getitem__, targets))):
        for probability, target in zip(probabilities, targets):
            total += probability * (values[target] * scale)
        return total / scale
    for probability, target in zip(probabilities, targets):
        total += probability * values[target]
    return total


def solve_component(
    component: list[int],
    arcs: Sequence[Sequence[int]] | Mapping[int, Sequence[int]],
    weights: Sequence[Sequence[fmpq]] | Mapping[int, Sequence[fmpq]],
    values: Values,
    gains: Mapping[int, fmpq] | None = None,
) -> None:
    """Solve a strongly connected component of a Markov chain, and write the result into ``values``.

    On entry, ``values`` must be final at the component's exits and 0 within it. ``gains`` gives the reward
    for each step from a vertex, if there is any.
    """
    position_of = {vertex: position for position, vertex in enumerate(component)}
    rows: list[SparseVector] = []
    right_side = []
    for position, vertex in enumerate(component):
        row, exit_probabilities, exits = {position: ONE}, [], []
        for probability, target in zip(weights[vertex], arcs[vertex]):
            if target in position_of:
                row[position_of[target]] = row.get(position_of[target], ZERO) - probability
            else:
                exit_probabilities.append(probability)
                exits.append(target)
        rows.append(row)
        gain = gains[vertex] if gains else ZERO
        known = (
            mean(exit_probabilities, exits, values)
            if len(exits) != 1
            else exit_probabilities[0] * values[exits[0]]
        )
        right_side.append(known + gain if gain else known)
    # If the right-hand side is not 0, the component has an exit, so the system is not singular.
    # Otherwise the component is worth 0.
    if any(right_side):
        solved = [right_side[0] / rows[0][0]] if len(rows) == 1 else Factorization(rows).solve(right_side)
        for vertex, value in zip(component, solved):
            values[vertex] = value
