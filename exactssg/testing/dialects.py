"""Write games in the format that a solver under test takes, and check the answers that it gives back."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from exactssg.answers.outcomes import Options, read_properties
from exactssg.api.certifying import judge_reported, reported_by
from exactssg.api.infinite import reported_infinite
from exactssg.api.models import judge_answers
from exactssg.api.solving import solve
from exactssg.building.names import read_value
from exactssg.core.errors import InputError
from exactssg.core.game import Game
from exactssg.core.infinite import InfiniteGame
from exactssg.core.output import write_text
from exactssg.core.vertices import game_of, renamed, vertices_of
from exactssg.generators.support import Support
from exactssg.interop.formats.infinite import save_infinite_game
from exactssg.interop.formats.loader import write_game
from exactssg.interop.formats.prism_game import explicit_texts, property_for
from proofs_check.errors import unknown
from proofs_check.frontends.games.solutions import Reported
from proofs_check.kernel.numbers import Rational, is_infinite
from proofs_check.reading.rationals import as_fraction, parse_rational
from proofs_check.reading.text import read_text
from proofs_check.verdict import Verdict
from proofs_check.verdicts.answers import shown

FORMATS = "json", "ssg", "prism", "tra", "pg"
AnyGame = Game | InfiniteGame
_LEAST_TOLERANCE_FOR_DECIMALS = Fraction(1, 10**12)
# How an answer is read: as a whole solution, as one for some vertices, or as a log that ends in the first
# vertex's value. The first reading that fits the answer to the simplest game is used for all games.
WHOLE, SOME, LAST_LINE = READINGS = "whole", "some vertices", "last line"

# What to call the faulty part of an answer: by the verdict's field with the largest error, or its condition.
_PART_BY_ERROR = {"error": "a value", "max_loss": "MAX's strategy", "min_loss": "MIN's strategy"}
_PART_BY_CONDITION = {
    "illegal-move": "a move that is none",
    "wrong-bound": "a bound",
    "wrong-value": "a value",
    "poor-move": "a winner or a move",
    "not-the-value": "a winner or a move",
    "not-locally-optimal": "a winner or a move",
}


class CheckedAnswer(NamedTuple):
    """The checker's verdict on one answer of a solver, with what is needed to group and draw failures."""

    verdict: Verdict
    part: str  # the part of the answer that is furthest off, if any is
    error: Fraction | float  # the worst error of a value, or loss of a strategy
    covers_all: bool  # the answer says something about every vertex
    reported: Any = None  # a refuted answer by vertex, in the form that the game's own reader gives


