"""The paper's algorithms on the public games, and the throughput of campaigns."""

import json
import shlex
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from pathlib import Path
from statistics import fmean, median
from typing import Any

import exactssg as ssg
from benchmarks.measuring import EXACTSSG, run, side_by_side, stopping_games, table, target
from tests.support.paths import ROOT, SHARED

_SEARCH_SECONDS = 240
_THREE = ("hoffman-karp", "recursive-pair", "decreasing-fixed-set")


def algorithms() -> None:
    def row(size: int, algorithm: str) -> list[object]:
        slowest, most = [], 0
        for engine in ("simplex", "policy"):
            solved = [ssg.solve(ssg.load(p), algorithm, best_response=engine) for p in stopping_games(size)]
            slowest.append(max(s.seconds for s in solved))
            most = max(s.evaluations for s in solved)
        return [size, algorithm, most, *(target(f"{seconds:.2f} s", seconds < 60) for seconds in slowest)]

    cases = [(size, name) for size in (32, 128) for name in _THREE] + [(512, _THREE[2]), (1024, _THREE[2])]
    table(
        ("Size", "Algorithm", "Most evaluations", "Slowest, simplex", "Slowest, policy"),
        (row(*case) for case in cases),
    )


def simplex() -> None:
    def row(path: Path) -> list[object]:
        game = ssg.load(path)
        turns = [
            [ssg.solve(game, _THREE[2], best_response=e) for e in ("simplex", "policy")] for _ in range(5)
        ]
        by_simplex, by_policy = (min(solution.seconds for solution in side) for side in zip(*turns))
        ratio = target(f"{by_simplex / by_policy:.1f}", by_simplex <= 3 * by_policy)
        return [path.stem, turns[0][0].evaluations, f"{by_simplex:.2f} s", f"{by_policy:.2f} s", ratio]

    table(("Game", "Evaluations", "Simplex", "Policy iteration", "Ratio"), map(row, stopping_games(4096)))


def lemmas() -> None:
    """The peer is one solve by the same algorithm, with the judge following it."""
    path = SHARED / "stopping" / "1024_4-4_1.ssg"
    every, one = side_by_side(
        [*EXACTSSG, "lemmas", path, "--json"], [*EXACTSSG, "solve", path, "--lemmas"], 3
    )
    instances = sum(tally["checked"] for tally in json.loads(every.output)["claims"].values())
    figures = (
        f"{every.seconds:.1f} s",
        f"{instances:,}",
        f"{one.seconds:.2f} s",
        f"{every.seconds / one.seconds:.0f}",
    )
    table(("Game", "`lemmas`", "Instances", "`solve --lemmas`", "Ratio"), [[path.stem, *figures]])


def iterations() -> None:
    def row(size: int, published: str) -> list[object]:
        means = []
        for ratio in ("1-4", "4-4", "8-4"):
            games = [ssg.load(path) for path in stopping_games(size) if ratio in path.name]
            options: dict[str, Any] = {"best_response": "policy", "start": "random"}
            means.append(
                fmean(
                    ssg.solve(g, "hoffman-karp", seed=seed, **options).evaluations
                    for g in games
                    for seed in range(5)
                )
            )
        return [size, *(f"{mean:.1f}" for mean in means), published]

    table(
        ("Size", "Ratio 1:4", "Ratio 4:4", "Ratio 8:4", "Published"),
        (row(128, "4.3 to 5.6"), row(4096, "7.9 to 12.9")),
    )


def worst_cases() -> None:
    """These are searches and not timings, so two run at once. The games go to build/worst-cases."""
    (folder := ROOT / "build" / "worst-cases").mkdir(parents=True, exist_ok=True)

    def cell(case: tuple[str, int]) -> str:
        arguments = "--algorithm", case[0], "--max-vertices", case[1], "--time-budget", _SEARCH_SECONDS
        found = json.loads(
            run(
                [*EXACTSSG, "worst-case", *arguments, "--json", "-o", folder / f"{case[0]}-{case[1]}.json"]
            ).output
        )
        mark = "" if found["exhaustive"] else "†"
        return f"{found['upper_bound']}{mark} / {found['abstract']} / {found['attained']}"

    names, sizes = (*_THREE[:2], "recursive-batch", _THREE[2]), range(1, 7)
    with ThreadPoolExecutor(2) as pool:
        cells = pool.map(cell, [(name, size) for size in sizes for name in names])
        table(("N", *names), ([size, *islice(cells, len(names))] for size in sizes))


def campaign() -> None:
    """The peer is two unrelated one-core campaigns at once, which shows what two cores give here."""

    def row(games: int, repeats: int) -> list[object]:
        command = [*EXACTSSG, "lemmas", "--games", games, "--jobs"]
        twice = f"{shlex.join(map(str, [*command, 1]))} & " * 2 + "wait"
        rounds = [(run([*command, 1]), run([*command, 2]), run(["sh", "-c", twice])) for _ in range(repeats)]
        assert all(finished.status == 0 for each in rounds for finished in each)
        one, two, both = (median(finished.seconds for finished in column) for column in zip(*rounds))
        alone, speedup = (
            target(f"{one:.1f} s", one < games / 10),
            target(f"{one / two:.2f} ×", one / two >= 1.7),
        )
        return [
            games,
            alone,
            f"{two:.1f} s",
            speedup,
            f"{2 * one / both:.2f} ×",
            f"{rounds[0][0].megabytes:.0f} MB",
        ]

    headings = ("Games", "One core", "Two cores", "Throughput", "Two separate campaigns", "Memory")
    table(headings, (row(300, 7), row(1500, 3)))
