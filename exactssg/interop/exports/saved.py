"""Our own format, which ``proofs_check.frontends.explicit.saved_models`` reads. It keeps every name."""

import json
from collections.abc import Iterator, Sequence
from fractions import Fraction

from exactssg.interop.exports.rows import rows_of
from proofs_check.frontends.explicit.model_tables import ModelTable
from proofs_check.frontends.explicit.saved_models import FORMAT, VERSION
from proofs_check.reading.rationals import exact_text
from proofs_check.state_space.graph import Graph


def saved_text(table: ModelTable, graph: Graph) -> Iterator[str]:
    structures = [own.name or f"{place}" * (place > 1) for place, own in enumerate(table.rewards, 1)]
    head = {
        "format": FORMAT,
        "version": VERSION,
        "players": table.players,
        "variables": list(table.variables),
        "labels": list(table.labels),
        "rewards": structures,
        "means": [name for name, own in zip(structures, table.rewards) if own.varies],
        "initial": list(table.initial),
    }
    yield json.dumps(head)[:-1] + ',\n "states": ['
    encode, taken = json.JSONEncoder(separators=(",", ":")).encode, set[str]()

    def paid(amounts: Sequence[Fraction]) -> dict[str, str]:
        return {name: exact_text(amount) for name, amount in zip(structures, amounts) if amount}

    for row in rows_of(table):
        name = graph.describe(row.number)
        while name in taken:  # distinct states may print alike
            name += f" #{row.number}"
        taken.add(name)
        choices = [
            {"action": action, "to": {y: exact_text(p) for y, p in branches}, "rewards": paid(amounts)}
            for action, branches, amounts in row.choices
        ]
        state = {
            "player": table.players[row.owner] if len(table.players) > 1 else "",
            "values": [
                (bool if type == "bool" else int)(own[row.number]) for type, own in table.variables.values()
            ],
            "labels": row.labels,
            "rewards": paid(row.rewards),
            "choices": []
            if row.is_deadlock
            else [{x: own for x, own in one.items() if own} for one in choices],
        }
        yield (
            "," * (row.number > 0)
            + "\n"
            + encode({"name": name} | {x: own for x, own in state.items() if own})
        )
    yield "]}\n"
