"""Games to and from NetworkX directed graphs."""

from typing import Any

from exactssg.core.arena import KINDS, RANDOM, SINK
from exactssg.core.errors import InputError, require
from exactssg.core.game import Game, from_rows
from exactssg.core.validation import Row, VertexError
from proofs_check.errors import located
from proofs_check.reading.rationals import parse_rational


def to_networkx(game: Game) -> Any:
    """A ``DiGraph``. Nodes have a ``type``, sinks a ``value``, and random arcs a ``probability``."""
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
    """The inverse of ``to_networkx``. Nodes are named by ``str``; arcs without probabilities are uniform."""
    if not graph.is_directed():
        raise InputError("a game needs a directed graph")
    return from_rows([_row(graph, node, data) for node, data in graph.nodes(data=True)], normalize)


def _row(graph: Any, node: Any, data: dict[str, Any]) -> Row:
    name, kind = str(node), str(data.get("type")).lower()
    arcs = [(str(target), share) for _, target, share in graph.out_edges(node, data="probability")]
    if kind not in KINDS:
        raise VertexError('its "type" attribute must be max, min, random or sink', name)
    if kind == SINK:
        if arcs:
            raise VertexError("a sink has no successors", name)
        return name, kind, data.get("value")
    if all(share is None for _, share in arcs):
        return name, kind, [target for target, _ in arcs]
    mass: dict[str, Any] = {}
    for target, share in arcs:
        with located(place=f"arc {name!r} -> {target!r}, probability"):
            if (probability := parse_rational(share)) < 0:
                raise InputError("it is negative")
        mass[target] = mass.get(target, 0) + probability
    return name, kind, mass
