"""How many false conjectures a default campaign refutes, with and without hunting."""

import json
import tempfile
from pathlib import Path

from benchmarks.measuring import EXACTSSG, run, table, target
from exactssg.paper.campaigns.plugins import activate, read_plugin
from tests.support.paths import ROOT

PLUGIN = ROOT / "tests" / "support" / "false_conjectures.py"
_SEEDS = (0, 1, 2)


def _refuted_at(claim: str, seed: int, *options: str) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        command = [*EXACTSSG, "lemmas", "--plugin", PLUGIN, "--claim", claim, "--seed", seed, *options]
        report = json.loads(run([*command, "--jobs", 2, "-o", Path(scratch, "campaign"), "--json"]).output)
    origins = [found["origin"] for found in report["counterexamples"] if found["claim"] == claim]
    return origins[0].split()[1] if origins else "stands"


def false_conjectures() -> None:
    claims = activate(read_plugin(PLUGIN)).claims
    rows = [
        [claim, _refuted_at(claim, 0, "--no-hunt"), *(_refuted_at(claim, s) for s in _SEEDS)]
        for claim in claims
    ]
    fallen = [sum(cell != "stands" for cell in column) for column in list(zip(*rows))[1:]]
    total = [
        f"Flawed, of {len(claims)}",
        fallen[0],
        *(target(str(count), count >= 18) for count in fallen[1:]),
    ]
    table(("Conjecture", "Without hunting", *(f"Seed {seed}" for seed in _SEEDS)), [*rows, total])
