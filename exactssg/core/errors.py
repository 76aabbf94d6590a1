"""The errors that a caller may want to catch."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from proofs_check.errors import FalseEvidence, InputError, InputWarning, Stopped, require

__all__ = ["InputError", "InputWarning", "Undecided", "refusals", "require"]


class Undecided(Stopped):
    """The work stopped without an answer: a limit was reached, or a solver's answer was refused."""

    lower: Fraction | float | None = None
    """If time ran out in an exact solve: the bounds that had been proved, as the message says."""
    upper: Fraction | float | None = None

    def __init__(self, message: str, refused: bool = False) -> None:
        super().__init__(message)
        self.refused = refused


@contextmanager
def refusals() -> Iterator[None]:
    """When the judge refuses our own evidence, or meets a limit, nothing is decided."""
    try:
        yield
    except FalseEvidence as refusal:
        raise Undecided(f"the judge refused the answer: {refusal}", refused=True) from None
    except Undecided:
        raise
    except Stopped as limit:
        raise Undecided(str(limit)) from None
