"""The one form in which a game is held: names, and flat arrays. It is a game's ``internal``.

The arrays are the standard library's, or numpy's for a large file, so a small game does not load numpy.
"""

from array import array
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise

from flint import fmpq

from exactssg.core.arena import CERTAIN, MAX, MIN, ONE, RANDOM, SINK, Arena, bulk_allocation
from exactssg.core.errors import InputError
from proofs_check.errors import quote
from proofs_check.frontends.games.graph import GameGraph
from proofs_check.rules import reachability
from proofs_check.rules.reachability import Flat

CODES = {MAX: reachability.MAX, MIN: reachability.MIN, RANDOM: reachability.RANDOM, SINK: 0}
_KINDS = {code: kind for kind, code in CODES.items()}


def flatten(arena: Arena) -> Flat:
    """An arc of MAX or MIN becomes a choice, and a sink gets a loop."""
    kinds, first_choice, first_branch, targets, shares = [], [0], [0], list[int](), list[int]()
    numbers, places = [ONE], {(ONE.p, ONE.q): 0}  # hashing an fmpq takes a modular inverse
    known: dict[int, list[int]] = {}  # many vertices share one tuple of weights
    for vertex, (kind, successors, weights) in enumerate(zip(*arena)):
        if (own := known.get(id(weights))) is None:
            own = known[id(weights)] = []
            for number in weights:
                own.append(places.setdefault((number.p, number.q), len(places)))
                numbers += [number] * (len(places) - len(numbers))
        kinds.append(own[0] if kind == SINK else CODES[kind])
        start = len(targets)
        targets += successors or (vertex,)
        shares += own if kind == RANDOM else [0] * (len(targets) - start)
        first_branch += (len(targets),) if kind == RANDOM else range(start + 1, len(targets) + 1)
        first_choice.append(len(first_branch) - 1)
    arrays = (array("i", items) for items in (kinds, first_choice, first_branch, targets, shares))
    return Flat._make([*arrays, numbers])


class FlatGame:
    def __init__(self, names: Sequence[str], flat: Flat) -> None:
        self.names, self.flat = names, flat

    def position(self, vertex: str) -> int:
        try:
            return self.index[str(vertex)]
        except KeyError:
            raise InputError(f"the game has no vertex {quote(vertex)}") from None

    def moves(
        self, strategy: Mapping[str, str], player: str, at: Iterable[str] | None = None
    ) -> dict[int, int]:
        """A strategy by position, checked. Forced moves may be left out."""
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
        """As in the paper, a fixed vertex turns into a random one."""
        kinds, successors, weights = list(self.kinds), list(self.arena.successors), list(self.arena.weights)
        for vertex, move in moves.items():
            kinds[vertex], successors[vertex], weights[vertex] = RANDOM, (move,), CERTAIN
        return FlatGame(self.names, flatten(Arena(kinds, successors, weights)))

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.names)}

    @cached_property
    def kinds(self) -> Sequence[str]:
        return tuple([_KINDS.get(code, SINK) for code in memoryview(self.flat.kinds)])

    @cached_property
    def arena(self) -> Arena:
        """A view with a row for each vertex, made when an exact algorithm first asks for it."""
        codes, first_choice, first_branch, targets, shares = (memoryview(items) for items in self.flat[:5])
        numbers, vertices = self.flat.numbers, list(range(len(codes)))  # all arcs to one share an integer
        arcs = tuple(map(vertices.__getitem__, targets))
        successors, weights, known = [], [], dict[bytes, tuple[fmpq, ...]]()
        with bulk_allocation():
            for code, (start, stop) in zip(codes, pairwise(map(first_branch.__getitem__, first_choice))):
                own: tuple[fmpq, ...] = (numbers[code],) if code >= 0 else ()
                if code == CODES[RANDOM] and not (own := known.get(key := shares[start:stop].tobytes(), ())):
                    own = known[key] = tuple([numbers[share] for share in shares[start:stop]])
                successors.append(() if code >= 0 else arcs[start:stop])
                weights.append(own)
        return Arena(self.kinds, tuple(successors), tuple(weights))

    @property
    def for_judge(self) -> GameGraph:
        return GameGraph(self.names, *self.arena)
