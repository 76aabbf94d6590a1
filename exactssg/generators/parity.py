"""Parity games that hurt. A game is, by vertex, a priority, an owner and successors."""

from collections.abc import Callable, Iterator
from random import Random

from exactssg.core.infinite import InfiniteGame, wrap
from exactssg.generators.adversarial import between
from proofs_check.frontends.games.infinite_games import from_document

Rows = list[tuple[int, int, list[int]]]


def tangled(random: Random, dial: float) -> Rows:
    """Arcs to anywhere, with few priorities or as many as vertices."""
    size = between(dial, 2, 24)
    most = random.choice([1, 3, size, 2 * size])
    return [
        (random.randint(0, most), random.randint(0, 1), random.choices(range(size), k=random.randint(1, 3)))
        for _ in range(size)
    ]


def nested_cycles(random: Random, dial: float) -> Rows:
    """Cycles within cycles, whose tops alternate in parity.

    Regions must be found, given up and found again.
    """
    size, rows = 2 * between(dial, 2, 12), []
    for x in range(size):
        near = [max(0, x - random.randint(1, 3)), min(size - 1, x + random.randint(1, 2)), x ^ 1]
        rows.append(
            (
                x + random.choice([0, 0, 0, 1]),
                (x + (random.random() < 0.2)) % 2,
                random.sample(near, random.randint(2, 3)),
            )
        )
    return rows


def loops(random: Random, dial: float) -> Rows:
    """A vertex may stay where it is, and win or lose by that."""
    return [
        (p, owner, random.choice([to, [x], [x, *to], [*to, x]]))
        for x, (p, owner, to) in enumerate(tangled(random, dial * 0.6))
    ]


def great_priorities(random: Random, dial: float) -> Rows:
    """With gaps, and beyond a byte or 16 bits. They stay below 2^31."""
    rows, step = tangled(random, 0.4), 2 * between(dial, 2, 2**24)
    return [(priority * step + priority % 2, owner, to) for priority, owner, to in rows]


def deep(random: Random, dial: float) -> Rows:
    """One long cycle with a way out, or one vertex of great degree."""
    size = between(dial, 8, 300)
    rows = [(random.randint(0, 3), random.randint(0, 1), [(x + 1) % size]) for x in range(size)]
    rows[0][2].extend([size] if random.random() < 0.5 else range(2, size + 1))
    return [*rows, (random.randint(0, 1), 0, [size])]


HURTING: dict[str, tuple[Callable[[Random, float], Rows], int]] = {
    "tangled": (tangled, 5),
    "nested-cycles": (nested_cycles, 3),
    "loops": (loops, 2),
    "great-priorities": (great_priorities, 1),
    "deep": (deep, 1),
}


def game_of(rows: Rows) -> InfiniteGame:
    vertices = {
        str(x): {"type": ("max", "min")[owner], "to": list(map(str, to)), "priority": p}
        for x, (p, owner, to) in enumerate(rows)
    }
    return wrap(from_document({"objective": "parity", "vertices": vertices}))


def rows_of(game: InfiniteGame) -> Rows:
    graph = game.internal.graph
    return [
        (p, int(kind == "min"), list(to))
        for p, kind, to in zip(game.internal.priorities, graph.kinds, graph.successors)
    ]


def simpler(rows: Rows) -> Iterator[Rows]:
    """Without some vertices, without an arc, or with lower priorities."""
    block = len(rows) // 2
    while block:
        for start in range(0, len(rows), block):
            yield _without(rows, range(start, min(len(rows), start + block)))
        block //= 2
    ranks: dict[int, int] = {}
    for priority in sorted({priority for priority, _, _ in rows}):
        last = max(ranks.values(), default=0)
        ranks[priority] = last + (priority - last) % 2
    yield [(ranks[priority], owner, to) for priority, owner, to in rows]
    for x, (priority, owner, to) in enumerate(rows):
        changes = [(priority, owner, [y for y in to if y != dropped]) for dropped in to if len(set(to)) > 1]
        changes += [
            (lower, owner, to)
            for lower in (0, priority // 4 * 2 + priority % 2, priority - 2)
            if 0 <= lower < priority
        ]
        yield from ([*rows[:x], changed, *rows[x + 1 :]] for changed in changes)


def _without(rows: Rows, gone: range) -> Rows:
    """An arc to one of them goes on along first successors, or else becomes a loop."""

    def onwards(source: int, y: int) -> int:
        for _ in gone:
            y = rows[y][2][0] if y in gone else y
        y = source if y in gone else y
        return y - len(gone) * (y >= gone.stop)

    return [(p, owner, [onwards(x, y) for y in to]) for x, (p, owner, to) in enumerate(rows) if x not in gone]
