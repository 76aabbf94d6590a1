"""List a model's states, in PRISM's order, and have the judge derive its graph on them."""

import warnings
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from exactssg.building.assembly import Assembly
from exactssg.core.errors import InputError, InputWarning, Undecided, refusals
from exactssg.core.monitor import checkpoint
from exactssg.kernels import COMPILED
from exactssg.kernels.exploration import Explorer
from exactssg.kernels.moves import Fault
from proofs_check.frontends.explicit.tabulated import Tabulated
from proofs_check.frontends.prism.expressions import State
from proofs_check.frontends.prism.interpreter import Interpreter
from proofs_check.frontends.systems import System
from proofs_check.kernel.vectorized.arrays import BLOCK, Array
from proofs_check.state_space.graph import Graph, derive
from proofs_check.state_space.outcomes import Doubt, Probabilities, Updater
from proofs_check.state_space.states import Layout, States, keys_of

MOST_STATES = 100_000_000
_STRIDE = 1 << (15 if COMPILED else 10)  # states between checkpoints
_SLOW_FROM = 100 * _STRIDE
_FEW = 16  # states, for which numpy's calls cost more than they save


class _Unfit(Exception):
    """The kernels cannot explore this model."""


def build(system: System) -> Graph:
    states = explore(system)
    with refusals():
        return derive(system, states, checkpoint)


def explore(system: System) -> States:
    if isinstance(system, Tabulated):
        return States.of(system.variables, [np.arange(len(system.table.owners)), *system.columns[1:]])
    assert isinstance(system, Interpreter)
    with suppress(_Unfit):
        return _by_kernels(system)
    return _by_fronts(system)


def _by_kernels(interpreter: Interpreter) -> States:
    model = interpreter.model
    updates = (branch.assignments for command in model.commands for branch in command.branches)
    if any(value.reads >> model.width for update in updates for _, value in update):
        raise _Unfit  # it reads x'
    assembly = Assembly(interpreter)
    layout, explorer = assembly.layout, Explorer(assembly.mover())
    for words in map(layout.pack, interpreter.initial_states):
        if words is None:
            raise _Unfit
        explorer.add(words)
    try:
        while explorer.explore(_STRIDE):
            _report(explorer.states.count)
            if not COMPILED and explorer.explored >= _SLOW_FROM:
                cause = "exactssg was installed without a C compiler, so large models build slowly"
                warnings.warn(cause, InputWarning, stacklevel=2)
    except (Fault, InputError):
        interpreter.step(
            layout.unpack(list(explorer.mover.machine.state))
        )  # raises, if the fault is the model's
        raise _Unfit from None  # an integer outgrew 32 bits
    keys = np.asarray(explorer.states.keys)[: explorer.explored * layout.words]
    return States(layout, _in_order(keys.reshape(-1, layout.words).T))


def _by_fronts(interpreter: Interpreter) -> States:
    """Slower, but it takes every model."""
    layout = Layout(interpreter.variables)
    updater, seen = Updater(interpreter, layout, Probabilities()), set[object]()

    def packed(states: Sequence[State]) -> Array:
        return layout.packed(np.array(states, np.int64).T)

    def successors(words: Array) -> Array:
        with suppress(Doubt):
            if words.shape[1] > _FEW:
                return updater.outcomes(words)[1].words
        steps = map(interpreter.step, layout.unpacked(words))
        return packed([state for step in steps for choice in step.choices for state in choice.outcomes])

    def unseen(words: Array) -> Array:
        new = {key: place for place, key in enumerate(keys_of(words).tolist()) if key not in seen}
        seen.update(new)
        _report(len(seen))
        return words.take(list(new.values()), 1)

    fronts = [unseen(packed(interpreter.initial_states))]
    while size := fronts[-1].shape[1]:
        parts = (unseen(successors(fronts[-1][:, x : x + BLOCK])) for x in range(0, size, BLOCK))
        fronts.append(np.concatenate(list(parts), 1))
    words = np.concatenate(fronts, 1)
    tight = States.of(interpreter.variables, [layout.column(words, x) for x in range(interpreter.width)])
    return States(tight.layout, _in_order(tight.words))


def _report(states: int) -> None:
    checkpoint(f"building the state space: {states:,} states")
    if states > MOST_STATES:
        raise Undecided(f"the model is over the limit of {MOST_STATES:,} states")


def _in_order(words: Array) -> Array:
    return np.sort(words) if len(words) == 1 else np.ascontiguousarray(words[:, np.lexsort(words[::-1])])
