"""``draw``, which makes a picture of anything that has one, and ``Picture``, which saves it."""

from dataclasses import dataclass
from typing import Any

from exactssg.answers.answer import Answer
from exactssg.api.certifying import AnySolution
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
from exactssg.views.game_scenes import game_scene, infinite_scene, witness_scenes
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
    """A picture that ``draw`` made. It shows itself in Jupyter, and ``save`` writes it to a file."""

    _scene: Scene

    def save(self, path: Source, format: str | None = None) -> None:
        """Write the picture to a file. Every format but DOT needs the ``viz`` extra.

        Args:
            path: The file, or ``"-"`` for standard output.
            format: ``"svg"``, ``"png"``, ``"dot"`` or ``"tikz"``. It defaults to the file's extension, and
                to DOT on standard output.

        >>> import pathlib, tempfile
        >>> import exactssg as ssg
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "game.dot")
        ...     ssg.draw(ssg.example("figure-3")).save(path)
        ...     print(path.read_text().splitlines()[0])
        digraph game {
        """
        chosen = picture_format(path, format)
        if chosen == "dot":
            content = dot_source(self._scene).encode()
        elif chosen == "tikz":
            content = tikz_source(self._scene).encode()
        else:
            content = rendered(self._scene, chosen)
        with writing_bytes(path) as file:
            file.write(content)

    def _repr_svg_(self) -> str:
        return inline_svg(self._scene)

    def __repr__(self) -> str:
        return f"<Picture of {sum(node.kind != 'fork' for node in self._scene.nodes.values())} vertices>"


def picture_format(path: Source, format: str | None) -> str:
    """Return svg, png, dot or tikz: the ``format`` given, or else the one that the file's name asks for."""
    wanted = (format or ("dot" if path == "-" else extension(path)[1:])).lower()
    if wanted not in _FORMATS:
        raise InputError(f"unknown picture format {wanted!r}; use svg, png, dot or tikz", source=str(path))
    return _FORMATS[wanted]


def draw(
    game: Drawable,
    solution: AnySolution | InfiniteSolution | Answer | None = None,
    *,
    around: Any = None,
    limit: int = MOST_VERTICES,
    tolerance: Number | None = None,
) -> Picture:
    """Return a picture of a game, a model, a solution, an answer or a counterexample.

    Args:
        game: What to draw. A solution or an answer is drawn with its values and strategies, and a
            counterexample under the strategies of its witness. A report gives its first counterexample.
        solution: A solution of that game, in any form that ``certify`` takes. One from elsewhere is drawn
            as it was given. A MAX strategy that is not optimal has its switch set marked, and a refuted
            solution has the vertex at fault marked.
        around: The vertex or state to centre on, if not all of them fit.
        limit: The most vertices or states to draw.
        tolerance: How far the solution may be off before it is marked, as in ``certify``.

    >>> import exactssg as ssg
    >>> ssg.draw(ssg.solve(ssg.example("figure-3")), around="x1", limit=4)
    <Picture of 4 vertices>
    """
    if isinstance(game, Report):
        if not game.counterexamples:
            raise InputError("this report has no counterexample to draw")
        game = game.counterexamples[0]
    if solution is None and isinstance(game, Solution | Enclosure | InfiniteSolution):
        solution = game
        game = game.game
    if isinstance(game, Model) and isinstance(solution, Answer):
        if solution.internal.graph is not game.internal.graph:
            raise InputError("that answer is of another model; draw it by itself")
        game, solution = solution, None
    if isinstance(game, Game):
        if isinstance(solution, InfiniteSolution | Answer):
            raise InputError(f"a solution is a Solution, a mapping or a path, not {type(solution).__name__}")
        return Picture(game_scene(game, solution, around, limit, tolerance))
    if isinstance(game, InfiniteGame):
        if solution is None:
            return Picture(infinite_scene(game, None, around, limit))
        reported, verdict = reported_infinite(game, solution, tolerance)
        return Picture(infinite_scene(game, reported, around, limit, verdict))
    if not isinstance(game, Model | Answer | Counterexample):
        hint = "; read a file with load, load_infinite or load_model" if isinstance(game, str) else ""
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
