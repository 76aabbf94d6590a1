"""A model's games as the judge derives them, for what the verified checker cannot read from the text."""

from collections.abc import Iterator
from fractions import Fraction

from proofs_check.coq.program import MAX, MIN, SINK, Row, Unverified, flawed_vertices
from proofs_check.errors import InputError
from proofs_check.frontends.prism.paths import Automaton, Until
from proofs_check.rules.reachability import Entry
from proofs_check.rules.steps import LOWER, UPPER, Rounds
from proofs_check.verdicts.entries import Checker

_MOST_POSITIONS = 3_000_000


def confirm_games(checker: Checker, feature: str) -> str:
    """The judge has accepted the entries. Says how far the verified checker does, lacking ``feature``."""
    if any(operator.reward for operator in checker.query.operators):
        raise InputError(f"the verified checker does not cover {feature}", source="--verified")
    games = [_rows(checker, index) for index in range(len(checker.rows))]
    if any(flawed is not None for flawed in flawed_vertices(games)):
        raise Unverified("the judge accepts this certificate, but the verified checker does not")
    extent = "the verified checker accepts every entry of the games that the judge derived"
    return f"{extent}, but does not cover {feature}"


def _rows(checker: Checker, index: int) -> Iterator[Row]:
    rows = checker.rows[index]
    # A step that is counted cannot recur, so the certificate gives it no lower rank. Here it gets one.
    highest = max(map(abs, rows.table.ranks), default=0)
    drop = 0 if isinstance(checker.query.operators[index].path, Automaton) else 2 * highest + 1
    unrolled = _unrolled(checker, index, highest) if rows.table.reading.rounding else []
    for row in range(len(rows)):
        if rows.is_by_rounds(row):
            vertex = len(unrolled) - len(checker.states) + rows.state(row)
            entry = rows.entry(row)._replace(move=0, rank=unrolled[vertex][0].rank + 1)
            yield entry, MAX, [[(1, len(rows) + vertex)]]
            continue
        _, memory, payoff, maximizing, choices = checker.position(index, row)
        entry = rows.entry(row)._replace(rank=rows.table.ranks[row] - drop * memory)
        if payoff is not None:
            yield entry, SINK, payoff
        else:
            arcs = [[(p, checker.row_of(index, y, later)) for p, y in to] for _, later, to in choices]
            yield entry, MAX if maximizing else MIN, arcs
    yield from unrolled


def _unrolled(checker: Checker, index: int, rank: int) -> list[Row]:
    """A layer of all states for each step, from the last to step 0. They come after the table's rows."""
    rows, path, size = checker.rows[index], checker.query.operators[index].path, len(checker.states)
    assert isinstance(path, Until)
    if path.last * size > _MOST_POSITIONS:
        raise Unverified(f"the verified checker unrolls the steps, up to {_MOST_POSITIONS:,} positions")
    (game, last, stages), scale = checker.counted_game(index), rows.table.reading.rounding or 1
    below, above = (Rounds(game, scale, sign) for sign in (LOWER, UPPER))
    lower, upper = [below.units(x) for x, _ in last], [above.units(x) for _, x in last]
    found: list[Row] = []

    def entry(state: int, move: int = 0) -> Entry:
        return Entry(Fraction(lower[state], scale), Fraction(-upper[state], scale), move, rank)

    rank += 1
    for x in range(size):
        if path.latest is None:
            found.append((entry(x), MAX, [[(1, checker.row_of(index, checker.states.row(x), path.last))]]))
        else:
            found.append((entry(x), SINK, last[x][0]))
    for payoffs in (stage.payoffs for stage in stages for _ in range(stage.rounds)):
        ahead, rank = len(rows) + len(found) - size, rank + 1
        worths = [
            below.worths(x, lower) if game[x].maximizing else above.worths(x, upper) for x in range(size)
        ]
        lower, upper = below.once(lower, payoffs), above.once(upper, payoffs)
        for x, ((maximizing, choices), own) in enumerate(zip(game, worths)):
            if payoffs[x] is not None:
                found.append((entry(x), SINK, payoffs[x]))
            else:
                arcs = [[(p, ahead + y) for p, y in to] for _, to in choices]
                found.append((entry(x, own.index(max(own))), MAX if maximizing else MIN, arcs))
    return found
