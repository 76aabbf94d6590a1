"""The same game in a plainer form. Every vertex keeps its value, and new ones get names of their own."""

from collections.abc import Callable
from fractions import Fraction
from itertools import count
from math import lcm
from typing import Any

from exactssg.core.arena import RANDOM, SINK
from exactssg.core.vertices import LOSE, WIN, Vertices, retargeted


def _namer(vertices: Vertices) -> Callable[[str], str]:
    numbers = count(1)
    return lambda stem: next(name for name in (f"{stem}.{n}" for n in numbers) if name not in vertices)


def with_two_sinks(vertices: Vertices) -> Vertices:
    """One that pays 0 and one that pays 1, at the end. Any other becomes a coin between them."""
    fresh, first = _namer(vertices), next(iter(vertices))
    ends: dict[Any, str] = {}
    for payoff, stem in ((0, LOSE), (1, WIN)):
        own = (name for name, row in vertices.items() if row == (SINK, payoff) and name != first)
        ends[payoff] = next(own, fresh(stem) if stem in vertices else stem)
    result: Vertices = {}
    for name, (kind, content) in vertices.items():
        if kind != SINK:
            result[name] = kind, content
        elif name not in ends.values():
            result[name] = RANDOM, {y: p for y, p in ((ends[1], content), (ends[0], 1 - content)) if p}
    return result | {name: (SINK, Fraction(payoff)) for payoff, name in ends.items()}


def with_degree(vertices: Vertices, degree: int) -> Vertices:
    """A vertex with more successors hands the later ones on to a new vertex of its kind."""
    fresh, result = _namer(vertices), dict[str, Any]()
    for name, (kind, content) in vertices.items():
        stem, rest = name, [] if kind == SINK else list(content)
        left = sum(content.values()) if kind == RANDOM else 0
        while len(rest) > degree:
            own, later = rest[: degree - 1], fresh(stem)
            del rest[: degree - 1]
            if kind == RANDOM:
                shares = {y: content[y] / left for y in own}
                result[name], left = (
                    (kind, shares | {later: 1 - sum(shares.values())}),
                    left - sum(map(content.get, own)),
                )
            else:
                result[name] = kind, [*own, later]
            name = later
        result[name] = kind, {y: content[y] / left for y in rest} if kind == RANDOM else rest or content
    return result


def with_fair_coins(vertices: Vertices) -> Vertices:
    """Knuth and Yao's tree of tosses.

    Where the denominator is no power of two, the spare leaves start again.
    """
    fresh, result = _namer(vertices), dict[str, Any]()
    for name, (kind, content) in vertices.items():
        result[name] = kind, content
        if kind != RANDOM or len(content) == 1:
            continue
        whole = lcm(*(share.denominator for share in content.values()))
        depth = (whole - 1).bit_length()
        weights = {target: int(share * whole) for target, share in content.items()}
        weights[name] = weights.get(name, 0) + 2**depth - whole
        level: list[str] = []
        for bit in range(depth):
            level += (target for target, weight in weights.items() if weight >> bit & 1)
            pairs, level = list(zip(level[::2], level[1::2])), []
            for pair in pairs:
                level.append(name if bit == depth - 1 else fresh(name))
                halves = dict.fromkeys(("heads", "tails"), Fraction(1, 2))
                result[level[-1]] = retargeted((RANDOM, halves), dict(zip(halves, pair)))
    return result
