"""Workloads on simple stochastic games.

The solver changes its method at 400 vertices, at a component of 400 vertices and at 100 MIN vertices, and
`certify` does so above 400 vertices. The sizes lie on both sides of each.
"""

import tempfile
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import cache, partial
from pathlib import Path
from random import Random
from typing import Any

import exactssg as ssg
from tests.support.solver_faults.workloads import (
    PRECISION,
    TINY,
    Question,
    Workload,
    accepts,
    verdict_question,
)

_SINKS = {"win": 1, "lose": 0}
_ALGORITHMS = (
    "hoffman-karp", "hoffman-karp-least-index", "hoffman-karp-random-subset", "recursive-pair",
    "recursive-batch", "decreasing-fixed-set", "ludwig", "gimbert-horn", "brute-force",
    "auger-coucheney-strozecki", "ibsen-jensen-miltersen",
)  # fmt: skip


def _leaking(leak: Fraction, size: int) -> ssg.Game:
    """Return a game that is nearly one component, and ends at each coin with probability `leak`."""
    random = Random(size)
    choosers = [f"x{i}" for i in range(size // 2 - 1)]
    coins = [f"r{i}" for i in range(size - 2 - len(choosers))]
    # Each vertex leads to the next of the other kind, so all lie on one cycle.
    choices = {x: _two_of(coins, i, random) for i, x in enumerate(choosers)}
    outcomes = {
        coin: dict.fromkeys(_two_of(choosers, i + 1, random), (1 - leak) / 2)
        | {list(_SINKS)[i % 3 % 2]: leak}
        for i, coin in enumerate(coins)
    }
    return ssg.Game(
        max={x: choices[x] for x in choosers[::2]},
        min={x: choices[x] for x in choosers[1::2]},
        random=outcomes,
        sinks=_SINKS,
    )


def _two_of(vertices: list[str], first: int, random: Random) -> list[str]:
    """Return the vertex at a position, and one of the few that follow it."""
    step = random.randrange(1, min(6, len(vertices)))
    return [vertices[(first + offset) % len(vertices)] for offset in (0, step)]


def _walk(size: int) -> ssg.Game:
    """Return a fair walk, whose values have a short denominator. Waiting looks as good to MAX as playing."""
    length = (size - 2) // 2
    line = ["lose", *(f"x{i}" for i in range(length)), "win"]
    coins = {f"r{i}": [line[i], line[i + 2]] for i in range(length)}
    return ssg.Game(
        max={f"x{i}": [f"x{i}", f"r{i}", line[i]] for i in range(0, length, 2)},
        min={f"x{i}": [line[i + 2], f"r{i}"] for i in range(1, length, 2)},
        random=coins | {f"start{i}": line[1:3] for i in range(size % 2)},
        sinks=_SINKS,
    )


def _with_traps(size: int) -> ssg.Game:
    """Return a random game that need not stop, with sinks of several payoffs."""
    quarter = size // 4
    return ssg.random_game(quarter, quarter, size - 2 * quarter - 4, 4, stopping=False, seed=size)


def _fair_coins(size: int) -> ssg.Game:
    """Return a stopping binary game with fair coins, which every algorithm takes."""
    return ssg.random_game(4, size - 10, 4, 2, stopping=True, max_weight=1, seed=2)


_FAMILIES: dict[str, Callable[[int], ssg.Game]] = {
    "long fractions": partial(_leaking, Fraction(1, 7)),
    "slow convergence": partial(_leaking, Fraction(1, 10**5)),
    "fair walk": _walk,
    "traps": _with_traps,
    "fair coins": _fair_coins,
}


def workloads() -> Iterator[Workload]:
    """Yield the workloads of `solve`, `enclose`, `certify` and `from_stopping`."""
    for family in ("long fractions", "slow convergence", "fair walk", "traps"):
        for size in (24, 399, 400, 460):
            yield Workload("solve", family, size, partial(_solving, family, size))
        for size in (24, 460):
            yield Workload("enclose", family, size, partial(_enclosing, family, size, PRECISION))
        yield Workload("enclose", f"{family}, finely", 60, partial(_enclosing, family, 60, TINY))
        for size in (24, 400, 401):
            yield Workload("certify", family, size, partial(_certifying, family, size))
            yield Workload("certify, tolerance", family, size, partial(_certifying_roughly, family, size))
        yield Workload("solve", f"{family}, with a trace", 60, partial(_tracing, family, 60))
        yield Workload("from_stopping", family, 16, partial(_stopping, family, 16))
    for algorithm in _ALGORITHMS:
        cases = [("fair coins", 14)]
        if algorithm.startswith(("hoffman", "recursive", "decreasing", "ludwig")):
            cases += [("long fractions", 24), ("traps", 24)]
        if algorithm == "hoffman-karp":
            cases += [("traps", 399), ("traps", 400)]  # 99 and 100 MIN vertices
        for family, size in cases:
            for engine in ("simplex", "policy") if algorithm == "hoffman-karp" else (None,):
                prepare = partial(_solving, family, size, algorithm=algorithm, best_response=engine)
                subject = ", ".join(filter(None, [family, algorithm, engine]))
                yield Workload("solve, paper's algorithms", subject, size, prepare)
    # After a switch that few vertices of a large game feel, only those are solved again.
    prepare = partial(_solving, "traps", 460, algorithm="hoffman-karp-least-index", best_response="policy")
    yield Workload("solve, paper's algorithms", "traps, one switch at a time", 460, prepare)


@cache
def _solved(family: str, size: int) -> tuple[ssg.Game, dict[str, Any]]:
    """Return a game and its solution."""
    game = _FAMILIES[family](size)
    assert len(game.vertices) == size
    return game, parts_of(ssg.solve(game))


def parts_of(solution: ssg.Solution | ssg.InfiniteSolution) -> dict[str, Any]:
    """Return the values and strategies of a solution as plain dictionaries."""
    return {part: dict(getattr(solution, part)) for part in ("values", "max_strategy", "min_strategy")}


def _solution_question(family: str, size: int, solve: Callable[[ssg.Game], ssg.Solution]) -> Question:
    """Return the question for a game's solution, which needs the right values and optimal strategies."""
    game, right = _solved(family, size)

    def is_true(reply: dict[str, Any]) -> bool:
        return reply["values"] == right["values"] and accepts(lambda: ssg.certify(game, reply))

    return Question("solution", lambda: parts_of(solve(game)), is_true)


def _solving(family: str, size: int, **options: Any) -> list[Question]:
    return [_solution_question(family, size, lambda game: ssg.solve(game, **options))]


def _tracing(family: str, size: int) -> list[Question]:
    def solve(game: ssg.Game) -> ssg.Solution:
        with tempfile.TemporaryDirectory() as folder:
            return ssg.solve(game, trace=Path(folder, "trace.jsonl"))

    return [_solution_question(family, size, solve)]


def _stopping(family: str, size: int) -> list[Question]:
    def solve(game: ssg.Game) -> ssg.Solution:
        return ssg.from_stopping(game, ssg.solve(ssg.to_stopping(game)))

    return [_solution_question(family, size, solve)]


def _enclosing(family: str, size: int, precision: Fraction) -> list[Question]:
    game, right = _solved(family, size)

    def ask() -> dict[str, Any]:
        enclosure = ssg.enclose(game, precision)
        parts = "lower", "upper", "max_strategy", "min_strategy"
        return {part: dict(getattr(enclosure, part)) for part in parts}

    def is_true(reply: dict[str, Any]) -> bool:
        lower, upper = reply["lower"], reply["upper"]
        if not lower.keys() == upper.keys() == right["values"].keys():
            return False
        encloses = all(lower[x] <= v <= upper[x] <= lower[x] + precision for x, v in right["values"].items())
        return encloses and accepts(lambda: ssg.certify(game, reply))

    return [Question("enclosure", ask, is_true)]


def _certifying(family: str, size: int) -> list[Question]:
    """Return questions on right and wrong solutions, which leave parts for the solver to supply."""
    game, right = _solved(family, size)
    values = right["values"]
    vertex = _inner_vertex(game, values)

    def question(name: str, solution: dict[str, Any], expected: bool) -> Question:
        return verdict_question(name, lambda: ssg.certify(game, solution, partial=True), expected)

    questions = [
        question("one right value", {"values": {vertex: values[vertex]}}, True),
        question("one wrong value", {"values": {vertex: values[vertex] + TINY}}, False),
    ]
    for part in ("max_strategy", "min_strategy"):
        questions.append(question(f"optimal {part}", {part: right[part]}, True))
        questions.append(question(f"poor {part}", {part: _spoiled(game, values, right[part])[0]}, False))
    return questions


def _certifying_roughly(family: str, size: int) -> list[Question]:
    """Return questions on solutions that are just within a tolerance, or just outside it."""
    game, right = _solved(family, size)
    values = right["values"]
    vertex = _inner_vertex(game, values)
    rounded = {x: round(value, 7) for x, value in values.items()}

    def question(name: str, solution: dict[str, Any], tolerance: Fraction, expected: bool) -> Question:
        return verdict_question(name, lambda: ssg.certify(game, solution, tolerance=tolerance), expected)

    just_outside = rounded | {vertex: values[vertex] + PRECISION + TINY}
    poor, least_loss = _spoiled(game, values, right["max_strategy"])
    return [
        question("rounded solution", right | {"values": rounded}, PRECISION, True),
        question("value just outside", {"values": just_outside}, PRECISION, False),
        question("poor max_strategy", {"max_strategy": poor}, least_loss / 2, False),
    ]


def _inner_vertex(game: ssg.Game, values: Mapping[str, Fraction]) -> str:
    """Return the random vertex whose value is nearest to 1/2."""
    coins = [x for x in game.vertices if game.kind(x) == "random"]
    return min(coins, key=lambda x: abs(values[x] - Fraction(1, 2)))


def _spoiled(
    game: ssg.Game, values: Mapping[str, Fraction], strategy: dict[str, str]
) -> tuple[dict[str, str], Fraction]:
    """Return an optimal strategy with one move replaced by the worst one, and a lower bound on its loss."""
    loss, x, y = max((abs(values[y] - values[x]), x, y) for x in strategy for y in game.successors(x))
    assert loss > 0
    return strategy | {x: y}, loss
