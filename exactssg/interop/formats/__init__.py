"""Read and write games, solutions and traces, with one file format in each module.

``FORMATS`` declares the solver's own readers to the registry of input formats. ``loader`` uses it.
"""

from typing import TYPE_CHECKING

from proofs_check.frontends.games import JSON_GAME
from proofs_check.frontends.registry import Format, InputFile, Kind

if TYPE_CHECKING:
    from exactssg.core.game import Game

_LARGE = 500_000  # characters; from here on, loading numpy pays


def _read_json_game(file: InputFile) -> "Game":
    """Return the game in a JSON file. A large one is scanned by a compiled kernel if it can be."""
    from exactssg.interop.formats.json_game import parse_json_game
    from exactssg.kernels import COMPILED

    if COMPILED and len(file.text) >= _LARGE:
        from exactssg.interop.formats.large_json import read_large

        game = read_large(file.text, file.normalize)
        if game is not None:
            return game
    return parse_json_game(file.text, file.normalize)


def _read_ssg(file: InputFile) -> "Game":
    from exactssg.interop.formats.ssg import parse_ssg

    return parse_ssg(file.text)


FORMATS = (
    JSON_GAME._replace(reader=_read_json_game, is_default=False),
    Format("ssg", Kind.SIMPLE_GAME, _read_ssg, (".ssg",), extension_decides=False, is_default=True),
)
