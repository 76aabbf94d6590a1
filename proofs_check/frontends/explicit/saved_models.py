"""Read a model in exactssg's own JSON format, which ``docs/formats.md`` describes."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from proofs_check.errors import InputError, located, quote, unknown
from proofs_check.frontends.explicit.parsed_models import (
    NO_OWNER,
    ParsedChoice,
    ParsedModel,
    ParsedRewards,
    parse_index,
)
from proofs_check.reading.fields import integer, require_fields
from proofs_check.reading.json_text import check_header, parse_object
from proofs_check.reading.rationals import parse_rational
from proofs_check.reading.text import read_text

FORMAT, VERSION = "exactssg-model", 1
_NAME_LISTS = "players", "variables", "labels", "rewards", "means"
_STATE_FIELDS: dict[str, type] = {
    "player": str,
    "values": list,
    "labels": list,
    "rewards": dict,
    "choices": list,
}


def read_saved(path: Path) -> ParsedModel:
    """Return the model in a JSON file."""
    document = parse_object(read_text(path))
    if "vertices" in document:
        raise InputError("this is a game; properties and constants are for models")
    check_header(document, FORMAT, VERSION)
    optional: dict[str, type] = {"type": str, **dict.fromkeys(_NAME_LISTS, list)}
    document = _with_defaults(document, {"initial": list, "states": list}, optional, ("format", "version"))
    for field in _NAME_LISTS:
        names = document[field]
        if not all(isinstance(name, str) for name in names) or len(set(names)) < len(names):
            raise InputError("expected names, each once", f'"{field}"')
    if not all(name.isidentifier() for name in document["variables"]):
        raise InputError("a variable's name has letters, digits and _", '"variables"')
    reader = _StateReader(document)
    with located(place='"means"'):
        for name in document["means"]:
            reader.structure(name).are_means = True
    for number, state in enumerate(document["states"]):
        with located(place=f"state {number}"):
            reader.add_state(_with_defaults(state, {"name": str}, _STATE_FIELDS))
    with located(place='"initial"'):
        initial = sorted(set(map(reader.state_number, document["initial"])))
    model = ParsedModel(
        reader.choices,
        document["players"],
        reader.owners,
        initial,
        reader.labels,
        reader.variables,
        list(reader.rewards.values()),
        names=list(reader.names),
        kind=document["type"] or None,
    )
    with located(place='"type"'):
        _require_declared_kind(model)
    return model


def _with_defaults(
    written: Any, needed: dict[str, type], optional: dict[str, type], unchecked: tuple[str, ...] = ()
) -> dict[str, Any]:
    """Check the fields of a JSON object and their types. Return it with the missing optional ones empty."""
    if isinstance(written, dict):
        written = {name: kind() for name, kind in optional.items()} | written
    require_fields(written, needed | optional, unchecked)
    return dict(written)


def _require_declared_kind(model: ParsedModel) -> None:
    """Raise ``InputError`` if the model is not of the type that it declares."""
    if model.kind not in (None, "dtmc", "mdp", "smg"):
        raise InputError(f"expected dtmc, mdp or smg, found {quote(model.kind)}")
    if model.kind == "dtmc" and any(len(choices) > 1 for choices in model.states):
        raise InputError("a dtmc has no state with several choices")
    if model.kind == "mdp" and len(model.players) != 1:
        raise InputError(f'an mdp has one player, but "players" names {len(model.players)}')
    if model.kind == "smg" and not model.players:
        raise InputError('an smg has at least one player, but "players" names none')


class _StateReader:
    """Collects the choices, labels, variables and rewards from the list ``"states"``."""

    def __init__(self, document: dict[str, Any]) -> None:
        self._players: list[str] = document["players"]
        self._state_count = len(document["states"])
        self.names: dict[str, None] = {}  # an ordered set
        self.owners: list[int] = []
        self.choices: list[list[ParsedChoice]] = []
        self.labels: dict[str, list[int]] = {name: [] for name in document["labels"]}
        self.variables: dict[str, list[int]] = {name: [] for name in document["variables"]}
        self.rewards = {name: ParsedRewards(name or None) for name in document["rewards"]}

    def state_number(self, written: object) -> int:
        """Return the number of a state, or raise ``InputError`` if the list has no such position."""
        return parse_index(str(written), self._state_count, "a state's number")

    def structure(self, name: str) -> ParsedRewards:
        """Return the reward structure of this name, which the document must declare."""
        return self.rewards[_declared("reward structure", name, self.rewards)]

    def add_state(self, state: dict[str, Any]) -> None:
        """Add the next state of the list."""
        number = len(self.names)
        if state["name"] in self.names:
            raise InputError(f"two states are called {quote(state['name'])}")
        self.names[state["name"]] = None
        if state["player"]:
            self.owners.append(self._players.index(_declared("player", state["player"], self._players)))
        else:
            self.owners.append(0 if len(self._players) == 1 else NO_OWNER)
        if len(state["values"]) != len(self.variables):
            raise InputError(f'"values" has one for each of the {len(self.variables)} variables')
        for column, value in zip(self.variables.values(), state["values"]):
            column.append(value if isinstance(value, bool) else integer(value))
        for label in state["labels"]:
            self.labels[_declared("label", label, self.labels)].append(number)
        for name, amount in state["rewards"].items():
            self.structure(name).states[number] = parse_rational(amount)
        self.choices.append([])
        for choice in state["choices"]:
            self._add_choice(number, _with_defaults(choice, {"to": dict}, {"action": str, "rewards": dict}))

    def _add_choice(self, state: int, choice: dict[str, Any]) -> None:
        """Add a state's next choice. Each of its rewards is one number, or an object keyed like ``"to"``."""
        position, outcomes = len(self.choices[state]), choice["to"]
        self.choices[state].append(
            (choice["action"], [(self.state_number(key), parse_rational(p)) for key, p in outcomes.items()])
        )
        for name, reward in choice["rewards"].items():
            structure = self.structure(name)
            if not isinstance(reward, dict):
                amounts = [parse_rational(reward)] * len(outcomes)
            elif stray := sorted(reward.keys() - outcomes.keys()):
                raise InputError(f'a reward is for the target {quote(stray[0])}, which is not in "to"')
            else:
                amounts = [parse_rational(reward.get(target, 0)) for target in outcomes]
            for branch, amount in enumerate(amounts):
                structure.branches[state, position, branch] = amount


def _declared(what: str, name: object, known: Collection[str]) -> str:
    """Return the name, or raise ``InputError`` unless it is one of those known."""
    if not isinstance(name, str) or name not in known:
        raise InputError(unknown(what, quote(name), known))
    return name
