"""Draw a game, in any of the picture formats."""

from dataclasses import dataclass

from exactssg.api.certifying import AnySolution
from exactssg.core.errors import InputError
from exactssg.core.game import Game, Number
from exactssg.formats.output import writing_bytes
from exactssg.views.dot import dot_source, inline_svg, rendered
from exactssg.views.scene import MOST_VERTICES, Scene, scene_of
from exactssg.views.tikz import tikz_source
from proofs_check.reading.text import Source, extension

_FORMATS = {"svg": "svg", "png": "png", "dot": "dot", "gv": "dot", "tikz": "tikz", "tex": "tikz"}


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
        return f"<Picture of {len(self._scene.shown)} vertices>"


def picture_format(path: Source, format: str | None) -> str:
    wanted = (format or ("dot" if path == "-" else extension(path)[1:])).lower()
    if wanted not in _FORMATS:
        raise InputError(f"unknown picture format {wanted!r}; use svg, png, dot or tikz", source=str(path))
    return _FORMATS[wanted]


def draw(
    game: Game,
    solution: AnySolution | None = None,
    *,
    around: str | None = None,
    limit: int = MOST_VERTICES,
    tolerance: Number | None = None,
) -> Picture:
    """A picture of the game, with a solution's values and strategies if one is given.

    A poor MAX strategy has its switch set marked, and a refuted solution the vertex at fault.
    A game of more than ``limit`` vertices is drawn ``around`` one of them.
    ``tolerance`` is that of ``certify``.
    """
    return Picture(scene_of(game, solution, around, limit, tolerance))
