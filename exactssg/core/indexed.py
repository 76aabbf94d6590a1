"""A game by position, as the solvers, formats and views see it. It is a game's ``internal``."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from exactssg.core.arena import CERTAIN, RANDOM, Arena
from exactssg.core.errors import InputError
from proofs_check.errors import quote
from proofs_check.rules import exact_values

if TYPE_CHECKING:
    from proofs_check.rules.reachability import Flat


class Indexed:
    def __init__(self, names: Sequence[str], arena: Arena) -> None:
        self.names, self.arena = names, arena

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

    @cached_property
    def kinds(self) -> Sequence[str]:
        return self.arena.kinds

    @cached_property
    def flat(self) -> "Flat":
        from exactssg.core.flat import flatten

        return flatten(self.arena)

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.names)}

    @property
    def for_judge(self) -> exact_values.Game:
        return exact_values.Game(self.names, *self.arena)


class Fixed(Indexed):
    """Shares its parent's vertices. As in the paper, a fixed vertex turns into a random one."""

    _parent: Indexed
    _fixed: dict[int, int]

    def __init__(self, parent: Indexed, fixed: dict[int, int]) -> None:
        if isinstance(parent, Fixed):
            fixed, parent = parent._fixed | fixed, parent._parent
        self._parent, self._fixed, self.names = parent, fixed, parent.names

    @cached_property
    def index(self) -> dict[str, int]:
        return self._parent.index

    @cached_property
    def arena(self) -> Arena:  # type: ignore[override]
        whole = self._parent.arena
        kinds, successors, weights = list(whole.kinds), list(whole.successors), list(whole.weights)
        for vertex, move in self._fixed.items():
            kinds[vertex], successors[vertex], weights[vertex] = RANDOM, (move,), CERTAIN
        return Arena(kinds, successors, weights)
