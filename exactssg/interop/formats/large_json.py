"""Read a large JSON game straight into flat arrays.

A compiled kernel scans the file, and groups the vertices by *shape*: their text apart from the names. The
ordinary reader then validates one vertex of each shape. If anything is unusual or wrong, that reader takes
the whole file, so the two accept the same games and give the same errors.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from flint import fmpq

from exactssg.core.arena import ONE, RANDOM, SINK
from exactssg.core.errors import InputError
from exactssg.core.flat import CODES, FlatGame
from exactssg.core.game import Game, wrap
from exactssg.core.validation import VertexReader
from exactssg.interop.formats.json_game import row_of, vertices_in
from exactssg.kernels.arrays import Array
from exactssg.kernels.scanning import Scanner, Unusual
from proofs_check.kernel import game as kernel
from proofs_check.kernel.numbers import NumberArray
from proofs_check.reading.json_text import parse_object

_OPENING = re.compile(rb'"vertices"\s*:\s*\{')


def read_large(text: str, normalize: bool) -> Game | None:
    """Return the game in a JSON text, or None if the ordinary reader must read it."""
    with suppress(Unusual, InputError, UnicodeError):
        return _read(text, normalize)
    return None


def _read(text: str, normalize: bool) -> Game:
    """Return the game in a JSON text. Raise ``Unusual`` or an input error if it is not in the usual form."""
    data = text.encode()
    if len(data) >= 2**31 or not (opening := _OPENING.search(data)):
        raise Unusual
    scanner = Scanner(data)
    scanner.scan(opening.end())
    for filling in ("a", "b"):  # so that what was scanned is the document's own "vertices", and no other's
        rest = data[: opening.end()] + f'"{filling}": ""}}'.encode() + data[scanner.at :]
        if vertices_in(parse_object(rest.decode())) != {filling: ""}:
            raise Unusual
    keys, shapes, starts, stops, ends, arc_ends = (
        np.asarray(scanner.vertices)[: 6 * scanner.count].reshape(-1, 6).T
    )
    positions = np.full(scanner.strings.count, -1, np.int32)
    positions[keys] = np.arange(len(keys), dtype=np.int32)
    arcs = positions[np.asarray(scanner.arcs)[: scanner.arc_count]]
    if (positions >= 0).sum() < len(keys) or (arcs < 0).any():
        raise Unusual
    _, examples, shapes, counts = np.unique(
        shapes, return_index=True, return_inverse=True, return_counts=True
    )
    table = _Shapes(normalize)
    for stop, end, count in zip(stops[examples].tolist(), ends[examples].tolist(), counts.tolist()):
        table.add(parse_object(data[stop + 1 : end].decode().partition(":")[2]), count)
    codes, degrees, weights, written = np.array(table.rows, np.int32).T
    kept = _kept_arcs(np.diff(arc_ends, prepend=0), written[shapes], table.kept)
    flat = _flat_arrays(codes[shapes], degrees[shapes], arcs[kept], weights[shapes], table.weights)
    spans = map(slice, starts.data, stops.data)
    names = tuple(map(text.__getitem__, spans) if text.isascii() else (data[span].decode() for span in spans))
    return wrap(FlatGame(names, flat), table.rescaled)


def _flat_arrays(
    codes: Array, degrees: Array, arcs: Array, starts: Array, weights: Sequence[fmpq]
) -> kernel.Game[Array]:
    """Return the flat arrays of a game, as ``core.flat.flatten`` does, but with no loop over the vertices.

    For each vertex, ``codes`` has its kind, ``degrees`` its number of ``arcs``, and ``starts`` the index in
    ``weights`` of its first probability, or of its payoff.
    """
    is_sink, is_random = codes >= 0, codes == CODES[RANDOM]
    is_payoff = np.zeros(len(weights), bool)
    is_payoff[starts[is_sink]] = True
    payoffs, payoff_indices = _distinct([weights[index] for index in np.flatnonzero(is_payoff).tolist()])
    is_probability = ~is_payoff
    is_probability[starts[is_random]] = True  # a row of weights may serve both
    numbers = [number if counts else ONE for number, counts in zip(weights, is_probability.data)]
    probabilities, table = _distinct([ONE, *numbers, ONE])
    table = table[1:]
    counts = np.maximum(degrees, 1)
    first = _offsets(counts)
    owners = np.repeat(np.arange(len(codes), dtype=np.int32), counts)
    offsets, targets = np.arange(first[-1], dtype=np.int32) - first[owners], owners.copy()
    targets[~is_sink[owners]] = arcs
    probability_indices = table[np.where(is_random[owners], starts[owners] + offsets, -1)]
    first_branch = np.flatnonzero(np.append(~is_random[owners] | (offsets == 0), True)).astype(np.int32)
    kinds, first_choice = codes.astype(np.int32), _offsets(np.where(is_random, 1, counts))
    kinds[is_sink] = payoff_indices[np.cumsum(is_payoff)[starts[is_sink]] - 1]
    by_branch = NumberArray(probability_indices, probabilities, rational=fmpq)
    return kernel.Game(kinds, first_choice, first_branch, targets, by_branch, payoffs)


def _distinct(numbers: Sequence[fmpq]) -> tuple[tuple[fmpq, ...], Array]:
    """Return the distinct numbers in order of first occurrence, and each number's index among them."""
    distinct = {(number.p, number.q): number for number in numbers}  # hashing an fmpq takes a modular inverse
    index_of = {key: index for index, key in enumerate(distinct)}
    return tuple(distinct.values()), np.array([index_of[number.p, number.q] for number in numbers], np.int32)


def _offsets(counts: Array) -> Array:
    """Return the running totals of the counts, beginning with 0."""
    return np.concatenate([[0], np.cumsum(counts)], dtype=np.int32, casting="same_kind")


def _kept_arcs(counts: Array, starts: Array, kept: list[bool]) -> slice | Array:
    """Return an index that selects the arcs with positive probability.

    A vertex has ``counts`` arcs, whose flags begin at ``starts`` in ``kept``.
    """
    if all(kept):
        return slice(None)
    flag_indices = np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
    return np.take(np.array(kept), flag_indices)


class _Shapes:
    """The validated content of each shape of vertex."""

    def __init__(self, normalize: bool) -> None:
        self._reader, self.rescaled = VertexReader({}, normalize), 0
        self.rows: list[tuple[int, int, int, int]] = []  # kind, degree, start in weights, start in kept
        self.weights: list[fmpq] = []
        self.kept: list[bool] = []  # for each distinct successor: whether its probability is positive

    def add(self, fields: dict[str, Any], count: int) -> None:
        """Validate the JSON object of one vertex, and record it as a shape that ``count`` vertices have."""
        if list(fields) not in (["type", "to"], ["type", "value"]):
            raise Unusual
        _, kind, content = row_of("", fields)
        written = dict.fromkeys(() if kind == SINK else content)
        self._reader.index, self._reader.rescaled = dict(zip(written, range(len(written)))), 0
        arcs, weights = self._reader.read(kind, content)
        self.rows.append((CODES[kind], len(arcs), len(self.weights), len(self.kept)))
        self.weights += weights
        self.kept += map(set(arcs).__contains__, range(len(written)))
        self.rescaled += count * self._reader.rescaled
