"""A model's certificate, put before the verified checker: from its files, or as the games that we derive."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

from proofs_check.coq import program
from proofs_check.coq.program import MAX, MIN, SINK, Entry, Row, Unverified, flawed_vertices, rows_of
from proofs_check.errors import InputError
from proofs_check.kernel import game as kernel
from proofs_check.kernel.induction import Horizon, Induction
from proofs_check.kernel.numbers import LOWER, UPPER, Integers
from proofs_check.properties.operator_values import OperatorValues
from proofs_check.reading.text import Source
from proofs_check.verdicts.certificates import ModelVerdict

_MOST_POSITIONS = 3_000_000


def verdict_on_files(model: Source, certificate: Source) -> ModelVerdict | None:
    """Return the verified checker's verdict if it accepts these files as they are, and otherwise None."""
    program.path()
    with suppress(Unverified):
        if os.path.isfile(model) and os.path.isfile(certificate):
            fields = program.verdict_on(Path(model), Path(certificate))
            if "property" in fields:
                fields |= {name: tuple(field) for name, field in fields.items() if isinstance(field, list)}
                return ModelVerdict(**fields)
    return None


def confirm_games(operators: Sequence[OperatorValues], feature: str) -> str:
    """Have the verified checker accept some games, and return a sentence that says so.

    ``feature`` is what kept it from reading the model's text itself.
    """
    if not all(values.operator.objective.rule.is_probability for values in operators):
        raise InputError(f"the verified checker does not cover {feature}", source="--verified")
    if any(flawed is not None for flawed in flawed_vertices(list(map(_rows, operators)))):
        raise Unverified("the judge accepts this certificate, but the verified checker does not")
    extent = "the verified checker accepts every entry of the games that the judge derived"
    return f"{extent}, but does not cover {feature}"


def _rows(values: OperatorValues) -> Iterator[Row]:
    """Yield each vertex of an operator's game with its entry. A step bound is unrolled for that."""
    horizon, after = values.product.objective, values.product.after
    if not isinstance(horizon, Horizon):
        yield from rows_of(values.verified.game, values.verified.certificate)
        return
    rows = [] if after is None else list(_rows(after))
    rank = max((entry.rank for entry, _, _ in rows), default=0)
    rows += _unrolled(values, horizon, len(rows), rank + 1)
    yield from rows
    certificate, first = values.verified.certificate, len(rows) - len(values.product.space)
    for row in range(len(values.positions)):
        vertex = first + values.positions.state(row)
        entry = Entry(certificate.lower[row], certificate.upper[row], 0, rows[vertex][0].rank + 1)
        yield entry, MAX, [[(1, vertex)]]


def _unrolled(values: OperatorValues, horizon: Horizon[Integers], offset: int, rank: int) -> list[Row]:
    """Return a layer of all states for each step, from the last to step 0, as vertices from ``offset`` on.

    If there is an offset, the vertices before it are the states with their values after the last step.
    """
    game, scale = values.verified.game.with_arrays(kernel.plain), values.verified.rounding or 1
    if horizon.steps * game.size > _MOST_POSITIONS:
        raise Unverified(f"the verified checker unrolls the steps, up to {_MOST_POSITIONS:,} positions")
    below, above = Induction(game, horizon, scale, LOWER), Induction(game, horizon, scale, UPPER)
    lower, upper = below.last(), above.last()

    def entry(state: int, move: int = 0) -> Entry:
        return Entry(Fraction(lower[state], scale), Fraction(-upper[state], scale), move, rank)

    rows: list[Row] = []
    for state in range(game.size):
        rows.append(
            (entry(state), MAX, [[(1, state)]]) if offset else (entry(state), SINK, horizon.last[0][state])
        )
    for stage in horizon.stages:
        payoffs = dict(zip(kernel.plain(stage.vertices), stage.payoffs))
        for _ in range(stage.rounds):
            ahead, rank = offset + len(rows) - game.size, rank + 1
            worths = [
                below.worths(state, lower) if kind == kernel.MAX else above.worths(state, upper)
                for state, kind in enumerate(game.kinds)
            ]
            lower, upper = below.round(lower, stage), above.round(upper, stage)
            for state, kind in enumerate(game.kinds):
                if state in payoffs:
                    rows.append((entry(state), SINK, payoffs[state]))
                    continue
                choices = [
                    [(game.probabilities[b], ahead + game.targets[b]) for b in game.branches(choice)]
                    for choice in game.choices(state)
                ]
                move = worths[state].index(max(worths[state]))
                rows.append((entry(state, move), MAX if kind == kernel.MAX else MIN, choices))
    return rows
