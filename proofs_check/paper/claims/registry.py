"""What a claim is, and the decorator that registers one."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from random import Random
from typing import Any

from proofs_check.errors import InputError, quote
from proofs_check.paper.runs.evidence import Evidence


class Instance:
    """One case of a claim. Further keywords are its witness, shown if it does not hold."""

    __slots__ = ("approach", "holds", "nontrivial", "witness")

    def __init__(self, holds: object, nontrivial: object = True, **witness: Any) -> None:
        self.holds, self.nontrivial, self.witness = _truth(holds), _truth(nontrivial), witness
        self.approach: tuple[int, int] | None = None

    @classmethod
    def at_most(cls, reached: int, bound: int, nontrivial: object = True, **witness: Any) -> "Instance":
        """A case of a bound. The report gives the closest approach to it."""
        instance = cls(reached <= bound, nontrivial, **witness)
        instance.approach = reached, bound
        return instance


def _truth(condition: object) -> bool:
    """Python takes a generator for true, and ``[False]`` too, so a forgotten ``all`` would always pass."""
    if isinstance(condition, (bool, frozenset)):
        return bool(condition)
    conditions = (
        isinstance(condition, list | tuple) and condition and all(isinstance(x, bool) for x in condition)
    )
    if conditions or isinstance(condition, Iterator | Instance):
        raise InputError(
            f"Instance takes one condition, not a {type(condition).__name__}; is all(…) missing?"
        )
    if callable(condition):
        raise InputError("Instance takes a condition, not a function; is it meant to be called?")
    return bool(condition)


Check = Callable[[Evidence], Iterable[Instance | bool]]


@dataclass(frozen=True)
class Claim:
    id: str
    statement: str
    check: Check
    binary: bool = False
    number: str = ""
    nontrivial: str = ""
    note: str = ""
    hypothesis: Callable[[Any], object] | None = None
    games: Callable[[Random], Any] | None = None

    def applies_to(self, evidence: Evidence) -> bool:
        if evidence.ignore_hypotheses:
            return True
        fits = not self.binary or evidence.degree <= 2
        return fits and (self.hypothesis is None or _truth(self.hypothesis(evidence.game)))

    def instances(self, evidence: Evidence) -> Iterator[Instance]:
        found = self.check(evidence)
        for instance in found if isinstance(found, Iterable) else [found]:
            if not isinstance(instance, (Instance, bool)):
                cause = f"claim {self.id!r} must yield Instance(...) or booleans, not {quote(instance)}"
                raise InputError(cause, source=inspect.getfile(self.check))
            yield instance if isinstance(instance, Instance) else Instance(instance)


CLAIMS: dict[str, Claim] = {}


def claim(
    id: str,
    *,
    binary: bool = False,
    nontrivial: str = "",
    number: str = "",
    note: str = "",
    hypothesis: Callable[[Any], object] | None = None,
    games: Callable[[Random], Any] | None = None,
) -> Callable[[Check], Claim]:
    """Register a function that yields an ``Instance`` for each case. Its docstring is the statement.

    A ``binary`` claim skips games of higher degree. ``nontrivial`` says in words which cases count
    as such, ``number`` is the statement's number in its source, and ``note`` goes under the table.
    The claim is only of games for which ``hypothesis(game)`` is true. ``games(random)`` makes a game for it.
    """
    if not isinstance(id, str) or not id:
        raise InputError('a claim needs an id: write @claim("my-conjecture")')
    if any(own is not None and not callable(own) for own in (hypothesis, games)):
        raise InputError("hypothesis is a function of a game, and games a function of a random.Random")

    def register(check: Check) -> Claim:
        home = CLAIMS[id].check.__module__ if id in CLAIMS else ""
        if home.startswith("proofs_check.") and not home.endswith(".cited"):  # those ids were once free
            raise InputError(f"{id!r} is a built-in claim; choose another id")
        statement = " ".join((inspect.getdoc(check) or id).split("\n\n")[0].split())
        CLAIMS[id] = Claim(id, statement, check, binary, number, nontrivial, note, hypothesis, games)
        return CLAIMS[id]

    return register
