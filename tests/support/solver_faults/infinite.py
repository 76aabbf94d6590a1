"""Workloads on parity, mean-payoff and discounted games."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache, partial
from random import Random
from typing import Any

import exactssg as ssg
from tests.support.solver_faults.games import parts_of
from tests.support.solver_faults.workloads import (
    PRECISION,
    TINY,
    Question,
    Workload,
    accepts,
    verdict_question,
)

# The objective, whether there are random vertices, and the sizes.
_CASES = [
    ("parity", False, (15, 60, 460)),
    ("parity", True, (15, 45)),
    ("mean-payoff", False, (15, 460)),
    ("mean-payoff", True, (15, 60, 460)),
    ("discounted", False, (15,)),
    ("discounted", True, (15, 60, 600)),
]


def workloads() -> Iterator[Workload]:
    """Yield the workloads of `solve_infinite` and `certify_infinite`."""
    for objective, has_chance, sizes in _CASES:
        subject = f"{objective} {'with' if has_chance else 'without'} chance"
        for size in sizes:
            case = objective, has_chance, size
            yield Workload("solve_infinite", subject, size, partial(_solving, *case, "auto"))
            yield Workload("certify_infinite", subject, size, partial(_certifying, *case))
        prepare = partial(_solving, objective, has_chance, sizes[0], "hoffman-karp")
        yield Workload("solve_infinite", f"{subject}, reduced", sizes[0], prepare)


def _random_game(
    objective: str, has_chance: bool, size: int, seed: int
) -> tuple[ssg.InfiniteGame, dict[str, list[str]]]:
    """Return a game, and the successors of its vertices. A few vertices are absorbing, so values differ."""
    random, names = Random(seed), [f"v{i}" for i in range(size)]
    successors = {x: random.sample(names, 2) for x in names}
    for x in names[: 2 + size // 50]:
        successors[x] = [x]
    kinds = ["max", "min", "random"] if has_chance else ["max", "min"]
    arguments: dict[str, Any] = {
        kind: {x: successors[x] for x in names[i :: len(kinds)]} for i, kind in enumerate(kinds)
    }
    if objective == "parity":
        arguments["priorities"] = {x: random.randrange(4 if has_chance else size) for x in names}
    else:
        arguments["rewards"] = {x: random.randint(-5, 9) for x in names}
    if objective == "discounted":
        arguments["discount"] = "9/10"
    return ssg.InfiniteGame(objective, **arguments), successors


@cache
def _solved(
    objective: str, has_chance: bool, size: int
) -> tuple[ssg.InfiniteGame, dict[str, Any], dict[str, dict[str, str]]]:
    """Return the first seeded game in which both players can go wrong, its solution, and poor strategies."""
    for seed in range(100):
        game, successors = _random_game(objective, has_chance, size, seed)
        right = parts_of(ssg.solve_infinite(game))
        values, poor = right["values"], {}
        for part in ("max_strategy", "min_strategy"):
            # Rewards are on vertices, so a move to a successor of another value is not optimal.
            for x, best in right[part].items():
                for y in successors[x]:
                    if values[y] != values[best]:
                        poor[part] = right[part] | {x: y}
        if len(poor) == 2:
            return game, right, poor
    raise AssertionError(f"no {objective} game of {size} vertices has a poor move for each player")


def _solving(objective: str, has_chance: bool, size: int, algorithm: str) -> list[Question]:
    game, right, _ = _solved(objective, has_chance, size)

    def is_true(reply: dict[str, Any]) -> bool:
        return reply["values"] == right["values"] and accepts(lambda: ssg.certify_infinite(game, reply))

    return [Question("solution", lambda: parts_of(ssg.solve_infinite(game, algorithm)), is_true)]


def _certifying(objective: str, has_chance: bool, size: int) -> list[Question]:
    """Return questions on right and wrong solutions, which leave parts for the solver to supply."""
    game, right, poor = _solved(objective, has_chance, size)
    values = right["values"]
    least = min(values, key=values.get)

    def question(name: str, solution: Any, expected: bool, tolerance: Fraction | None = None) -> Question:
        certify = partial(ssg.certify_infinite, game, solution, tolerance=tolerance)
        return verdict_question(name, certify, expected)

    nearly = {"values": values | {least: values[least] + TINY}}
    return [
        question("right values", {"values": values}, True),
        question("wrong values", nearly, False),
        question("values within the tolerance", nearly, True, PRECISION),
        question("optimal max_strategy", {"max_strategy": right["max_strategy"]}, True),
        *(question(f"poor {part}", {part: strategy}, False) for part, strategy in poor.items()),
    ]
