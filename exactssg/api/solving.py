"""Solve a game, and have the judge accept the answer before anyone sees it."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

from exactssg.algorithms.call import Recorder, Recorders, Run, Settings
from exactssg.algorithms.oracle import ExactOracle
from exactssg.algorithms.registry import AUTO, Algorithm, algorithm_named
from exactssg.core.arena import MAX, MIN, Choices, Values, bulk_allocation
from exactssg.core.enclosure import Enclosure
from exactssg.core.errors import Undecided
from exactssg.core.game import Game, require_game
from exactssg.core.monitor import checkpoint, deadline_after
from exactssg.core.solution import Positional, Solution
from exactssg.core.strategy import strategy_of
from exactssg.kernels import COMPILED
from exactssg.solving.exact.auto import solve_arena, whole_game_rounds
from exactssg.solving.exact.best_response import engine_named
from proofs_check.paper.runs.calls import Header
from proofs_check.reading.text import Source
from proofs_check.rules.exact_values import check

_BOUNDED_FROM = 400  # vertices; on fewer, bounds do not repay the loading of numpy


def solve(
    game: Game | Solution | Enclosure,
    algorithm: str = AUTO,
    *,
    best_response: str | None = None,
    start: str = "inherit",
    batch: int = 3,
    seed: int = 0,
    trace: Source | None = None,
    time_limit: float | None = None,
) -> Solution:
    """The exact values of ``game`` and optimal strategies, certified.

    ``best_response`` is ``"simplex"`` or ``"policy"``; by default ``auto`` takes the second, and all
    other algorithms the first. ``start`` says how a call picks its first strategy: ``"inherit"``,
    ``"first"`` or ``"random"``. ``batch`` is for ``recursive-batch``. ``trace`` names a file to log
    the run to. Raises ``Undecided`` after ``time_limit`` seconds, or if the judge refuses the answer.
    """
    game = game.game if isinstance(game, Solution | Enclosure) else game
    return solve_observed(game, algorithm, None, best_response, start, batch, seed, trace, time_limit)


def solve_observed(
    game: Game,
    algorithm: str,
    observer: Callable[[Header], Recorder] | None,
    best_response: str | None = None,
    start: str = "inherit",
    batch: int = 3,
    seed: int = 0,
    trace: Source | None = None,
    time_limit: float | None = None,
) -> Solution:
    """As ``solve``, and the recorder that ``observer`` makes hears each step."""
    require_game(game, "solve")
    began, settings = time.perf_counter(), Settings(start, batch, seed)
    chosen = None if algorithm == AUTO else algorithm_named(algorithm)
    if chosen is not None:
        chosen.check_fits(game)
    header = Header(AUTO) if chosen is None else chosen.header(settings)
    with deadline_after(time_limit), bulk_allocation() if chosen is None else nullcontext():
        with _recording(trace, game, header, seed, 2 if chosen and chosen.estimating else 1) as writer:
            recorders = [recorder for recorder in (writer, observer and observer(header)) if recorder]
            recorder = Recorders(recorders) if recorders else None
            is_judged = False
            if chosen is None and recorder is None and COMPILED and len(game) >= _BOUNDED_FROM:
                from exactssg.solving.bounds.games import solve_flat

                engine = engine_named(best_response or "policy")
                (values, choices, evaluations), is_judged = solve_flat(
                    game.internal.flat, game.internal.names, engine
                )
            elif chosen is None:
                values, choices, evaluations = _solve_by_auto(game, best_response or "policy", recorder)
            else:
                values, choices, evaluations = _run(
                    game, chosen, best_response or "simplex", settings, recorder
                )
        if not is_judged:
            require_optimal(game, algorithm, values, choices)
    return Solution(game, algorithm, evaluations, time.perf_counter() - began, Positional(values, choices))


def require_optimal(game: Game, algorithm: str, values: Values, choices: Choices) -> None:
    checkpoint("checking the certificate")
    sigma, tau = ({x: choices[x] for x in game.internal.arena.owned_by(player)} for player in (MAX, MIN))
    if not (verdict := check(game.internal.for_judge, values, sigma, tau)):
        raise Undecided(f"the judge refused the answer of {algorithm}: {verdict.reason}", refused=True)


def _recording(
    trace: Source | None, game: Game, header: Header, seed: int, version: int
) -> AbstractContextManager[Recorder | None]:
    if trace is None:
        return nullcontext()
    from exactssg.interop.formats.trace import writing_trace

    return writing_trace(trace, game, header, seed, version)


def _solve_by_auto(game: Game, engine: str, recorder: Recorder | None) -> tuple[Values, Choices, int]:
    if recorder is None:
        return solve_arena(game.internal.arena, engine_named(engine))
    recorder.enter({})
    evaluations = 0
    for values, choices in whole_game_rounds(game.internal.arena, engine_named(engine)):
        recorder.visit(targets := strategy_of(game, MAX, choices).targets, values)
        evaluations += 1
    recorder.leave(targets)
    return values, choices, evaluations


def _run(
    game: Game, algorithm: Algorithm, engine: str, settings: Settings, recorder: Recorder | None
) -> tuple[Values, Choices, int]:
    oracle = ExactOracle(game, engine_named(engine))
    run = Run(game, oracle, settings, recorder)
    final = oracle.evaluate(run.execute(algorithm.procedure))
    return final.values, final.choices, len(run.visited)
