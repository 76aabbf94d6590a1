import sys
import time
from typing import Annotated, Any

import typer

from exactssg.algorithms.registry import ALGORITHMS, AUTO
from exactssg.api.enclosing import enclose, read_precision
from exactssg.cli import common, supervision
from exactssg.cli.reports import Audit
from exactssg.core.errors import InputError
from exactssg.core.game import Game
from exactssg.core.output import check_writable
from exactssg.core.solution import Solution
from exactssg.interop.formats.solution import save_solution, solution_text


def solve(
    path: Annotated[
        str,
        typer.Argument(metavar="GAME", help=f"{common.GAME_HELP} Or a model: PRISM, an export, or saved."),
    ],
    listed: common.PropsArgument = None,
    algorithm: Annotated[
        str | None,
        typer.Option("--algorithm", "-a", help=f"{', '.join([AUTO, *ALGORITHMS])}.  [default: {AUTO}]"),
    ] = None,
    lemmas: Annotated[
        bool,
        typer.Option(
            "--lemmas", help="Check the paper's claims on the run, by default of its algorithm that fits."
        ),
    ] = False,
    precision: common.Precision = None,
    stopping: Annotated[
        bool, typer.Option("--stopping", help="Solve Condon's stopping game, and recover the exact values.")
    ] = False,
    best_response: common.BestResponse = None,
    start: common.Start = "inherit",
    batch: common.Batch = 3,
    seed: common.Seed = 0,
    trace: Annotated[
        str | None, typer.Option(metavar="FILE", help="Log every visited strategy, for audit.")
    ] = None,
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write the whole solution, as JSON or .csv."),
    ] = None,
    vertices: Annotated[
        list[str] | None, typer.Option("--vertex", metavar="NAME", help="Show this vertex only. Repeatable.")
    ] = None,
    properties: common.Properties = None,
    props: common.PropertyFile = None,
    constants: common.Constants = None,
    strategy: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write a model's strategies, state -> action.")
    ] = None,
    certificate: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write a model's certificate: compact, or FILE.json.")
    ] = None,
    is_gate: common.Assert = False,
    under: common.Under = None,
    player: common.Player = None,
    check_model: common.CheckModel = None,
    normalize: common.Normalize = False,
    rationalize: common.Rationalize = False,
    time_limit: common.TimeLimit = None,
    plugins: common.Plugins = None,
    as_json: common.Json = False,
) -> int:
    """Solve a game, or a property of a PRISM-games model, and certify the answer.

    \b
    Examples:
      exactssg solve figure-3 --lemmas
      exactssg solve figure-3 --algorithm decreasing-fixed-set --trace run.jsonl
      exactssg solve arbiter.pg -o arbiter.sol
      exactssg solve dice.prism --const N=25 --property '<<P1>> Pmax=? [F "p1win"]'
      exactssg solve robot.prism safety.props --assert

    For ranges of constants as a table or a plot, see 'sweep'.
    """
    props = common.one_file(listed, props)
    outputs = {"-o": output, "--strategy": strategy, "--certificate": certificate, "--trace": trace}
    for option, target in outputs.items():
        check_writable(
            target, path, props, under, *(other for name, other in outputs.items() if name != option)
        )
    common.refuse_shared_stream(as_json, output, strategy, certificate)
    if trace == "-":
        raise InputError("a trace goes to a file", source="--trace")
    is_chosen = bool(lemmas or stopping or trace or best_response or algorithm not in (None, AUTO))
    if precision is not None and is_chosen:
        cause = "bounds come from sweeps, so leave out --algorithm, --best-response, --trace and --lemmas"
        cause += ", and --stopping" * stopping
        raise InputError(cause, source="--precision")
    allowed = None if precision is None else read_precision(precision)
    added = common.activate_plugins(plugins)
    settings: dict[str, Any] = {"best_response": best_response, "start": start, "batch": batch, "seed": seed}
    audit = Audit(added, wanted=lemmas)

    def solver(game: Game) -> Solution:
        if not stopping:
            return audit.solve(game, algorithm, trace=trace, **settings)
        from exactssg.api.stopping import from_stopping, to_stopping

        return from_stopping(game, audit.solve(to_stopping(game), algorithm, trace=trace, **settings))

    if common.is_model(path, properties, props, constants, under, player):
        from exactssg.answers.outcomes import require_known
        from exactssg.cli import models

        require_known(check_model)
        if vertices:
            raise InputError("it is for games; a model is answered in its initial states", source="--vertex")
        if output and allowed is not None:
            raise InputError("-o writes all exact values; --certificate has the bounds", source="--precision")
        single = next((option for option, target in outputs.items() if target), None)
        question = models.Question(
            path, properties, props, constants, normalize, rationalize, precision, under, player
        )
        began = time.perf_counter()
        with supervision.time_limit(time_limit, trace), common.working():
            outcomes = question.outcomes(solver=solver, single=single, reduces=bool(is_chosen or output))
            found = models.collect(outcomes, is_held=bool(under))
            answer, results = found[0].result, [document for document, _ in supervision.finished]
            chosen = answer.strategies() if strategy and not isinstance(answer, InputError) else None
        extra = {"seconds": round(time.perf_counter() - began, 6), **audit.to_json()}
        models.present_answers(
            answer, models.Files(output, strategy, certificate), chosen, extra if as_json else None
        )
        errors = (own.result for own in found if isinstance(own.result, InputError))
        status = models.status_of(results, errors, is_gate)
        return audit.conclude(quietly=as_json or "-" in outputs.values()) or status
    if is_gate:
        raise InputError("it is for a model's thresholds", source="--assert")
    for option, given in {"--strategy": strategy, "--certificate": certificate}.items():
        if given:
            raise InputError("it is for models; a game's solution (-o) holds all that", source=option)
    if check_model or rationalize:
        raise InputError("it is for models", source="--check-model" if check_model else "--rationalize")
    with supervision.time_limit(time_limit, trace), common.working():
        game, named = common.any_game_from(path, normalize), list(dict.fromkeys(vertices or ()))
        if isinstance(game, Game):
            only = [game.internal.position(vertex) for vertex in named] or None
            solution = solver(game) if allowed is None else enclose(game, allowed)
        else:
            from exactssg.api.infinite import solve_by
            from exactssg.cli import infinite

            infinite.refuse_misfits(game, named, output, precision)
            endless = solve_by(game, solver if is_chosen else None)
    if not isinstance(game, Game):
        infinite.present_solution(endless, named, output, audit.to_json() if as_json else None)
        return audit.conclude(quietly=as_json or output == "-")
    if output:
        save_solution(solution, output)
    if as_json:
        sys.stdout.writelines(solution_text(solution, only, audit.to_json()))
    elif output != "-":
        from exactssg.views.terminal import print_enclosure, print_solution

        if isinstance(solution, Solution):
            print_solution(solution, only)
        else:
            print_enclosure(solution, only)
    return audit.conclude(quietly=as_json or output == "-")
