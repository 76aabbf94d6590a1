"""The bounds that backward induction proves, and their comparison with bounds that somebody claims."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from proofs_check.errors import FalseEvidence
from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.game import Game, is_numpy, plain
from proofs_check.kernel.induction import Horizon, Induction
from proofs_check.kernel.numbers import (
    INFINITE,
    LOWER,
    UPPER,
    Constructor,
    Integers,
    NumberArray,
    Rational,
    Side,
    at_most,
)
from proofs_check.kernel.progress import Tick


@dataclass(frozen=True, eq=False)
class Rounding:
    """The certificate for a finite horizon: the scale on which the checker is to run its rounds.

    Without ``both_sides``, the upper bound is the lower one plus the slack, which halves the work. If bounds
    are ``claimed`` for some ``vertices``, they are to enclose the checker's own, and are then what is proved.
    """

    scale: int
    both_sides: bool = True
    claimed: Certificate[Integers] | None = None
    vertices: Integers = ()

    def private_copy(self, size: int) -> "Rounding":
        """Return a copy that the solver cannot change. Raise unless it is well formed for a game's size."""
        vertices = tuple(plain(self.vertices))
        if type(self.scale) is not int or self.scale < 1 or not all(0 <= x < size for x in vertices):
            raise FalseEvidence("the scale is no positive integer, or a vertex is not the game's")
        claimed = self.claimed and self.claimed.private_copy(len(vertices))
        return Rounding(self.scale, self.both_sides, claimed, vertices)


class HorizonBounds:
    """Runs the rounds of each side when they are first needed."""

    def __init__(self, game: Game[Integers], horizon: Horizon[Any], scale: int, tick: Tick) -> None:
        self._game, self._horizon, self._scale, self._tick = game, horizon, scale, tick
        self._lower = self._rounds(LOWER)

    def certificate(self, both_sides: bool) -> Certificate[Integers]:
        """Return the bounds at step 0. They come with no moves, which would differ from step to step."""
        lower, slack = self._numbers(self._lower), self._horizon.slack
        if self._horizon.is_exact_on(self._game, self._scale):
            upper = lower
        elif both_sides or slack is None:
            upper = self._numbers(self._rounds(UPPER))
        elif is_numpy(self._lower):
            upper = self._numbers(self._lower + slack)
        else:
            upper = self._numbers([units + slack for units in self._lower])
        return Certificate(lower, upper, moves=())

    def _rounds(self, side: Side) -> Any:
        """Return one side's units, in a list or, if the game is on numpy, in an array."""
        if is_numpy(self._game.kinds):
            from proofs_check.kernel.vectorized.induction import run_rounds

            return run_rounds(self._game, self._horizon, self._scale, side, self._tick)  # type: ignore[arg-type]
        return Induction(self._game, self._horizon, self._scale, side).run()

    def _numbers(self, units: Any) -> NumberArray[Integers]:
        """Return units as numbers. Those too long to be codes go into a table."""
        rational = self._game.probabilities.rational
        if is_numpy(units) and units.dtype != object and max(-units.min(), units.max()) < INFINITE:
            units.flags.writeable = False
            return NumberArray(units, scale=Fraction(self._scale), rational=rational)
        return NumberArray(range(len(units)), _Quotients(units, self._scale, rational), rational=rational)


class _Quotients(Sequence[Rational]):
    """Integers over one denominator, each reduced only when it is asked for, since that takes a long gcd."""

    def __init__(self, numerators: Integers, denominator: int, rational: Constructor) -> None:
        self._numerators, self._denominator, self._rational = numerators, denominator, rational

    def __len__(self) -> int:
        return len(self._numerators)

    def __getitem__(self, index: Any) -> Any:
        return self._rational(int(self._numerators[index]), self._denominator)


def rows_outside(
    claimed: Certificate[Integers], vertices: Integers, own: Certificate[Integers]
) -> Iterator[int]:
    """Yield each row of the claimed bounds that fails to enclose the checker's own bounds at its vertex."""
    rows: Integers = range(len(vertices))
    if is_numpy(claimed.moves):
        from proofs_check.kernel.vectorized.induction import rows_in_doubt

        rows = plain(rows_in_doubt(claimed, vertices, own))
    for row in rows:
        vertex = vertices[row]
        if not (
            at_most(claimed.lower[row], own.lower[vertex]) and at_most(own.upper[vertex], claimed.upper[row])
        ):
            yield row
