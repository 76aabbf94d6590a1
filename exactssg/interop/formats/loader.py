"""Read and write games, whatever their format."""

from collections.abc import Mapping

from exactssg.core.arena import SINK, bulk_allocation
from exactssg.core.errors import InputError
from exactssg.core.game import Game, from_rows
from exactssg.core.infinite import InfiniteGame, wrap
from exactssg.core.normal_forms import with_degree, with_fair_coins, with_two_sinks
from exactssg.core.output import write_text, writing
from exactssg.core.validation import Row
from exactssg.core.vertices import game_of, vertices_of
from exactssg.interop.exports.tra_files import write_explicit_files
from exactssg.interop.formats.json_game import json_game_text
from exactssg.interop.formats.prism_game import explicit_texts, prism_text
from exactssg.interop.formats.ssg import ssg_text
from proofs_check.errors import located
from proofs_check.frontends.games.graph import GameGraph, InfiniteGraph
from proofs_check.frontends.registry import InputFile, Kind, Registry
from proofs_check.reading.text import Source, extension

INPUT_FORMATS = Registry("exactssg.interop.formats")
"""Every format that exactssg reads: the checker's, and the solver's own."""

_NO_GAME = (
    "this is a model, not a game; give the command a --property, or in Python call load_model. "
    "'exactssg convert' with a --property makes a game of it"
)
_WRITTEN_AS = {".ssg": "ssg", ".tra": "tra", **dict.fromkeys((".prism", ".pm", ".nm", ".smg"), "prism")}


def load_any(path: Source, normalize: bool) -> Game | InfiniteGame:
    """Return the simple or infinite game in a file. A model is an error."""
    file = InputFile(path, normalize)
    with located(source=file.name), bulk_allocation():
        format = INPUT_FORMATS.game_format(file)
        if format.kind is Kind.MODEL:
            raise InputError(_NO_GAME)
        game = format.read(file)
        if isinstance(game, InfiniteGraph):
            if normalize:
                raise InputError(f"--normalize is not for a {game.objective} game")
            return wrap(game)
        if isinstance(game, GameGraph):
            return from_rows(_rows_of(game), normalize)
        assert isinstance(game, Game)
        return game


def load_infinite_game(path: Source) -> InfiniteGame:
    """Return the parity, mean-payoff or discounted game in a file. Anything else is an error."""
    file = InputFile(path)
    with bulk_allocation():
        format = INPUT_FORMATS.game_format(file)
        game = format.read(file) if format.kind is Kind.INFINITE_GAME else None
    if not isinstance(game, InfiniteGraph):
        raise InputError("this is no parity, mean-payoff or discounted game", source=file.name)
    return wrap(game)


def _rows_of(graph: GameGraph) -> list[Row]:
    """Return the vertices of a game that a reader of the checker has read, as ``from_rows`` takes them."""
    rows: list[Row] = []
    for name, kind, successors, weights in zip(*graph):
        targets = [graph.names[successor] for successor in successors]
        if kind == SINK:
            rows.append((name, kind, weights[0]))
        else:
            rows.append((name, kind, dict(zip(targets, weights)) if weights else targets))
    return rows


def save_game(game: Game, path: Source, about: Mapping[str, object] | None = None) -> None:
    """Write a game in the format of the path's extension, and by default as JSON, which keeps ``about``.

    The other formats cannot hold every game, so an equivalent one with more vertices may be written.
    """
    suffix = extension(path)
    if suffix in _WRITTEN_AS:
        vertices = with_two_sinks(vertices_of(game))
        if suffix == ".ssg":
            vertices = with_degree(with_fair_coins(vertices), 2)
        write_game(game_of(vertices), path, _WRITTEN_AS[suffix])
    elif suffix == ".csv" or (suffix != ".json" and INPUT_FORMATS.with_extension(path)):
        raise InputError("games are written as JSON, .prism, .tra or .ssg", source=str(path))
    else:
        with writing(path) as file:
            file.writelines(json_game_text(game, about))


def write_game(
    game: Game, path: Source, format: str, player: str | None = None, *, fractions: bool = False
) -> None:
    """Write a game as ``json``, ``ssg``, ``prism`` or ``tra``, which must be able to hold it as it is.

    If only one ``player`` has choices and is named, ``prism`` and ``tra`` are written as an MDP. With
    ``fractions``, a ``tra`` has exact fractions, and not the rounded decimals that PRISM-games needs.
    """
    if format == "tra":
        write_explicit_files(path, explicit_texts(game, player, fractions=fractions))
    elif format == "ssg":
        write_text(path, ssg_text(game))
    else:
        write_text(path, "".join(prism_text(game, player) if format == "prism" else json_game_text(game)))
