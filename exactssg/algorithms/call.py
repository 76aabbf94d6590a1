"""The interface that every algorithm is written against, and the loop that runs one.

An algorithm is a function of a ``Call``. It recurses by ``result = yield call.subgame(T, σ)``,
so its depth is not limited by Python's stack.
"""

from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product
from random import Random
from typing import Protocol

from flint import fmpq

from exactssg.algorithms.oracle import Improvements, Oracle
from exactssg.core.arena import MAX, Values
from exactssg.core.errors import InputError, Undecided
from exactssg.core.game import Game
from exactssg.core.monitor import checkpoint
from exactssg.core.strategy import Strategy, ValueVector, strategy_of

STARTS = ("inherit", "first", "random")
_MOST_REVISITS = 100

Recursion = Generator["Call", Strategy, Strategy]
Procedure = Callable[["Call"], Mapping[str, str] | Recursion]


class Recorder(Protocol):
    """Receives the events of a run as they happen. The trace writer and the checker are both recorders."""

    def enter(self, fix: Mapping[str, str]) -> None:
        """Begin a call, in which these moves are fixed."""

    def visit(self, targets: tuple[str, ...], vector: Values) -> None:
        """Record an evaluated strategy, as one successor for each MAX vertex, with its values."""

    def sets(self, switch_set: Iterable[str], fixed_set: Iterable[str]) -> None:
        """Record the switch set and the fixed set that the algorithm logs."""

    def estimate(self, values: Mapping[int, fmpq]) -> None:
        """Record the algorithm's estimate of the values of some vertices."""

    def leave(self, targets: tuple[str, ...]) -> None:
        """End a call, which returns this strategy."""


class Recorders(list[Recorder]):
    """A recorder that passes each event on to every recorder in the list."""

    def enter(self, fix: Mapping[str, str]) -> None:
        for recorder in self:
            recorder.enter(fix)

    def visit(self, targets: tuple[str, ...], vector: Values) -> None:
        for recorder in self:
            recorder.visit(targets, vector)

    def sets(self, switch_set: Iterable[str], fixed_set: Iterable[str]) -> None:
        sets = tuple(switch_set), tuple(fixed_set)
        for recorder in self:
            recorder.sets(*sets)

    def estimate(self, values: Mapping[int, fmpq]) -> None:
        for recorder in self:
            recorder.estimate(values)

    def leave(self, targets: tuple[str, ...]) -> None:
        for recorder in self:
            recorder.leave(targets)


@dataclass(frozen=True)
class Settings:
    """The options of a run: how a call picks its first strategy, the batch size, and the random seed."""

    start: str = "inherit"
    batch: int = 3
    seed: int = 0

    def __post_init__(self) -> None:
        if self.start not in STARTS:
            raise InputError(f"unknown start {self.start!r}; choose from {', '.join(STARTS)}")
        if self.batch < 1:
            raise InputError(f"a batch has at least one vertex, not {self.batch}")


class Run:
    """One run of an algorithm on a game. It holds the state that all of the run's calls share."""

    def __init__(
        self, game: Game, oracle: Oracle, settings: Settings, recorder: Recorder | None = None
    ) -> None:
        self.game, self.oracle, self.settings, self.recorder = game, oracle, settings, recorder
        self.options = {vertex: game.successors(vertex) for vertex in game.max_vertices}
        self.first = strategy_of(game, MAX, game.internal.arena.first_choices())
        self.visited: dict[Strategy, None] = {}  # in order
        self.read: set[str] = set()  # what the algorithm has looked at, apart from improvement sets

    @cached_property
    def random(self) -> Random:
        """The run's seeded source of randomness."""
        return Random(self.settings.seed)

    def execute(self, procedure: Procedure) -> Strategy:
        """Run an algorithm on the whole game, and return its strategy. Recursion uses an explicit stack."""
        free = tuple(vertex for vertex, options in self.options.items() if len(options) > 1)
        stack = [self._frame(procedure, Call(self, free, frozenset(), {}, self.first))]
        result: Strategy | None = None
        while stack:
            try:
                child = stack[-1].send(result)  # type: ignore[arg-type]
            except StopIteration as returned:
                stack.pop()
                result = returned.value
            else:
                stack.append(self._frame(procedure, child))
                result = None
        assert result is not None
        return result

    def _frame(self, procedure: Procedure, call: "Call") -> Recursion:
        """Run one call as a generator that yields its recursive calls, and record its start and its end.

        If the algorithm returns a strategy that it did not visit, that strategy is visited on its behalf.
        """
        if self.recorder:
            self.recorder.enter(call._fix)
        outcome = procedure(call)
        result = self.strategy((yield from outcome) if isinstance(outcome, Generator) else outcome)
        if result not in call._visits:
            call.visit(result)
        if self.recorder:
            self.recorder.leave(result.targets)
        return result

    def strategy(self, moves: Mapping[str, str]) -> Strategy:
        """Return the moves as a ``Strategy`` of this game. Raise ``InputError`` if they are not one."""
        if isinstance(moves, Strategy) and moves.slots is self.first.slots:
            return moves
        if not isinstance(moves, Mapping):
            raise InputError(f"a strategy maps MAX's vertices to successors; got {type(moves).__name__}")
        names = self.game.internal.names
        return self.first.switched(
            {names[x]: names[y] for x, y in self.game.internal.moves(moves, MAX).items()}
        )


