"""Solve the games that a property asks for, as far as its answer needs."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain

import numpy as np
from flint import fmpq

from exactssg.bounding.proof import Proof, Vertices
from exactssg.core.errors import refusals
from exactssg.core.monitor import checkpoint
from exactssg.models.answers.solved import Solved
from exactssg.models.questions.positions import Objective, Positions, positions_of
from proofs_check.columns.conditions import ColumnReader
from proofs_check.columns.graph import Graph
from proofs_check.digits import is_infinite
from proofs_check.language.filters import NO_STATE
from proofs_check.language.query import Operator, Query
from proofs_check.reading.entry_tables import Memory
from proofs_check.verdicts.results import Flawed, Reader


def bound_games(
    query: Query, graph: Graph, start: Vertices, everywhere: bool = False, horizon: Memory = 0
) -> list[Solved]:
    """An inner operator is decided wherever it is read. An outer one gets bounds where the answer in
    ``start`` may need them, or ``everywhere`` that it has a position. ``horizon`` is the least for ``F0``.
    """
    games: list[Solved] = []
    for operator in query.operators:
        # The judge has yet to check the inner games. Their truth is only a hint here.
        reader = ColumnReader(query, graph, [game.table for game in games], fmpq, checkpoint)
        with refusals():
            objective = Objective(operator.maximizers, operator.path, reader.letters(operator))
            positions = positions_of(graph, objective, _roots(reader, operator, start))
        vertices = np.arange(len(positions.game.kinds)) if everywhere else positions.vertices(positions.roots)
        games.append(_bounded(operator, positions, vertices, horizon))
        if query.is_nested(operator):
            games[-1].decide(positions.roots)
    return games


def _roots(reader: ColumnReader, operator: Operator, start: Vertices) -> Vertices:
    """The states in which an operator's value is read."""
    query, filters = reader.query, reader.query.filters_of(operator)
    if query.is_in_a_condition(operator) or any(found.states.reads >> operator.slot for found in filters):
        return np.arange(len(reader.graph))
    is_read = np.zeros(len(reader.graph), bool)
    is_read[start] = query.answer.reads >> operator.slot & 1
    for found in filters:
        if not (among := reader.truths(found.states)).any():
            raise found.states.place.error(NO_STATE)
        is_read |= among
    return np.flatnonzero(is_read)


def _bounded(operator: Operator, positions: Positions, vertices: Vertices, horizon: Memory) -> Solved:
    if not operator.reward:
        return Solved(operator, positions, Proof(positions.game, vertices))
    from exactssg.bounding.reward_proof import RewardProof
    from exactssg.models.answers.paid_at_goal import paid_at_goal
    from exactssg.models.questions.pricing import priced

    game = priced(operator, positions)
    if operator.form == "F0":
        return paid_at_goal(operator, positions, game, horizon)
    return Solved(operator, positions, RewardProof(game, vertices, operator.path.last))


def narrow(
    query: Query, games: Sequence[Solved], states: Vertices, precision: Fraction | None = None
) -> None:
    """Make the answer in these states exact. One operator's own value is only enclosed to the precision."""
    outer = [game for game in games if not query.is_nested(game.operator)]
    if precision is not None and query.bare:
        states = states[outer[-1].proof.wider_than(precision, outer[-1].positions.vertices(states))]
    for game in outer:
        game.decide(game.positions.roots if query.filters else states)


def is_narrow(reader: Reader, precision: Fraction) -> bool:
    """Do the bounds decide all that is to be shown, or enclose it to this precision?"""
    with suppress(Flawed):
        shown = chain(map(reader.bounds_in, reader.answering), (bounds for _, bounds in reader.listing()))
        return all(
            a == b or not (isinstance(a, bool) or is_infinite(b) or is_infinite(a) or b - a > precision)
            for a, b in shown
        )
    return False
