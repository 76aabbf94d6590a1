"""Unified Markov Binary files, through the ``umbi`` library."""

import io
import json
import tarfile
import tempfile
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from proofs_check.errors import InputError, Stopped, require
from proofs_check.frontends.explicit.exports import Export, WrittenRewards
from proofs_check.reading.rationals import parse_rational
from proofs_check.reading.text import check_size, read_bytes


def read_umb(path: Path) -> Export:
    """A double counts as the shortest decimal that rounds to it, so 0.15 is 3/20."""
    library, data = require("umbi.umb", "umb", "reading UMB"), read_bytes(path)
    try:
        with tempfile.TemporaryDirectory() as scratch:
            offsets = _copy_without_offsets(data, copy := Path(scratch, "model.umb"))
            return _convert(library.read(copy), offsets)
    except Exception as error:  # the library has no error type of its own
        if isinstance(error, InputError | MemoryError | Stopped):
            raise
        cause = str(error).partition("\n")[0]
        raise InputError(f"not a valid UMB file, or cut off ({type(error).__name__}: {cause})") from None


def _copy_without_offsets(data: bytes, copy: Path) -> dict[str, int]:
    """umbi refuses a variable with an offset, which is how Storm stores ``[1..2]``, so we add it later."""
    offsets: dict[str, int] = {}
    with tarfile.open(fileobj=io.BytesIO(data)) as archive, tarfile.open(copy, "w") as plain:
        for member in archive:
            check_size(member.offset_data + member.size)
            content = archive.extractfile(member) if member.isfile() else None
            if content and member.name == "index.json":
                index = json.load(content)
                for layout in (index.get("valuations") or {}).get("states", {}).get("classes", []):
                    offsets |= {v["name"]: v.pop("offset") for v in layout["variables"] if v.get("offset")}
                rewritten = json.dumps(index).encode()
                member.size, content = len(rewritten), io.BytesIO(rewritten)
            if content:
                plain.addfile(member, content)
    return offsets


def _convert(umb: Any, offsets: dict[str, int]) -> Export:
    system = umb.index.transition_system
    if system.time != "discrete" or system.num_observations or umb.branch_to_probability is None:
        raise InputError("only fully observable, discrete-time probabilistic models are supported")
    check_size(system.num_states + system.num_choices + system.num_players)
    first_choice = umb.state_to_choices or range(system.num_states + 1)
    first_branch = umb.choice_to_branches or range(system.num_choices + 1)
    branches = list(zip(umb.branch_to_target, umb.branch_to_probability, strict=True))
    names, numbers = umb.choice_action_to_string, umb.choice_to_choice_action
    choices = [
        (names[numbers[choice]] if names and numbers else "", branches[start:stop])
        for choice, (start, stop) in enumerate(pairwise(first_branch))
    ]
    labels: dict[str, Sequence[int]] = {}
    for key, columns in (umb.annotations or {}).get("aps", {}).items():
        if "states" in columns:
            labels[umb.index.annotations["aps"][key].alias or key] = _where(
                columns["states"], system.num_states
            )
    return Export(
        [choices[start:stop] for start, stop in pairwise(first_choice)],
        system.player_to_name or [str(i + 1) for i in range(system.num_players)],
        umb.state_to_player or [0] * system.num_states,
        _where(umb.state_is_initial, system.num_states),
        labels,
        _variables(umb, offsets),
        [
            _rewards(umb.index.annotations["rewards"][key].alias or key, columns, first_choice, first_branch)
            for key, columns in (umb.annotations or {}).get("rewards", {}).items()
        ],
        storm_reads_it=True,
    )


def _rewards(
    name: str, columns: dict[str, Any], first_choice: Sequence[int], first_branch: Sequence[int]
) -> WrittenRewards:
    """A choice's reward goes to each of its branches."""
    found = WrittenRewards(name, {state: x for state, x in enumerate(columns.get("states", ())) if x})
    for state, (first, stop) in enumerate(pairwise(first_choice)):
        for choice in range(first, stop):
            for place, branch in enumerate(range(first_branch[choice], first_branch[choice + 1])):
                parts = [
                    columns[kind][x]
                    for kind, x in (("choices", choice), ("branches", branch))
                    if kind in columns
                ]
                if amounts := list(filter(None, parts)):
                    total = amounts[0] if len(amounts) == 1 else sum(map(parse_rational, amounts))
                    found.branches[state, choice - first, place] = total
    return found


def _where(flags: Sequence[bool], count: int) -> list[int]:
    return [state for state in range(count) if flags[state]]


def _variables(umb: Any, offsets: dict[str, int]) -> dict[str, list[int]]:
    rows = (umb.valuations or {}).get("states") or [{}]
    return {
        name: [row[name] + offsets[name] if name in offsets else row[name] for row in rows]
        for name in rows[0]
    }
