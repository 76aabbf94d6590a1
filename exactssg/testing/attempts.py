"""One run of a solver on one game, and what came of it."""

import tempfile
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from re import search, sub
from typing import NamedTuple

from exactssg.core.errors import InputError
from exactssg.core.monitor import reporting_to
from exactssg.interop.peers.running import Command, Function, RunResult
from exactssg.testing.dialects import LAST_LINE, READINGS, WHOLE, AnyGame, Dialect, Judged
from proofs_check.errors import printable

_LEAST_SECONDS, _FIRST_SECONDS, _PATIENCE = 2.0, 60.0, 10
_ENDS_IN_A_VECTOR = r"(?m)(^[0-9][-+0-9.eE/]*\s+){2}\Z"


class Attempt(NamedTuple):
    outcome: str | None  # wrong, crash, timeout or unreadable; None if the answer is right
    cause: str = ""  # the same for failures that are grouped, with no detail of the game
    reason: str = ""
    error: Fraction | float = 0
    output: str = ""
    seconds: float = 0.0
    judged: Judged | None = None  # of a wrong answer


@dataclass(frozen=True)
class Bench:
    """A solver, and how to speak to it."""

    solver: Command | Function
    dialect: Dialect
    seconds: float  # for one game
    reading: str = WHOLE
    judged: tuple[str, ...] = ()  # the parts of an answer
    covers_all: bool = False
    start_up: float = 0.0

    def attempt(self, game: AnyGame, seconds: float | None = None) -> Attempt:
        with tempfile.TemporaryDirectory(prefix="exactssg-", ignore_cleanup_errors=True) as folder:
            ran, path = _run(self.solver, self.dialect, game, Path(folder), seconds or self.seconds)
            if ran.outcome:
                last = ran.output.strip().rpartition("\n")[2].strip() * (ran.outcome == "crash")
                reason = f"{ran.cause}{': ' * bool(last)}{last[:200]}"
                return Attempt(ran.outcome, _without_details(reason), reason, 0, ran.output, ran.seconds)
            try:
                judged = _judge(self.dialect, game, path, ran, self.reading)
            except InputError as error:
                reason = ": ".join(filter(None, (error.place, error.cause)))
                return Attempt(
                    "unreadable", _without_details(error.cause), reason, 0, ran.output, ran.seconds
                )
        outcome = None if judged.verdict else "wrong"
        return Attempt(
            outcome,
            judged.part,
            judged.verdict.reason,
            judged.error,
            ran.output,
            ran.seconds,
            judged if outcome else None,
        )


def set_up(solver: Command | Function, dialect: Dialect, simplest: AnyGame, seconds: float | None) -> Bench:
    """Learn from the simplest game how the solver answers, and how long it takes to start."""
    with tempfile.TemporaryDirectory(prefix="exactssg-", ignore_cleanup_errors=True) as folder:
        ran, path = _run(solver, dialect, simplest, Path(folder), seconds or _FIRST_SECONDS)
        causes = [ran.cause] if ran.outcome else []
        for reading in () if ran.outcome else READINGS:
            try:
                judged = _judge(dialect, simplest, path, ran, reading)
            except InputError as error:
                causes.append(f"its answer cannot be read ({error.cause})")
                continue
            if reading == LAST_LINE and not judged.verdict and search(_ENDS_IN_A_VECTOR, ran.output):
                causes = ["it prints several numbers after other text; write the values alone to {answer}"]
                continue
            allowed = seconds or max(_LEAST_SECONDS, _PATIENCE * ran.seconds)
            parts = judged.verdict.judged if judged.covers_all else ("the value of the first vertex",)
            parts = tuple(dict.fromkeys(sub(r" (of|in) [0-9,]+ states?| \(.*", "", part) for part in parts))
            return Bench(solver, dialect, allowed, reading, parts, judged.covers_all, ran.seconds)
    refusal = InputError(f"it cannot answer the simplest game: {causes[0]}", source=solver.text)
    for line in ran.output.splitlines()[-20:] or ["(it printed nothing)"]:
        refusal.add_note(f"  {printable(line.expandtabs())}")
    raise refusal


def _run(
    solver: Command | Function, dialect: Dialect, game: AnyGame, folder: Path, seconds: float
) -> tuple[RunResult, Path | None]:
    if isinstance(solver, Function):
        return solver.run(game, seconds), None
    (own := folder / "run").mkdir()  # the judge reads a copy, which the solver cannot have changed
    return solver.run(dialect.write(game, own / "game"), dialect.property, seconds), dialect.write(
        game, folder / "game"
    )


def _judge(dialect: Dialect, game: AnyGame, path: Path | None, ran: RunResult, reading: str) -> Judged:
    with reporting_to(None):
        return dialect.judge(game, path, ran.answer, reading)


def _without_details(text: str) -> str:
    return sub(r"'[^']*'|0x[0-9a-f]+|-?[0-9][-+0-9.e/,]*(?! \()", "…", text)[:120]
