"""Bound each part of an answer, narrow the bounds until they decide it, and put it before the judge."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from exactssg.answers.narrowing import bound_games, narrow
from exactssg.answers.workings import Workings
from exactssg.building.names import Value, read_value
from exactssg.core.errors import InputError
from exactssg.interop.peers.reported import ReportedAnswer
from exactssg.interop.peers.strategies import Forced, Strategy, require_our_memory
from exactssg.solving.bounds.parts import reachable
from exactssg.solving.bounds.proof import Proof, Vertices
from exactssg.solving.products.positions import Objective
from proofs_check.columns.entries import ColumnChecker
from proofs_check.frontends.prism.expressions import State
from proofs_check.kernel.numbers import INFINITE
from proofs_check.properties.query import Query
from proofs_check.rules.reachability import MAX, MIN, Flat
from proofs_check.verdicts import answers
from proofs_check.verdicts.answers import Finding
from proofs_check.verdicts.premises import Premises
from proofs_check.verdicts.screening import Screened, screen

EXACT_UP_TO = 200  # states, and steps


class Examination:
    """On a tiny model, and without a tolerance, every figure is exact. Otherwise bounds may serve."""

    def __init__(
        self,
        query: Query,
        premises: Premises,
        said: ReportedAnswer,
        tolerance: Fraction | None,
        partial: bool,
    ) -> None:
        self._query, self._said, self._graph, self._partial = query, said, said.states.graph, partial
        last = query.operators[-1] if query.bare else None
        is_large = last and last.form != "F0" and max(len(self._graph), last.path.last) > EXACT_UP_TO
        self._tolerance = tolerance if is_large else None
        _refuse_misfit(query, said)
        starts = np.zeros(len(self._graph), bool)
        for states in (self._graph.initial, said.values, (state for state, step in said.moves if not step)):
            starts[np.fromiter(states, np.intp)] = True
        horizon = max((memory or 0 for _, memory in said.moves), default=0)
        precision = tolerance and tolerance / 1000
        self._games = bound_games(
            query, self._graph, np.flatnonzero(starts), precision, bool(said.moves), horizon
        )
        if said.moves:
            self._games[-1] = self._games[-1].unrolled()
        self.workings = Workings(query, self._graph, self._games, premises)
        self.held: list[ColumnChecker] = []  # the games under each strategy that was judged

    def findings(self) -> list[Finding]:
        return [*self._results(), *self._values(), *(self._strategies() if self._said.moves else ())]

    def _narrow(self, states: list[int]) -> None:
        narrow(self._query, self._games, np.array(states, np.intp))

    def _results(self) -> Iterator[Finding]:
        said, initial, judged = self._said, list(self._graph.initial), self.workings.judged
        if said.range or (not self._query.bare and (said.bounds or said.initial is not None)):
            self._narrow(initial)
        if said.initial is not None:
            pairs, screened = [(state, said.initial) for state in judged().answering], None
            if self._query.bare:
                pairs, screened = self._suspects(dict.fromkeys(initial, said.initial))
            yield answers.initial_finding(judged(), pairs, self._tolerance, screened)
        if said.range:
            yield answers.range_finding(judged(), said.range)
        if said.bounds:
            if answers.bounds_finding(judged(), said.bounds).gap:
                self._narrow(initial)
            yield answers.bounds_finding(judged(), said.bounds)

    def _values(self) -> Iterator[Finding]:
        if self._said.values:
            if not self._partial and self._games and (missing := self._unvalued()) is not None:
                cause = f"no value for state {self._graph.describe(missing)}"
                raise InputError(f"{cause}; --partial judges just those given")
            pairs, screened = self._suspects(self._said.values)
            yield answers.value_finding(self.workings.judged(), pairs, self._tolerance, screened)

    def _suspects(
        self, values: Mapping[int, Value | str]
    ) -> tuple[list[tuple[State, Value]], Screened | None]:
        """The values that decide the finding, and what is known of the others."""
        states = exact = list(values)
        screened = None
        if self._tolerance is not None and (found := self._integer_bounds(np.array(states))):
            screened = screen(values.items(), *found, self._tolerance)
            exact = [] if screened.outside else screened.doubtful
            states = screened.suspects + exact
        self._narrow(exact)
        return [(self._graph.states.row(state), read_value(values[state])) for state in states], screened

    def _integer_bounds(self, states: Vertices) -> tuple[Sequence[int], Sequence[int], int] | None:
        """On the property, by state, with their scale. An infinite one is ``INFINITE`` or its negation."""
        checker, last, operator = self.workings.judged(), len(self._games) - 1, self._query.operators[-1]
        rows, is_there = checker.starts(last, states)
        if not 1 < (scale := checker.tables[last].scale) <= 2**61 or not is_there.all():
            return None
        sides = np.zeros((2, len(self._graph)), np.int64)
        sides[:, states] = [side[rows] for side in checker.units(last)]
        lower, upper = (
            int(scale) * operator.negated - sides[::-1] if operator.negated or operator.is_mirrored else sides
        )
        return lower.data, upper.data, int(scale)

    def _unvalued(self) -> int | None:
        """A state without a value that play reaches before the property is settled. Storm builds no more."""
        graph, operator = self._graph, self._query.operators[-1]
        objective = Objective(operator.maximizers, operator.path, self.workings.judged().letters(operator))
        _, over = objective.outcomes(slice(None), 0)
        model = Flat(
            graph.owners, graph.first_choice, graph.first_branch, graph.targets, graph.probability_indices, ()
        )
        missing = reachable(model, np.array(graph.initial), over)
        missing[np.fromiter(self._said.values, np.intp)] = False
        missing[self._said.states.vector_length :] &= self._said.states.is_numbered
        return int(missing.argmax()) if missing.any() else None

    def _strategies(self) -> Iterator[Finding]:
        said, game = self._said, self._games[-1].unrolled()
        strategy = Strategy(said, self.workings.judged(), game.proof.hopeless()[game.positions.order])
        if idle := len(said.moves.keys() - strategy.made.values()):
            said.not_judged[
                f"{idle:,} move{'s' * (idle > 1)} where the property is settled, or play cannot be"
            ] = None
        if illegal := strategy.illegal():
            yield answers.illegal_move(
                self._query.system, self._graph.states.row(illegal[0]), illegal[1].written
            )
            return
        forced = strategy.forced()
        # A strategy that makes no choice at all must not pass, so it is taken for the coalition's.
        sides = forced or {MAX if game.operator.for_maximizers else MIN: {}}
        if not self._partial and (gaps := strategy.gaps(sides)):
            when = game.operator.memory_text(strategy.rows.memory(gaps[0])) * bool(game.positions.unrolled)
            cause = f"no move for state {self._graph.describe(strategy.rows.state(gaps[0]))}{when}"
            raise InputError(f"{cause}, which the strategy reaches; --partial lets it be the best")
        for side, moves in sides.items():
            if gaps := strategy.gaps({side: moves}):
                said.not_judged[
                    f"play at {len(gaps):,} states that have no move, which is taken to be the best"
                ] = None
            if moves:
                yield self._strategy(strategy, moves, side == MAX, not gaps)
        if not forced:
            yield Finding("strategy", "it has no move where a choice matters")

    def _strategy(self, strategy: Strategy, moves: Forced, maximizing: bool, is_whole: bool) -> Finding:
        game, rows = self._games[-1].unrolled(), strategy.rows
        vertices = game.positions.order[list(moves)]
        held = game.under(dict(zip(vertices.tolist(), moves.values())))
        if game.operator.form == "F0":  # the two games have other positions, but for where play starts
            starts = (rows.find(state, 0) for state in game.positions.roots.tolist())
            moves = {row: moves.get(row, rows.entry(row).move) for row in starts if row is not None}
        else:
            more, less = (game, held) if maximizing else (held, game)
            doubtful = self._doubtful_losses(more.proof, less.proof, vertices)
            more.settle(doubtful)
            less.settle(doubtful)
        under = replace(self.workings, games=[*self._games[:-1], held], _judged=None)
        checker = under.judged(lambda own: strategy.column(own, maximizing))
        self.held.append(checker)
        made = [
            (self._graph.states.row(rows.state(row)), rows.memory(row), move) for row, move in moves.items()
        ]
        return answers.strategy_finding(
            self.workings.judged(), checker, made, maximizing, self._tolerance, is_whole
        )

    def _doubtful_losses(self, more: Proof, less: Proof, vertices: Vertices) -> Vertices:
        """Where the bounds leave open whether the loss is within the tolerance; none if it surely is not."""
        if self._tolerance is None or more.scale != less.scale:
            return vertices
        allowed = min(int(self._tolerance * more.scale), 2**60)
        is_open = (more.upper == INFINITE) | (more.upper - less.lower > allowed)
        is_lost = (more.lower - less.upper > allowed)[vertices].any()
        return vertices[:0] if is_lost else vertices[is_open[vertices]]


def _refuse_misfit(query: Query, said: ReportedAnswer) -> None:
    if said.initial is None and not (said.values or said.moves or said.bounds or said.range):
        raise InputError("it holds no value and no move")
    if said.bounds and said.is_condition:
        raise InputError("it gives bounds, but the property is true or false")
    outermost = [operator for operator in query.operators if not query.is_nested(operator)]
    if said.moves:
        if outermost != query.operators[-1:] or not outermost or query.filters_of(outermost[0]):
            raise InputError("a strategy is for a property with one outermost operator, and no filter")
        if outermost[0].form != "F0" and any(memory % 1 for _, memory in said.moves if memory):
            raise InputError("a step is a whole number")
        require_our_memory(said, outermost[0])
