"""What an answer rests on. More of it is worked out when it is asked for, and the judge sees it again."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactssg.bounding.parts import reachable
from exactssg.core.errors import Undecided
from exactssg.core.solution import Solution
from exactssg.models.answers.judging import Verifier, refusals
from exactssg.models.answers.solved import Solved, Solver
from exactssg.models.building.space import Space
from proofs_check.language.query import Query
from proofs_check.reading.rationals import exact_text
from proofs_check.verdicts.results import Number, Result


@dataclass
class Workings:
    query: Query
    space: Space
    games: list[Solved]
    definitions: list[str]  # those of the properties that it uses, as written
    check_all: bool
    seed: int
    precision: Fraction | None
    solver: Solver | None
    result: Result | None = None
    listing: dict[str, tuple[Number | bool, Number | bool]] | None = None  # bounds, by state, for a filter

    def describe(self, state: int) -> str:
        return self.query.system.describe(self.space.valuations.row(state))

    def verify(self) -> tuple[Result, int]:
        """The answer as the judge reads it, and how many states it derived."""
        verifier = Verifier(self.query, self.space, self.games)
        checked = verifier.run(self.check_all, self.seed)
        with refusals():
            earlier, self.result = self.result, verifier.checker.result()
            if self.query.report and self.query.report.kind != "range":
                self.listing = {self.query.system.describe(x): ends for x, ends in verifier.checker.listing()}
        if earlier is not None and _contradict(earlier, self.result):
            raise Undecided("the judge refused the answer: two proofs disagree", refused=True)
        return self.result, checked

    def solutions(self) -> list[Solution]:
        """Of each operator's reduced game."""
        assert self.solver
        is_new = any(game.solution is None for game in self.games)
        found = [game.solution or game.solve_reduced(self.solver) for game in self.games]
        if is_new and self.result is not None:
            self.verify()
        return found

    def strategies(self) -> dict[str, dict[str, str]]:
        """For the last operator, wherever play can come. They are optimal, or within the precision of it."""
        chosen: dict[str, dict[str, str]] = {}
        for game in self.games[-1:]:
            flat, positions = game.positions.game, game.positions
            reached = reachable(flat, positions.vertices(positions.roots), flat.kinds >= 0)
            choosers = np.flatnonzero(reached & (flat.kinds < 0) & (np.diff(flat.first_choice) > 1))
            game.secure(np.flatnonzero(reached), self.precision or Fraction(0))
            self.verify()
            latest: dict[int, int] = {}
            for (state, memory), vertex in sorted(
                zip(map(positions.position, choosers.tolist()), choosers.tolist())
            ):
                move = int(game.proof.moves[vertex])
                if game.operator.form == "F0" and latest.get(state) == move:
                    continue  # a move holds until the next that is listed
                latest[state], when = move, game.operator.memory_text(memory) * bool(positions.unrolled)
                moves = chosen.setdefault(self.query.system.players[self.space.owners[state]], {})
                moves[self.describe(state) + when] = self._named(state, move)
        return chosen

    def _named(self, state: int, move: int) -> str:
        """A choice's action and, if another has the same, its outcomes."""
        choices = self.space.choices(state)
        action, outcomes = choices[move]
        if sum(other == action for other, _ in choices) == 1:
            return action or "[]"
        branches = (f"{exact_text(outcomes[target])}:{self.describe(target)}" for target in sorted(outcomes))
        return f"{action or '[]'} -> {' + '.join(branches)}"


def _contradict(first: Result, second: Result) -> bool:
    if isinstance(first, bool) or isinstance(second, bool):
        return first != second
    return first.lower > second.upper or second.lower > first.upper
