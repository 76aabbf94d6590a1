"""A workload is a few questions for the public API, each with a test of the reply.

A question is asked in a child process that has a fault. Its reply is plain data, and is tested in a
process that has none. So a fault that overwrites the game cannot change what its reply is compared with.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import exactssg as ssg

PRECISION = Fraction(1, 10**6)
"""The precision of bounds, and the tolerance of approximate solutions."""
TINY = Fraction(1, 10**30)
"""An error that neither doubles nor bounds of 64 bits can see."""


class Question(NamedTuple):
    """A use of the public API."""

    name: str
    ask: Callable[[], Any]
    is_true: Callable[[Any], bool]
    """Tests a reply. Several may be true, since optimal strategies and bounds are not unique."""


class Workload(NamedTuple):
    """Questions about one game, or one property of one model, which one process asks in turn."""

    function: str
    """The part of the API that it uses."""
    subject: str
    size: int
    """The number of vertices or states."""
    prepare: Callable[[], list[Question]]
    """Works out the right answers, with no fault planted, and returns the questions."""

    @property
    def name(self) -> str:
        return f"{self.function}: {self.subject} ({self.size})"

    @property
    def is_large(self) -> bool:
        return self.size >= 100

    @property
    def needs_compiled_kernels(self) -> bool:
        """Return whether it converges so slowly that plain Python would take many seconds."""
        return self.is_large and any(word in self.subject for word in ("slow", "walk", "endless"))


def verdict_question(name: str, certify: Callable[[], ssg.Verdict], expected: bool) -> Question:
    """Return the question whether a solution is valid, for one that is known to be right or wrong."""
    return Question(name, lambda: certify().valid, lambda valid: valid == expected)


def accepts(certify: Callable[[], ssg.Verdict]) -> bool:
    """Return whether a reply is certified. A malformed one, such as a strategy with a gap, is not."""
    try:
        return certify().valid
    except ssg.InputError:
        return False
