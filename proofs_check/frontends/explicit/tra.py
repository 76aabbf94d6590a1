"""Read the explicit files of PRISM and Storm.

A model is either a ``.tra`` file of transitions with other files beside it, or PRISM's ``.pexp``, which has
the same texts as sections of one file.
"""

import re
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from proofs_check.errors import InputError, InputWarning, located
from proofs_check.frontends.explicit.parsed_models import ParsedModel, ParsedRewards
from proofs_check.frontends.explicit.tra_companions import find_companions
from proofs_check.frontends.explicit.tra_parts import read_labels, read_states, read_transitions
from proofs_check.frontends.explicit.tra_rewards import read_rewards
from proofs_check.reading.text import read_text, split_name

_SECTION_TITLE = re.compile(
    r"(?mi)^(?:[ \t]*#\s*Reward structure.*\s*)?[ \t]*#[ \t]*"
    r"(State rewards|Transition rewards|Transitions|States|Labels|Observations)\b[ \t]*(?:\(\w+\))?[ \t]*$"
)


class _Section(NamedTuple):
    """The text of a file or of a section, and the file's name for error messages."""

    text: str
    source: str


class _RewardSections(NamedTuple):
    """The texts of one reward structure, and its name if that is not in the texts."""

    name: str | None
    states: _Section | None
    transitions: _Section | None


def read_explicit(path: Path) -> ParsedModel:
    """Return the model in a ``.tra`` file and the files beside it."""

    def read(name: str | None) -> _Section | None:
        return _Section(read_text(name), name) if name else None

    transitions = _Section(read_text(path), str(path))
    files = find_companions(split_name(path)[0])
    for name, other_model in files.foreign.items():
        message = f"{path}: {name} is not read with it, since that file belongs to {other_model}"
        warnings.warn(message, InputWarning, stacklevel=2)
    rewards = (_RewardSections(name, read(states), read(moves)) for name, states, moves in files.rewards)
    return _assemble(transitions, read(files.labels), read(files.states), rewards)


def read_combined(path: Path) -> ParsedModel:
    """Return the model in a ``.pexp`` file."""
    text = read_text(path)
    sections: dict[str, _Section] = {}
    rewards: list[_RewardSections] = []
    titles = list(_SECTION_TITLE.finditer(text))
    ends = [found.start() for found in titles[1:]] + [len(text)]
    for found, end in zip(titles, ends):
        title, lines_above = found[1].lower(), text.count("\n", 0, found.start())
        # The blank lines give each line of the section the number that it has in the file.
        section = _Section("\n" * lines_above + text[found.start() : end], str(path))
        if title in sections:
            raise InputError(f"it has two sections of {title}", f"line {lines_above + 1}")
        if title == "observations":
            raise InputError("it has observations", f"line {lines_above + 1}")
        if title == "state rewards":
            rewards.append(_RewardSections(None, section, None))
        elif title != "transition rewards":
            sections[title] = section
        elif rewards and rewards[-1].transitions is None:
            rewards[-1] = rewards[-1]._replace(transitions=section)
        else:
            rewards.append(_RewardSections(None, None, section))
    if "transitions" not in sections:
        raise InputError("expected a section such as '# Transitions (MDP)'", "line 1")
    if rewards and rewards[-1].transitions is None:
        raise InputError(
            "state rewards are followed by no '# Transition rewards'; the file seems cut off", "last line"
        )
    return _assemble(sections["transitions"], sections.get("labels"), sections.get("states"), rewards)


def _assemble(
    transitions: _Section,
    labels: _Section | None,
    states: _Section | None,
    rewards: Iterable[_RewardSections],
) -> ParsedModel:
    """Parse the texts and return their model. In PRISM's dialect, state 0 is initial by default."""
    model, chain_actions = read_transitions(transitions.text)
    if model.storm_reads_it and not all(model.states):
        stuck = next(state for state, choices in enumerate(model.states) if not choices)
        cause = f"state {stuck} has no transition, and this dialect has no counts; is the file cut off?"
        warnings.warn(f"{transitions.source}: {cause}", InputWarning, stacklevel=2)
    if labels:
        with located(source=labels.source):
            model.labels = read_labels(labels.text, len(model.states))
    if states:
        with located(source=states.source):
            model.variables = read_states(states.text, len(model.states))
    model.initial = sorted(set(model.labels.get("init", [] if model.storm_reads_it else [0])))
    for sections in rewards:
        structure = ParsedRewards(sections.name)
        for section, is_of_states in (sections.states, True), (sections.transitions, False):
            if section:
                with located(source=section.source):
                    read_rewards(section.text, is_of_states, model, chain_actions, structure)
        model.rewards = [*model.rewards, structure]
    return model
