"""Find which lines each workload executes, draw faults in those lines, and try each on a few workloads."""

import importlib
import sys
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from enum import Enum
from pathlib import Path
from random import Random
from types import FrameType
from typing import Any, NamedTuple

import exactssg as ssg
from tests.support.paths import ROOT
from tests.support.solver_faults import games, infinite, models
from tests.support.solver_faults.isolation import in_child
from tests.support.solver_faults.mutations import Fault, faults_in, plant, replacements
from tests.support.solver_faults.workloads import Question, Workload

_SMALL_PER_FAULT, _LARGE_PER_FAULT = 4, 2  # workloads
_MOST_TRACED_LINES = 5_000  # in one function and workload; by then a hot loop has shown its lines
_SURVEY_SECONDS = 120


class Outcome(Enum):
    """What became of a question under a fault. A fault counts as the first of these that it caused."""

    FALSE_VERDICT = "false verdict"
    REFUSED = "refused by the checker"
    UNDECIDED = "otherwise undecided"
    ERROR = "exception"
    CRASH = "crash"
    TIMEOUT = "out of time"
    DIFFERENT = "another true answer"
    UNCHANGED = "the same answer"


class Trial(NamedTuple):
    """A fault, and what it did to each question that was asked."""

    fault: Fault
    outcomes: list[tuple[Workload, str, Outcome]]

    @property
    def outcome(self) -> Outcome:
        return min((outcome for _, _, outcome in self.outcomes), key=list(Outcome).index)


class Baseline(NamedTuple):
    """A workload, and what it does when no fault is planted."""

    workload: Workload
    questions: list[Question]
    replies: list[Any]
    seconds: float
    lines: set[tuple[str, int]]
    """The files and lines that it executes, of those in which faults are planted."""


def all_workloads() -> list[Workload]:
    """Return every workload, shuffled in a fixed way so that any slice has all kinds."""
    workloads = [*games.workloads(), *infinite.workloads(), *models.workloads()]
    Random(0).shuffle(workloads)
    return workloads


def draw_workloads(
    workloads: Sequence[Workload], small: int | None, large: int | None, seed: int | str
) -> list[Workload]:
    """Return at most so many small and so many large workloads. None sets no limit.

    The parts of the API take turns, since each has its own way to a verdict.
    """
    turns, taken = {}, Counter[tuple[str, bool]]()
    for workload in Random(seed).sample(workloads, len(workloads)):
        turns[workload] = taken[workload.function, workload.is_large]
        taken[workload.function, workload.is_large] += 1
    in_turn = sorted(turns, key=turns.__getitem__)
    small_ones = [workload for workload in in_turn if not workload.is_large]
    large_ones = [workload for workload in in_turn if workload.is_large]
    return small_ones[:small] + large_ones[:large]


def survey(workloads: Sequence[Workload], files: Sequence[Path]) -> list[Baseline]:
    """Run each workload without a fault. Every reply must be true, which cross-checks the references."""
    for file in files:  # a fault can only be planted in a function that is loaded
        importlib.import_module(".".join(file.relative_to(ROOT).with_suffix("").parts))
    paths = set(map(str, files))
    return [_baseline(workload, paths) for workload in workloads]


def _baseline(workload: Workload, paths: set[str]) -> Baseline:
    with warnings.catch_warnings(action="ignore"):
        questions = workload.prepare()
        run = in_child(lambda: _traced_replies(questions, paths), _SURVEY_SECONDS)
        if run.timed_out or run.crashed:
            raise AssertionError(f"{workload.name} fails with no fault planted")
        *replies, lines = run.items
        for question, reply in zip(questions, replies, strict=True):
            if not question.is_true(reply):
                raise AssertionError(f"{workload.name}: {question.name} is false with no fault planted")
    return Baseline(workload, questions, replies, run.seconds, lines)


