"""The exact values of what is left of a game with rewards, once the bounds have pruned it."""

import numpy as np

from exactssg.core.arena import ZERO, Values
from exactssg.core.monitor import checkpoint
from exactssg.kernels.arrays import Array
from exactssg.solving.bounds.parts import Outcomes
from exactssg.solving.bounds.qualitative import Mask
from exactssg.solving.bounds.reward_proof import RewardProof
from exactssg.solving.exact.long_run import solve_long_run
from exactssg.solving.exact.rewards import Option, Vertex, solve_rewards
from proofs_check.rules.reachability import MAX


def solve_rest(proof: RewardProof, members: Array, known: Mask, kept: Mask, numbers: Array) -> Values:
    """``numbers`` gives each vertex the place of the member that stands for it. It sets the moves too."""
    game, entry, outcomes = proof.game, proof.entries(), Outcomes(proof.game, numbers)
    first_choice, earnings, is_kept, moves = (
        a.data for a in (game.first_choice, proof.priced.earnings, kept, proof.moves)
    )
    vertices, values, offered = [], [], []
    for position, (vertex, kind, is_known) in enumerate(
        zip(*(a.tolist() for a in (members, game.kinds[members], known[members])))
    ):
        if not position & 0xFFFF:
            checkpoint()
        first = first_choice[vertex]
        own = [] if is_known else [c for c in range(first, first_choice[vertex + 1]) if is_kept[c]]
        own.sort(key=lambda choice, chosen=first + moves[vertex]: choice != chosen)  # type: ignore[misc]
        vertices.append(
            Vertex(kind == MAX, [Option(proof.priced.amounts[earnings[c]], *outcomes.of(c)) for c in own])
        )
        values.append(entry(vertex).lower if is_known else ZERO)
        offered.append(own)
    is_total = proof.priced.endless == "total" and not proof.priced.is_signed
    if proof.can_idle:
        chosen, _, values = solve_long_run(vertices, values, is_total=True)
    else:
        chosen = solve_rewards(vertices, values, is_total)
    side = proof.lower if is_total else proof.upper
    for position in np.flatnonzero(chosen).tolist():
        vertex = members[position]
        # Where the side with the ranks was the value already, a new move could close a trap with old ones.
        if vertices[position].maximizing != is_total or values[position] != proof.number(int(side[vertex])):
            moves[vertex] = offered[position][chosen[position]] - first_choice[vertex]
    return values
