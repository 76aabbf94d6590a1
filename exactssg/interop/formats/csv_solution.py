"""Read and write a game's solution as CSV: a row for each vertex, with its value, its move, or both."""

import csv
import re
from typing import IO

from exactssg.core.arena import MAX, MIN
from exactssg.core.enclosure import Enclosure
from exactssg.core.errors import InputError
from exactssg.core.game import Game
from exactssg.core.solution import Solution
from exactssg.core.tables import DELIMITERS, Table, cell_number, rows_of, spreadsheet_safe
from proofs_check.digits import decimal
from proofs_check.errors import located, quote
from proofs_check.frontends.games.solutions import VertexFinder
from proofs_check.reading.unknown_keys import suggested_part, unread_part_error

Parts = dict[str, dict[str, object]]  # a solution's parts, such as "values", each by vertex name

_TITLES = {
    "vertex": re.compile(r"vertex|state|node|name", re.IGNORECASE),
    "value": re.compile(r"val(ues?)?|prob(ability)?", re.IGNORECASE),
    "lower": re.compile(r"lower", re.IGNORECASE),
    "upper": re.compile(r"upper", re.IGNORECASE),
    "move": re.compile(r"move|successor|choice|strategy|(max|min)[ _]?strategy", re.IGNORECASE),
}
_NUMBERS = {"value": "values", "lower": "lower", "upper": "upper"}
_MEANT_AS_NUMBER = re.compile(r"(?i)[-+]?([0-9.,][-+0-9.,e/% ]*|nan|inf(inity)?|null|none|n/?a|#.*[!?]|\?)")


def write_csv_solution(solution: Solution | Enclosure, file: IO[str]) -> None:
    """Write each vertex's name, type, value or bounds, and move. A name like a formula is escaped."""
    table, indexed = csv.writer(file, lineterminator="\n"), solution.game.internal
    if isinstance(solution, Solution):
        vector = solution.internal.vector
        columns = {"value": vector, "decimal": (f"{decimal(value, 17):g}" for value in vector)}
    else:
        columns = {"lower": solution.internal.lower, "upper": solution.internal.upper}
    table.writerow(["vertex", "type", *columns, "move"])
    for name, kind, choice, *cells in zip(
        indexed.names, indexed.kinds, solution.internal.choices, *columns.values()
    ):
        table.writerow(
            [
                spreadsheet_safe(name),
                kind,
                *cells,
                spreadsheet_safe(indexed.names[choice]) if kind in (MAX, MIN) else "",
            ]
        )


def parse_csv_solution(text: str, game: Game) -> tuple[Parts, list[str]]:
    """Return the parts of the solution in a table, and a description of each thing that was skipped."""
    reader = _Reader(game)
    tables = [list(rows_of(text, delimiter)) for delimiter in DELIMITERS]
    reader.read(max(tables, key=reader.score))
    return reader.parts, reader.not_judged


