"""Run claims on evidence, and count what they found."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from proofs_check.errors import FalseEvidence
from proofs_check.paper.claims import VALID_RUN, Claim, Instance
from proofs_check.paper.runs.calls import Call, Run
from proofs_check.paper.runs.evidence import Evidence
from proofs_check.paper.runs.points import Point
from proofs_check.paper.runs.space import Reply
from proofs_check.reading.rationals import exact_text

WITNESSES_KEPT = 100


@dataclass
class Tally:
    """One claim's record. Tallies add up, and stay the same size however many games they cover."""

    checked: int = 0
    nontrivial: int = 0
    violations: int = 0
    closest: tuple[int, int] | None = None  # (reached, bound): the least slack, at the largest bound
    whole_space_games: int = 0
    sampled_games: int = 0
    skipped_games: int = 0  # outside the claim's hypotheses
    witnesses: list[dict[str, Any]] = field(default_factory=list)

    @property
    def status(self) -> str:
        return "violated" if self.violations else "holds" if self.nontrivial else "not exercised"

    def count(self, instance: Instance) -> None:
        self.checked += 1
        if instance.nontrivial:
            self.nontrivial += 1
            if instance.approach is not None:
                self._approach(instance.approach)
        if not instance.holds:
            self.violations += 1
            if len(self.witnesses) < WITNESSES_KEPT:
                figures = dict(zip(("reached", "bound"), instance.approach or ()))
                self.witnesses.append(plain(figures | instance.witness))

    def add(self, other: "Tally") -> None:
        for name, amount in vars(other).items():
            if isinstance(amount, int):
                setattr(self, name, getattr(self, name) + amount)
        if other.closest is not None:
            self._approach(other.closest)
        self.witnesses += other.witnesses[: WITNESSES_KEPT - len(self.witnesses)]

    def _approach(self, approach: tuple[int, int]) -> None:
        self.closest = max(approach, self.closest or approach, key=lambda pair: (pair[0] - pair[1], pair[1]))


def examine(evidence: Evidence, claims: Iterable[Claim]) -> dict[str, Tally]:
    """Each claim's tally on one game. ``valid-run`` is always checked, last, on all that was run."""
    tallies, faults = {}, []
    for claim in [*(claim for claim in claims if claim is not VALID_RUN), VALID_RUN]:
        tally = tallies[claim.id] = Tally()
        if not claim.applies_to(evidence):
            tally.skipped_games = 1
            continue
        evidence.space.begin(claim.id)
        try:
            for instance in claim.instances(evidence):
                tally.count(instance)
        except FalseEvidence as fault:
            faults.append(Instance(False, fault=str(fault), while_checking=claim.id))
        tally.whole_space_games = int(evidence.space.coverage == "whole")
        tally.sampled_games = int(evidence.space.coverage == "sample")
    for instance in faults:
        tallies[VALID_RUN.id].count(instance)
    return tallies


def plain(item: Any) -> Any:
    """A witness as JSON data."""
    if isinstance(item, Point):
        return {
            "strategy": item.strategy,
            "switch_set": list(item.improvements),
            "values": plain(item.values),
        }
    if isinstance(item, Reply):
        return {
            "strategy": dict(item.strategy),
            "switch_set": sorted(item.switch_set),
            "values": plain(item.values),
        }
    if isinstance(item, Call):
        return {"id": item.id, "depth": item.depth, "fixed": sorted(item.fixed)}
    if isinstance(item, Run):
        return {"algorithm": item.algorithm, "start": item.header.start}
    if isinstance(item, Mapping):
        return {str(key): plain(value) for key, value in item.items()}
    if isinstance(item, set | frozenset):
        return sorted(map(plain, item), key=str)
    if isinstance(item, list | tuple):
        return [plain(entry) for entry in item]
    return item if item is None or isinstance(item, str | int) else exact_text(item)
