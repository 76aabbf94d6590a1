"""A game's strategies: all of them when they are few, else a seeded sample.

A supplier on the solver's side gives the values, and the ledger certifies each before it is used.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain, combinations, islice, product
from math import prod
from random import Random
from typing import NamedTuple

from proofs_check.paper.runs.points import Ledger, Point, Targets, Vector
from proofs_check.reading.rationals import as_fraction

Supplier = Callable[[Targets, Targets | None], Vector]  # v_σ, or v_σ,τ

WHOLE_SPACE_LIMIT = 32
_SAMPLE = 6


def subsets(items: Sequence[str]) -> Iterator[frozenset[str]]:
    return map(frozenset, chain.from_iterable(combinations(items, size) for size in range(len(items) + 1)))


class Reply(NamedTuple):
    """A strategy τ of MIN against some σ, with v_σ,τ."""

    strategy: Mapping[str, str]
    values: Mapping[str, Fraction]
    switch_set: frozenset[str]  # MIN's vertices with a successor of lower value


class Space:
    """Iterating gives the strategies. Without a supplier, as in an audit, there are none."""

    def __init__(
        self, ledger: Ledger, supplier: Supplier | None, seed: str = "", limit: int = WHOLE_SPACE_LIMIT
    ) -> None:
        self._ledger, self._supplier, self._seed, self._limit = ledger, supplier, seed, limit
        self._size = prod(map(len, ledger.options.values()))
        self._optima: dict[tuple[Point, frozenset[str]], Point] = {}
        self.whole = self._size <= limit
        self.begin("")

    def begin(self, claim: str) -> None:
        """Give each claim its own random stream, so that its sample does not depend on the others."""
        self.random = Random(f"{self._seed}/{claim}")
        self.coverage: str | None = None  # "whole" or "sample", once the claim has looked

    @property
    def evaluated(self) -> int:
        """How many strategies have been certified so far, in runs too."""
        return len(self._ledger.points)

    def __iter__(self) -> Iterator[Point]:
        if self._supplier is not None:
            self.coverage = self.coverage or ("whole" if self.whole else "sample")
        return iter(self._points)

    @cached_property
    def _points(self) -> list[Point]:
        if self._supplier is None:
            return []
        options = self._ledger.options.values()
        if self.whole:
            return [self.at(targets) for targets in product(*options)]
        random = Random(self._seed)
        drawn = [self.at(tuple(map(random.choice, options))) for _ in range(_SAMPLE)]
        # Random strategies are all poor. The way up from one of them adds good ones, and an optimum.
        return list(dict.fromkeys([*drawn, *self._climb(drawn[0], frozenset())]))

    def at(self, strategy: Targets | Mapping[str, str]) -> Point:
        """Any strategy, with its certified values."""
        targets = strategy if isinstance(strategy, tuple) else tuple(strategy[x] for x in self._ledger.slots)
        point = self._ledger.points.get(targets)
        if point is None:
            if self._supplier is None:
                raise LookupError("an audit knows only the strategies in its trace")
            point = self._ledger.admit(targets, self._supplier(targets, None))
        return point

    def optimum(self, point: Point, fixed: Iterable[str] = ()) -> Point:
        """An optimal strategy of G|T[σ]. By the certificate conditions, its empty switch set proves it."""
        key = point, frozenset(fixed)
        if key not in self._optima:
            *_, self._optima[key] = self._climb(*key)
        return self._optima[key]

    def _climb(self, point: Point, fixed: frozenset[str]) -> Iterator[Point]:
        seen = set()
        while point not in seen:  # ends even if switching did not improve
            seen.add(point)
            yield point
            if not point.switch_set <= fixed:
                point = self.at(point.total_switch(fixed))

    def rivals(self, point: Point, fixed: frozenset[str] = frozenset()) -> list[Point]:
        """The strategies of G|T[σ] to hold σ against. A sample includes an optimal one."""
        found = [other for other in self if other.agrees_with(point, fixed)]
        if not self.whole and fixed:
            options = self._ledger.options.items()
            drawn = self.at(
                point.switched({x: self.random.choice(to) for x, to in options if x not in fixed})
            )
            found += self._climb(drawn, fixed)
        return found

    def all_switches(self, point: Point, within: frozenset[str]) -> Iterator[dict[str, str]]:
        """The changes that make each σ-switch on ``within``."""
        vertices = [x for x in point.improvements if x in within]
        choices = product(*([None, *point.improvements[x]] for x in vertices))
        for targets in islice(choices, 1, None):
            yield {x: target for x, target in zip(vertices, targets) if target is not None}

    def switches(self, point: Point, within: frozenset[str] | None = None) -> list[Point]:
        """The σ-switches that change only ``within``: all, or a sample that changes up to three vertices."""
        within = point.switch_set if within is None else within
        if self.whole:
            return [self.at(point.switched(changes)) for changes in self.all_switches(point, within)]
        vertices = [x for x in point.improvements if x in within]
        chosen = self.random.sample(vertices, min(len(vertices), self.random.choice((1, 2, 3, 3))))
        changes = {x: self.random.choice(point.improvements[x]) for x in chosen}
        return [self.at(point.switched(changes))] if changes else []

    def fixed_sets(self, point: Point, *, covering: bool) -> list[frozenset[str]]:
        """The sets T that meet S_σ or, if ``covering``, contain it."""
        if not point.switch_set:
            return []
        if self.whole:
            least = len(point.switch_set) if covering else 1
            return [fixed for fixed in self._subsets if len(fixed & point.switch_set) >= least]
        others = [
            x for x in self._ledger.choosers if x not in point.switch_set and self.random.random() < 0.5
        ]
        inside = list(point.improvements)
        return [frozenset(others + (inside if covering else self.random.sample(inside, min(len(inside), 3))))]

    @cached_property
    def _subsets(self) -> list[frozenset[str]]:
        return list(subsets(self._ledger.choosers))

    def replies(self) -> Iterator[tuple[Point, list[Vector]]]:
        """Strategies σ, each with v_σ,τ for MIN's strategies τ. A sample includes a greedy τ."""
        points = list(self)
        if points and self._size * prod(map(len, self._min_options.values())) > self._limit:
            self.coverage = "sample"
            points = self.random.sample(points, min(2, len(points)))
        for point in points:
            taus = self._taus(point, self._limit if self.coverage == "whole" else _SAMPLE)
            yield point, [self._pair_values(point.targets, tau) for tau in taus]

    def replies_to(self, point: Point) -> list[Reply]:
        """All strategies of MIN, or a sample with a best one."""
        taus = dict.fromkeys(self._taus(point, self._limit)) if self._supplier else ()
        return [self.against(point, dict(zip(self._min_options, tau))) for tau in taus]

    def best_response(self, point: Point) -> Reply:
        return self.against(point, dict(zip(self._min_options, self._greedy(point))))

    def against(self, point: Point, strategy: Mapping[str, str]) -> Reply:
        """Any strategy of MIN. A vertex with one successor may be left out."""
        tau = {
            x: strategy.get(x, to[0]) if len(to) == 1 else strategy[x] for x, to in self._min_options.items()
        }
        if stray := [x for x, y in strategy.items() if y not in self._min_options.get(x, ())]:
            raise LookupError(f"MIN has no move from {stray[0]!r} to {strategy[stray[0]]!r}")
        vector = self._pair_values(point.targets, tuple(tau.values()))
        values = dict(zip(self._ledger.game.names, map(as_fraction, vector)))
        lower = (x for x, to in self._min_options.items() if any(values[y] < values[x] for y in to))
        return Reply(tau, values, frozenset(lower))

    @cached_property
    def _min_options(self) -> dict[str, tuple[str, ...]]:
        return {
            self._ledger.game.names[x]: self._ledger.successor_names(x) for x in self._ledger.min_positions
        }

    def _greedy(self, point: Point) -> Targets:
        index = self._ledger.index
        return tuple(min(to, key=lambda y: point.vector[index[y]]) for to in self._min_options.values())

    def _taus(self, point: Point, most: int) -> list[Targets]:
        options = self._min_options.values()
        if prod(map(len, options)) <= most:
            return list(product(*options))
        self.coverage = "sample"
        return [self._greedy(point), *(tuple(map(self.random.choice, options)) for _ in range(_SAMPLE - 1))]

    def _pair_values(self, sigma: Targets, tau: Targets) -> Vector:
        if self._supplier is None:
            raise LookupError("an audit knows only the strategies in its trace")
        vector = list(self._supplier(sigma, tau))
        self._ledger.certify(sigma, tau, vector)
        return vector
