"""The parameters of the local rule: how rewards add up, and what range the bounds have."""

from dataclasses import dataclass
from enum import Enum, auto

from proofs_check.kernel.numbers import Rational


class Measure(Enum):
    """How the rewards of a play add up."""

    TOTAL = auto()  # their sum
    TO_THE_END = auto()  # their sum if play ends, and otherwise infinity
    DISCOUNTED = auto()  # their discounted sum. A game with no cycle may have the discount 1
    LONG_RUN = auto()  # their average


@dataclass(frozen=True)
class LocalRule:
    """The parameters of the rule, which an objective sets."""

    measure: Measure
    discount: Rational = 1
    is_probability: bool = False  # then the bounds must lie in [0, 1]
    is_signed: bool = False  # a sum with negative rewards, for which a condition on cycles replaces (2)

    @property
    def is_finite(self) -> bool:
        """Whether every bound must be finite."""
        return self.measure in (Measure.DISCOUNTED, Measure.LONG_RUN)

    @property
    def is_nonnegative(self) -> bool:
        """Whether no bound and no reward may be negative."""
        return self.is_probability or not (self.is_finite or self.is_signed)
