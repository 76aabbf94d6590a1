"""What ``inspect`` shows, as blocks: an overview of a model, or one state with its choices.

The functions here read ``Inspection.facts``, which is the JSON document of ``inspect --json``.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from exactssg.api.looking import Inspection
from exactssg.building.names import read_value
from exactssg.views.blocks import Block, Table
from exactssg.views.wording import label_between, plural


def inspection_blocks(inspection: Inspection) -> Iterator[Block]:
    """Yield the blocks that describe an inspected model or state."""
    facts = inspection.facts
    return _state_blocks(facts) if "state" in facts else _model_blocks(facts)


def _model_blocks(facts: Mapping[str, Any]) -> Iterator[Block]:
    """Yield a model's overview, a table of its variables, players, labels and rewards, and its warnings."""
    yield list(_overview_lines(facts))
    rows = []
    for name, (least, greatest) in facts["variables"].items():
        rows.append(("variable", name, f"{least} to {greatest}".lower()))
    for name, count in facts["players"].items():
        rows.append(("player", name, f"chooses in {plural(count, 'state')}"))
    for name, count in facts["labels"].items():
        rows.append(("label", name, f"holds in {plural(count, 'state')}"))
    for reward in facts["rewards"]:
        rows.append(("reward", reward["name"] or "", f"{reward['least']} to {reward['most']} a step"))
    yield Table(("Kind", "Name", "In the states built"), rows)
    yield [f"Warning: {warning}" for warning in facts["warnings"]]


def _overview_lines(facts: Mapping[str, Any]) -> Iterator[str]:
    """Yield a model's size, constants, initial states and deadlocks, and how it was changed when read."""
    sizes = (plural(facts[f"{noun}s"], noun) for noun in ("state", "choice", "transition"))
    yield f"{facts['type']}: {', '.join(sizes)}"
    if facts["constants"]:
        yield "Constants: " + ", ".join(f"{name}={value}" for name, value in facts["constants"].items())
    for title in ("initial", "deadlocks"):
        count, first = facts[title]["count"], facts[title]["first"]
        more = f", … {count - len(first):,} more" if count > len(first) else ""
        yield f"{title.capitalize()}: {', '.join(first) or 'none'}{more}"
    if facts["fixed"]:
        yield f"A policy fixes the move in {plural(facts['fixed'], 'state')}."
    if facts["normalized"]:
        yield f"Rescaled to sum to 1: {plural(facts['normalized'], 'distribution')}."
    if change := facts["largest_change"]:
        size = f"{float(Fraction(change['size'])):.1e}"
        yield f"Largest change of a float: {size}, from {change['float']} to {change['fraction']}."


def _state_blocks(facts: Mapping[str, Any]) -> Iterator[Block]:
    """Yield a block on a state, then one for each of its choices, with its source lines and successors."""
    tags = [f'"{name}"' for name in facts["labels"]] + [tag for tag in ("initial", "deadlock") if facts[tag]]
    lines = [f"State {facts['state']}{_value_suffix(facts)}"]
    if tags or facts["rewards"]:
        lines.append(f"  {', '.join(tags)}{_rewards_suffix(facts['rewards'])}")
    if facts.get("settled"):
        lines.append("  The property is settled here, so no move matters.")
    elif facts["player"] is not None:
        aim = f", to {'max' if facts['maximizing'] else 'min'}imize" if "maximizing" in facts else ""
        lines.append(f"  Player {facts['player']} chooses{aim}.")
    if "note" in facts:
        lines.append(f"  {facts['note']}")
    yield lines
    for choice in facts["choices"]:
        name = action_text(choice["action"] or "It stays")
        mark = "  ← chosen" if choice.get("chosen") and len(facts["choices"]) > 1 else ""
        yield [
            f"{name}{_value_suffix(choice)}{_rewards_suffix(choice['rewards'])}{mark}",
            *(f"  {line}" for line in choice["source"]),
            *(f"  {to['probability']} → {to['state']}{_value_suffix(to)}" for to in choice["to"]),
        ]


def _value_suffix(facts: Mapping[str, Any]) -> str:
    """Return ``  worth VALUE`` for a state or a choice, or nothing if no property was given."""
    if "lower" not in facts:
        return ""
    return f"  worth {label_between(read_value(facts['lower']), read_value(facts['upper']))}"


def _rewards_suffix(amounts: Mapping[str, str]) -> str:
    """Return ``  NAME: AMOUNT`` for each reward structure."""
    return "".join(f"  {name}: {amount}" for name, amount in amounts.items())


def action_text(action: str) -> str:
    """Return an action's name for display: a number gets the word "action", and any updates are dropped."""
    return f"action {action}" if action.isdigit() else action.partition(" -> ")[0]
