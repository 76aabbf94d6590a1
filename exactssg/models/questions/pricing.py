"""Put a reward structure on an operator's game."""

from math import inf
from typing import Any

import numpy as np
from flint import fmpq

from exactssg.core.arena import ZERO
from exactssg.core.monitor import checkpoint
from exactssg.models.questions.positions import Positions
from proofs_check.columns import earnings as derived
from proofs_check.columns.rewards import RewardGame
from proofs_check.digits import show
from proofs_check.errors import Unsupported
from proofs_check.language.query import Operator


def priced(operator: Operator, positions: Positions) -> RewardGame:
    """The first two amounts are 0 and infinity."""
    assert operator.reward is not None
    flat, graph, unrolled = positions.game, positions.graph, positions.unrolled
    places, exact = derived.earnings(graph, operator.reward, operator.form != "I", checkpoint)
    amounts: list[Any] = [ZERO, inf, *(fmpq(*amount.as_integer_ratio()) for amount in exact)]
    places, is_over = places.astype(np.int32) + 2, flat.kinds >= 0
    payoffs: Any = (flat.kinds == len(flat.numbers) - 2) * np.int32(operator.form == "F")  # where it is lost
    if operator.form == "I":
        payoffs, earnings = (
            places[positions.states(np.arange(len(is_over)))],
            np.zeros_like(flat.first_branch[1:]),
        )
    else:
        earnings = places[unrolled.choices] if unrolled else places
        earnings[np.repeat(is_over, np.diff(flat.first_choice))] = 0
    game = RewardGame(
        flat._replace(kinds=np.where(is_over, payoffs, flat.kinds)), earnings, amounts, operator.endless
    )
    if (
        game.endless != "none"
        and (negative := np.array([x is not inf and x < 0 for x in amounts])[earnings]).any()
    ):
        state, _ = positions.position(int(np.searchsorted(flat.first_choice, negative.argmax(), "right")) - 1)
        where, amount = (
            graph.describe(state),
            show(amounts[earnings[negative.argmax()]]),
        )
        raise Unsupported(f"unsupported: a negative reward ({amount} in state {where}), but with C<=k or I=k")
    return game
