"""Expected rewards: a game beside PRISM-games, and MDPs beside Storm's exact engine."""

import json
import os
import re
import shlex
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

from benchmarks.measuring import run, side_by_side, table, target
from benchmarks.models import command, result_of
from tests.support.paths import SHARED

_STEPS = '\nrewards "steps" true : 1; endrewards\n'
_MDPS = [
    ("task_graph6", "k1=2,k2=2", 'R{"energy"}min=? [F "tasks_complete"]'),
    ("task_graph6", "k1=10,k2=10", 'R{"time"}min=? [F "tasks_complete"]'),
    ("dice", "N=50", 'R{"steps"}max=? [F "done"]'),
    ("investors2", "vmax=5", 'R{"profit1"}max=? [C]'),
    ("hallway_human", "X_MAX=3,Y_MAX=3", 'R{"steps"}min=? [F "saved"]'),
    ("avoid", "X_MAX=6,Y_MAX=6", 'R{"steps"}min=? [F "found_item"]'),
]
_STORM_SECONDS = 120


def against_prism_games() -> None:
    """PRISM_GAMES is the command that runs it."""
    if not (prism := shlex.split(os.environ.get("PRISM_GAMES", ""))):
        print("Skipped: set PRISM_GAMES to the prism command of PRISM-games.")
        return
    model, constants = SHARED / "prism" / "task_graph6.prism", "k1=10,k2=10"
    asked = '<<sched>> R{"time"}min=? [F "tasks_complete"]'
    peer = [*prism, model, "-const", constants, "-pf", asked, "-explicit"]
    ours, theirs = side_by_side(command(model, constants, asked), peer, 2)
    (value,) = re.findall(r"(?m)^Result: (\S+)", theirs.output)
    ratio = ours.seconds / theirs.seconds
    row = [f"{ours.seconds:.1f} s", f"{theirs.seconds:.1f} s", target(f"{ratio:.2f}", ratio <= 1)]
    table(
        ("exactssg", "PRISM-games", "Ratio", "Our answer", "Its answer"),
        [[*row, result_of(ours)["decimal"], value]],
    )


def against_storm() -> None:
    """The public games become MDPs by losing their players."""
    sys.set_int_max_str_digits(0)

    def row(folder: str, name: str, constants: str, asked: str) -> list[object]:
        text = re.sub(r"(?ms)^player\b.*?endplayer", "", (SHARED / "prism" / f"{name}.prism").read_text())
        (model := Path(folder, "mdp.prism")).write_text(re.sub(r"(?m)^smg\b", "mdp", text) + _STEPS)
        ours = run(command(model, constants, asked), repeats=2)
        theirs = run(
            [sys.executable, "-m", "benchmarks.peers", "storm-model", model, constants, asked],
            timeout=_STORM_SECONDS,
        )
        result, ratio, is_cut = result_of(ours), ours.seconds / theirs.seconds, theirs.status is None
        same = (
            "no answer"
            if is_cut
            else Fraction(json.loads(theirs.output.splitlines()[-1])) == Fraction(result["value"])
        )
        return [
            f"{name} {constants}",
            f"`{asked}`",
            f"{result['states']:,}",
            f"{ours.seconds:.1f} s",
            f"{'> ' * is_cut}{theirs.seconds:.1f} s",
            "< " * is_cut + target(f"{ratio:.2f}", ratio <= 1),
            {True: "yes", False: "**NO**"}.get(same, same),  # type: ignore[arg-type]
        ]

    with tempfile.TemporaryDirectory() as folder:
        headings = "MDP from", "Property", "States", "exactssg", "Storm, exact", "Ratio", "Same fraction"
        table(headings, (row(folder, *case) for case in _MDPS))
