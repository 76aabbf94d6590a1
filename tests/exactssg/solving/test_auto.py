from fractions import Fraction
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactssg as ssg
from exactssg.core.game import from_rows, to_rows
from exactssg.generators.examples import haddad_monmege
from exactssg.solving.exact import auto, hints, improvement
from exactssg.solving.exact.auto import solve_arena
from exactssg.testing import games
from proofs_check.verdicts.simple_games import check_values

TINY = [Fraction(1, 10**k) for k in (1, 17, 40, 330, 400)]


@st.composite
def ill_conditioned(draw):
    """Near-certain coins and payoffs a hair apart."""
    rows = []
    for name, kind, content in to_rows(draw(games(4, 3, 6, degree=3))):
        if kind == "random":
            first, *others = content
            rare = {target: draw(st.sampled_from(TINY)) for target in others}
            content = {first: 1 - sum(rare.values()), **rare}
        elif kind == "sink" and draw(st.booleans()):
            content = Fraction(1, 2) + draw(st.sampled_from(TINY))
        rows.append((name, kind, content))
    return from_rows(rows)


def random_hint(seed):
    random = Random(seed)
    return lambda arena, predecessors, start: [random.choice(to) if to else -1 for to in arena.successors]


def assert_right(game, expected, **options):
    values, choices, _ = solve_arena(game.internal.arena, **options)
    moves = ({x: choices[x] for x in game.internal.arena.owned_by(player)} for player in ("max", "min"))
    assert values == expected.internal.vector
    assert check_values(game.internal.listed, values, *moves)


@given(ill_conditioned() | games(5, 4, 5, degree=3), st.integers())
def test_the_answer_is_right_whatever_the_hint(game, seed):
    expected = ssg.solve(game, "hoffman-karp")
    assert_right(game, expected)
    assert_right(game, expected, hint=hints.guess)
    assert_right(game, expected, hint=random_hint(seed))


@pytest.mark.parametrize("seed", range(24))
def test_larger_games_with_floating_point_hints_and_propagation(seed, monkeypatch):
    game = ssg.random_game(
        60, 30, 80, 2 + seed % 3, degree=2 + seed % 2, max_weight=1 + 10 ** (seed % 4 * 9), seed=seed
    )
    expected = ssg.solve(game, "hoffman-karp", best_response="policy")
    assert_right(game, expected, hint=hints.guess)
    monkeypatch.setattr(improvement, "PLAIN_ROUNDS", 0)
    monkeypatch.setattr(hints, "PLAIN_ROUNDS", 0)
    monkeypatch.setattr(auto, "_MOST_SPLITS", seed % 2)
    assert_right(game, expected, hint=hints.guess)
    assert_right(game, expected, hint=random_hint(seed))


def test_a_good_hint_leaves_one_exact_evaluation():
    game = ssg.random_game(400, 400, 400, stopping=True, seed=1)
    assert (
        solve_arena(game.internal.arena, hint=hints.guess).evaluations
        < solve_arena(game.internal.arena, hint=random_hint(0)).evaluations
    )


def test_a_system_that_is_singular_in_floating_point():
    leak = Fraction(1, 10**400)
    ring = {f"r{i}": [f"x{i}"] for i in range(300)} | {
        "r0": {"x0": 1 - 3 * leak, "win": leak, "lose": 2 * leak}
    }
    choices = {f"x{i}": ["low", f"r{(i + 1) % 300}"] for i in range(300)}
    game = ssg.Game(
        max=choices, random=ring, sinks={"win": 1, "lose": 0, "low": Fraction(1, 3) - Fraction(1, 10**40)}
    )
    assert ssg.solve(game).values["x7"] == Fraction(1, 3)


def test_the_haddad_monmege_game():
    assert ssg.solve(haddad_monmege(300)).values["start"] == Fraction(7, 10)


def test_a_long_chain_inside_one_component_does_not_take_a_round_for_each_link():
    n = 3000
    choices = {f"x{i}": [f"quit{i}", f"x{i + 1}"] for i in range(n)} | {f"x{n}": ["gamble"]}
    coins = {f"quit{i}": {"x0": "1/2", "high": "1/100", "lose": "49/100"} for i in range(n)}
    game = ssg.Game(
        max=choices, random=coins | {"gamble": ["x0", "fair"]}, sinks={"high": 1, "fair": "1/2", "lose": 0}
    )
    optimum = solve_arena(game.internal.arena, hint=lambda arena, predecessors, start: start)
    assert optimum.values[0] * 2 == 1
    assert optimum.evaluations < 20
    assert ssg.solve(game).evaluations == 1


def test_the_time_limit_claims_no_answer():
    with pytest.raises(ssg.Undecided, match="time limit"):
        ssg.solve(ssg.example("figure-1"), time_limit=0)


def test_superlu_is_never_given_a_singular_matrix(monkeypatch):
    """It may crash the process on one. These coins' ways out all round to probability 0."""
    smallest_pivots, splu = [], hints.splu

    def watched(matrix, **options):
        assert (2 * matrix.diagonal() > abs(matrix).sum(axis=1).A1).all()
        factors = splu(matrix, **options)
        smallest_pivots.append(factors.U.diagonal().min())
        return factors

    monkeypatch.setattr(hints, "splu", watched)
    for seed in range(200):
        random, leak = Random(seed), Fraction(1, 10**400)
        size = random.choice([2, 3, 9, 30])
        coins = {
            i: {random.randrange(size): 1, (i + 1) % size: 2, "win": leak, "lose": leak} for i in range(size)
        }
        game = ssg.Game(random=coins, sinks={"win": 1, "lose": 0}, normalize=True)
        assert solve_arena(game.internal.arena, hint=hints.guess).values[0] * 2 == 1
    assert 0 < min(smallest_pivots) < 1e-12
