"""Find and run the extracted checker. ``program/rows.ml`` describes how it takes games."""

import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from proofs_check.errors import InputError, Stopped
from proofs_check.kernel import game as kernel
from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.numbers import Extended, Integers, finite
from proofs_check.lifetime import exit_with_parent

SINK, MAX, MIN = range(3)
NAME, VARIABLE = "exactssg-verified", "EXACTSSG_VERIFIED"
IN_A_CLONE = Path(__file__).parents[2] / "build" / NAME


class Entry(NamedTuple):
    """What a certificate says of one vertex."""

    lower: Extended  # the checker takes only finite ones
    upper: Extended
    move: int
    rank: int


Row = tuple[Entry, int, Any]  # then a sink's payoff, or choices: lists of a probability and a vertex


class Unverified(Stopped):
    """The checker did not accept what is not refuted either."""


class NotCovered(Unverified):
    """The Coq definitions do not cover some feature, which the message names."""


def path() -> str:
    """Return the path of the verified checker. Raise an input error if it is not built."""
    named = os.environ.get(VARIABLE)
    for candidate in [named] if named else [str(IN_A_CLONE), NAME]:
        if found := shutil.which(candidate):
            return found
    cause = f"{VARIABLE} names {named}, which is no program" if named else "the verified checker is not built"
    advice = (
        f"Run 'make proofs' in a clone of exactssg, and put build/{NAME} on PATH or name it in {VARIABLE}"
    )
    raise InputError(f"{cause}. {advice}", source="--verified")


def rows_of(game: kernel.Game[Integers], certificate: Certificate[Integers]) -> Iterator[Row]:
    """Yield each vertex of a game without rewards, with its entry."""
    game, certificate = game.with_arrays(kernel.plain), certificate.with_arrays(kernel.plain)
    probability, ranks = game.probabilities.reader(), certificate.ranks or bytes(game.size)
    entries = map(Entry, certificate.lower, certificate.upper, certificate.moves, ranks)
    for vertex, (kind, entry) in enumerate(zip(game.kinds, entries, strict=True)):
        if kind >= 0:
            yield entry._replace(move=0), SINK, game.payoffs[kind]
        else:
            choices = [
                [(probability(b), game.targets[b]) for b in game.branches(c)] for c in game.choices(vertex)
            ]
            yield entry, MAX if kind == kernel.MAX else MIN, choices


def flawed_vertices(certificates: Sequence[Iterable[Row]]) -> list[int | None]:
    """Return for each certificate a vertex where it fails, or None if it holds."""
    done = _run(["--rows"], "".join(map(_written, certificates)).encode())
    lines = done.stdout.decode(errors="replace").splitlines()
    answers = [found for line in lines if (found := re.fullmatch("holds|flaw ([0-9]+)", line))]
    if done.returncode or not len(answers) == len(lines) == len(certificates):
        raise _failure(done)
    return [int(found[1]) if found[1] else None for found in answers]


def verdict_on(subject: Path, evidence: Path) -> dict[str, Any]:
    """Return the fields of the checker's verdict on two files. Raise unless it accepts them."""
    done = _run([str(subject.absolute()), str(evidence.absolute()), "--json"])
    if done.returncode or not done.stdout.startswith(b'{"valid":true,'):
        raise _failure(done)
    return dict(json.loads(done.stdout.decode(errors="replace")))


def _run(arguments: list[str], text: bytes = b"") -> subprocess.CompletedProcess[bytes]:
    """Run the checker with this input. On Linux it ends with this process, even if that is killed."""
    in_child = partial(exit_with_parent, os.getpid()) if sys.platform == "linux" else None
    try:
        return subprocess.run([path(), *arguments], input=text, capture_output=True, preexec_fn=in_child)
    except OSError as fault:
        raise Unverified(f"the verified checker did not start: {fault}") from None


def _failure(done: subprocess.CompletedProcess[bytes]) -> Unverified:
    """Return the error for a run of the checker that gave no verdict."""
    cause = done.stderr.decode(errors="replace").strip() or f"status {done.returncode}; is it out of date?"
    if cause.startswith("not covered: "):
        return NotCovered(cause.rpartition(": ")[2])
    return Unverified(f"the verified checker gave no answer ({cause})")


def _written(rows: Iterable[Row]) -> str:
    """Return a game and its entries as the checker reads them: its numbers, and a line for each vertex."""
    numbers: list[Extended] = []  # keeps them alive, so that no id is used twice
    indices: dict[int, str] = {}

    def index(number: Extended) -> str:
        """Return a number's index in the table, in hexadecimal."""
        if (found := indices.get(id(number))) is None:
            found = indices[id(number)] = f"{len(numbers):x}"
            numbers.append(number)
        return found

    lines = []
    for (lower, upper, move, rank), kind, content in rows:
        line = f"{index(lower)} {index(upper)} {move:x} {rank:x} {kind} "
        if kind == SINK:
            line += index(content)
        else:
            line += f"{len(content):x}"
            for choice in content:
                line += f" {len(choice):x}"
                for probability, successor in choice:
                    line += f" {index(probability)} {successor:x}"
        lines.append(line)
    table = [f"{int(number.numerator):x} {int(number.denominator):x}" for number in finite(numbers)]
    return "\n".join([f"{len(table):x}", *table, f"{len(lines):x}", *lines, ""])
