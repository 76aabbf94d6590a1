"""A solved game."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from exactssg.core.arena import MAX, MIN, Choices, Values
from exactssg.core.display import Shown
from exactssg.core.game import Game
from exactssg.core.strategy import ValueVector, strategy_of
from proofs_check.digits import show


class Positional(NamedTuple):
    """A solution by the positions of its game's arena."""

    vector: Values
    choices: Choices


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Shown):
    """The value of every vertex and an optimal strategy for each player. ``solve`` makes these."""

    game: Game
    algorithm: str
    evaluations: int
    """How many distinct MAX strategies were evaluated exactly."""
    seconds: float
    """Solving and certifying."""
    internal: Positional
    """For exactssg's own packages; not part of the public interface."""
    certified: bool = field(default=True, init=False)
    """Always true: ``solve`` returns nothing that the judge has not accepted."""

    @property
    def values(self) -> Mapping[str, Fraction]:
        return ValueVector(self.game, self.internal.vector)

    @cached_property
    def max_strategy(self) -> Mapping[str, str]:
        return strategy_of(self.game, MAX, self.internal.choices)

    @cached_property
    def min_strategy(self) -> Mapping[str, str]:
        return strategy_of(self.game, MIN, self.internal.choices)

    def __repr__(self) -> str:
        first = f"v({self.game.internal.names[0]}) = {show(self.internal.vector[0])}"
        return f"<Solution by {self.algorithm}, certified: {len(self.game):,} values, {first}>"