@dataclass(frozen=True)
class SolverInput:
    """The file format that a solver reads, and the class of games that it supports."""

    format: str
    support: Support

    @classmethod
    def of(cls, format: str, support: Support) -> "SolverInput":
        """Return the dialect of a format, with the support narrowed to the games that the format can hold."""
        if format not in FORMATS:
            raise InputError(unknown("format", format, FORMATS))
        if format == "pg" and replace(support, size=None, degree=None, player=None) != Support():
            raise InputError(
                "parity games have no chance and no end, so only a size, --binary and --one-player apply"
            )
        if format == "ssg":
            support = replace(support, degree=2, fair_coins=True)
        return cls(
            format, replace(support, two_sinks=format in ("ssg", "prism", "tra"), reachable=format == "prism")
        )

    @property
    def property(self) -> str:
        """The PRISM property whose answer is the game's value."""
        asked = property_for(self.support.player)
        return asked.replace("maximizer", "1") if self.format == "tra" else asked  # its players have no names

    def renamed(self, game: Game) -> Game:
        """Return the game with its vertices named ``v0``, ``v1``, …, or for ``.ssg`` numbered from 1."""
        names = {name: str(x + 1) if self.format == "ssg" else f"v{x}" for x, name in enumerate(game)}
        return game_of(renamed(vertices_of(game), names))

    def write(self, game: AnyGame, stem: Path) -> Path:
        """Write a game to ``stem`` plus the format's extension, and return that path.

        A ``.tra`` file normally has rounded decimals, which PRISM-games needs. A solver that is held to
        more than the precision of doubles gets fractions, or it would be blamed for our rounding.
        """
        path = stem.with_name(f"{stem.name}.{self.format}")
        if isinstance(game, Game) and self.format == "tra":
            fractions = self.support.tolerance < _LEAST_TOLERANCE_FOR_DECIMALS
            for suffix, text in explicit_texts(game, self.support.player, fractions=fractions).items():
                write_text(path.with_suffix(suffix), text)
        elif isinstance(game, Game):
            write_game(game, path, self.format, self.support.player)
        else:
            save_infinite_game(game, path)
        return path

    def check(self, game: AnyGame, path: Path | None, answer: Any, reading: str) -> CheckedAnswer:
        """Have the checker examine an answer, which is a file or what a function returned.

        ``path`` is the game's file, if it was written. An answer that cannot be read is an ``InputError``.
        """
        answer = _as_solution(game, answer, reading)
        reported: object
        if not isinstance(game, Game):
            reported, verdict = reported_infinite(game, answer, None, reading != WHOLE)
        elif self.format in ("prism", "tra") and path and reading != LAST_LINE:
            reported, verdict = self._check_on_model(game, path, answer, reading == SOME)
        else:
            reported = reported_by(game, answer, reading != WHOLE)
            verdict = self._check_on_game(game, reported)
        verdict = replace(verdict, reason=_shortened(verdict.reason))
        errors = {part: getattr(verdict, field, None) or 0 for field, part in _PART_BY_ERROR.items()}
        if any(errors.values()):
            part = max(errors, key=errors.__getitem__)
        else:
            condition = verdict.condition or ""
            part = _PART_BY_CONDITION.get(condition, condition)
        covers_all = reading == WHOLE and not any("initial state" in name for name in verdict.judged[-1:])
        return CheckedAnswer(verdict, part, max(errors.values()), covers_all, None if verdict else reported)

    def _check_on_model(
        self, game: Game, path: Path, answer: Any, partial: bool
    ) -> tuple[Reported | None, Verdict]:
        """Check an answer about the game's PRISM model or export, whose state ``s`` is vertex number ``s``.

        Return the values that a refuted answer gives to the game's vertices, if any, and the verdict.
        """
        asked, tolerance = read_properties(self.property, "property"), self.support.tolerance or None
        verdict, reported = judge_answers(path, [answer], asked, {}, Options(), None, tolerance, partial)
        if verdict:
            return None, verdict
        names = reported.states
        vertices = [game.vertices[names.state(x)[0]] for x in range(len(names.graph))]  # type: ignore[index]
        initial = {} if reported.initial is None else {0: reported.initial}
        values = {vertices[state]: read_value(text) for state, text in (initial | reported.values).items()}
        finite = {vertex: value for vertex, value in values.items() if not is_infinite(value)}
        if verdict.vertex:
            verdict = replace(verdict, vertex=vertices[names.find(verdict.vertex)])
        return reported_by(game, {"values": finite}, True) if finite else None, verdict

    def _check_on_game(self, game: Game, reported: Reported) -> Verdict:
        """Check an answer on the game itself. For a value outside the tolerance, name the certified value."""
        verdict = judge_reported(game, reported, self.support.tolerance)
        vertex = verdict.vertex or ""
        if verdict or vertex not in getattr(verdict, "outside", ()) or not reported.values:
            return verdict
        certified = solve(game).values[vertex]
        claimed = as_fraction(reported.values[game.internal.position(vertex)])
        text = f"vertex {vertex!r} is worth {shown(certified)}, not {shown(claimed)}"
        return replace(verdict, reason=f"{text} (off by {shown(abs(certified - claimed), 4)})")


def _as_solution(game: AnyGame, answer: Any, reading: str) -> Any:
    """Return an answer in a form that ``certify`` takes. One value, or a list or dict of them, is wrapped."""
    if reading == LAST_LINE:
        value = _number_on_last_line(answer) if isinstance(answer, Path) else answer
        return {"values": {game.vertices[0]: value}}
    if isinstance(answer, Mapping) and answer and set(answer) <= set(game):
        return {"values": answer}
    if isinstance(answer, list | tuple) or getattr(answer, "ndim", 0) == 1:
        if len(answer) != len(game):
            raise InputError(f"it returned {len(answer):,} values for {len(game):,} vertices")
        return {"values": dict(zip(game, answer))}
    if isinstance(answer, str):
        raise InputError("it returned text")
    return answer


def _shortened(reason: str) -> str:
    """Return a verdict's reason without the tolerance, and without the parts whose error is 0."""
    clauses = re.sub(r"^outside the tolerance of \S+ (at worst, )?", "", reason).split("; ")
    return "; ".join(clause for clause in clauses if not re.search(r"(off by|loses) 0( |$)", clause))


def _number_on_last_line(file: Path) -> Rational:
    """Return the number that makes up the last line of a file, or raise ``InputError``."""
    line = read_text(file).strip().rpartition("\n")[2].strip()
    try:
        return parse_rational(line)
    except InputError as error:
        raise InputError(error.cause, "last line") from None
