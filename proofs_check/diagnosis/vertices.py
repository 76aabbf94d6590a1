"""Why the local rule fails at a vertex, and whether that shows the certificate's bounds to be false."""

from typing import NamedTuple

from proofs_check.digits import interval_text
from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.game import MAX, Game
from proofs_check.kernel.local_rule import LocalCheck
from proofs_check.kernel.measures import Measure
from proofs_check.kernel.numbers import LOWER, SIDES, UPPER, Extended, Integers, at_most
from proofs_check.objectives.objective import Objective
from proofs_check.properties.operator_values import exactly


class Flaw(NamedTuple):
    """The name of a condition that fails, and the cause in words."""

    condition: str
    cause: str


def contradicts_its_equation(
    game: Game[Integers], objective: Objective, certificate: Certificate[Integers], vertex: int
) -> bool:
    """Return whether the bounds at a vertex and at its successors cannot all be true.

    The true values satisfy the Bellman equation, so its right side must overlap the vertex's own bounds.
    """
    kind = game.kinds[vertex]
    if kind >= 0:
        least = most = exactly(game.payoffs[kind])
    else:
        best = max if kind == MAX else min
        least, most = (
            best(exactly(objective.worth(game, certificate, choice, side)) for choice in game.choices(vertex))
            for side in SIDES
        )
    lower, upper = exactly(certificate.lower[vertex]), exactly(certificate.upper[vertex])
    return max(lower, least) > min(upper, most)


def flaw_at(
    game: Game[Integers], objective: Objective, certificate: Certificate[Integers], vertex: int
) -> Flaw:
    """Return the condition that a rejected vertex breaks, and the cause in words."""
    lower, upper, kind = certificate.lower[vertex], certificate.upper[vertex], game.kinds[vertex]
    claim, check = (
        f"it is said to be {interval_text(lower, upper)}",
        LocalCheck(game, objective.rule, certificate),
    )
    if kind >= 0 and not (at_most(lower, game.payoffs[kind]) and at_most(game.payoffs[kind], upper)):
        return Flaw("wrong-value", f"{claim}, but play ends there with {_shown(game.payoffs[kind])}")
    move = int(certificate.moves[vertex])
    if kind < 0 and not 0 <= move < len(game.choices(vertex)):
        return Flaw("illegal-move", f"it has no choice number {move}")
    if not (at_most(lower, upper) and check.is_in_range(lower) and check.is_in_range(upper)):
        return Flaw("range", f"{claim}, which is out of the objective's range")
    choices = game.choices(vertex) if kind < 0 else range(0)
    for index in sorted(range(len(choices)), key=lambda index: index != move):
        for side in SIDES if index == move else (UPPER if kind == MAX else LOWER,):
            worth = objective.worth(game, certificate, choices[index], side)
            if not (at_most(lower, worth) if side is LOWER else at_most(worth, upper)):
                if index == move:
                    return Flaw("wrong-value", f"{claim}, but its move gives {_shown(worth)}")
                return Flaw("not-locally-optimal", f"{claim}, but choice {index} gives {_shown(worth)}")
    if objective.rule.is_nonnegative and any(game.reward(choice) < 0 for choice in choices):
        return Flaw("range", f"{claim}, but a reward is negative")
    if objective.rule.measure is Measure.LONG_RUN:
        return Flaw("bias", f"{claim}, but the biases do not show that play keeps to that")
    if check.holds_at(vertex) or certificate.slopes is not None:
        return Flaw("not-the-value", f"{claim}, but nothing shows what the cycles through it add up to")
    return Flaw("not-the-value", f"{claim}, but it is not shown by the ranks to keep to that")


def _shown(number: Extended) -> str:
    return interval_text(number, number)
