"""What a test of a solver found, and what it tried."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from exactssg.core.game import Game
from exactssg.interop.formats.infinite import infinite_document
from exactssg.interop.formats.json_game import to_document
from exactssg.testing.dialects import AnyGame


def document_of(game: AnyGame) -> dict[str, Any]:
    return to_document(game) if isinstance(game, Game) else infinite_document(game)


@dataclass
class Finding:
    """The smallest game found on which the solver fails in one way."""

    outcome: str
    """``wrong``, ``crash``, ``timeout`` or ``unreadable``."""
    cause: str
    reason: str
    game: AnyGame
    answer: dict[str, Any]
    """The true values, and optimal strategies."""
    output: str
    families: Counter[str]
    """How many games of each family failed for this cause."""
    seconds: float = 0.0
    """From the start of the test until it was found and shrunk."""
    file: str | None = None
    replay: str | None = None
    picture: str | None = None

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"game": document_of(self.game), "families": dict(self.families)}


@dataclass(repr=False)
class SolverReport:
    """True when nothing was found."""

    solver: str
    judged: tuple[str, ...]
    """The parts of an answer that came back."""
    counterexamples: list[Finding] = field(default_factory=list)
    families: Counter[str] = field(default_factory=Counter)
    """How many games of each were answered, or failed."""
    too_slow: Counter[str] = field(default_factory=Counter)
    """Hard games that got no answer in time. A right solver may be slow, so they are no findings."""
    runs: int = 0
    largest: int = 0
    """The most vertices of a game that was answered."""
    worst_error: float = 0.0
    """Among the answers within the tolerance."""
    seconds: float = 0.0

    @property
    def games(self) -> int:
        return self.families.total()

    def __bool__(self) -> bool:
        return not self.counterexamples

    def to_json(self) -> dict[str, Any]:
        findings = [finding.to_json() for finding in self.counterexamples]
        return {"holds": bool(self), "games": self.games, **vars(self), "counterexamples": findings}

    def __repr__(self) -> str:
        found = "; ".join(
            f"{own.outcome} on {len(own.game)} vertices: {own.reason}" for own in self.counterexamples
        )
        return f"<SolverReport on {self.games:,} games: {found or 'nothing found'}>"
