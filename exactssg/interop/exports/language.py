"""The PRISM language, for PRISM and Storm. One variable numbers the states; the model's are formulas."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from exactssg.interop.exports.rows import Row, identifier, identifiers, rows_of
from exactssg.interop.formats.prism_game import number_text
from proofs_check.errors import printable
from proofs_check.frontends.explicit.model_tables import ModelTable
from proofs_check.kernel.vectorized.arrays import Array, runs


def language_text(table: ModelTable) -> Iterator[str]:
    size, is_game = len(table.owners), len(table.players) > 1
    variables = {x: own for x, own in table.variables.items() if x != "s" or not _counts(own)}
    formulas = identifiers(variables, "variable")
    s, actions = identifier("s", formulas.values(), ""), _Actions(is_game)
    for row in rows_of(table):
        actions.of(row)
    yield f"{('dtmc', 'mdp', 'smg')[min(len(table.players), 2)]}\n\n"
    for number, name in enumerate(identifiers(table.players, "player").values() if is_game else ()):
        yield f"player {name} {', '.join(f'[{x}]' for x in actions.owned_by(number))} endplayer\n"
    for name, (type, column) in variables.items():
        yield f"formula {formulas[name]} = {_expression(s, np.asarray(column), type)};\n"
    start = f" init {table.initial[0]}" * (len(table.initial) == 1)
    yield f"\nmodule model\n  {s} : [0..{max(1, size - 1)}]{start};\n\n"
    earned: list[list[str]] = [[] for _ in table.rewards]
    for row in rows_of(table):
        here = f"{s}={row.number}"
        if table.names is not None and table.names[row.number] != str(row.number):
            yield f"  // {printable(table.names[row.number]).encode('ascii', 'backslashreplace').decode()}\n"
        for lines, amount in zip(earned, row.rewards):
            lines += [f"  {here} : {_signed(amount)};\n"] if amount else []
        for action, (_, branches, amounts) in zip(actions.of(row), row.choices):
            outcomes = " + ".join(f"{number_text(p)} : ({s}'={y})" for y, p in branches)
            yield f"  [{action}] {here} -> {outcomes};\n"
            for lines, amount in zip(earned, amounts):
                lines += [f"  [{action}] {here} : {_signed(amount)};\n"] if amount else []
    yield from (f"  [{action}] false -> true;\n" for action in actions.unused)
    yield "endmodule\n\n"
    if not start:
        yield f"init {s}<{size} & {_expression(s, np.isin(np.arange(size), table.initial), 'bool')} endinit\n"
    for name, written in identifiers(table.labels, "label").items():
        yield f'label "{written}" = {_expression(s, np.asarray(table.labels[name]), "bool")};\n'
    names = identifiers(filter(None, (own.name for own in table.rewards)), "reward")
    for own, lines in zip(table.rewards, earned):
        yield "\nrewards" + (f' "{names[own.name]}"\n' if own.name else "\n")
        yield from lines or ["  true : 0;\n"]
        yield "endrewards\n"


def _counts(variable: tuple[str, Array]) -> bool:
    return variable[0] == "int" and np.array_equal(variable[1], np.arange(len(variable[1])))


def _signed(amount: Fraction) -> str:
    return "-" * (amount < 0) + number_text(abs(amount))


class _Actions:
    """A label has one owner, and rewards go by it, so it is on one choice of a state."""

    def __init__(self, is_game: bool) -> None:
        self._is_game, self.unused = is_game, list[str]()
        self._labels: dict[tuple[int, str, int], str] = {}
        self._taken: set[str] = set()

    def of(self, row: Row) -> list[str]:
        names = [choice.action for choice in row.choices if not row.is_deadlock]
        copies = (
            [0] * len(names)
            if len({*names}) == len(names)
            else [names[:x].count(own) for x, own in enumerate(names)]
        )
        return [self._label(row.owner * self._is_game, *pair) for pair in zip(names, copies)]

    def owned_by(self, player: int) -> Sequence[str]:
        """Storm wants each player to own something."""
        if not (own := [label for (owner, _, _), label in self._labels.items() if owner == player]):
            self.unused += (own := [self._label(player, "never", 0)])
        return own

    def _label(self, owner: int, action: str, copy: int) -> str:
        if (key := (owner, action, copy)) not in self._labels:
            self._labels[key] = identifier(action or "stay", self._taken, "a")
            self._taken.add(self._labels[key])
        return self._labels[key]


def _expression(s: str, column: Array, type: str) -> str:
    """A balanced tree over the runs of equal values, so that no reader's stack is too short for it."""
    starts = runs(column)[0].tolist()

    def between(low: int, high: int) -> str:
        if high - low == 1:
            return str((bool if type == "bool" else int)(column[starts[low]])).lower()
        middle = (low + high) // 2
        return f"({s}<{starts[middle]} ? {between(low, middle)} : {between(middle, high)})"

    return between(0, len(starts))
