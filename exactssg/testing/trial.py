"""Put games before a solver until the count or the time is used up, and shrink each new kind of failure."""

import json
import math
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import chain
from pathlib import Path

from exactssg.core.errors import InputError, Undecided
from exactssg.core.game import Game
from exactssg.core.monitor import checkpoint
from exactssg.core.vertices import vertices_of
from exactssg.core.workers import run_tasks
from exactssg.generators import parity
from exactssg.generators.shrinking import shrunk
from exactssg.interop.formats.loader import load_any
from exactssg.interop.peers.running import Command, Function
from exactssg.testing.attempts import Attempt, Bench, set_up
from exactssg.testing.dialects import AnyGame, Dialect
from exactssg.testing.game_stream import Drawer, Drawn
from exactssg.testing.report import Finding, SolverReport, document_of
from exactssg.testing.saved_findings import keep, saved_in, true_answer

DEFAULT_GAMES = 600
_AFTER_A_FINDING = 60  # games, in which another cause may show
_SHRINKING_SECONDS = 60.0  # for all findings, unless the time budget is less
_SLOW_START, _MOST_IN_ONE = 0.15, 30
_EASY_CHANCE = Fraction(1, 500)
_EASY_SIZE = 12
_SAVED = "saved findings"


@dataclass
class Trial:
    solver: Command | Function
    dialect: Dialect
    games: int | None = None
    time_budget: float | None = None
    timeout: float | None = None
    seed: int = 0
    jobs: int = 1
    scheduler: str | None = None
    folder: Path | None = None
    command: str | None = None  # the line that runs this trial, for a finding to quote
    only: Sequence[Path] = ()  # games to replay, and no others
    findings: int = 6

    def run(self) -> SolverReport:
        self._began, self._drawer = time.monotonic(), Drawer(self.dialect, self.seed)
        self._deadline = self._began + (math.inf if self.time_budget is None else self.time_budget)
        self._enough = self.games or (DEFAULT_GAMES if self.time_budget is None else math.inf)
        self._shrinking = min(_SHRINKING_SECONDS, max(5.0, (self.time_budget or math.inf) / 2))
        with closing(self.solver):
            self._bench = bench = set_up(self.solver, self.dialect, self._drawer.simplest(), self.timeout)
            self._report = report = SolverReport(self.solver.text, bench.judged)
            work = partial(_attempted, bench)
            with closing(
                run_tasks(work, self._games(), self.jobs, self.scheduler, self._deadline, threads=True)
            ) as results:
                for drawn, attempt in results:
                    self._note(drawn, attempt)
                    found = len(report.counterexamples)
                    checkpoint(
                        f"{report.games:,} games; {found} finding{'s' * (found != 1)}; now {drawn.family}"
                    )
                    if found >= self.findings or (report.games and time.monotonic() > self._deadline):
                        break
        if not report.games:
            raise Undecided("the solver finished no game in time")
        report.seconds = round(time.monotonic() - self._began, 3)
        return report

    def _games(self) -> Iterator[Drawn]:
        paths = self.only or (saved_in(self.folder, self.dialect) if self.folder else ())
        saved = [Drawn(_SAVED, game) for path in paths if (game := self._loaded(path))]
        yield from saved
        if self.only:
            return
        games = chain([Drawn("simplest", self._drawer.simplest())], self._drawer.games())
        if self._bench.covers_all and self._bench.start_up > _SLOW_START:
            games = self._drawer.united(games, _MOST_IN_ONE)  # type: ignore[assignment]
        handed = 0
        while handed < self._enough:
            drawn = next(games)
            handed += len(drawn.parts) or 1
            yield drawn

    def _loaded(self, path: Path) -> AnyGame | None:
        """A saved game that this solver does not support is passed over.

        One that was asked for is an error.
        """
        game, fitted = load_any(path, False), None
        if (
            isinstance(game, Game) != (self.dialect.format == "pg")
            and getattr(game, "objective", "parity") == "parity"
        ):
            fitted = self._drawer.fitted(
                vertices_of(game) if isinstance(game, Game) else parity.rows_of(game)
            )
        if fitted is None and self.only:
            raise InputError("this game is outside the format, or what the options allow", source=str(path))
        return fitted

    def _note(self, drawn: Drawn, attempt: Attempt) -> None:
        report = self._report
        report.runs += 1
        if attempt.outcome == "timeout" and not self._hangs(drawn):
            self._drawer.note_slow(drawn)
            report.too_slow[drawn.family] += 1
            return
        if attempt.outcome is None:
            report.families.update(part.family for part in drawn.parts or [drawn])
            report.largest = max(report.largest, len(drawn.game))
            report.worst_error = max(report.worst_error, float(attempt.error))
            self._drawer.note_error(drawn, attempt.error)
            return
        kind = attempt.outcome, attempt.cause
        if not (
            finding := next((own for own in report.counterexamples if (own.outcome, own.cause) == kind), None)
        ):
            if not report.counterexamples:
                self._enough = min(self._enough, report.games + _AFTER_A_FINDING)
            drawn, attempt = self._smallest(drawn, attempt)
            answer = true_answer(drawn.game)
            finding = Finding(
                attempt.outcome or "",
                attempt.cause,
                attempt.reason,
                drawn.game,
                answer,
                attempt.output,
                Counter(),
            )
            finding.seconds = round(time.monotonic() - self._began, 3)
            report.counterexamples.append(finding)
            if self.folder:
                keep(finding, self.dialect, self.folder, self.command, attempt.judged)
        finding.families[drawn.family] += 1
        report.families[drawn.family] += 1

    def _hangs(self, drawn: Drawn) -> bool:
        """On a small game that ends soon, and once more with twice the time, in case the machine was busy."""
        if not _is_easy(drawn.game):
            return False
        is_known = any(own.outcome == "timeout" for own in self._report.counterexamples)
        if is_known:
            self._enough = 0  # each further one would only cost its time
        return is_known or self._bench.attempt(drawn.game, 2 * self._bench.seconds).outcome == "timeout"

    def _smallest(self, drawn: Drawn, failure: Attempt) -> tuple[Drawn, Attempt]:
        """First its own part of many games, then a lower dial, then the passes."""
        began, bench, drawer = time.monotonic(), self._bench, self._drawer
        deadline, attempts = began + self._shrinking * 2 / 3, dict[str, Attempt]()
        hangs = failure.outcome == "timeout"
        # A short limit while shrinking; a timeout is confirmed at the end.
        seconds = min(
            bench.seconds, 0.3 + 4 * (bench.start_up if hangs else max(bench.start_up, failure.seconds))
        )
        # An error that has shrunk to the edge of the tolerance would convince nobody.
        least_error = min(failure.error / 2, 100 * self.dialect.support.tolerance)

        def is_over() -> bool:
            return time.monotonic() > deadline

        def fails(game: AnyGame) -> bool:
            if (key := json.dumps(document_of(game))) not in attempts:
                checkpoint(f"shrinking a game on which the solver fails: trying {len(game):,} vertices")
                attempts[key] = (
                    Attempt(None) if hangs and not _is_easy(game) else bench.attempt(game, seconds)
                )
            return attempts[key][:2] == failure[:2] and attempts[key].error >= least_error

        if drawn.family == _SAVED:
            return drawn, failure
        small, parts = drawn, list(drawn.parts)
        while len(parts) > 1 and not is_over():
            halves = parts[: len(parts) // 2], parts[len(parts) // 2 :]
            joined = ((own, drawer.union(own)) for own in halves)
            parts, small = next(
                ((own, whole) for own, whole in joined if whole and fails(whole.game)), ([], small)
            )
        low = 0.0
        while (
            small.seed and small.dial - low > 0.004 + 0.1 * (len(small.game) <= _EASY_SIZE) and not is_over()
        ):
            lower = drawer.of_family(small.family, middle := (low + small.dial) / 2, small.seed)
            small, low = (lower, low) if lower and fails(lower.game) else (small, middle)
        game = shrunk(small.game, drawer.simpler, drawer.size, fails, is_over)
        self._shrinking = max(2.0, self._shrinking - (time.monotonic() - began))
        final = (
            bench.attempt(game)
            if hangs and game is not drawn.game
            else attempts.get(json.dumps(document_of(game)), failure)
        )
        return (small._replace(game=game), final) if final[:2] == failure[:2] else (drawn, failure)


def _attempted(bench: Bench, drawn: Drawn) -> tuple[Drawn, Attempt]:
    return drawn, bench.attempt(drawn.game)


def _is_easy(game: AnyGame) -> bool:
    """It is small, and however the players move, no path without a repeat is unlikely.

    So iteration ends soon.
    """
    coins = (
        [game.probabilities(x) for x in game if game.kind(x) == "random"] if isinstance(game, Game) else []
    )
    return len(game) <= _EASY_SIZE and math.prod(min(own.values()) for own in coins) >= _EASY_CHANCE
