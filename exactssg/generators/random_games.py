"""Seeded random games of a given shape."""

from collections.abc import Sequence
from random import Random
from typing import Any

from exactssg.core.arena import MAX, MIN, RANDOM, SINK
from exactssg.core.errors import InputError
from exactssg.core.game import Game, from_rows
from exactssg.solving.exact.graph import is_stopping


def random_game(
    max_vertices: int = 4,
    min_vertices: int = 4,
    random_vertices: int = 4,
    sinks: int = 2,
    *,
    degree: int = 2,
    stopping: bool | None = None,
    max_weight: int = 9,
    seed: int | str = 0,
) -> Game:
    """A game whose vertices have ``degree`` distinct successors each, where there are that many.

    ``stopping`` makes sure that the game stops, or that it does not; None leaves it to chance.
    Sinks pay evenly spaced values up to 1. Probabilities are in proportion to weights drawn from
    1 to ``max_weight``, so 1 gives fair coins.
    """
    counts = {"x": max_vertices, "n": min_vertices, "r": random_vertices}
    if min(counts.values()) < 0 or min(sinks, degree, max_weight) < 1:
        raise InputError("counts cannot be negative, and sinks, degree and max_weight are at least 1")
    if stopping is False and not any(counts.values()):
        raise InputError("a game of sinks alone always stops")
    random = Random(seed)
    inner = [f"{prefix}{i}" for prefix, count in counts.items() for i in range(1, count + 1)]
    payoffs = {f"s{i}": f"{i}/{sinks - 1}" if sinks > 1 else "1" for i in range(sinks)}
    draw = _stopping_arcs if stopping else _any_arcs
    arcs = draw(random, inner, list(payoffs), degree)

    def build() -> Game:
        rows: list[tuple[str, str, Any]] = []
        for name in inner:
            kind = {"x": MAX, "n": MIN, "r": RANDOM}[name[0]]
            rows.append(
                (name, kind, weighted(random, arcs[name], max_weight) if kind == RANDOM else arcs[name])
            )
        return from_rows(rows + [(name, SINK, payoff) for name, payoff in payoffs.items()])

    game = build()
    if stopping is False and is_stopping(game.internal.arena):
        loop = random.sample(inner, min(2, len(inner)))
        for name, target in zip(loop, reversed(loop)):
            others = [] if name[0] == "r" else [y for y in arcs[name] if y != target][: degree - 1]
            arcs[name] = [*others, target]
        game = build()
    return game


def weighted(random: Random, targets: Sequence[str], max_weight: int) -> dict[str, str]:
    weights = [random.randint(1, max_weight) for _ in targets]
    return {target: f"{weight}/{sum(weights)}" for target, weight in zip(targets, weights)}


def _any_arcs(random: Random, inner: list[str], sinks: list[str], degree: int) -> dict[str, list[str]]:
    """Arcs to anywhere. Random vertices lean to the sinks, or most games would be worth 0 or 1."""
    everything = inner + sinks
    arcs = {name: random.sample(everything, min(degree, len(everything))) for name in inner}
    for name, targets in arcs.items():
        if name[0] == "r" and random.random() < 0.5 and (sink := random.choice(sinks)) not in targets:
            targets[-1] = sink
    return arcs


def _stopping_arcs(random: Random, inner: list[str], sinks: list[str], degree: int) -> dict[str, list[str]]:
    """In some order, every choice and at least one outcome of every coin leads to an earlier vertex."""
    order = random.sample(inner, len(inner))
    # Coins come first and touch the sinks, so that the players have something to choose between.
    first = [name for name in order if name[0] == "r"][: max(len(sinks), degree)]
    order = first + [name for name in order if name not in first]
    ranked, arcs = sinks + order, {}
    for rank, name in enumerate(order):
        if name[0] == "r":
            down = sinks[rank % len(sinks)] if rank < len(first) else order[random.randrange(rank)]
            pool = order if len(order) > degree else ranked
            others = [y for y in random.sample(pool, min(degree, len(pool))) if y != down]
            arcs[name] = [down, *others[: degree - 1]]
        else:
            skipped = len(sinks) if first and rank >= degree else 0  # an arc to a sink makes a choice easy
            earlier = range(skipped, len(sinks) + rank)
            arcs[name] = [ranked[i] for i in random.sample(earlier, min(degree, len(earlier)))]
    return arcs
