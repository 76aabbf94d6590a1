"""An expression's value in many states. It is worked out once for each distinct row of what it reads."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from exactssg.bounding.proof import Vertices
from exactssg.bounding.qualitative import Mask
from exactssg.core.errors import InputError
from exactssg.models.answers.judging import Verifier
from exactssg.models.answers.solved import Solved
from exactssg.models.building.space import Column, Space, column_of
from proofs_check.digits import is_infinite
from proofs_check.language.expressions import Expression
from proofs_check.language.query import Query
from proofs_check.verdicts.results import exactly, in_the_language

_MOST_CODES = 1 << 22  # beyond this, the rows that occur are found by sorting


def holds(condition: Expression, query: Query, space: Space, games: Sequence[Solved]) -> Mask:
    places, truths = tabulated(condition.function, condition.slots(), query, space, slice(None), games)
    return np.array(truths, bool)[places]


def tabulated(
    function: Callable[[Any], Any],
    slots: Sequence[int],
    query: Query,
    space: Space,
    states: Vertices | slice,
    games: Sequence[Solved] = (),
) -> Column:
    """``function`` takes a row, as a mapping from these slots."""
    numbers = np.arange(len(space))[states]
    columns = [
        (places[states], values) for places, values in (_column(x, query, space, games) for x in slots)
    ]
    codes, count = np.zeros(len(numbers), np.int64), 1
    for places, values in columns:
        codes *= len(values)
        codes += places
        if (count := count * len(values)) > _MOST_CODES:
            distinct, codes = np.unique(codes, return_inverse=True)
            count = len(distinct)
    examples, places_by_code = np.full(count, -1), np.zeros(count, np.int32)
    examples[codes[::-1]] = np.arange(len(codes))[::-1]
    firsts = np.sort(examples[examples >= 0])
    cells, results = [[values[x] for x in places[firsts].tolist()] for places, values in columns], []
    for state, *row in zip(numbers[firsts].tolist(), *cells):
        try:
            results.append(function(dict(zip(slots, row))))
        except InputError as error:
            error.cause = f"state {query.system.describe(space.valuations.row(state))}: {error.cause}"
            raise
    places_by_code[codes[firsts]], distinct_results = column_of(results)
    return places_by_code[codes], distinct_results


def _column(slot: int, query: Query, space: Space, games: Sequence[Solved]) -> Column:
    if slot < query.init_slot:
        return space.valuations.column(slot)
    members = np.zeros(len(space), np.int8)
    if slot <= query.deadlock_slot:
        members[np.asarray(space.initial if slot == query.init_slot else space.deadlocks, np.intp)] = 1
        return members, (False, True)
    if found := next((found for found in query.filters if found.slot == slot), None):
        return members, Verifier(query, space, games).checker.filtered(found)[:1]
    game = next(game for game in games if game.operator.slot == slot)
    return _operator_column(game, game.positions.vertices(np.arange(len(space))))


def _operator_column(game: Solved, vertices: Vertices) -> Column:
    """Of a value that is held to a threshold, all that counts is the side."""
    proof, threshold, entry = game.proof, game.operator.threshold, game.proof.entries()
    if threshold is None:
        places, values = column_of([exactly(entry(vertex).lower) for vertex in vertices.tolist()])
        return places, [in_the_language(value) if is_infinite(value) else value for value in values]
    below, above = proof.compared_to(threshold, vertices)
    places = 1 + above.astype(np.int8) - below
    for index in np.flatnonzero(~below & ~above & (proof.places[vertices] >= 0)).tolist():
        value = exactly(entry(vertices[index]).lower)
        places[index] += (value > threshold) - (value < threshold)
    return places, [threshold + Fraction(step) for step in (-1, 0, 1)]
