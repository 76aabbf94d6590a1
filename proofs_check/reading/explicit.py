"""PRISM's explicit files: transitions in ``.tra``, labels in ``.lab``, states in ``.sta``, and rewards."""

import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from proofs_check.errors import InputError, located, quote
from proofs_check.reading.exports import NOBODY, Export, WrittenChoice, WrittenRewards
from proofs_check.reading.rationals import parse_rational
from proofs_check.reading.text import read_text

MOST_STATES = 50_000_000


def read_explicit(path: Path) -> Export:
    states, players, owners = _read_transitions(read_text(path))
    labels: dict[str, Sequence[int]] = {}
    variables: dict[str, list[int]] = {}
    if beside := _beside(path, ".lab"):
        with located(source=str(beside)):
            labels = _read_labels(read_text(beside), len(states))
    if beside := _beside(path, ".sta"):
        with located(source=str(beside)):
            variables = read_states(read_text(beside), len(states))
    rewards = _read_all_rewards(path, states)
    return Export(states, players, owners, sorted(set(labels.get("init", [0]))), labels, variables, rewards)


def _beside(path: Path, extension: str, number: str = "") -> Path | None:
    stem = re.sub(r"(?i)\.tra(\.gz)?$", "", path.name) + number
    names = [
        stem + ending for suffix in (extension, extension.upper()) for ending in (suffix, f"{suffix}.gz")
    ]
    return next((found for name in names if (found := path.with_name(name)).exists()), None)


def _lines(text: str, first: str) -> Iterator[tuple[str, str]]:
    """Each line with its place, from the first that matches ``first``; a title may stand before it."""
    began = False
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.strip()
        if line and not line.startswith("#") and (began := began or bool(re.match(first, line))):
            yield f"line {number}", line


