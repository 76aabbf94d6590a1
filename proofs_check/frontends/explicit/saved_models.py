"""A model's table in JSON, which ``docs/formats.md`` describes."""

from pathlib import Path
from typing import Any

from proofs_check.certificates.json_form import integer, require_fields
from proofs_check.errors import InputError, located, quote, unknown
from proofs_check.frontends.explicit.exports import Export, WrittenChoice, WrittenRewards, index_in
from proofs_check.reading.json_text import check_header, parse_object
from proofs_check.reading.rationals import parse_rational
from proofs_check.reading.text import read_text

FORMAT, VERSION = "exactssg-model", 1
_NAMES = "players", "variables", "labels", "rewards", "means"
_STATE = {"player": str, "values": list, "labels": list, "rewards": dict, "choices": list}


def read_saved(path: Path) -> Export:
    if "vertices" in (document := parse_object(read_text(path))):
        raise InputError("this is a game; properties and constants are for models")
    check_header(document, FORMAT, VERSION)
    document = _filled(
        document, {"initial": list, "states": list}, dict.fromkeys(_NAMES, list), "format", "version"
    )
    for field in _NAMES:
        if not all(isinstance(x, str) for x in document[field]) or len({*document[field]}) < len(
            document[field]
        ):
            raise InputError("expected names, each once", f'"{field}"')
    if not all(name.isidentifier() for name in document["variables"]):
        raise InputError("a variable's name has letters, digits and _", '"variables"')
    reader = _Reader(document)
    with located(place='"means"'):
        for name in document["means"]:
            reader.structure(name).varies = True
    for number, state in enumerate(document["states"]):
        with located(place=f"state {number}"):
            reader.add(_filled(state, {"name": str}, _STATE))
    with located(place='"initial"'):
        initial = sorted(set(map(reader.state, document["initial"])))
    parts = reader.owners, initial, reader.labels, reader.variables, list(reader.rewards.values())
    return Export(reader.choices, document["players"], *parts, names=list(reader.names))


def _filled(written: Any, needed: dict[str, Any], optional: dict[str, Any], *others: str) -> dict[str, Any]:
    whole = (
        {name: kind() for name, kind in optional.items()} | written if isinstance(written, dict) else written
    )
    require_fields(whole, needed | optional, others)
    return dict(whole)


class _Reader:
    def __init__(self, document: dict[str, Any]) -> None:
        self._players, self._size = document["players"], len(document["states"])
        self.names, self.owners, self.choices = dict[str, None](), list[int](), list[list[WrittenChoice]]()
        self.labels: dict[str, list[int]] = {name: [] for name in document["labels"]}
        self.variables: dict[str, list[int]] = {name: [] for name in document["variables"]}
        self.rewards = {name: WrittenRewards(name or None) for name in document["rewards"]}

    def state(self, written: object) -> int:
        return index_in(str(written), self._size, "a state's number")

    def structure(self, name: str) -> WrittenRewards:
        return self.rewards[_known("reward structure", name, self.rewards)]

    def add(self, state: dict[str, Any]) -> None:
        number = len(self.names)
        if state["name"] in self.names:
            raise InputError(f"two states are called {quote(state['name'])}")
        self.names[state["name"]] = None
        owner = _known("player", state["player"], self._players) if state["player"] else None
        self.owners.append(self._players.index(owner) if owner else 0 if len(self._players) == 1 else -1)
        if len(state["values"]) != len(self.variables):
            raise InputError(f'"values" has one for each of the {len(self.variables)} variables')
        for column, value in zip(self.variables.values(), state["values"]):
            column.append(value if isinstance(value, bool) else integer(value))
        for label in state["labels"]:
            self.labels[_known("label", label, self.labels)].append(number)
        for name, amount in state["rewards"].items():
            self.structure(name).states[number] = parse_rational(amount)
        self.choices.append([])
        for position, written in enumerate(state["choices"]):
            choice = _filled(written, {"to": dict}, {"action": str, "rewards": dict})
            branches = [(self.state(target), parse_rational(share)) for target, share in choice["to"].items()]
            self.choices[-1].append((choice["action"], branches))
            for name, amount in choice["rewards"].items():
                places = ((number, position, branch) for branch in range(len(branches)))
                self.structure(name).branches |= dict.fromkeys(places, parse_rational(amount))


def _known(what: str, name: object, known: Any) -> str:
    if not isinstance(name, str) or name not in known:
        raise InputError(unknown(what, quote(name), known))
    return name
