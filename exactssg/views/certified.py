"""The one place where a view calls a result "Certified"."""

from typing import TYPE_CHECKING

from exactssg.core.enclosure import Enclosure
from exactssg.core.infinite import InfiniteSolution
from exactssg.core.solution import Solution

if TYPE_CHECKING:
    from exactssg.answers.answer import Answer


def certified(
    result: "Solution | Enclosure | InfiniteSolution | Answer", statement: str, scope: str = ""
) -> str:
    """Return ``Certified SCOPE: STATEMENT``, for a statement about a result that the checker has accepted.

    Only the four types of ``result`` show that it has. Anything else raises ``TypeError``, even if it has the
    same attributes.
    """
    if not isinstance(result, Solution | Enclosure | InfiniteSolution):
        from exactssg.answers.answer import Answer  # it loads numpy, which a small game does not need

        if not isinstance(result, Answer):
            raise TypeError(f"a {type(result).__name__} is not a result that the checker has accepted")
    heading = f"Certified {scope}" if scope else "Certified"
    return f"{heading}: {statement}"
