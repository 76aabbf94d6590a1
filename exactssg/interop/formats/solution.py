"""Write a solution, or bounds, as JSON, or as CSV if the name says so."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from json.encoder import encode_basestring_ascii
from typing import Any

from flint import fmpq

from exactssg.core.arena import MAX, MIN
from exactssg.core.enclosure import Enclosure
from exactssg.core.output import writing
from exactssg.core.solution import Solution
from proofs_check.reading.rationals import exact_text
from proofs_check.reading.text import Source, extension

FORMAT = "exactssg-solution"
_CHUNK = 1 << 10  # vertices at a time, so that long fractions are never all text at once


def save_solution(
    solution: Solution | Enclosure, path: Source, extra: Mapping[str, Any] | None = None
) -> None:
    with writing(path) as file:
        if extension(path) == ".csv":
            from exactssg.interop.formats.csv_solution import write_csv_solution

            write_csv_solution(solution, file)
        else:
            file.writelines(solution_text(solution, None, extra))


def solution_text(
    solution: Solution | Enclosure, only: Sequence[int] | None = None, extra: Mapping[str, Any] | None = None
) -> Iterator[str]:
    """The JSON document in pieces. Bounds came with version 2; exact values are written as version 1."""
    game, choices = solution.game, solution.internal.choices
    if isinstance(solution, Solution):
        head = {
            "version": 1,
            "algorithm": solution.algorithm,
            "certified": True,
            "evaluations": solution.evaluations,
        }
        vectors = {"values": solution.internal.vector}
    else:
        head = {"version": 2, "precision": exact_text(solution.precision), "certified": True}
        vectors = {"lower": solution.internal.lower, "upper": solution.internal.upper}
    head |= {
        "seconds": round(solution.seconds, 6),
        **({"normalized": game.rescaled} if game.rescaled else {}),
    }
    yield json.dumps({"format": FORMAT, **head, **(extra or {})})[:-1]
    names, kinds = list(map(encode_basestring_ascii, game.internal.names)), game.internal.kinds
    shown = range(len(game)) if only is None else only
    for part, vector in vectors.items():
        yield from _members(part, map(names.__getitem__, shown), _quoted(map(vector.__getitem__, shown)))
    for player in (MAX, MIN):
        owned = [x for x in shown if kinds[x] == player]
        moves = map(names.__getitem__, map(choices.__getitem__, owned))
        yield from _members(f"{player}_strategy", map(names.__getitem__, owned), moves)
    yield "}\n"


def _members(part: str, keys: Iterable[str], entries: Iterable[str]) -> Iterator[str]:
    yield f',\n "{part}": {{'
    lines, separator = map(": ".join, zip(keys, entries)), "\n  "
    while chunk := ",\n  ".join(islice(lines, _CHUNK)):
        yield separator + chunk
        separator = ",\n  "
    yield "}"


def _quoted(numbers: Iterable[fmpq]) -> Iterator[str]:
    """Many vertices share one object, whose text is kept if it is short."""
    texts: dict[int, str] = {}
    for number in numbers:
        if not (text := texts.get(id(number), "")) and len(text := f'"{number}"') < 50:
            texts[id(number)] = text
        yield text
