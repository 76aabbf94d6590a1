"""The one way to a verified result."""

from collections.abc import Iterator
from typing import Any, NoReturn, Protocol

from proofs_check.errors import FalseEvidence
from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.game import Game
from proofs_check.kernel.horizon_bounds import HorizonBounds, Rounding, rows_outside
from proofs_check.kernel.induction import Horizon
from proofs_check.kernel.numbers import Integers
from proofs_check.kernel.progress import Tick, silent

_FROM_VERIFY = object()


class HasConditions(Protocol):
    """An objective, as far as the kernel knows it. Those that there are live in ``objectives``."""

    def failures(self, game: Game[Integers], certificate: Certificate[Integers], tick: Tick) -> Iterator[int]:
        """Yield each vertex at which the certificate breaks one of the objective's conditions."""


class Rejected(FalseEvidence):
    """The certificate fails at a row. That does not show its bounds to be false; ``diagnosis`` may.

    For a finite horizon, ``own`` has the bounds that the checker's rounds give.
    """

    def __init__(self, row: int, own: Certificate[Integers] | None = None) -> None:
        super().__init__(row)
        self.row, self.own = row, own

    def __str__(self) -> str:
        return f"the certificate fails at vertex number {self.row}"


class Verified:
    """Bounds that are proved to enclose a game's value, and moves that are proved to secure them.

    Only ``verify`` creates one. It has its own copy of the certificate, and cannot be changed.
    """

    game: Game[Integers]
    objective: HasConditions | Horizon[Any]
    certificate: Certificate[Integers]
    _submitted: Certificate[Integers] | Rounding

    def __init__(self, origin: object, **fields: object) -> None:
        if origin is not _FROM_VERIFY:
            raise TypeError("only verify() creates a verified result")
        vars(self).update(fields)

    @property
    def rounding(self) -> int | None:
        """The scale of the rounds, if the bounds come from backward induction."""
        return self._submitted.scale if isinstance(self._submitted, Rounding) else None

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a verified result cannot be changed")

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy, such as one that comes from another process, is verified again."""
        return verify, (self.game, self.objective, self._submitted)


def verify(
    game: Game[Integers],
    objective: HasConditions | Horizon[Any],
    certificate: Certificate[Integers] | Rounding,
    tick: Tick = silent,
) -> Verified:
    """Check a certificate in exact arithmetic, and return what it proves.

    Args:
        game: The game, from trusted code.
        objective: What a play of it is worth, from trusted code.
        certificate: The solver's claim and evidence. A ``Horizon`` takes a ``Rounding``.
        tick: Hears of progress, and may raise to stop the check.

    Raises:
        Rejected: The certificate breaks a condition.
        FalseEvidence: It is not well formed.
    """
    submitted = certificate.private_copy(game.size)
    if isinstance(objective, Horizon) and isinstance(submitted, Rounding):
        proved = _by_induction(game, objective, submitted, tick)
    elif isinstance(objective, Horizon) or isinstance(submitted, Rounding):
        raise FalseEvidence("the certificate is for another kind of objective")
    else:
        for vertex in objective.failures(game, submitted, tick):
            raise Rejected(vertex)
        proved = submitted
    return Verified(_FROM_VERIFY, game=game, objective=objective, certificate=proved, _submitted=submitted)


def _by_induction(
    game: Game[Integers], horizon: Horizon[Any], rounding: Rounding, tick: Tick
) -> Certificate[Integers]:
    """Return the claimed bounds if they enclose those of the rounds; or, if none are claimed, the latter."""
    bounds = HorizonBounds(game, horizon, rounding.scale, tick)
    own = bounds.certificate(rounding.both_sides)
    if rounding.claimed is None:
        return own
    row = next(rows_outside(rounding.claimed, rounding.vertices, own), None)
    if row is not None and not rounding.both_sides:
        own = bounds.certificate(both_sides=True)
        row = next(rows_outside(rounding.claimed, rounding.vertices, own), None)
    if row is not None:
        raise Rejected(row, own)
    return rounding.claimed
