"""Bounds on a simple stochastic game, as a certificate. The ranks and moves that they lack are found here."""

from collections.abc import Sequence
from typing import NamedTuple

from proofs_check.frontends.games.graph import GameGraph, Moves
from proofs_check.kernel.numbers import Rational
from proofs_check.rules.exact_values import attractor
from proofs_check.rules.reachability import Entry, flaw, flaw_at_sink
from proofs_check.verdict import Verdict


class Enclosed(NamedTuple):
    """MAX's strategy is to secure ``lower``, and MIN's to hold her to ``upper``."""

    lower: Sequence[Rational]
    upper: Sequence[Rational]
    sigma: Moves | None = None
    tau: Moves | None = None


def check_bounds(game: GameGraph, enclosed: Enclosed) -> Verdict:
    """Do the bounds prove themselves? Some that are true do not. The moves must be arcs."""
    entries = entries_of(game, enclosed)
    for name, kind, successors, weights, entry in zip(*game, entries, strict=True):
        if kind == "sink":
            found = flaw_at_sink(entry, weights[0])
        elif kind == "random":
            found = flaw(entry, False, [[(p, entries[y]) for p, y in zip(weights, successors)]])
        else:
            found = flaw(entry, kind == "max", [[(1, entries[y])] for y in successors])
        if found:
            return Verdict(False, f"vertex {name!r}: {found.cause}", name, found.condition)
    return Verdict(True, "the bounds hold at every vertex")


def entries_of(game: GameGraph, enclosed: Enclosed) -> list[Entry]:
    """A search for ranks and moves. If it goes wrong, the check refuses them."""
    lower, upper, sigma, tau = enclosed
    ranks = [len(lower)] * len(lower)
    for rank, vertex in enumerate(attractor(game, lower, sigma)):
        ranks[vertex] = rank
    given, moves = {**(sigma or {}), **(tau or {})}, [0] * len(lower)
    for x, (kind, successors) in enumerate(zip(game.kinds, game.successors)):
        if x in given:
            moves[x] = successors.index(given[x])
        elif kind == "max":
            moves[x] = min((lower[y] < lower[x], ranks[y], i) for i, y in enumerate(successors))[-1]
        elif kind == "min":
            moves[x] = min((upper[y], i) for i, y in enumerate(successors))[-1]
    return list(map(Entry, lower, upper, moves, ranks))
