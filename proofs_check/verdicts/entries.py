"""Do these numbers enclose the values of a property's games on this model?

A position of an operator's game is a state and a memory: what the path's monitor remembers or, for ``F0``,
the reward so far. Where the monitor has an outcome, the position is a sink. At any other, the state's owner
picks one of the choices that the interpreter derives.

The evidence lists just the model's states. It has an entry for some positions, and for every position one
step on from those. Each must meet its objective's conditions in ``rules``, where the proofs are. Under a step
bound it may instead have entries for step 0, which must enclose what the judge's own rounds give.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from itertools import islice
from math import inf
from typing import Any, NamedTuple

from proofs_check.certificates.tables import Ints, Memory, Table
from proofs_check.digits import between
from proofs_check.errors import InputError
from proofs_check.frontends.prism.expressions import State
from proofs_check.frontends.prism.interpreter import Step
from proofs_check.frontends.prism.paths import LOST, WON, Automaton, Until
from proofs_check.frontends.prism.reward_structures import Share
from proofs_check.kernel.numbers import Constructor, Rational, is_infinite
from proofs_check.properties.intervals import Interval
from proofs_check.properties.query import Operator, Query
from proofs_check.rules import discounts, long_run, reachability, rewards, signs, steps
from proofs_check.rules.reachability import MAX, MIN, Flat, Flaw
from proofs_check.verdicts.results import Flawed, Listed, Reader, exactly
from proofs_check.verdicts.traps import trapped


class Position(NamedTuple):
    state: State
    memory: Memory
    payoff: Rational | None  # at a sink
    maximizing: bool = False
    choices: Sequence[tuple[Rational, Memory, Sequence[tuple[Rational, State]]]] = ()  # reward, next memory


class Checker(Reader):
    """Where ``forced`` has a choice for a row of the last table, and not -1, that game has no other there."""

    def __init__(
        self,
        query: Query,
        states: Listed,
        tables: Sequence[Table],
        number: Constructor = Fraction,
        forced: Ints = None,
    ) -> None:
        super().__init__(query, states, tables, number)
        self.forced, self._latest = forced, (-1, Step(0, [], False))

    def check(self) -> int:
        """Raise ``Flawed`` unless all entries are right. Returns how many distributions were rescaled."""
        rescaled, reached = 0, list(dict.fromkeys(self.system.roots))
        seen, flaws = set(reached), []
        for state in reached:  # the list grows while we walk it
            if (number := self.states.number(state)) is None:
                flaws.append(self.flawed(state, "missing", "the model reaches it, but it is not listed"))
                continue
            step = self._step(number)
            own = ((i, row) for i, rows in enumerate(self.rows) for row in rows.of_state(number))
            flaws += self.flaws((i, row) for i, row in own if not self.rows[i].is_by_rounds(row))
            reached += (found := {y for choice in step.choices for y in choice.outcomes} - seen)
            seen |= found
            rescaled += step.rescaled
        if flaws:
            raise self._trap() or flaws[0]
        if len(self.states) > len(seen):
            stray = next(x for x in map(self.states.row, range(len(self.states))) if x not in seen)
            raise self.flawed(stray, "unreachable", "it is listed, but the model does not reach it")
        self.check_whole_games()
        return rescaled

    def check_whole_games(self) -> None:
        """What no row shows by itself."""
        for index, operator in enumerate(self.query.operators):
            if self.rows[index].table.reading.rounding:
                flaws = list(self._outside_the_rounds(index))
            elif operator.is_signed or (operator.is_mirrored and operator.form == "F"):
                flaws = list(islice(self._in_cycles(index), 1))
            else:
                continue
            if flaws:
                raise max(flaws, key=lambda flaw: flaw.is_false)

    def _in_cycles(self, index: int) -> Iterator[Flawed]:
        operator, rows, game = self.query.operators[index], self.rows[index], self.game(index)
        found: Iterable[tuple[int, Flaw]] = signs.flaws(
            signs.cycles_of(plain_lists(game), self.rewards_of(index), operator.is_signed),
            cache(rows.entry),
            operator.endless == "total",
            operator.is_mirrored,
        )
        if operator.is_mirrored and operator.form == "F" and operator.path.may_be_lost:
            found = [(0, Flaw("not-the-value", "a formula that may fail has no mirror"))]
        for row, flaw in found:
            yield self.flawed(self.states.row(rows.state(row)), *flaw)

    def _outside_the_rounds(self, index: int) -> Iterator[Flawed]:
        rows, path = self.rows[index], self.query.operators[index].path
        assert isinstance(path, Until)
        below = self.rounds(index, steps.LOWER)
        if path.latest is not None and not self.rows_outside(index, below, below, steps.slack(path.last)):
            return
        sides = below, self.rounds(index, steps.UPPER)
        for row in self.rows_outside(index, *sides):
            number, (lower, upper) = rows.state(row), map(exactly, rows.entry(row)[:2])
            least, most = (Fraction(int(side[number]), rows.table.reading.rounding) for side in sides)
            cause = f"it is said to be {between(lower, upper)}, but the steps give {between(least, most)}"
            yield self.flawed(
                self.states.row(number), "wrong-value", cause, max(lower, least) > min(upper, most)
            )

    def rows_outside(
        self, index: int, least: Ints, most: Ints, slack: int = 0, among: Ints = None
    ) -> list[int]:
        """Those of step 0 that do not enclose these bounds, which are by state and in units."""
        rows, found = self.rows[index], []
        scale = rows.table.reading.rounding or 1
        for row in filter(rows.is_by_rounds, range(len(rows)) if among is None else among):
            (lower, upper), state = rows.entry(row)[:2], rows.state(row)
            own = Fraction(int(least[state]), scale), Fraction(int(most[state]) + slack, scale)
            found += [row] * (exactly(lower) > own[0] or exactly(upper) < own[1])
        return found

    def rounds(self, index: int, sign: int) -> Ints:
        """By state, one side's bound at step 0, in units of the table's rounding."""
        game, last, stages = self.counted_game(index)
        side = steps.Rounds(game, self.rows[index].table.reading.rounding or 1, sign)
        return [sign * units for units in side.run((ends[sign == steps.UPPER] for ends in last), stages)]

    def counted_game(self, index: int) -> tuple[list[steps.Vertex], list[Interval], list[steps.Stage]]:
        """An operator's game on the states; the bounds after its last counted step; and its stages."""
        operator, game, last = self.query.operators[index], [], []
        path, discount = operator.path, self._exact(operator.discount or 1)
        assert isinstance(path, Until)
        payoffs: dict[int, list[Rational | None]] = {step: [] for step, _ in path.stages}
        for number in range(len(self.states)):
            state, step = self.states.row(number), self._step(number)
            choices = [
                (earned, [(self._exact(p) * discount, self._number_of(y)) for y, p in outcomes.items()])
                for (_, outcomes), earned in zip(step.choices, self._earned(operator, state, step))
            ]
            game.append(steps.Vertex(step.owner in operator.maximizers, choices))
            for memory, own in payoffs.items():
                own.append(self._advance(operator, state, memory)[1])
            if path.latest is None:
                last.append(self.entry(index, state, path.last)[:2])
            else:
                last.append((self._advance(operator, state, path.last)[1],) * 2)
        return game, last, [steps.Stage(count, payoffs[step]) for step, count in path.stages]

    def flaws(self, rows: Iterable[tuple[int, int]]) -> list[Flawed]:
        """The first flaw in some rows of some tables, if any. One that refutes an entry is raised at once."""
        found: list[Flawed] = []
        for index, row in rows:
            try:
                self._check_row(index, row)
            except Flawed as flaw:
                if flaw.is_false:
                    raise
                found = found or [flaw]
        return found

    def _trap(self) -> Flawed | None:
        for index, rows in enumerate(self.rows):
            with suppress(Flawed):  # the game may lack a position
                if (
                    rows.table.levels is None
                    and (row := trapped(self.game(index), cache(rows.entry))) is not None
                ):
                    cause = "if MAX plays by these bounds, play from here can be kept from the goal for ever"
                    return self.flawed(
                        self.states.row(rows.state(row)), "not-the-value", cause, is_false=True
                    )
        return None

    def _check_row(self, index: int, row: int) -> None:
        operator, entry = self.query.operators[index], self.rows[index].entry(row)
        position = self.position(index, row)
        is_tail = operator.form == "F0" and entry.slope is not None
        choices = self._ahead(index, position, is_tail)
        if position.payoff is not None:
            found = _flaw_at_end(operator, entry, position.payoff)
        elif operator.reward is None:
            may_recur = position.choices[0][1] == position.memory or isinstance(operator.path, Automaton)
            outcomes: list[Any] = [choice.outcomes for choice in choices]
            found = reachability.flaw(entry, position.maximizing, outcomes, may_recur)
        else:
            found = self.reward_rule(operator)(entry, position.maximizing, choices)
            found = found or (rewards.flaw_in_tail(entry, position.maximizing, choices) if is_tail else None)
        if found:
            # The true values satisfy their equations, so bounds that cannot are not all true.
            worths = self.worths(index, row)
            least, most = ((max if position.maximizing else min)(side) for side in zip(*worths))
            lower, upper = map(exactly, entry[:2])
            raise self.flawed(position.state, *found, is_false=max(lower, least) > min(upper, most))

    def reward_rule(self, operator: Operator) -> rewards.Rule:
        if operator.form == "S":
            return long_run.flaw
        if operator.discount:
            return partial(discounts.flaw, discount=self._exact(operator.discount))
        pays = operator.form != "F0"
        return partial(rewards.flaw, endless=operator.endless, pays=pays, is_signed=operator.is_signed)

    def _advance(self, operator: Operator, state: State, memory: Memory) -> tuple[int, Rational | None]:
        """The monitor's next memory; and the payoff, if play ends here."""
        truths = [self.holds(condition, state) for condition in operator.path.conditions]
        following = operator.path.advance(0 if operator.form == "F0" else int(memory), truths)
        is_over = following in (WON, LOST)
        return following, self._payoff(operator, state, memory, following == WON) if is_over else None

    def position(self, index: int, row: int, is_free: bool = False) -> Position:
        operator, rows = self.query.operators[index], self.rows[index]
        state, memory = self.states.row(number := rows.state(row)), rows.memory(row)
        following, payoff = self._advance(operator, state, memory)
        if payoff is not None:
            return Position(state, memory, payoff)
        step, choices = self._step(number), []
        for (_, outcomes), earned in zip(step.choices, self._earned(operator, state, step), strict=True):
            later = memory + earned if operator.form == "F0" else following
            choices.append(
                (earned and self._exact(earned), later, [(self._exact(p), y) for y, p in outcomes.items()])
            )
        if self.forced is not None and not is_free and rows is self.rows[-1] and self.forced[row] >= 0:
            choices = [choices[self.forced[row]]]
        return Position(state, memory, None, step.owner in operator.maximizers, choices)

    def worths(self, index: int, row: int) -> list[Interval]:
        """The bounds on each choice, forced or not; or on a sink's payoff."""
        position, operator = self.position(index, row, is_free=True), self.query.operators[index]
        pays, discount = operator.form not in ("F0", "S"), self._exact(operator.discount or 1)

        def worth(choice: rewards.Choice, side: int) -> Any:
            if any(is_infinite(after[side]) for _, after in choice.outcomes):
                return inf
            return exactly(
                choice.reward * pays + discount * sum(p * after[side] for p, after in choice.outcomes)
            )

        if position.payoff is not None:
            return [(exactly(position.payoff),) * 2]
        return [(worth(choice, 0), worth(choice, 1)) for choice in self._ahead(index, position)]

    def game(self, index: int) -> Flat:
        """An operator's game without its rewards. A vertex is a row, and a sink has a loop."""
        game, places = Flat([], [0], [0], [], [], []), dict[Rational, int]()
        for row in range(len(self.rows[index])):
            _, _, payoff, maximizing, choices = self.position(index, row)
            ends = places.setdefault(payoff, len(places)) if payoff is not None else None
            game.kinds.append((MAX if maximizing else MIN) if ends is None else ends)
            arcs = [[(p, self.row_of(index, y, later)) for p, y in to] for _, later, to in choices]
            for outcomes in arcs or [[(self._exact(1), row)]]:
                game.probability_indices.extend(places.setdefault(p, len(places)) for p, _ in outcomes)
                game.targets.extend(target for _, target in outcomes)
                game.first_branch.append(len(game.targets))
            game.first_choice.append(len(game.first_branch) - 1)
        return game._replace(numbers=list(places))

    def rewards_of(self, index: int) -> list[Rational]:
        """By the choices of ``game``."""
        positions = (self.position(index, row) for row in range(len(self.rows[index])))
        return [reward for own in positions for reward, *_ in own.choices or [(0, 0, ())]]

    def _step(self, number: int) -> Step:
        if self._latest[0] != number:  # a state may have many rows
            self._latest = number, self.system.step(self.states.row(number))
        return self._latest[1]

    def _ahead(self, index: int, position: Position, is_tail: bool = False) -> list[rewards.Choice]:
        return [
            rewards.Choice(reward, [(p, self.entry(index, y, later, is_tail)) for p, y in outcomes])
            for reward, later, outcomes in position.choices
        ]

    def _payoff(self, operator: Operator, state: State, memory: Memory, won: bool) -> Rational:
        if operator.reward is None:
            return self._exact(int(won))
        if operator.form == "F" and not won:
            return inf
        if operator.form == "I" and not isinstance(operator.reward, Share):
            return self._exact(operator.reward.in_state(state))
        return self._exact(memory * (operator.form == "F0"))

    def _earned(self, operator: Operator, state: State, step: Step) -> list[Memory]:
        if operator.reward is None or operator.form == "I":
            return [0] * len(step.choices)
        if isinstance(operator.reward, Share):
            return [int(self.holds(operator.reward.condition, state))] * len(step.choices)
        try:
            sign = -1 if operator.is_mirrored else 1
            here, actions = operator.reward.in_state(state), [choice.action for choice in step.choices]
            return [sign * (here + own) or 0 for own in operator.reward.for_choices(state, actions)]
        except InputError as error:
            error.cause = f"state {self.system.describe(state)}: {error.cause}"
            raise

    def _exact(self, value: Memory) -> Rational:
        return self.number(value.numerator, value.denominator)


def plain_lists(game: Flat) -> Flat:
    return Flat._make([*(own if isinstance(own, list) else own.tolist() for own in game[:5]), game.numbers])


def _flaw_at_end(operator: Operator, entry: Any, payoff: Rational) -> Flaw | None:
    if operator.reward is None:
        return reachability.flaw_at_sink(entry, payoff)
    if operator.form == "F0" and entry.slope not in (None, 1):
        return Flaw("wrong-value", "at the goal, the slope is 1")
    return rewards.flaw_at_sink(entry, payoff, operator.may_be_negative)
