"""Read Storm's DRN format, which PRISM writes too.

A DRN file has the values of variables only in comments, so the model has labels and no variables.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from proofs_check.errors import InputError, located, quote
from proofs_check.frontends.explicit.parsed_models import (
    MAX_COUNT,
    MAX_STATES,
    ParsedChoice,
    ParsedModel,
    ParsedRewards,
    content_lines,
    parse_index,
    require_count,
)
from proofs_check.reading.rationals import parse_rational
from proofs_check.reading.text import read_text

_KEYS = (
    "type",
    "value_type",
    "parameters",
    "placeholders",
    "reward_models",
    "nr_states",
    "nr_choices",
    "model",
)
_REWARDS = r"\s*(?:\[(?P<rewards>[^\]]*)\])?"
_STATE = re.compile(
    rf'state\s+(?P<number>\S+){_REWARDS}(?P<labels>(?:\s*+(?:"[^"]*"|[^\s"\[\]{{!][^\s"]*+))*+)'
)
_ACTION = re.compile(rf"action\s+(?P<name>[^\s\[]+){_REWARDS}")


def read_drn(path: Path) -> ParsedModel:
    """Return the Markov chain or MDP in a DRN file."""
    lines = content_lines(read_text(path), "@", "//")
    header = _read_header(lines)
    _require_supported(header)
    with located(place="the header"):
        state_count = parse_index(header["nr_states"], MAX_STATES, "a number of states")
        choice_count = None
        if "nr_choices" in header:
            choice_count = parse_index(header["nr_choices"], MAX_COUNT, "a number of choices")
    body = _BodyReader(state_count, header.get("reward_models", "").split())
    for place, line in lines:
        with located(place=place):
            body.read(line)
    require_count(state_count, len(body.states), "states")
    require_count(choice_count, sum(map(len, body.states)), "choices")
    if not all(choices and all(branches for _, branches in choices) for choices in body.states):
        raise InputError(
            "a state has no action, or an action no transition; the file seems cut off", "last line"
        )
    return ParsedModel(
        body.states,
        players=["1"] if header["type"].upper() == "MDP" else [],
        owners=[0] * state_count,
        initial=body.labels.get("init", []),
        labels=body.labels,
        rewards=body.rewards,
        storm_reads_it=True,
    )


def _read_header(lines: Iterator[tuple[str, str]]) -> dict[str, str]:
    """Consume the lines up to ``@model``, and return the text that follows each ``@key``."""
    header: dict[str, str] = {}
    key = ""
    for place, line in lines:
        value = line
        if found := re.fullmatch(r"@\s*(\w+)\s*:?\s*(.*)", line):
            key, value = found[1].lower(), found[2]
            if key not in _KEYS or key in header:
                raise InputError(f"expected one each of @{', @'.join(_KEYS)}, found {quote(line)}", place)
        header[key] = f"{header.get(key, '')} {value}".strip()
        if key == "model":
            break
    for needed in ("type", "nr_states", "model"):
        if needed not in header:
            raise InputError(f"it has no @{needed}; it is no DRN, or cut off", "last line")
    return header


def _require_supported(header: dict[str, str]) -> None:
    """Raise ``InputError`` unless the header announces a Markov chain or an MDP with plain numbers."""
    if header["type"].upper() not in ("DTMC", "MDP"):
        raise InputError(
            f"{quote(header['type'])} models are not supported in DRN; only DTMC and MDP are", "@type"
        )
    has_intervals = "interval" in header.get("value_type", "").lower()
    if header.get("parameters") or header.get("placeholders") or has_intervals:
        raise InputError("unsupported: parameters, placeholders and intervals", "the header")


class _BodyReader:
    """Collects the states, labels and rewards from the lines after ``@model``."""

    def __init__(self, state_count: int, reward_names: list[str]) -> None:
        self._state_count = state_count
        self._action_rewards: list[str] = []  # of the latest action, one for each reward structure
        self.states: list[list[ParsedChoice]] = []
        self.labels: dict[str, list[int]] = {}
        self.rewards = [ParsedRewards(name) for name in reward_names]

    def read(self, line: str) -> None:
        """Add the state, action or transition that is on this line."""
        if found := _STATE.fullmatch(line):
            self._add_state(found)
        elif self.states and (found := _ACTION.fullmatch(line)):
            self._action_rewards = self._split_rewards(found["rewards"])
            is_unnamed = found["name"] == "__NOLABEL__" or found["name"].isdigit()
            self.states[-1].append(("" if is_unnamed else found["name"], []))
        elif self.states and self.states[-1] and line.count(":") == 1:
            self._add_transition(*map(str.strip, line.split(":")))
        else:
            raise InputError(
                f"expected 'state N', 'action NAME' or 'target : probability', in turn; found {quote(line)}"
            )

    def _add_state(self, line: re.Match[str]) -> None:
        """Add the next state, with its labels and its state rewards."""
        state = len(self.states)
        if parse_index(line["number"], self._state_count, "a state") != state:
            raise InputError(f"expected state {state}, found {quote(line.string)}")
        self.states.append([])
        for quoted, plain in dict.fromkeys(re.findall(r'"([^"]*)"|([^\s"]+)', line["labels"])):
            self.labels.setdefault(quoted or plain, []).append(state)
        amounts = self._split_rewards(line["rewards"])
        for structure, amount in zip(self.rewards, amounts):
            structure.states[state] = amount

    def _add_transition(self, target: str, probability: str) -> None:
        """Add a branch to the latest action. The branch earns that action's rewards."""
        parse_rational(probability)  # so that a bad number is reported with its line
        state, choice = len(self.states) - 1, len(self.states[-1]) - 1
        _, branches = self.states[state][choice]
        for structure, amount in zip(self.rewards, self._action_rewards):
            structure.branches[state, choice, len(branches)] = amount
        branches.append((parse_index(target, self._state_count, "a state"), probability))

    def _split_rewards(self, written: str | None) -> list[str]:
        """Return the rewards between a line's brackets: one for each reward structure, or none.

        A single reward, where the header names no structure, starts a structure without a name.
        """
        if written is None:
            return []
        amounts = [amount.strip() for amount in written.split(",")]
        for amount in amounts:
            parse_rational(amount)  # so that a bad number is reported with its line
        if len(amounts) == 1 and not self.rewards:
            self.rewards.append(ParsedRewards(None))
        if len(amounts) != len(self.rewards):
            raise InputError(f"it has {len(amounts)} rewards, but @reward_models names {len(self.rewards)}")
        return amounts
