"""Make one step of strategy improvement, for either player."""

from collections import deque
from collections.abc import Sequence
from typing import Any

from exactssg.core.arena import MAX, MIN, RANDOM, Arena, Choices, Values, best_of
from exactssg.solving.exact.graph import Predecessors

# Most games settle within this many rounds. One that does not is likely to be a long chain,
# along which plain switching advances one vertex a round.
PLAIN_ROUNDS = 8


def improve(
    arena: Arena, predecessors: Predecessors, values: Values, choices: Choices, player: str, rounds: int
) -> bool:
    """Switch every vertex of ``player`` that has a strictly better successor, and return whether any did.

    ``choices`` is changed in place. ``rounds`` counts the rounds so far; after many, the gains are also
    propagated backwards.
    """
    maximizing, switched = player == MAX, []
    for vertex, kind in enumerate(arena.kinds):
        if kind == player:
            best = best_of(choices[vertex], arena.successors[vertex], values, maximizing)
            if best != choices[vertex]:
                choices[vertex] = best
                switched.append(vertex)
    if switched and rounds > PLAIN_ROUNDS:
        propagate(arena, predecessors, list(values), choices, player, switched, 0)
    return bool(switched)


def propagate(
    arena: Arena,
    predecessors: Predecessors,
    values: list[Any],
    choices: Choices,
    player: str,
    switched: Sequence[int],
    margin: float,
) -> None:
    """Carry the gains at the ``switched`` vertices backwards through the game, and switch where they arrive.

    This is value iteration from a strategy's values, with each vertex updated at most once. It changes
    ``values`` and ``choices`` in place. Values only move in the player's favour, and a move changes only for
    a gain above ``margin``, so the new strategy secures at least the new values. It runs on floats as well as
    on rationals.
    """
    kinds, successors, weights = arena
    sign = 1 if player == MAX else -1
    queue, updated = deque(switched), set()
    while queue:
        vertex = queue.popleft()
        if vertex in updated:
            continue
        kind, best = kinds[vertex], choices[vertex]
        if kind == RANDOM:
            value = sum(
                weight * values[target] for weight, target in zip(weights[vertex], successors[vertex])
            )
        else:
            if kind in (player, MIN):  # MIN answers MAX's gains; MAX's strategy is given to MIN
                best = (max if kind == MAX else min)(successors[vertex], key=values.__getitem__)
            value = values[best]
        if sign * (value - values[vertex]) > margin:
            values[vertex] = value
            updated.add(vertex)
            queue.extend(predecessors[vertex])
            if kind == player:
                choices[vertex] = best
