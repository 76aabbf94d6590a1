"""Read a game from a file, and write a game or a solution to one."""

from typing import Any

from exactssg.core.enclosure import Enclosure
from exactssg.core.errors import InputError
from exactssg.core.game import Game
from exactssg.core.infinite import InfiniteGame, InfiniteSolution
from exactssg.core.solution import Solution
from exactssg.interop.formats.infinite import save_infinite_game, save_infinite_solution
from exactssg.interop.formats.loader import load_any, save_game
from exactssg.interop.formats.solution import save_solution
from proofs_check.reading.text import Source, source_name


def load(path: Source, *, normalize: bool = False) -> Game:
    """Read a game in JSON or ``.ssg``, gzipped or not. ``-`` is standard input.

    ``normalize`` rescales distributions that do not sum to 1, which are otherwise an error.
    """
    if isinstance(game := load_any(path, normalize), Game):
        return game
    raise InputError(f"this is a {game.objective} game; read it with load_infinite", source=source_name(path))


def save(item: Any, path: Source) -> None:
    """Write JSON, or a solution as ``.csv``; gzipped for ``.gz``. The file appears whole or not at all.

    A model is written as by ``Model.save``, and an answer as its certificate.
    """
    if isinstance(item, Game):
        save_game(item, path)
    elif isinstance(item, Solution | Enclosure):
        save_solution(item, path)
    elif isinstance(item, InfiniteGame):
        save_infinite_game(item, path)
    elif isinstance(item, InfiniteSolution):
        save_infinite_solution(item, path)
    else:
        _save_of_model(item, path)


def _save_of_model(item: object, path: Source) -> None:
    from exactssg.answers.answer import Answer
    from exactssg.answers.certificate_file import save_certificate
    from exactssg.api.model import Model

    if isinstance(item, Model):
        item.save(path)
    elif isinstance(item, Answer):
        save_certificate(item.internal, path)
    else:
        kinds = "a Game, a Solution or an Enclosure, a Model or an Answer"
        raise InputError(f"save takes {kinds}, and then a path, not {type(item).__name__}")
