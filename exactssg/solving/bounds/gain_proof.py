"""A two-sided certificate of a game's long-run average."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from fractions import Fraction
from math import ceil
from typing import Any

import numpy as np

from exactssg.core.arena import ZERO, Values, rounded
from exactssg.solving.bounds.averages import Averages, averages
from exactssg.solving.bounds.parts import Outcomes, owners_of, restricted
from exactssg.solving.bounds.proof import Proof, Vertices
from exactssg.solving.bounds.qualitative import Mask
from exactssg.solving.bounds.sides import Bounds, Gains, chances_of, excesses, scale_within
from exactssg.solving.bounds.slow_components import Closer, Overflow
from exactssg.solving.exact.long_run import solve_long_run
from exactssg.solving.exact.rewards import Option, Vertex
from proofs_check.certificates.tables import Table
from proofs_check.columns import long_run
from proofs_check.columns.rewards import LARGEST, RewardGame, in_units
from proofs_check.kernel.numbers import is_infinite
from proofs_check.reading.rationals import as_fraction
from proofs_check.rules import rewards
from proofs_check.rules.reachability import MAX

_SPARED = 1e-5  # of the tolerance, at each step before play settles
_FINEST = 1e-14  # of the greatest reward


class GainProof(Proof):
    """Its entries are all bounds, or all exact."""

    def __init__(self, priced: RewardGame, precision: Fraction | None = None) -> None:
        self.game, self.priced, self._precision = priced.flat, priced, precision
        largest = max(abs(x) for x in priced.amounts if not is_infinite(x)) or 1
        earned = np.array([0 if is_infinite(x) else rounded(x / largest) for x in priced.amounts], float)
        tolerance = max(_FINEST, float(min(Fraction(1), (precision or 0) / as_fraction(largest))) / 4)
        with np.errstate(all="ignore"):
            found = averages(self.game, earned[priced.earnings], tolerance)
        biases = found.biases - np.median(found.biases)
        if not np.abs(biases).max() < 1e15:
            biases = np.zeros_like(biases)
        reach = as_fraction(largest) * ceil(max(1, np.abs(biases).max()))
        self.scale = scale_within(LARGEST // 2 / reach)
        unit = float(as_fraction(largest) * self.scale)
        self.biases, gains = (
            np.rint(own * unit).astype(np.int64) for own in (biases, found.gains.clip(-1, 1))
        )
        self.gains = Gains(priced.earnings, *in_units(priced.amounts, self.scale))
        if found.refine:  # the biases are large, and doubles lack their last digits
            with np.errstate(all="ignore"):
                rest = excesses(self.game, self.biases, -1, self.gains)[found.chosen].astype(float)
                if np.abs(correction := found.refine(rest)).max() < LARGEST // 4:
                    self.biases += np.rint(correction).astype(np.int64)
        self.moves = found.chosen - self.game.first_choice[:-1]
        self.ranks, self.places = np.zeros_like(self.moves), np.full_like(self.moves, -1)
        self.values: Values = []  # once they are exact: the gains, and then the biases
        self.lower, self.upper = self._sides(found, gains, tolerance * unit)

    def _sides(self, found: Averages, gains: Bounds, tolerance: float) -> tuple[Bounds, Bounds]:
        """No gain is below the least that an open choice adds to the biases. If that is too coarse, each side
        starts from the estimate, and moves outwards until its player's moves keep to it. That leaves it level
        only in end components.
        """
        game, owners, coarse, fine = self.game, owners_of(self.game.first_choice), [], []
        for direction in (-1, 1):
            outwards = direction * excesses(game, self.biases, direction, self.gains)
            is_open = ((game.kinds == MAX) == (direction > 0))[owners]
            is_open[found.chosen] = True
            coarse.append(np.full(len(gains), direction * outwards[is_open].max()))
            level = np.where(is_open & found.is_level, outwards, -LARGEST)
            fine.append(
                direction * np.maximum(np.maximum.reduceat(level, game.first_choice[:-1]), direction * gains)
            )
        if coarse[1][0] - coarse[0][0] > 2 * max(tolerance, (fine[1] - fine[0]).max()):
            closer = Closer(game, chances_of(game), None, self.scale, tolerance * _SPARED)
            with suppress(Overflow), np.errstate(all="ignore"):
                for direction, side in zip((-1, 1), fine):
                    closer.against(side, direction, found.chosen, only_outwards=True)
            if not len(long_run.suspects(self.priced, self.scale, fine[0], fine[1], self.moves, self.biases)):
                return fine[0], fine[1]
        return coarse[0], coarse[1]

    def solve_exactly(self) -> None:
        game, size, amounts = self.game, len(self.moves), self.priced.amounts
        outcomes, first = Outcomes(game, np.arange(size, dtype=np.int32)), game.first_choice.tolist()
        options = [
            Option(amounts[place], *outcomes.of(c)) for c, place in enumerate(self.priced.earnings.data)
        ]
        vertices = [
            Vertex(kind == MAX, options[a:b]) for kind, a, b in zip(game.kinds.data, first, first[1:])
        ]
        moves, gains, biases = solve_long_run(vertices, [ZERO] * size, start=self.moves.tolist())
        self.moves[:], self.places[:], self.values = moves, np.arange(size), gains + biases

    def under(self, moves: Mapping[int, int]) -> "GainProof":
        flat, choices = restricted(self.game, moves)
        return GainProof(
            self.priced._replace(flat=flat, earnings=self.priced.earnings[choices]), self._precision
        )

    def is_whole(self) -> bool:
        return True

    def hopeless(self) -> Mask:
        return np.zeros(len(self.moves), bool)

    def entries(self) -> Callable[[int], Any]:
        plain, exact = super().entries(), self.values[len(self.moves) :]
        return lambda x: rewards.Entry(
            *plain(x), 0, bias=exact[x] if exact else self.number(int(self.biases[x]))
        )  # type: ignore[call-arg, misc]

    def table(self, order: Vertices | slice) -> Table:
        table = super().table(order)._replace(levels=self.ranks[order])
        if not self.values:
            return table._replace(biases=self.biases[order])
        places = self.places[order].copy()
        return table._replace(
            exact=np.ones_like(table.exact), lower=places, upper=places, exact_biases=places + len(self.moves)
        )
