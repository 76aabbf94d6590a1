"""Write a run as JSON Lines while it happens. Each visit gives its changes from the one before."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import IO, Any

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
    with writing(target) as file:
        writer = TraceWriter(file, game)
        writer.write(
            format=FORMAT,
            version=version,
            game=game_hash(game.internal.for_judge),
            **header._asdict(),
            seed=seed,
        )
        yield writer
        writer.write(event="end", evaluations=len(writer.visited))


class TraceWriter:
    def __init__(self, file: IO[str], game: Game) -> None:
        self._file, self._game = file, game
        self._encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode
        self._targets = tuple(game.successors(vertex)[0] for vertex in game.max_vertices)
        self._vector = [ZERO] * len(game)
        self._open_calls: list[int] = []
        self._calls = 0
        self.visited: set[tuple[str, ...]] = set()

    def write(self, **record: Any) -> None:
        self._file.write(self._encode(record) + "\n")

    def enter(self, fix: Mapping[str, str]) -> None:
        self.write(
            event="call", id=self._calls, parent=self._open_calls[-1] if self._open_calls else None, fix=fix
        )
        self._open_calls.append(self._calls)
        self._calls += 1

    def visit(self, targets: tuple[str, ...], vector: Values) -> None:
        columns = () if vector is self._vector else zip(self._game.internal.names, self._vector, vector)
        values = {name: str(new) for name, old, new in columns if old != new}
        self.write(event="visit", call=self._open_calls[-1], strategy=self._changes(targets), values=values)
        self._targets, self._vector = targets, vector
        self.visited.add(targets)

    def sets(self, switch_set: Iterable[str], fixed_set: Iterable[str]) -> None:
        in_order = self._game.internal.index.__getitem__
        S, T = sorted(switch_set, key=in_order), sorted(fixed_set, key=in_order)
        self.write(event="sets", call=self._open_calls[-1], S=S, T=T)

    def estimate(self, values: Mapping[int, fmpq]) -> None:
        names = self._game.internal.names
        listed = [[names[vertex], str(value)] for vertex, value in values.items()]
        self.write(event="estimate", call=self._open_calls[-1], values=listed)

    def leave(self, targets: tuple[str, ...]) -> None:
        self.write(event="return", call=self._open_calls.pop(), strategy=self._changes(targets))

    def _changes(self, targets: tuple[str, ...]) -> dict[str, str]:
        columns = () if targets == self._targets else zip(self._game.max_vertices, self._targets, targets)
        return {vertex: new for vertex, old, new in columns if old != new}
