"""The corpus: a fixed set of adversarial games with exact answers, for test suites that do not run Python.

A version of it never changes. It is stored in a file, since the families that it was drawn from may change.
"""

import json
from collections.abc import Iterator
from pathlib import Path

from exactssg.core.errors import InputError
from exactssg.core.game import Game
from exactssg.core.infinite import wrap
from exactssg.core.monitor import checkpoint
from exactssg.core.output import write_text
from exactssg.core.vertices import vertices_of
from exactssg.generators.support import Support
from exactssg.interop.formats.json_game import from_document
from exactssg.paper.campaigns.folder import make_folder
from exactssg.testing.dialects import AnyGame, SolverInput
from exactssg.testing.game_stream import GameGenerator, data_of
from exactssg.testing.saved_findings import certified_answer
from proofs_check.digits import decimal
from proofs_check.frontends.games import infinite_games
from proofs_check.reading.json_text import parse_object
from proofs_check.reading.rationals import parse_rational
from proofs_check.reading.text import Source, read_text

VERSION = 1


def corpus_games(version: int = VERSION) -> Iterator[tuple[str, AnyGame, dict[str, str]]]:
    """Yield each game's name, the game, and its values as stored. Those values are not checked here."""
    path = Path(__file__).with_name(f"corpus-{version}.jsonl.gz")
    if not path.exists():
        raise InputError(f"this release has the corpus up to version {VERSION}, not {version}")
    for record in map(parse_object, read_text(path).splitlines()):
        document = record["game"]
        if "objective" in document:
            yield record["name"], wrap(infinite_games.from_document(document)), record["values"]
        else:
            yield record["name"], from_document(document), record["values"]


def export_corpus(
    folder: Source, format: str = "json", *, one_player: str | None = None, version: int = VERSION
) -> int:
    """Write the corpus to a folder, and return the number of games.

    Each game is brought into a form that the format can hold, and is solved and certified in that form. Its
    solution is written beside it, and ``expected.csv`` lists the value of each game's first vertex.

    Args:
        folder: Where to write. It is created if need be.
        format: ``json``, ``ssg``, ``prism`` or ``tra`` for stochastic games, or ``pg`` for parity games.
        one_player: Give every move to this player, ``"max"`` or ``"min"``.
        version: The version of the corpus.

    Example:
        >>> import exactssg as ssg, os, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     count = ssg.export_corpus(folder, "pg")
        ...     count == sum(name.endswith(".pg") for name in os.listdir(folder))
        True
    """
    dialect = SolverInput.of(format, Support(player=one_player))
    drawer = GameGenerator(dialect, 0)
    games = [
        (name, game) for name, game, _ in corpus_games(version) if isinstance(game, Game) != (format == "pg")
    ]
    folder = Path(folder)
    make_folder(folder)
    lines = ["file,vertices,value,decimal,for_doubles"]
    for name, stored in games:
        checkpoint(f"writing {name}")
        game = drawer.fitted(data_of(stored))
        assert game is not None
        path, answer = dialect.write(game, folder / name), certified_answer(game)
        write_text(folder / f"{name}.solution.json", json.dumps(answer, indent=1) + "\n")
        value = answer["values"][game.vertices[0]]
        rounded = decimal(parse_rational(value), 17)
        for_doubles = "true" if _suits_doubles(game) else "false"
        lines.append(f"{path.name},{len(game)},{value},{rounded:g},{for_doubles}")
    about = {"format": "exactssg-corpus", "version": version, "games": len(games), "written_as": format}
    if format in ("prism", "tra"):
        about["property"] = dialect.property
    write_text(folder / "corpus.json", json.dumps(about) + "\n")
    write_text(folder / "expected.csv", "\n".join(lines) + "\n")
    return len(games)


def _suits_doubles(game: AnyGame) -> bool:
    """Return whether a solver that computes in doubles can be expected to come within 1e-6 on this game."""
    if not isinstance(game, Game):
        return True
    return Support(tolerance=parse_rational("1e-6")).fitted(vertices_of(game)) is not None
