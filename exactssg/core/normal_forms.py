"""Rewrite a game into a restricted form: two sinks, a bounded degree, or fair coins.

Every vertex keeps its name and its value. Added vertices get unused names.
"""

from collections.abc import Callable
from fractions import Fraction
from itertools import count
from math import lcm

from exactssg.core.arena import RANDOM, SINK
from exactssg.core.vertices import LOSE, WIN, Vertices


def _name_maker(vertices: Vertices) -> Callable[[str], str]:
    """Return a function that makes a new, unused name ``stem.N`` from a stem each time it is called."""
    numbers = count(1)

    def fresh_name(stem: str) -> str:
        candidates = (f"{stem}.{number}" for number in numbers)
        return next(name for name in candidates if name not in vertices)

    return fresh_name


def with_two_sinks(vertices: Vertices) -> Vertices:
    """Return an equivalent game whose only sinks are its last two vertices, which pay 0 and 1.

    Every other sink becomes a random vertex that leads to those two.
    """
    fresh_name, first = _name_maker(vertices), next(iter(vertices))
    sink_paying: dict[int, str] = {}
    for payoff, stem in ((0, LOSE), (1, WIN)):
        existing = (name for name, row in vertices.items() if row == (SINK, payoff) and name != first)
        sink_paying[payoff] = next(existing, fresh_name(stem) if stem in vertices else stem)
    result: Vertices = {}
    for name, (kind, content) in vertices.items():
        if kind != SINK:
            result[name] = kind, content
        elif name not in sink_paying.values():
            outcomes = {sink_paying[1]: content, sink_paying[0]: 1 - content}
            result[name] = RANDOM, {target: p for target, p in outcomes.items() if p}
    return result | {name: (SINK, Fraction(payoff)) for payoff, name in sink_paying.items()}


def with_degree(vertices: Vertices, degree: int) -> Vertices:
    """Return an equivalent game in which no vertex has more than ``degree`` successors.

    A vertex with more keeps its first few, and passes the rest on to a new vertex of the same kind.
    """
    fresh_name = _name_maker(vertices)
    result: Vertices = {}
    for original, (kind, content) in vertices.items():
        if kind == SINK:
            result[original] = kind, content
            continue
        name, remaining = original, list(content)
        remaining_mass = sum(content.values()) if kind == RANDOM else 0
        while len(remaining) > degree:
            kept, next_name = remaining[: degree - 1], fresh_name(original)
            del remaining[: degree - 1]
            if kind == RANDOM:
                probabilities = {y: content[y] / remaining_mass for y in kept}
                result[name] = kind, probabilities | {next_name: 1 - sum(probabilities.values())}
                remaining_mass -= sum(content[y] for y in kept)
            else:
                result[name] = kind, [*kept, next_name]
            name = next_name
        if kind == RANDOM:
            result[name] = kind, {y: content[y] / remaining_mass for y in remaining}
        else:
            result[name] = kind, remaining
    return result


def with_fair_coins(vertices: Vertices) -> Vertices:
    """Return an equivalent game in which every random vertex is a fair coin or has one successor.

    Each distribution becomes Knuth and Yao's tree of tosses. Where its denominator is not a power of two,
    the spare leaves lead back to the root.
    """
    fresh_name = _name_maker(vertices)
    result: Vertices = {}
    for name, (kind, content) in vertices.items():
        result[name] = kind, content
        if kind != RANDOM or len(content) == 1:
            continue
        denominator = lcm(*(p.denominator for p in content.values()))
        depth = (denominator - 1).bit_length()
        weights = {target: int(p * denominator) for target, p in content.items()}
        weights[name] = weights.get(name, 0) + 2**depth - denominator
        # Build the tree from its deepest level up. A target is a leaf at each level where its weight has a 1.
        level: list[str] = []
        for bit in range(depth):
            level += (target for target, weight in weights.items() if weight >> bit & 1)
            pairs, level = list(zip(level[::2], level[1::2])), []
            for heads, tails in pairs:
                coin = name if bit == depth - 1 else fresh_name(name)
                if heads == tails:
                    result[coin] = RANDOM, {heads: Fraction(1)}
                else:
                    result[coin] = RANDOM, {heads: Fraction(1, 2), tails: Fraction(1, 2)}
                level.append(coin)
    return result
