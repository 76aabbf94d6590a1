"""Explicit files of PRISM and Storm: a ``.tra`` with the files beside it, or PRISM's ``.pexp`` with all in
one.
"""

import glob
import itertools
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from proofs_check.errors import InputError, InputWarning, located
from proofs_check.frontends.explicit.exports import Export, WrittenRewards
from proofs_check.frontends.explicit.tra_parts import read_labels, read_states, read_transitions
from proofs_check.frontends.explicit.tra_rewards import read_rewards
from proofs_check.reading.text import COMPRESSIONS, read_text, split_name

_SECTION = re.compile(
    r"(?mi)^(?:[ \t]*#\s*Reward structure.*\s*)?[ \t]*#[ \t]*"
    r"(State rewards|Transition rewards|Transitions|States|Labels|Observations)\b[ \t]*(?:\(\w+\))?[ \t]*$"
)


class _Part(NamedTuple):
    text: str
    source: str


_Structure = tuple[str | None, _Part | None, _Part | None]  # a name, the states' rewards and the transitions'


def read_explicit(path: Path) -> Export:
    stem = split_name(path)[0]
    return _export(
        _Part(read_text(path), str(path)), _beside(stem, ".lab"), _beside(stem, ".sta"), _structures(stem)
    )


def read_combined(path: Path) -> Export:
    text, parts, structures = read_text(path), dict[str, _Part](), list[_Structure]()
    for found, later in itertools.pairwise([*_SECTION.finditer(text), None]):
        assert found
        above, title = text.count("\n", 0, found.start()), found[1].lower()
        part = _Part("\n" * above + text[found.start() : later.start() if later else None], str(path))
        if title in parts or title == "observations":
            raise InputError(f"it has {'two sections of ' * (title in parts)}{title}", f"line {above + 1}")
        if title == "state rewards":
            structures.append((None, part, None))
        elif title == "transition rewards":
            has_states = structures and structures[-1][2] is None
            structures.append((None, structures.pop()[1] if has_states else None, part))
        else:
            parts[title] = part
    if "transitions" not in parts:
        raise InputError("expected a section such as '# Transitions (MDP)'", "line 1")
    if structures and structures[-1][2] is None:
        raise InputError(
            "state rewards are followed by no '# Transition rewards'; the file seems cut off", "last line"
        )
    return _export(parts["transitions"], parts.get("labels"), parts.get("states"), iter(structures))


def _export(
    transitions: _Part, labels: _Part | None, states: _Part | None, structures: Iterator[_Structure]
) -> Export:
    export, actions = read_transitions(transitions.text)
    if export.storm_reads_it and (stuck := [state for state, own in enumerate(export.states) if not own]):
        cause = f"state {stuck[0]} has no transition, and this dialect has no counts; is the file cut off?"
        warnings.warn(f"{transitions.source}: {cause}", InputWarning, stacklevel=2)
    if labels:
        with located(source=labels.source):
            export.labels = read_labels(labels.text, len(export.states))
    if states:
        with located(source=states.source):
            export.variables = read_states(states.text, len(export.states))
    export.initial = sorted(set(export.labels.get("init", [] if export.storm_reads_it else [0])))
    for name, *parts in structures:
        export.rewards = [*export.rewards, rewards := WrittenRewards(name)]
        for part, is_of_states in zip(parts, (True, False)):
            if part:
                with located(source=part.source):
                    read_rewards(part.text, is_of_states, export, actions, rewards)
    return export


def _beside(stem: str, *extensions: str) -> _Part | None:
    names = (
        stem + own + packed
        for one in extensions
        for own in (one, one.upper())
        for packed in ("", *COMPRESSIONS)
    )
    return next((_Part(read_text(name), name) for name in names if Path(name).exists()), None)


def _structures(stem: str) -> Iterator[_Structure]:
    """``m.srew`` and ``m.trew``; PRISM's ``m1.srew``, ``m2.srew``, …; or Storm's ``m.NAME.state.rew``."""
    for number in itertools.count():
        own = f"{stem}{number or ''}"
        parts = (
            _beside(own, ".srew", *[".state.rew"][number:]),
            _beside(own, ".trew", *[".trans.rew"][number:]),
        )
        if any(parts):
            yield None, *parts
        if bool(number) != any(parts):
            break
    files = glob.glob(f"{glob.escape(stem)}.*.rew*")
    named = (re.match(r"\.(\w+)\.(state|trans)\.rew", file[len(stem) :]) for file in files)
    for name in sorted({found[1] for found in named if found}):
        yield name, _beside(f"{stem}.{name}", ".state.rew"), _beside(f"{stem}.{name}", ".trans.rew")
