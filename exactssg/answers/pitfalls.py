"""Mistakes that give a certified but useless number."""

from collections.abc import Iterator

import numpy as np

from exactssg.answers.solved import Solved
from exactssg.answers.workings import Workings
from exactssg.building.policies import Held
from proofs_check.frontends.prism.paths import Until
from proofs_check.frontends.prism.reward_structures import Share
from proofs_check.state_space.graph import Graph


def pitfalls(workings: Workings) -> Iterator[str]:
    if '"deadlock"' not in workings.premises.property:
        yield from _deadlocks(workings.graph)
    if workings.games:
        yield from _idle_players(workings.graph)
    yield from dict.fromkeys(_unmet_goals(workings))


def pitfalls_of_model(graph: Graph) -> list[str]:
    return [*_deadlocks(graph), *_idle_players(graph)]


def _deadlocks(graph: Graph) -> Iterator[str]:
    if count := int(np.count_nonzero(graph.deadlocks)):
        first = graph.describe(int(graph.deadlocks.argmax()))
        which = (
            f"state {first} is a deadlock"
            if count == 1
            else f"{count:,} states are deadlocks, such as {first}"
        )
        yield f"{which}: nothing is enabled, so play stays there for ever"


def _idle_players(graph: Graph) -> Iterator[str]:
    graph = graph.system.free if isinstance(graph.system, Held) else graph
    if len(players := graph.system.players) > 1:
        choices = np.bincount(graph.owners[np.diff(graph.first_choice) > 1], minlength=len(players))
        for number in np.flatnonzero(choices == 0).tolist():
            yield f"player {players[number]} never has a choice of moves, so has no say in any value"


def _unmet_goals(workings: Workings) -> Iterator[str]:
    reader, subject = workings.judged(), workings.premises.property
    for game in workings.games:
        operator = game.operator
        if isinstance(operator.reward, Share):
            if not reader.truths(operator.reward.condition).any():
                yield f"no state meets the condition of {subject}"
        elif operator.form in ("P", "F", "Fc", "F0") and operator.path.conditions:
            letters = (
                game.positions.objective.letters if isinstance(game, Solved) else reader.letters(operator)
            )
            met = int(np.bitwise_or.reduce(letters))
            if not isinstance(operator.path, Until):
                if met + 1 < 1 << len(operator.path.conditions):
                    yield f"no state meets one of the conditions of {subject}"
            elif not met & 2:
                what = "breaks the condition" if operator.negated else "meets the goal"
                yield f"no state {what} of {subject}"
