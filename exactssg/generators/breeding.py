"""New games from old ones: change one a little, put two together, or make one feel its own error more."""

from collections.abc import Sequence
from fractions import Fraction
from random import Random

from exactssg.core.arena import MAX, MIN, RANDOM, SINK
from exactssg.core.vertices import Vertices, renamed, retargeted


def mutated(random: Random, vertices: Vertices) -> Vertices:
    """One vertex gets another owner, arc or number, or all get another order."""
    names = list(vertices)
    name, other, dice = random.choice(names), random.choice(names), random.randrange(6)
    kind, content = vertices[name]
    if dice == 0:
        return {x: vertices[x] for x in names[:1] + random.sample(names[1:], len(names) - 1)}
    if kind == SINK:
        return vertices | {name: (SINK, Fraction(random.randint(0, 8), 8))}
    target = random.choice(list(content))
    if dice == 1:
        return vertices | {name: (MIN if kind == MAX else MAX, list(content))}
    if dice == 2:
        return vertices | {name: retargeted(vertices[name], {target: other})}
    if kind == RANDOM:
        factor = Fraction(random.choice(["1/100", "1/10", "1/2", "2"]))
        return vertices | {name: (kind, content | {other if dice == 3 else target: content[target] * factor})}
    return vertices | {name: (kind, [*content, other] if dice == 3 else content[::-1])}


def sharpened(random: Random, vertices: Vertices) -> Vertices:
    """A coin's rare outcomes get rarer, or a loop is put round the whole game. Either magnifies an error."""
    coins = [name for name, (kind, content) in vertices.items() if kind == RANDOM and len(content) > 1]
    factor = Fraction(1, random.choice([2, 10, 100]))
    if not coins or random.random() < 0.3:
        inner = _tagged(vertices, "in")
        loop = RANDOM, {"loop": 1 - factor, next(iter(inner)): factor}
        return {"loop": loop} | inner
    result = dict(vertices)
    for name in coins if random.random() < 0.5 else [random.choice(coins)]:
        likeliest = max(content := vertices[name][1], key=content.get)
        shares = {target: share * factor for target, share in content.items() if target != likeliest}
        result[name] = RANDOM, shares | {likeliest: 1 - sum(shares.values())}
    return result


def composed(random: Random, first: Vertices, second: Vertices) -> Vertices:
    """A player or chance picks one of the two, or the second takes the place of a sink of the first."""
    first, second = _tagged(first, "a"), _tagged(second, "b")
    starts = [next(iter(first)), next(iter(second))]
    sinks, others = ([x for x, (kind, _) in own.items() if kind == SINK] for own in (first, second))
    if not sinks or random.random() < 0.4:
        kind = random.choice([MAX, MIN, RANDOM])
        return (
            {"either": (kind, dict.fromkeys(starts, Fraction(1, 2)) if kind == RANDOM else starts)}
            | first
            | second
        )
    links = {random.choice(sinks): starts[1]}
    if others and random.random() < 0.4:  # and it may lead back
        links[random.choice(others)] = starts[0]
    return {name: retargeted(row, links) for name, row in (first | second).items()}


def united(games: Sequence[Vertices]) -> Vertices:
    """Many games in one, under a tree of fair coins. They share their sinks."""
    result: Vertices = {}
    level = []
    for number, game in enumerate(games):
        names = {x: f"pays {to}" if kind == SINK else f"{number} {x}" for x, (kind, to) in game.items()}
        result |= renamed(game, names)
        level.append(names[next(iter(game))])
    while len(level) > 1:
        pair, name = level[:2], f"fork {len(level)}"
        result[name], level = (RANDOM, dict.fromkeys(pair, Fraction(1, 2))), [*level[2:], name]
    return {level[0]: result[level[0]]} | result


def _tagged(vertices: Vertices, tag: str) -> Vertices:
    return renamed(vertices, {name: f"{tag}.{name}" for name in vertices})
