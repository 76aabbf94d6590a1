"""Findings as files, which the next run replays first."""

import json
import shlex
from collections.abc import Iterator
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from exactssg.api.infinite import solve_infinite
from exactssg.api.solving import solve
from exactssg.core.game import Game
from exactssg.core.monitor import reporting_to
from exactssg.core.output import write_text
from exactssg.paper.campaigns.folder import make_folder
from exactssg.testing.dialects import AnyGame, Dialect, Judged
from exactssg.testing.report import Finding, document_of
from exactssg.views.game_scenes import infinite_scene, reported_scene
from exactssg.views.pictures import Picture, draw
from exactssg.views.scene import MOST_VERTICES
from proofs_check.reading.rationals import exact_text

_SUFFIX = ".game.json"


def true_answer(game: AnyGame) -> dict[str, dict[str, str]]:
    with reporting_to(None):
        solution = solve(game) if isinstance(game, Game) else solve_infinite(game)
    values = {name: exact_text(value) for name, value in solution.values.items()}
    return {
        "values": values,
        "max_strategy": dict(solution.max_strategy),
        "min_strategy": dict(solution.min_strategy),
    }


def saved_in(folder: Path, dialect: Dialect) -> Iterator[Path]:
    return iter(sorted(folder.glob(f"*-{dialect.format}-*{_SUFFIX}")))


def keep(
    finding: Finding, dialect: Dialect, folder: Path, command: str | None, judged: Judged | None
) -> None:
    """``command`` is the line that tests this solver, but for the game."""
    make_folder(folder)
    document = document_of(finding.game)
    stem = (
        folder / f"{finding.outcome}-{dialect.format}-{sha256(json.dumps(document).encode()).hexdigest()[:8]}"
    )
    finding.file, finding.picture = (
        f"{stem}{_SUFFIX}",
        f"{stem}.{'svg' if find_spec('pygraphviz') else 'dot'}",
    )
    finding.replay = command and f"{command} --replay {shlex.quote(finding.file)}"
    about = {name: getattr(finding, name) for name in ("outcome", "reason", "replay", "output")}
    write_text(finding.file, json.dumps(document | {"about": about}, indent=1) + "\n")
    write_text(f"{stem}.solution.json", json.dumps(finding.answer, indent=1) + "\n")
    if dialect.format != "json":
        dialect.write(finding.game, stem)
    _picture(finding.game, finding.answer, judged).save(finding.picture)


def _picture(game: AnyGame, truth: Any, judged: Judged | None) -> Picture:
    """Of what the solver said, with the vertex at fault. If it said nothing, of the true answer."""
    if judged is None or judged.said is None:
        return draw(game, truth, around=game.vertices[0])
    if isinstance(game, Game):
        return Picture(reported_scene(game, judged.said, judged.verdict))
    return Picture(infinite_scene(game, judged.said, None, MOST_VERTICES, judged.verdict))
