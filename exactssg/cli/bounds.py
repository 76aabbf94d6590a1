"""The ``bounds`` command, which derives the paper's bounds on running time."""

from typing import Annotated

import typer

from exactssg.cli import common, exits
from exactssg.views.blocks import as_text
from exactssg.views.bounds import bounds_blocks


def bounds(
    batch: Annotated[int | None, typer.Option(min=1, max=64, help="Add a row for this batch size.")] = None,
    degree: Annotated[int | None, typer.Option(min=2, max=64, help="Add a row for this degree.")] = None,
    as_json: common.Json = False,
) -> int:
    """Derive the paper's bounds on running time, and compare them with exhaustive search.

    \b
    Example:
      exactssg bounds --batch 4 --degree 2
    """
    from exactssg.paper.worst_case.rates import derive_bounds

    derived = derive_bounds([(batch or 3, degree or 2)] if batch or degree else [])
    if as_json:
        common.print_json(derived)
    else:
        print(as_text(bounds_blocks(derived)))
    return exits.HOLDS if derived["holds"] else exits.REFUTED
