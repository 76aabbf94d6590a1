"""All that a claim may look at for one game."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from proofs_check.paper.runs.calls import Call, Run
from proofs_check.paper.runs.points import Ledger, Point
from proofs_check.paper.runs.space import Space
from proofs_check.reading.rationals import as_fraction


class Evidence:
    """The game's strategy ``space`` and the solvers' ``runs``. Every value in it is certified."""

    def __init__(
        self,
        ledger: Ledger,
        space: Space,
        algorithms: Sequence[str],
        runs_of: Callable[[str], list[Run]],
        ignore_hypotheses: bool = False,
        game: Any = None,
    ) -> None:
        self._ledger, self._algorithms, self._runs_of = ledger, algorithms, runs_of
        self._runs: dict[str, list[Run]] = {}
        self.space, self.ignore_hypotheses = space, ignore_hypotheses
        self.vertices = tuple(ledger.game.names)
        self.max_vertices = ledger.choosers
        """The paper's V_MAX: MAX vertices with two successors or more."""
        self.min_vertices = tuple(
            x for x in self.vertices if self.kind(x) == "min" and self.successors(x)[1:]
        )
        self.degree = ledger.degree
        self.game = game
        """As the user's program holds it. The judge's own claims do not read it."""

    def kind(self, vertex: str) -> str:
        return self._ledger.game.kinds[self._ledger.index[vertex]]

    def successors(self, vertex: str) -> tuple[str, ...]:
        return self._ledger.successor_names(self._ledger.index[vertex])

    def numbers(self, vertex: str) -> tuple[Fraction, ...]:
        """A random vertex's probabilities, by successor, or a sink's payoff. A player's vertex has none."""
        return tuple(map(as_fraction, self._ledger.game.weights[self._ledger.index[vertex]]))

    def runs(self, algorithm: str | None = None) -> list[Run]:
        """The runs of one algorithm, or of all that the campaign includes. Broken runs are left out."""
        names = self._algorithms if algorithm is None else [algorithm]
        return [run for name in names for run in self.attempts_of(name) if run.fault is None]

    def calls(self, algorithm: str | None = None) -> Iterator[Call]:
        """Every call of those runs, at every level of the recursion."""
        return (call for run in self.runs(algorithm) for call in run.calls)

    def subgames(self) -> Iterator[tuple[frozenset[str], list[Point]]]:
        """Strategies that may be compared, with the fixed set of the subgame that they share.

        The first group is the strategy space. The others are what each call visited.
        """
        yield frozenset(), list(self.space)
        seen = set()
        for call in self.calls():
            if len(call.visited) > 1 and (key := (call.fixed, frozenset(call.visited))) not in seen:
                seen.add(key)
                if call.fixed or not self.space.whole or self.space.coverage is None:
                    yield call.fixed, list(call.visited)

    def attempts(self) -> list[Run]:
        """All runs, broken ones too."""
        return [
            run for name in dict.fromkeys([*self._algorithms, *self._runs]) for run in self.attempts_of(name)
        ]

    def attempts_of(self, algorithm: str) -> list[Run]:
        if algorithm not in self._runs:
            self._runs[algorithm] = self._runs_of(algorithm)
        return self._runs[algorithm]
