"""Find the *companions* of a ``.tra`` file: the files beside it that hold its labels, states and rewards.

They are known by their names alone. The writer uses the same rules, to see what a reader will find.
"""

import glob
import itertools
import os
import re
from collections.abc import Callable
from typing import NamedTuple

from proofs_check.reading.text import COMPRESSIONS

Exists = Callable[[str], bool]


class RewardFiles(NamedTuple):
    """The paths of one reward structure, and its name if the paths give one."""

    name: str | None
    states: str | None
    transitions: str | None


class Companions(NamedTuple):
    """The paths of a model's companions.

    ``foreign`` has reward files whose names fit this model, but also another ``.tra`` that exists:
    ``m1.srew`` could be the first structure of ``m.tra``, but belongs to ``m1.tra``. Each comes with that
    other model's path.
    """

    labels: str | None
    states: str | None
    rewards: list[RewardFiles]
    foreign: dict[str, str]

    def paths(self) -> set[str]:
        """Return the paths of all files that are read with the model."""
        rewards = (path for files in self.rewards for path in (files.states, files.transitions))
        return {path for path in (self.labels, self.states, *rewards) if path}


def spellings(stem: str, *extensions: str) -> list[str]:
    """Return the paths that a file may have: in lower or upper case, and compressed or not."""
    return [
        stem + cased + compression
        for extension in extensions
        for cased in (extension, extension.upper())
        for compression in ("", *COMPRESSIONS)
    ]


def find_companions(stem: str, exists: Exists = os.path.exists) -> Companions:
    """Return the companions of ``STEM.tra``, among the files for which ``exists`` is true.

    For ``m.tra``, rewards are in ``m.srew`` and ``m.trew``, or else in PRISM's numbered ``m1.srew``,
    ``m2.srew``, and so on. Storm's named ``m.NAME.state.rew`` and ``m.NAME.trans.rew`` come after those.
    """

    def find(start: str, *extensions: str) -> str | None:
        return next(filter(exists, spellings(start, *extensions)), None)

    found = Companions(find(stem, ".lab"), find(stem, ".sta"), [], {})

    def add(start: str, files: RewardFiles) -> bool:
        """Add a reward structure, unless it has no file or belongs to another model. Return whether added."""
        path = files.states or files.transitions
        if path is None:
            return False
        if start != stem and (other_model := find(start, ".tra")):
            found.foreign[path] = other_model
            return False
        found.rewards.append(files)
        return True

    if not add(stem, RewardFiles(None, find(stem, ".srew", ".state.rew"), find(stem, ".trew", ".trans.rew"))):
        for number in itertools.count(1):
            start = f"{stem}{number}"
            if not add(start, RewardFiles(None, find(start, ".srew"), find(start, ".trew"))):
                break
    endings = (path[len(stem) :] for path in glob.glob(f"{glob.escape(stem)}.*.rew*"))
    matches = (re.match(r"\.(\w+)\.(state|trans)\.rew", ending) for ending in endings)
    for name in sorted({match[1] for match in matches if match}):
        start = f"{stem}.{name}"
        add(start, RewardFiles(name, find(start, ".state.rew"), find(start, ".trans.rew")))
    return found
