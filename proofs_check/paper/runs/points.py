"""MAX strategies with certified values. The judge works out their switch sets itself."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from operator import le

from proofs_check.errors import FalseEvidence
from proofs_check.frontends.games.graph import GameGraph, restrict
from proofs_check.kernel.numbers import Rational
from proofs_check.reading.rationals import as_fraction
from proofs_check.rules.exact_values import check

Targets = tuple[str, ...]  # one successor for each of a player's vertices, in the game's order
Vector = Sequence[Rational]


def at_most(lower: Vector, upper: Vector) -> bool:
    # Multiplying across is low < high without the gcd that some rational types spend on it.
    return all(
        a == b or a.numerator * b.denominator < b.numerator * a.denominator for a, b in zip(lower, upper)
    )


class Point:
    """A strategy σ with v_σ. Points compare as the paper compares value vectors: pointwise.

    The order is partial. ``==`` means the same strategy; ``same_value`` means equal values.
    """

    def __init__(self, ledger: "Ledger", targets: Targets, vector: Vector) -> None:
        self._ledger, self.targets, self.vector = ledger, targets, vector
        self._below: dict[Point, bool] = {self: False}
        self._steps_up: list[Point] = []
        self._scale, self._floors = -1, list[int]()
        names, successors = ledger.game.names, ledger.game.successors
        self.improvements: dict[str, tuple[str, ...]] = {}
        """IS_σ(x) for each x in the switch set: best first, and ties in the order of the arcs."""
        worth = self._scaled()
        for x in ledger.max_positions:
            better = [y for y in successors[x] if worth[y] > worth[x]]
            if better:
                better.sort(key=worth.__getitem__, reverse=True)
                self.improvements[names[x]] = tuple(names[y] for y in better)
        self.switch_set = frozenset(self.improvements)

    @cached_property
    def strategy(self) -> Mapping[str, str]:
        return dict(zip(self._ledger.slots, self.targets))

    @cached_property
    def values(self) -> Mapping[str, Fraction]:
        return {name: as_fraction(value) for name, value in zip(self._ledger.game.names, self.vector)}

    def switched(self, changes: Mapping[str, str]) -> Targets:
        targets = list(self.targets)
        for vertex, target in changes.items():
            targets[self._ledger.slots[vertex]] = target
        return tuple(targets)

    def total_switch(self, fixed: frozenset[str] = frozenset()) -> Targets:
        return self.switched({x: better[0] for x, better in self.improvements.items() if x not in fixed})

    def changes_to(self, other: "Point") -> dict[str, str]:
        moves = zip(self._ledger.slots, self.targets, other.targets)
        return {vertex: theirs for vertex, ours, theirs in moves if ours != theirs}

    def is_switch_of(self, other: "Point") -> bool:
        changes = other.changes_to(self)
        return bool(changes) and all(y in other.improvements.get(x, ()) for x, y in changes.items())

    def agrees_with(self, other: "Point", vertices: Iterable[str]) -> bool:
        return all(self.strategy[vertex] == other.strategy[vertex] for vertex in vertices)

    def same_value(self, other: "Point") -> bool:
        return self._scaled() == other._scaled()

    def __le__(self, other: "Point") -> bool:
        return self < other or self.same_value(other)

    def __lt__(self, other: "Point") -> bool:
        known = self._below.get(other)
        if known is None:
            known = any(step._below.get(other) for step in self._steps_up)  # the order is transitive
            if not known:
                ours, theirs = self._scaled(), other._scaled()
                if known := ours != theirs and all(map(le, ours, theirs)):
                    self._steps_up = [*self._steps_up[-2:], other]
            self._below[other] = known
        return known

    def _scaled(self) -> list[int]:
        """The values as integers in the same order, which compare far faster.

        Two values with denominators below 2^b differ by over 2^-2b, if at all, so their floors at 2b bits do.
        """
        ledger = self._ledger
        if self._scale != ledger.denominator_bits:
            ids = list(map(id, self.vector))  # many vertices share one object
            distinct = dict(zip(ids, self.vector))
            if (bits := max(v.denominator.bit_length() for v in distinct.values())) > ledger.denominator_bits:
                ledger.denominator_bits = bits + bits // 4  # with room, so that points are seldom scaled anew
            self._scale = ledger.denominator_bits
            shift = 2 * self._scale
            floors = {key: int((v.numerator << shift) // v.denominator) for key, v in distinct.items()}
            self._floors = list(map(floors.__getitem__, ids))
        return self._floors

    def __repr__(self) -> str:
        return f"<strategy with switch set {sorted(self.switch_set)}>"


class Ledger:
    """Admits a value vector only through the certificate check, once for each strategy."""

    def __init__(self, game: GameGraph) -> None:
        self.game = game
        self.index = {name: position for position, name in enumerate(game.names)}
        self.max_positions = [x for x, kind in enumerate(game.kinds) if kind == "max"]
        self.min_positions = [x for x, kind in enumerate(game.kinds) if kind == "min"]
        self.slots = {game.names[x]: slot for slot, x in enumerate(self.max_positions)}
        self.options = {game.names[x]: self.successor_names(x) for x in self.max_positions}
        self.choosers = tuple(vertex for vertex, options in self.options.items() if len(options) > 1)
        """The MAX vertices that have a choice. The others count as random vertices."""
        self.degree = max(map(len, self.options.values()), default=0)
        self.points: dict[Targets, Point] = {}
        self.denominator_bits = 0
        """No point has a longer denominator: each is scaled, and so counted here, when it is made."""

    def successor_names(self, position: int) -> tuple[str, ...]:
        return tuple(self.game.names[y] for y in self.game.successors[position])

    def admit(self, targets: Targets, vector: Vector) -> Point:
        point = self.points.get(targets)
        if point is None or (point.vector is not vector and point.vector != list(vector)):
            self.certify(targets, None, vector)  # a strategy has one value, so a second vector fails here
            point = self.points[targets] = Point(self, targets, list(vector))
        return point

    def certify(self, sigma: Targets, tau: Targets | None, vector: Vector) -> None:
        """Raise unless ``vector`` is v_σ, or v_σ,τ."""
        try:
            pairs = [*zip(self.max_positions, sigma, strict=True)]
            pairs += zip(self.min_positions, tau, strict=True) if tau is not None else ()
            restricted = restrict(self.game, {x: self.index[target] for x, target in pairs})
        except (KeyError, ValueError) as error:
            raise FalseEvidence(f"not a strategy: {error}") from None
        verdict = check(restricted, vector)
        if not verdict:
            raise FalseEvidence(f"these are not the strategy's values: {verdict.reason}")
