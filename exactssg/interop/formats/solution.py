"""Write the solution of a simple stochastic game, or bounds on it, as JSON or CSV."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from json.encoder import encode_basestring_ascii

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
    solution: Solution | Enclosure, path: Source, extra: Mapping[str, object] | None = None
) -> None:
    """Write a solution as CSV if the extension is ``.csv``, and otherwise as JSON with the ``extra`` keys."""
    with writing(path) as file:
        if extension(path) == ".csv":
            from exactssg.interop.formats.csv_solution import write_csv_solution

            write_csv_solution(solution, file)
        else:
            file.writelines(solution_text(solution, None, extra))


def solution_text(
    solution: Solution | Enclosure,
    only: Sequence[int] | None = None,
    extra: Mapping[str, object] | None = None,
) -> Iterator[str]:
    """Yield a solution's JSON in pieces, for all vertices or ``only`` those at these positions.

    Exact values are written as version 1 of the format. Bounds need version 2.
    """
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
    head["seconds"] = round(solution.seconds, 6)
    if game.rescaled:
        head["normalized"] = game.rescaled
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
    """Yield in pieces the JSON object called ``part``, from keys and entries that are already encoded."""
    yield f',\n "{part}": {{'
    lines, separator = map(": ".join, zip(keys, entries)), "\n  "
    while chunk := ",\n  ".join(islice(lines, _CHUNK)):
        yield separator + chunk
        separator = ",\n  "
    yield "}"


def _quoted(numbers: Iterable[fmpq]) -> Iterator[str]:
    """Yield each number as a JSON string. Many vertices share one object, so short texts are cached."""
    texts: dict[int, str] = {}
    for number in numbers:
        text = texts.get(id(number))
        if text is None:
            text = f'"{number}"'
            if len(text) < 50:
                texts[id(number)] = text
        yield text
