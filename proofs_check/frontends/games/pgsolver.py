"""Read parity games and their solutions in PGSolver's formats, which Oink shares."""

import json
import re
import warnings
from collections.abc import Iterator
from fractions import Fraction

from proofs_check.errors import InputError, InputWarning, located, quote
from proofs_check.frontends.games.graph import PARITY, GameGraph, InfiniteGraph
from proofs_check.frontends.games.infinite_solutions import Reported
from proofs_check.reading.rationals import parse_rational

_STATEMENT = re.compile(r'\s*+((?:[^;"]++|"[^"]*+")*+)(;?)')
_NUMBER = r"([0-9]{1,18})"
_VERTEX = re.compile(
    rf'{_NUMBER}\s+([0-9]+)\s+{_NUMBER}\s+([0-9]{{1,18}}(?:\s*,\s*[0-9]{{1,18}})*+)\s*("[^"]*")?'
)
_SOLUTION_LINE = re.compile(rf"{_NUMBER}\s+([01])(?:\s+{_NUMBER})?")
_HEADER = re.compile(rf"(?i)(parity|paritysol|start|init)\s+{_NUMBER}")
_LABEL = re.compile(r' ?"[^"]*+";')
_WHOLE = r"(?:0|[1-9][0-9]{0,17}+)"
_REGULAR_GAME = re.compile(
    rf"parity {_WHOLE};\n(?:{_WHOLE} {_WHOLE} [01] {_WHOLE}(?:,{_WHOLE})*+;(?:\n|\Z))++"
)
_REGULAR_SOLUTION = re.compile(rf"paritysol {_WHOLE};\n(?:{_WHOLE} [01](?: {_WHOLE})?+;(?:\n|\Z))++")
_VALUE_OF_WINNER = {"0": Fraction(1), "1": Fraction(0)}
_KIND_OF_OWNER = {"0": "max", "1": "min"}


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Yield the line number and the text of each statement, without its closing semicolon."""
    line, counted = 1, 0
    for found in _STATEMENT.finditer(text):
        line, counted = line + text.count("\n", counted, found.start(1)), found.start(1)
        if not found[2] and (found[1] or found.end() < len(text)):
            cause = "a quote is not closed" if found.end() < len(text) else "it has no ';' at its end"
            raise InputError(f"{cause}; the file seems cut off", f"line {line}")
        if found[1]:
            yield line, found[1].rstrip()


def _parse_regular_game(text: str) -> InfiniteGraph | None:
    """Return a game that is laid out exactly as tools write it, or None for any other text.

    Such a file may have millions of lines, so it is read in bulk.
    """
    text = _LABEL.sub(";", text)
    if not _REGULAR_GAME.fullmatch(text):
        return None
    _, highest, *cells = text.replace(";", "").split()
    names, successors = cells[::4], json.loads(f"[[{'],['.join(cells[3::4])}]]")
    is_numbered = names == [*map(str, range(len(names)))] and 0 <= len(names) - int(highest) <= 1
    if not is_numbered or max(map(max, successors)) >= len(names):
        return None
    successors = [row if len(row) == len({*row}) else [*dict.fromkeys(row)] for row in successors]
    kinds = [*map(_KIND_OF_OWNER.__getitem__, cells[2::4])]
    return InfiniteGraph(
        GameGraph(names, kinds, successors, [()] * len(names)), PARITY, [*map(int, cells[1::4])]
    )


def parse_game(text: str, name: str) -> InfiniteGraph:
    """Return the parity game in the text. ``name`` is the file's, for a warning.

    Vertices are named by their numbers, and sorted by them. Labels and a start vertex are ignored.
    """
    if regular := _parse_regular_game(text):
        return regular
    rows: dict[int, tuple[str, int, str, list[int]]] = {}  # by vertex: its place, priority, kind, successors
    highest = None
    for line, statement in _statements(text):
        place, header = f"line {line}", _HEADER.fullmatch(statement)
        if header and not rows and header[1].lower() != "paritysol":
            highest = int(header[2]) if header[1].lower() == "parity" else highest
        elif not (found := _VERTEX.fullmatch(statement)):
            shape = 'expected vertex, priority, owner, successors and perhaps a "label", as in 0 2 1 3,4;'
            raise InputError(f"{shape} found {quote(statement)}", place)
        elif (vertex := int(found[1])) in rows:
            raise InputError(f"vertex {vertex} was defined on {rows[vertex][0]} already", place)
        elif int(found[3]) > 1:
            raise InputError(f"the owner is 0 or 1, not {found[3]}", place)
        elif highest is not None and vertex > highest:
            raise InputError(f"vertex {vertex} is beyond the header's {highest}", place)
        else:
            with located(place=place):
                priority = int(parse_rational(found[2]))
            kind = "min" if int(found[3]) else "max"
            rows[vertex] = place, priority, kind, [*map(int, found[4].split(","))]
    if not rows:
        raise InputError("a game needs at least one vertex")
    index = {vertex: position for position, vertex in enumerate(sorted(rows))}
    places, priorities, kinds, targets = zip(*map(rows.__getitem__, index))
    for place, row in zip(places, targets):
        for target in row:
            if target not in index:
                raise InputError(f"the successor {target} is not defined", place)
    if highest is not None and highest > max(rows) + 1:  # PGSolver gives the last vertex, and Oink the count
        message = f"{name}: the header says {highest}, but the last vertex is {max(rows)}; is it cut off?"
        warnings.warn(message, InputWarning, stacklevel=2)
    successors = [[index[y] for y in dict.fromkeys(row)] for row in targets]
    return InfiniteGraph(
        GameGraph([*map(str, index)], kinds, successors, [()] * len(index)), PARITY, priorities
    )


def _solution_lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each line number of a solution with its words: a vertex, its winner and perhaps a move."""
    if _REGULAR_SOLUTION.fullmatch(text):
        yield from enumerate(map(str.split, text.replace(";", "").splitlines()[1:]), 2)
        return
    is_head = True
    for line, statement in _statements(text):
        if is_head and statement.lower().startswith("paritysol") and _HEADER.fullmatch(statement):
            continue
        if not (found := _SOLUTION_LINE.fullmatch(statement)):
            shape = "expected vertex, winner (0 or 1) and perhaps a move"
            raise InputError(f"{shape}; found {quote(statement)}", f"line {line}")
        is_head = False
        yield line, [str(int(number)) for number in found.groups() if number]


