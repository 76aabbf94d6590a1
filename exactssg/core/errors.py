"""The errors that a caller may want to catch."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from proofs_check.errors import FalseEvidence, InputError, InputWarning, Stopped, require

__all__ = ["InputError", "InputWarning", "Undecided", "refusals", "require"]


class Undecided(Stopped):
    """The work stopped without an answer: a limit was reached, or the checker refused a solver's answer.

    Args:
        message: Why the work stopped.
        refused: Whether the checker refused an answer. It is kept as the attribute ``refused``.

    Example:
        >>> import exactssg as ssg
        >>> try:
        ...     ssg.solve(ssg.example("figure-3"), "hoffman-karp", time_limit=0)
        ... except ssg.Undecided as stopped:
        ...     print(stopped)
        the time limit of 0 s was reached; no answer is claimed
    """

    lower: Fraction | float | None = None
    """The lower bound that had been proved, if time ran out in an exact solve. The message gives it too."""
    upper: Fraction | float | None = None
    """The upper bound that goes with ``lower``."""

    def __init__(self, message: str, refused: bool = False) -> None:
        super().__init__(message)
        self.refused = refused


@contextmanager
def refusals() -> Iterator[None]:
    """Within the block, raise ``Undecided`` if the checker refuses our own evidence or reaches a limit."""
    try:
        yield
    except FalseEvidence as refusal:
        raise Undecided(f"the judge refused the answer: {refusal}", refused=True) from None
    except Undecided:
        raise
    except Stopped as limit:
        raise Undecided(str(limit)) from None
