"""The verified checker on models: what it accepts of our certificates and of altered ones, and its speed."""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.measuring import run, table, target
from benchmarks.qcomp import Instance, instances
from exactssg.core.processes import in_processes
from proofs_check.coq import program
from proofs_check.kernel.vectorized.arrays import cores
from tests.support.coq_forgeries import outcomes
from tests.support.paths import SHARED

_BATCH = 50  # cases of a process


def forgeries(count: int = 50_000) -> None:
    found, first = Counter[str](), 0
    while sum(number for name, number in found.items() if not name.startswith("own")) < count:
        batches = [range(first + k * _BATCH, first + (k + 1) * _BATCH) for k in range(20)]
        found, first = sum(in_processes(outcomes, batches, cores()), found), batches[-1].stop

    def row(part: str) -> list[object]:
        def number(truths: str, ends: str = "accepted refused") -> int:
            return sum(found[f"{part}: {truth}, {end}"] for truth in truths.split() for end in ends.split())

        wrong = number("False None", "accepted")
        counts = number("True False None"), number("False"), number("None"), number("True", "accepted")
        return [part.capitalize(), *(f"{own:,}" for own in counts), target(str(wrong), not wrong)]

    headings = (
        "Altered",
        "Trials",
        "Now false",
        "Now refused by Python",
        "Still true, and accepted",
        "Wrongly accepted",
    )
    table(headings, map(row, ("certificate", "model", "property")))
    print()
    own = [
        (name.removeprefix("own: "), f"{number:,}")
        for name, number in found.most_common()
        if name.startswith("own")
    ]
    table(("Our own certificates: accepted, refused, or what is not covered", "Count"), own)


def on_qcomp() -> None:
    def row(instance: Instance) -> list[object]:
        run(instance.ours("--precision", "1e-9", "--certificate", str(proof)))
        files = SHARED / "prism" / instance.model, proof
        repeats = 3 if instance.states < 50_000 else 1
        ours, plain = (
            run([*own, *files], repeats) for own in ([program.path()], [sys.executable, "-m", "proofs_check"])
        )
        assert ours.status == plain.status == 0
        ratio = ours.seconds / plain.seconds
        figures = (
            target(f"{ours.seconds:.2f} s", ours.seconds <= 300),
            f"{ours.megabytes:,.0f} MB" * bool(ours.megabytes),
        )
        return [
            instance.name,
            f"{instance.states:,}",
            *figures,
            f"{plain.seconds:.2f} s",
            target(f"{ratio:.2f}", ratio < 1),
        ]

    with tempfile.TemporaryDirectory() as folder:
        proof = Path(folder, "certificate.json")
        headings = "Instance", "States", "Verified checker", "Memory", "`python -m proofs_check`", "Ratio"
        table(headings, (row(own) for own in instances() if own.states <= 10**6))
