"""Check claims on many games."""

import math
import re
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from exactssg.core.arena import bulk_allocation
from exactssg.core.errors import InputError, Undecided
from exactssg.core.game import Game
from exactssg.core.monitor import checkpoint, reporting_to
from exactssg.core.workers import run_tasks
from exactssg.generators.shrinking import shrink
from exactssg.interop.formats.loader import save_game
from exactssg.paper.campaigns.examination import examine_game
from exactssg.paper.campaigns.folder import Folder, make_folder
from exactssg.paper.campaigns.hunting import drawn, made_by
from exactssg.paper.campaigns.plan import PAPER_ALGORITHMS, Plan, claim_ids
from exactssg.paper.campaigns.plugins import activate, read_plugin
from exactssg.paper.campaigns.report import Counterexample, Report
from proofs_check.frontends.games.json_games import game_hash
from proofs_check.paper.claims import VALID_RUN, Claim
from proofs_check.paper.claims.tally import Tally
from proofs_check.reading.text import Source

_GAMES_PER_TASK = 5
_REDRAWN = 200
_SECONDS_BETWEEN_SAVES = 1.0


def check_claims(
    games: int | Game | Iterable[Game] = 200,
    claims: Iterable[str | Claim] = (),
    *,
    seed: int = 0,
    algorithms: Iterable[str] = (),
    degree: int | None = None,
    family: str | None = None,
    max_vertices: int | None = None,
    ignore_hypotheses: bool = False,
    jobs: int = 1,
    folder: Source | None = None,
    hunt: bool = True,
) -> Report:
    """Check claims on the games given, or on that many generated ones, as ``exactssg lemmas`` does.

    By default the claims and the algorithms are the paper's. A campaign in a ``folder`` resumes.
    With ``hunt``, some games are extremal ones, and some are steered towards a violation.
    """
    plan = make_plan(
        claims,
        algorithms,
        seed=seed,
        degree=degree,
        family=family,
        max_vertices=max_vertices,
        ignore_hypotheses=ignore_hypotheses,
        hunt=hunt,
    )
    path = None if folder is None else Path(folder)
    if isinstance(games, int):
        return Campaign(plan, games, jobs=jobs, folder=path, counterexamples=path).run()
    given = {f"game {i}": game for i, game in enumerate([games] if isinstance(games, Game) else games)}
    return Campaign(plan, given, jobs=jobs, folder=path, counterexamples=path).run()


def make_plan(
    claims: Iterable[str | Claim],
    algorithms: Iterable[str],
    plugin_files: Sequence[Source] = (),
    **options: Any,
) -> Plan:
    """Without claims or algorithms the plan has the paper's, and what the plugins register."""
    plugins = tuple(map(read_plugin, plugin_files))
    added = list(map(activate, plugins))
    claims = [claims] if isinstance(claims, str | Claim) else claims
    names = claim_ids(claims)
    names = names or [*Plan.claims, *(name for each in added for name in each.claims)]
    solvers = [algorithms] if isinstance(algorithms, str) else list(algorithms)
    solvers = solvers or [*PAPER_ALGORITHMS, *(name for each in added for name in each.algorithms)]
    plan = Plan(
        claims=tuple(dict.fromkeys(names)),
        algorithms=tuple(dict.fromkeys(solvers)),
        plugins=plugins,
        **options,
    )
    plan.validate()
    return plan


class _Task(NamedTuple):
    plan: Plan
    indices: range
    given: tuple[str, Game] | None


class _Result(NamedTuple):
    """A task's games, added up by the worker so that the one process that collects has little to do."""

    report: Report
    first_violations: dict[str, tuple[str, Game, Tally]]  # by claim


def _perform(task: _Task) -> _Result:
    for plugin in task.plan.plugins:
        activate(plugin)
    result = _Result(Report(len(task.indices)), {})
    for index in task.indices:
        # Progress is by the game, unless the game is a file, which may be large.
        with nullcontext() if task.given else reporting_to(None), bulk_allocation():
            plan, claims = task.plan, list(task.plan.claims)
            if task.given:
                origin, game = task.given
            else:
                game, maker = drawn(plan, index)
                origin, claims = f"game {index} of seed {plan.seed}", plan.claims_on(maker)
            tallies = {name: Tally(skipped_games=1) for name in plan.claims if name != VALID_RUN.id}
            tallies |= examine_game(game, plan, claims)
        for claim, tally in tallies.items():
            if tally.violations:
                tally.witnesses = [{"origin": origin, **witness} for witness in tally.witnesses]
                result.first_violations.setdefault(claim, (origin, game, tally))
        result.report._add(tallies)
    return result


