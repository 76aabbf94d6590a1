"""The ``compare`` command, which runs several algorithms on the same games."""

import re
from collections.abc import Iterator
from dataclasses import asdict
from typing import Annotated

import typer

from exactssg.cli import common, exits
from exactssg.core.errors import InputError
from exactssg.core.game import Game
from exactssg.core.output import check_writable
from exactssg.generators.families import FAMILY_NAMES, SEQUENCES, campaign_game
from exactssg.paper.campaigns.comparison import measure, summarise
from exactssg.paper.campaigns.plan import PAPER_ALGORITHMS
from exactssg.views import comparison
from exactssg.views.blocks import as_text
from exactssg.views.plots import plot_format


def compare(
    files: Annotated[
        list[str] | None, typer.Argument(metavar="[GAME]...", help="Default: a generated family.")
    ] = None,
    algorithms: Annotated[
        list[str] | None, typer.Option("--algorithm", "-a", help="Repeatable.  [default: the paper's four]")
    ] = None,
    family: Annotated[str, typer.Option(help=f"{FAMILY_NAMES}.")] = "stopping",
    sizes: Annotated[
        str | None,
        typer.Option(
            help="Numbers of MAX vertices, as in 4,8,16 or 2-10; of bits or levels for friedmann and "
            "fixed-set-ladder.  [default: 2,4,8,16; 1-3 if there is one game of each size]"
        ),
    ] = None,
    games: Annotated[int, typer.Option(min=1, help="Generated games of each size.")] = 10,
    degree: Annotated[int, typer.Option(min=2, max=16, help="MAX's out-degree in generated games.")] = 2,
    repeats: Annotated[int, typer.Option(min=1, help="Runs on each game, with successive seeds.")] = 1,
    start: common.Start = "inherit",
    best_response: common.BestResponse = None,
    batch: common.Batch = 3,
    seed: common.Seed = 0,
    time_limit: Annotated[
        float | None, typer.Option(min=0, metavar="SECONDS", help="Skip a run that takes longer.")
    ] = None,
    csv: Annotated[str | None, typer.Option(metavar="FILE", help="Write one row for each run.")] = None,
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="Plot evaluations against n: .svg, .png or .pdf.")
    ] = None,
    plugins: common.Plugins = None,
    normalize: common.Normalize = False,
    as_json: common.Json = False,
) -> int:
    """Run algorithms on the same games, check that they agree, and count their evaluations.

    \b
    Example:
      exactssg compare -a hoffman-karp -a ludwig -a gimbert-horn --sizes 2-12 --plot runs.svg
    """
    check_writable(csv, plot, *files or ())
    check_writable(plot, *files or ())
    common.refuse_shared_stream(as_json, csv)
    if plot:
        plot_format(plot)
    common.activate_plugins(plugins)
    chosen = list(dict.fromkeys(name.strip() for name in ",".join(algorithms or PAPER_ALGORITHMS).split(",")))
    with common.showing_progress():
        given = [(path, common.game_from(path, normalize)) for path in files or ()]
        runs = measure(
            given or _generated_games(family, sizes, games, degree, seed),
            chosen,
            range(seed, seed + repeats),
            best_response=best_response,
            start=start,
            batch=batch,
            time_limit=time_limit,
        )
        measurements = list(runs)
    rows, agreement = summarise(measurements), comparison.all_agree(measurements)
    if csv:
        comparison.write_csv(measurements, csv)
    if plot:
        comparison.write_plot(rows, plot)
    if as_json:
        common.print_json(
            {
                "agree": agreement,
                "summary": list(map(asdict, rows)),
                "runs": list(map(asdict, measurements)),
            }
        )
    elif csv != "-":
        print(as_text(comparison.comparison_blocks(rows, measurements)))
    if agreement is None:
        return exits.UNDECIDED
    return exits.HOLDS if agreement else exits.REFUTED


def _generated_games(
    family: str, sizes: str | None, games: int, degree: int, seed: int
) -> Iterator[tuple[str, Game]]:
    """Return an iterator over named games of a family: ``games`` of each size, or its only one."""
    has_one_per_size = family in SEQUENCES
    if sizes is None:
        sizes = "1-3" if has_one_per_size else "2,4,8,16"
    return (
        (f"{family}-{size}-{index}", campaign_game(seed, index, family, degree, size))
        for span in _size_ranges(sizes)
        for size in span
        for index in range(1 if has_one_per_size else games)
    )


def _size_ranges(sizes: str) -> list[range]:
    """Parse ``--sizes``, such as ``4,8,16`` or ``2-10``, into one range for each of its parts."""
    ranges = []
    for part in sizes.split(","):
        match = re.fullmatch(r"\s*([1-9]\d{0,6})\s*(?:[-:]\s*([1-9]\d{0,6})\s*)?", part)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else None
        if not span:
            raise InputError(f"expected numbers such as 4,8,16 or 2-10, found {sizes!r}", source="--sizes")
        ranges.append(span)
    return ranges
