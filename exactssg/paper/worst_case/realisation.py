"""Search for a real game on which an algorithm runs long."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain, count, islice, product
from random import Random

from exactssg.core.arena import MIN, SINK
from exactssg.core.game import Game, from_rows, to_rows
from exactssg.core.monitor import checkpoint
from exactssg.generators.extremal import stored_game
from exactssg.generators.mutation import climb, layered_game
from exactssg.paper.worst_case.abstract import Step
from exactssg.paper.worst_case.stacking import levels, restarting, stacked

Length = Callable[[Game], int]


def known_games(name: str, size: int, batch: int) -> Iterator[Game]:
    """Binary games to start from: the one stored, and for a recursion by batches, one stacked from those."""
    yield from filter(None, [stored_game(f"{name}-{size}")])
    batch = {"recursive-pair": 2, "recursive-batch": batch}.get(name, size)
    if batch < size and (upper := stored_game("recursive-pair-2" if batch == 2 else f"hoffman-karp-{batch}")):
        lower = _choices(size % batch) if size % batch else upper
        while len(lower.max_vertices) < size:
            lower = restarting(upper, lower)
        yield lower


def _choices(size: int) -> Game:
    return Game(max={f"x{i + 1}": ["0", "1"] for i in range(size)}, sinks={"0": 0, "1": 1})


def extensions(upper: Game, length: Length, random: Random) -> Iterator[tuple[int, Game]]:
    """Add a last vertex, and climb on which move it prefers under each strategy of the others."""
    options = product(*map(upper.successors, upper.max_vertices))
    thetas = sorted(set(levels(upper, (dict(zip(upper.max_vertices, moves)) for moves in options))))
    exchanging, longest = set(random.sample(thetas, len(thetas) // 2)), 0
    while True:
        changed = exchanging ^ set(random.choices(thetas, k=random.randint(1, 3)))
        game = stacked(upper, _choices(1), {theta: ["x1"] * (theta in changed) for theta in thetas})
        if (reached := length(game)) >= longest:
            exchanging, longest = changed, reached
        yield reached, game


def searched_games(
    length: Length,
    size: int,
    degree: int,
    abstract_runs: Mapping[int, Sequence[Sequence[Step]]],
    smaller: Game | None,
    deadline: float,
    random: Random,
    longest: int,
) -> Iterator[tuple[int, Game]]:
    """Take turns at mutating fresh games, extending a smaller one, and fitting games to longer abstract runs.

    Mutation finds small games quickly. The others reach runs that mutation does not.
    """
    for turn in count():
        tried = islice(extensions(smaller, length, random), 200) if smaller else iter(())
        start = layered_game(random, size, turn % 3, degree)
        mutants = islice(climb(random, start, length, heat=0.15), 1000 * size if turn == 0 else 500)
        for reached, game in chain(mutants, tried) if size < 5 else chain(tried, mutants):
            longest = max(longest, reached)
            yield reached, game
        from exactssg.paper.worst_case.fitting import fit_game

        for pick in (min, min, max):
            longer = [found for found in abstract_runs if found > longest]
            if longer and (
                fitted := fit_game(random.choice(abstract_runs[pick(longer)]), degree, random, deadline)
            ):
                longest = max(longest, reached := length(fitted))
                yield reached, fitted


def longest_real_run(
    length: Length, best: Game, candidates: Iterator[tuple[int, Game]], enough: int, deadline: float
) -> Game:
    """The best candidate, if it beats the game at hand."""
    longest = first = length(best)
    while longest < enough and time.monotonic() < deadline:
        reached, game = next(candidates)
        if reached > longest:
            longest, best = reached, game
        checkpoint(f"searching real games: the longest run so far is {longest}")
    return best if longest == first else _without_spare_options(best, lambda game: length(game) >= longest)


def _without_spare_options(game: Game, still_long: Callable[[Game], bool]) -> Game:
    """Drop the options of MIN that the run does not need, and what only they led to."""
    for spare in dict.fromkeys(y for x in game.min_vertices for y in game.successors(x)):
        rows = [
            (x, kind, [y for y in to if y != spare] if kind == MIN else to) for x, kind, to in to_rows(game)
        ]
        if all(to for _, kind, to in rows if kind == MIN):
            needed = {y for _, kind, to in rows if kind != SINK for y in to}.union(game.max_vertices)
            if still_long(smaller := from_rows([row for row in rows if row[0] in needed])):
                game = smaller
    return game
