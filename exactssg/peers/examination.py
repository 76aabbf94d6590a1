"""Bound each part of an answer, narrow the bounds until they decide it, and put it before the judge."""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from exactssg.bounding.parts import reachable
from exactssg.bounding.proof import Proof, Vertices
from exactssg.bounding.splicing import settle
from exactssg.core.errors import InputError
from exactssg.models.answers.judging import WHOLE_UP_TO, Verifier
from exactssg.models.answers.narrowing import bound_games, narrow
from exactssg.peers.reported import ReportedAnswer, Value, read_value
from exactssg.peers.strategies import Forced, forced_moves, gaps_in
from proofs_check.columns.rewards import INFINITE
from proofs_check.language.query import Query
from proofs_check.rules.reachability import MAX, MIN, Flat
from proofs_check.verdicts import answers
from proofs_check.verdicts.answers import Finding
from proofs_check.verdicts.screening import Screened, screen


class Examination:
    """On a small model, and without a tolerance, every figure is exact. Otherwise bounds may serve."""

    def __init__(
        self, query: Query, said: ReportedAnswer, tolerance: Fraction | None, check_all: bool, partial: bool
    ) -> None:
        self._query, self._said, self._space = query, said, said.states.space
        self._check_all, self._partial = check_all, partial
        is_large = query.bare and len(self._space) > WHOLE_UP_TO and query.operators[-1].form != "F0"
        self._tolerance = tolerance if is_large else None
        _refuse_misfit(query, said)
        starts = np.zeros(len(self._space), bool)
        for states in (self._space.initial, said.values, (state for state, step in said.moves if not step)):
            starts[np.fromiter(states, np.intp)] = True
        horizon = max((memory or 0 for _, memory in said.moves), default=0)
        self._games = bound_games(query, self._space, np.flatnonzero(starts), bool(said.moves), horizon)
        self._verifier = Verifier(query, self._space, self._games)

    def findings(self) -> tuple[list[Finding], int]:
        """Also how many states the judge derived."""
        found = list(self._values())
        for (state, _), move in self._said.moves.items():
            if not move.choices:
                found.append(
                    answers.illegal_move(self._query.system, self._verifier.row(state), move.written)
                )
                break
        else:
            found += self._strategies() if self._said.moves else []
        return found, self._verifier.run(self._check_all, 0)

    def _values(self) -> list[Finding]:
        said, checker, row, found = self._said, self._verifier.checker, self._verifier.row, []
        if said.initial is not None:
            values, screened = self._suspects(dict.fromkeys(self._space.initial, said.initial))
            reported = [(row(state), value) for state, value in values.items()]
            found.append(answers.initial_finding(checker, reported, self._tolerance, screened))
        if said.bounds:
            found.append(self._bounds())
        if said.values:
            if not self._partial and self._games and (missing := self._unvalued()) is not None:
                cause = f"no value for state {said.states.describe(missing)}"
                raise InputError(f"{cause}; --partial judges just those given")
            values, screened = self._suspects(said.values)
            reported = [(row(state), value) for state, value in values.items()]
            found.append(answers.value_finding(checker, reported, self._tolerance, screened))
        return found

    def _suspects(self, values: Mapping[int, Value | str]) -> tuple[dict[int, Value], Screened | None]:
        """The claims that decide the finding, and what is known of the others."""
        states = exact = list(values)
        screened = None
        if self._tolerance is not None and (scale := self._games[-1].proof.scale) >= 1:
            game, sides = self._games[-1], np.zeros((2, len(self._space)), np.int64)
            vertices = game.positions.vertices(states)
            sides[:, states] = game.proof.lower[vertices], game.proof.upper[vertices]
            lower, upper = int(scale) - sides[::-1] if game.operator.negated else sides
            screened = screen(values.items(), lower.data, upper.data, int(scale), self._tolerance)
            exact = [] if screened.outside else screened.doubtful
            states = screened.suspects + exact
        narrow(self._query, self._games, np.array(exact, np.intp))
        return {state: read_value(values[state]) for state in states}, screened

    def _bounds(self) -> Finding:
        checker, reported = self._verifier.checker, self._said.bounds
        if not self._query.bare or answers.bounds_finding(checker, reported).gap:
            narrow(self._query, self._games, np.array(self._space.initial))
        return answers.bounds_finding(checker, reported)

    def _unvalued(self) -> int | None:
        """A state without a value that play reaches before the property is settled. Storm builds no more."""
        space, (_, over) = self._space, self._games[-1].positions.objective.outcomes(slice(None), 0)
        model = Flat(space.owners, space.first_choice, space.first_branch, space.targets, space.shares, ())
        missing = reachable(model, np.array(space.initial), over)
        missing[np.fromiter(self._said.values, np.intp)] = False
        return int(missing.argmax()) if missing.any() else None

    def _strategies(self) -> list[Finding]:
        said, game = self._said, self._games[-1]
        forced = forced_moves(said, game)
        # A strategy that makes no choice at all must not pass, so it is taken for the coalition's.
        coalition = MAX if game.operator.for_maximizers else MIN
        if not self._partial and (gaps := gaps_in(game, forced or {coalition: {}})):
            state, memory = gaps[0]
            where = said.states.describe(state) + game.operator.memory_text(memory) * bool(
                game.positions.unrolled
            )
            cause = f"no move for state {where}, which the strategy reaches"
            raise InputError(f"{cause}; --partial lets it be the best")
        timed = [] if game.operator.form == "F0" else [pair for pair in said.moves if pair[1] is not None]
        if late := sum(step not in game.positions.by_memory(state) for state, step in timed):
            said.not_judged[f"{late:,} moves at steps when play cannot be in their states"] = None
        for side, moves in forced.items():
            if gaps := gaps_in(game, {side: moves}):
                note = f"play at {len(gaps):,} states that have no move, which is taken to be the best"
                said.not_judged[note] = None
        nothing = Finding("strategy", "its moves are legal, and are all where no choice matters")
        return [self._strategy(moves, side == MAX) for side, moves in forced.items()] or [nothing]

    def _strategy(self, moves: Forced, maximizing: bool) -> Finding:
        game, vertices = self._games[-1], np.array(list(moves))
        held = game.under(moves)
        more, less = (game.proof, held.proof) if maximizing else (held.proof, game.proof)
        if game.operator.form == "F0":  # the two games have other positions, but for where play starts
            vertices = game.positions.vertices(game.positions.roots)
            moves = {x: moves.get(x, int(game.proof.moves[x])) for x in vertices.tolist()}
        else:
            doubtful = self._doubtful_losses(more, less, vertices)
            settle(more, doubtful)
            settle(less, doubtful)
        verifiers = self._verifier, Verifier(self._query, self._space, [*self._games[:-1], held])
        verifiers[1].run(self._check_all, 0)
        positions = [(*game.positions.position(vertex), choice) for vertex, choice in moves.items()]
        for verifier in verifiers:
            verifier.learn(state for state, _, _ in positions)
        made = [(self._verifier.row(state), layer, choice) for state, layer, choice in positions]
        return answers.strategy_finding(
            verifiers[0].checker, verifiers[1].checker, made, maximizing, self._tolerance
        )

    def _doubtful_losses(self, more: Proof, less: Proof, vertices: Vertices) -> Vertices:
        """Where the bounds leave open whether the loss is within the tolerance; none if it surely is not."""
        if self._tolerance is None or more.scale != less.scale:
            return vertices
        allowed = min(int(self._tolerance * more.scale), 2**60)
        is_open = (more.upper == INFINITE) | (more.upper - less.lower > allowed)
        return (
            vertices[:0]
            if (more.lower - less.upper > allowed)[vertices].any()
            else vertices[is_open[vertices]]
        )


def _refuse_misfit(query: Query, said: ReportedAnswer) -> None:
    if said.initial is None and not (said.values or said.moves or said.bounds):
        raise InputError("it holds no value and no move")
    if query.answer.type != "bool" and bool in map(type, (said.initial, *said.values.values())):
        raise InputError("it says true or false, but the property asks for a number")
    if any(memory % 1 for _, memory in said.moves if memory) and all(x.form != "F0" for x in query.operators):
        raise InputError("a step is a whole number")
    if said.bounds and query.answer.type == "bool":
        raise InputError("it gives bounds, but the property is true or false")
    outermost = [operator for operator in query.operators if not query.is_nested(operator)]
    if said.moves and (outermost != query.operators[-1:] or not outermost or query.filters_of(outermost[0])):
        raise InputError("a strategy is for a property with one outermost operator, and no filter")
