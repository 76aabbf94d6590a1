"""Parity games beside Oink, and the algorithms on Friedmann's games."""

import os
import shlex
import tempfile
from collections.abc import Iterator
from pathlib import Path
from random import Random

import exactssg as ssg
from benchmarks.measuring import EXACTSSG, run, side_by_side, table, target
from exactssg.generators.exponential import friedmann
from tests.support.paths import SHARED

_LARGE = 300_000
_SHAPES = {
    "Random, 10 priorities": (10, _LARGE),
    "Random, 300,000 priorities": (_LARGE, _LARGE),
    "Near successors, 1,000 priorities": (1_000, 50),
}
_ALGORITHMS = ("hoffman-karp", "recursive-pair", "decreasing-fixed-set", "ludwig", "gimbert-horn")


def _random_game(size: int, priorities: int, reach: int) -> str:
    """Each vertex has one to four successors, at most so far away."""
    random, lines = Random(size + priorities + reach), [f"parity {size - 1};"]
    for x in range(size):
        targets = {(x + random.randint(-reach, reach)) % size for _ in range(random.randint(1, 4))}
        lines.append(
            f"{x} {random.randrange(priorities)} {random.randrange(2)} {','.join(map(str, targets))};"
        )
    return "\n".join([*lines, ""])


def against_oink() -> None:
    """OINK is the command that runs it."""
    if not (oink := shlex.split(os.environ.get("OINK", ""))):
        print("Skipped: set OINK to Oink's command.")
        return

    def row(name: str, path: Path) -> list[object]:
        solve = [*EXACTSSG, "solve", path, "-o", answer.with_stem("ours")]
        ours, theirs = side_by_side(solve, [*oink, path, "--verify", "--output", answer], 3)
        judged = run([*EXACTSSG, "certify", path, answer], repeats=3)
        assert ours.status == theirs.status == judged.status == 0
        size, ratio = len(ssg.load_infinite(path)), ours.seconds / theirs.seconds
        return [
            name,
            f"{size:,}",
            f"{ours.seconds:.2f} s",
            f"{theirs.seconds:.3f} s",
            target(f"{ratio:.1f}", ratio <= 3 or size < _LARGE),
            f"{judged.seconds:.2f} s",
        ]

    def rows() -> Iterator[list[object]]:
        for path in sorted((SHARED / "parity").glob("*.pg"), key=lambda path: path.stat().st_size)[-2:]:
            yield row(path.stem, path)
        for name, (priorities, reach) in _SHAPES.items():
            (path := answer.with_name("game.pg")).write_text(_random_game(_LARGE, priorities, reach))
            yield row(name, path)

    with tempfile.TemporaryDirectory() as folder:
        answer = Path(folder, "oink.sol")
        table(("Game", "Vertices", "exactssg", "Oink", "Ratio", "Certifying Oink's answer"), rows())


def on_friedmanns_games() -> None:
    def row(bits: int) -> list[object]:
        game = friedmann(bits)
        counts = (ssg.solve(game, name, best_response="policy").evaluations for name in _ALGORITHMS)
        return [bits, len(game.max_vertices), *(f"{count:,}" for count in counts)]

    table(("Bits", "MAX vertices", *_ALGORITHMS), map(row, range(1, 7)))
