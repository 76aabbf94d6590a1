"""The longest run that statements 12 and 15 allow, by exhaustive search.

The real solver runs against an oracle that invents improvement sets, and tries all that ``knowledge``
allows. A real game's answers are always allowed, ties or not, so no real run is longer than the longest
found here.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from itertools import count
from random import Random
from typing import NamedTuple

from exactssg.algorithms.call import Run, Settings
from exactssg.algorithms.oracle import Improvements
from exactssg.algorithms.registry import Algorithm
from exactssg.core.arena import Values
from exactssg.core.game import Game
from exactssg.core.monitor import checkpoint
from exactssg.core.strategy import Strategy
from exactssg.paper.worst_case.knowledge import Answer, Facts, Shape, with_fact

_SAMPLES = 200

Step = tuple[Mapping[str, str], dict[str, Answer]]


class Outcome(NamedTuple):
    longest: int
    complete: bool  # no allowed run is longer
    runs: int


class Opaque(Exception):
    """The algorithm's course hangs on more than improvement sets, so no abstract run stands for it."""


class _DeadEnd(Exception):
    pass


class Search:
    """Depth-first search over the oracle's answers. Backtracking replays the solver from its start."""

    def __init__(
        self, algorithm: Algorithm, size: int, degree: int, settings: Settings, symmetric: bool
    ) -> None:
        """``symmetric``: the algorithm treats all vertices alike, so mirror images can be skipped."""
        self._algorithm, self._symmetric, self._shape = algorithm, symmetric, Shape(size, degree)
        self._vertices, moves = self._shape.vertices, self._shape.moves
        game = Game(max=dict.fromkeys(self._vertices, moves), sinks=dict.fromkeys(moves, 0))
        self._run = Run(game, self, settings)
        self._untouched = Random(settings.seed).getstate()
        self._random: Random | None = None
        self._sampler, self._found = Random(0), Counter[int]()
        self.samples: dict[int, list[list[Step]]] = {}
        """By length, a sample of the allowed runs met so far, with the answers that were asked for."""
        self._reset()

    def _reset(self) -> None:
        self._answers: dict[Strategy, dict[str, Answer]] = {}
        self._facts: Facts = ()
        self._history = dict.fromkeys(self._vertices, 0)  # vertices that got the same answers share a number
        self._decisions: list[Iterator[bool]] = []

    def improvements(self, strategy: Strategy, fixed: frozenset[str]) -> Improvements:
        # Only what the algorithm asks is decided. Leaving the rest open allows more runs, never fewer.
        known = self._answers.get(strategy, {})
        settled = len(known) == len(self._vertices)
        if not settled and (asked := [x for x in self._vertices if x not in fixed and x not in known]):
            decision = self._decide(strategy, asked)
            if not next(decision, False):
                raise _DeadEnd
            self._decisions.append(decision)
            known = self._answers[strategy]
        return {x: better for x, better in known.items() if better and x not in fixed}

    def values(self, strategy: Strategy) -> Values:
        raise Opaque("values")

    def _decide(self, strategy: Strategy, asked: list[str]) -> Iterator[bool]:
        """Put each allowed answer in force in turn, and at the end restore what held before."""
        known, facts, history = self._answers.get(strategy, {}), self._facts, self._history
        drafts = self._shape.allowed(facts, strategy, known, asked, self._earlier_twins(asked))
        if self._random:
            self._random.shuffle(drafts)
        for draft in drafts:
            self._answers[strategy], self._facts = draft.answers, with_fact(facts, draft.fact)
            if self._symmetric:
                seen: dict[object, int] = {}
                self._history = {
                    x: seen.setdefault((history[x], draft.answers.get(x)), len(seen)) for x in history
                }
            yield True
        self._facts, self._history = facts, history
        self._answers[strategy] = known
        if not known:
            del self._answers[strategy]

    def _earlier_twins(self, asked: list[str]) -> dict[str, str]:
        last: dict[int, str] = {}
        twins = {}
        for vertex in asked if self._symmetric else ():
            if self._history[vertex] in last:
                twins[vertex] = last[self._history[vertex]]
            last[self._history[vertex]] = vertex
        return twins

    def explore(self, give_up: Callable[[int], bool] = lambda longest: False) -> Outcome:
        """Try every allowed run, unless ``give_up``, asked now and then with the longest so far, says so."""
        self._reset()
        longest = runs = 0
        while True:
            longest, runs = max(longest, self._play()), runs + 1
            if not self._backtrack():
                return Outcome(longest, True, runs)
            if not runs & 255:
                checkpoint(f"{runs:,} abstract runs, the longest of {longest}")
                if give_up(longest):
                    return Outcome(longest, False, runs)

    def wander(self, deadline: float, enough: int, random: Random) -> None:
        """Look for long runs where there are too many to try: keep a prefix of the best, redraw the rest."""
        self._random = random
        current: list[Step] = []
        for attempt in count():
            if time.monotonic() > deadline or enough in self.samples:
                break
            checkpoint(f"looking for long abstract runs: {max(self.samples, default=0)} so far")
            current = current if attempt % 200 else []
            self._follow(current[: random.randrange(len(current) + 1)])
            for _ in range(20):
                if self._play() >= len(current):
                    current = self._steps()
                if not self._backtrack():
                    break
        self._random = None

    def _follow(self, steps: list[Step]) -> None:
        """Put these answers in force. It is an error if they are not allowed."""
        self._reset()
        self._history = {vertex: number for number, vertex in enumerate(self._vertices)}
        for strategy, answers in steps:
            if answers:
                (draft,) = self._shape.allowed(self._facts, strategy, answers)
                self._answers[self._run.strategy(strategy)] = answers
                self._facts = with_fact(self._facts, draft.fact)

    def replay(self, steps: list[Step]) -> None:
        """Add a run from elsewhere to the samples, as far as the real solver bears it out."""
        self._follow(steps)
        self._play()

    def _steps(self) -> list[Step]:
        return [(strategy, self._answers.get(strategy, {})) for strategy in self._run.visited]

    def _play(self) -> int:
        self._run.visited.clear()
        try:
            self._run.execute(self._algorithm.procedure)
        except _DeadEnd:
            return 0
        finally:  # also if the algorithm has caught the exception, or has failed on the made-up game
            if read := sorted(self._run.read) + ["its random numbers"] * self._has_drawn():
                raise Opaque(" and ".join(read))
        length = len(self._run.visited)
        self._found[length] += 1
        if self._found[length] <= _SAMPLES:
            self.samples.setdefault(length, []).append(self._steps())
        elif (slot := self._sampler.randrange(self._found[length])) < _SAMPLES:
            self.samples[length][slot] = self._steps()
        return length

    def _has_drawn(self) -> bool:
        """A rule is handed the source, and need not use it."""
        return "random" in vars(self._run) and self._run.random.getstate() != self._untouched

    def _backtrack(self) -> bool:
        while self._decisions and not next(self._decisions[-1], False):
            self._decisions.pop()
        return bool(self._decisions)
