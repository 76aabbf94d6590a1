"""The judge's own reader of JSON games, and the hash by which evidence names its game."""

import hashlib
import json
from fractions import Fraction
from typing import Any

from proofs_check.digits import show
from proofs_check.errors import InputError, located, quote
from proofs_check.frontends.games.graph import GameGraph
from proofs_check.reading.json_text import check_header, keywords, parse_object
from proofs_check.reading.rationals import exact_text, parse_rational
from proofs_check.reading.text import Source, read_text, source_name


def read_game(source: Source, text: str | None = None) -> GameGraph:
    """Read and validate a game. It shares no validation with the solver's reader."""
    with located(source=source_name(source)):
        document = keywords(parse_object(text or read_text(source)))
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


def read_vertex(fields: Any, index: dict[str, int]) -> tuple[str, list[int], list[Fraction]]:
    fields = keywords(fields) if isinstance(fields, dict) else {}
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
        share = parse_rational(targets[target]) if isinstance(targets, dict) else Fraction(1, len(targets))
        if share < 0:
            raise InputError(f"the probability of {quote(target)} is negative")
        if share:
            mass[index[target]] = mass.get(index[target], 0) + share
    if sum(mass.values()) != 1:
        raise InputError(f"probabilities sum to {show(sum(mass.values()))}, not 1")
    return kind, list(mass), list(mass.values()) if kind == "random" else []


def game_hash(game: GameGraph) -> str:
    """SHA-256 over one compact ASCII JSON line a vertex: ``[name, type, successors, numbers]``."""
    digest, names = hashlib.sha256(), game.names
    encode = json.JSONEncoder(separators=(",", ":")).encode
    for name, kind, successors, weights in zip(*game):
        line = encode([name, kind, [names[y] for y in successors], [exact_text(w) for w in weights]])
        digest.update(line.encode() + b"\n")
    return f"sha256:{digest.hexdigest()}"
