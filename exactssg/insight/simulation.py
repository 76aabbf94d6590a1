"""Sample plays from a seed. They illustrate a value, and prove nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from random import Random
from typing import overload

from exactssg.answers.answer import Answer
from exactssg.building.names import Names
from exactssg.core.display import Printed
from exactssg.core.monitor import checkpoint
from exactssg.insight.chains import Chain, Play, Step, step_of
from proofs_check.kernel.numbers import is_infinite
from proofs_check.objectives.objective import Number


@dataclass(frozen=True, repr=False)
class Plays(Printed, Sequence[Play]):
    """The sequence of plays that ``simulate`` returns, with their seed and the answer, if there was one."""

    plays: list[Play]
    seed: int
    answer: Answer | None

    def __len__(self) -> int:
        return len(self.plays)

    @overload
    def __getitem__(self, index: int) -> Play: ...
    @overload
    def __getitem__(self, index: slice) -> list[Play]: ...
    def __getitem__(self, index: int | slice) -> Play | list[Play]:
        return self.plays[index]

    def __iter__(self) -> Iterator[Play]:
        return iter(self.plays)

    @property
    def mean(self) -> Number | None:
        """The mean payoff of the plays, or None if there is no property, and so no payoff."""
        payoffs = [play.payoff for play in self.plays if play.payoff is not None]
        infinite = list(filter(is_infinite, payoffs))
        if infinite:
            return sum(infinite)
        return sum(payoffs, Fraction(0)) / len(payoffs) if payoffs else None


def _draw(outcomes: Sequence[tuple[int, Fraction]], random: Random) -> tuple[int, Fraction]:
    """Return one of the outcomes at random, with exactly its probability."""
    denominator = lcm(*(probability.denominator for _, probability in outcomes))
    ticket = random.randrange(denominator) if denominator > 1 else 0
    for outcome in outcomes:
        _, probability = outcome
        ticket -= probability.numerator * (denominator // probability.denominator)
        if ticket < 0:
            break
    return outcome


def optimal_play(chain: Chain, state: int, most: int, random: Random) -> Play:
    """Sample a play of at most ``most`` steps from a state, in which both players move optimally.

    It stops where the property is settled, or once it repeats itself where nothing more can happen.
    """
    row = chain.optimal.start(state)
    path, seen = [(row, Fraction(1))], set[int]()
    while not (chain.is_sink[row] or (chain.is_idle[row] and (row in seen or chain.stays(row)))):
        if len(path) > most:
            return chain.play(path, is_unfinished=not chain.is_idle[row])
        if not len(path) & 0xFFF:
            checkpoint()
        seen.add(row)
        path.append(_draw(chain.successors(row), random))
        row = path[-1][0]
    return chain.play(path)


def random_play(names: Names, state: int, most: int, random: Random) -> Play:
    """Sample a play of at most ``most`` steps from a state, in which each move is picked uniformly.

    It stops in a state that no move leaves.
    """
    steps: list[Step] = []
    while any(outcomes.keys() != {state} for _, outcomes in names.graph.choices(state)):
        if len(steps) == most:
            return Play(steps, names.state(state), "unfinished")
        checkpoint()
        choices = names.graph.choices(state)
        move = random.randrange(len(choices))
        target, probability = _draw(list(choices[move][1].items()), random)
        steps.append(step_of(names, state, move, probability))
        state = target
    return Play(steps, names.state(state), "absorbed")