class _Reader:
    """Collects the parts of a solution from the rows of a table."""

    def __init__(self, game: Game) -> None:
        self._game, self._names = game, VertexFinder(game.internal.graph)
        self._escaped = {spreadsheet_safe(name): name for name in game if spreadsheet_safe(name) != name}
        self.parts: Parts = {}
        self.not_judged: list[str] = []

    def _find(self, cell: str) -> str | None:
        """Return the name of the vertex that a cell means, or None. The cell may have been escaped."""
        position = self._names.find(cell)
        return self._escaped.get(cell) if position is None else self._game.internal.names[position]

    def _vertex(self, cell: str) -> str:
        """Return the name of the vertex that a cell means, or raise an error."""
        if (name := self._find(cell)) is None:
            raise InputError(f"the game has no vertex {quote(cell)}")
        return name

    def score(self, rows: Table) -> tuple[bool, int, int]:
        """Return a score for one way to split the text into cells. The right delimiter scores highest."""
        filled = [list(filter(None, cells)) for _, cells in rows]
        known = sum(len(cells) > 1 and self._find(cells[0]) is not None for cells in filled)
        return _find_header(rows) is not None, known, sum(len(cells) == 2 for cells in filled)

    def read(self, rows: Table) -> None:
        """Read a table, which titles may precede. Without a header, its columns are vertex and value."""
        if (header := _find_header(rows)) is None:
            rows = [(line, list(filter(None, cells))) for line, cells in rows]
            start = next((i for i, (_, cells) in enumerate(rows) if self._is_data(cells)), len(rows))
            titles, body, columns = rows[:start], rows[start:], ["vertex", "value"]
        else:
            titles, body = rows[:header], rows[header + 1 :]
            with located(place=f"line {rows[header][0]}"):
                columns = self._roles(rows[header][1], body)
        for line, cells in titles:
            if self._is_data(list(filter(None, cells))):
                raise InputError("this row looks like data, but stands above the header", f"line {line}")
            self.not_judged.append(f"line {line} (taken for a title)")
        seen: set[str] = set()
        for line, cells in body:
            with located(place=f"line {line}"):
                if any(cells[len(columns) :]) or (header is None and len(cells) < 2):
                    raise _wrong_width(len(columns), len(cells))
                self._read_row(list(zip(columns, cells + [""] * len(columns))), seen)
        if not self.parts:
            raise InputError("no row of the form 'vertex,value' names a vertex of the game", "last line")

    def _is_data(self, cells: list[str]) -> bool:
        """Return whether a row begins with a vertex, or has a number after a name that may be misspelt."""
        return self._find(cells[0]) is not None or bool(_MEANT_AS_NUMBER.fullmatch("".join(cells[1:2])))

    def _roles(self, titles: list[str], body: Table) -> list[str]:
        """Return each column's role, or ``""`` for one that is skipped.

        An unknown column that seems to hold values or moves is an error.
        """
        columns = list(map(_role, titles))
        at = columns.index("vertex")
        for index, (title, role) in enumerate(zip(titles, columns)):
            entries = [(row[at], row[index]) for _, row in body if max(at, index) < len(row) and row[index]]
            if role or not entries:
                continue
            holds_successors = all(self._is_arc(source, target) for source, target in entries)
            part = "strategy" if holds_successors else suggested_part(title)
            if part:
                raise unread_part_error(title, part, ["value" if part == "values" else "move"], "column")
            self.not_judged.append(f"column {quote(title) if title else index + 1}")
        return columns

    def _is_arc(self, source: str, target: str) -> bool:
        """Return whether two cells name a vertex and one of its successors."""
        vertex = self._find(source)
        return vertex is not None and self._find(target) in self._game.successors(vertex)

    def _read_row(self, cells: list[tuple[str, str]], seen: set[str]) -> None:
        """Read one row, given as pairs of a role and a cell. ``seen`` has the vertices of earlier rows."""
        name = self._vertex(dict(cells)["vertex"])
        if name in seen:
            raise InputError(f"duplicate name {quote(name)}")
        seen.add(name)
        for role, cell in cells:
            if role in _NUMBERS:
                self.parts.setdefault(_NUMBERS[role], {})[name] = cell_number(cell)
            elif role == "move" and cell and (cell != "-" or self._find(cell)):
                if (kind := self._game.kind(name)) not in (MAX, MIN):
                    raise InputError(f"{quote(name)} is a {kind} vertex, so it has no move")
                moves, target = self.parts.setdefault(f"{kind}_strategy", {}), self._vertex(cell)
                if moves.setdefault(name, target) != target:
                    raise InputError(f"{quote(name)} has two moves")


def _wrong_width(expected: int, found: int) -> InputError:
    """Return the error for a row with the wrong number of cells."""
    wanted = "two columns, vertex and value" if expected == 2 else f"{expected} columns"
    hint = "; with decimal commas, separate the columns by semicolons" if found > expected else ""
    return InputError(f"expected {wanted}, found {found}{hint}")


def _role(title: str) -> str:
    """Return what a column with this title holds, as a key of ``_TITLES``, or ``""`` if it is unknown."""
    return next((role for role, pattern in _TITLES.items() if pattern.fullmatch(title)), "")


def _find_header(rows: Table) -> int | None:
    """Return the index of the row that titles one column of vertices and some numbers or moves, or None."""
    for position, (line, cells) in enumerate(rows[:10]):
        roles = list(map(_role, cells))
        if roles.count("vertex") == 1 and not {"move", *_NUMBERS}.isdisjoint(roles):
            if max(map(roles.count, _NUMBERS)) > 1:
                raise InputError("two columns hold values; keep one", f"line {line}")
            return position
    return None