def _traced_replies(questions: list[Question], paths: set[str]) -> Iterator[Any]:
    """Yield the reply to each question, and then the lines of these files that were executed."""
    lines: set[tuple[str, int]] = set()
    counts: Counter[int] = Counter()

    def trace(frame: FrameType, event: str, argument: object) -> Any:
        code = frame.f_code
        if code.co_filename not in paths:
            return None
        if counts[id(code)] > _MOST_TRACED_LINES:
            frame.f_trace_lines = False
            return None
        if event == "line":
            counts[id(code)] += 1
            lines.add((code.co_filename, frame.f_lineno))
        return trace

    sys.settrace(trace)
    replies = [question.ask() for question in questions]
    sys.settrace(None)
    yield from replies
    yield lines


def draw_faults(
    baselines: Sequence[Baseline], count: int, seed: int, part: int = 0, parts: int = 1
) -> list[Fault]:
    """Return distinct faults in executed lines: `count` of them, unless there are fewer.

    Each kind of fault is as likely as any other, or changed constants would crowd out the rest. The faults
    are divided into disjoint `parts`, and only one part is drawn from.
    """
    executed: dict[str, set[int]] = defaultdict(set)
    for baseline in baselines:
        for path, line in baseline.lines:
            executed[path].add(line)
    by_kind: dict[str, list[Fault]] = defaultdict(list)
    for path in sorted(executed):
        for fault in faults_in(path, executed[path]):
            if fault.site % parts == part:
                by_kind[fault.kind].append(fault)
    random, drawn = Random(seed), list[Fault]()
    while len(drawn) < count and any(by_kind.values()):
        faults = random.choice([faults for faults in by_kind.values() if faults])
        fault = faults.pop(random.randrange(len(faults)))
        if replacements(fault):
            drawn.append(fault)
    return drawn


def try_fault(fault: Fault, baselines: Sequence[Baseline], seed: int) -> Trial:
    """Plant a fault in one child for each of a few workloads that execute its line."""
    changes = replacements(fault)
    outcomes: list[tuple[Workload, str, Outcome]] = []
    for baseline in _choose_workloads(fault, baselines, seed):

        def faulty_replies(questions: list[Question] = baseline.questions) -> Iterator[Any]:
            plant(changes)
            return map(_reply_or_failure, questions)

        with warnings.catch_warnings(action="ignore"):
            run = in_child(faulty_replies, 0.5 + 2 * baseline.seconds)
            for question, reply, usual in zip(baseline.questions, run.items, baseline.replies):
                outcomes.append((baseline.workload, question.name, _classify(question, reply, usual)))
        if run.timed_out or run.crashed:
            unanswered = baseline.questions[min(len(run.items), len(baseline.questions) - 1)]
            outcomes.append(
                (baseline.workload, unanswered.name, Outcome.TIMEOUT if run.timed_out else Outcome.CRASH)
            )
        if sum(outcome is Outcome.TIMEOUT for _, _, outcome in outcomes) == 2:
            break  # it is an endless loop, and further workloads would each wait for their limit
    return Trial(fault, outcomes)


def _choose_workloads(fault: Fault, baselines: Sequence[Baseline], seed: int) -> list[Baseline]:
    """Return a few small and a few large workloads that execute a fault's line."""
    reaching = {own.workload: own for own in baselines if (fault.path, fault.line) in own.lines}
    own_seed = f"{seed} {fault.function} {fault.site} {fault.variant}"
    chosen = draw_workloads(list(reaching), _SMALL_PER_FAULT, _LARGE_PER_FAULT, own_seed)
    return [reaching[workload] for workload in chosen]


def _reply_or_failure(question: Question) -> Any:
    """Return the reply to a question, or the `Outcome` that says why there is none."""
    try:
        return question.ask()
    except ssg.Undecided as undecided:
        return Outcome.REFUSED if undecided.refused else Outcome.UNDECIDED
    except Exception:
        return Outcome.ERROR


def _classify(question: Question, reply: Any, usual: Any) -> Outcome:
    if isinstance(reply, Outcome):
        return reply
    if reply == usual:
        return Outcome.UNCHANGED
    try:
        return Outcome.DIFFERENT if question.is_true(reply) else Outcome.FALSE_VERDICT
    except (TypeError, KeyError):  # it does not even have the form of an answer
        return Outcome.FALSE_VERDICT
