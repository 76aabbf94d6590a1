"""Convert games to and from NetworkX directed graphs."""

from fractions import Fraction
from typing import Any

from exactssg.core.arena import KINDS, RANDOM, SINK
from exactssg.core.errors import InputError, require
from exactssg.core.game import Game, from_rows
from exactssg.core.validation import Row, VertexError
from proofs_check.errors import located
from proofs_check.reading.rationals import parse_rational


def to_networkx(game: Game) -> Any:
    """Return a game as a NetworkX ``DiGraph``.

    Each node has a ``type``, each sink a ``value``, and each arc from a random vertex a ``probability``.

    Args:
        game: A simple stochastic game.

    >>> import exactssg as ssg
    >>> graph = ssg.to_networkx(ssg.Game(max={"x": ["win"]}, sinks={"win": 1}))
    >>> graph.nodes["x"], list(graph.edges)
    ({'type': 'max'}, [('x', 'win')])
    """
    graph = require("networkx", "networkx", "to_networkx").DiGraph()
    graph.add_nodes_from((vertex, {"type": game.kind(vertex)}) for vertex in game)
    for vertex in game:
        if game.kind(vertex) == SINK:
            graph.nodes[vertex]["value"] = game.payoff(vertex)
        elif game.kind(vertex) == RANDOM:
            graph.add_edges_from(
                (vertex, y, {"probability": p}) for y, p in game.probabilities(vertex).items()
            )
        else:
            graph.add_edges_from((vertex, y) for y in game.successors(vertex))
    return graph


def from_networkx(graph: Any, *, normalize: bool = False) -> Game:
    """Return the game that a directed NetworkX graph describes. This is the inverse of ``to_networkx``.

    Args:
        graph: Each node has a ``type`` (max, min, random or sink), and each sink a ``value``. A node's name
            is its ``str``. The arcs from a random node have a ``probability``, or are equally likely.
        normalize: Whether to rescale distributions that do not sum to 1, which are otherwise an error.

    >>> import exactssg as ssg, networkx
    >>> graph = networkx.DiGraph([("coin", "win"), ("coin", "lose")])
    >>> networkx.set_node_attributes(graph, {"coin": "random", "win": "sink", "lose": "sink"}, "type")
    >>> networkx.set_node_attributes(graph, {"win": 1, "lose": 0}, "value")
    >>> ssg.solve(ssg.from_networkx(graph)).values["coin"]
    Fraction(1, 2)
    """
    if not graph.is_directed():
        raise InputError("a game needs a directed graph")
    return from_rows([_row(graph, node, data) for node, data in graph.nodes(data=True)], normalize)


def _row(graph: Any, node: object, data: dict[str, object]) -> Row:
    """Return a node's name, its kind, and its successors, distribution or payoff. Parallel arcs add up."""
    name, kind = str(node), str(data.get("type")).lower()
    arcs = [(str(target), written) for _, target, written in graph.out_edges(node, data="probability")]
    if kind not in KINDS:
        raise VertexError('its "type" attribute must be max, min, random or sink', name)
    if kind == SINK:
        if arcs:
            raise VertexError("a sink has no successors", name)
        return name, kind, data.get("value")
    if all(written is None for _, written in arcs):
        return name, kind, [target for target, _ in arcs]
    mass: dict[str, Fraction] = {}
    for target, written in arcs:
        with located(place=f"arc {name!r} -> {target!r}, probability"):
            probability = parse_rational(written)
            if probability < 0:
                raise InputError("it is negative")
        mass[target] = mass.get(target, 0) + probability
    return name, kind, mass
