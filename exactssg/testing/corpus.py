"""A fixed set of games that hurt, with exact answers, for test suites that do not run Python.

A version of it never changes. It is stored, since the families that it was drawn from may.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from exactssg.core.errors import InputError
from exactssg.core.game import Game
from exactssg.core.infinite import wrap
from exactssg.core.monitor import checkpoint
from exactssg.core.output import write_text
from exactssg.core.vertices import vertices_of
from exactssg.generators import parity
from exactssg.generators.support import Support
from exactssg.interop.formats.json_game import from_document
from exactssg.paper.campaigns.folder import make_folder
from exactssg.testing.dialects import AnyGame, Dialect
from exactssg.testing.game_stream import Drawer
from exactssg.testing.saved_findings import true_answer
from proofs_check.digits import decimal
from proofs_check.frontends.games import infinite_games
from proofs_check.reading.json_text import parse_object
from proofs_check.reading.rationals import parse_rational
from proofs_check.reading.text import Source, read_text

VERSION = 1


def corpus_games(version: int = VERSION) -> Iterator[tuple[str, AnyGame, dict[str, str]]]:
    """Each with its name and its values."""
    if not (path := Path(__file__).with_name(f"corpus-{version}.jsonl.gz")).exists():
        raise InputError(f"this release has the corpus up to version {VERSION}, not {version}")
    for record in map(parse_object, read_text(path).splitlines()):
        game = record["game"]
        yield (
            record["name"],
            wrap(infinite_games.from_document(game)) if "objective" in game else from_document(game),
            record["values"],
        )


def export_corpus(
    folder: Source, format: str = "json", *, one_player: str | None = None, version: int = VERSION
) -> int:
    """Write each game, its solution, and ``expected.csv`` with each first vertex's value. Returns how many.

    A game is brought into the form that the format holds, and is solved and certified in that form.
    """
    drawer = Drawer(dialect := Dialect.of(format, Support(player=one_player)), 0)
    games = [
        (name, game) for name, game, _ in corpus_games(version) if isinstance(game, Game) != (format == "pg")
    ]
    make_folder(folder := Path(folder))
    lines, precise = ["file,vertices,value,decimal,for_doubles"], Support(tolerance=parse_rational("1e-6"))
    for name, stored in games:
        checkpoint(f"writing {name}")
        game = drawer.fitted(vertices_of(stored) if isinstance(stored, Game) else parity.rows_of(stored))
        assert game is not None
        path, answer = dialect.write(game, folder / name), true_answer(game)
        write_text(folder / f"{name}.solution.json", json.dumps(answer, indent=1) + "\n")
        value, is_fair = (
            answer["values"][game.vertices[0]],
            not isinstance(game, Game) or precise.fitted(vertices_of(game)),
        )
        short = decimal(parse_rational(value), 17)
        lines.append(f"{path.name},{len(game)},{value},{short:g},{'true' if is_fair else 'false'}")
    about: dict[str, Any] = {
        "format": "exactssg-corpus",
        "version": version,
        "games": len(games),
        "written_as": format,
    }
    write_text(
        folder / "corpus.json",
        json.dumps(about | ({"property": dialect.property} if format in ("prism", "tra") else {})) + "\n",
    )
    write_text(folder / "expected.csv", "\n".join(lines) + "\n")
    return len(games)
