"""What a campaign or an audit found."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from fractions import Fraction
from typing import Any

from exactssg.core.display import Shown
from exactssg.core.game import Game
from exactssg.interop.formats.json_game import from_document, to_document
from proofs_check.paper.claims import CLAIMS, VALID_RUN
from proofs_check.paper.claims.tally import Tally, plain
from proofs_check.paper.runs.calls import Run


@dataclass
class Counterexample(Shown):
    claim: str
    game: Game
    witness: dict[str, Any]
    origin: str
    """The game that it was shrunk from."""
    file: str | None = None
    replay: str | None = None

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"game": to_document(self.game)}


@dataclass(repr=False)
class Report(Shown):
    """True when nothing was violated. See each tally's ``status`` for whether it was exercised."""

    games: int = 0
    claims: dict[str, Tally] = field(default_factory=dict)
    counterexamples: list[Counterexample] = field(default_factory=list)
    """For each violated claim, the first game that violated it, shrunk."""
    seconds: float = 0.0
    ignore_hypotheses: bool = False
    shown_run: tuple[Game, Run] | None = None  # internal: for the HTML report to step through
    not_judged: list[str] = field(default_factory=list)
    """What an audited trace holds that the judge did not check."""
    is_audit: bool = False  # internal: of one run, and of no other strategy

    def __bool__(self) -> bool:
        return not any(tally.violations for tally in self.claims.values())

    def _add(self, tallies: Mapping[str, Tally]) -> None:
        for name, tally in tallies.items():
            self.claims.setdefault(name, Tally()).add(tally)

    def joined(self, other: "Report") -> "Report":
        """Both in one, if neither has counterexamples. Internal."""
        both = replace(self, games=self.games + other.games, claims={}, seconds=self.seconds + other.seconds)
        both._add(self.claims)
        both._add(other.claims)
        return both

    def to_json(self) -> dict[str, Any]:
        claims = {
            name: {"status": tally.status, "statement": CLAIMS[name].statement, **plain(asdict(tally))}
            for name, tally in self.claims.items()
        }
        runs = claims.get(VALID_RUN.id)
        if runs and not runs["violations"] and len(claims) > 1:
            del claims[VALID_RUN.id]  # not a claim of the paper; listed so that no violation is missed
        return {
            "holds": bool(self),
            "games": self.games,
            "claims": claims,
            "runs": runs,
            **({"not_judged": self.not_judged} if self.is_audit else {}),
            "counterexamples": [found.to_json() for found in self.counterexamples],
        }

    def _state(self) -> dict[str, Any]:
        return {
            "games": self.games,
            "seconds": self.seconds,
            "claims": {name: plain(asdict(tally)) for name, tally in self.claims.items()},
            "counterexamples": [found.to_json() for found in self.counterexamples],
        }

    @classmethod
    def _from_state(cls, state: Mapping[str, Any]) -> "Report":
        report = cls(int(state["games"]), seconds=float(state["seconds"]))
        for name, fields in state["claims"].items():
            closest = fields["closest"] and tuple(
                x if isinstance(x, int) else Fraction(x) for x in fields["closest"]
            )
            report._add({name: Tally(**fields | {"closest": closest})})
        for found in state["counterexamples"]:
            report.counterexamples.append(Counterexample(**found | {"game": from_document(found["game"])}))
        return report

    def __repr__(self) -> str:
        statuses = [tally.status for tally in self.claims.values()]
        counts = ", ".join(f"{status}: {statuses.count(status)}" for status in dict.fromkeys(statuses))
        return f"<Report on {self.games:,} game{'s' * (self.games != 1)}; {counts}>"
