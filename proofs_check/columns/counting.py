"""An operator with a step bound, as a game for ``columns.steps``."""

from fractions import Fraction

import numpy as np

from proofs_check.certificates.tables import Table
from proofs_check.columns import steps
from proofs_check.columns.conditions import ColumnReader
from proofs_check.columns.steps import Amounts, Counted, Stage
from proofs_check.frontends.prism.paths import LOST, WON, Until
from proofs_check.kernel.vectorized.arrays import Array, classes
from proofs_check.properties.query import Operator
from proofs_check.reading.rationals import as_fraction
from proofs_check.rules.steps import LOWER
from proofs_check.verdicts.results import Flawed


def counted(reader: ColumnReader, operator: Operator, table: Table | None) -> Counted:
    """Without an upper bound on the steps, the table has the bounds from the lower one on."""
    path, graph, letters = operator.path, reader.graph, reader.letters(operator)
    assert isinstance(path, Until)
    payoffs = Fraction(0), Fraction(operator.reward is None)

    def outcomes(step: int) -> Array:
        return np.array([path.advance(step, [bool(x & 1), bool(x & 2)]) for x in range(4)], object)

    def stage(step: int, rounds: int) -> Stage:
        ending = np.flatnonzero(np.isin(outcomes(step), [WON, LOST])[letters])
        return Stage(
            rounds, ending, Amounts((outcomes(step) == WON).astype(np.int8)[letters[ending]], payoffs)
        )

    earned = Amounts(*reader.earnings(operator)) if operator.reward else None
    if path.latest is None:
        assert table is not None
        last = _after(table, path.last, len(graph))
    else:
        last = (earned if earned and operator.form == "I" else stage(path.last, 0).payoffs,) * 2
    return Counted(
        graph,
        np.isin(graph.owners, list(operator.maximizers)),
        None if operator.form == "I" else earned,
        operator.discount or Fraction(1),
        last,
        [stage(*own) for own in path.stages],
    )


def _after(table: Table, step: int, states: int) -> tuple[Amounts, Amounts]:
    layers = np.zeros(len(table.moves), np.int8) if table.layers is None else table.layers
    rows = np.flatnonzero(np.array([memory == step for memory in table.memories], bool)[layers])
    if len(rows) != states:
        raise Flawed(f"the evidence lacks a state at step {step}", None, "missing")

    def amounts(side: Array) -> Amounts:
        places, examples = classes([exact := table.exact[rows], side], states)
        pairs = zip(exact[examples].tolist(), side[examples].tolist())
        return Amounts(
            places, [as_fraction(table.numbers[x]) if own else x / table.scale for own, x in pairs]
        )

    return amounts(table.lower[rows]), amounts(table.upper[rows])


def rounds(reader: ColumnReader, operator: Operator, game: Counted, scale: int, sign: int) -> Array:
    """The latest are kept, so that the solver's call serves the judge too. They cannot be written."""
    base, derived = game.denominator(), reader.graph.derived
    is_short = (base.bit_length() - 1) * game.steps <= scale.bit_length()
    if is_short and game.last[0] is game.last[1] and not scale % (game.unit() * base**game.steps):
        sign = LOWER  # nothing is rounded
    arrays = [x.places for x in game.last] + [
        x for own in game.stages for x in (own.ending, own.payoffs.places)
    ]
    key = operator, scale, [x.numbers for x in game.last], [x.tobytes() for x in arrays]
    if (found := derived.get((operator.slot, sign))) is None or found[0] != key:
        found = derived[operator.slot, sign] = key, steps.bound(game, scale, sign, reader.tick)
        found[1].flags.writeable = False
    return found[1]
