"""Bounds, or all exact values, for a simple stochastic game in flat arrays."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from math import lcm

import numpy as np

from exactssg.core.arena import Choices, Values
from exactssg.core.enclosure import Sides
from exactssg.core.errors import Undecided
from exactssg.core.monitor import Proved, checkpoint, having_proved
from exactssg.solving.bounds.proof import SCALE, Proof, Vertices
from exactssg.solving.bounds.splicing import Spliced, splice
from exactssg.solving.exact.auto import Optimum
from exactssg.solving.exact.best_response import Engine, by_policy_iteration
from proofs_check.columns.reachability import LARGEST_SCALE, suspects
from proofs_check.errors import quote
from proofs_check.reading.rationals import as_fraction
from proofs_check.rules.reachability import MAX, MIN, Flat, first_flaw

_STRIDE = 2_000  # vertices between checkpoints


def on_numpy(game: Flat) -> Flat:
    return Flat._make([*map(np.asarray, game[:5]), game.numbers])


def judged_bounds(game: Flat, roots: Vertices) -> Proof:
    proof = Proof(on_numpy(game), roots)
    _require_sound(proof, SCALE, proof.lower, proof.upper)
    return proof


def _require_sound(proof: Proof, scale: int, lower: Vertices, upper: Vertices) -> None:
    if len(found := suspects(proof.game, scale, lower, upper, proof.moves, proof.ranks, checkpoint)):
        raise Undecided(f"the judge refused the bounds of vertex {found[0]}", refused=True)


def require_exact(proof: Proof, part: Vertices) -> None:
    """Have the judge accept the entries of a part, exact values among them."""
    plain, entry = (
        Flat._make([*(array.data for array in proof.game[:5]), proof.game.numbers]),
        cache(proof.entries()),
    )
    for start in range(0, len(part), _STRIDE):
        checkpoint(f"checking the exact values: {start:,} of {len(part):,}")
        if found := first_flaw(plain, entry, part[start : start + _STRIDE].tolist()):
            raise Undecided(f"the judge refused vertex {found[0]}: {found[1].cause}", refused=True)


def enclose_flat(game: Flat, names: Sequence[str], precision: Fraction) -> Sides:
    """The judge has accepted them."""
    proof = judged_bounds(game, vertices := np.arange(len(game.kinds)))
    if len(_splice(proof, names, vertices[proof.wider_than(precision, vertices)], by_policy_iteration).part):
        require_exact(proof, vertices)  # the old moves too, since ranks have changed
    lower, upper = (_listed(*_table(proof, side)) for side in (proof.lower, proof.upper))
    return Sides(lower, upper, _choices(proof))


def solve_flat(game: Flat, names: Sequence[str], engine: Engine) -> tuple[Optimum, bool]:
    """Also whether the judge has accepted it. Its twin can, if the values have a small common denominator."""
    proof = judged_bounds(game, vertices := np.arange(len(game.kinds)))
    unchecked, evaluations = _splice(proof, names, vertices, engine)
    values, places = _table(proof, proof.lower)
    is_judged = not len(unchecked)
    if not is_judged and (scale := _short_denominator(values)):
        scaled = np.array([int(value.p) * (scale // int(value.q)) for value in values])[places]
        _require_sound(proof, scale, scaled, scaled)
        is_judged = True
    return Optimum(_listed(values, places), _choices(proof), max(1, evaluations)), is_judged


def _short_denominator(values: Values) -> int | None:
    scale = 1
    for value in values:
        if (scale := lcm(scale, int(value.q))) > LARGEST_SCALE:
            return None
    return scale


def _splice(proof: Proof, names: Sequence[str], wanted: Vertices, engine: Engine) -> Spliced:
    shown = int(np.argmin(proof.known()))
    with having_proved(Proved(f"vertex {quote(names[shown])}", *map(as_fraction, proof.entry(shown)[:2]))):
        return splice(proof, wanted, engine)


def _table(proof: Proof, side: Vertices) -> tuple[Values, Vertices]:
    """One side's numbers, and each vertex's place among them."""
    is_bound, places = proof.places < 0, proof.places.copy()
    distinct, inverse = np.unique(side[is_bound], return_inverse=True)
    places[is_bound] = inverse + len(proof.values)
    return proof.values + [proof.number(units) for units in distinct.tolist()], places


def _listed(values: Values, places: Vertices) -> Values:
    return list(map(values.__getitem__, places.data))


def _choices(proof: Proof) -> Choices:
    game = proof.game
    targets = game.targets[game.first_branch[game.first_choice[:-1] + proof.moves]]
    return np.where((game.kinds == MAX) | (game.kinds == MIN), targets, -1).tolist()  # type: ignore[no-any-return]
