"""A solved game as blocks: a table of its vertices, and a summary of what was certified.

This covers exact solutions and enclosures of simple stochastic games, and solutions of parity, mean-payoff
and discounted games.
"""

from collections.abc import Sequence
from typing import NamedTuple

from exactssg.core.arena import MAX, MIN, ONE, RANDOM
from exactssg.core.enclosure import Enclosure
from exactssg.core.game import Game, summary
from exactssg.core.infinite import InfiniteSolution
from exactssg.core.solution import Solution
from exactssg.views.blocks import Block, Lines, Paragraph, Table
from exactssg.views.certified import certified
from exactssg.views.wording import decimal_text, enclosed, plural, rescaling_note
from proofs_check.digits import rounded
from proofs_check.frontends.games.graph import PARITY
from proofs_check.kernel.numbers import Rational
from proofs_check.reading.rationals import exact_text

GameResult = Solution | Enclosure | InfiniteSolution

_LISTED_IN_FULL = 50  # a game with more vertices shows only its first few
_PREVIEW = 10
_VALUE_HEADINGS = ("Vertex", "Type", "Value", "Decimal", "Move")


class _Parts(NamedTuple):
    """What differs between the kinds of result."""

    table: Table
    totals: list[str]  # lines under the table, about all vertices
    summary: Lines


def solution_blocks(result: GameResult, only: Sequence[str] = (), for_command: bool = False) -> list[Block]:
    """Return two blocks for a solved game: a table of its vertices, and a summary.

    The table lists the vertices named in ``only``. By default it lists all those of a small game, and the
    first ten of a large one. With ``for_command``, it names the options of ``solve`` that show the rest.
    """
    size = len(result.game)
    shown: Sequence[int] = _positions(result, only) or range(size if size <= _LISTED_IN_FULL else _PREVIEW)
    left_out = 0 if only else size - len(shown)
    if isinstance(result, Solution):
        parts = _exact_parts(result, shown, with_totals=left_out > 0)
    elif isinstance(result, Enclosure):
        parts = _enclosure_parts(result, shown)
    else:
        parts = _infinite_parts(result, shown)
    notes = []
    if left_out:
        advice = " Pick some with --vertex, or write them all with -o." if for_command else ""
        notes.append(f"… and {left_out:,} more.{advice}")
    if_shortened = "Where … stands for more, -o and --json have it whole." if for_command else None
    return [parts.table._replace(notes=notes + parts.totals, if_shortened=if_shortened), parts.summary]


def _positions(result: GameResult, names: Sequence[str]) -> list[int]:
    """Return the indices of the vertices with these names."""
    if isinstance(result, InfiniteSolution):
        return [result.game.internal.graph.names.index(name) for name in names]
    return [result.game.internal.position(name) for name in names]


def _exact_parts(solution: Solution, shown: Sequence[int], with_totals: bool) -> _Parts:
    """Describe an exact solution. The totals count the vertices worth 0, worth 1, and in between."""
    game, values = solution.game, solution.internal.vector
    rows = [_row(solution, vertex, _value_cells(values[vertex])) for vertex in shown]
    totals = []
    if with_totals:
        zeros, ones = len(values) - sum(map(bool, values)), values.count(ONE)
        totals.append(f"Worth 0: {zeros:,}. Worth 1: {ones:,}. In between: {len(game) - zeros - ones:,}.")
    lines: Lines = [
        Paragraph(certified(solution, f"{summary(game)}.")),
        f"{solution.algorithm}: {plural(solution.evaluations, 'evaluation')}, {solution.seconds:.3f} s.",
        *_rescaling(game),
    ]
    return _Parts(Table(_VALUE_HEADINGS, rows, fractions=(2,)), totals, lines)


def _enclosure_parts(enclosure: Enclosure, shown: Sequence[int]) -> _Parts:
    """Describe an enclosure. Its bounds and its precision are rounded outwards, so that they stay true."""
    game, rows = enclosure.game, []
    for vertex in shown:
        lower, upper = enclosure.internal.lower[vertex], enclosure.internal.upper[vertex]
        if lower == upper:
            bounds = exact_text(lower), exact_text(upper)
        else:
            bounds = enclosed(lower, upper, enclosure.precision)
        rows.append(_row(enclosure, vertex, bounds))
    precision = rounded(enclosure.precision, 4, upwards=True)
    lines: Lines = [
        Paragraph(certified(enclosure, f"{summary(game)}.", f"to {precision:g}")),
        f"The moves secure these bounds. {enclosure.seconds:.3f} s.",
        *_rescaling(game),
    ]
    return _Parts(Table(("Vertex", "Type", "Lower", "Upper", "Move"), rows, fractions=(2, 3)), [], lines)


def _infinite_parts(solution: InfiniteSolution, shown: Sequence[int]) -> _Parts:
    """Describe the solution of an infinite game. A parity game's totals count each player's wins."""
    game, totals = solution.game, []
    if game.objective == PARITY:
        odd = sum(solution.winners.values())
        totals.append(f"Won by player 0 (MAX): {len(solution.winners) - odd:,}. By player 1 (MIN): {odd:,}.")
    size = "1 vertex" if len(game) == 1 else f"{len(game):,} vertices"
    work = ":"
    if solution.is_reduced:
        work = f" on the reduced game: {plural(solution.evaluations, 'evaluation')},"
    lines: Lines = [
        Paragraph(certified(solution, f"{size}.", f"in the {game.objective} game itself")),
        f"{solution.algorithm}{work} {solution.seconds:.3f} s.",
    ]
    return _Parts(_infinite_table(solution, shown), totals, lines)


def _infinite_table(solution: InfiniteSolution, shown: Sequence[int]) -> Table:
    """Return the table of an infinite game's vertices.

    A parity game without random vertices shows winners in place of values, and a move only where the
    vertex's owner wins.
    """
    names, kinds = solution.game.internal.graph.names, solution.game.internal.graph.kinds
    shows_winners = solution.game.objective == PARITY and RANDOM not in kinds
    rows = []
    for vertex in shown:
        name, kind = names[vertex], kinds[vertex]
        move = "" if kind == RANDOM else names[solution.internal.moves[kind][vertex]]
        if shows_winners:
            owner, winner = int(kind == MIN), solution.winners[name]
            rows.append([name, str(owner), str(winner), move if owner == winner else ""])
        else:
            rows.append([name, kind, *_value_cells(solution.internal.values[vertex]), move])
    if shows_winners:
        return Table(("Vertex", "Owner", "Winner", "Move"), rows)
    return Table(_VALUE_HEADINGS, rows, fractions=(2,))


def _row(result: Solution | Enclosure, vertex: int, cells: Sequence[str]) -> list[str]:
    """Return a vertex's row: its name and type, the given cells, and its owner's move."""
    names, kind = result.game.internal.names, result.game.internal.kinds[vertex]
    move = names[result.internal.choices[vertex]] if kind in (MAX, MIN) else ""
    return [names[vertex], kind, *cells, move]


def _value_cells(value: Rational) -> tuple[str, str]:
    """Return a value as an exact fraction and as a decimal."""
    return exact_text(value), decimal_text(value, 10)


def _rescaling(game: Game) -> Lines:
    """Return the note that the game's distributions were rescaled, or no line if none was."""
    return [Paragraph(rescaling_note(game.rescaled))] if game.rescaled else []
