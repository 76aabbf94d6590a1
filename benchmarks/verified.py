"""The checker that is extracted from Coq: its speed, and its agreement with the kernel and the twin."""

import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from random import Random
from typing import Any

import numpy as np

import exactssg as ssg
from benchmarks.hard_games import hard_game
from benchmarks.large_games import SHAPES
from benchmarks.measuring import EXACTSSG, run, side_by_side, stopping_games, table, target
from exactssg.core.game import from_rows
from exactssg.core.processes import in_processes
from exactssg.solving.bounds.games import on_numpy
from exactssg.solving.bounds.proof import SCALE, Proof
from proofs_check.columns import reachability as twin
from proofs_check.coq.games import rows_of
from proofs_check.coq.program import flawed_vertices
from proofs_check.kernel.vectorized.arrays import cores
from proofs_check.reading.rationals import as_fraction
from proofs_check.rules import reachability
from proofs_check.rules.reachability import Entry, Flat, first_flaw

_EACH, _BATCH = 20, 100  # certificates of a game, and games of a process


def tightened(flat: Flat, proof: Proof) -> tuple[Any, Any]:
    """With each random vertex's bounds moved to the last unit that its successors allow."""
    lower, upper = proof.lower.copy(), proof.upper.copy()
    for x in np.flatnonzero(flat.kinds == reachability.RANDOM):
        branches = range(*flat.first_branch[flat.first_choice[x : x + 2]])
        for side, sign in ((lower, 1), (upper, -1)):
            mean: Any = sum(
                flat.numbers[flat.probability_indices[b]] * int(side[flat.targets[b]]) for b in branches
            )
            side[x] = sign * int((sign * mean).floor())
    return lower, upper


def certificates(flat: Flat, random: Random) -> Iterator[list[Any]]:
    """Lower and upper bounds, moves and ranks: as proved, and then with one thing changed."""
    proof = Proof(flat, np.arange(size := len(flat.kinds)))
    yield [proof.lower, proof.upper, proof.moves, proof.ranks]
    tight = [*tightened(flat, proof), proof.moves, proof.ranks]
    for _ in range(_EACH - 1):
        arrays = [array.copy() for array in tight]
        x, y, changed = random.randrange(size), random.randrange(size), random.choice(arrays)
        if (way := random.random()) < 0.6:
            changed[x] += random.choice([-1, 1, -1, 1, 2**30, -(2**30)])
        elif way < 0.8:
            changed[x] = changed[y]
        else:  # at all vertices of one value, which can make another solution of the equations
            level, rise = arrays[0] == arrays[0][x], random.choice([1, 2**30])
            for side in arrays[:2]:
                side[level] += rise
        yield arrays


def verdicts(seeds: range) -> Counter[tuple[bool, bool, bool]]:
    """How often the kernel, the twin and the verified checker accept."""
    ours, rows = [], []
    for random in map(Random, seeds):
        weight = random.choice([0, 0, 3, 2**15, 2**40])  # for the twin's sums in 64 bits, and in rationals
        game = (
            ssg.random_game(3, 2, 2, 3, max_weight=weight, seed=random.getrandbits(64))
            if weight
            else hard_game(random)
        )
        flat = on_numpy(game.internal.flat)
        plain = flat._replace(numbers=list(map(as_fraction, flat.numbers)))
        for arrays in certificates(flat, random):
            entries = [
                Entry(Fraction(lower, SCALE), Fraction(upper, SCALE), move, rank)
                for lower, upper, move, rank in zip(*(array.tolist() for array in arrays))
            ]
            flaw = first_flaw(plain, entries.__getitem__, range(len(game)))
            ours.append((flaw is None, not len(twin.suspects(flat, SCALE, *arrays))))
            rows.append(rows_of(game.internal.for_judge, entries))
    return Counter((*both, flawed is None) for both, flawed in zip(ours, flawed_vertices(rows), strict=True))


def agreement(count: int = 100_000) -> None:
    batches = [range(*ends) for ends in pairwise(range(0, count // _EACH + 1, _BATCH))]
    found = sum(in_processes(verdicts, batches, cores()), Counter[tuple[bool, bool, bool]]())
    accepted, refused = found[True, True, True], found[False, False, False]
    differing = found.total() - accepted - refused
    row = [f"{found.total():,}", f"{accepted:,}", f"{refused:,}", target(f"{differing:,}", not differing)]
    table(("Certificates", "All three accept", "All three refuse", "They differ"), [row])


def speed() -> None:
    def row(name: str, game: ssg.Game, folder: Path) -> list[object]:
        ssg.save(game, path := folder / "game.json")
        run([*EXACTSSG, "solve", path, "-o", solution := folder / f"{name}.json"])
        ours, theirs = side_by_side(
            [*EXACTSSG, "certify", path, solution, "--verified"],
            [sys.executable, "-m", "proofs_check", path, solution],
            2,
        )
        assert ours.status == theirs.status == 0
        ratio = ours.seconds / theirs.seconds
        times = (f"{finished.seconds:.2f} s" for finished in (ours, theirs))
        return [name, *times, target(f"{ratio:.2f}", ratio <= 1 or len(game) < 10**5)]

    def games() -> Iterator[tuple[str, ssg.Game]]:
        yield from ((path.stem, ssg.load(path)) for path in stopping_games(4096))
        yield from (
            (f"{shape}, 10^6 vertices", from_rows(list(rows(10**6)))) for shape, rows in SHAPES.items()
        )

    with tempfile.TemporaryDirectory() as folder:
        headings = "Game", "`certify --verified`", "`python -m proofs_check`", "Ratio"
        table(headings, (row(name, game, Path(folder)) for name, game in games()))
