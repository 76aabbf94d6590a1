"""Step bounds, long-run averages, discounts and slow components, beside Storm."""

import re
import sys
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from benchmarks.measuring import Finished, run, table, target
from benchmarks.models import command, result_of
from proofs_check.reading.text import read_text
from tests.support.paths import SHARED
from tests.support.scalable_models import MODELS

_STEPS, _LONG_RUN, _DISCOUNT, _REACHING = 1, 1, 2, 2  # the most of Storm's time
CASES = [
    ("lake", "N=299", 'Pmax=? [F<=840 "port"]', _STEPS),
    ("lake", "N=499", 'R{"fish"}max=? [C<=500]', _STEPS),
    ("two queues", "N=299", "R=? [I=5000]", _STEPS),
    ("dice.prism", "N=100", 'Pmax=? [F<=400 "p1win"]', _STEPS),
    ("investors2.prism", "vmax=20", 'R{"profit1"}max=? [C<=200]', _STEPS),
    ("lake, again and again", "N=399", 'R{"fish"}max=? [LRA]', _LONG_RUN),
    ("two queues", "N=299", "R=? [LRA]", _LONG_RUN),
    ("avoid.prism", "X_MAX=15,Y_MAX=15", 'LRAmax=? ["found_item"]', _LONG_RUN),
    ("investors2.prism", "vmax=20", 'R{"profit1"}max=? [LRA]', _LONG_RUN),
    ("lake", "N=499", 'R{"fish"}max=? [Cdiscount=0.9]', _DISCOUNT),
    ("lake", "N=499", 'R{"fish"}max=? [Cdiscount=0.99]', _DISCOUNT),
    ("investors2.prism", "vmax=20", 'R{"profit1"}max=? [Cdiscount=0.99]', _DISCOUNT),
    ("lake", "N=349", 'Pmax=? [F "port"]', _REACHING),
    ("lake with calm water", "N=349", 'Pmax=? [F "port"]', _REACHING),
]
_GROWING = [
    ("lake", "Pmax=? [F<=300 x=100]"),
    ("lake, again and again", 'R{"fish"}max=? [LRA]'),
    ("lake", 'R{"fish"}max=? [Cdiscount=0.9]'),
    ("lake", 'Pmax=? [F "port"]'),
]
_BOUNDS = "--precision", "1e-9"
_PATIENCE = 120


def written(name: str, folder: str) -> Path:
    """A public game is taken without its players."""
    text = MODELS.get(name) or read_text(SHARED / "prism" / name)
    text = re.sub(r"(?s)\bplayer\b.*?\bendplayer\b", "", re.sub(r"\bsmg\b", "mdp", re.sub("//.*", "", text)))
    (path := Path(folder, "m.prism")).write_text(text)
    return path


def _storm(kind: str, *arguments: object) -> list[object]:
    return [sys.executable, "-m", "benchmarks.peers", kind, *arguments]


def _taking_turns(ours: list[object], theirs: list[object]) -> tuple[Finished, Finished]:
    rounds = [(run(ours, timeout=_PATIENCE), run(theirs, timeout=_PATIENCE))]
    if rounds[0][0].seconds + rounds[0][1].seconds < 20:
        rounds.append((run(ours), run(theirs)))
    first, second = zip(*rounds)
    return min(first), min(second)


def against_storm() -> None:
    def row(name: str, constants: str, text: str, most: int) -> list[object]:
        arguments = written(name, folder), constants, text
        ours, theirs = _taking_turns([*command(*arguments), *_BOUNDS], _storm("storm-floats", *arguments))
        assert ours.status == 0, text
        result, ratio, under = result_of(ours), ours.seconds / theirs.seconds, "< " * (theirs.status is None)
        off = (
            abs(float(theirs.output.split()[-1]) - Fraction(result["lower"])) if theirs.status == 0 else None
        )
        return [
            f"{name.removesuffix('.prism')} {constants}",
            f"`{text}`",
            f"{result['states']:,}",
            f"{ours.seconds:.2f} s",
            "failed" if theirs.status else f"{under.replace('<', '>')}{theirs.seconds:.2f} s",
            "" if theirs.status else target(f"{under}{ratio:.2f}", ratio <= most or theirs.seconds <= 1),
            "" if off is None else f"{off:.0e}" if off > 1e-9 else "",
        ]

    with tempfile.TemporaryDirectory() as folder:
        headings = "Model", "Property", "States", "To 1e-9", "Storm", "Ratio", "Storm is off by"
        table(headings, (row(*case) for case in CASES))


def memory() -> None:
    def rows() -> Iterator[list[object]]:
        for name, text in _GROWING:
            small, large = (
                run([*command(written(name, folder), f"N={n}", text), *_BOUNDS]) for n in (199, 631)
            )
            ratio = large.megabytes / small.megabytes
            sizes = (f"{one.megabytes:,.0f} MB" for one in (small, large) if result_of(one))
            yield [f"`{text}`", *sizes, target(f"{ratio:.1f}", ratio <= 13)]

    with tempfile.TemporaryDirectory() as folder:
        table(("Property", "40,001 states", "399,425 states", "Ratio"), rows())


def walk() -> None:
    with tempfile.TemporaryDirectory() as folder:
        arguments = written("walk", folder), "N=70000", "R=? [F at=N]"
        ours, theirs = _taking_turns(command(*arguments), _storm("storm-model", *arguments))
    value = result_of(ours)["value"]
    assert value == theirs.output.split()[-1].strip('"')
    ratio = ours.seconds / theirs.seconds
    row = value, f"{ours.seconds:.2f} s", f"{theirs.seconds:.2f} s", target(f"{ratio:.2f}", ratio <= 1)
    table(("Expected steps of a walk on 70,001 states", "exactssg", "Storm, exact", "Ratio"), [row])
