"""The one record for an objective: what a play is worth, and what a certificate must show."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import inf
from typing import ClassVar, Self, cast

from proofs_check.errors import InputError
from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.game import Game
from proofs_check.kernel.local_rule import local_failures
from proofs_check.kernel.measures import LocalRule
from proofs_check.kernel.numbers import Extended, Integers, NumberArray, Rational, Side, is_infinite
from proofs_check.kernel.progress import Tick

Number = Fraction | float  # as users get it; a float is infinite


@dataclass(frozen=True)
class Objective(ABC):
    """What MAX wants of a play. No other code asks which objective it has: it reads these attributes.

    To add one, subclass this in a file of its own, and give the solver a file of the same ``name``.
    """

    name: ClassVar[str]

    # How the product of a model with an automaton is paid.
    payoffs: ClassVar[tuple[Extended, Extended]] = (0, 0)  # where the automaton rejects, and where it accepts
    earns_rewards: ClassVar[bool] = True  # each choice earns its reward and its state's
    pays_state_reward: ClassVar[bool] = False  # play ends with the reward of its last state
    remembers_reward: ClassVar[bool] = False  # a position's memory is the reward so far, and is its payoff
    counts_endless_play: ClassVar[bool] = True  # what a play that never ends earns matters to its worth
    allows_induction: ClassVar[bool] = True  # under a step bound

    # The columns of a stored certificate, beyond its bounds, moves and ranks.
    columns: ClassVar[frozenset[str]] = frozenset({"levels"})

    discount: Fraction = Fraction(1)
    is_mirrored: bool = False  # the game has the rewards negated and the players swapped

    @property
    @abstractmethod
    def rule(self) -> LocalRule:
        """The parameters of the local rule."""

    @property
    def optional_columns(self) -> frozenset[str]:
        """The columns that a stored certificate may have besides."""
        return frozenset()

    def failures(self, game: Game[Integers], certificate: Certificate[Integers], tick: Tick) -> Iterator[int]:
        """Yield each vertex at which the certificate breaks one of this objective's conditions."""
        return local_failures(game, self.rule, certificate, tick)

    def with_signs(self, is_mirrored: bool, is_signed: bool) -> Self:
        """Return the objective as a certificate asks it to be read, where rewards may be negative."""
        if is_mirrored or is_signed:
            raise InputError("only a total of rewards is mirrored or signed")
        return self

    def on_positions(self, memories: NumberArray[Integers], tails: Integers) -> Self:
        """Return the objective for one product game. It is called only if it ``remembers_reward``."""
        return self

    def worth(
        self, game: Game[Integers], certificate: Certificate[Integers], choice: int, side: Side
    ) -> Extended:
        """Return what a choice is worth by one side's bounds on its outcomes."""
        mean = mean_over(game, choice, certificate.bounds[side])
        if is_infinite(mean):
            return mean
        return mean * game.probabilities.converted(self.discount) + game.reward(choice)

    def moves_secure(
        self, game: Game[Integers], certificate: Certificate[Integers], vertices: Iterable[int]
    ) -> bool:
        """Return whether the moves of a verified certificate secure its bounds, on a set closed under play.

        That is part of what the conditions prove, for all objectives but one.
        """
        return True

    def value_of_play(self, rewards: Sequence[Fraction], rest: Number | None, has_ended: bool) -> Number:
        """Return what a play is worth, given its rewards.

        ``rest`` is the value of what follows them, or None if the play is cut off.
        """
        value = Fraction(0) if rest is None else rest
        if not is_infinite(value):
            for reward in reversed(rewards):
                value = reward + self.discount * value
        return value


def mean_over(game: Game[Integers], choice: int, numbers: NumberArray[Integers]) -> Extended:
    """Return the mean over a choice's outcomes of some numbers, which are by vertex."""
    values = [numbers[target] for target in game.successors(choice)]
    if any(map(is_infinite, values)):
        return inf
    probabilities = cast(list[Rational], [game.probabilities[branch] for branch in game.branches(choice)])
    return sum(probability * value for probability, value in zip(probabilities, values))
