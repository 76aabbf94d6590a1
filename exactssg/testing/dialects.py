"""The formats in which a solver may take its games, and the verdict on what it gives back."""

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
from exactssg.core.vertices import game_of, renamed, vertices_of
from exactssg.generators.support import Support
from exactssg.interop.formats.infinite import save_infinite_game
from exactssg.interop.formats.loader import write_game
from exactssg.interop.formats.prism_game import property_for
from proofs_check.errors import unknown
from proofs_check.frontends.games.solutions import Reported
from proofs_check.kernel.numbers import is_infinite
from proofs_check.reading.rationals import as_fraction, parse_rational
from proofs_check.reading.text import read_text
from proofs_check.verdict import Verdict
from proofs_check.verdicts.answers import shown

FORMATS = "json", "ssg", "prism", "tra", "pg"
AnyGame = Game | InfiniteGame
# How an answer is read. The first that fits the answer to the simplest game is kept.
WHOLE, SOME, LAST_LINE = READINGS = "whole", "some vertices", "last line"


class Judged(NamedTuple):
    verdict: Verdict
    part: str  # what is wrong, if anything
    error: Fraction | float  # the worst error or loss
    covers_all: bool  # it says something about every vertex
    said: Any = None  # by vertex, if it is wrong and was read so


@dataclass(frozen=True)
class Dialect:
    format: str
    support: Support

    @classmethod
    def of(cls, format: str, support: Support) -> "Dialect":
        """A format holds only some games, so the support is narrowed to those."""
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
        asked = property_for(self.support.player)
        return asked.replace("maximizer", "1") if self.format == "tra" else asked  # its players have no names

    def named(self, game: Game) -> Game:
        """As the solver sees it: ``v0``, ``v1``, …, or for ``.ssg`` numbers from 1."""
        names = {name: str(x + 1) if self.format == "ssg" else f"v{x}" for x, name in enumerate(game)}
        return game_of(renamed(vertices_of(game), names))

    def write(self, game: AnyGame, stem: Path) -> Path:
        path = stem.with_name(f"{stem.name}.{self.format}")
        if isinstance(game, Game):
            write_game(game, path, self.format, self.support.player)
        else:
            save_infinite_game(game, path)
        return path

    def judge(self, game: AnyGame, path: Path | None, answer: Any, reading: str) -> Judged:
        """``answer`` is a file, or what a function returned.

        If it cannot be read, that is an ``InputError``.
        """
        if reading == LAST_LINE:
            value = _last_line(answer) if isinstance(answer, Path) else answer
            answer = {"values": {game.vertices[0]: value}}
        elif isinstance(answer, Mapping) and answer and set(answer) <= set(game):
            answer = {"values": answer}
        elif isinstance(answer, list | tuple) or getattr(answer, "ndim", 0) == 1:
            if len(answer) != len(game):
                raise InputError(f"it returned {len(answer):,} values for {len(game):,} vertices")
            answer = {"values": dict(zip(game, answer))}
        elif isinstance(answer, str):
            raise InputError("it returned text")
        said: Any
        if not isinstance(game, Game):
            said, verdict = reported_infinite(game, answer, None, reading != WHOLE)
        elif self.format in ("prism", "tra") and path and reading != LAST_LINE:
            said, verdict = self._on_model(game, path, answer, reading == SOME)
        else:
            verdict = self._on_game(game, said := reported_by(game, answer, reading != WHOLE))
        parts = re.sub(r"^outside the tolerance of \S+ (at worst, )?", "", verdict.reason).split("; ")
        verdict = replace(
            verdict, reason="; ".join(x for x in parts if not re.search(r"(off by|loses) 0( |$)", x))
        )
        gaps = {part: getattr(verdict, field, None) or 0 for field, part in _PARTS.items()}
        part = max(gaps, key=gaps.__getitem__) if any(gaps.values()) else verdict.condition or ""
        covers_all = reading == WHOLE and not any("initial state" in own for own in verdict.judged[-1:])
        return Judged(
            verdict, _CONDITIONS.get(part, part), max(gaps.values()), covers_all, None if verdict else said
        )

    def _on_model(self, game: Game, path: Path, answer: Any, partial: bool) -> tuple[Any, Verdict]:
        """State ``s`` is the vertex of that number."""
        asked, tolerance = read_properties(self.property, "property"), self.support.tolerance or None
        verdict, said = judge_answers(path, [answer], asked, {}, Options(), None, tolerance, partial)
        if verdict:
            return None, verdict
        names, values = said.states, ({} if said.initial is None else {0: said.initial}) | said.values
        vertices = [game.vertices[names.state(x)[0]] for x in range(len(names.graph))]  # type: ignore[index]
        finite = {
            vertices[x]: value for x, own in values.items() if not is_infinite(value := read_value(own))
        }
        fault = verdict.vertex and vertices[names.find(verdict.vertex)]
        return reported_by(game, {"values": finite}, True) if finite else None, replace(verdict, vertex=fault)

    def _on_game(self, game: Game, reported: Reported) -> Verdict:
        verdict = judge_reported(game, reported, self.support.tolerance)
        if (
            not verdict
            and (vertex := verdict.vertex or "") in getattr(verdict, "outside", ())
            and reported.values
        ):
            true, said = (
                solve(game).values[vertex],
                as_fraction(reported.values[game.internal.position(vertex)]),
            )
            text = f"vertex {vertex!r} is worth {shown(true)}, not {shown(said)}"
            return replace(verdict, reason=f"{text} (off by {shown(abs(true - said), 4)})")
        return verdict


_PARTS = {"error": "a value", "max_loss": "MAX's strategy", "min_loss": "MIN's strategy"}
_CONDITIONS = {"illegal-move": "a move that is none", "wrong-bound": "a bound", "wrong-value": "a value"}
_CONDITIONS |= dict.fromkeys(("poor-move", "not-the-value", "not-locally-optimal"), "a winner or a move")


def _last_line(file: Path) -> Any:
    line = read_text(file).strip().rpartition("\n")[2].strip()
    try:
        return parse_rational(line)
    except InputError as error:
        raise InputError(error.cause, "last line") from None
