"""Why a model's certificate was rejected. A flaw that refutes it is preferred to one that does not."""

from proofs_check.diagnosis.traps import trapped_vertex
from proofs_check.diagnosis.vertices import contradicts_its_equation, flaw_at
from proofs_check.digits import interval_text
from proofs_check.flaws import Flawed
from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.horizon_bounds import Rounding, rows_outside
from proofs_check.kernel.numbers import Integers
from proofs_check.kernel.progress import silent
from proofs_check.objectives.objective import Objective
from proofs_check.properties.operator_values import RejectedProduct, exactly
from proofs_check.properties.products import Product


def explained(rejected: RejectedProduct) -> Flawed:
    """Return the flaw behind a rejection, with ``is_false`` set if it refutes the certificate."""
    product, certificate, own = rejected.product, rejected.certificate, rejected.rejection.own
    if isinstance(certificate, Rounding):
        assert own is not None
        return _outside_the_rounds(product, certificate, own)
    assert isinstance(product.objective, Objective)
    game, objective, first = product.game, product.objective, rejected.rejection.row

    def state_of(row: int) -> str:
        return product.space.describe(product.positions.state(row))

    for row in objective.failures(game, certificate, silent):
        if contradicts_its_equation(game, objective, certificate, row):
            condition, cause = flaw_at(game, objective, certificate, row)
            return Flawed(cause, state_of(row), condition, is_false=True)
    trapped = trapped_vertex(game, certificate) if objective.rule.is_probability else None
    if trapped is not None:
        cause = "if MAX plays by these bounds, play from here can be kept from the goal for ever"
        return Flawed(cause, state_of(trapped), "not-the-value", is_false=True)
    condition, cause = flaw_at(game, objective, certificate, first)
    return Flawed(cause, state_of(first), condition)


def _outside_the_rounds(product: Product[Integers], rounding: Rounding, own: Certificate[Integers]) -> Flawed:
    """Return the flaw of claimed bounds that do not enclose those of backward induction."""
    claimed, flaws = rounding.claimed, []
    assert claimed is not None
    for row in rows_outside(claimed, rounding.vertices, own):
        state = int(rounding.vertices[row])
        lower, upper = exactly(claimed.lower[row]), exactly(claimed.upper[row])
        least, most = exactly(own.lower[state]), exactly(own.upper[state])
        cause = (
            f"it is said to be {interval_text(lower, upper)}, but the steps give {interval_text(least, most)}"
        )
        is_false = max(lower, least) > min(upper, most)
        flaws.append(Flawed(cause, product.space.describe(state), "wrong-value", is_false))
        if is_false:
            return flaws[-1]
    return flaws[0]
