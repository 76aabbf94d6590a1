"""Make new games from old ones: mutate one, combine several, or magnify a solver's error on one."""

from collections.abc import Sequence
from fractions import Fraction
from random import Random

from exactssg.core.arena import MAX, MIN, RANDOM, SINK
from exactssg.core.vertices import Vertices, renamed, retargeted


def mutated(random: Random, vertices: Vertices) -> Vertices:
    """Return the game with one vertex's owner, arc or number changed, or with its vertices shuffled."""
    names = list(vertices)
    name, other, roll = random.choice(names), random.choice(names), random.randrange(6)
    kind, content = vertices[name]
    if roll == 0:
        return {x: vertices[x] for x in names[:1] + random.sample(names[1:], len(names) - 1)}
    if kind == SINK:
        return vertices | {name: (SINK, Fraction(random.randint(0, 8), 8))}
    target = random.choice(list(content))
    if roll == 1:  # another owner
        return vertices | {name: (MIN if kind == MAX else MAX, list(content))}
    if roll == 2:  # an arc leads elsewhere
        return vertices | {name: retargeted(vertices[name], {target: other})}
    if kind == RANDOM:  # a new outcome, or another weight for an old one
        factor = Fraction(random.choice(["1/100", "1/10", "1/2", "2"]))
        changed = other if roll == 3 else target
        return vertices | {name: (kind, content | {changed: content[target] * factor})}
    if roll == 3:  # a new move
        return vertices | {name: (kind, [*content, other])}
    return vertices | {name: (kind, content[::-1])}


def sharpened(random: Random, vertices: Vertices) -> Vertices:
    """Return a variant of the game that magnifies a solver's error.

    Either the unlikely outcomes of random vertices become rarer, or a slow loop is put before the whole game.
    """
    coins = [name for name, (kind, content) in vertices.items() if kind == RANDOM and len(content) > 1]
    factor = Fraction(1, random.choice([2, 10, 100]))
    if not coins or random.random() < 0.3:
        inner = _with_prefix(vertices, "in")
        loop = RANDOM, {"loop": 1 - factor, next(iter(inner)): factor}
        return {"loop": loop} | inner
    result = dict(vertices)
    for name in coins if random.random() < 0.5 else [random.choice(coins)]:
        content = vertices[name][1]
        likeliest = max(content, key=content.get)
        rarer = {target: p * factor for target, p in content.items() if target != likeliest}
        result[name] = RANDOM, rarer | {likeliest: 1 - sum(rarer.values())}
    return result


def composed(random: Random, first: Vertices, second: Vertices) -> Vertices:
    """Return a combination of two games.

    Either a new first vertex picks one of the two, or the second game replaces a sink of the first.
    """
    first, second = _with_prefix(first, "a"), _with_prefix(second, "b")
    starts = [next(iter(first)), next(iter(second))]
    first_sinks = [x for x, (kind, _) in first.items() if kind == SINK]
    second_sinks = [x for x, (kind, _) in second.items() if kind == SINK]
    if not first_sinks or random.random() < 0.4:
        kind = random.choice([MAX, MIN, RANDOM])
        content = dict.fromkeys(starts, Fraction(1, 2)) if kind == RANDOM else starts
        return {"either": (kind, content)} | first | second
    links = {random.choice(first_sinks): starts[1]}
    if second_sinks and random.random() < 0.4:  # the second game may also lead back to the first
        links[random.choice(second_sinks)] = starts[0]
    return {name: retargeted(row, links) for name, row in (first | second).items()}


def united(games: Sequence[Vertices]) -> Vertices:
    """Return one game in which a tree of fair coins picks one of these. Sinks of equal payoff are merged."""
    result: Vertices = {}
    roots = []
    for number, game in enumerate(games):
        names = {
            x: f"pays {content}" if kind == SINK else f"{number} {x}" for x, (kind, content) in game.items()
        }
        result |= renamed(game, names)
        roots.append(names[next(iter(game))])
    while len(roots) > 1:
        fork = f"fork {len(roots)}"
        result[fork] = RANDOM, dict.fromkeys(roots[:2], Fraction(1, 2))
        roots = [*roots[2:], fork]
    return {roots[0]: result[roots[0]]} | result


def _with_prefix(vertices: Vertices, tag: str) -> Vertices:
    """Return the game with ``tag`` and a dot put before the name of every vertex."""
    return renamed(vertices, {name: f"{tag}.{name}" for name in vertices})
