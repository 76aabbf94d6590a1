"""The auto solver against floating point and against Storm, and on large files."""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import exactssg as ssg
from benchmarks.measuring import (
    EXACTSSG,
    best_of,
    run,
    side_by_side,
    stopping_games,
    table,
    target,
)
from exactssg.core.game import from_rows, to_rows
from tests.support.large_games import SHAPES

STORM_SECONDS = 120


def against_highs() -> None:
    def row(path: Path) -> list[object]:
        peer = [sys.executable, "-m", "benchmarks.peers", "highs", path]
        ours, theirs = side_by_side([*EXACTSSG, "solve", path], peer, 7)
        solution, floats = ssg.solve(ssg.load(path)), json.loads(theirs.output)
        assert ours.status == 0
        assert all(abs(floats[x] - value) < 1e-5 for x, value in solution.values.items())
        ratio = ours.seconds / theirs.seconds
        return [
            path.stem,
            f"{ours.seconds:.2f} s",
            f"{theirs.seconds:.2f} s",
            target(f"{ratio:.2f}", ratio <= 0.25),
        ]

    table(("Game", "exactssg", "HiGHS", "Ratio"), map(row, stopping_games(4096)))


def _as_mdp(game: ssg.Game, how: str) -> ssg.Game:
    """MIN's vertices become fair coins, or follow her optimal strategy, which leaves fewer cycles."""
    tau = ssg.solve(game).min_strategy
    return from_rows(
        [
            (x, "random", to if how == "coins" else [tau[x]]) if kind == "min" else (x, kind, to)
            for x, kind, to in to_rows(game)
        ]
    )


def _drn(mdp: ssg.Game) -> str:
    index, lines, choices = {x: i for i, x in enumerate(mdp)}, [], 0
    for x in mdp:
        kind = mdp.kind(x)
        lines.append(
            f"state {index[x]}{' init' * (index[x] == 0)}{' goal' * (kind == 'sink' and mdp.payoff(x) == 1)}"
        )
        ways: list[dict[str, Any]] = (
            [mdp.probabilities(x)] if kind == "random" else [{y: 1} for y in mdp.successors(x) or [x]]
        )
        for number, way in enumerate(ways):
            lines += [
                f"\taction {number}",
                *(f"\t\t{index[y]} : {way[y]}" for y in sorted(way, key=index.__getitem__)),
            ]
        choices += len(ways)
    head = f"@type: MDP\n@value_type: rational\n@parameters\n\n@reward_models\n\n@nr_states\n{len(mdp)}\n"
    return f"{head}@nr_choices\n{choices}\n@model\n" + "\n".join(lines) + "\n"


def against_storm() -> None:
    def row(path: Path, how: str) -> list[object]:
        mdp, name = _as_mdp(ssg.load(path), how), f"{path.stem}, {how}"
        ours, solution = best_of(3, lambda: ssg.solve(mdp))
        with tempfile.TemporaryDirectory() as folder:
            (model := Path(folder, "mdp.drn")).write_text(_drn(mdp))
            storm = run([sys.executable, "-m", "benchmarks.peers", "storm", model], timeout=STORM_SECONDS)
        if storm.status is None:
            return [
                name,
                f"{ours:.3f} s",
                f"over {STORM_SECONDS} s",
                f"over {STORM_SECONDS / ours:,.0f} ×",
                "no answer",
            ]
        answer = json.loads(storm.output.splitlines()[-1])
        same, ratio = answer["values"] == list(map(str, solution.values.values())), answer["seconds"] / ours
        return [
            name,
            f"{ours:.3f} s",
            f"{answer['seconds']:.2f} s",
            target(f"{ratio:,.0f} ×", ratio >= 20),
            "yes" if same else "**NO**",
        ]

    paths = [path for size in (1024, 4096) for path in stopping_games(size) if path.stem.endswith("_1")]
    table(
        ("MDP from", "Solved and certified", "Storm, exact", "Faster by", "Same fractions"),
        (row(path, how) for how in ("coins", "fixed") for path in paths),
    )


def large_json() -> None:
    """Against Python's own reader, which only loads the file."""

    def row(shape: str, folder: Path) -> list[object]:
        ssg.save(from_rows(list(SHAPES[shape](10**6))), game := folder / "game.json")
        ours, theirs = side_by_side(
            [*EXACTSSG, "solve", game, "-o", folder / "solution.json"],
            [sys.executable, "-c", "import json, sys; json.load(open(sys.argv[1]))", game],
            3,
        )
        assert ours.status == theirs.status == 0
        figures = (f"{one.seconds:.1f} s, {one.megabytes:,.0f} MB" for one in (ours, theirs))
        return [
            shape,
            *figures,
            f"{ours.seconds / theirs.seconds:.1f}",
            f"{ours.megabytes / theirs.megabytes:.2f}",
        ]

    with tempfile.TemporaryDirectory() as folder:
        headings = "Shape", "exactssg", "`json.load`", "Time ratio", "Memory ratio"
        table(headings, (row(shape, Path(folder)) for shape in SHAPES))


def startup() -> None:
    with tempfile.TemporaryDirectory() as folder:
        ssg.save(ssg.example("figure-3"), game := Path(folder, "game.json"))
        solve = [Path(sys.executable).with_name("exactssg"), "solve", game]
        ours, imports = side_by_side(solve, [sys.executable, "-c", "import flint, typer"], 15)
    ratio = ours.seconds / imports.seconds
    assert ours.status == 0
    row = [f"{ours.seconds:.3f} s", f"{imports.seconds:.3f} s", target(f"{ratio:.1f} ×", ratio <= 3)]
    table(("`exactssg solve`, ten vertices", "`import flint, typer`", "Ratio"), [row])
