"""What statements 12 and 15 say of the order of the values, given some strategies' improvement sets.

- Every σ-switch is strictly above σ (statement 12).
- Every strategy that uses no improving move of σ is at most σ (statement 15).

Answers are allowed unless these make some value strictly greater than itself.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, product
from typing import NamedTuple

Strategies = int  # a set of them, with one bit for each; & is intersection and | union
EVERY: Strategies = -1
Answer = tuple[str, ...]  # one vertex's improving moves, the best first


class Fact(NamedTuple):
    """All that is known about one visited strategy σ."""

    at_most: Strategies
    at_least: Strategies
    above: Strategies

    @property
    def is_contradictory(self) -> bool:
        return bool(self.above & self.at_most)

    def given(self, new: "Fact") -> "Fact":
        """What is at least σ, and at most the new strategy, links the two."""
        if self.above & new.at_most:
            return Fact(self.at_most, self.at_least | new.at_least, self.above | new.at_least)
        if self.at_least & new.at_most:
            return Fact(self.at_most, self.at_least | new.at_least, self.above | new.above)
        return self


Facts = tuple[Fact, ...]


def with_fact(facts: Facts, new: Fact) -> Facts:
    return (*(fact.given(new) for fact in facts), new)


def fact_about(facts: Facts, itself: Strategies, switches: Strategies, at_most: Strategies) -> Fact:
    """Of a new strategy: what is above it, directly or through the strategies visited."""
    at_least, above = itself | switches, switches
    for known in facts:
        if known.at_most & switches:
            above |= known.at_least
        elif known.at_most & itself:
            at_least, above = at_least | known.at_least, above | known.above
    return Fact(at_most, at_least | above, above)


class Option(NamedTuple):
    """An answer at one vertex, with the strategies that its move there leaves on either side of σ."""

    answer: Answer
    staying_or_improving: Strategies
    not_improving: Strategies


class Draft(NamedTuple):
    """Answers at the first few vertices. The sets are not yet cut down at the others."""

    answers: dict[str, Answer]
    staying_or_improving: Strategies
    not_improving: Strategies
    fact: Fact


class Shape:
    """Some MAX vertices with the same moves each, and the answers that they may get."""

    def __init__(self, size: int, degree: int) -> None:
        self.vertices, self.moves = [f"x{i + 1}" for i in range(size)], [str(i) for i in range(degree)]
        self._playing: dict[tuple[str, str], Strategies] = dict.fromkeys(
            product(self.vertices, self.moves), 0
        )
        for bit, targets in enumerate(product(self.moves, repeat=size)):
            for choice in zip(self.vertices, targets):
                self._playing[choice] |= 1 << bit
        self._options = {choice: list(self._options_at(*choice)) for choice in self._playing}

    def _options_at(self, vertex: str, move: str) -> Iterator[Option]:
        others = [other for other in self.moves if other != move]
        for size in range(len(others), -1, -1):
            for better in combinations(others, size):
                improving = sum(self._playing[vertex, other] for other in better)
                for best in range(max(1, size)):
                    yield Option(
                        better[best:] + better[:best], improving | self._playing[vertex, move], ~improving
                    )

    def allowed(
        self,
        facts: Facts,
        sigma: Mapping[str, str],
        known: Mapping[str, Answer],
        asked: Sequence[str] = (),
        earlier_twin: Mapping[str, str] | None = None,
    ) -> list[Draft]:
        """The ways to add answers at the vertices asked. None is greater than at the vertex's earlier twin.

        A contradiction is seen as soon as it is there, with the vertices still to come held to σ's moves.
        """
        agreeing = [self._playing[vertex, sigma[vertex]] for vertex in self.vertices]
        agreeing_from = [EVERY]
        for own in reversed(agreeing):
            agreeing_from.insert(0, agreeing_from[0] & own)
        itself, drafts = agreeing_from[0], [Draft({}, EVERY, EVERY, Fact(0, 0, 0))]
        for vertex, own, later in zip(self.vertices, agreeing, agreeing_from[1:]):
            if vertex not in known and vertex not in asked:
                drafts = [Draft(answers, up & own, down & own, fact) for answers, up, down, fact in drafts]
                continue
            options = [
                o for o in self._options[vertex, sigma[vertex]] if known.get(vertex, o.answer) == o.answer
            ]
            twin, extended = (earlier_twin or {}).get(vertex), []
            for draft, option in product(drafts, options):
                if twin is None or option.answer <= draft.answers[twin]:
                    up = draft.staying_or_improving & option.staying_or_improving
                    down = draft.not_improving & option.not_improving
                    fact = fact_about(facts, itself, up & later & ~itself, down & later)
                    if not fact.is_contradictory:
                        extended.append(Draft(draft.answers | {vertex: option.answer}, up, down, fact))
            drafts = extended
        return drafts
