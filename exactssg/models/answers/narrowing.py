"""Solve the games that a property asks for, as far as its answer needs."""

from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from exactssg.bounding.proof import Proof, Vertices
from exactssg.models.answers.conditions import holds
from exactssg.models.answers.solved import Solved
from exactssg.models.building.space import Space
from exactssg.models.questions.positions import Objective, Positions, positions_of
from proofs_check.language.query import Operator, Query
from proofs_check.verdicts.results import Memory


def bound_games(
    query: Query, space: Space, start: Vertices, everywhere: bool = False, horizon: Memory = 0
) -> list[Solved]:
    """An inner operator is decided wherever it is read. An outer one gets bounds where the answer in
    ``start`` may need them, or ``everywhere`` that it has a position. ``horizon`` is the least for ``F0``.
    """
    games: list[Solved] = []
    for operator in query.operators:
        letters = np.zeros(len(space), np.int32)
        for bit, condition in enumerate(operator.path.conditions):
            letters += holds(condition, query, space, games) * np.int32(1 << bit)
        objective = Objective(operator.maximizers, operator.path, letters)
        positions = positions_of(space, objective, _roots(query, operator, space, games, start))
        vertices = np.arange(len(positions.game.kinds)) if everywhere else positions.vertices(positions.roots)
        games.append(_bounded(query, operator, positions, vertices, horizon))
        if query.is_nested(operator):
            games[-1].decide(positions.roots)
    return games


def _roots(
    query: Query, operator: Operator, space: Space, games: Sequence[Solved], start: Vertices
) -> Vertices:
    """The states in which an operator's value is read."""
    filters = query.filters_of(operator)
    if query.is_in_a_condition(operator) or any(found.states.reads >> operator.slot for found in filters):
        return np.arange(len(space))
    is_read = np.zeros(len(space), bool)
    is_read[start] = query.answer.reads >> operator.slot & 1
    for found in filters:
        is_read |= holds(found.states, query, space, games)
    return np.flatnonzero(is_read)


def _bounded(
    query: Query, operator: Operator, positions: Positions, vertices: Vertices, horizon: Memory
) -> Solved:
    if not operator.reward:
        return Solved(operator, positions, Proof(positions.game, vertices))
    from exactssg.bounding.reward_proof import RewardProof
    from exactssg.models.answers.paid_at_goal import paid_at_goal
    from exactssg.models.answers.pricing import priced

    game = priced(query, operator, positions)
    if operator.form == "F0":
        return paid_at_goal(operator, positions, game, horizon)
    return Solved(operator, positions, RewardProof(game, vertices, operator.path.last))


def narrow(
    query: Query,
    games: Sequence[Solved],
    states: Vertices,
    precision: Fraction | None = None,
    is_narrow: Callable[[Fraction], bool] = lambda _: False,
) -> None:
    """Make the answer in these states exact, or enclose it to a precision. ``is_narrow`` tells if it is."""
    outer = [game for game in games if not query.is_nested(game.operator)]
    if precision is not None and query.bare:
        states = states[outer[-1].proof.wider_than(precision, outer[-1].positions.vertices(states))]
    elif (
        not query.bare
        and (precision is not None or not query.filters)
        and is_narrow(precision or Fraction(0))
    ):
        return
    for game in outer:
        game.decide(game.positions.roots if query.filters else states)
