"""The ``worst-case`` command, which bounds the length of an algorithm's runs."""

from typing import Annotated

import typer

from exactssg.cli import common, exits
from exactssg.core.game import summary
from exactssg.core.output import check_writable
from exactssg.interop.formats.json_game import to_document
from exactssg.interop.formats.loader import save_game
from exactssg.paper.campaigns.plan import PAPER_ALGORITHMS


def worst_case(
    algorithm: Annotated[
        str, typer.Option("--algorithm", "-a", help=f"{', '.join(PAPER_ALGORITHMS)}, or a plugin's.")
    ],
    max_vertices: Annotated[int, typer.Option(min=1, help="N, the number of MAX vertices.")],
    degree: Annotated[int, typer.Option(min=2, help="MAX's out-degree.")] = 2,
    batch: common.Batch = 3,
    time_budget: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="Time for both searches together.")
    ] = 45,
    seed: common.Seed = 0,
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="FILE", help="Write the game that was found.")
    ] = None,
    plugins: common.Plugins = None,
    as_json: common.Json = False,
) -> int:
    """Bound an algorithm's longest run over all games of a size, and search for a game that attains it.

    \b
    Example:
      exactssg worst-case --algorithm hoffman-karp --max-vertices 3 -o worst.json
    """
    from exactssg.paper.worst_case import analysis

    check_writable(output)
    common.refuse_shared_stream(as_json, output)
    common.activate_plugins(plugins)
    with common.showing_progress():
        found = analysis.worst_case(
            algorithm, max_vertices, degree=degree, batch=batch, seconds=time_budget, seed=seed
        )
    gap = found.upper_bound - found.attained
    if output:
        save_game(found.game, output, {"algorithm": algorithm, "evaluations": found.attained})
    if as_json:
        common.print_json(vars(found) | {"gap": gap, "game": to_document(found.game)})
    elif output != "-":
        print(f"{algorithm} with N = {max_vertices}, degree {degree}: distinct strategies evaluated")
        print(f"  upper bound  {found.upper_bound:>4}  proved by {found.proof}")
        print(f"  abstract     {found.abstract:>4}  the longest run found that statements 12 and 15 allow")
        print(f"  attained     {found.attained:>4}  verified by the judge, on {summary(found.game)}")
        conclusion = "open: no real run found that long" if gap else "the bound is tight"
        print(f"  gap          {gap:>4}  {conclusion}")
        print("The bound assumes:", *found.assumptions, sep="\n  - ")
        print("The upper bound is the solver's own work, and is not checked by the checker.")
    return exits.HOLDS
