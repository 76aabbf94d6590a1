"""The verified values of one operator, by the positions of its game."""

from array import array
from dataclasses import dataclass

from proofs_check.flaws import Flawed
from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.horizon_bounds import Rounding
from proofs_check.kernel.induction import Horizon
from proofs_check.kernel.numbers import SIDES, Extended, Integers, is_infinite
from proofs_check.kernel.progress import Tick
from proofs_check.kernel.verify import Rejected, Verified, verify
from proofs_check.objectives.objective import Number
from proofs_check.properties.operator import Operator
from proofs_check.properties.positions import Memory, Positions
from proofs_check.properties.products import Product, missing_position
from proofs_check.reading.rationals import as_fraction


def exactly(value: Extended) -> Number:
    """Return a number as users get it: a ``Fraction``, or an infinite float."""
    return value if is_infinite(value) else as_fraction(value)


class RejectedProduct(Flawed):
    """``verify`` has rejected the certificate of a product game. It carries what a diagnosis needs."""

    def __init__(
        self, product: Product[Integers], certificate: Certificate[Integers] | Rounding, rejection: Rejected
    ) -> None:
        state = _rows_of(product, certificate).state(rejection.row)
        super().__init__("its entry breaks the objective's conditions", product.space.describe(state))
        self.product, self.certificate, self.rejection = product, certificate, rejection


@dataclass(frozen=True, eq=False)
class OperatorValues:
    """A product game and its verified result, which has an entry for each row of ``positions``."""

    product: Product[Integers]
    verified: Verified
    positions: Positions[Integers]

    @staticmethod
    def of(
        product: Product[Integers], certificate: Certificate[Integers] | Rounding, tick: Tick
    ) -> "OperatorValues":
        """Verify a certificate for a product game, and return what it proves."""
        try:
            verified = verify(product.game, product.objective, certificate, tick)
        except Rejected as rejection:
            raise RejectedProduct(product, certificate, rejection) from None
        return OperatorValues(product, verified, _rows_of(product, certificate))

    @property
    def operator(self) -> Operator:
        """The operator, with the signs in which its game was solved."""
        return self.product.operator

    @property
    def has_moves(self) -> bool:
        """Whether there is a move for each row. Backward induction gives none."""
        return not isinstance(self.product.objective, Horizon)

    def row_of(self, state: int, memory: Memory = 0) -> int:
        """Return the row of a position. Raise ``Flawed`` if it has none."""
        row = self.positions.find(state, memory)
        if row is None:
            raise missing_position(self.product.space, self.operator, state, memory)
        return row

    def game_bounds(self, row: int) -> tuple[Number, Number]:
        """Return the bounds on the value of the game at a row."""
        lower, upper = self.verified.certificate.lower[row], self.verified.certificate.upper[row]
        least = exactly(lower)
        return least, least if upper is lower else exactly(upper)

    def bounds(self, row: int) -> tuple[Number, Number]:
        """Return the bounds on the value of the operator at a row."""
        return self.operator.in_its_terms(*self.game_bounds(row))

    def move(self, row: int) -> int:
        """Return which of its state's choices the owner of a row takes. At a sink it means nothing."""
        return int(self.verified.certificate.moves[row])

    def is_sink(self, row: int) -> bool:
        """Return whether the automaton has its outcome at a row."""
        return self.product.game.kinds[row] >= 0

    def worths(self, row: int) -> list[tuple[Number, Number]]:
        """Return bounds on what each choice of a row is worth in the game, even where a move is fixed."""
        game = self.product.unrestricted or self.product.game
        count = 0 if self.is_sink(row) else len(game.choices(row))
        return [self.worth(row, move) for move in range(count)]

    def worth(self, row: int, move: int) -> tuple[Number, Number]:
        """Return bounds on what one choice of a row is worth in the game. The row must not be a sink."""
        objective, certificate = self.product.objective, self.verified.certificate
        assert not isinstance(objective, Horizon)
        game = self.product.unrestricted or self.product.game
        lower, upper = (objective.worth(game, certificate, game.choices(row)[move], side) for side in SIDES)
        return exactly(lower), exactly(upper)


def _rows_of(
    product: Product[Integers], certificate: Certificate[Integers] | Rounding
) -> Positions[Integers]:
    """Return the positions that a certificate has entries for: all, or those where it claims bounds."""
    if isinstance(certificate, Rounding) and certificate.claimed is not None:
        states = certificate.vertices
        layers = array("b", bytes(len(states)))
        return Positions(len(states), states, layers).private_copy(len(product.space))
    return product.positions
