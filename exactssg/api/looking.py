"""Look inside a model, or an answer."""

from dataclasses import dataclass
from functools import partial
from random import Random
from typing import Any

import numpy as np

from exactssg.answers.answer import Answer
from exactssg.answers.optimal_play import OptimalPlay
from exactssg.answers.outcomes import Options, answer_to
from exactssg.api.model import Built, Model
from exactssg.building.names import Names, names_of
from exactssg.core.display import Printed
from exactssg.core.errors import InputError
from exactssg.insight.chains import Chain
from exactssg.insight.explanation import Explanation, explanation_of
from exactssg.insight.inspection import facts_of_model, facts_of_state
from exactssg.insight.simulation import Plays, aimless_play, optimal_play


@dataclass(frozen=True, repr=False)
class Inspection(Printed):
    facts: dict[str, Any]
    """As ``inspect --json`` prints them."""


def model_of(item: Model | Answer, function: str) -> Model:
    if isinstance(item, Answer):
        return Model(Built(item.internal.graph, item.constants))
    if not isinstance(item, Model):
        raise InputError(f"{function} takes a Model or an Answer, not {type(item).__name__}; see load_model")
    return item


def inspect(item: Model | Answer, state: Any = None) -> Inspection:
    """A model's sizes, variables, players, labels, rewards and deadlocks; or one state's choices.

    Given an answer, it shows what each choice is worth, by default in the first initial state.
    """
    graph, constants = model_of(item, "inspect").internal
    if isinstance(item, Model) and state is None:
        return Inspection(facts_of_model(graph, constants))
    number = _starts(names_of(graph), state)[0]
    optimal = OptimalPlay(item.internal, np.array([number])) if isinstance(item, Answer) else None
    return Inspection(facts_of_state(graph, number, optimal))


def simulate(
    item: Model | Answer,
    plays: int = 1,
    *,
    seed: int = 0,
    steps: int = 1000,
    start: Any = None,
    strategy: Any = None,
) -> Plays:
    """Plays of at most so many ``steps``, from ``start`` or an initial state.

    Players follow a ``strategy``, which is a policy as ``Model.under`` takes it. Where there is none they
    play optimally for an answer, and at random in a model.
    """
    _require_count(plays, "plays", 1)
    _require_count(steps, "steps", 0)
    model = model_of(item, "simulate")
    if strategy is not None:
        model = model.under(strategy)
        item = _again(item, model) if isinstance(item, Answer) else model
    names, random = names_of(model.internal.graph), Random(seed)
    starts, answer = _starts(names, start), item if isinstance(item, Answer) else None
    if answer is None:
        play = partial(aimless_play, names)
    else:
        play = partial(optimal_play, Chain(OptimalPlay(answer.internal, np.array(starts)), np.array(starts)))
    return Plays([play(random.choice(starts), steps, random) for _ in range(plays)], seed, answer)


def explain(answer: Answer, plays: int = 3, *, start: Any = None) -> Explanation:
    """The likeliest plays that make up the value, under optimal strategies.

    They begin at ``start``. By default that is the first initial state, or the first where a threshold fails.
    """
    if not isinstance(answer, Answer):
        raise InputError(f"explain takes an Answer, as from model.solve, not {type(answer).__name__}")
    _require_count(plays, "plays", 1)
    state = focus_of(answer) if start is None else names_of(answer.internal.graph).find(start)
    chain = Chain(OptimalPlay(answer.internal, np.array([state])), np.array([state]))
    return explanation_of(answer, chain, state, plays)


def focus_of(answer: Answer) -> int:
    graph, reader = answer.internal.graph, answer.internal.values()
    failing = (
        x for x in graph.initial if answer.holds is False and not reader.bounds_in(graph.states.row(x))[1]
    )
    return next(failing, graph.initial[0])


def _again(answer: Answer, model: Model) -> Answer:
    own, graph = answer.internal, model.internal.graph
    options = Options(solver=own.game_solver, precision=own.precision)
    return answer_to(own.query.afresh(graph.system), graph, own.premises, options)


def _starts(names: Names, state: Any) -> list[int]:
    return list(names.graph.initial) if state is None else [names.find(state)]


def _require_count(count: object, what: str, least: int) -> None:
    if not isinstance(count, int | np.integer) or count < least:
        raise InputError(f"it is a whole number, at least {least}, and not {count!r}", what)
