"""Read a game from a file, and write a game, a solution, a model or a certificate to one."""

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
    """Return the simple stochastic game in a JSON or ``.ssg`` file, which may be compressed.

    Args:
        path: The file, or ``-`` for standard input.
        normalize: Whether to rescale distributions that do not sum to 1, which are otherwise an error.

    >>> import exactssg as ssg, os, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ssg.save(ssg.Game(max={"x": ["win"]}, sinks={"win": 1}), os.path.join(folder, "game.json"))
    ...     game = ssg.load(os.path.join(folder, "game.json"))
    >>> list(game)
    ['x', 'win']
    """
    game = load_any(path, normalize)
    if isinstance(game, Game):
        return game
    raise InputError(f"this is a {game.objective} game; read it with load_infinite", source=source_name(path))


def save(item: object, path: Source) -> None:
    """Write a game, a solution, a model or an answer's certificate. The file appears whole or not at all.

    Args:
        item: A game or a solution, simple or infinite; an ``Enclosure``; a ``Model``, which is written as by
            ``Model.save``; or an ``Answer``, whose certificate is written.
        path: The file. Its extension chooses the format, such as ``.csv`` for a solution, and the default
            for games and solutions is JSON. A further ``.gz`` compresses it.

    >>> import exactssg as ssg, os, tempfile
    >>> game = ssg.Game(max={"x": ["win"]}, sinks={"win": 1})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ssg.save(ssg.solve(game), os.path.join(folder, "solution.csv"))
    ...     ssg.certify(game, os.path.join(folder, "solution.csv")).valid
    True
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
        _save_model_or_answer(item, path)


def _save_model_or_answer(item: object, path: Source) -> None:
    """Write a ``Model``, or an ``Answer``'s certificate. Their heavy modules are imported lazily."""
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
