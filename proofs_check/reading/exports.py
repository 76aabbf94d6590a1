"""A model that another tool has built and exported, as a reader finds it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

NOBODY = -1

WrittenChoice = tuple[str, list[tuple[int, object]]]  # an action, and each branch's target and probability


@dataclass
class WrittenRewards:
    """What is left out is 0."""

    name: str | None
    states: dict[int, object] = field(default_factory=dict)
    branches: dict[tuple[int, int, int], object] = field(default_factory=dict)  # by state, choice and branch


@dataclass
class Export:
    states: Sequence[Sequence[WrittenChoice]]
    players: list[str]  # an MDP has one, and a Markov chain none
    owners: Sequence[int]  # NOBODY only where there is one choice
    initial: list[int]
    labels: Mapping[str, Collection[int]]  # the states that carry each
    variables: Mapping[str, Sequence[int]]  # a column for each
    rewards: Sequence[WrittenRewards] = ()
