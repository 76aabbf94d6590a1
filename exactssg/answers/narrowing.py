"""Solve the games that a property asks for, as far as its answer needs."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import chain

import numpy as np
from flint import fmpq

from exactssg.answers.counted import ByRounds
from exactssg.answers.paid_at_goal import paid_at_goal
from exactssg.answers.solved import Solved
from exactssg.core.errors import refusals
from exactssg.core.monitor import checkpoint
from exactssg.solving.bounds.gain_proof import GainProof
from exactssg.solving.bounds.proof import Proof, Vertices
from exactssg.solving.bounds.reward_proof import RewardProof, discounted
from exactssg.solving.bounds.signs import signs_of
from exactssg.solving.products.positions import Objective, Positions, positions_of
from proofs_check.certificates.tables import Memory
from proofs_check.columns.conditions import ColumnReader
from proofs_check.columns.pricing import priced
from proofs_check.columns.rewards import RewardGame
from proofs_check.errors import Unsupported
from proofs_check.frontends.prism.filters import NO_STATE
from proofs_check.frontends.prism.paths import Until
from proofs_check.kernel.numbers import is_infinite
from proofs_check.properties.query import Operator, Query
from proofs_check.state_space.graph import Graph
from proofs_check.verdicts.results import Flawed, Reader

Game = Solved | ByRounds


def bound_games(
    query: Query,
    graph: Graph,
    start: Vertices,
    precision: Fraction | None = None,
    everywhere: bool = False,
    horizon: Memory = 0,
    is_watched: bool = False,
) -> list[Game]:
    """An inner operator is decided wherever it is read. An outer one gets bounds where the answer in
    ``start`` may need them, or ``everywhere`` that it has a position. ``horizon`` is the least for ``F0``.
    If the last ``is_watched``, it gets bounds in ``start`` whatever the answer needs.
    """
    games: list[Game] = []
    for index, operator in enumerate(query.operators):
        # The judge has yet to check the inner games. Their truth is only a hint here.
        reader = ColumnReader(query, graph, [game.table for game in games], fmpq, checkpoint)
        with refusals():
            roots, path = _roots(reader, operator, start), operator.path
            if is_watched and index == len(query.operators) - 1:
                roots = np.union1d(roots, start)
            by_positions = partial(_by_positions, reader, index, roots, everywhere, precision, horizon)
            if isinstance(path, Until) and operator.counts_steps:
                after = _without_its_bound(reader, operator) if path.latest is None else None
                games.append(ByRounds(reader, operator, roots, precision, after, by_positions))
            else:
                games.append(by_positions())
        if query.is_nested(operator):
            games[-1].decide(roots)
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


def _without_its_bound(reader: ColumnReader, operator: Operator) -> Solved:
    stay, goal = operator.path.conditions
    operator, states = operator._replace(path=Until(stay, goal)), np.arange(len(reader.graph))
    positions = _positions(reader, operator, states)
    solved = Solved(operator, positions, Proof(positions.game, states))
    if solved.proof.stalled:
        solved.settle(states)
    return solved


def _positions(reader: ColumnReader, operator: Operator, roots: Vertices) -> Positions:
    return positions_of(
        reader.graph, Objective(operator.maximizers, operator.path, reader.letters(operator)), roots
    )


def _by_positions(
    reader: ColumnReader,
    index: int,
    roots: Vertices,
    everywhere: bool,
    precision: Fraction | None,
    horizon: Memory,
) -> Solved:
    positions = _positions(reader, operator := reader.query.operators[index], roots)
    vertices = np.arange(len(positions.game.kinds)) if everywhere else positions.vertices(roots)
    if not operator.reward:
        return Solved(operator, positions, Proof(positions.game, vertices))
    game = _priced(reader, operator, positions)
    if operator.form == "S":
        return Solved(operator, positions, GainProof(game, precision))
    if operator.discount:
        return Solved(operator, positions, discounted(game, operator.discount, precision))
    if operator.form == "F0":
        return paid_at_goal(operator, positions, game, horizon)
    signs = signs_of(game, lambda vertex: reader.graph.describe(positions.position(vertex)[0]))
    if signs.is_mirrored and operator.form == "F" and operator.path.may_be_lost:
        raise Unsupported("unsupported: cycles of negative rewards, until a formula that can fail for good")
    if signs.is_mirrored or signs.is_signed:
        positions = _positions(reader, operator := reader.query.read_signs(index, *signs[:2]), roots)
        game = _priced(reader, operator, positions)
    return Solved(
        operator,
        positions,
        RewardProof(game, vertices, operator.path.last * (game.endless == "none")),
        signs.biases,
    )


def _priced(reader: ColumnReader, operator: Operator, positions: Positions) -> RewardGame:
    states, _, choices, _ = positions.unrolled or (slice(None),) * 4
    return priced(operator, reader.earnings(operator), positions.game, states, choices, fmpq)


def narrow(query: Query, games: Sequence[Game], states: Vertices, precision: Fraction | None = None) -> None:
    """Make the answer in these states exact. One operator's own value is only enclosed to the precision."""
    outer = [game for game in games if not query.is_nested(game.operator)]
    if precision is not None and query.bare:
        states = states[outer[-1].wider_than(precision, states)]
    for game in outer:
        game.decide(game.roots if query.filters else states)


def is_narrow(reader: Reader, precision: Fraction) -> bool:
    """Do the bounds decide all that is to be shown, or enclose it to this precision?"""
    with suppress(Flawed):
        shown = chain(map(reader.bounds_in, reader.answering), (bounds for _, bounds in reader.listing()))
        return all(
            a == b or not (isinstance(a, bool) or is_infinite(b) or is_infinite(a) or b - a > precision)
            for a, b in shown
        )
    return False
