"""The finding on another tool's strategy: what it secures, compared with the optimum. Both are verified."""

from collections.abc import Mapping
from fractions import Fraction

from proofs_check.digits import interval_text
from proofs_check.frontends.prism.expressions import State
from proofs_check.frontends.systems import System
from proofs_check.properties.operator_values import OperatorValues, exactly
from proofs_check.verdicts.answers import Finding, deciding_gaps, states_text
from proofs_check.verdicts.gaps import bound_text, distance


def illegal_move(system: System, state: State, written: str) -> Finding:
    """Return the finding on a move that its state does not have."""
    actions = ", ".join(dict.fromkeys(choice.action or "[]" for choice in system.step(state).choices))
    text = f"state {system.describe(state)} has no {written}, only {actions}"
    return Finding("the strategy", text, Fraction(1), system.describe(state), "illegal-move")


def strategy_finding(
    optimal: OperatorValues,
    restricted: OperatorValues,
    choices: Mapping[int, int],
    is_max: bool,
    tolerance: Fraction | None,
    is_whole: bool,
) -> Finding:
    """Return the finding on one side's strategy.

    It is called optimal only if its value is proved equal to the optimum at every position where it moves.

    Args:
        optimal: The values of the operator's game.
        restricted: Its values when that side must make the strategy's moves.
        choices: The strategy's choice at some rows of ``optimal``.
        is_max: Whether the side is the game's MAX.
        tolerance: The loss that is allowed, if any.
        is_whole: Whether the strategy has a move wherever that matters.
    """
    space, operator, positions, rows = (
        optimal.product.space,
        optimal.operator,
        optimal.positions,
        list(choices),
    )
    side = "max" if is_max != operator.is_reversed else "min"
    subject, figure = f"the {side}imizing strategy", f"{side}_loss"
    part = f"{subject} in {states_text(len(set(map(positions.state, rows))))}"
    own_rows = [restricted.row_of(positions.state(row), positions.memory(row)) for row in rows]
    losses = [distance(optimal.bounds(row), restricted.bounds(own)) for row, own in zip(rows, own_rows)]
    index, ends = deciding_gaps(losses, tolerance)
    loss = ends[index]
    if not loss:
        how = "is optimal" if is_whole else "is incomplete, and can be completed to an optimal one"
        return Finding(part, f"{subject} {how}", figure=figure)
    if not losses[index][0] or (tolerance and losses[index][0] < loss <= tolerance):
        text = f"{subject} loses {bound_text(loss, losses[index])}"
        return Finding(part, text, loss, space.describe(positions.state(rows[index])), figure=figure)

    def is_beaten(index: int) -> bool:
        """Return whether the optimal move is proved to be worth more than the strategy's own."""
        # A move of MAX may look best by the optimum and still go in circles, so her own values decide.
        values, row = (restricted, own_rows[index]) if is_max else (optimal, rows[index])
        worths = values.worths(row)
        if not worths:
            return False
        best, own = worths[optimal.move(rows[index])], worths[choices[rows[index]]]
        return best[0] > own[1] if is_max else best[1] < own[0]

    # A move may only lead to a poor one. Among those that lose most, one is poor itself.
    worst = (
        i
        for i, (least, most) in enumerate(losses)
        if most >= loss and (least == loss or least > (tolerance or 0))
    )
    beaten = next(filter(is_beaten, worst), None)
    index = index if beaten is None else beaten
    row, loss = rows[index], exactly(losses[index][0])
    state, memory, choice, best = positions.state(row), positions.memory(row), choices[row], optimal.move(row)
    worth, secured = interval_text(*optimal.bounds(row)), interval_text(*restricted.bounds(own_rows[index]))
    lost = interval_text(loss, loss) if loss == losses[index][1] else bound_text(loss, losses[index])
    when = operator.memory_text(memory) if memory > 0 else ""
    text = f"state {space.describe(state)}{when} is worth {worth}, "
    text += f"but the strategy secures {secured} and so loses {lost}"
    better = None
    if best != choice:
        actions = [action or "[]" for action, _ in space.choices(state)]
        better = _action_text(actions, best)
        text += f": it takes {_action_text(actions, choice)}, and {better} is better"
    return Finding(part, text, loss, space.describe(state), "poor-move", better, figure)


def _action_text(actions: list[str], move: int) -> str:
    """Return the name of a state's choice, with its number if another has the same name."""
    if actions.count(actions[move]) > 1:
        return f"{actions[move]} (choice number {move})"
    return actions[move]
