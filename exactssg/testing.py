"""Hypothesis strategies and assertions for your own test suite. Needs the ``testing`` extra.

from hypothesis import given
from exactssg.testing import assert_solves, games

@given(games())
def test_my_solver(game):
    assert_solves(game, my_solver(game))
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from exactssg.api.certifying import AnySolution, certify
from exactssg.api.switching import evaluate
from exactssg.campaigns.campaign import make_plan
from exactssg.campaigns.examination import examine_game
from exactssg.core.arena import MAX, MIN, RANDOM, SINK
from exactssg.core.errors import InputError, require
from exactssg.core.game import Game, Number, from_rows
from exactssg.core.validation import Row
from exactssg.formats.json_game import json_game_text
from exactssg.views.report_wording import witness_lines
from proofs_check.claims import CLAIMS, Claim
from proofs_check.digits import show

require("hypothesis", "testing", "exactssg.testing")
from hypothesis import strategies as st  # noqa: E402

__all__ = [
    "assert_claims_hold",
    "assert_improves",
    "assert_solves",
    "games",
    "games_with_strategy",
    "strategies",
]


@st.composite
def games(
    draw: st.DrawFn,
    max_vertices: int = 4,
    min_vertices: int = 3,
    random_vertices: int = 4,
    *,
    degree: int = 2,
    stopping: bool = False,
) -> Game:
    """Games with up to so many vertices of each kind, and up to ``degree`` successors each.

    They include ties, self-loops, single successors, missing kinds and, unless ``stopping``, endless play.
    """
    counts = {("x", MAX): max_vertices, ("n", MIN): min_vertices, ("r", RANDOM): random_vertices}
    inner = [
        (f"{letter}{i + 1}", kind)
        for (letter, kind), most in counts.items()
        for i in range(draw(st.integers(0, most)))
    ]
    payoffs = [Fraction(0), Fraction(1), *draw(st.lists(st.fractions(0, 1, max_denominator=6), max_size=2))]
    rows: list[Row] = [(f"s{i}", SINK, payoff) for i, payoff in enumerate(payoffs)]
    ranked = [name for name, _, _ in rows]
    everything = ranked + [name for name, _ in inner]
    for name, kind in draw(st.permutations(inner)) if stopping else inner:
        downward, anywhere = st.sampled_from(ranked.copy()), st.sampled_from(everything)
        first = downward if stopping else anywhere
        targets = [draw(first), *(draw(anywhere if kind == RANDOM else first) for _ in range(degree - 1))]
        rows.append(
            (name, kind, {y: draw(st.integers(1, 4)) for y in targets} if kind == RANDOM else targets)
        )
        ranked.append(name)
    weighted = [(n, k, _distribution(to) if k == RANDOM else to) for n, k, to in rows[len(payoffs) :]]
    return from_rows(weighted + rows[: len(payoffs)])


def _distribution(weights: Mapping[str, int]) -> dict[str, Fraction]:
    return {target: Fraction(weight, sum(weights.values())) for target, weight in weights.items()}


def strategies(game: Game, player: str = "max") -> st.SearchStrategy[dict[str, str]]:
    """The positional strategies of ``"max"`` or ``"min"`` in a game."""
    if player not in (MAX, MIN):
        raise InputError(f'the player is "max" or "min", not {player!r}')
    return st.fixed_dictionaries(
        {x: st.sampled_from(game.successors(x)) for x in game if game.kind(x) == player}
    )


def games_with_strategy(*counts: int, **options: Any) -> st.SearchStrategy[tuple[Game, dict[str, str]]]:
    """Pairs of a game and a MAX strategy. It takes the arguments of ``games``."""
    return games(*counts, **options).flatmap(lambda game: st.tuples(st.just(game), strategies(game)))


def assert_solves(game: Game, solution: AnySolution, *, tolerance: Number | None = None) -> None:
    """The judge accepts ``solution``, which is anything that ``certify`` takes."""
    __tracebackhide__ = True
    verdict = certify(game, solution, tolerance=tolerance)
    if not verdict:
        raise _failure(game, verdict.reason)


def assert_improves(game: Game, before: Mapping[str, str], after: Mapping[str, str]) -> None:
    """MAX's strategy ``after`` is at least as good as ``before`` everywhere, and better somewhere."""
    __tracebackhide__ = True
    old, new = evaluate(game, before), evaluate(game, after)
    for vertex in game:
        if new[vertex] < old[vertex]:
            change = f"{vertex!r} falls from {show(old[vertex])} to {show(new[vertex])}"
            raise _failure(game, f"{dict(after)} is no improvement on {dict(before)}: {change}")
    if old == new:
        raise _failure(game, f"{dict(after)} is no improvement on {dict(before)}: their values are equal")


def assert_claims_hold(
    game: Game, claims: Iterable[str | Claim] = (), *, algorithms: Iterable[str] = ()
) -> None:
    """The claims hold on the game, and the algorithms' runs on it are valid. Both default to the paper's."""
    __tracebackhide__ = True
    for name, tally in examine_game(game, make_plan(claims, algorithms)).items():
        if tally.violations:
            lines = [f"{name} is violated: {CLAIMS[name].statement}", *witness_lines(tally.witnesses[0])]
            raise _failure(game, "\n  ".join(lines))


def _failure(game: Game, reason: str) -> AssertionError:
    return AssertionError(
        f"{reason}\nin the game\n{''.join(json_game_text(game)) if len(game) <= 60 else game}"
    )
