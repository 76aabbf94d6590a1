"""Put one run before the judge: a stored trace, or a solver as it goes."""

import time
import warnings
from collections.abc import Iterable
from typing import Any, NamedTuple

from flint import fmpq

from exactssg.algorithms.registry import ALGORITHMS
from exactssg.api.solving import solve_observed
from exactssg.core.errors import InputWarning, Undecided
from exactssg.core.game import Game
from exactssg.core.solution import Solution
from exactssg.paper.campaigns.plan import claim_ids, claim_named
from exactssg.paper.campaigns.plugins import blaming_plugins
from exactssg.paper.campaigns.report import Report
from proofs_check.errors import FalseEvidence
from proofs_check.paper.claims import PAPER_CLAIMS, Claim
from proofs_check.paper.claims.tally import examine
from proofs_check.paper.runs.calls import Header, Run
from proofs_check.paper.runs.evidence import Evidence
from proofs_check.paper.runs.points import Ledger
from proofs_check.paper.runs.space import Space
from proofs_check.paper.runs.steps import has_known_steps, unknown_steps
from proofs_check.paper.runs.traces import read_trace
from proofs_check.reading.text import Source, source_name


class Audited(NamedTuple):
    solution: Solution
    report: Report


def audit(
    game: Game, trace: Source, claims: Iterable[str | Claim] = (), *, ignore_hypotheses: bool = False
) -> Report:
    """Certify every value in a trace, check its steps, and check claims on the strategies that it visits."""
    began, ledger = time.monotonic(), Ledger(game.internal.for_judge)
    chosen = _claims(claims)
    run = read_trace(ledger, trace, fmpq, [name.lower() for name in ALGORITHMS])
    if not has_known_steps(run) and not run.header.switching:
        message = f"the judge does not know {run.algorithm!r}, so it checks values and results, but not steps"
        warnings.warn(f"{source_name(trace)}: {message}", InputWarning, stacklevel=2)
    return _report_on(game, run, chosen, ignore_hypotheses, began)


def solve_and_audit(
    game: Game, algorithm: str | None = None, claims: Iterable[str | Claim] = (), **options: Any
) -> Audited:
    """Solve, with the judge following each step, and check claims on the strategies visited.

    By default the algorithm is the paper's that fits the game. ``options`` are those of ``solve``.
    """
    began, chosen, ledger = time.monotonic(), _claims(claims), Ledger(game.internal.for_judge)
    runs: list[Run] = []

    def follow(header: Header) -> Run:
        runs.append(Run(ledger, header))
        return runs[0]

    paper = "decreasing-fixed-set" if game.is_binary else "recursive-pair"
    try:
        solution = solve_observed(game, algorithm or paper, follow, **options)
    except FalseEvidence as fault:
        raise Undecided(f"the judge refused a step: {fault}", refused=True) from None
    runs[0].not_judged |= dict.fromkeys(unknown_steps(runs[0]))
    return Audited(solution, _report_on(game, runs[0], chosen, False, began))


def _claims(claims: Iterable[str | Claim]) -> list[Claim]:
    groups = ([one] if isinstance(one, Claim) else map(claim_named, claim_ids([one])) for one in claims)
    return [claim for group in groups for claim in group] or PAPER_CLAIMS


def _report_on(game: Game, run: Run, claims: list[Claim], ignore_hypotheses: bool, began: float) -> Report:
    space, name = Space(run.ledger, None), run.algorithm
    evidence = Evidence(
        run.ledger, space, [name], lambda asked: [run] * (asked == name), ignore_hypotheses, game
    )
    with blaming_plugins():
        tallies = examine(evidence, claims)
    shown = (game, run) if run.fault is None else None
    seconds = time.monotonic() - began
    return Report(1, tallies, [], seconds, ignore_hypotheses, shown, list(run.not_judged), is_audit=True)
