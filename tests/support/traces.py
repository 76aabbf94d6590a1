"""Record the trace of a solver's run, and audit a trace."""

import json
from pathlib import Path

import exactssg as ssg
from tests.support.commands import write

GAME = ssg.example("figure-3")


def records(algorithm, game=GAME, **options):
    ssg.solve(game, algorithm, trace="run.jsonl", **options)
    return [json.loads(line) for line in Path("run.jsonl").read_text().splitlines()]


def fault_in(lines, game=GAME):
    report = ssg.audit(game, write("run.jsonl", "\n".join(map(json.dumps, lines))))
    return None if report else report.claims["valid-run"].witnesses[0]["fault"]
