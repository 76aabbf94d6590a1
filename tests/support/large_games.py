"""Large games with short values."""

from collections.abc import Iterator
from random import Random

from exactssg.core.validation import Row


def acyclic(size: int) -> Iterator[Row]:
    """Choices lead a little way down. Coins lead to the first few vertices, which keeps values short."""
    random = Random(0)
    yield from ((i, "sink", f"{i}/19") for i in range(20))
    for i in range(20, size):
        if i % 3 == 0:
            yield i, "random", [random.randrange(20), random.randrange(min(i, 60))]
        else:
            yield i, "max" if i % 3 == 1 else "min", [i - 1, random.randrange(max(0, i - 1000), i)]


def small_components(size: int) -> Iterator[Row]:
    """A chain of four-vertex components, each with two ways out."""
    yield from ((0, "sink", "1/2"), (1, "sink", "1/3"), (2, "sink", "2/3"), (3, "max", [0]))
    for i in range(4, size - 3, 4):
        yield i, "random", [i + 3, i - 1]
        yield i + 1, "random", [i + 3, 1]
        yield i + 2, "min", [i, 2]
        yield i + 3, "max", [i + 1, i + 2]


def end_component(size: int) -> Iterator[Row]:
    """One ring on which MAX walks both ways, with poor exits everywhere and one good one."""
    ring = size // 2
    yield from (("lose", "sink", 0), ("win", "sink", 1))
    for i in range(ring):
        yield i, "max", [f"r{i}", (i - 1) % ring, (i + 1) % ring]
        yield f"r{i}", "random", [i, "lose", "win"] if i == 0 else [i, "lose", "lose", "win"]


SHAPES = {"acyclic": acyclic, "small components": small_components, "one end component": end_component}
