"""Write parity, mean-payoff and discounted games, and their solutions."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from exactssg.core.errors import InputError
from exactssg.core.infinite import InfiniteGame, InfiniteSolution
from exactssg.core.output import write_text
from proofs_check.frontends.games import infinite_games, infinite_solutions
from proofs_check.frontends.games.graph import DISCOUNTED, PARITY
from proofs_check.reading.rationals import exact_text
from proofs_check.reading.text import Source, extension, source_name

_PLAIN_ONLY = "PGSolver's format is for parity games with numbered vertices and no chance; write .json"
_NUMBER = re.compile("0|[1-9][0-9]{0,17}")
_PGSOLVER = (".sol", ".pgsol")


def solution_document(solution: InfiniteSolution) -> dict[str, Any]:
    """Return the solution of an infinite game as the data of its JSON file."""
    game, reported = solution.game, solution.internal
    vectors = {"values": reported.values} | {
        f"{player}_bias": bias for player, bias in reported.biases.items()
    }
    return {
        "format": infinite_solutions.FORMAT,
        "version": infinite_solutions.VERSION,
        "objective": game.objective,
        "algorithm": solution.algorithm,
        "certified": True,
        "evaluations": solution.evaluations,
        "seconds": round(solution.seconds, 6),
        **({"winners": solution.winners} if game.objective == PARITY else {}),
        **{part: dict(zip(game, map(exact_text, vector.values()))) for part, vector in vectors.items()},
        "max_strategy": solution.max_strategy,
        "min_strategy": solution.min_strategy,
    }


def check_solution_format(game: InfiniteGame, path: Source) -> None:
    """Raise an error if the game's solution cannot be written in the format of the path's extension."""
    if extension(path) == ".csv":
        raise InputError(
            f"a {game.objective} game's solution is not written as CSV", source=source_name(path)
        )
    if extension(path) in _PGSOLVER and not _fits_pgsolver(game):
        raise InputError(_PLAIN_ONLY, source=source_name(path))


def _fits_pgsolver(game: InfiniteGame) -> bool:
    """Return whether this is a parity game with no random vertex, whose vertices are named by numbers."""
    is_numbered = all(map(_NUMBER.fullmatch, game))
    return game.objective == PARITY and is_numbered and "random" not in game.internal.graph.kinds


def save_infinite_solution(solution: InfiniteSolution, path: Source) -> None:
    """Write a solution in PGSolver's format for ``.sol`` and ``.pgsol``, and otherwise as JSON."""
    check_solution_format(solution.game, path)
    is_json = extension(path) not in _PGSOLVER
    write_text(path, _json(solution_document(solution)) if is_json else "".join(_pgsolver_lines(solution)))


def _pgsolver_lines(solution: InfiniteSolution) -> Iterator[str]:
    """Yield the lines of a solution in PGSolver's format: each vertex, its winner and the winner's move."""
    yield f"paritysol {max(map(int, solution.game))};\n"
    names, values, moves = solution.game.vertices, solution.internal.values, solution.internal.moves
    for x, value in values.items():
        winner, player = (0, "max") if value.numerator else (1, "min")
        move = moves[player].get(x)
        yield f"{names[x]} {winner};\n" if move is None else f"{names[x]} {winner} {names[move]};\n"


def save_infinite_game(game: InfiniteGame, path: Source) -> None:
    """Write a game in PGSolver's format for ``.pg`` and ``.gm``, and otherwise as JSON."""
    if extension(path) in (".pg", ".gm") and _fits_pgsolver(game):
        write_text(path, pgsolver_text(game))
    elif extension(path) in (".pg", ".gm", ".ssg", ".csv"):
        raise InputError(_PLAIN_ONLY, source=source_name(path))
    else:
        write_text(path, _json(infinite_document(game)))


def pgsolver_text(game: InfiniteGame) -> str:
    """Return a parity game in PGSolver's format, which must be able to hold it."""
    (names, kinds, successors, _), priorities = game.internal.graph, game.internal.priorities
    rows = zip(names, priorities, kinds, successors)
    lines = (f"{x} {p} {int(kind == 'min')} {','.join(names[y] for y in to)};\n" for x, p, kind, to in rows)
    return f"parity {max(map(int, names))};\n{''.join(lines)}"


def infinite_document(game: InfiniteGame) -> dict[str, Any]:
    """Return an infinite game as the data of its JSON file."""
    graph, objective, priorities, rewards, discount = game.internal
    vertices: dict[str, Any] = {}
    for x, (name, kind, successors, weights) in enumerate(zip(*graph)):
        targets = [graph.names[y] for y in successors]
        vertices[name] = {"type": kind, "to": dict(zip(targets, map(exact_text, weights))) or targets}
        if objective == PARITY:
            vertices[name]["priority"] = priorities[x]
        else:
            vertices[name]["reward"] = {graph.names[y]: exact_text(r) for y, r in rewards[x].items() if r}
    head = {"format": infinite_games.FORMAT, "version": infinite_games.VERSION, "objective": objective}
    factor = {"discount": exact_text(discount)} if objective == DISCOUNTED else {}
    return {**head, **factor, "vertices": vertices}


def _json(document: Mapping[str, object]) -> str:
    return json.dumps(document, indent=1) + "\n"
