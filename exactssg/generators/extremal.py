"""The games with the longest known runs: those that the ``worst-case`` command found, and one more."""

from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable

from exactssg.core.game import Game
from exactssg.generators.examples import melekopoglou_condon
from exactssg.interop.formats.json_game import parse_json_game

# Campaigns begin with these, in this order. Changing the list changes what a stored campaign means.
_NAMES = (
    "hoffman-karp-3",
    "recursive-pair-2",
    "recursive-pair-2-degree-3",
    "recursive-batch-3",
    "hoffman-karp-4",
    "decreasing-fixed-set-4",
    "recursive-pair-5",
    "decreasing-fixed-set-5",
)


def _path(name: str) -> Traversable:
    return files("exactssg.generators") / "extremal_games" / f"{name}.json"


def _read(name: str) -> Game:
    return parse_json_game(_path(name).read_text("utf-8"), False)


def stored_game(name: str) -> Game | None:
    """Return the stored game with this name, such as ``hoffman-karp-4``, or None if there is none."""
    return _read(name) if _path(name).is_file() else None


@cache
def extremal_games(degree: int | None = None, max_vertices: int | None = None) -> tuple[Game, ...]:
    """Return the games with which campaigns begin, or those of them with this degree and size."""
    games = [*map(_read, _NAMES), melekopoglou_condon(5)]
    return tuple(
        game
        for game in games
        if degree in (None, game.degree) and max_vertices in (None, len(game.max_vertices))
    )
