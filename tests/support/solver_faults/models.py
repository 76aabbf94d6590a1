"""Workloads on models: answers, all that they work out later, and verdicts on other tools' answers."""

import tempfile
from collections.abc import Callable, Hashable, Iterator, Mapping
from fractions import Fraction
from functools import cache, cached_property, partial
from math import inf
from pathlib import Path
from typing import Any

import exactssg as ssg
from tests.support.solver_faults.model_texts import CASES, MODELS
from tests.support.solver_faults.workloads import (
    PRECISION,
    TINY,
    Question,
    Workload,
    accepts,
)

_MEMORIES = range(6)  # the steps or phases at which a strategy with memory is read

Number = Fraction | float
Load = Callable[[], ssg.Model]


def workloads() -> Iterator[Workload]:
    """Yield the workloads of `Model.solve`, of `Answer` and of `certify_model`."""
    for model, text, sizes in CASES:
        for n in sizes:
            reference = _Reference(model, n, text)
            subject, size = f"{text} on {model}", len(reference.model)
            yield Workload("Model.solve", subject, size, partial(_solving, reference, None))
            yield Workload("Model.solve, precision", subject, size, partial(_solving, reference, PRECISION))
            yield Workload("certify_model, values", subject, size, partial(_certifying_values, reference))
            if reference.has_strategy and reference.is_number:
                prepare = partial(_certifying_strategies, reference)
                yield Workload("certify_model, strategies", subject, size, prepare)
                if not reference.has_memory and not reference.is_nested:
                    yield Workload("Answer.losses", subject, size, partial(_losses, reference))


def _load(model: str, n: int) -> ssg.Model:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.prism")
        path.write_text(MODELS[model])
        return ssg.load_model(path, {"N": n})


_loaded = cache(_load)


class _Reference:
    """A property of a model, with what the code without faults says of it."""

    def __init__(self, model: str, n: int, text: str) -> None:
        self.text, self.model = text, _loaded(model, n)
        # A child builds the model again, so that a fault in the explorer shows.
        self.load: Load = cache(partial(_load, model, n))
        self.is_number = "=?" in text
        self.is_nested = text.count("<<") > 1
        self.has_strategy = not text.startswith(("filter", "P=?"))
        self.has_memory = any(mark in text for mark in ("F<=", "C<=", "U>=", "F[", "I=", "X ", "(F ", "F0"))
        self.has_reduced_game = "R{" not in text and not text.startswith("S")

    @cached_property
    def answer(self) -> ssg.Answer:
        return self.model.solve(self.text)

    @cached_property
    def values(self) -> dict[Hashable, Any]:
        return dict(self.answer.values)

    @cached_property
    def policy(self) -> dict[Hashable, Hashable]:
        """Return an arbitrary policy for the first player, which is seldom optimal."""
        model = self.model
        states = [state for state in model.states if model.player(state) == model.players[0]]
        return {state: list(model.choices(state))[i % 2] for i, state in enumerate(states)}

    @cached_property
    def policy_values(self) -> dict[Hashable, Any]:
        return dict(self.model.under(self.policy).solve(self.text).values)

    def is_optimal(self, strategy: object, precision: Fraction | None, partial: bool = False) -> bool:
        """Return whether a strategy is optimal, or within the precision of it."""
        model, text = self.model, self.text
        return accepts(lambda: ssg.certify_model(model, strategy, text, tolerance=precision, partial=partial))


def _distance(first: Number, second: Number) -> Number:
    return Fraction(0) if first == second else abs(first - second)  # equal infinities are 0 apart


def _is_close(reply: Any, right: Any, precision: Fraction | None) -> bool:
    """Return whether two numbers are within the precision of each other, or two truths are equal."""
    if isinstance(reply, bool) or isinstance(right, bool):
        return reply is right
    return _distance(reply, right) <= (precision or 0)


