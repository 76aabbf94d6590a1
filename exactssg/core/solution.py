"""A solved game."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from exactssg.core.arena import MAX, MIN
from exactssg.core.display import Shown
from exactssg.core.game import Game
from exactssg.core.strategy import ValueVector, strategy_of
from exactssg.core.verified import VerifiedGame
from proofs_check.digits import show


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Shown):
    """The exact value of every vertex of a game, and an optimal strategy for each player.

    ``solve`` returns one. Its values and strategies are read from what the checker has verified.

    >>> import exactssg as ssg
    >>> solution = ssg.solve(ssg.example("figure-3"))
    >>> solution.values["x1"]
    Fraction(4, 7)
    """

    game: Game
    algorithm: str
    evaluations: int
    """How many distinct MAX strategies were evaluated exactly."""
    seconds: float
    """The time taken to solve and to certify."""
    internal: VerifiedGame
    """For exactssg's own packages; not part of the public interface."""
    certified: bool = field(default=True, init=False)
    """Always true: there is no solution without a verified result."""

    def __post_init__(self) -> None:
        self.internal.require(self.game.internal.flat)

    @property
    def values(self) -> Mapping[str, Fraction]:
        """The value of each vertex."""
        return ValueVector(self.game, self.internal.vector)

    @cached_property
    def max_strategy(self) -> Mapping[str, str]:
        """An optimal successor for each MAX vertex."""
        return strategy_of(self.game, MAX, self.internal.choices)

    @cached_property
    def min_strategy(self) -> Mapping[str, str]:
        """An optimal successor for each MIN vertex."""
        return strategy_of(self.game, MIN, self.internal.choices)

    def __repr__(self) -> str:
        first = f"v({self.game.internal.names[0]}) = {show(self.internal.vector[0])}"
        return f"<Solution by {self.algorithm}, certified: {len(self.game):,} values, {first}>"
