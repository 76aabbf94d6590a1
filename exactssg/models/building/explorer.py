"""Build the state space of a model in the PRISM language, with its states numbered as PRISM does."""

import warnings
from contextlib import suppress

import numpy as np

from exactssg.core.errors import InputError, InputWarning, Undecided
from exactssg.core.monitor import checkpoint
from exactssg.kernels import COMPILED
from exactssg.kernels.exploration import DEADLOCK, Explorer
from exactssg.kernels.graphs import gathered, rows_in
from exactssg.kernels.moves import Fault
from exactssg.models.building.assembly import Assembly
from exactssg.models.building.packing import Packed
from exactssg.models.building.space import Space, space_of
from proofs_check.language.interpreter import Interpreter, Step

MOST_STATES = 100_000_000
_STRIDE = 1 << (15 if COMPILED else 10)  # states between checkpoints
_SLOW_FROM = 100 * _STRIDE


class _Unfit(Exception):
    """The kernels cannot build this model."""


def build(interpreter: Interpreter) -> Space:
    with suppress(_Unfit):
        return _build_by_kernels(interpreter)
    return build_by_interpreter(interpreter)


def _build_by_kernels(interpreter: Interpreter) -> Space:
    model = interpreter.model
    updates = (branch.assignments for command in model.commands for branch in command.branches)
    if any(value.reads >> model.width for update in updates for _, value in update):
        raise _Unfit  # it reads x'
    assembly = Assembly(interpreter)
    layout, explorer = assembly.layout, Explorer(assembly.mover())
    for state in interpreter.initial_states:
        if not layout.fits(state):
            raise _Unfit
        explorer.add(layout.pack(state))
    try:
        while explorer.explore(_STRIDE):
            _report(explorer.states.count)
            if not COMPILED and explorer.explored == _SLOW_FROM:
                cause = "exactssg was installed without a C compiler, so large models build slowly"
                warnings.warn(cause, InputWarning, stacklevel=2)
    except (Fault, InputError):
        at_fault = layout.unpack(list(explorer.mover.machine.state))
        interpreter.step(at_fault)  # raises, if the fault is the model's
        raise _Unfit from None  # an integer outgrew 32 bits
    return _in_order(explorer, assembly, len(interpreter.initial_states))


def _report(states: int) -> None:
    checkpoint(f"building the state space: {states:,} states")
    if states > MOST_STATES:
        raise Undecided(f"the model is over the limit of {MOST_STATES:,} states")


def _in_order(explorer: Explorer, assembly: Assembly, initial: int) -> Space:
    """Renumber the states, which were numbered as they were found."""
    count, width = explorer.explored, assembly.layout.words
    words, states = assembly.layout.sort(
        np.asarray(explorer.states.keys)[: count * width].reshape(count, width)
    )
    numbers = np.empty(count, np.int32)
    numbers[states] = np.arange(count, dtype=np.int32)
    first_choice, choices = rows_in(explorer.first_choice, states.data)
    first_branch, branches = rows_in(explorer.first_branch, choices.data)
    actions = gathered(explorer.actions, choices.data)
    return Space(
        valuations=Packed(assembly.layout, words),
        initial=sorted(numbers[:initial].tolist()),
        deadlocks=np.flatnonzero(gathered(actions.data, first_choice[:-1].data) == DEADLOCK),  # type: ignore[arg-type]
        owners=gathered(explorer.owners, states.data),
        first_choice=first_choice,
        actions=actions,
        first_branch=first_branch,
        targets=gathered(numbers.data, gathered(explorer.targets, branches.data).data),
        shares=gathered(explorer.shares, branches.data),
        action_names=assembly.action_names,
        probabilities=assembly.probabilities,
        rescaled=explorer.mover.rescaled,
    )


def build_by_interpreter(interpreter: Interpreter) -> Space:
    """Slow, but it takes every model."""
    steps: dict[tuple[int, ...], Step] = {}
    pending, rescaled = list(interpreter.initial_states), 0
    while pending:
        if (state := pending.pop()) not in steps:
            steps[state] = interpreter.step(state)
            pending += (successor for choice in steps[state].choices for successor in choice.outcomes)
            for move in interpreter.moves(state) if interpreter.normalize else ():
                rescaled += any(interpreter.probabilities(command, state)[1] for command in move)
            _report(len(steps))
    rows = sorted(steps)
    number = {state: position for position, state in enumerate(rows)}
    space = space_of(
        rows,
        [number[state] for state in interpreter.initial_states],
        [number[state] for state in rows if steps[state].deadlock],
        [steps[state].owner for state in rows],
        ([(action, {number[y]: p for y, p in to.items()}) for action, to in steps[x].choices] for x in rows),
    )
    space.rescaled = rescaled
    return space
