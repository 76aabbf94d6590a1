"""The bias that shows a strategy to secure a mean payoff.

Keep the opponent's moves that hold the value, and charge each its reward less the value. No cycle of them
gains her anything, so what she can gain before she chooses to stop is finite, and that is the bias. Policy
iteration finds it from stopping everywhere: a strict gain never closes a cycle, so each policy stops.
"""

from collections.abc import Mapping, Sequence

from flint import fmpq

from exactssg.core.arena import ZERO, Values
from exactssg.core.errors import Undecided
from exactssg.core.monitor import checkpoint
from exactssg.evaluation.graph import components
from exactssg.evaluation.markov import mean, solve_component
from exactssg.reductions.infinite import moves_of
from proofs_check.rules.endless_play import Infinite

Move = tuple[fmpq, Sequence[fmpq], Sequence[int]]  # the opponent's gain, probabilities and targets
_STOP: Move = ZERO, (), ()


def bias_of(game: Infinite, player: str, values: Values, strategy: Mapping[int, int]) -> Values:
    sign = -1 if player == "max" else 1
    options: list[list[Move]] = [
        [
            (sign * (reward - value), list(shares.values()), list(shares))
            for reward, shares in moves_of(game, x)
            if (x not in strategy or strategy[x] in shares)
            and mean(list(shares.values()), list(shares), values) == value
        ]
        for x, value in enumerate(values)
    ]
    policy, gains = [_STOP] * len(values), [ZERO] * len(values)
    while _improve(options, policy, gains):
        checkpoint(f"finding {player.upper()}'s bias")
        gains = _gains(policy)
    return [sign * gain for gain in gains]


def _improve(options: list[list[Move]], policy: list[Move], gains: Values) -> bool:
    has_changed = False
    for x, moves in enumerate(options):
        best = gains[x]
        for move in moves:
            if (worth := move[0] + mean(move[1], move[2], gains)) > best:
                best, policy[x], has_changed = worth, move, True
    return has_changed


def _gains(policy: list[Move]) -> Values:
    own, shares, targets = zip(*policy)
    gains = [ZERO] * len(policy)
    for part in components(targets):
        if targets[part[0]]:
            if set(part).issuperset(y for x in part for y in targets[x]):
                raise Undecided("the strategy does not secure the values that were found", refused=True)
            solve_component(part, targets, shares, gains, {x: own[x] for x in part})
    return gains
