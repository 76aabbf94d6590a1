"""From vertices as people write them to a validated arena. Every game file's reader ends here."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from flint import fmpq

from exactssg.core.arena import MAX, MIN, RANDOM, SINK, Arena, bulk_allocation
from exactssg.core.errors import InputError
from proofs_check.digits import show
from proofs_check.errors import quote
from proofs_check.reading.distributions import distribution, merged
from proofs_check.reading.rationals import parse_rational

Row = tuple[Any, str, Any]  # name, kind, and successors or distribution or payoff

_SHARED_KINDS = {kind: kind for kind in (MAX, MIN, RANDOM, SINK)}


class VertexError(InputError):
    """A fault at one vertex, to which a reader can add the line."""

    def __init__(self, cause: str, vertex: str) -> None:
        super().__init__(cause, f"vertex {quote(vertex)}")
        self.vertex = vertex


class Validated(NamedTuple):
    names: Sequence[str]
    arena: Arena
    rescaled: int = 0  # how many distributions were normalised


def validate(rows: Sequence[Row], normalize: bool = False) -> Validated:
    """Merge parallel arcs, drop those of probability 0, and refuse what is not a game."""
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
    if isinstance(written, bool) or not isinstance(written, str | int):
        raise InputError(f"a vertex's name is text or an integer, not {quote(written)}")
    name = str(written)
    if not name.isascii() and any("\ud800" <= letter <= "\udfff" for letter in name):
        raise InputError(f"the name {quote(name)} is not valid Unicode")
    return name


class VertexReader:
    def __init__(self, index: Mapping[str, int], normalize: bool) -> None:
        self.index, self.normalize, self.rescaled = index, normalize, 0
        self._distributions: dict[Any, tuple[tuple[fmpq, ...], bool]] = {}

    def read(self, kind: str, content: Any) -> tuple[tuple[int, ...], tuple[fmpq, ...]]:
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
        shares = self._shares(tuple(content.values()) if weighted else (f"1/{len(targets)}",) * len(targets))
        if all(shares) and len(set(targets)) == len(targets):
            return targets, shares
        return merged(targets, shares)

    def _positions(self, targets: Iterable[Any]) -> tuple[int, ...]:
        try:
            return tuple([self.index[target] for target in targets])
        except (KeyError, TypeError):
            return tuple(self._position(vertex_name(target)) for target in targets)

    def _position(self, name: str) -> int:
        if name in self.index:
            return self.index[name]
        close = difflib.get_close_matches(name, self.index, 1) if len(self.index) * len(name) < 10**5 else []
        raise InputError(
            f"unknown successor {quote(name)}" + (f"; is it {quote(close[0])}?" if close else "")
        )

    def _shares(self, written: tuple[Any, ...]) -> tuple[fmpq, ...]:
        # Only text is a safe key: True == 1, and the float 0.1 equals a Fraction that is not 1/10.
        key = written if all(type(share) is str for share in written) else None
        found = self._distributions.get(key)
        if found is None:
            found = distribution([parse_rational(share, fmpq) for share in written], self.normalize)
            if key is not None:
                self._distributions[key] = found
        self.rescaled += found[1]
        return found[0]
