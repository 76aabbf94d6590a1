"""Validate a game's vertices, as people write them, and turn them into an arena.

The reader of every game file ends here.
"""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from flint import fmpq

from exactssg.core.arena import MAX, MIN, RANDOM, SINK, Arena, bulk_allocation
from exactssg.core.errors import InputError
from proofs_check.digits import show
from proofs_check.errors import quote
from proofs_check.reading.distributions import distribution, merge_branches
from proofs_check.reading.rationals import parse_rational

# A vertex's name, its kind, and its successors, distribution or payoff. Unvalidated, they may be anything.
Row = tuple[Any, str, Any]

# Maps each kind to one string object, so that a large game does not hold a copy for every vertex.
_SHARED_KINDS = {kind: kind for kind in (MAX, MIN, RANDOM, SINK)}


class VertexError(InputError):
    """An error at one vertex. It keeps the vertex's name, so that a file's reader can add the line."""

    def __init__(self, cause: str, vertex: str) -> None:
        super().__init__(cause, f"vertex {quote(vertex)}")
        self.vertex = vertex


class Validated(NamedTuple):
    """The names and the arena of a game that is known to be valid."""

    names: Sequence[str]
    arena: Arena
    rescaled: int = 0  # how many distributions were normalised


def validate(rows: Sequence[Row], normalize: bool = False) -> Validated:
    """Return the rows as an arena. Raise ``InputError`` if they are not a game.

    Parallel arcs are merged, and arcs of probability 0 are dropped. A distribution that does not sum to 1 is
    rescaled if ``normalize`` is true, and is an error otherwise.
    """
    if not rows:
        raise InputError("a game needs at least one vertex")
    with bulk_allocation():
        index: dict[str, int] = {}
        for written, _, _ in rows:
            name = vertex_name(written)
            if name in index:
                raise VertexError("duplicate name", name)
            index[name] = len(index)
        reader = VertexReader(index, normalize)
        kinds, successors, weights = [], [], []
        for name, (_, kind, content) in zip(index, rows):
            try:
                arcs, numbers = reader.read(kind, content)
            except InputError as error:
                raise VertexError(error.cause, name) from None
            kinds.append(_SHARED_KINDS[kind])
            successors.append(arcs)
            weights.append(numbers)
        return Validated(
            tuple(index), Arena(tuple(kinds), tuple(successors), tuple(weights)), reader.rescaled
        )


def vertex_name(written: object) -> str:
    """Return a name as text. Raise ``InputError`` unless it is an integer or valid Unicode text."""
    if isinstance(written, bool) or not isinstance(written, str | int):
        raise InputError(f"a vertex's name is text or an integer, not {quote(written)}")
    name = str(written)
    if not name.isascii() and any("\ud800" <= letter <= "\udfff" for letter in name):
        raise InputError(f"the name {quote(name)} is not valid Unicode")
    return name


class VertexReader:
    """Validates one vertex at a time, given the position of every name.

    It parses each distinct distribution once, and counts in ``rescaled`` the vertices that it normalizes.
    """

    def __init__(self, index: Mapping[str, int], normalize: bool) -> None:
        self.index, self.normalize, self.rescaled = index, normalize, 0
        self._distributions: dict[tuple[object, ...] | None, tuple[tuple[fmpq, ...], bool]] = {}

    def read(self, kind: str, content: Any) -> tuple[tuple[int, ...], tuple[fmpq, ...]]:
        """Return the positions of a vertex's successors, and its probabilities or payoff."""
        if kind == SINK:
            payoff = parse_rational(content, fmpq)
            if not 0 <= payoff <= 1:
                raise InputError(f"the sink's value {show(payoff)} is outside [0, 1]")
            return (), (payoff,)
        weighted = not isinstance(content, list | tuple) and isinstance(content, Mapping)
        if weighted and kind != RANDOM:
            raise InputError(f"a {kind} vertex takes a list of successors, without probabilities")
        if not weighted and not isinstance(content, list | tuple):
            raise InputError(f"expected a list of successors, found {quote(content)}")
        if not content:
            raise InputError("it has no successor; give it one, or make it a sink")
        targets = self._positions(content)
        if kind != RANDOM:
            return tuple(dict.fromkeys(targets)), ()
        written = tuple(content.values()) if weighted else (f"1/{len(targets)}",) * len(targets)
        probabilities = self._probabilities(written)
        if all(probabilities) and len(set(targets)) == len(targets):
            return targets, probabilities
        return merge_branches(targets, probabilities)

    def _positions(self, targets: Iterable[Any]) -> tuple[int, ...]:
        """Return the positions of the named vertices. Names that are already text take the fast path."""
        try:
            return tuple([self.index[target] for target in targets])
        except (KeyError, TypeError):
            return tuple(self._position(vertex_name(target)) for target in targets)

    def _position(self, name: str) -> int:
        """Return a vertex's position. If there is none, raise ``InputError`` and suggest a close name."""
        if name in self.index:
            return self.index[name]
        close = difflib.get_close_matches(name, self.index, 1) if len(self.index) * len(name) < 10**5 else []
        raise InputError(
            f"unknown successor {quote(name)}" + (f"; is it {quote(close[0])}?" if close else "")
        )

    def _probabilities(self, written: tuple[object, ...]) -> tuple[fmpq, ...]:
        """Return the written probabilities as exact numbers that sum to 1."""
        # Only text is a safe key: True == 1, and the float 0.1 equals a Fraction that is not 1/10.
        key = written if all(type(p) is str for p in written) else None
        parsed = self._distributions.get(key)
        if parsed is None:
            parsed = distribution([parse_rational(p, fmpq) for p in written], self.normalize)
            if key is not None:
                self._distributions[key] = parsed
        probabilities, was_rescaled = parsed
        if was_rescaled:
            self.rescaled += 1
        return probabilities
