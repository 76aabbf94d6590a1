"""Read a large JSON game straight into flat arrays.

A kernel scans it, and the ordinary reader validates one vertex of each shape. If anything is unusual or
wrong, that reader takes the whole file, so the two accept the same games and give the same errors.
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
from proofs_check.reading.json_text import parse_object
from proofs_check.rules.reachability import Flat

_OPENING = re.compile(rb'"vertices"\s*:\s*\{')


def read_large(text: str, normalize: bool) -> Game | None:
    with suppress(Unusual, InputError, UnicodeError):
        return _read(text, normalize)
    return None


def _read(text: str, normalize: bool) -> Game:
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
    flat = _assembled(codes[shapes], degrees[shapes], arcs[kept], weights[shapes], table.weights)
    spans = map(slice, starts.data, stops.data)
    names = tuple(map(text.__getitem__, spans) if text.isascii() else (data[span].decode() for span in spans))
    return wrap(FlatGame(names, flat), table.rescaled)


def _assembled(codes: Array, degrees: Array, arcs: Array, starts: Array, weights: Sequence[fmpq]) -> Flat:
    """From each vertex's kind, its degree, and where its probabilities or payoff start in ``weights``.

    The result is that of ``core.flat.flatten``, with no step for each vertex.
    """
    # Hashing an fmpq takes a modular inverse.
    distinct = {(number.p, number.q): number for number in (ONE, *weights)}
    places = {key: place for place, key in enumerate(distinct)}
    table = np.array([places[number.p, number.q] for number in (*weights, ONE)], np.int32)
    is_sink, is_random = codes >= 0, codes == CODES[RANDOM]
    counts = np.maximum(degrees, 1)
    first = _running(counts)
    owners = np.repeat(np.arange(len(codes), dtype=np.int32), counts)
    offsets, targets = np.arange(first[-1], dtype=np.int32) - first[owners], owners.copy()
    targets[~is_sink[owners]] = arcs
    shares = table[np.where(is_random[owners], starts[owners] + offsets, -1)]
    first_branch = np.flatnonzero(np.append(~is_random[owners] | (offsets == 0), True)).astype(np.int32)
    kinds, first_choice = np.where(is_sink, table[starts], codes), _running(np.where(is_random, 1, counts))
    return Flat(kinds, first_choice, first_branch, targets, shares, list(distinct.values()))


def _running(counts: Array) -> Array:
    return np.concatenate([[0], np.cumsum(counts)], dtype=np.int32, casting="same_kind")


def _kept_arcs(counts: Array, starts: Array, kept: list[bool]) -> Any:
    if all(kept):
        return slice(None)
    return np.array(kept)[np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())]


class _Shapes:
    def __init__(self, normalize: bool) -> None:
        self._reader, self.rescaled = VertexReader({}, normalize), 0
        self.rows: list[tuple[int, int, int, int]] = []  # kind, degree, and places in the two lists
        self.weights: list[fmpq] = []
        self.kept: list[bool] = []  # for each distinct successor: whether its probability is positive

    def add(self, fields: dict[str, Any], count: int) -> None:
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
