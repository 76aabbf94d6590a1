"""Compare the PRISM language as Coq defines it with the checker's interpreter, state by state."""

import json
import re
import subprocess
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from fractions import Fraction
from pathlib import Path
from random import Random
from typing import Any

from exactssg.building.constants import constant_values
from proofs_check.coq import program
from proofs_check.errors import InputError
from proofs_check.frontends.prism.expressions import State
from proofs_check.frontends.prism.interpreter import Interpreter
from proofs_check.frontends.prism.scope import Scalar
from proofs_check.frontends.systems import ModelFile
from proofs_check.reading.rationals import exact_text
from tests.support.paths import SHARED
from tests.support.random_models import random_model

AGREE, REFUSE, DIFFER = "agree", "both refuse", "differ"
Listing = dict[State, Any]


def _rewards(system: Interpreter, state: State, actions: list[str]) -> Iterator[list[Fraction] | list[None]]:
    for structure in system.rewards:
        own: list[Any] = []
        for action in actions:
            try:
                own.append(structure.in_state(state) + structure.for_choices(state, [action])[0])
            except InputError:
                own.append(None)
        yield own


def by_python(path: Path, constants: Mapping[str, Scalar], normalize: bool) -> Listing | None:
    try:
        system = ModelFile(path, normalize).system(constants)
        assert isinstance(system, Interpreter)
        found, reached = dict[State, Any](), list(system.initial_states)
        initial, seen = set(reached), set(reached)
        for state in reached:  # the list grows while we walk it
            step = system.step(state)
            earned = list(_rewards(system, state, [choice.action for choice in step.choices]))
            choices = [
                (action[1:].partition("]")[0], dict(outcomes), [own[place] for own in earned])
                for place, (action, outcomes) in enumerate(step.choices)
            ]
            labels = [bool(label.function(state)) for label in system.model.labels.values()]
            found[state] = state in initial, step.owner, step.deadlock, labels, choices
            reached += (new := {y for choice in step.choices for y in choice.outcomes} - seen)
            seen |= new
    except InputError:
        return None
    return found


def by_coq(path: Path, constants: Mapping[str, Scalar], normalize: bool, is_chain: bool) -> Listing | str:
    """Or its refusal."""
    given = [f"{name}={exact_text(value)}" for name, value in constants.items()]
    command = [program.path(), "--choices", str(path), *given, *["--normalize"] * normalize]
    if (done := subprocess.run(command, capture_output=True, text=True)).returncode:
        return done.stderr.strip()
    found = {}
    for state, *about, written in map(json.loads, done.stdout.splitlines()):
        choices = [
            (
                "" if is_chain else "".join(actions),
                {tuple(y): Fraction(p) for y, p in outcomes},
                [own and Fraction(own) for own in rewards],
            )
            for actions, outcomes, rewards in written
        ]
        found[tuple(state)] = *about, choices
    return found


def comparison(path: Path, constants: Mapping[str, Scalar], normalize: bool = False) -> str:
    """One of the three outcomes, or what Coq does not cover."""
    is_chain = bool(
        re.search(r"\b(dtmc|probabilistic)\b", re.sub("//.*", "", path.read_text(errors="replace")))
    )
    with warnings.catch_warnings(action="ignore"):
        ours, theirs = by_python(path, constants, normalize), by_coq(path, constants, normalize, is_chain)
    if isinstance(theirs, str) and ours is None:
        return REFUSE
    if isinstance(theirs, str) and theirs.startswith("not covered"):
        return theirs.rpartition(": ")[2]
    return AGREE if ours == theirs else DIFFER


def of_random_models(seeds: range) -> list[tuple[str, str]]:
    with tempfile.TemporaryDirectory() as folder:
        found, path = [], Path(folder, "m.prism")
        for seed in seeds:
            path.write_text(random_model(Random(seed))[0], encoding="utf-8")
            found.append((f"seed {seed}", comparison(path, {}, normalize=seed % 4 == 0)))
    return found


def _constants(path: Path) -> dict[str, Scalar]:
    """The first values that the files beside it give, and 2 for any other."""
    try:
        definitions = ModelFile(path).definitions
    except InputError:
        return {}
    beside = " ".join(own.read_text() for own in sorted(path.parent.glob(f"{path.name}*.args")))
    written = dict(reversed(re.findall(r"(\w+)=([\w.:/-]+)", beside)))
    defaults = {"bool": "true", "int": "2", "double": "1/4"}
    return {
        name: constant_values(written.get(name, defaults[own.kind]))[0]
        for name, own in definitions.items()
        if own.body is None
    }


def of_file(path: Path) -> tuple[str, str]:
    return path.name, comparison(path, _constants(path))


def models_in(*folders: str) -> list[Path]:
    paths = (path for folder in folders for path in (SHARED / folder).rglob("*"))
    return sorted(path for path in paths if path.suffix in (".prism", ".pm", ".nm", ".smg"))
