"""A simple stochastic game in flat arrays, and back. Importing this loads numpy."""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, chain, pairwise

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exactssg.core.arena import MAX, MIN, ONE, RANDOM, SINK, Arena, bulk_allocation
from exactssg.core.indexed import Indexed
from proofs_check.rules import reachability
from proofs_check.rules.reachability import Flat

CODES = {MAX: reachability.MAX, MIN: reachability.MIN, RANDOM: reachability.RANDOM, SINK: 0}
Array = NDArray[np.int32]


def flatten(arena: Arena) -> Flat:
    kinds, successors, weights = arena
    distinct = {id(own): own for own in weights}
    starts = dict(zip(distinct, accumulate(map(len, distinct.values()), initial=0)))
    return assemble(
        np.fromiter(map(CODES.__getitem__, kinds), np.int32),
        np.fromiter(map(len, successors), np.int32),
        np.fromiter(chain.from_iterable(successors), np.int32),
        np.fromiter(map(starts.__getitem__, map(id, weights)), np.int32),
        list(chain.from_iterable(distinct.values())),
    )


def assemble(codes: Array, degrees: Array, arcs: Array, starts: Array, weights: Sequence[fmpq]) -> Flat:
    """From each vertex's kind, its degree, and where its probabilities or payoff start in ``weights``.

    An arc of MAX or MIN becomes a choice, and a sink gets a loop.
    """
    # Hashing an fmpq takes a modular inverse.
    distinct = {(number.p, number.q): number for number in (ONE, *weights)}
    places = {key: place for place, key in enumerate(distinct)}
    table = np.array([places[number.p, number.q] for number in (*weights, ONE)], np.int32)
    is_sink, is_random = codes >= 0, codes == reachability.RANDOM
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


class Flattened(Indexed):
    """A game that was read into arrays. It gets objects for each vertex only if something asks for them."""

    def __init__(self, names: Sequence[str], flat: Flat) -> None:
        self.names, self.flat = names, flat

    @cached_property
    def kinds(self) -> Sequence[str]:
        words = np.empty(len(CODES), object)
        words[list(CODES.values())] = list(CODES)
        return tuple(words[np.minimum(self.flat.kinds, 0)].tolist())

    @cached_property
    def arena(self) -> Arena:  # type: ignore[override]
        codes, first_choice, first_branch, targets, shares, numbers = self.flat
        vertices = np.arange(len(codes)).astype(object)  # all arcs to a vertex share one integer
        arcs, shares = vertices[targets].tolist(), shares.data
        successors, weights, known = [], [], dict[bytes, tuple[fmpq, ...]]()
        with bulk_allocation():
            for code, (start, stop) in zip(codes.data, pairwise(first_branch[first_choice].data)):
                own: tuple[fmpq, ...] = (numbers[code],) if code >= 0 else ()
                if code == reachability.RANDOM and not (
                    own := known.get(key := shares[start:stop].tobytes(), ())
                ):
                    own = known[key] = tuple([numbers[share] for share in shares[start:stop]])
                successors.append(() if code >= 0 else tuple(arcs[start:stop]))
                weights.append(own)
        return Arena(self.kinds, tuple(successors), tuple(weights))