@dataclass
class Campaign:
    plan: Plan
    games: int | Mapping[str, Game] | None  # how many to generate, the games by name, or no end
    jobs: int = 1
    scheduler: str | None = None
    folder: Path | None = None
    counterexamples: Path | None = None  # where to save them
    time_budget: float | None = None

    def run(self) -> Report:
        if self.total is not None and self.total < 1:
            raise InputError("a campaign needs at least one game")
        hashes = None
        if self.folder and isinstance(self.games, Mapping):
            hashes = [game_hash(game.internal.for_judge) for game in self.games.values()]
        folder = Folder(self.folder, self.plan, hashes) if self.folder else None
        with folder.locked() if folder else nullcontext():
            report = folder.load() if folder else Report()
            self.plan = folder.plan if folder else self.plan
            report.ignore_hypotheses = self.plan.ignore_hypotheses
            self._extend(report, folder)
        return report

    @property
    def total(self) -> int | None:
        return len(self.games) if isinstance(self.games, Mapping) else self.games

    def _extend(self, report: Report, folder: Folder | None) -> None:
        began = saved = time.monotonic()
        earlier = report.seconds
        deadline = began + (math.inf if self.time_budget is None else self.time_budget)
        tasks = self._tasks(report.games)
        with closing(run_tasks(_perform, tasks, self.jobs, self.scheduler, deadline)) as results:
            for part, first_violations in results:
                for claim, violation in first_violations.items():
                    if all(known.claim != claim for known in report.counterexamples):
                        report.counterexamples.append(self._counterexample(claim, *violation))
                report._add(part.claims)
                report.games += part.games
                now = time.monotonic()
                report.seconds = earlier + now - began
                checkpoint(self._status(report))
                if now >= deadline:
                    break
                # Saved only here, between tasks: an interrupt may leave the report half updated.
                if folder and now - saved >= _SECONDS_BETWEEN_SAVES:
                    folder.save(report)
                    saved = now
        if not report.games:
            raise Undecided("the time budget ran out before the cluster had finished a game")
        if folder:
            folder.save(report)

    def _status(self, report: Report) -> str:
        rate = report.games / max(report.seconds, 1e-9)
        left = (
            ""
            if self.total is None
            else f" of {self.total:,}, {(self.total - report.games) / rate:,.0f} s to go"
        )
        return (
            f"game {report.games:,}{left}; {rate:.0f} a second; {len(report.counterexamples)} claims violated"
        )

    def _tasks(self, first: int) -> Iterator[_Task]:
        if isinstance(self.games, Mapping):
            for index, given in list(enumerate(self.games.items()))[first:]:
                yield _Task(self.plan, range(index, index + 1), given)
            return
        for start in count(first, _GAMES_PER_TASK):
            stop = start + _GAMES_PER_TASK if self.games is None else min(start + _GAMES_PER_TASK, self.games)
            if start >= stop:
                return
            yield _Task(self.plan, range(start, stop), None)

    def _counterexample(self, claim: str, origin: str, game: Game, tally: Tally) -> Counterexample:
        def witnesses(candidate: Game) -> list[dict[str, object]]:
            return examine_game(candidate, self.plan, [claim])[claim].witnesses

        if claim in self.plan.claims_on(None):
            small = shrink(game, lambda candidate: bool(witnesses(candidate)))
        else:  # a shrunk game might be none that the claim is meant of
            others = sorted((made_by(claim, self.plan, number) for number in range(_REDRAWN)), key=len)
            small = next((own for own in others if len(own) < len(game) and witnesses(own)), game)
        found = Counterexample(claim, small, (witnesses(small) or tally.witnesses)[0], origin)
        if self.counterexamples is not None:
            make_folder(self.counterexamples)
            stem = re.sub(r"[^\w-]", "_", claim)[:80]
            found.file = str(self.counterexamples / f"{stem}-{game_hash(small.internal.for_judge)[-8:]}.json")
            found.replay = self.plan.replay_command(found.file, claim)
            about = {
                "violates": claim,
                "shrunk_from": origin,
                "replay": found.replay,
                "witness": found.witness,
            }
            save_game(small, found.file, about)
        return found
