"""Find and run the extracted checker. ``program/rows.ml`` describes how it takes games."""

import json
import os
import re
import shutil
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from proofs_check.errors import InputError, Stopped
from proofs_check.kernel.numbers import Rational
from proofs_check.rules.reachability import Entry

SINK, MAX, MIN = range(3)
NAME, VARIABLE = "exactssg-verified", "EXACTSSG_VERIFIED"
IN_A_CLONE = Path(__file__).parents[2] / "build" / NAME

Row = tuple[Entry, int, Any]  # then a sink's payoff, or choices: lists of a probability and a vertex


class Unverified(Stopped):
    """The checker did not accept what is not refuted either."""


class NotCovered(Unverified):
    """Its definitions do not reach so far. The message names what it is."""


def path() -> str:
    named = os.environ.get(VARIABLE)
    for candidate in [named] if named else [str(IN_A_CLONE), NAME]:
        if found := shutil.which(candidate):
            return found
    cause = f"{VARIABLE} names {named}, which is no program" if named else "the verified checker is not built"
    advice = (
        f"Run 'make proofs' in a clone of exactssg, and put build/{NAME} on PATH or name it in {VARIABLE}"
    )
    raise InputError(f"{cause}. {advice}", source="--verified")


def flawed_vertices(certificates: Sequence[Iterable[Row]]) -> list[int | None]:
    """For each certificate a vertex where it fails, or None if it holds."""
    done = _run(["--rows"], "".join(map(_written, certificates)).encode())
    lines = done.stdout.decode(errors="replace").splitlines()
    answers = [found for line in lines if (found := re.fullmatch("holds|flaw ([0-9]+)", line))]
    if done.returncode or not len(answers) == len(lines) == len(certificates):
        raise _failure(done)
    return [int(found[1]) if found[1] else None for found in answers]


def verdict_on(subject: Path, evidence: Path) -> dict[str, Any]:
    """The fields of its verdict, if it accepts these files."""
    done = _run([str(subject.absolute()), str(evidence.absolute()), "--json"])
    if done.returncode or not done.stdout.startswith(b'{"valid":true,'):
        raise _failure(done)
    return dict(json.loads(done.stdout.decode(errors="replace")))


def _run(arguments: list[str], text: bytes = b"") -> subprocess.CompletedProcess[bytes]:
    try:
        return subprocess.run([path(), *arguments], input=text, capture_output=True)
    except OSError as fault:
        raise Unverified(f"the verified checker did not start: {fault}") from None


def _failure(done: subprocess.CompletedProcess[bytes]) -> Unverified:
    cause = done.stderr.decode(errors="replace").strip() or f"status {done.returncode}; is it out of date?"
    if cause.startswith("not covered: "):
        return NotCovered(cause.rpartition(": ")[2])
    return Unverified(f"the verified checker gave no answer ({cause})")


def _written(rows: Iterable[Row]) -> str:
    numbers: list[Rational] = []  # keeps them alive, so that no id is used twice
    places: dict[int, str] = {}

    def place(number: Rational) -> str:
        if (found := places.get(id(number))) is None:
            found = places[id(number)] = f"{len(numbers):x}"
            numbers.append(number)
        return found

    lines = []
    for (lower, upper, move, rank), kind, content in rows:
        line = f"{place(lower)} {place(upper)} {move:x} {rank:x} {kind} "
        if kind == SINK:
            line += place(content)
        else:
            line += f"{len(content):x}"
            for choice in content:
                line += f" {len(choice):x}"
                for probability, successor in choice:
                    line += f" {place(probability)} {successor:x}"
        lines.append(line)
    table = [f"{int(number.numerator):x} {int(number.denominator):x}" for number in numbers]
    return "\n".join([f"{len(table):x}", *table, f"{len(lines):x}", *lines, ""])
