"""List a model's reachable states in PRISM's order, and have the checker derive the model's graph on them."""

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
from proofs_check.state_space.outcomes import NeedsInterpreter, Probabilities, Updater
from proofs_check.state_space.states import Layout, States, keys_of

MAX_STATES = 100_000_000
_STRIDE = 1 << (15 if COMPILED else 10)  # states between checkpoints
_SLOW_FROM = 100 * _STRIDE  # states, from which uncompiled kernels deserve a warning
_FEW = 16  # states, for which numpy's calls cost more than they save


class _KernelsUnsuited(Exception):
    """The kernels cannot explore this model."""


def build(system: System) -> Graph:
    """Return a model's graph. Raise ``Undecided`` if the checker refuses the list of states."""
    states = explore(system)
    with refusals():
        return derive(system, states, checkpoint)


def explore(system: System) -> States:
    """Return a model's states, sorted: all that a table lists, or all that a PRISM model reaches."""
    if isinstance(system, Tabulated):
        columns = [np.arange(len(system.table.owners)), *map(np.asarray, system.columns[1:])]
        return States.of(system.variables, columns)
    assert isinstance(system, Interpreter)
    with suppress(_KernelsUnsuited):
        return _explore_with_kernels(system)
    return _explore_by_frontiers(system)


def _explore_with_kernels(interpreter: Interpreter) -> States:
    """Return the reachable states, found by the compiled kernels.

    Raise ``_KernelsUnsuited`` if an update reads a new value such as ``x'``, or an integer outgrows 32 bits.
    """
    model = interpreter.model
    updates = (branch.assignments for command in model.commands for branch in command.branches)
    if any(value.reads >> model.width for update in updates for _, value in update):
        raise _KernelsUnsuited
    assembly = Assembly(interpreter)
    layout, explorer = assembly.layout, Explorer(assembly.mover())
    for words in map(layout.pack, interpreter.initial_states):
        if words is None:
            raise _KernelsUnsuited
        explorer.add(words)
    try:
        while explorer.explore(_STRIDE):
            _report_progress(explorer.states.count)
            if not COMPILED and explorer.explored >= _SLOW_FROM:
                cause = "exactssg was installed without a C compiler, so large models build slowly"
                warnings.warn(cause, InputWarning, stacklevel=2)
    except (Fault, InputError):
        # If the model is at fault, the interpreter raises the proper error. If not, an integer was too large.
        interpreter.step(layout.unpack(list(explorer.mover.machine.state)))
        raise _KernelsUnsuited from None
    keys = np.asarray(explorer.states.keys)[: explorer.explored * layout.words]
    return States(layout, _sorted_states(keys.reshape(-1, layout.words).T))


def _explore_by_frontiers(interpreter: Interpreter) -> States:
    """Return the reachable states, found by a breadth-first search on whole frontiers with numpy.

    This is slower than the kernels, but it takes every model. Each packed state is a column of an array.
    """
    layout = Layout(interpreter.variables)
    updater = Updater(interpreter, layout, Probabilities())
    seen: set[object] = set()

    def packed(states: Sequence[State]) -> Array:
        return layout.packed(np.array(states, np.int64).T)

    def successors(words: Array) -> Array:
        with suppress(NeedsInterpreter):
            if words.shape[1] > _FEW:
                return updater.outcomes(words)[1].words
        steps = map(interpreter.step, layout.unpacked(words))
        return packed([state for step in steps for choice in step.choices for state in choice.outcomes])

    def unseen(words: Array) -> Array:
        """Return those of the states that are new, once each, and mark them as seen."""
        new = {key: column for column, key in enumerate(keys_of(words).tolist()) if key not in seen}
        seen.update(new)
        _report_progress(len(seen))
        return words.take(list(new.values()), 1)

    frontiers = [unseen(packed(interpreter.initial_states))]
    while size := frontiers[-1].shape[1]:
        blocks = (frontiers[-1][:, start : start + BLOCK] for start in range(0, size, BLOCK))
        frontiers.append(np.concatenate([unseen(successors(block)) for block in blocks], 1))
    words = np.concatenate(frontiers, 1)
    columns = [layout.column(words, slot) for slot in range(interpreter.width)]
    repacked = States.of(interpreter.variables, columns)  # in just the bits that the values need
    return States(repacked.layout, _sorted_states(repacked.words))


def _report_progress(state_count: int) -> None:
    """Report how many states are known, and raise ``Undecided`` if they are too many."""
    checkpoint(f"building the state space: {state_count:,} states")
    if state_count > MAX_STATES:
        raise Undecided(f"the model is over the limit of {MAX_STATES:,} states")


def _sorted_states(words: Array) -> Array:
    """Return packed states, one in each column, in lexicographic order."""
    if len(words) == 1:
        return np.sort(words)
    return np.ascontiguousarray(words[:, np.lexsort(words[::-1])])