def _encloses(bounds: tuple[Number, Number], right: Number, precision: Fraction | None) -> bool:
    return bounds[0] <= right <= bounds[1] and _distance(*bounds) <= (precision or 0)


def _agree(reply: Mapping[Any, Any], right: Mapping[Any, Any], test: Callable[[Any, Any], bool]) -> bool:
    """Return whether two mappings have the same keys in the same order, and each pair of items passes."""
    return list(reply) == list(right) and all(map(test, reply.values(), right.values()))


def _solving(reference: _Reference, precision: Fraction | None) -> list[Question]:
    """Return questions on one `Answer`. Each is asked even if the checker refused the one before."""
    right, values = reference.answer, reference.values
    answer = cache(lambda: reference.load().solve(reference.text, precision=precision))
    is_close, encloses = partial(_is_close, precision=precision), partial(_encloses, precision=precision)

    def ask_result() -> dict[str, Any]:
        fields = "value", "range", "lower", "upper", "printed", "states"
        return {field: getattr(answer(), field) for field in fields}

    def is_true_result(reply: dict[str, Any]) -> bool:
        if reply["states"] != right.states or reply["range"] not in (None, right.range):
            return False
        if reply["value"] is not None and (
            right.value is None or not _is_close(reply["value"], right.value, None)
        ):
            return False
        printed = {x: y if isinstance(y, tuple) else (y, y) for x, y in (reply["printed"] or {}).items()}
        if not _agree(printed, right.printed or {}, encloses):
            return False
        if right.lower is None or right.upper is None:
            return reply["value"] is right.value
        is_outside = reply["lower"] <= right.lower and right.upper <= reply["upper"]
        return is_outside and is_close(reply["lower"], right.lower) and is_close(reply["upper"], right.upper)

    questions = [
        Question("result", ask_result, is_true_result),
        Question("values", lambda: dict(answer().values), lambda reply: _agree(reply, values, is_close)),
    ]
    if reference.is_number:
        are_true_bounds = partial(_agree, right=values, test=encloses)
        questions.append(Question("bounds", lambda: dict(answer().bounds), are_true_bounds))
    if reference.has_strategy:
        questions += _strategy_questions(reference, answer, precision)
    if reference.has_reduced_game:
        questions.append(_reduced_game_question(reference, answer))
    return questions


def _strategy_questions(
    reference: _Reference, answer: Callable[[], ssg.Answer], precision: Fraction | None
) -> list[Question]:
    """Return the questions for the two forms in which an answer gives its strategies."""

    def ask_by_state() -> list[dict[str, Any]]:
        strategy = answer().strategy
        if not strategy.has_memory:
            return [{"state": state, "action": action} for state, action in strategy.items()]
        return [
            {"state": state, "action": action, "step": memory}
            for memory in _MEMORIES
            for state, action in strategy.at(memory).items()
        ]

    def is_true_by_state(rows: list[dict[str, Any]]) -> bool:
        return reference.is_optimal(rows, precision, partial=reference.has_memory)

    return [
        Question("strategy", ask_by_state, is_true_by_state),
        Question(
            "strategies", lambda: answer().strategies(), partial(reference.is_optimal, precision=precision)
        ),
    ]


def _reduced_game_question(reference: _Reference, answer: Callable[[], ssg.Answer]) -> Question:
    """Return the question for the values in the reduced game, where the vertex `s7` is state 7."""
    right = dict(reference.answer.solution.values)
    first = next(iter(right))

    def is_true(reply: dict[str, Fraction]) -> bool:
        # Another reduction may be as good, so only vertices that both have are compared.
        return first in reply and all(reply[x] == right[x] for x in reply.keys() & right.keys())

    return Question("solution", lambda: dict(answer().solution.values), is_true)


