"""The Hypothesis strategies and the assertions that ``exactssg.testing`` offers."""

from collections.abc import Iterable, Mapping
from math import log
from random import Random
from typing import Any

from exactssg.api.certifying import AnySolution, certify, read_tolerance
from exactssg.api.switching import evaluate
from exactssg.core.arena import MAX, MIN, SINK
from exactssg.core.errors import InputError, require
from exactssg.core.game import Game, Number
from exactssg.core.vertices import retargeted
from exactssg.generators.adversarial import HURTING
from exactssg.generators.breeding import mutated
from exactssg.generators.support import Support
from exactssg.interop.formats.json_game import json_game_text
from exactssg.paper.campaigns.campaign import make_plan
from exactssg.paper.campaigns.examination import examine_game
from exactssg.views.report_wording import witness_lines
from proofs_check.digits import show
from proofs_check.paper.claims import CLAIMS, Claim
from proofs_check.reading.rationals import as_fraction, parse_rational

require("hypothesis", "testing", "exactssg.testing")
from hypothesis import strategies as st  # noqa: E402

_FAMILIES = ["tangled", *(name for name, (_, share) in HURTING.items() for _ in range(share))]
_GROWING = "long-runs", "wide", "deep"


@st.composite
def games(
    draw: st.DrawFn,
    max_vertices: int = 4,
    min_vertices: int = 3,
    random_vertices: int = 4,
    *,
    degree: int = 2,
    stopping: bool = False,
    tolerance: Number = "1e-6",
    smallest_probability: Number = 0,
) -> Game:
    """Games that hurt, with up to so many vertices of each kind, and up to ``degree`` successors each.

    They have ties and near ties, slow mixing, long fractions, missing kinds and, unless ``stopping``, endless
    play. A solver in doubles can be right on each within the ``tolerance``; with 0, they may be beyond that.
    A solver that iterates may need millions of rounds, unless there is a ``smallest_probability``.
    """
    counts, allowed = (max_vertices, min_vertices, random_vertices), as_fraction(read_tolerance(tolerance))
    player = MAX if not min_vertices else MIN if not max_vertices else None
    smallest = parse_rational(smallest_probability)
    support = Support(
        stopping,
        max(degree, 2),
        player=player,
        smallest_probability=smallest,
        tolerance=allowed,
        counts=counts,
    )
    random, family = Random(draw(st.integers(0, 2**32))), draw(st.sampled_from(_FAMILIES))
    dial, changes = draw(st.integers(0, 40)) / 40, draw(st.sampled_from([0, 0, 0, 1, 2, 3]))
    if family in _GROWING:  # it would only be cut down
        dial *= min(1, log(1 + max(*counts, degree)) / log(1000))
    while True:
        vertices = HURTING[family][0](random, dial, support.bits)
        for _ in range(changes):
            vertices = mutated(random, vertices)
        if degree < 2:
            vertices = {
                x: row if row[0] == SINK else retargeted(row, dict.fromkeys(row[1], next(iter(row[1]))))
                for x, row in vertices.items()
            }
        if game := support.fitted(vertices):
            return game
        family, dial = family if random.random() < 0.95 else "tangled", dial * 0.9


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
