"""Parse the transitions (``.tra``), labels (``.lab``) and states (``.sta``) of explicit files.

There are two dialects. PRISM's transitions start with a line of counts, and Storm's with the model's type.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from proofs_check.errors import InputError, located, quote
from proofs_check.frontends.explicit.parsed_models import (
    MAX_COUNT,
    MAX_STATES,
    NO_OWNER,
    ParsedChoice,
    ParsedModel,
    content_lines,
    parse_index,
    require_count,
)
from proofs_check.frontends.explicit.tra_comments import exact_numbers, player_names
from proofs_check.reading.rationals import parse_rational

ChainActions = dict[int, list[str]]  # for each state of a Markov chain, the action of each transition
_STORM_HEADER = r"(?i)(dtmc|mdp|ctmc|ctmdp|ma)$"


class _Header(NamedTuple):
    """What the first line of a ``.tra`` file announces."""

    states: int  # in Storm's dialect, only a limit
    players: int  # 0 for a Markov chain
    transitions: int | None  # None in Storm's dialect
    kind: str


def split_fields(line: str) -> list[str]:
    """Split a line at spaces, except those around the ``/`` of a fraction or the ``:`` before a player."""
    return re.sub(r"\s*([/:])\s*", r"\1", line).split()


def read_transitions(text: str) -> tuple[ParsedModel, ChainActions]:
    """Return the states and choices in a ``.tra`` text, and for a Markov chain each transition's action.

    The model has no labels, variables, rewards or initial states yet.
    """
    lines = content_lines(text, f"{_STORM_HEADER}|[0-9]")
    header = _read_header(text, *next(lines, ("last line", "")))
    state_count, player_count, is_storm = header.states, header.players, header.transitions is None
    default_owner = NO_OWNER if player_count > 1 else 0
    exact = exact_numbers(text)
    choices: dict[int, dict[int, ParsedChoice]] = {}  # by state, and by the number that the file gives
    owners: dict[int, int] = {}
    chain_actions: ChainActions = {}
    transition_count, last_state = 0, -1
    for place, line in lines:
        with located(place=place):
            fields = split_fields(line)
            if not player_count:
                fields.insert(1, "0")  # a Markov chain has one choice in each state
            if len(fields) not in (4, 5):
                shape = "state choice target probability" if player_count else "state target probability"
                raise InputError(f"expected '{shape} [action]', found {quote(line)}")
            source, colon, player = fields[0].partition(":")
            state = parse_index(source, state_count, "a state")
            target = parse_index(fields[2], state_count, "a state")
            owner = parse_index(player, player_count, "a player") if colon else default_owner
            if owners.setdefault(state, owner) != owner:
                raise InputError(f"state {state} has two owners, players {owners[state] + 1} and {owner + 1}")
            choice = parse_index(fields[1], MAX_COUNT, "a choice")
            probability, action = fields[3], "".join(fields[4:])
            parse_rational(probability)  # so that a bad number is reported with its line
            _, branches = choices.setdefault(state, {}).setdefault(choice, (action, []))
            branches.append((target, exact.get(probability, probability)))
            if not player_count:
                chain_actions.setdefault(state, []).append(action)
            transition_count += 1
            last_state = max(last_state, state, target)
    require_count(header.transitions, transition_count, "transitions")
    if is_storm and last_state > 2 * transition_count:
        raise InputError(f"it names state {last_state:,}, but has only {transition_count:,} transitions")
    states = range(last_state + 1 if is_storm else state_count)
    model = ParsedModel(
        [[choice for _, choice in sorted(choices.get(state, {}).items())] for state in states],
        players=player_names(text, player_count),
        owners=[owners.get(state, NO_OWNER) for state in states],
        storm_reads_it=is_storm,
        kind=header.kind,
    )
    return model, chain_actions


def _read_header(text: str, place: str, line: str) -> _Header:
    """Return what ``line``, the first of a ``.tra`` text that is no comment, announces."""
    storm_type = re.match(_STORM_HEADER, line)
    declared = storm_type or re.match(r"(?i)\s*#\s*Transitions \((\w+)\)", text)
    if declared and declared[1].upper() not in ("DTMC", "MDP", "SMG"):
        raise InputError(f"{declared[1]} models are not supported; only DTMC, MDP and SMG are", "line 1")
    if storm_type:
        kind = line.lower()
        return _Header(MAX_STATES, 1 if kind == "mdp" else 0, None, kind)
    with located(place=place):
        counts = re.fullmatch(r"(\d+)(?::(\d+))?\s+(?:(\d+)\s+)?(\d+)", line)
        if not counts:
            raise InputError(
                f"expected 'states[:players] [choices] transitions', 'mdp' or 'dtmc', found {quote(line)}"
            )
        states = parse_index(counts[1], MAX_STATES, "a number of states")
        players = parse_index(counts[2] or "1", 10_000, "a number of players")
        transitions = parse_index(counts[4], MAX_COUNT, "a number of transitions")
    if not counts[3] or not players:
        return _Header(states, 0, transitions, "dtmc")
    return _Header(states, players, transitions, "smg" if counts[2] else "mdp")


def read_labels(text: str, state_count: int) -> dict[str, Sequence[int]]:
    """Return the states that carry each label of a ``.lab`` text."""
    storm_header = re.search(r"(?msi)^\s*#DECLARATION\s(.*?)^\s*#END\b", text)
    if storm_header:
        names = {name: name for name in storm_header[1].split()}
        blank_header = "\n" * text.count("\n", 0, storm_header.end())  # which keeps the lines' numbers
        lines = content_lines(blank_header + text[storm_header.end() :])
    else:
        lines = content_lines(text, "[0-9]")
        place, header = next(lines, ("last line", ""))
        names = dict(re.findall(r'(\d+)\s*=\s*"([^"]*)"', header))
        if not names:
            raise InputError(
                f'expected labels such as 0="init", or #DECLARATION and #END, found {quote(header)}', place
            )
    labels: dict[str, list[int]] = {name: [] for name in names.values()}
    for place, line in lines:
        with located(place=place):
            number, _, keys = re.sub(r"\s+", " ", line).partition(" " if storm_header else ":")
            state = parse_index(number, state_count, "a state")
            for key in keys.split():
                if key not in names:
                    raise InputError(f"label {quote(key)} is not in the header")
                labels[names[key]].append(state)
    return dict(labels)


def read_states(text: str, state_count: int | None = None) -> dict[str, list[int]]:
    """Return each variable of a ``.sta`` text, with its value in every state.

    Without a ``state_count``, the highest state that is listed is taken for the last.
    """
    lines = content_lines(text, r"\(")
    place, header = next(lines, ("last line", ""))
    names = [name.strip() for name in header.strip("()").split(",")]
    rows: dict[int, list[int]] = {}
    for place, line in lines:
        with located(place=place):
            number, _, values = line.partition(":")
            cells = [cell.strip().lower() for cell in values.strip().strip("()").split(",")]
            are_values = all(re.fullmatch(r"true|false|-?[0-9]{1,19}", cell) for cell in cells)
            if len(cells) != len(names) or not are_values:
                raise InputError(f"expected 'state:({','.join(names)})' with integers or booleans")
            state = parse_index(number, state_count or MAX_STATES, "a state")
            rows[state] = [cell == "true" if cell.isalpha() else int(cell) for cell in cells]
    count = state_count or max(rows, default=0) + 1
    if len(rows) != count:
        raise InputError(f"it lists {len(rows)} of the {count} states; the file seems cut off", "last line")
    return {name: [rows[state][column] for state in range(count)] for column, name in enumerate(names)}
