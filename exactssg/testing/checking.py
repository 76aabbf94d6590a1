"""The counterpart of ``exactssg test-solver`` in Python."""

import shlex
from collections.abc import Callable, Iterable
from fractions import Fraction
from pathlib import Path
from typing import Any

from exactssg.api.certifying import read_tolerance
from exactssg.core.errors import InputError
from exactssg.core.game import Number
from exactssg.generators.support import Support
from exactssg.interop.peers.running import Command, Function
from exactssg.testing.dialects import Dialect
from exactssg.testing.report import SolverReport
from exactssg.testing.trial import Trial
from proofs_check.errors import located
from proofs_check.reading.rationals import as_fraction, exact_text, parse_rational
from proofs_check.reading.text import Source


def check_solver(
    solver: str | Callable[[Any], Any],
    *,
    format: str = "json",
    tolerance: Number | None = None,
    games: int | None = None,
    seed: int = 0,
    time_budget: float | None = None,
    timeout: float | None = None,
    stopping: bool = False,
    binary: bool = False,
    acyclic: bool = False,
    one_player: str | None = None,
    fair_coins: bool = False,
    smallest_probability: Number = 0,
    size: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    folder: Source | None = None,
    replay: Iterable[Source] = (),
    findings: int = 6,
) -> SolverReport:
    """Test a command, or a function of a ``Game``, on games that hurt. The report is true if nothing was
    found.

    A function returns what ``certify`` takes, a mapping or a list of values, or the value of the first
    vertex. With the format ``pg`` it gets a parity game. Findings are saved in a ``folder``, and replayed
    from it first.
    """
    for name, amount in {
        "games": games,
        "time_budget": time_budget,
        "timeout": timeout,
        "jobs": jobs,
        "findings": findings,
    }.items():
        if amount is not None and not amount > 0:
            raise InputError("it must be positive", source=name)
    with located(place="the smallest probability"):
        smallest = parse_rational(smallest_probability)
    allowed = Fraction(0) if tolerance is None else as_fraction(read_tolerance(tolerance))
    support = Support(
        stopping, 2 if binary else None, acyclic, one_player, fair_coins, smallest, size, allowed
    )
    dialect, line = Dialect.of(format, support), None
    if isinstance(solver, str):
        options = {
            "format": format != "json" and format, "tolerance": tolerance, "timeout": timeout,
            "stopping": stopping, "binary": binary, "acyclic": acyclic, "one-player": one_player,
            "fair-coins": fair_coins,
        }  # fmt: skip
        words = (
            word
            for name, own in options.items()
            if own
            for word in [f"--{name}", exact_text(own)][: 1 + (own is not True)]
        )
        line = shlex.join(["exactssg", "test-solver", solver, *words])
    runner = Command(solver) if isinstance(solver, str) else Function(solver)
    kept, only = None if folder is None else Path(folder), list(map(Path, replay))
    return Trial(
        runner, dialect, games, time_budget, timeout, seed, jobs, scheduler, kept, line, only, findings
    ).run()
