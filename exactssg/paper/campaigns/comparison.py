"""Run several algorithms on the same games, and summarize their costs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean

from exactssg.algorithms.registry import AUTO, algorithm_named
from exactssg.api.solving import solve
from exactssg.core.errors import Undecided
from exactssg.core.game import Game
from exactssg.core.monitor import checkpoint


@dataclass(frozen=True)
class Measurement:
    """One run of one algorithm on one game."""

    game: str
    max_vertices: int
    algorithm: str
    seed: int
    evaluations: int | None = None
    seconds: float | None = None
    agrees: bool | None = None  # with the first certified answer; False too if the checker refused it
    skipped: str | None = None  # why there is no answer


@dataclass(frozen=True)
class Summary:
    """The totals of one algorithm over the games with the same number of MAX vertices."""

    max_vertices: int
    algorithm: str
    runs: int
    skipped: int
    mean_evaluations: float | None
    most_evaluations: int | None
    mean_seconds: float | None


def measure(
    games: Iterable[tuple[str, Game]],
    algorithms: Sequence[str],
    seeds: Sequence[int],
    *,
    best_response: str | None,
    start: str,
    batch: int,
    time_limit: float | None,
) -> Iterator[Measurement]:
    """Solve each named game with each algorithm and seed, and yield a measurement of each run.

    The other arguments are those of ``solve``. A run is skipped if the algorithm does not fit the game, or
    reaches a limit. All runs are made in this process.
    """
    for name, game in games:
        reference = None
        for algorithm in algorithms:
            for seed in seeds:
                checkpoint(f"{algorithm} on {name}")
                about = name, len(game.max_vertices), algorithm, seed
                misfit = None if algorithm == AUTO else algorithm_named(algorithm).misfit(game)
                if misfit:
                    yield Measurement(*about, skipped=misfit)
                    continue
                try:
                    solution = solve(
                        game,
                        algorithm,
                        best_response=best_response,
                        start=start,
                        batch=batch,
                        seed=seed,
                        time_limit=time_limit,
                    )
                except Undecided as stopped:
                    # An answer that the checker refused is a disagreement; a limit is not.
                    yield Measurement(*about, agrees=False if stopped.refused else None, skipped=str(stopped))
                    continue
                reference = reference or solution.internal.vector
                yield Measurement(
                    *about, solution.evaluations, solution.seconds, solution.internal.vector == reference
                )


def summarise(measurements: Iterable[Measurement]) -> list[Summary]:
    """Return one row for each number of MAX vertices and algorithm."""
    groups: dict[tuple[int, str], list[Measurement]] = {}
    for measured in sorted(measurements, key=lambda measured: measured.max_vertices):
        groups.setdefault((measured.max_vertices, measured.algorithm), []).append(measured)
    rows = []
    for key, group in groups.items():
        counts = [measured.evaluations for measured in group if measured.evaluations is not None]
        seconds = [measured.seconds for measured in group if measured.seconds is not None]
        figures = (fmean(counts), max(counts), fmean(seconds)) if counts else (None, None, None)
        rows.append(Summary(*key, len(counts), len(group) - len(counts), *figures))
    return rows