def _index(written: str, limit: int, what: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", written := written.strip()) or int(written) >= limit:
        raise InputError(f"expected {what} below {limit:,}, found {quote(written)}")
    return int(written)


def _read_transitions(text: str) -> tuple[list[list[WrittenChoice]], list[str], list[int]]:
    declared = re.match(r"(?i)\s*#\s*Transitions \((\w+)\)", text)
    if declared and declared[1].upper() not in ("DTMC", "MDP", "SMG"):
        raise InputError(f"{declared[1]} models are not supported; only DTMC, MDP and SMG are", "line 1")
    lines = _lines(text, "[0-9]")
    place, header = next(lines, ("last line", ""))
    with located(place=place):
        sizes = re.fullmatch(r"(\d+)(?::(\d+))?\s+(?:(\d+)\s+)?(\d+)", header)
        if not sizes:
            raise InputError(f"expected 'states[:players] [choices] transitions', found {quote(header)}")
        count, has_choices = _index(sizes[1], MOST_STATES, "a number of states"), sizes[3] is not None
        players = _index(sizes[2], 10_000, "a number of players") if sizes[2] else int(has_choices)
        expected = _index(sizes[4], 10**18, "a number of transitions")
    found: dict[int, dict[int, WrittenChoice]] = {}
    owner_of: dict[int, int] = {}
    seen = 0
    for place, line in lines:
        with located(place=place):
            fields = re.sub(r"\s*([/:])\s*", r"\1", line).split()
            if not has_choices:
                fields.insert(1, "0")
            if len(fields) not in (4, 5):
                shape = "state choice target probability" if has_choices else "state target probability"
                raise InputError(f"expected '{shape} [action]', found {quote(line)}")
            source, colon, player = fields[0].partition(":")
            state = _index(source, count, "a state")
            owner = _index(player, players, "a player") if colon else NOBODY if players > 1 else 0
            if owner_of.setdefault(state, owner) != owner:
                raise InputError(
                    f"state {state} has two owners, players {owner_of[state] + 1} and {owner + 1}"
                )
            choice = _index(fields[1], 10**18, "a choice")
            parse_rational(fields[3])  # here, where a fault has a line
            branches = found.setdefault(state, {}).setdefault(choice, ("".join(fields[4:]), []))[1]
            branches.append((_index(fields[2], count, "a state"), fields[3]))
            seen += 1
    if seen != expected:
        hint = "; the file seems cut off" if seen < expected else ""
        raise InputError(f"the header announces {expected} transitions, but {seen} follow{hint}", "last line")
    states = [[own for _, own in sorted(found.get(state, {}).items())] for state in range(count)]
    return (
        states,
        [str(i + 1) for i in range(players)],
        [owner_of.get(state, NOBODY) for state in range(count)],
    )


def _read_labels(text: str, count: int) -> dict[str, Sequence[int]]:
    lines = _lines(text, "[0-9]")
    place, header = next(lines, ("last line", ""))
    names = dict(re.findall(r'(\d+)\s*=\s*"([^"]*)"', header))
    if not names:
        raise InputError(f'expected labels such as 0="init", found {quote(header)}', place)
    labels: dict[str, list[int]] = {name: [] for name in names.values()}
    for place, line in lines:
        with located(place=place):
            state, _, numbers = line.partition(":")
            index = _index(state, count, "a state")
            for number in numbers.split():
                if number not in names:
                    raise InputError(f"label {quote(number)} is not in the header")
                labels[names[number]].append(index)
    return dict(labels)


def read_states(text: str, count: int | None = None) -> dict[str, list[int]]:
    """A column for each variable."""
    lines = _lines(text, r"\(")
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
            rows[_index(state, count or MOST_STATES, "a state")] = [
                c == "true" if c.isalpha() else int(c) for c in cells
            ]
    count = count or max(rows, default=0) + 1
    if len(rows) != count:
        raise InputError(f"it lists {len(rows)} of the {count} states; the file seems cut off", "last line")
    return {name: [rows[state][i] for state in range(count)] for i, name in enumerate(names)}


def _read_all_rewards(path: Path, states: list[list[WrittenChoice]]) -> list[WrittenRewards]:
    """From ``m.srew`` and ``m.trew``; or, as PRISM writes several, from ``m1.srew``, ``m2.srew``, …."""
    found: list[WrittenRewards] = []
    for number in itertools.count():
        files = [_beside(path, extension, str(number or "")) for extension in (".srew", ".trew")]
        if any(files):
            found.append(rewards := WrittenRewards(None))
            for file, is_of_states in zip(files, (True, False)):
                if file:
                    with located(source=str(file)):
                        _read_rewards(read_text(file), is_of_states, states, rewards)
        if bool(number) != any(files):
            break
    return found


def _read_rewards(
    text: str, is_of_states: bool, states: list[list[WrittenChoice]], rewards: WrittenRewards
) -> None:
    if named := re.search(r'(?mi)^\s*#\s*Reward structure:?\s*"([^"]+)"', text):
        if rewards.name not in (None, named[1]):
            raise InputError(
                f"it is of {quote(named[1])}, but the state rewards are of {quote(rewards.name)}"
            )
        rewards.name = named[1]
    lines = _lines(text, "[0-9]")
    place, header = next(lines, ("last line", ""))
    with located(place=place):
        sizes = re.fullmatch(r"(\d+)(?::\d+)?\s+(?:(\d+)\s+)?(\d+)", header)
        if not sizes or _index(sizes[1], 10**18, "a number of states") != len(states):
            raise InputError(f"expected '{len(states)} [choices] rewards', found {quote(header)}")
        expected = _index(sizes[3], 10**18, "a number of rewards")
    shape = ["state", *([] if is_of_states else ["choice"] * bool(sizes[2]) + ["target"]), "reward"]
    listed: set[tuple[int, ...]] = set()
    for place, line in lines:
        with located(place=place):
            fields = dict(zip(shape, cells := re.sub(r"\s*([/:])\s*", r"\1", line).split()))
            if not 0 <= len(cells) - len(shape) <= (not is_of_states and cells[-1].isidentifier()):
                raise InputError(f"expected '{' '.join(shape)}', found {quote(line)}")
            parse_rational(fields["reward"])  # here, where a fault has a line
            key: tuple[int, ...] = (
                state := _index(fields["state"].partition(":")[0], len(states), "a state"),
            )
            if is_of_states:
                rewards.states[state] = fields["reward"]
            else:
                key = _add_branch_reward(fields, state, states, rewards)
            if key in listed:
                raise InputError("this reward is given twice")
            listed.add(key)
    if len(listed) != expected:
        hint = "; the file seems cut off" if len(listed) < expected else ""
        raise InputError(
            f"the header announces {expected} rewards, but {len(listed)} follow{hint}", "last line"
        )


def _add_branch_reward(
    fields: dict[str, str], state: int, states: list[list[WrittenChoice]], rewards: WrittenRewards
) -> tuple[int, int, int]:
    choice, target = (
        _index(fields.get("choice", "0"), len(states[state]), "a choice"),
        _index(fields["target"], len(states), "a state"),
    )
    branches = [b for b, (other, _) in enumerate(states[state][choice][1]) if other == target]
    if len(branches) != 1:
        raise InputError(
            f"the .tra file has {len(branches) or 'no'} transitions from {state} to {target}, not one"
        )
    rewards.branches[state, choice, branches[0]] = fields["reward"]
    return state, choice, branches[0]
