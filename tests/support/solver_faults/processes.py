"""Run the shares of a campaign, each in a new interpreter.

A compiled kernel cannot be changed, so an interpreter that plants faults in the kernels loads them from
their source. That must be arranged before exactssg is imported, so this module imports it late. As a
program, it runs one share and prints a line of JSON for each fault.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from importlib.machinery import FileFinder, SourceFileLoader
from pathlib import Path
from typing import NamedTuple

from tests.support.paths import ROOT

SOLVER, KERNELS = "solver", "kernels"
_PATTERNS = {
    SOLVER: (
        "exactssg/solving/**/*.py",
        "exactssg/algorithms/**/*.py",
        "exactssg/building/explorer.py",
        "exactssg/building/translation.py",
        "exactssg/building/assembly.py",
        "proofs_check/search/*.py",
    ),
    KERNELS: ("exactssg/kernels/*.py",),
}
_READERS_OF_INPUT = ("exactssg/kernels/scanning.py", "exactssg/kernels/listing.py")  # these are trusted


class Share(NamedTuple):
    """What one interpreter does."""

    code: str
    """Where the faults go: `SOLVER` or `KERNELS`."""
    faults: int
    seed: int
    small_workloads: int | None = None
    """How many small workloads it draws from its part. None takes them all."""
    large_workloads: int | None = None
    part: int = 0
    """Shares with the same seed and different parts have no workload and no fault in common."""
    parts: int = 1


class Record(NamedTuple):
    """What became of one fault."""

    fault: str
    folder: str
    outcome: str
    """The value of an `Outcome`."""
    questions: list[tuple[str, str, str]]
    """For each question that was asked: the part of the API, what was asked, and the outcome."""


def untrusted_files(code: str) -> list[Path]:
    """Return the source files of `SOLVER` or of `KERNELS`."""
    found = {path for pattern in _PATTERNS[code] for path in ROOT.glob(pattern)}
    readers = {ROOT / name for name in _READERS_OF_INPUT}
    return sorted(path for path in found - readers if path.name != "__init__.py")


def run_shares(shares: Sequence[Share], jobs: int = 1) -> list[Record]:
    """Return a record of each fault of these shares, of which `jobs` run at a time."""
    with ThreadPoolExecutor(jobs) as threads:
        return [record for records in threads.map(_in_new_interpreter, shares) for record in records]


def _in_new_interpreter(share: Share) -> list[Record]:
    # Threads do not survive a fork, and the order of sets must not depend on the run.
    settings = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}
    command = [sys.executable, "-m", __name__, json.dumps(share)]
    finished = subprocess.run(
        command, cwd=ROOT, env=os.environ | settings, stdout=subprocess.PIPE, check=True
    )
    return [Record(*json.loads(line)) for line in finished.stdout.splitlines()]


def _load_kernels_from_source() -> None:
    """Have the kernels run as plain Python, in all the places where the solver would use compiled ones."""
    folder = str(ROOT / "exactssg" / "kernels")
    sys.path_importer_cache[folder] = FileFinder(folder, (SourceFileLoader, [".py"]))
    kernels = import_module("exactssg.kernels")
    assert not kernels.COMPILED
    vars(kernels)["COMPILED"] = True


def _records(share: Share) -> Iterator[Record]:
    if share.code == KERNELS:
        _load_kernels_from_source()
    from tests.support.solver_faults import campaign

    workloads = campaign.all_workloads()
    if share.code == KERNELS:
        workloads = [workload for workload in workloads if not workload.needs_compiled_kernels]
    workloads = campaign.draw_workloads(
        workloads[share.part :: share.parts], share.small_workloads, share.large_workloads, share.seed
    )
    baselines = campaign.survey(workloads, untrusted_files(share.code))
    for fault in campaign.draw_faults(baselines, share.faults, share.seed, share.part, share.parts):
        trial = campaign.try_fault(fault, baselines, share.seed)
        questions = [
            (workload.function, f"{workload.name}: {question}", outcome.value)
            for workload, question, outcome in trial.outcomes
        ]
        folder = Path(fault.path).parent.relative_to(ROOT).as_posix()
        yield Record(str(fault).removeprefix(f"{ROOT}/"), folder, trial.outcome.value, questions)


if __name__ == "__main__":
    for record in _records(Share(*json.loads(sys.argv[1]))):
        print(json.dumps(record), flush=True)
