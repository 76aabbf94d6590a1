"""Storm's DRN, which PRISM writes too.

Valuations stand only in its comments, so it has labels and no variables.
"""

import re
from pathlib import Path

from proofs_check.errors import InputError, located, quote
from proofs_check.frontends.explicit.exports import (
    MOST_STATES,
    Export,
    WrittenChoice,
    WrittenRewards,
    index_in,
    lines_of,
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
_AMOUNTS = r"\s*(?:\[(?P<amounts>[^\]]*)\])?"
_STATE = re.compile(
    rf'state\s+(?P<number>\S+){_AMOUNTS}(?P<labels>(?:\s*+(?:"[^"]*"|[^\s"\[\]{{!][^\s"]*+))*+)'
)
_ACTION = re.compile(rf"action\s+(?P<name>[^\s\[]+){_AMOUNTS}")


def read_drn(path: Path) -> Export:
    text, header, key = read_text(path), dict[str, str](), ""
    for place, line in (lines := lines_of(text, "@", "//")):
        found = re.fullmatch(r"@\s*(\w+)\s*:?\s*(.*)", line)
        if found and ((key := found[1].lower()) not in _KEYS or key in header):
            raise InputError(f"expected one each of @{', @'.join(_KEYS)}, found {quote(line)}", place)
        header[key] = f"{header.get(key, '')} {found[2] if found else line}".strip()
        if key == "model":
            break
    if missing := [own for own in ("type", "nr_states", "model") if own not in header]:
        raise InputError(f"it has no @{missing[0]}; it is no DRN, or cut off", "last line")
    if header["type"].upper() not in ("DTMC", "MDP"):
        raise InputError(
            f"{quote(header['type'])} models are not supported in DRN; only DTMC and MDP are", "@type"
        )
    if (
        header.get("parameters")
        or header.get("placeholders")
        or "interval" in header.get("value_type", "").lower()
    ):
        raise InputError("unsupported: parameters, placeholders and intervals", "the header")
    with located(place="the header"):
        count = index_in(header["nr_states"], MOST_STATES, "a number of states")
        choices = (
            index_in(header["nr_choices"], 10**18, "a number of choices") if "nr_choices" in header else None
        )
    model = _Model(count, header.get("reward_models", "").split())
    for place, line in lines:
        with located(place=place):
            model.read(line)
    require_count(count, len(model.states), "states")
    require_count(choices, sum(map(len, model.states)), "choices")
    if not all(own and all(branches for _, branches in own) for own in model.states):
        raise InputError(
            "a state has no action, or an action no transition; the file seems cut off", "last line"
        )
    players = ["1"] * (header["type"].upper() == "MDP")
    return Export(
        model.states,
        players,
        [0] * count,
        model.labels.get("init", []),
        model.labels,
        {},
        model.rewards,
        True,
    )


class _Model:
    def __init__(self, count: int, names: list[str]) -> None:
        self._count, self._earned = count, list[str]()
        self.states: list[list[WrittenChoice]] = []
        self.labels: dict[str, list[int]] = {}
        self.rewards = [WrittenRewards(name) for name in names]

    def read(self, line: str) -> None:
        state = len(self.states) - 1
        if found := _STATE.fullmatch(line):
            if index_in(found["number"], self._count, "a state") != state + 1:
                raise InputError(f"expected state {state + 1}, found {quote(line)}")
            self.states.append([])
            for quoted, plain in dict.fromkeys(re.findall(r'"([^"]*)"|([^\s"]+)', found["labels"])):
                self.labels.setdefault(quoted or plain, []).append(state + 1)
            for rewards, amount in zip(self._structures(found["amounts"]), self._earned):
                rewards.states[state + 1] = amount
        elif self.states and (found := _ACTION.fullmatch(line)):
            self._structures(found["amounts"])
            self.states[-1].append(
                ("" if found["name"] == "__NOLABEL__" or found["name"].isdigit() else found["name"], [])
            )
        elif self.states and self.states[-1] and line.count(":") == 1:
            (target, share), branches = map(str.strip, line.split(":")), self.states[-1][-1][1]
            parse_rational(share)  # here, where a fault has a line
            for rewards, amount in zip(self.rewards, self._earned):
                rewards.branches[state, len(self.states[-1]) - 1, len(branches)] = amount
            branches.append((index_in(target, self._count, "a state"), share))
        else:
            raise InputError(
                f"expected 'state N', 'action NAME' or 'target : probability', in turn; found {quote(line)}"
            )

    def _structures(self, amounts: str | None) -> list[WrittenRewards]:
        self._earned = [] if amounts is None else [own.strip() for own in amounts.split(",")]
        list(map(parse_rational, self._earned))
        if len(self._earned) == 1 and not self.rewards:  # one without a name
            self.rewards.append(WrittenRewards(None))
        if self._earned and len(self._earned) != len(self.rewards):
            raise InputError(
                f"it has {len(self._earned)} rewards, but @reward_models names {len(self.rewards)}"
            )
        return self.rewards