def parse_solution(game: InfiniteGraph, text: str) -> Reported:
    """Return what a solution in PGSolver's format claims. A file with no move claims only the winners."""
    if game.objective != PARITY:
        raise InputError(
            f"this is no JSON, and only a parity game has another format; not a {game.objective} one"
        )
    index, kinds = {name: position for position, name in enumerate(game.graph.names)}, game.graph.kinds
    values: dict[int, Fraction] = {}
    moves: dict[str, dict[int, int]] = {"max": {}, "min": {}}
    for line, words in _solution_lines(text):
        vertex = index.get(words[0])
        if vertex is None:
            raise InputError(f"the game has no vertex {words[0]}", f"line {line}")
        if len(words) > 2 and words[2] not in index:
            raise InputError(f"the game has no vertex {words[2]}", f"line {line}")
        if vertex in values:
            raise InputError(f"vertex {words[0]} is listed twice", f"line {line}")
        values[vertex] = _VALUE_OF_WINNER[words[1]]
        if len(words) > 2:
            if kinds[vertex] == "random":
                raise InputError(f"vertex {words[0]} is random, so it has no move", f"line {line}")
            moves[kinds[vertex]][vertex] = index[words[2]]
    if not values:
        raise InputError("it lists no vertex")
    a_winner_moves = any(kinds[x] == ("max" if value else "min") for x, value in values.items())
    if a_winner_moves and not any(moves.values()):
        moves = {}
    return Reported(values, moves, {}, ("winners",))
