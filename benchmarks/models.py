"""PRISM-games models outside the competition, and how to run one."""

import json
import sys
from pathlib import Path
from typing import Any

from benchmarks.measuring import EXACTSSG, Finished, run, side_by_side, table
from tests.support.paths import ROOT, SHARED

_P1_WINS = '<<P1>> Pmax=? [F "p1win"]'


def command(path: Path, constants: str, text: str) -> list[object]:
    return [*EXACTSSG, "solve", path, "--const", constants, "--property", text, "--json"]


def result_of(finished: Finished) -> dict[str, Any]:
    (result,) = json.loads(finished.output)["results"]
    assert result["certified"]
    return dict(result)


def tempest(path: Path, constants: str, text: str) -> list[object]:
    return [sys.executable, "-m", "benchmarks.peers", "tempest", path, constants, text]


def long_fractions() -> None:
    """A model of few states and one large component."""
    finished = run(command(SHARED / "prism" / "random10k.prism.gz", "", _P1_WINS))
    result = result_of(finished)
    assert abs(float(result["decimal"]) - 0.0458417) < 1e-7
    row = [
        f"{len(result['value'].partition('/')[2]):,}",
        f"{finished.seconds:.1f} s",
        f"{finished.megabytes:,.0f} MB",
    ]
    table(("Model", "Digits", "Time", "Memory"), [["random10k", *row]])


def haddad_monmege() -> None:
    def row(size: int) -> list[object]:
        arguments = ROOT / "examples" / "haddad-monmege.prism", f"N={size}", '<<walker>> Pmax=? [F "top"]'
        ours, theirs = side_by_side(command(*arguments), tempest(*arguments), 1)
        return [2 * size + 1, result_of(ours)["value"], f"{float(theirs.output.split()[-1]):.6g}"]

    table(("States", "exactssg", "Tempest"), map(row, (20, 100)))
