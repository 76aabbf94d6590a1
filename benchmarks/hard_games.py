"""Small games that are hard on bounds, and the test that each must pass."""

from itertools import chain
from random import Random

from benchmarks.measuring import table
from exactssg.core.processes import in_processes
from proofs_check.kernel.vectorized.arrays import cores
from tests.support.hard_games import examine, hard_game

_BATCH = 500


def _examine_some(first: int) -> list[tuple[bool, bool]]:
    return [examine(hard_game(random), random) for random in map(Random, range(first, first + _BATCH))]


def campaign(games: int = 100_000) -> None:
    found = list(chain.from_iterable(in_processes(_examine_some, range(0, games, _BATCH), cores())))
    stalled, due = (f"{sum(column):,}" for column in zip(*found))
    table(
        ("Games, all right", "Bounds that do not meet", "Sweeps that stall"),
        [[f"{len(found):,}", due, stalled]],
    )
