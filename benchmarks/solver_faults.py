"""Plant mechanical faults in the untrusted code, one at a time, and count the false verdicts."""

import os
from collections import Counter, defaultdict

from benchmarks.measuring import table, target
from tests.support.solver_faults.campaign import Outcome
from tests.support.solver_faults.processes import KERNELS, SOLVER, Record, Share, run_shares

_LEAST_FAULTS = 500


def planted_faults(seed: int = 1) -> None:
    """Print what became of 640 faults, by folder, and of the questions asked under them, by function."""
    shares = [Share(SOLVER, 260, seed, part=part, parts=2) for part in range(2)]
    # Uncompiled kernels are slow, so they get a sample of the workloads.
    shares += [Share(KERNELS, 60, seed, 50, 8, part=part, parts=2) for part in range(2)]
    report(run_shares(shares, os.cpu_count() or 1))


def report(records: list[Record]) -> None:
    """Print the two tables, and every false verdict with the fault that caused it."""
    by_folder: dict[str, Counter[str]] = defaultdict(Counter)
    by_function: dict[str, Counter[str]] = defaultdict(Counter)
    for record in records:
        by_folder[record.folder][record.outcome] += 1
        for function, _, outcome in record.questions:
            by_function[function][outcome] += 1
    print(f"{target(f'{len(records):,} faults', len(records) >= _LEAST_FAULTS)}.", end=" ")
    print("Each counts in the first column that applies.\n")
    _print_outcomes("Folder", "Faults", by_folder)
    print()
    _print_outcomes("Function", "Questions", by_function)
    for record in records:
        if record.outcome == Outcome.FALSE_VERDICT.value:
            print(f"\nFalse verdict under `{record.fault}`:")
            for _, question, outcome in record.questions:
                if outcome == Outcome.FALSE_VERDICT.value:
                    print(f"- `{question}`")


def _print_outcomes(heading: str, counted: str, groups: dict[str, Counter[str]]) -> None:
    rows = []
    for name, counts in [*sorted(groups.items()), ("All", sum(groups.values(), Counter[str]()))]:
        false, *others = (counts[outcome.value] for outcome in Outcome)
        rows.append([name, f"{counts.total():,}", target(str(false), not false), *(f"{n:,}" for n in others)])
    table([heading, counted, *(outcome.value.capitalize() for outcome in Outcome)], rows)
