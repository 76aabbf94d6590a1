"""A property's answer, and the evidence behind it."""

import builtins
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any
from warnings import warn

from exactssg.answers.by_state import Strategy, bounds_by_state, values_by_state
from exactssg.answers.losses import Loss, losses_of
from exactssg.answers.outlook import Outlook
from exactssg.answers.pitfalls import pitfalls
from exactssg.answers.workings import Workings
from exactssg.building.policies import Held
from exactssg.building.python_models import Given
from exactssg.core.arena import Arena
from exactssg.core.display import Shown
from exactssg.core.errors import InputError, InputWarning, refusals
from exactssg.core.game import adopt
from exactssg.core.solution import Positional, Solution
from exactssg.core.validation import Validated
from proofs_check.digits import between, rounded, show
from proofs_check.frontends.explicit.tabulated import Tabulated
from proofs_check.frontends.prism.scope import Scalar
from proofs_check.verdicts.premises import constant_texts
from proofs_check.verdicts.results import Number


@dataclass(repr=False)
class Answer(Shown):
    """A property's answer, with the game and solution that certify it."""

    property: str
    value: Number | bool | None
    """An infinite reward is ``math.inf``.

    None if it differs between initial states; ``range`` then has the least and the greatest.

    Also None if it is known only to the precision that was asked for.
    """
    range: tuple[Number, Number] | None
    states: int
    normalized: int
    """How many distributions were rescaled."""
    constants: dict[str, Scalar]
    states_checked: int
    """How many states the judge derived and checked: all of them."""
    rationalized: int
    """How many probabilities were read as a simpler fraction."""
    internal: Workings
    """For exactssg's own packages; not part of the public interface."""
    lower: Number | None = None
    """A number is at least this in every initial state. None for a condition."""
    upper: Number | None = None
    printed: dict[str, Number | bool | tuple[Number, Number]] | None = None
    """By state, what a ``print``, ``printall``, ``argmin`` or ``argmax`` filter shows: a value, or bounds."""
    certified: bool = field(default=True, init=False)
    warnings: tuple[str, ...] = field(default=(), init=False)
    """Signs that the model is not the one that was meant."""

    @builtins.property
    def holds(self) -> bool | None:
        """Whether a threshold or another condition is true in all initial states. None for a number."""
        return self.value if isinstance(self.value, bool) else None

    def __bool__(self) -> bool:
        if self.value is False:
            cause = f"{self.property} is false, but an Answer always counts as true; test answer.holds"
            warn(cause, InputWarning, stacklevel=2)
        return True

    @builtins.property
    def verdict(self) -> str:
        """What the judge has checked, and against what."""
        system = self.internal.graph.system
        origin = system.table.origin if isinstance(system, Tabulated) else "the model's text"
        own = system.free.system if isinstance(system, Held) else system
        if isinstance(own, Given) and own.change:
            origin += (
                f", its floats read as fractions at most {rounded(own.change.size, 2, upwards=True):g} away"
            )
        return f"certified; {self.states:,} state{'s' * (self.states != 1)}, all checked against {origin}"

    @cached_property
    def bounds(self) -> Mapping[Any, tuple[Number, Number]]:
        """By state, a lower and an upper bound on the property there. They are worked out on first use."""
        return bounds_by_state(self.internal)

    @cached_property
    def values(self) -> Mapping[Any, Number | bool]:
        """By state. If a precision was asked for, each is the simplest fraction within its ``bounds``."""
        return values_by_state(self.internal)

    @cached_property
    def strategy(self) -> Strategy:
        """By state, its owner's optimal action, or one within the precision of it."""
        return Strategy(Outlook(self.internal))

    @cached_property
    def losses(self) -> list[Loss]:
        """For a model ``under`` a policy: where that loses against the optimum, the most first."""
        return losses_of(self.internal)

    @cached_property
    def solution(self) -> Solution:
        """The certified solution of the reduced game, ``solution.game``. It is worked out on first use.

        With several P operators it is their games side by side, with names prefixed ``p1.``, ``p2.``, ….
        """
        if not (solutions := self.internal.solutions()):
            raise InputError("this property has no P or R operator, so there is no game")
        return solutions[0] if len(solutions) == 1 else _side_by_side(solutions)

    def strategies(self) -> dict[str, dict[str, str]]:
        """For each player, state valuation → action, optimal for the last outermost operator.

        If a precision was asked for, they are that close to optimal.
        """
        return self.internal.strategies()

    def __repr__(self) -> str:
        if self.value is None and not self.range:
            return f"<Answer, certified: {self.property} {between(self.lower, self.upper)}>"
        value = "…".join(between(end, end) for end in self.range) if self.range else self.value
        return (
            f"<Answer, certified: {self.property} = {show(value) if isinstance(value, Fraction) else value}>"
        )


def answer_from(workings: Workings) -> Answer:
    result, graph, (property, constants, _) = workings.verify(), workings.graph, workings.premises
    size, rationalized = len(graph), graph.system.rationalized
    answer = Answer(property, None, None, size, graph.rescaled, constants, size, rationalized, workings)
    answer.warnings = tuple(pitfalls(workings))
    if (report := workings.query.report) and report.kind != "range":
        with refusals():
            listing = workings.judged().listing()
            answer.printed = {graph.system.describe(x): a if a == b else (a, b) for x, (a, b) in listing}
    if isinstance(result, bool):
        answer.value = result
    else:
        answer.lower, answer.upper = result[:2]
        answer.value = result.lower if result.lower == result.upper else None
        answer.range = result[:2] if result.is_exact and answer.value is None else None
    return answer


def about(answer: Answer) -> dict[str, Any]:
    """How to read the answer off the values of its game."""
    query, graph, games = answer.internal.query, answer.internal.graph, answer.internal.games
    operators = []
    for number, game in enumerate(games, 1):
        prefix = f"p{number}." if len(games) > 1 else ""
        suffix = "" if game.unrolled().positions.unrolled is None else "@0"
        operators.append(
            {
                "initial": [f"{prefix}s{state}{suffix}" for state in graph.initial],
                "probability": "1 - value" if game.operator.negated else "value",
                "nested": query.is_nested(game.operator),
            }
        )
    return {
        "property": answer.property,
        "constants": constant_texts(answer.constants),
        "normalized": answer.normalized,
        **({"rationalized": answer.rationalized} if answer.rationalized else {}),
        "operators": operators,
    }


def _side_by_side(solutions: Sequence[Solution]) -> Solution:
    arenas = [solution.game.internal.arena for solution in solutions]
    shifts = [0, *accumulate(len(arena.kinds) for arena in arenas)]
    names = [f"p{number}.{name}" for number, solution in enumerate(solutions, 1) for name in solution.game]
    joined = Arena(
        [kind for arena in arenas for kind in arena.kinds],
        [tuple(y + shift for y in to) for arena, shift in zip(arenas, shifts) for to in arena.successors],
        [weights for arena in arenas for weights in arena.weights],
    )
    vector = [value for solution in solutions for value in solution.internal.vector]
    choices = [y + shift for solution, shift in zip(solutions, shifts) for y in solution.internal.choices]
    game = adopt(Validated(names, joined, solutions[0].game.rescaled))
    evaluations, seconds = sum(s.evaluations for s in solutions), sum(s.seconds for s in solutions)
    return Solution(game, solutions[0].algorithm, evaluations, seconds, Positional(vector, choices))
