"""The checker's own reader of simple stochastic games in JSON, and the hash that identifies a game."""

import hashlib
import json
from fractions import Fraction

from proofs_check.digits import show
from proofs_check.errors import InputError, located, quote
from proofs_check.frontends.games.graph import GameGraph
from proofs_check.reading.json_text import check_header, parse_object, with_lowercase_keys
from proofs_check.reading.rationals import exact_text, parse_rational
from proofs_check.reading.text import Source, read_text, source_name


def read_game(source: Source, text: str | None = None) -> GameGraph:
    """Return the game in a JSON file, whose text may be given. No validation is shared with the solver."""
    with located(source=source_name(source)):
        document = with_lowercase_keys(parse_object(text or read_text(source)))
        check_header(document, "exactssg-game")
        vertices = document.get("vertices")
        if not isinstance(vertices, dict) or not vertices:
            raise InputError('a game needs "vertices": an object with at least one vertex')
        index = {name: position for position, name in enumerate(vertices)}
        rows = []
        for name, fields in vertices.items():
            with located(place=f"vertex {quote(name)}"):
                rows.append(read_vertex(fields, index))
        kinds, successors, weights = zip(*rows)
        return GameGraph(tuple(vertices), kinds, successors, weights)


def read_vertex(fields: object, index: dict[str, int]) -> tuple[str, list[int], list[Fraction]]:
    """Return a vertex's kind, its distinct successors, and its probabilities or its payoff.

    ``index`` gives each vertex's position by name.
    """
    fields = with_lowercase_keys(fields) if isinstance(fields, dict) else {}
    kind = fields.get("type")
    kind = kind.strip().lower() if isinstance(kind, str) else None
    if kind not in ("max", "min", "random", "sink"):
        raise InputError('expected an object whose "type" is max, min, random or sink')
    if kind == "sink":
        payoff = parse_rational(fields.get("value"))
        if not 0 <= payoff <= 1 or fields.get("to"):
            raise InputError("a sink has a value in [0, 1] and no successors")
        return kind, [], [payoff]
    targets = fields.get("to")
    if "value" in fields or not targets or not isinstance(targets, list | dict):
        raise InputError('expected successors under "to", and no "value"')
    if isinstance(targets, dict) and kind != "random":
        raise InputError("only a random vertex has probabilities")
    mass: dict[int, Fraction] = {}
    for target in targets:
        if not isinstance(target, str) or target not in index:
            raise InputError(f"unknown successor {quote(target)}")
        if isinstance(targets, dict):
            probability = parse_rational(targets[target])
        else:
            probability = Fraction(1, len(targets))
        if probability < 0:
            raise InputError(f"the probability of {quote(target)} is negative")
        if probability:
            mass[index[target]] = mass.get(index[target], 0) + probability
    if sum(mass.values()) != 1:
        raise InputError(f"probabilities sum to {show(sum(mass.values()))}, not 1")
    return kind, list(mass), list(mass.values()) if kind == "random" else []


def game_hash(game: GameGraph) -> str:
    """Return the SHA-256 of a game, written as one JSON line a vertex: ``[name, type, successors, numbers]``.

    The JSON is compact and in ASCII.
    """
    digest, names = hashlib.sha256(), game.names
    encode = json.JSONEncoder(separators=(",", ":")).encode
    for name, kind, successors, weights in zip(*game):
        line = encode([name, kind, [names[y] for y in successors], [exact_text(w) for w in weights]])
        digest.update(line.encode() + b"\n")
    return f"sha256:{digest.hexdigest()}"
