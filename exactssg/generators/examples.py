"""The built-in example games: those of the paper's figures, and some from the literature."""

from collections.abc import Callable
from fractions import Fraction

from exactssg.core.errors import InputError
from exactssg.core.game import Game, Number
from exactssg.generators.exponential import fixed_set_ladder, friedmann
from proofs_check.reading.rationals import parse_rational


def figure_1() -> Game:
    """Return the game of Figure 1. Its circles are MAX vertices, as Figure 2 shows, despite its caption."""
    return Game(
        max={"x1": ["1", "n2"], "x2": ["n2", "r2"], "x3": ["0", "x2"], "x4": ["x3", "r2"]},
        min={"n1": ["1", "r1"], "n2": ["x1", "n3"], "n3": ["0", "x3"]},
        random={"r1": ["1", "r2", "x2"], "r2": ["n1", "x3", "x4", "r3"], "r3": ["1", "r2", "x4"]},
        sinks={"0": 0, "1": 1},
    )


def figure_3() -> Game:
    """Return the game of Figure 3. Each MAX vertex lists first the move of the figure's strategy σ."""
    return Game(
        max={"x1": ["r3", "0"], "x2": ["r1", "x3"], "x3": ["x4", "r3"], "x4": ["x3", "1"], "x5": ["r2", "1"]},
        random={"r1": ["0", "r3"], "r2": ["0", "r1"], "r3": ["r2", "1"]},
        sinks={"0": 0, "1": 1},
    )


def theorem_19() -> Game:
    """Return a counterexample to Theorem 19 as printed. Take the first successors for σ, and T = {x, y}."""
    return Game(
        max={"x": ["z", "half"], "y": ["z", "half"], "z": ["0", "1"]}, sinks={"0": 0, "half": "1/2", "1": 1}
    )


def haddad_monmege(n: int = 20, p: Number = "7/10") -> Game:
    """Return Haddad and Monmege's chain of 2n + 1 states, on which value iteration stalls. Its value is p."""
    up = parse_rational(p)
    chain: dict[str, dict[str, Number]] = {"start": {"up1": up, "down1": 1 - up}}
    for side in ("up", "down"):
        for step in range(1, n):
            chain[f"{side}{step}"] = {f"{side}{step + 1}": "1/2", "start": "1/2"}
    return Game(random=chain, sinks={f"up{n}": 1, f"down{n}": 0})


def melekopoglou_condon(n: int = 6, bias: Callable[[], Fraction] = lambda: Fraction(1, 2)) -> Game:
    """Return a game in the style of Melekopoglou and Condon's, with n MAX vertices.

    With fair coins, always switching the first vertex that can switch visits all 2^n strategies. ``bias`` is
    called once for each coin, and gives the probability of its first successor.
    """

    def coin(heads: str, tails: str) -> dict[str, Number]:
        odds = bias()
        return {heads: odds, tails: 1 - odds}

    def below(level: int) -> str:
        return f"x{level}" if level else "r0"

    choices = {f"x{i}": [below(i - 1), f"r{i}"] for i in range(n, 0, -1)}
    coins = {"r0": coin("0", f"x{n}"), "r1": coin("0", "1")}
    coins |= {f"r{i}": coin(f"r{i - 1}", below(i - 2)) for i in range(2, n + 1)}
    return Game(max=choices, random=coins, sinks={"0": 0, "1": 1})


EXAMPLES: dict[str, Callable[[], Game]] = {
    "figure-1": figure_1,
    "figure-3": figure_3,
    "theorem-19": theorem_19,
    "haddad-monmege": haddad_monmege,
    "melekopoglou-condon": melekopoglou_condon,
    "friedmann": friedmann,
    "fixed-set-ladder": fixed_set_ladder,
}


def example(name: str) -> Game:
    """Return a built-in game.

    Args:
        name: One of figure-1, figure-3, theorem-19, haddad-monmege, melekopoglou-condon, friedmann and
            fixed-set-ladder.

    >>> example("figure-3")
    <Game: 10 vertices (5 MAX, 0 MIN, 3 random, 2 sinks)>
    """
    if name not in EXAMPLES:
        raise InputError(f"unknown example {name!r}; choose from {', '.join(EXAMPLES)}")
    return EXAMPLES[name]()