class Visit:
    """A MAX strategy that has been evaluated, as seen within one subgame. ``Call.visit`` returns one.

    ``strategy`` is the strategy itself. ``switch_set`` holds the free vertices that have a better successor.
    """

    def __init__(self, run: Run, strategy: Strategy, improvements: Improvements) -> None:
        self._run, self.strategy = run, strategy
        self.improvements = improvements
        """Each switchable vertex's better successors, best first; vertices in the game's order."""
        self.switch_set = frozenset(improvements)

    @property
    def values(self) -> Mapping[str, Fraction]:
        """The value of each vertex, by name, when MIN plays a best response."""
        self._run.read.add("values")
        return ValueVector(self._run.game, self._vector)

    @property
    def _vector(self) -> Values:
        """The values by position. Unlike ``values``, this is not noted in ``Run.read``."""
        return self._run.oracle.values(self.strategy)

    def switch(self, vertices: Iterable[str]) -> Strategy:
        """Return the strategy in which these vertices of the switch set move to their best successors."""
        return self.strategy.switched({vertex: self.improvements[vertex][0] for vertex in vertices})

    def total_switch(self) -> Strategy:
        """Return the strategy in which every vertex of the switch set moves to its best successor."""
        return self.switch(self.improvements)


class Call:
    """One call of an algorithm, on the subgame in which only the ``free`` vertices have a choice.

    A function that is registered with ``solver`` receives one. See there for an example.
    """

    def __init__(
        self,
        run: Run,
        free: tuple[str, ...],
        fixed: frozenset[str],
        fix: Mapping[str, str],
        inherited: Strategy,
    ) -> None:
        self._run, self._fixed, self._fix, self._inherited = run, fixed, fix, inherited
        self._visits: Counter[Strategy] = Counter()
        self.free = free

    @property
    def game(self) -> Game:
        """The subgame that this call must solve."""
        self._run.read.add("the game")
        return self._run.game.subgame(self._fixed, self._inherited) if self._fixed else self._run.game

    @property
    def random(self) -> Random:
        """The run's seeded source of randomness."""
        return self._run.random

    @property
    def batch(self) -> int:
        """How many vertices to fix at a time, as set by ``--batch``."""
        return self._run.settings.batch

    def start(self) -> Strategy:
        """Return a first strategy, for the pseudocode's "σ ← a MAX strategy".

        By default it is the caller's. The run's settings may ask instead for the first successor, or a
        random one, at each free vertex.
        """
        run = self._run
        if run.settings.start == "inherit":
            return self._inherited
        if run.settings.start == "random":
            moves = {vertex: run.random.choice(run.options[vertex]) for vertex in self.free}
        else:
            moves = {vertex: run.options[vertex][0] for vertex in self.free}
        return self._inherited.switched(moves)

    def visit(self, strategy: Mapping[str, str]) -> Visit:
        """Evaluate a strategy, log it, and return the result. No strategy is evaluated twice.

        Raise ``Undecided`` if the call visits one strategy so often that it seems to be in an endless loop.
        """
        run, sigma = self._run, self._run.strategy(strategy)
        checkpoint()
        self._visits[sigma] += 1
        if self._visits[sigma] > _MOST_REVISITS + len(self._visits):
            raise Undecided("the algorithm keeps coming back to one strategy")
        visit = Visit(run, sigma, run.oracle.improvements(sigma, self._fixed))
        run.visited[sigma] = None
        if run.recorder:
            run.recorder.visit(sigma.targets, visit._vector)
        return visit

    def subgame(self, vertices: Iterable[str], strategy: Mapping[str, str]) -> "Call":
        """Return the call on G|T[σ], the subgame in which T = ``vertices`` must follow σ = ``strategy``.

        Yield that call to have it solved. The ``yield`` expression then gives its optimal strategy.
        """
        chosen, sigma = frozenset(vertices), self._run.strategy(strategy)
        fix = {vertex: sigma[vertex] for vertex in self.free if vertex in chosen}
        if not fix:
            raise InputError("a recursive call must fix a free vertex")
        free = tuple([vertex for vertex in self.free if vertex not in chosen])
        return Call(self._run, free, self._fixed.union(fix), fix, sigma)

    def strategies(self) -> Iterator[Strategy]:
        """Yield every strategy of the subgame, beginning with ``start()``."""
        start = self.start()
        options = (dict.fromkeys((start[vertex], *self._run.options[vertex])) for vertex in self.free)
        return (start.switched(dict(zip(self.free, targets))) for targets in product(*options))

    def playing(self, moves: Mapping[int, int], elsewhere: Strategy | None = None) -> Strategy:
        """Return the strategy that makes these moves, which are given by position, not by name.

        At other vertices it follows ``elsewhere``, by default the strategy that this call inherited.
        """
        names, rest = self._run.game.internal.names, self._inherited if elsewhere is None else elsewhere
        return rest.switched({names[x]: names[y] for x, y in moves.items()})

    def log_estimate(self, values: Mapping[int, fmpq]) -> None:
        """Log the estimated values of some vertices in the trace, by position and in the order given."""
        self._visits.clear()  # an algorithm that works on estimates may well keep to one strategy
        if self._run.recorder:
            self._run.recorder.estimate(values)

    def log_sets(self, switch_set: Iterable[str], fixed_set: Iterable[str]) -> None:
        """Log the sets S and T of Algorithm 2 in the trace."""
        if self._run.recorder:
            self._run.recorder.sets(switch_set, fixed_set)
