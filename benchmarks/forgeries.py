"""Each objective against brute force, and its certificates when they are altered."""

from collections import Counter

from benchmarks.measuring import table, target
from exactssg.core.processes import in_processes
from proofs_check.kernel.vectorized.arrays import cores
from tests.support.forgeries import FAULTS, outcomes
from tests.support.property_oracle import OBJECTIVES

_BATCH = 250


def _batch(task: tuple[str, int]) -> Counter[str]:
    return outcomes(task[0], range(task[1], task[1] + _BATCH))


def against_brute_force(games: int = 10_000) -> None:
    def row(objective: str) -> list[object]:
        tasks = [(objective, first) for first in range(1_000, 1_000 + games, _BATCH)]
        found = sum(in_processes(_batch, tasks, cores()), Counter[str]())
        faults = (target(str(found[fault]), not found[fault]) for fault in FAULTS)
        return [objective, f"{games:,}", f"{found['false claim']:,}", *faults]

    headings = "Objective", "Games", "Altered to a false claim", *map(str.capitalize, FAULTS)
    table(headings, map(row, OBJECTIVES))
