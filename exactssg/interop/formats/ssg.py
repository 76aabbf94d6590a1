"""Read and write the ``.ssg`` format of Rudich, Rudich and Rue's benchmarks: ``index arc arc type``."""

import re
from collections import Counter

from exactssg.core.arena import MAX, MIN, RANDOM, SINK
from exactssg.core.errors import InputError
from exactssg.core.game import Game, from_rows
from exactssg.core.validation import Row, VertexError
from proofs_check.errors import quote

_TYPES = {
    spelling: meaning
    for spellings, meaning in {
        ("maximizer", "max", "2"): MAX,
        ("minimizer", "min", "3"): MIN,
        ("average", "avg", "4"): RANDOM,
        ("terminal0", "t0", "0"): "0",
        ("terminal1", "t1", "1"): "1",
    }.items()
    for spelling in spellings
}
_COUNTED = {"NMAX": MAX, "NMIN": MIN, "NAVG": RANDOM}
_WORDS = {MAX: "maximizer", MIN: "minimizer", RANDOM: "average"}
_COUNT = re.compile(r"(NMAX|NMIN|NAVG)\s*:\s*(.*)", re.IGNORECASE | re.ASCII)
_INDEX = re.compile(r"[0-9]{1,18}")


def parse_ssg(text: str) -> Game:
    """Return the game in a ``.ssg`` text. Titles before the first vertex, and comments, are skipped."""
    rows: list[Row] = []
    lines: dict[str, int] = {}
    declared: dict[str, tuple[int, int]] = {}  # each header's count, and its line
    titled = False
    for number, raw in enumerate(text.split("\n"), 1):
        line, place = raw.partition("#")[0].strip(), f"line {number}"
        if not line:
            continue
        if count := _COUNT.fullmatch(line):
            if not _INDEX.fullmatch(count[2]):
                raise InputError(f"{count[1]} takes a whole number, not {quote(count[2])}", place)
            declared[count[1].upper()] = int(count[2]), number
        elif not rows and not any(map(_INDEX.fullmatch, line.split()[:3:2])):
            titled = True  # a title or a header row
        else:
            rows.append(_row(line.split(), place))
            if lines.setdefault(rows[-1][0], number) != number:
                raise InputError(f"duplicate name {rows[-1][0]}, first on line {lines[rows[-1][0]]}", place)
    if not rows:
        hint = "it is neither JSON nor .ssg" if titled and not declared else "the file seems cut off"
        raise InputError(f"no vertex of the form 'index arc arc type'; {hint}", "last line")
    _check_counts(declared, rows)
    try:
        return from_rows(rows)
    except VertexError as error:
        error.place = f"line {lines[error.vertex]}, {error.place}"
        if error.cause.startswith("unknown successor"):
            error.cause = error.cause.partition(";")[0] + "; is the file cut off?"
        raise


def _row(fields: list[str], place: str) -> Row:
    """Return the vertex that the four fields of a line describe."""
    if len(fields) != 4:
        hint = "; the line seems cut off" if len(fields) < 4 else ""
        raise InputError(f"expected 'index arc arc type', found {quote(' '.join(fields))}{hint}", place)
    for field in fields[:3]:
        if not _INDEX.fullmatch(field):
            raise InputError(f"{quote(field)} is not a vertex's index", place)
    kind = _TYPES.get(fields[3].lower())
    if kind is None:
        raise InputError(f"unknown type {quote(fields[3])}; expected max, min, avg, t0 or t1", place)
    name, *arcs = (str(int(field)) for field in fields[:3])
    return (name, SINK, kind) if kind in "01" else (name, kind, arcs)


def _check_counts(declared: dict[str, tuple[int, int]], rows: list[Row]) -> None:
    """Raise an error if a header such as ``NMAX: 3`` disagrees with the vertices that follow."""
    found = Counter(kind for _, kind, _ in rows)
    for keyword, (count, number) in declared.items():
        if (actual := found[_COUNTED[keyword]]) != count:
            hint = "; the file seems cut off" if actual < count else ""
            raise InputError(
                f"{keyword} is {count}, but {actual} such vertices follow{hint}", f"line {number}"
            )


def ssg_text(game: Game) -> str:
    """Return a game as ``.ssg``, with its vertices numbered from 1.

    The game must be binary, with fair coins, and its two sinks must be its last vertices.
    """
    kinds, successors, weights = game.internal.arena
    lines = [f"{keyword}: {kinds.count(kind)}" for keyword, kind in _COUNTED.items()]
    for number, (kind, targets, numbers) in enumerate(zip(kinds, successors, weights), 1):
        if kind == SINK:
            lines.append(f"{number} 0 0 terminal{numbers[0]}")
        else:
            lines.append(f"{number} {targets[0] + 1} {targets[-1] + 1} {_WORDS[kind]}")
    return "\n".join(lines) + "\n"
