"""Explicit files, which load faster than the language: Storm's DRN, and PRISM's ``.tra`` and its kin."""

from collections.abc import Iterator

from exactssg.core.errors import InputError
from exactssg.interop.exports.rows import identifier, identifiers, rows_of
from exactssg.interop.formats.prism_game import explicit_number
from proofs_check.frontends.explicit.model_tables import ModelTable
from proofs_check.reading.rationals import exact_text


def _reward_names(table: ModelTable) -> list[str]:
    names = (own.name or f"reward{place}" for place, own in enumerate(table.rewards, 1))
    return list(identifiers(names, "reward").values())


def drn_text(table: ModelTable) -> Iterator[str]:
    if len(table.players) > 1:
        raise InputError("DRN has no players; Storm reads a game from .prism")
    labels, initial = identifiers(table.labels, "label"), set(table.initial)
    yield f"@type: {'MDP' if table.players else 'DTMC'}\n@parameters\n\n"
    yield f"@reward_models\n{' '.join(_reward_names(table))}\n"
    yield f"@nr_states\n{len(table.owners)}\n@nr_choices\n{len(table.actions)}\n@model\n"
    for row in rows_of(table):
        marks = ["init"] * (row.number in initial) + ["deadlock"] * row.is_deadlock
        here, *paid = (
            f" [{', '.join(map(exact_text, own))}]" * bool(own)
            for own in (row.rewards, *(choice.rewards for choice in row.choices))
        )
        yield " ".join([f"state {row.number}{here}", *marks, *map(labels.__getitem__, row.labels)]) + "\n"
        for (action, branches, _), amounts in zip(row.choices, paid):
            yield f"\taction {identifier(action, (), 'a') if action else '__NOLABEL__'}{amounts}\n"
            yield from (f"\t\t{target} : {exact_text(share)}\n" for target, share in branches)


def explicit_texts(table: ModelTable) -> dict[str, str]:
    """By what follows the stem. Players are known by number. Rewards are numbered if there are several."""
    size, players, initial = len(table.owners), len(table.players), set(table.initial)
    numbers = {name: place for place, name in enumerate(table.labels, 2)}
    transitions, marks = list[str](), list[str]()
    earned: list[tuple[list[str], list[str]]] = [([], []) for _ in table.rewards]
    for row in rows_of(table):
        own = [0] * (row.number in initial) + [1] * row.is_deadlock + [numbers[x] for x in row.labels]
        marks += [f"{row.number}: {' '.join(map(str, own))}\n"] if own else []
        for (lines, _), amount in zip(earned, row.rewards):
            lines += [f"{row.number} {explicit_number(amount)}\n"] if amount else []
        for place, (action, branches, amounts) in enumerate(row.choices):
            choice, name = (
                f" {place}" * bool(players),
                f" {identifier(action, (), 'a')}" * bool(action and players),
            )
            source = f"{row.number}{f':{row.owner}' * (players > 1)}{choice}"
            transitions += (
                f"{source} {target} {explicit_number(share)}{name}\n" for target, share in branches
            )
            for (_, lines), amount in zip(earned, amounts):
                lines += (
                    f"{row.number}{choice} {y} {explicit_number(amount)}\n" for y, _ in branches if amount
                )
    kind, choices = ("DTMC", "MDP", "SMG")[min(players, 2)], f" {len(table.actions)}" * bool(players)
    labels = "init", "deadlock", *identifiers(table.labels, "label").values()
    texts = {".lab": " ".join(f'{x}="{name}"' for x, name in enumerate(labels)) + "\n" + "".join(marks)}
    if table.variables:
        columns = (
            [str((bool if t == "bool" else int)(x)).lower() for x in own]
            for t, own in table.variables.values()
        )
        rows = (f"{number}:({','.join(values)})\n" for number, values in enumerate(zip(*columns)))
        texts[".sta"] = f"({','.join(identifiers(table.variables, 'variable').values())})\n" + "".join(rows)
    for place, (name, (here, later)) in enumerate(zip(_reward_names(table), earned), 1):
        number, title = str(place) * (len(earned) > 1), f'# Reward structure "{name}"\n'
        texts[f"{number}.srew"] = f"{title}# State rewards\n{size} {len(here)}\n" + "".join(here)
        texts[f"{number}.trew"] = f"{title}# Transition rewards\n{size}{choices} {len(later)}\n" + "".join(
            later
        )
    header = f"# Transitions ({kind})\n{size}{f':{players}' * (players > 1)}{choices} {len(transitions)}\n"
    return texts | {".tra": header + "".join(transitions)}
