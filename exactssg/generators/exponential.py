"""Families on which an algorithm takes exponentially many steps."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from exactssg.core.arena import MAX, MIN, RANDOM, SINK
from exactssg.core.game import Game, from_rows
from exactssg.core.validation import Row

Linear = Mapping[str, Fraction | int]  # a linear combination of vertices' values: each vertex's coefficient


def friedmann(bits: int = 4, binary: bool = True) -> Game:
    """Return Friedmann's binary counter, as a simple stochastic game.

    The source is An Exponential Lower Bound for the Latest Deterministic Strategy Iteration Algorithms
    (2011). Total switching evaluates 9 · 2^bits − 8 strategies. With ``binary``, each vertex that has more
    than two moves becomes a chain of choices, and it evaluates a few more.

    In his parity game, all sensible play ends in one loop, and a path is valued by its set of priorities.
    Here that loop is a sink that pays 1/2, and entering a vertex may end the game with a win for the player
    whom its priority favours. That probability doubles with each priority, and is so small that the
    product of two such probabilities is negligible.
    """

    def entrance(name: str) -> str:
        return name if name == "x" else f"@{name}"

    table = sorted(_counter(bits), key=lambda row: row[1])
    rows: list[Row] = [("x", SINK, "1/2"), ("0", SINK, 0), ("1", SINK, 1)]
    for rank, (name, priority, kind, targets, first) in enumerate(table):
        ending = Fraction(2**rank, 2 ** (2 * len(table) + 4))
        favoured_sink = "0" if priority % 2 else "1"
        rows.append((entrance(name), RANDOM, {name: 1 - ending, favoured_sink: ending}))
        moves, start = [entrance(y) for y in targets], entrance(first)
        while binary and len(moves) > 2:  # a new vertex takes over the choice between the first two moves
            pair, helper = moves[:2], f"{name}.{len(moves) - 2}"
            rows.append((helper, kind, sorted(pair, key=lambda y: y != start)))
            moves[:2] = [helper]
            if start in pair:
                start = helper
        rows.append((name, kind, sorted(moves, key=lambda y: y != start)))  # the starting move comes first
    return from_rows(rows[::-1])


def _counter(n: int) -> Iterator[tuple[str, int, str, list[str], str]]:
    """Yield the vertices of Friedmann's parity game: name, priority, owner, successors and starting move."""
    yield "s", 8 * n + 6, MAX, ["x", *(f"f{j}" for j in range(n))], "x"
    yield "r", 8 * n + 8, MAX, ["x", *(f"g{j}" for j in range(n))], "x"
    yield "c", 8 * n + 4, MAX, ["s", "r"], "r"
    for i in range(2 * n):  # the deceleration lane
        yield f"t{i}", 4 * n + 2 * i + 3, MAX, [f"t{i - 1}" if i else "c", "r", "s"], "r"
        yield f"a{i}", 4 * n + 2 * i + 4, MIN, [f"t{i}"], f"t{i}"
    for i in range(n):  # a bit is set when the cycle of d and e is closed
        yield f"d{i}", 4 * i + 3, MAX, ["s", f"e{i}", *(f"a{j}" for j in range(2 * i + 2)), "r"], "r"
        yield f"e{i}", 4 * i + 4, MIN, [f"d{i}", f"h{i}"], f"d{i}"
        yield f"g{i}", 4 * i + 6, MAX, [f"f{i}", f"k{i}"], f"k{i}"
        yield f"k{i}", 8 * n + 4 * i + 9, MAX, ["x", *(f"g{j}" for j in range(n - 1, i, -1))], "x"
        yield f"f{i}", 8 * n + 4 * i + 11, MIN, [f"e{i}"], f"e{i}"
        yield f"h{i}", 8 * n + 4 * i + 12, MIN, [f"k{i}"], f"k{i}"


def fixed_set_ladder(levels: int = 4) -> Game:
    """Return an acyclic game on which DecreasingFixedSet evaluates 3 · 2^levels − 2 strategies.

    Each level has three MAX vertices. ``docs/hard-instances.md`` explains them, and has the proof. A vertex
    is *wrong* if it can switch. Under every strategy that the run visits, each level's input and each
    ``is_wrong`` quantity is 0 or 1.
    """
    circuit = _Circuit()
    level_input: Linear = {"1": 1}
    for level in range(1, levels + 1):
        a_is_wrong = circuit.chooser(f"a{level}", level_input)
        signed = _sum((1, level_input), (-1, a_is_wrong))  # 0 if a plays 0, and else 1 or −1
        b_is_wrong = circuit.chooser(f"b{level}", circuit.magnitude(f"m{level}", signed))
        c_is_wrong = circuit.chooser(f"c{level}", _sum((1, a_is_wrong), (1, b_is_wrong)))
        level_input = _sum((1, c_is_wrong), (-1, a_is_wrong))
    return from_rows([*circuit.rows, ("0", SINK, 0), ("1", SINK, 1)])


class _Circuit:
    """Builds vertices that compute with values.

    A quantity, which may be negative, is represented as a multiple of the difference between two coins'
    values.
    """

    def __init__(self) -> None:
        self.rows: list[Row] = []

    def chooser(self, name: str, wanted: Linear) -> Linear:
        """Add a MAX vertex whose better move, number 0 or 1, is the value of ``wanted``.

        Return a quantity that is 1 if the vertex plays the other move, and 0 if it plays the wanted one.
        """
        plus, minus, scale = self._coins(name, _sum((2, wanted), (-1, {"1": 1})))
        self.rows.append((name, MAX, [minus, plus]))
        half = Fraction(scale, 2)
        return {"1": Fraction(1, 2), plus: half, minus: half, name: -scale}

    def magnitude(self, name: str, quantity: Linear) -> Linear:
        """Add a MIN vertex that computes the absolute value of ``quantity``, and return that quantity."""
        plus, minus, scale = self._coins(name, quantity)
        self.rows.append((name, MIN, [minus, plus]))
        return {plus: scale, minus: scale, name: -2 * scale}

    def _coins(self, name: str, quantity: Linear) -> tuple[str, str, int]:
        """Add two coins, for the positive and the negative terms of ``quantity``.

        Return their names and a scale, such that the quantity is the scale times the difference of their
        values.
        """
        scale = 1 << int(sum(abs(Fraction(factor)) for factor in quantity.values())).bit_length()
        for sign, suffix in ((1, "+"), (-1, "-")):
            outcomes = {
                x: Fraction(sign * factor, scale) for x, factor in quantity.items() if sign * factor > 0
            }
            self.rows.append((name + suffix, RANDOM, outcomes | {"0": 1 - sum(outcomes.values())}))
        return f"{name}+", f"{name}-", scale


def _sum(*terms: tuple[int, Linear]) -> Linear:
    """Return the sum of the quantities, each multiplied by the factor that is paired with it."""
    total: dict[str, Fraction | int] = {}
    for factor, quantity in terms:
        for x, coefficient in quantity.items():
            total[x] = total.get(x, 0) + factor * coefficient
    return total
