"""The verified result of a listed game, read out by vertex. Solutions and enclosures show nothing else."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import cast

from flint import fmpq

from exactssg.core.arena import MAX, MIN, Choices, Values
from exactssg.core.errors import Undecided
from proofs_check.kernel import game as kernel
from proofs_check.kernel.numbers import Integers, NumberArray
from proofs_check.kernel.verify import Verified
from proofs_check.reading.rationals import as_fraction


class VerifiedGame:
    """The bounds and moves of a verified result, as lists by the positions of the vertices."""

    def __init__(self, verified: Verified) -> None:
        if not isinstance(verified, Verified):
            raise TypeError("a solution comes from solve, enclose or solve_infinite")
        self.verified, self._certificate = verified, verified.certificate

    def require(self, game: kernel.Game[Integers], precision: Fraction = Fraction(0)) -> None:
        """Raise ``Undecided`` unless this is that game's result, and its bounds are within the precision."""
        lower, upper = self._certificate.bounds
        is_narrow = lower is upper
        if not is_narrow:
            from proofs_check.kernel.vectorized.arrays import read_only
            from proofs_check.kernel.vectorized.numbers import wider_than

            is_narrow = not wider_than(
                lower.with_arrays(read_only), upper.with_arrays(read_only), precision
            ).any()
        if self.verified.game is not game or not is_narrow:
            raise Undecided("the judge refused the answer: it proves less than was asked for", refused=True)

    @cached_property
    def lower(self) -> Values:
        """The lower bounds."""
        return _listed(self._certificate.lower)

    @cached_property
    def upper(self) -> Values:
        """The upper bounds."""
        return _listed(self._certificate.upper)

    @property
    def vector(self) -> Values:
        """The values, if the result is exact."""
        return self.lower

    @cached_property
    def choices(self) -> Choices:
        """The successor that is chosen at each vertex of a player, and -1 elsewhere."""
        game, moves = self.verified.game, self._certificate.moves
        if kernel.is_numpy(moves):
            import numpy as np

            kinds, first_choice, first_branch, targets = map(np.asarray, game[:4])
            is_chosen = (kinds == kernel.MAX) | (kinds == kernel.MIN)
            chosen = targets[first_branch[first_choice[:-1] + np.where(is_chosen, np.asarray(moves), 0)]]
            return cast(Choices, np.where(is_chosen, chosen, -1).tolist())
        game = game.with_arrays(kernel.plain)
        return [
            game.targets[game.first_branch[first + move]] if kind in (kernel.MAX, kernel.MIN) else -1
            for kind, first, move in zip(game.kinds, game.first_choice, moves)
        ]

    @cached_property
    def moves(self) -> dict[str, dict[int, int]]:
        """Each player's strategy, from vertex to successor."""
        kinds = kernel.plain(self.verified.game.kinds)
        return {
            player: {vertex: self.choices[vertex] for vertex, kind in enumerate(kinds) if kind == code}
            for player, code in ((MAX, kernel.MAX), (MIN, kernel.MIN))
        }

    @cached_property
    def values(self) -> dict[int, Fraction]:
        """The values as fractions, if the result is exact."""
        return _fractions(self.lower)

    @cached_property
    def biases(self) -> dict[str, dict[int, Fraction]]:
        """Each player's biases, if the objective has any."""
        return {
            player: _fractions(_listed(side))
            for player, side in zip((MAX, MIN), self._certificate.biases or ())
        }


def _listed(numbers: NumberArray[Integers]) -> Values:
    """Return an array's numbers as a list, in which equal codes share one object."""
    if kernel.is_numpy(numbers.codes):
        from proofs_check.kernel.vectorized.arrays import read_only
        from proofs_check.kernel.vectorized.numbers import tabulated

        distinct = tabulated(numbers.with_arrays(read_only))
        return cast(Values, list(map(distinct.table.__getitem__, distinct.codes.data)))
    return cast(Values, list(numbers))


def _fractions(values: Sequence[fmpq]) -> dict[int, Fraction]:
    """Return values as fractions by position. Each object that several share is converted once."""
    converted = {key: as_fraction(value) for key, value in dict(zip(map(id, values), values)).items()}
    return dict(enumerate(map(converted.__getitem__, map(id, values))))
