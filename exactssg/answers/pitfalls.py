"""Mistakes that give a certified but useless number."""

from collections.abc import Iterator

import numpy as np

from exactssg.answers.solved_property import SolvedProperty
from exactssg.building.policies import ModelUnderPolicy
from proofs_check.frontends.prism.paths import Until
from proofs_check.frontends.prism.reward_structures import SteadyStateReward
from proofs_check.state_space.graph import Graph


def pitfalls(solved: SolvedProperty) -> Iterator[str]:
    """Yield a warning for each sign that the model, or the property, is not the one that was meant."""
    if '"deadlock"' not in solved.premises.property:
        yield from _deadlocks(solved.graph)
    if solved.query.operators:
        yield from _idle_players(solved.graph)
    yield from dict.fromkeys(_unmet_goals(solved))


def pitfalls_of_model(graph: Graph) -> list[str]:
    """Return the warnings that need no property."""
    return [*_deadlocks(graph), *_idle_players(graph)]


def _deadlocks(graph: Graph) -> Iterator[str]:
    """Yield a warning if any state is a deadlock."""
    if count := int(np.count_nonzero(graph.deadlocks)):
        first = graph.describe(int(graph.deadlocks.argmax()))
        which = (
            f"state {first} is a deadlock"
            if count == 1
            else f"{count:,} states are deadlocks, such as {first}"
        )
        yield f"{which}: nothing is enabled, so play stays there for ever"


def _idle_players(graph: Graph) -> Iterator[str]:
    """Yield a warning for each of several players who never has a choice."""
    graph = graph.system.free if isinstance(graph.system, ModelUnderPolicy) else graph
    if len(players := graph.system.players) > 1:
        choices = np.bincount(graph.owners[np.diff(graph.first_choice) > 1], minlength=len(players))
        for number in np.flatnonzero(choices == 0).tolist():
            yield f"player {players[number]} never has a choice of moves, so has no say in any value"


def _unmet_goals(solved: SolvedProperty) -> Iterator[str]:
    """Yield a warning for each operator with a goal or a condition that no state meets."""
    values, subject = solved.values(), solved.premises.property
    for operator in solved.query.operators:
        path = operator.path
        if isinstance(operator.reward, SteadyStateReward):
            if not values.holds_somewhere(operator.reward.condition):
                yield f"no state meets the condition of {subject}"
        elif operator.has_goal and isinstance(path, Until):
            if not values.holds_somewhere(path.goal):
                action = "breaks the condition" if operator.negated else "meets the goal"
                yield f"no state {action} of {subject}"
        elif operator.has_goal and not all(map(values.holds_somewhere, path.conditions)):
            yield f"no state meets one of the conditions of {subject}"
