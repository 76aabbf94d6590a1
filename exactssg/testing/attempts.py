"""Run a solver under test once on one game, and have the checker examine its answer."""

import re
import tempfile
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from exactssg.core.errors import InputError
from exactssg.core.monitor import reporting_to
from exactssg.interop.peers.running import Command, Function, RunResult
from exactssg.testing.dialects import LAST_LINE, READINGS, WHOLE, AnyGame, CheckedAnswer, SolverInput
from proofs_check.errors import printable

_FIRST_RUN_SECONDS = 60.0
_LEAST_SECONDS = 2.0  # by default a later run gets this long, or so many times the first run's time:
_TIMES_FIRST_RUN = 10
_ENDS_IN_A_VECTOR = r"(?m)(^[0-9][-+0-9.eE/]*\s+){2}\Z"


class Attempt(NamedTuple):
    """The outcome of one run. It is ``wrong`` only if the checker has refuted the answer."""

    outcome: str | None  # wrong, crash, timeout or unreadable; None if the checker accepted the answer
    cause: str = ""  # a reason without the game's details, by which failures are grouped
    reason: str = ""
    error: Fraction | float = 0  # the worst error of a value, or loss of a strategy
    output: str = ""
    seconds: float = 0.0
    refutation: CheckedAnswer | None = None  # if the outcome is wrong

    @property
    def kind(self) -> tuple[str | None, str]:
        """The outcome and the cause. Failures of the same kind make one finding."""
        return self.outcome, self.cause


@dataclass(frozen=True)
class Harness:
    """A solver under test, with how to give it games and how to read its answers."""

    solver: Command | Function
    dialect: SolverInput
    seconds: float  # the time limit for one game
    reading: str = WHOLE
    checked_parts: tuple[str, ...] = ()  # the parts of its answers that are checked, such as "values"
    covers_all: bool = False  # its answers say something about every vertex
    start_up: float = 0.0  # the seconds that it took on the simplest game

    def attempt(self, game: AnyGame, seconds: float | None = None) -> Attempt:
        """Run the solver on a game and check its answer. ``seconds`` replaces the usual time limit."""
        with tempfile.TemporaryDirectory(prefix="exactssg-", ignore_cleanup_errors=True) as folder:
            run, path = _run(self.solver, self.dialect, game, Path(folder), seconds or self.seconds)
            if run.outcome:
                reason = run.cause
                last_line = run.output.strip().rpartition("\n")[2].strip()
                if run.outcome == "crash" and last_line:
                    reason += f": {last_line[:200]}"
                return Attempt(run.outcome, _without_details(reason), reason, 0, run.output, run.seconds)
            try:
                checked = _check(self.dialect, game, path, run, self.reading)
            except InputError as error:
                reason = ": ".join(filter(None, (error.place, error.cause)))
                cause = _without_details(error.cause)
                return Attempt("unreadable", cause, reason, 0, run.output, run.seconds)
        attempt = Attempt(None, checked.part, checked.verdict.reason, checked.error, run.output, run.seconds)
        return attempt if checked.verdict else attempt._replace(outcome="wrong", refutation=checked)


def harness_for(
    solver: Command | Function, dialect: SolverInput, simplest: AnyGame, seconds: float | None
) -> Harness:
    """Run a solver on the simplest game, to learn how it answers and how long it takes to start.

    Return its harness, or raise ``InputError`` with its output if it gives no answer that can be read.
    """
    with tempfile.TemporaryDirectory(prefix="exactssg-", ignore_cleanup_errors=True) as folder:
        run, path = _run(solver, dialect, simplest, Path(folder), seconds or _FIRST_RUN_SECONDS)
        if run.outcome:
            raise _set_up_error(solver, run, run.cause)
        causes = []
        for reading in READINGS:
            try:
                checked = _check(dialect, simplest, path, run, reading)
            except InputError as error:
                causes.append(f"its answer cannot be read ({error.cause})")
                continue
            if reading == LAST_LINE and not checked.verdict and re.search(_ENDS_IN_A_VECTOR, run.output):
                cause = "it prints several numbers after other text; write the values alone to {answer}"
                raise _set_up_error(solver, run, cause)
            limit = seconds or max(_LEAST_SECONDS, _TIMES_FIRST_RUN * run.seconds)
            return Harness(
                solver, dialect, limit, reading, _parts_of(checked), checked.covers_all, run.seconds
            )
    raise _set_up_error(solver, run, causes[0])


def _parts_of(checked: CheckedAnswer) -> tuple[str, ...]:
    """Return the names of the parts of an answer that were checked, without any counts of states."""
    if not checked.covers_all:
        return ("the value of the first vertex",)
    names = (re.sub(r" (of|in) [0-9,]+ states?| \(.*", "", part) for part in checked.verdict.judged)
    return tuple(dict.fromkeys(names))


def _set_up_error(solver: Command | Function, run: RunResult, cause: str) -> InputError:
    """Return the error for a solver that cannot answer the simplest game, with its last lines of output."""
    error = InputError(f"it cannot answer the simplest game: {cause}", source=solver.text)
    for line in run.output.splitlines()[-20:] or ["(it printed nothing)"]:
        error.add_note(f"  {printable(line.expandtabs())}")
    return error


def _run(
    solver: Command | Function, dialect: SolverInput, game: AnyGame, folder: Path, seconds: float
) -> tuple[RunResult, Path | None]:
    """Run the solver on a game. Return the result and, for a command, a file of the game for the checker."""
    if isinstance(solver, Function):
        return solver.run(game, seconds), None
    solver_folder = folder / "run"
    solver_folder.mkdir()
    result = solver.run(dialect.write(game, solver_folder / "game"), dialect.property, seconds)
    return result, dialect.write(game, folder / "game")  # a new copy, which the solver cannot have changed


def _check(
    dialect: SolverInput, game: AnyGame, path: Path | None, run: RunResult, reading: str
) -> CheckedAnswer:
    """Check a run's answer, without reporting progress."""
    with reporting_to(None):
        return dialect.check(game, path, run.answer, reading)


def _without_details(text: str) -> str:
    """Return a message with its numbers, addresses and quoted names replaced by dots."""
    return re.sub(r"'[^']*'|0x[0-9a-f]+|-?[0-9][-+0-9.e/,]*(?! \()", "…", text)[:120]