def _losses(reference: _Reference) -> list[Question]:
    """Return the questions where a policy loses, exactly and with a precision."""
    optimum, secured = reference.values, reference.policy_values
    losses = {x: _distance(optimum[x], secured[x]) for x in reference.policy}

    def ask(precision: Fraction | None) -> list[tuple[Any, ...]]:
        answer = reference.load().under(reference.policy).solve(reference.text, precision=precision)
        return [(x.state, x.loss, x.value, x.optimum, x.action, x.best) for x in answer.losses]

    def is_true(precision: Fraction | None, reply: list[tuple[Any, ...]]) -> bool:
        slack = 2 * (precision or Fraction(0))  # a loss is the difference of two enclosed values
        listed = {row[0] for row in reply}
        if not {x for x in losses if losses[x] > slack} <= listed <= {x for x in losses if losses[x] > 0}:
            return False
        for state, loss, value, best_value, action, _ in reply:
            figures = (loss, losses[state]), (value, secured[state]), (best_value, optimum[state])
            if action != reference.policy[state] or any(_distance(*pair) > slack for pair in figures):
                return False
        best_moves = [{"state": row[0], "action": row[-1]} for row in reply]
        return not reply or reference.is_optimal(best_moves, precision, partial=True)

    return [
        Question(name, partial(ask, precision), partial(is_true, precision))
        for name, precision in (("exact losses", None), ("losses with a precision", PRECISION))
    ]


def _verdict(
    reference: _Reference, name: str, answer: object, expected: bool, tolerance: Fraction | None = None
) -> Question:
    """Return the question whether an answer is valid. The verdict also states the property's result."""
    right = reference.answer

    def ask() -> tuple[bool, Any]:
        verdict = ssg.certify_model(reference.load(), answer, reference.text, tolerance=tolerance)
        return verdict.valid, verdict.result

    def is_true(reply: tuple[bool, Any]) -> bool:
        valid, result = reply
        if valid != expected:
            return False
        if result is None:
            return True
        if isinstance(result, bool):
            return result is right.value
        lower, upper = (float(end) if "inf" in end else Fraction(end) for end in result)
        return lower <= right.lower and right.upper <= upper

    return Question(name, ask, is_true)


def _certifying_values(reference: _Reference) -> list[Question]:
    """Return questions on right and wrong vectors, whose meaning depends on the order of the states."""
    right = list(reference.values.values())
    middle = len(right) // 3

    def with_error(vector: list[Any], error: Fraction) -> list[Any]:
        value = right[middle]
        if isinstance(value, bool):
            wrong = not value
        elif abs(value) == inf:
            wrong = 0
        else:
            wrong = value + error
        return [*vector[:middle], wrong, *vector[middle + 1 :]]

    questions = [
        _verdict(reference, "right values", right, True),
        _verdict(reference, "one wrong value", with_error(right, TINY), False),
    ]
    if reference.is_number:
        rounded = [value if abs(value) == inf else round(value, 7) for value in right]
        outside = with_error(rounded, PRECISION + TINY)
        questions.append(_verdict(reference, "rounded values", rounded, True, PRECISION))
        questions.append(_verdict(reference, "value just outside", outside, False, PRECISION))
    return questions


def _certifying_strategies(reference: _Reference) -> list[Question]:
    """Return questions on optimal strategies, and on a policy whose loss is known from `Model.under`."""
    optimal = reference.answer.strategies()
    questions = [
        _verdict(reference, "optimal strategies", optimal, True),
        _verdict(reference, "optimal strategies, with a tolerance", optimal, True, PRECISION),
    ]
    if reference.is_nested:  # `under` would change the inner operator too
        return questions
    loss = max(_distance(reference.values[x], reference.policy_values[x]) for x in reference.policy)
    if loss > 0:
        poor = [{"state": state, "action": action} for state, action in reference.policy.items()]
        tolerance = Fraction(1) if loss == inf else Fraction(loss) - TINY
        questions.append(_verdict(reference, "poor policy", poor, False))
        questions.append(_verdict(reference, "policy just outside", poor, False, tolerance))
    return questions
