"""Seeded plays. They illustrate a value, and prove nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from random import Random
from typing import Any

from exactssg.answers.answer import Answer
from exactssg.building.names import Names
from exactssg.core.display import Printed
from exactssg.core.monitor import checkpoint
from exactssg.insight.chains import Chain, Play, Step, step_of
from proofs_check.kernel.numbers import is_infinite
from proofs_check.objectives.objective import Number


@dataclass(frozen=True, repr=False)
class Plays(Printed, Sequence[Play]):
    plays: list[Play]
    seed: int
    answer: Answer | None

    def __len__(self) -> int:
        return len(self.plays)

    def __getitem__(self, index: Any) -> Any:
        return self.plays[index]

    def __iter__(self) -> Iterator[Play]:
        return iter(self.plays)

    @property
    def mean(self) -> Number | None:
        """Of the payoffs. Without a property there are none."""
        payoffs = [play.payoff for play in self.plays if play.payoff is not None]
        if endless := list(filter(is_infinite, payoffs)):
            return sum(endless)
        return sum(payoffs, Fraction(0)) / len(payoffs) if payoffs else None


def _drawn(outcomes: Sequence[tuple[int, Fraction]], random: Random) -> tuple[int, Fraction]:
    """With exactly these probabilities."""
    whole = lcm(*(chance.denominator for _, chance in outcomes))
    ticket = random.randrange(whole) if whole > 1 else 0
    for outcome in outcomes:
        if (ticket := ticket - outcome[1].numerator * (whole // outcome[1].denominator)) < 0:
            break
    return outcome


def optimal_play(chain: Chain, state: int, most: int, random: Random) -> Play:
    """It stops where the property is settled, or once it goes round in a part where nothing more happens."""
    path, seen = [(row := chain.optimal.start(state), Fraction(1))], set[int]()
    while not (chain.is_sink[row] or (chain.is_idle[row] and (row in seen or chain.stays(row)))):
        if len(path) > most:
            return chain.play(path, is_unfinished=not chain.is_idle[row])
        if not len(path) & 0xFFF:
            checkpoint()
        seen.add(row)
        path.append(_drawn(chain.successors(row), random))
        row = path[-1][0]
    return chain.play(path)


def aimless_play(names: Names, state: int, most: int, random: Random) -> Play:
    """Each player picks uniformly, until no move leads anywhere else."""
    steps: list[Step] = []
    while any(outcomes.keys() != {state} for _, outcomes in names.graph.choices(state)):
        if len(steps) == most:
            return Play(steps, names.state(state), "unfinished")
        checkpoint()
        move = random.randrange(len(choices := names.graph.choices(state)))
        target, chance = _drawn(list(choices[move][1].items()), random)
        steps.append(step_of(names, state, move, chance))
        state = target
    return Play(steps, names.state(state), "absorbed")
