"""A game's solution as a table: a row for each vertex, with its value, its move, or both."""

import csv
import re
from typing import IO, Any

from exactssg.core.arena import MAX, MIN
from exactssg.core.enclosure import Enclosure
from exactssg.core.errors import InputError
from exactssg.core.game import Game
from exactssg.core.solution import Solution
from exactssg.core.tables import DELIMITERS, Table, cell_number, inert, rows_of
from proofs_check.digits import decimal
from proofs_check.errors import located, quote
from proofs_check.frontends.games.solutions import Names
from proofs_check.reading.leftovers import looks_like, misplaced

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
            [inert(name), kind, *cells, inert(indexed.names[choice]) if kind in (MAX, MIN) else ""]
        )


def parse_csv_solution(text: str, game: Game) -> tuple[dict[str, Any], list[str]]:
    """The parts of a solution, and what else the table holds."""
    reader = _Reader(game)
    tables = [list(rows_of(text, delimiter)) for delimiter in DELIMITERS]
    reader.read(max(tables, key=reader.fit))
    return reader.parts, reader.not_judged


class _Reader:
    def __init__(self, game: Game) -> None:
        self._game, self._names = game, Names(game.internal.for_judge)
        self._escaped = {inert(name): name for name in game if inert(name) != name}
        self.parts: dict[str, dict[str, Any]] = {}
        self.not_judged: list[str] = []

    def _find(self, cell: str) -> str | None:
        position = self._names.find(cell)
        return self._escaped.get(cell) if position is None else self._game.internal.names[position]

    def _vertex(self, cell: str) -> str:
        if (name := self._find(cell)) is None:
            raise InputError(f"the game has no vertex {quote(cell)}")
        return name

    def fit(self, rows: Table) -> tuple[bool, int, int]:
        filled = [list(filter(None, cells)) for _, cells in rows]
        known = sum(len(cells) > 1 and self._find(cells[0]) is not None for cells in filled)
        return _header(rows) is not None, known, sum(len(cells) == 2 for cells in filled)

    def read(self, rows: Table) -> None:
        if (header := _header(rows)) is None:
            rows = [(line, list(filter(None, cells))) for line, cells in rows]
            start = next((i for i, (_, cells) in enumerate(rows) if self._is_data(cells)), len(rows))
            titles, body, columns = rows[:start], rows[start:], ["vertex", "value"]
        else:
            titles, body = rows[:header], rows[header + 1 :]
            with located(place=f"line {rows[header][0]}"):
                columns = self._columns(rows[header][1], body)
        for line, cells in titles:
            if self._is_data(list(filter(None, cells))):
                raise InputError("this row looks like data, but stands above the header", f"line {line}")
            self.not_judged.append(f"line {line} (taken for a title)")
        seen: set[str] = set()
        for line, cells in body:
            with located(place=f"line {line}"):
                if any(cells[len(columns) :]) or (header is None and len(cells) < 2):
                    hint = "; with decimal commas, separate the columns by semicolons"
                    wanted = (
                        "two columns, vertex and value" if len(columns) == 2 else f"{len(columns)} columns"
                    )
                    raise InputError(
                        f"expected {wanted}, found {len(cells)}{hint * (len(cells) > len(columns))}"
                    )
                self._row(list(zip(columns, cells + [""] * len(columns))), seen)
        if not self.parts:
            raise InputError("no row of the form 'vertex,value' names a vertex of the game", "last line")

    def _is_data(self, cells: list[str]) -> bool:
        """A row with a number in its second column is data, even if its vertex is misspelt."""
        return self._find(cells[0]) is not None or bool(_MEANT_AS_NUMBER.fullmatch("".join(cells[1:2])))

    def _columns(self, titles: list[str], body: Table) -> list[str]:
        columns = list(map(_role, titles))
        at = columns.index("vertex")
        for index, (title, role) in enumerate(zip(titles, columns)):
            entries = [(row[at], row[index]) for _, row in body if max(at, index) < len(row) and row[index]]
            if role or not entries:
                continue
            leads_on = all(
                (x := self._find(a)) and self._find(b) in self._game.successors(x) for a, b in entries
            )
            if part := "strategy" if leads_on else looks_like(title):
                raise misplaced(title, part, ["value" if part == "values" else "move"], "column")
            self.not_judged.append(f"column {quote(title) if title else index + 1}")
        return columns

    def _row(self, cells: list[tuple[str, str]], seen: set[str]) -> None:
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


def _role(title: str) -> str:
    return next((role for role, pattern in _TITLES.items() if pattern.fullmatch(title)), "")


def _header(rows: Table) -> int | None:
    """The row that names one column of vertices, and one of values or some of moves."""
    for position, (line, cells) in enumerate(rows[:10]):
        roles = list(map(_role, cells))
        if roles.count("vertex") == 1 and not {"move", *_NUMBERS}.isdisjoint(roles):
            if max(map(roles.count, _NUMBERS)) > 1:
                raise InputError("two columns hold values; keep one", f"line {line}")
            return position
    return None
