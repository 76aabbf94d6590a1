"""The one form in which a simple stochastic game is held, as ``game.internal``: names, and flat arrays.

The arrays are the standard library's, or numpy's for a large file, so a small game does not load numpy.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import cast

from flint import fmpq

from exactssg.core.arena import CERTAIN, RANDOM, SINK, Arena, bulk_allocation
from exactssg.core.errors import InputError
from proofs_check.errors import quote
from proofs_check.frontends.games.graph import GameGraph
from proofs_check.frontends.games.listed import KINDS, ListedGame, game_of
from proofs_check.kernel.game import Game, plain
from proofs_check.kernel.numbers import Integers

CODES = {**KINDS, SINK: 0}
_KINDS = {code: kind for kind, code in KINDS.items()}


def flatten(arena: Arena) -> Game[Integers]:
    """Return the kernel's game for an arena's rows."""
    return game_of(*arena, fmpq)


class FlatGame:
    """The names of a game's vertices and its flat arrays, with views that are made when first asked for."""

    def __init__(self, names: Sequence[str], flat: Game[Integers]) -> None:
        self.names, self.flat = names, flat

    def position(self, vertex: str) -> int:
        """Return the index of the vertex with this name."""
        try:
            return self.index[str(vertex)]
        except KeyError:
            raise InputError(f"the game has no vertex {quote(vertex)}") from None

    def moves(
        self, strategy: Mapping[str, str], player: str, at: Iterable[str] | None = None
    ) -> dict[int, int]:
        """Check a strategy, and return it by positions: at some vertices, or at all of the player's.

        A move may be left out where there is only one.
        """
        moves = {}
        for vertex in self.arena.owned_by(player) if at is None else map(self.position, at):
            name, successors = self.names[vertex], self.arena.successors[vertex]
            if self.arena.kinds[vertex] != player:
                raise InputError(f"{quote(name)} is not a {player.upper()} vertex")
            if name not in strategy and len(successors) > 1:
                raise InputError(f"the strategy has no move for {quote(name)}")
            moves[vertex] = self.position(strategy[name]) if name in strategy else successors[0]
            if moves[vertex] not in successors:
                raise InputError(f"{quote(name)} has no arc to {quote(strategy[name])}")
        return moves

    def fixing(self, moves: Mapping[int, int]) -> "FlatGame":
        """Return the subgame with these moves fixed. As in the paper, a fixed vertex becomes a random one."""
        kinds, successors, weights = list(self.kinds), list(self.arena.successors), list(self.arena.weights)
        for vertex, move in moves.items():
            kinds[vertex], successors[vertex], weights[vertex] = RANDOM, (move,), CERTAIN
        return FlatGame(self.names, flatten(Arena(kinds, successors, weights)))

    @cached_property
    def index(self) -> dict[str, int]:
        """The position of each vertex, by name."""
        return {name: position for position, name in enumerate(self.names)}

    @cached_property
    def kinds(self) -> Sequence[str]:
        """The kind of each vertex: ``max``, ``min``, ``random`` or ``sink``."""
        return tuple([_KINDS.get(code, SINK) for code in plain(self.flat.kinds)])

    @cached_property
    def arena(self) -> Arena:
        """A view with a row for each vertex, on which the exact algorithms work."""
        game = self.flat.with_arrays(lambda items: memoryview(items))  # type: ignore[arg-type]
        indices, table = game.probabilities.codes, cast(Sequence[fmpq], game.probabilities.table)
        vertices = list(range(game.size))  # all arcs to a vertex share one integer
        arcs = tuple(map(vertices.__getitem__, game.targets))
        payoffs = [(payoff,) for payoff in cast(Sequence[fmpq], game.payoffs)]
        successors, weights, distributions = [], [], dict[bytes, tuple[fmpq, ...]]()
        spans = pairwise(map(game.first_branch.__getitem__, game.first_choice))
        with bulk_allocation():
            for code, (start, stop) in zip(game.kinds, spans):
                numbers: tuple[fmpq, ...] = payoffs[code] if code >= 0 else ()
                if code == KINDS[RANDOM]:
                    key = indices[start:stop].tobytes()
                    if key not in distributions:
                        distributions[key] = tuple([table[index] for index in indices[start:stop]])
                    numbers = distributions[key]
                successors.append(() if code >= 0 else arcs[start:stop])
                weights.append(numbers)
        return Arena(self.kinds, tuple(successors), tuple(weights))

    @property
    def graph(self) -> GameGraph:
        """The names and rows, as the checker's readers take them."""
        return GameGraph(self.names, *self.arena)

    @property
    def listed(self) -> ListedGame:
        """The rows together with the flat arrays, as the checker's verdicts take them."""
        return ListedGame(self.graph, self.flat)
