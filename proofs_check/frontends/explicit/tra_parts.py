"""Transitions, labels and states as explicit files hold them.

Storm's dialect has a type in place of counts.
"""

import re
from collections.abc import Sequence

from proofs_check.errors import InputError, located, quote
from proofs_check.frontends.explicit.exports import (
    MOST_STATES,
    NOBODY,
    Export,
    WrittenChoice,
    index_in,
    lines_of,
    require_count,
)
from proofs_check.reading.rationals import parse_rational

Actions = dict[int, list[str]]  # of each transition of a Markov chain, by state
_STORMS_HEADER = r"(?i)(dtmc|mdp|ctmc|ctmdp|ma)$"


def fields_of(line: str) -> list[str]:
    return re.sub(r"\s*([/:])\s*", r"\1", line).split()


def read_transitions(text: str) -> tuple[Export, Actions]:
    lines = lines_of(text, f"{_STORMS_HEADER}|[0-9]")
    place, header = next(lines, ("last line", ""))
    storms = re.match(_STORMS_HEADER, header)
    declared = storms or re.match(r"(?i)\s*#\s*Transitions \((\w+)\)", text)
    if declared and declared[1].upper() not in ("DTMC", "MDP", "SMG"):
        raise InputError(f"{declared[1]} models are not supported; only DTMC, MDP and SMG are", "line 1")
    with located(place=place):
        count, players, expected = (
            (MOST_STATES, int(header.lower() == "mdp"), None) if storms else _sizes(header)
        )
    found: dict[int, dict[int, WrittenChoice]] = {}
    owner_of, actions, seen, last = dict[int, int](), Actions(), 0, -1
    for place, line in lines:
        with located(place=place):
            fields = fields_of(line)
            if not players:
                fields.insert(1, "0")
            if len(fields) not in (4, 5):
                shape = "state choice target probability" if players else "state target probability"
                raise InputError(f"expected '{shape} [action]', found {quote(line)}")
            source, colon, player = fields[0].partition(":")
            state, target = index_in(source, count, "a state"), index_in(fields[2], count, "a state")
            owner = index_in(player, players, "a player") if colon else NOBODY if players > 1 else 0
            if owner_of.setdefault(state, owner) != owner:
                raise InputError(
                    f"state {state} has two owners, players {owner_of[state] + 1} and {owner + 1}"
                )
            choice, action = index_in(fields[1], 10**18, "a choice"), "".join(fields[4:])
            parse_rational(fields[3])  # here, where a fault has a line
            found.setdefault(state, {}).setdefault(choice, (action, []))[1].append((target, fields[3]))
            if not players:
                actions.setdefault(state, []).append(action)
            seen, last = seen + 1, max(last, state, target)
    require_count(expected, seen, "transitions")
    if storms and last > 2 * seen:
        raise InputError(f"it names state {last:,}, but has only {seen:,} transitions")
    numbers = range(last + 1 if storms else count)
    states = [[own for _, own in sorted(found.get(state, {}).items())] for state in numbers]
    names, owners = [str(i + 1) for i in range(players)], [owner_of.get(state, NOBODY) for state in numbers]
    return Export(states, names, owners, [], {}, {}, storm_reads_it=bool(storms)), actions


def _sizes(header: str) -> tuple[int, int, int]:
    """Of states, players and transitions. A Markov chain has no choices, and no player."""
    if not (sizes := re.fullmatch(r"(\d+)(?::(\d+))?\s+(?:(\d+)\s+)?(\d+)", header)):
        raise InputError(
            f"expected 'states[:players] [choices] transitions', 'mdp' or 'dtmc', found {quote(header)}"
        )
    count = index_in(sizes[1], MOST_STATES, "a number of states")
    players = index_in(sizes[2] or "1", 10_000, "a number of players") * bool(sizes[3])
    return count, players, index_in(sizes[4], 10**18, "a number of transitions")


def read_labels(text: str, count: int) -> dict[str, Sequence[int]]:
    if storms := re.search(r"(?msi)^\s*#DECLARATION\s(.*?)^\s*#END\b", text):
        names = {name: name for name in storms[1].split()}
        lines = lines_of("\n" * text.count("\n", 0, storms.end()) + text[storms.end() :])
    else:
        place, header = next(lines := lines_of(text, "[0-9]"), ("last line", ""))
        if not (names := dict(re.findall(r'(\d+)\s*=\s*"([^"]*)"', header))):
            raise InputError(
                f'expected labels such as 0="init", or #DECLARATION and #END, found {quote(header)}', place
            )
    labels: dict[str, list[int]] = {name: [] for name in names.values()}
    for place, line in lines:
        with located(place=place):
            state, _, own = re.sub(r"\s+", " ", line).partition(" " if storms else ":")
            index = index_in(state, count, "a state")
            for label in own.split():
                if label not in names:
                    raise InputError(f"label {quote(label)} is not in the header")
                labels[names[label]].append(index)
    return dict(labels)


def read_states(text: str, count: int | None = None) -> dict[str, list[int]]:
    """A column for each variable."""
    lines = lines_of(text, r"\(")
    place, header = next(lines, ("last line", ""))
    names = [name.strip() for name in header.strip("()").split(",")]
    rows: dict[int, list[int]] = {}
    for place, line in lines:
        with located(place=place):
            state, _, values = line.partition(":")
            cells = [cell.strip().lower() for cell in values.strip().strip("()").split(",")]
            if len(cells) != len(names) or not all(
                re.fullmatch(r"true|false|-?[0-9]{1,18}", c) for c in cells
            ):
                raise InputError(f"expected 'state:({','.join(names)})' with integers or booleans")
            rows[index_in(state, count or MOST_STATES, "a state")] = [
                c == "true" if c.isalpha() else int(c) for c in cells
            ]
    count = count or max(rows, default=0) + 1
    if len(rows) != count:
        raise InputError(f"it lists {len(rows)} of the {count} states; the file seems cut off", "last line")
    return {name: [rows[state][i] for state in range(count)] for i, name in enumerate(names)}
