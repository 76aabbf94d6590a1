"""Deduce the order of strategies' values from their improvement sets, by statements 12 and 15.

- Every σ-switch is strictly above σ (statement 12).
- Every strategy that uses no improving move of σ is at most σ (statement 15).

An *answer* says which moves improve at one vertex under one strategy. Answers are *allowed* unless these two
rules make some value strictly greater than itself.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, product
from typing import NamedTuple

Strategies = int  # a set of strategies, with one bit for each; & is intersection and | is union
EVERY: Strategies = -1
Answer = tuple[str, ...]  # one vertex's improving moves, the best first


class Fact(NamedTuple):
    """The sets of strategies known to be at most, at least, and strictly above one visited strategy σ."""

    at_most: Strategies
    at_least: Strategies
    above: Strategies

    @property
    def is_contradictory(self) -> bool:
        """Whether some strategy is both strictly above σ and at most σ."""
        return bool(self.above & self.at_most)

    def given(self, new: "Fact") -> "Fact":
        """Return this fact, extended by transitivity with the fact about a newly visited strategy.

        If some strategy is at least σ and at most the new one, then whatever is above the new one is above σ
        too.
        """
        if self.above & new.at_most:
            return Fact(self.at_most, self.at_least | new.at_least, self.above | new.at_least)
        if self.at_least & new.at_most:
            return Fact(self.at_most, self.at_least | new.at_least, self.above | new.above)
        return self


Facts = tuple[Fact, ...]


def with_fact(facts: Facts, new: Fact) -> Facts:
    """Return the facts, each updated with the new one, followed by the new one itself."""
    return (*(fact.given(new) for fact in facts), new)


def fact_about(facts: Facts, itself: Strategies, switches: Strategies, at_most: Strategies) -> Fact:
    """Return the fact about a new strategy, from the set that holds ``itself`` and that of its switches.

    What is above it follows directly from its switches, or through the strategies already visited. The set
    ``at_most`` is taken as given.
    """
    at_least, above = itself | switches, switches
    for known in facts:
        if known.at_most & switches:
            above |= known.at_least
        elif known.at_most & itself:
            at_least, above = at_least | known.at_least, above | known.above
    return Fact(at_most, at_least | above, above)


class Option(NamedTuple):
    """One possible answer at one vertex, with two sets of strategies that are defined by their move there.

    The first set makes the move of σ or an improving one. The second makes a move that does not improve.
    """

    answer: Answer
    staying_or_improving: Strategies
    not_improving: Strategies


class Draft(NamedTuple):
    """Answers at the first few vertices, the intersections of their options' sets, and the fact so far.

    The two sets do not yet restrict the moves at the later vertices.
    """

    answers: dict[str, Answer]
    staying_or_improving: Strategies
    not_improving: Strategies
    fact: Fact


class Shape:
    """The outline of a game: ``size`` MAX vertices with ``degree`` moves each. It lists allowed answers."""

    def __init__(self, size: int, degree: int) -> None:
        self.vertices, self.moves = [f"x{i + 1}" for i in range(size)], [str(i) for i in range(degree)]
        # For each vertex and move, the set of strategies that make that move.
        self._playing = dict.fromkeys(product(self.vertices, self.moves), 0)
        for bit, targets in enumerate(product(self.moves, repeat=size)):
            for choice in zip(self.vertices, targets):
                self._playing[choice] |= 1 << bit
        self._options = {choice: list(self._options_at(*choice)) for choice in self._playing}

    def _options_at(self, vertex: str, move: str) -> Iterator[Option]:
        """Yield every answer at a vertex where σ makes ``move``: any set of other moves, any one best."""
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
        earlier_equivalent: Mapping[str, str] | None = None,
    ) -> list[Draft]:
        """Return every way to extend the ``known`` answers for σ to the vertices ``asked``, given the facts.

        To skip symmetric cases, no vertex gets a greater answer than the one that ``earlier_equivalent`` maps
        it to. Answers are added one vertex at a time. A contradiction is found as early as possible, by
        assuming σ's own moves at the vertices still to come.
        """
        agreeing = [self._playing[vertex, sigma[vertex]] for vertex in self.vertices]
        agreeing_from = [EVERY]  # entry i: the strategies that agree with σ from vertex i on
        for here in reversed(agreeing):
            agreeing_from.insert(0, agreeing_from[0] & here)
        itself, drafts = agreeing_from[0], [Draft({}, EVERY, EVERY, Fact(0, 0, 0))]
        for vertex, here, later in zip(self.vertices, agreeing, agreeing_from[1:]):
            if vertex not in known and vertex not in asked:
                drafts = [Draft(answers, up & here, down & here, fact) for answers, up, down, fact in drafts]
                continue
            options = [
                o for o in self._options[vertex, sigma[vertex]] if known.get(vertex, o.answer) == o.answer
            ]
            equivalent, extended = (earlier_equivalent or {}).get(vertex), []
            for draft, option in product(drafts, options):
                if equivalent is None or option.answer <= draft.answers[equivalent]:
                    up = draft.staying_or_improving & option.staying_or_improving
                    down = draft.not_improving & option.not_improving
                    fact = fact_about(facts, itself, up & later & ~itself, down & later)
                    if not fact.is_contradictory:
                        extended.append(Draft(draft.answers | {vertex: option.answer}, up, down, fact))
            drafts = extended
        return drafts
