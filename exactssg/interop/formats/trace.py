"""Write an algorithm's run as JSON Lines while it happens."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import IO

from flint import fmpq

from exactssg.core.arena import ZERO, Values
from exactssg.core.game import Game
from exactssg.core.output import writing
from proofs_check.frontends.games.json_games import game_hash
from proofs_check.paper.runs.calls import Header
from proofs_check.paper.runs.traces import FORMAT
from proofs_check.reading.text import Source


@contextmanager
def writing_trace(
    target: Source, game: Game, header: Header, seed: int, version: int
) -> Iterator["TraceWriter"]:
    """Yield a writer for a run's events, between the trace's header line and its closing line."""
    with writing(target) as file:
        writer = TraceWriter(file, game)
        writer.write(
            format=FORMAT,
            version=version,
            game=game_hash(game.internal.graph),
            **header._asdict(),
            seed=seed,
        )
        yield writer
        writer.write(event="end", evaluations=len(writer.visited))


class TraceWriter:
    """Writes the events of a run. Strategies and values are written as changes since the last visit.

    A strategy is given as ``targets``: the successor that is chosen at each MAX vertex, in order.
    """

    def __init__(self, file: IO[str], game: Game) -> None:
        self._file, self._game = file, game
        self._encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode
        self._targets = tuple(game.successors(vertex)[0] for vertex in game.max_vertices)
        self._vector = [ZERO] * len(game)
        self._open_calls: list[int] = []
        self._calls = 0
        self.visited: set[tuple[str, ...]] = set()

    def write(self, **record: object) -> None:
        """Write one line with these fields."""
        self._file.write(self._encode(record) + "\n")

    def enter(self, fix: Mapping[str, str]) -> None:
        """Record the start of a recursive call, which fixes these moves."""
        self.write(
            event="call", id=self._calls, parent=self._open_calls[-1] if self._open_calls else None, fix=fix
        )
        self._open_calls.append(self._calls)
        self._calls += 1

    def visit(self, targets: tuple[str, ...], vector: Values) -> None:
        """Record that a strategy was evaluated, and has these values."""
        columns = () if vector is self._vector else zip(self._game.internal.names, self._vector, vector)
        values = {name: str(new) for name, old, new in columns if old != new}
        self.write(event="visit", call=self._open_calls[-1], strategy=self._changes(targets), values=values)
        self._targets, self._vector = targets, vector
        self.visited.add(targets)

    def sets(self, switch_set: Iterable[str], fixed_set: Iterable[str]) -> None:
        """Record the current call's switch set and fixed set."""
        in_order = self._game.internal.index.__getitem__
        S, T = sorted(switch_set, key=in_order), sorted(fixed_set, key=in_order)
        self.write(event="sets", call=self._open_calls[-1], S=S, T=T)

    def estimate(self, values: Mapping[int, fmpq]) -> None:
        """Record an algorithm's estimate of the values of some vertices."""
        names = self._game.internal.names
        listed = [[names[vertex], str(value)] for vertex, value in values.items()]
        self.write(event="estimate", call=self._open_calls[-1], values=listed)

    def leave(self, targets: tuple[str, ...]) -> None:
        """Record that the current call returns this strategy."""
        self.write(event="return", call=self._open_calls.pop(), strategy=self._changes(targets))

    def _changes(self, targets: tuple[str, ...]) -> dict[str, str]:
        """Return the moves in which a strategy differs from the one that was last visited."""
        if targets == self._targets:
            return {}
        columns = zip(self._game.max_vertices, self._targets, targets)
        return {vertex: new for vertex, old, new in columns if old != new}
