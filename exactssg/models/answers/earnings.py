"""A reward structure's amounts, for all of a model's choices at once."""

from fractions import Fraction
from functools import partial

import numpy as np

from exactssg.models.answers.conditions import tabulated
from exactssg.models.building.space import Column, Space, column_of
from proofs_check.language.expressions import Expression
from proofs_check.language.interpreter import Interpreter
from proofs_check.language.query import Query
from proofs_check.language.reward_structures import Structure, Written, amount_of


def state_rewards(structure: Structure, query: Query, space: Space) -> Column:
    if isinstance(structure, Written):
        return _amounts(structure.sums.get(None), query, space, np.arange(len(space)))
    return column_of([structure.in_state(space.valuations.row(state)) for state in range(len(space))])


def choice_rewards(structure: Structure, query: Query, space: Space) -> Column:
    """For each choice, its own reward and its state's together."""
    owners = np.repeat(np.arange(len(space)), np.diff(space.first_choice))
    places, amounts = state_rewards(structure, query, space)
    own_places, own = _own_rewards(structure, query, space, owners)
    pairs, places = np.unique(places[owners].astype(np.int64) * len(own) + own_places, return_inverse=True)
    return places, [amounts[pair // len(own)] + own[pair % len(own)] for pair in pairs.tolist()]


def _own_rewards(structure: Structure, query: Query, space: Space, owners: np.ndarray) -> Column:
    if not isinstance(structure, Written):
        rows = map(space.valuations.row, range(len(space)))
        return column_of([amount for row in rows for amount in structure.for_choices(row, ())])
    if structure.varies:
        return _mixed(structure, query, space)
    places, amounts = np.zeros(len(owners), np.int64), [Fraction(0)]
    for number, action in enumerate(space.action_names):
        if (expression := structure.of_action(action)) and len(
            choices := np.flatnonzero(space.actions == number)
        ):
            own, more = _amounts(expression, query, space, owners[choices])
            places[choices] = own + len(amounts)
            amounts += more
    return places, amounts


def _mixed(structure: Written, query: Query, space: Space) -> Column:
    """In a Markov chain it depends on which commands are enabled, so on all that the guards read."""
    assert isinstance(query.system, Interpreter)
    parts = [*(command.guard for command in query.system.model.commands), *structure.sums.values()]
    slots, width = sorted({slot for part in parts for slot in part.slots()}), query.system.width

    def mean(row: dict[int, int]) -> Fraction:
        return structure.for_choices(tuple([row.get(slot, 0) for slot in range(width)]), ())[0]

    return tabulated(mean, slots, query, space, np.arange(len(space)))


def _amounts(expression: Expression | None, query: Query, space: Space, states: np.ndarray) -> Column:
    return tabulated(
        partial(amount_of, expression), expression.slots() if expression else [], query, space, states
    )
