"""Games that hurt: a family for each way in which solvers fail. ``docs/test-a-solver.md`` has the sources.

A family takes a ``dial`` from 0 to 1, and ``bits``: no play need hang on a chance below 2^-bits. Its first
vertex is the one at which a fault shows best, since some solvers answer for that alone.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from random import Random
from typing import Any

from exactssg.core.arena import MAX, MIN, RANDOM, SINK
from exactssg.core.vertices import LOSE, WIN, Vertices, vertices_of
from exactssg.generators.examples import melekopoglou_condon
from exactssg.generators.exponential import friedmann

Family = Callable[[Random, float, int], Vertices]
_HALF = Fraction(1, 2)
_PRIMES = (7, 101, 65_537, 2**31 - 1, 4_294_967_311, 2**61 - 1, 2**89 - 1, 2**127 - 1)


def between(dial: float, least: int, most: int) -> int:
    """Geometrically, so that small cases are as well covered as large ones."""
    return round(least * (max(most, least) / least) ** dial)  # type: ignore[no-any-return]


def _rare(random: Random, bits: int) -> Fraction:
    """About 2^-bits, as a decimal or a power of two."""
    return Fraction(1, 10 ** max(1, bits * 3 // 10) if random.random() < 0.6 else 2**bits)


def _share(random: Random) -> Fraction:
    return Fraction(random.choice(["1/2", "7/10", "3/4", "1/3", "2/5", "9/10", "1/4"]))


def _coin(*outcomes: tuple[str, Fraction | int], rest: str = LOSE) -> tuple[str, dict[str, Any]]:
    shares: dict[str, Any] = {}
    for target, share in (*outcomes, (rest, 1 - sum(share for _, share in outcomes))):
        shares[target] = shares.get(target, 0) + Fraction(share)
    return RANDOM, {target: share for target, share in shares.items() if share}


def _shuffled(random: Random, targets: Sequence[str]) -> list[str]:
    return random.sample(list(targets), len(targets))


def _ends(vertices: Vertices) -> Vertices:
    return vertices | {WIN: (SINK, Fraction(1)), LOSE: (SINK, Fraction(0))}


def tangled(random: Random, dial: float, bits: int) -> Vertices:
    """Arcs to anywhere: loops, ties, single successors, missing kinds, and sinks that pay fractions."""
    names = [f"a{i}" for i in range(between(dial, 2, 14))]
    sinks = {f"s{i}": (SINK, _share(random)) for i in range(random.choice([0, 0, 1, 2, 3]))}
    kinds = random.choice(
        [[MAX, MIN, RANDOM], [MAX, MIN, RANDOM, RANDOM], [MAX, RANDOM], [MIN, RANDOM], [MAX, MIN]]
    )
    vertices: Vertices = {}
    for name in names:
        targets = [
            random.choice([*names, *names, *sinks, WIN, LOSE, WIN])
            for _ in range(random.choice([1, 2, 2, 2, 3, 4]))
        ]
        weights = [random.randint(1, 4) for _ in targets]
        kind = random.choice(kinds)
        vertices[name] = (
            _coin(*((y, Fraction(w, sum(weights))) for y, w in zip(targets, weights)))
            if kind == RANDOM
            else (kind, targets)
        )
    return _ends(vertices | sinks)


def layered(random: Random, dial: float, bits: int) -> Vertices:
    """Each move leads to a coin that may end the game or come back, so values differ and all moves matter."""
    players, vertices = [f"p{i}" for i in range(between(dial, 2, 7))], dict[str, Any]()
    for name in players:
        coins = [f"{name}.{i}" for i in range(random.choice([2, 2, 2, 3]))]
        vertices[name] = random.choice([MAX, MAX, MIN]), coins
        for coin in coins:
            stay = Fraction(random.choice([0, 5, 8, 9, 9]), 10)
            vertices[coin] = _coin(
                (random.choice(players), stay), (WIN, (1 - stay) * Fraction(random.randint(0, 8), 8))
            )
    return _ends(vertices)


def slow_mixing(random: Random, dial: float, bits: int) -> Vertices:
    """A round of iteration changes little, though much is still to come."""
    depth, share, shape = between(dial, 4, bits), _share(random), random.randrange(5)
    rare, vertices = _rare(random, depth), dict[str, Any]()
    if shape == 0:  # Haddad and Monmege's walk: each slip sends it back to the start
        steps = max(1, min(random.choice([1, 2, 3, 18]), depth))
        on = Fraction(1, 2 ** -(-depth // steps))
        vertices["start"] = _coin(("up0", share), rest="down0")
        for side, end in (("up", WIN), ("down", LOSE)):
            for i in range(steps):
                vertices[f"{side}{i}"] = _coin((f"{side}{i + 1}" if i + 1 < steps else end, on), rest="start")
        return _ends(vertices)
    if shape == 1:  # the value is small too, so even the first round changes next to nothing
        share = _rare(random, random.choice([7, 10, 14, 17]))
    if shape in (2, 3):  # the slow way is the better one for MAX, or the worse one for MIN
        vertices["choice"] = MAX if shape == 2 else MIN, _shuffled(random, ["loop", "quick"])
        vertices["quick"] = _coin((WIN, share * Fraction(random.choice([1, 5, 9]), 10)))
    back = random.choice(["loop", "round", next(iter(vertices), "round")])
    vertices["loop"] = _coin((WIN, rare * share), (LOSE, rare * (1 - share)), rest=back)
    return _ends(vertices | ({"round": (random.choice([MAX, MIN]), ["loop"])} if back == "round" else {}))


def near_ties(random: Random, dial: float, bits: int) -> Vertices:
    """Two moves differ by less than a threshold, or than a double can tell. A loop may magnify that."""
    kind, share = random.choice([MAX, MIN]), _share(random)
    sign = random.choice([1, 1, 1, -1]) * (1 if kind == MAX else -1)  # mostly, the close one is better
    if random.random() < 0.4:
        gap = _rare(random, between(dial, 8, 1200)) * sign
        plain, close = ((SINK, x) if random.random() < 0.5 else _coin((WIN, x)) for x in (share, share + gap))
    else:
        rare = _rare(random, between(dial**0.5, 4, bits))
        other = share + _rare(random, random.choice([4, 10, 14, 17, 17])) * sign / 2
        plain, close = (_coin((WIN, rare * x), (LOSE, rare * (1 - x)), rest="choice") for x in (share, other))
        plain = plain if random.random() < 0.5 else _coin((WIN, share))
    options = ["plain", "close"][:: random.choice([1, 1, -1])]
    return _ends({"choice": (kind, options), "plain": plain, "close": close})


def near_the_ends(random: Random, dial: float, bits: int) -> Vertices:
    """Values and probabilities that are nearly 0 or 1, or that underflow, beside those that are just that."""
    tiny, rare = _rare(random, between(dial, 6, 1200)), _rare(random, between(dial, 2, bits))
    near, far = random.choice([(WIN, LOSE), (LOSE, WIN)])
    if random.random() < 0.5:  # a rare arc, which a loop makes count
        arc = rare * _rare(random, random.choice([4, 10, 17]))
        return _ends(
            {
                "loop": _coin((far, arc), (near, rare), rest=random.choice(["loop", "round"])),
                "round": (MAX, ["loop"]),
            }
        )
    vertices: Vertices = {
        "choice": (random.choice([MAX, MIN]), _shuffled(random, ["nearly", random.choice([near, "sure"])]))
    }
    vertices["nearly"] = _coin((far, tiny), rest=random.choice([near, "again"]))
    return _ends(
        vertices | {"again": _coin((far, tiny), rest=near), "sure": _coin((near, _HALF), rest="sure")}
    )


def long_fractions(random: Random, dial: float, bits: int) -> Vertices:
    """Denominators outgrow a machine word, a cap or a guess by continued fractions.

    Doubles do not sum to 1.
    """
    names, primes = [f"c{i}" for i in range(random.randint(1, 4))], _PRIMES[: 1 + round(dial * 7)]
    vertices: Vertices = {"choice": (random.choice([MAX, MIN]), _shuffled(random, names[:2]))}
    for name in names:
        below = 3 * random.choice(primes[-2:])
        shares = [Fraction(random.randint(1, below // 3), below) for _ in range(2)]
        vertices[name] = _coin((WIN, shares[0]), (random.choice([*names, "choice"]), shares[1]))
    return _ends(vertices)


def end_components(random: Random, dial: float, bits: int) -> Vertices:
    """Rings within rings, round which play can go for ever. Staying looks as good as leaving, and pays 0."""
    names, vertices = [f"e{i}" for i in range(between(dial, 1, 9))], dict[str, Any]()
    exits = [WIN, LOSE, *(f"exit{i}" for i in range(min(len(names), 3)))]
    owners = random.choice([[MAX], [MAX, MAX, MIN], [MAX, MIN], [MAX, MAX, MIN, RANDOM]])
    for i, name in enumerate(names):
        ring, kind = (
            [names[(i + 1) % len(names)], *random.sample(names, random.choice([0, 0, 1]))],
            random.choice(owners),
        )
        way_out = [random.choice(exits[2:] * 3 + exits)] * (random.random() < 0.7)
        targets = _shuffled(random, ring + way_out)
        vertices[name] = _coin((ring[0], _HALF), rest=ring[-1]) if kind == RANDOM else (kind, targets)
    for name in exits[2:]:
        vertices[name] = _coin(
            (WIN, _share(random) / 2), (random.choice([*names, WIN, WIN]), _HALF * random.randint(0, 1))
        )
    return _ends(vertices)


def almost_sure(random: Random, dial: float, bits: int) -> Vertices:
    """Each round of the search for sure wins finds just one more vertex that is none."""
    count, vertices = between(dial, 1, 16), dict[str, Any]()
    for i in range(count):
        later = f"x{i + 1}" if i + 1 < count else random.choice([LOSE, LOSE, "x0", "trap"])
        vertices[f"x{i}"] = (
            random.choice([MAX, MAX, MAX, MIN]),
            _shuffled(random, [f"r{i}", f"x{i}"][: random.choice([1, 2, 2])]),
        )
        vertices[f"r{i}"] = _coin((WIN, Fraction(1, random.choice([2, 8, 64]))), rest=later)
    return _ends(vertices | {"trap": (MIN, [WIN, "trap"])})


def long_runs(random: Random, dial: float, bits: int) -> Vertices:
    """Strategy iteration needs a round for each vertex, or exponentially many."""
    if (shape := random.random()) < 0.3:
        game = melekopoglou_condon(between(dial, 2, 12)) if shape < 0.2 else friedmann(between(dial, 1, 4))
        return vertices_of(game)
    count, kind = between(dial, 3, 1500), MAX if shape < 0.75 else MIN
    vertices: Vertices = {}
    for i in range(count):  # going on pays only once the next vertex does
        vertices[f"x{i}"] = kind, ["stop", f"x{i + 1}" if i + 1 < count else WIN if kind == MAX else "least"]
    return _ends(vertices | {"stop": _coin((WIN, _HALF)), "least": _coin((WIN, Fraction(1, 4)))})


def deep(random: Random, dial: float, bits: int) -> Vertices:
    """A path or a cycle longer than a stack, a counter or a cap on iterations allows."""
    count = 66_000 if dial > 0.98 else between(dial, 10, 5000)
    kinds = random.choice([[MAX], [MIN], [MAX, MIN], [RANDOM]])
    last = random.choice([WIN, "end", "end"])
    vertices: Vertices = {}
    for i in range(count):
        kind, later = kinds[i % len(kinds)], f"d{i + 1}" if i + 1 < count else last
        vertices[f"d{i}"] = (
            _coin(rest=later)
            if kind == RANDOM
            else (kind, [later, LOSE if kind == MAX else WIN][: 1 + (i < 4)])
        )
    return _ends(vertices | {"end": _coin((WIN, Fraction(1, 4)), (random.choice(["d0", WIN]), _HALF))})


def wide(random: Random, dial: float, bits: int) -> Vertices:
    """More successors than a buffer or a byte holds, with the best among the last."""
    count = between(dial**0.5, 3, 400)
    options = {f"o{i}": (SINK, Fraction(i + 1, count + 1)) for i in range(count)}
    rising, falling = list(options), list(options)[::-1]
    for targets in (rising, falling):
        targets.insert(count - random.choice([1, 1, 2]), targets.pop())
    hubs = {
        "best": (MAX, rising),
        "worst": (MIN, falling),
        "any": (RANDOM, dict.fromkeys(rising, Fraction(1, count))),
    }
    shares = ("best", Fraction(1, 2)), ("worst", Fraction(1, 4))
    return _ends({"hubs": _coin(*shares, rest="any"), **hubs, **options})


def degenerate(random: Random, dial: float, bits: int) -> Vertices:
    """No sink that pays, none at all, a sink at the start, or a part that nothing leads to."""
    kind, shape = random.choice([MAX, MIN, RANDOM]), random.randrange(5)

    def to(*targets: str) -> tuple[str, Any]:
        return (kind, dict.fromkeys(targets, Fraction(1, len(targets))) if kind == RANDOM else list(targets))

    shapes: list[Vertices] = [
        {"a": to("a", LOSE), LOSE: (SINK, Fraction(0))},
        {"a": to("a", "b"), "b": to("a")},
        _ends({"s": (SINK, random.choice([Fraction(0), Fraction(1), _share(random)])), "a": to("s", WIN)}),
        _ends({"a": to(WIN, "b"), "b": to("b"), "c": _coin((WIN, _share(random)), rest="a")}),
        _ends({"a": to("s", "t", "a"), "s": (SINK, Fraction(1)), "t": (SINK, _share(random))}),
    ]
    return shapes[shape]


# In the order of what they find, and each with its share of the games.
HURTING: dict[str, tuple[Family, int]] = {
    "slow-mixing": (slow_mixing, 3),
    "end-components": (end_components, 3),
    "near-ties": (near_ties, 3),
    "tangled": (tangled, 3),
    "near-the-ends": (near_the_ends, 2),
    "layered": (layered, 2),
    "long-fractions": (long_fractions, 1),
    "almost-sure": (almost_sure, 1),
    "long-runs": (long_runs, 1),
    "wide": (wide, 1),
    "deep": (deep, 1),
    "degenerate": (degenerate, 1),
}
