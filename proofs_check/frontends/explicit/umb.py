"""Read Unified Markov Binary (UMB) files, through the ``umbi`` library, which has no type annotations."""

import io
import json
import tarfile
import tempfile
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from proofs_check.errors import InputError, Stopped, require
from proofs_check.frontends.explicit.parsed_models import ParsedModel, ParsedRewards
from proofs_check.reading.rationals import parse_rational
from proofs_check.reading.text import check_size, read_bytes


def read_umb(path: Path) -> ParsedModel:
    """Return the model in a UMB file.

    A double counts as the shortest decimal that rounds to it, so 0.15 is 3/20.
    """
    library, data = require("umbi.umb", "umb", "reading UMB"), read_bytes(path)
    try:
        with tempfile.TemporaryDirectory() as scratch:
            copy = Path(scratch, "model.umb")
            offsets = _copy_without_offsets(data, copy)
            return _convert(library.read(copy), offsets)
    except Exception as error:  # the library has no error type of its own
        if isinstance(error, InputError | MemoryError | Stopped):
            raise
        cause = str(error).partition("\n")[0]
        raise InputError(f"not a valid UMB file, or cut off ({type(error).__name__}: {cause})") from None


def _copy_without_offsets(data: bytes, copy: Path) -> dict[str, int]:
    """Write the archive to ``copy`` without its variables' offsets, and return those by variable.

    Storm stores a range such as ``[1..2]`` with an offset, which umbi refuses. We add it back later.
    """
    offsets: dict[str, int] = {}
    with tarfile.open(fileobj=io.BytesIO(data)) as archive, tarfile.open(copy, "w") as plain:
        for member in archive:
            check_size(member.offset_data + member.size)
            content = archive.extractfile(member) if member.isfile() else None
            if content and member.name == "index.json":
                index = json.load(content)
                for layout in (index.get("valuations") or {}).get("states", {}).get("classes", []):
                    for variable in layout["variables"]:
                        if variable.get("offset"):
                            offsets[variable["name"]] = variable.pop("offset")
                rewritten = json.dumps(index).encode()
                member.size, content = len(rewritten), io.BytesIO(rewritten)
            if content:
                plain.addfile(member, content)
    return offsets


def _convert(umb: Any, offsets: dict[str, int]) -> ParsedModel:
    """Return the model that umbi has read, with the ``offsets`` added to its variables."""
    system = umb.index.transition_system
    if system.time != "discrete" or system.num_observations or umb.branch_to_probability is None:
        raise InputError("only fully observable, discrete-time probabilistic models are supported")
    check_size(system.num_states + system.num_choices + system.num_players)
    first_choice = umb.state_to_choices or range(system.num_states + 1)
    first_branch = umb.choice_to_branches or range(system.num_choices + 1)
    branches = list(zip(umb.branch_to_target, umb.branch_to_probability, strict=True))
    action_names, actions = umb.choice_action_to_string, umb.choice_to_choice_action
    choices = [
        (action_names[actions[choice]] if action_names and actions else "", branches[start:stop])
        for choice, (start, stop) in enumerate(pairwise(first_branch))
    ]
    annotations = umb.annotations or {}
    labels = {
        umb.index.annotations["aps"][key].alias or key: _flagged(columns["states"], system.num_states)
        for key, columns in annotations.get("aps", {}).items()
        if "states" in columns
    }
    rewards = [
        _rewards(umb.index.annotations["rewards"][key].alias or key, columns, first_choice, first_branch)
        for key, columns in annotations.get("rewards", {}).items()
    ]
    return ParsedModel(
        [choices[start:stop] for start, stop in pairwise(first_choice)],
        players=system.player_to_name or [str(number + 1) for number in range(system.num_players)],
        owners=umb.state_to_player or [0] * system.num_states,
        initial=_flagged(umb.state_is_initial, system.num_states),
        labels=labels,
        variables=_variables(umb, offsets),
        rewards=rewards,
        storm_reads_it=True,
    )


def _rewards(
    name: str, columns: dict[str, Any], first_choice: Sequence[int], first_branch: Sequence[int]
) -> ParsedRewards:
    """Return a reward structure, in which each branch earns its own reward plus that of its choice."""
    of_states = {state: amount for state, amount in enumerate(columns.get("states", ())) if amount}
    structure = ParsedRewards(name, of_states)
    for state, (first, stop) in enumerate(pairwise(first_choice)):
        for choice in range(first, stop):
            of_choice = columns["choices"][choice] if "choices" in columns else 0
            for position, branch in enumerate(range(first_branch[choice], first_branch[choice + 1])):
                of_branch = columns["branches"][branch] if "branches" in columns else 0
                key = state, choice - first, position
                if of_choice and of_branch:
                    structure.branches[key] = parse_rational(of_choice) + parse_rational(of_branch)
                elif of_choice or of_branch:
                    structure.branches[key] = of_choice or of_branch  # as written, for --rationalize
    return structure


def _flagged(flags: Sequence[bool], state_count: int) -> list[int]:
    """Return the states whose flag is set."""
    return [state for state in range(state_count) if flags[state]]


def _variables(umb: Any, offsets: dict[str, int]) -> dict[str, list[int]]:
    """Return each variable's value in every state, with its offset added."""
    rows = (umb.valuations or {}).get("states") or [{}]
    return {
        name: [row[name] + offsets[name] if name in offsets else row[name] for row in rows]
        for name in rows[0]
    }
