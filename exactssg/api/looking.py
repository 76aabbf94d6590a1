"""Look inside a model or an answer: ``inspect``, ``simulate`` and ``explain``."""

from dataclasses import dataclass
from functools import partial
from random import Random
from typing import Any

import numpy as np

from exactssg.answers.answer import Answer
from exactssg.answers.optimal_play import OptimalPlay
from exactssg.answers.outcomes import Options, answer_to
from exactssg.api.model import BuiltModel, Model
from exactssg.building.names import Names, names_of
from exactssg.core.display import Printed
from exactssg.core.errors import InputError
from exactssg.insight.chains import Chain
from exactssg.insight.explanation import Explanation, explanation_of
from exactssg.insight.inspection import facts_of_model, facts_of_state
from exactssg.insight.simulation import Plays, optimal_play, random_play


@dataclass(frozen=True, repr=False)
class Inspection(Printed):
    """What ``inspect`` returns. It prints as the command's text."""

    facts: dict[str, Any]
    """The facts as JSON data, as ``inspect --json`` prints them."""


def _model_of(item: Model | Answer, function: str) -> Model:
    """Return a model itself, or the model of an answer. ``function`` names the caller, for the error."""
    if isinstance(item, Answer):
        return Model(BuiltModel(item.internal.graph, item.constants))
    if not isinstance(item, Model):
        raise InputError(f"{function} takes a Model or an Answer, not {type(item).__name__}; see load_model")
    return item


def inspect(item: Model | Answer, state: object = None) -> Inspection:
    """Return facts about a model, or about one of its states.

    For a model, they are its sizes, variables, players, labels, rewards and deadlocks. For a state, they are
    its choices and their outcomes.

    Args:
        item: A model, or an answer. For an answer, the facts are those of a state, with the value of each
            choice. If the property has several operators, the values are those of the last, and a ``note``
            among the facts says so.
        state: The state to describe. For an answer, it is the first initial state by default.

    >>> import exactssg as ssg
    >>> coin = ssg.from_arrays([[[0, 0.25, 0.75], [0, 1, 0], [0, 0, 1]]])
    >>> ssg.inspect(coin).facts["states"]
    3
    >>> ssg.inspect(coin.solve("Pmax=? [F s=1]")).facts["value"]
    '1/4'
    """
    graph, constants = _model_of(item, "inspect").internal
    if isinstance(item, Model) and state is None:
        return Inspection(facts_of_model(graph, constants))
    number = _start_states(names_of(graph), state)[0]
    optimal = OptimalPlay(item.internal, np.array([number])) if isinstance(item, Answer) else None
    return Inspection(facts_of_state(graph, number, optimal))


def simulate(
    item: Model | Answer,
    plays: int = 1,
    *,
    seed: int = 0,
    steps: int = 1000,
    start: object = None,
    strategy: Any = None,
) -> Plays:
    """Return a sequence of plays that are sampled at random. They illustrate a value, and prove nothing.

    Args:
        item: A model, in which the players move at random; or an answer, for which they play optimally.
        plays: How many plays to sample.
        seed: The seed of the random numbers. The same seed gives the same plays.
        steps: The most steps that a play may have.
        start: The state in which the plays begin. By default, each begins in a random initial state.
        strategy: A policy, as ``Model.under`` takes it. The players follow it wherever it has a move.

    >>> import exactssg as ssg
    >>> coin = ssg.from_arrays([[[0, 0.25, 0.75], [0, 1, 0], [0, 0, 1]]])
    >>> plays = ssg.simulate(coin.solve("Pmax=? [F s=1]"), 100)
    >>> len(plays), sorted({play.outcome for play in plays})
    (100, ['lost', 'won'])
    """
    _require_count(plays, "plays", 1)
    _require_count(steps, "steps", 0)
    model = _model_of(item, "simulate")
    if strategy is not None:
        model = model.under(strategy)
        item = _solved_again(item, model) if isinstance(item, Answer) else model
    names, random = names_of(model.internal.graph), Random(seed)
    starts, answer = _start_states(names, start), item if isinstance(item, Answer) else None
    if answer is None:
        play = partial(random_play, names)
    else:
        play = partial(optimal_play, Chain(OptimalPlay(answer.internal, np.array(starts)), np.array(starts)))
    return Plays([play(random.choice(starts), steps, random) for _ in range(plays)], seed, answer)


def explain(answer: Answer, plays: int = 3, *, start: object = None) -> Explanation:
    """Return the likeliest plays that make up an answer's value, under optimal strategies.

    Args:
        answer: An answer, as from ``model.solve``. If it has several operators, the last is explained.
        plays: The most plays to list.
        start: The state in which they begin. By default it is the first initial state, or the first in which
            a threshold fails.

    >>> import exactssg as ssg
    >>> coin = ssg.from_arrays([[[0, 0.25, 0.75], [0, 1, 0], [0, 0, 1]]])
    >>> explanation = ssg.explain(coin.solve("Pmax=? [F s=1]"))
    >>> [(play.outcome, play.probability) for play in explanation.plays]
    [('won', Fraction(1, 4))]
    """
    if not isinstance(answer, Answer):
        raise InputError(f"explain takes an Answer, as from model.solve, not {type(answer).__name__}")
    _require_count(plays, "plays", 1)
    state = focus_of(answer) if start is None else names_of(answer.internal.graph).find(start)
    chain = Chain(OptimalPlay(answer.internal, np.array([state])), np.array([state]))
    return explanation_of(answer, chain, state, plays)


def focus_of(answer: Answer) -> int:
    """Return the number of the first initial state in which the property is false, or else of the first."""
    graph, values = answer.internal.graph, answer.internal.values()
    if answer.holds is False:
        for state in graph.initial:
            _, may_hold = values.bounds_in(graph.states.row(state))
            if not may_hold:
                return state
    return graph.initial[0]


def _solved_again(answer: Answer, model: Model) -> Answer:
    """Return the answer to the same property, at the same precision, on another model with the same names."""
    solved, graph = answer.internal, model.internal.graph
    options = Options(solver=solved.game_solver, precision=solved.precision)
    return answer_to(solved.query.afresh(graph.system), graph, solved.premises, options)


def _start_states(names: Names, state: object) -> list[int]:
    """Return the number of the given state in a list, or those of all initial states if it is None."""
    return list(names.graph.initial) if state is None else [names.find(state)]


def _require_count(count: object, what: str, least: int) -> None:
    """Raise an input error about the argument ``what`` unless it is an integer of at least ``least``."""
    if not isinstance(count, int | np.integer) or count < least:
        raise InputError(f"it is a whole number, at least {least}, and not {count!r}", what)
