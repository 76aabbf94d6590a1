"""Hold a side to the moves that an answer gives it."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from exactssg.bounding.parts import reachable, restricted
from exactssg.bounding.qualitative import Mask
from exactssg.core.errors import InputError
from exactssg.models.answers.solved import Solved
from exactssg.models.questions.positions import Position
from exactssg.peers.reported import ReportedAnswer
from proofs_check.rules.reachability import Flat

Forced = dict[int, int]  # by vertex, the choice


def forced_moves(said: ReportedAnswer, game: Solved) -> dict[int, Forced]:
    """For MAX and for MIN, the choice at each position of the game where the answer makes one."""
    forced: dict[int, Forced] = {}
    hopeless, earlier = game.proof.hopeless(), defaultdict(list)
    for state, memory in said.moves if game.operator.form == "F0" else ():  # a move holds until the next
        earlier[state].append(memory or 0)
    for vertex in np.flatnonzero(_choosers(game.proof.game)).tolist():
        state, memory = game.positions.position(vertex)
        memory = max((x for x in earlier.get(state, ()) if x <= memory), default=memory)
        move = said.moves.get((state, memory)) or said.moves.get((state, None))
        if move and len(move.choices) > 1 and not hopeless[vertex]:
            cause = f"{len(move.choices)} choices of state {said.states.describe(state)} fit {move.written}"
            raise InputError(
                f"{cause}; export the strategy as indices, or with origins", move.place, move.source
            )
        if move:
            forced.setdefault(int(game.proof.game.kinds[vertex]), {})[vertex] = move.choices[0]
    return forced


def _choosers(game: Flat) -> Mask:
    return (game.kinds < 0) & (np.diff(game.first_choice) > 1)  # type: ignore[no-any-return]


def gaps_in(game: Solved, forced: Mapping[int, Forced]) -> list[Position]:
    """Where these sides have no move though it matters, as far as play goes when they make theirs."""
    held, _ = restricted(game.proof.game, {x: move for moves in forced.values() for x, move in moves.items()})
    open_to_them = _choosers(held) & np.isin(held.kinds, list(forced))
    stops = (held.kinds >= 0) | (open_to_them & game.proof.hopeless())
    reached = reachable(held, game.positions.vertices(game.positions.space.initial), stops)
    first = held.first_branch[held.first_choice[:-1]]
    differ = np.minimum.reduceat(held.targets, first) != np.maximum.reduceat(held.targets, first)
    return list(
        map(game.positions.position, np.flatnonzero(reached & open_to_them & ~stops & differ).tolist())
    )
