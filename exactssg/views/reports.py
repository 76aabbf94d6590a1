"""The registry of blocks for objects that print themselves, and the report on a policy's losses."""

from collections.abc import Iterator, Sequence
from functools import singledispatch

from exactssg.answers.losses import Loss
from exactssg.views.blocks import Block, as_text
from exactssg.views.inspections import inspection_blocks
from exactssg.views.plays import explanation_blocks, plays_blocks
from exactssg.views.wording import label, plural
from proofs_check.reading.rationals import exact_text

LISTED_LOSSES = 5


@singledispatch
def blocks_of(item: object) -> Iterator[Block]:
    """Yield the blocks that show an object. A package above this one may register its own types."""
    raise TypeError(item)


blocks_of.register(inspection_blocks)
blocks_of.register(plays_blocks)
blocks_of.register(explanation_blocks)


def text_of(item: object) -> str:
    """Return an object's blocks as text. This is its ``repr``, and what its command prints."""
    return as_text(blocks_of(item))


def loss_blocks(losses: Sequence[Loss], is_exact: bool) -> Iterator[Block]:
    if not losses:
        yield [
            "The policy is optimal in every state"
            + "." * is_exact
            + ", within the precision." * (not is_exact)
        ]
        return
    yield [f"The policy loses in {plural(len(losses), 'state')}, and most in:"]
    yield [
        f"  {own.state}: loses {label(own.loss)}, with {label(own.value)} for {label(own.optimum)}; it takes "
        + (
            f"{own.action}, and loses later"
            if own.best == own.action
            else f"{own.action}, and {own.best} is optimal"
        )
        for own in losses[:LISTED_LOSSES]
    ]


def loss_json(loss: Loss) -> dict[str, str]:
    return {name: exact_text(own) for name, own in loss._asdict().items()}
