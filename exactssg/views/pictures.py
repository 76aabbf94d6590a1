"""Draw anything that has a picture, in any of the formats."""

from dataclasses import dataclass
from typing import Any

from exactssg.answers.answer import Answer
from exactssg.api.infinite import reported_infinite
from exactssg.api.model import Model
from exactssg.building.names import names_of
from exactssg.core.enclosure import Enclosure
from exactssg.core.errors import InputError
from exactssg.core.game import Game, Number
from exactssg.core.infinite import InfiniteGame, InfiniteSolution
from exactssg.core.output import writing_bytes
from exactssg.core.solution import Solution
from exactssg.paper.campaigns.report import Counterexample, Report
from exactssg.views.dot import dot_source, inline_svg, rendered
from exactssg.views.game_scenes import infinite_scene, scene_of, witness_scenes
from exactssg.views.model_scenes import answer_scene, bare_scene
from exactssg.views.scene import MOST_VERTICES, Scene, side_by_side
from exactssg.views.tikz import tikz_source
from proofs_check.reading.text import Source, extension

_FORMATS = {"svg": "svg", "png": "png", "dot": "dot", "gv": "dot", "tikz": "tikz", "tex": "tikz"}
Drawable = (
    Game | Solution | Enclosure | InfiniteGame | InfiniteSolution | Model | Answer | Counterexample | Report
)


@dataclass(frozen=True, repr=False)
class Picture:
    """Shows itself in Jupyter."""

    _scene: Scene

    def save(self, path: Source, format: str | None = None) -> None:
        """Write SVG, PNG, DOT or TikZ. The format defaults to the file's extension."""
        chosen = picture_format(path, format)
        source = {"dot": dot_source, "tikz": tikz_source}.get(chosen)
        content = source(self._scene).encode() if source else rendered(self._scene, chosen)
        with writing_bytes(path) as file:
            file.write(content)

    def _repr_svg_(self) -> str:
        return inline_svg(self._scene)

    def __repr__(self) -> str:
        return f"<Picture of {sum(node.kind != 'fork' for node in self._scene.nodes.values())} vertices>"


def picture_format(path: Source, format: str | None) -> str:
    wanted = (format or ("dot" if path == "-" else extension(path)[1:])).lower()
    if wanted not in _FORMATS:
        raise InputError(f"unknown picture format {wanted!r}; use svg, png, dot or tikz", source=str(path))
    return _FORMATS[wanted]


def draw(
    game: Drawable,
    solution: Any = None,
    *,
    around: Any = None,
    limit: int = MOST_VERTICES,
    tolerance: Number | None = None,
) -> Picture:
    """A picture of a game or a model; of a solution or an answer, with values and strategies; or of a
    counterexample, under the strategies of its witness.

    A ``solution`` from elsewhere is drawn as it was given. A poor MAX strategy has its switch set marked, and
    a refuted solution the vertex at fault. ``tolerance`` is that of ``certify``. Of more than ``limit``
    vertices or states, those ``around`` one are drawn.
    """
    if isinstance(game, Report):
        if not game.counterexamples:
            raise InputError("this report has no counterexample to draw")
        game = game.counterexamples[0]
    if solution is None and isinstance(game, Solution | Enclosure | InfiniteSolution):
        game, solution = game.game, game
    if isinstance(game, Model) and isinstance(solution, Answer):
        if solution.internal.graph is not game.internal.graph:
            raise InputError("that answer is of another model; draw it by itself")
        game, solution = solution, None
    if isinstance(game, Game):
        return Picture(scene_of(game, solution, around, limit, tolerance))
    if isinstance(game, InfiniteGame):
        said, verdict = (None, None) if solution is None else reported_infinite(game, solution, tolerance)
        return Picture(infinite_scene(game, said, around, limit, None if verdict else verdict))
    if not isinstance(game, Model | Answer | Counterexample):
        hint = "; read a file with load, load_infinite or load_model" * isinstance(game, str)
        kinds = "a game, a model, a solution, an answer or a counterexample"
        raise InputError(f"draw takes {kinds}, and not {type(game).__name__}{hint}")
    if solution is not None:
        raise InputError(
            f"a {type(game).__name__} is drawn by itself; for a policy, draw model.under(policy)"
        )
    if isinstance(game, Counterexample):
        scenes = witness_scenes(game.game, game.witness, around, limit)
        return Picture(side_by_side(scenes, f"A counterexample to {game.claim}"))
    if isinstance(game, Answer):
        return Picture(answer_scene(game, around, limit))
    return Picture(bare_scene(names_of(game.internal.graph), around, limit))
