"""The checker that is extracted from Coq: its speed, and its agreement with the kernel and the twin."""

import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import exactssg as ssg
from benchmarks.measuring import EXACTSSG, run, side_by_side, stopping_games, table, target
from exactssg.core.game import from_rows
from exactssg.core.processes import in_processes
from proofs_check.kernel.vectorized.arrays import cores
from tests.support.game_certificates import CERTIFICATES_PER_GAME, verdicts
from tests.support.large_games import SHAPES

_BATCH = 100  # games of a process


def agreement(count: int = 100_000) -> None:
    batches = [range(*ends) for ends in pairwise(range(0, count // CERTIFICATES_PER_GAME + 1, _BATCH))]
    found = sum(in_processes(verdicts, batches, cores()), Counter[tuple[bool, bool, bool]]())
    accepted, refused = found[True, True, True], found[False, False, False]
    differing = found.total() - accepted - refused
    row = [f"{found.total():,}", f"{accepted:,}", f"{refused:,}", target(f"{differing:,}", not differing)]
    table(("Certificates", "All three accept", "All three refuse", "They differ"), [row])


def speed() -> None:
    def row(name: str, game: ssg.Game, folder: Path) -> list[object]:
        ssg.save(game, path := folder / "game.json")
        run([*EXACTSSG, "solve", path, "-o", solution := folder / f"{name}.json"])
        ours, theirs = side_by_side(
            [*EXACTSSG, "certify", path, solution, "--verified"],
            [sys.executable, "-m", "proofs_check", path, solution],
            2,
        )
        assert ours.status == theirs.status == 0
        ratio = ours.seconds / theirs.seconds
        times = (f"{finished.seconds:.2f} s" for finished in (ours, theirs))
        return [name, *times, target(f"{ratio:.2f}", ratio <= 1 or len(game) < 10**5)]

    def games() -> Iterator[tuple[str, ssg.Game]]:
        yield from ((path.stem, ssg.load(path)) for path in stopping_games(4096))
        yield from (
            (f"{shape}, 10^6 vertices", from_rows(list(rows(10**6)))) for shape, rows in SHAPES.items()
        )

    with tempfile.TemporaryDirectory() as folder:
        headings = "Game", "`certify --verified`", "`python -m proofs_check`", "Ratio"
        table(headings, (row(name, game, Path(folder)) for name, game in games()))
