import pytest
from hypothesis import find, given

import exactssg as ssg
from exactssg.testing import assert_claims_hold, assert_improves, assert_solves, games, games_with_strategy
from tests.support.samples import FIGURE_3_SIGMA, LOOP


@given(games(degree=3))
def test_the_papers_claims_hold_on_any_game(game):
    assert_claims_hold(game)
    assert_solves(game, ssg.solve(game))


@given(games_with_strategy())
def test_the_total_switch_improves(pair):
    game, sigma = pair
    if ssg.switch_set(game, sigma):
        assert_improves(game, sigma, ssg.total_switch(game, sigma))


@given(games(stopping=True, degree=3))
def test_stopping_games_stop(game):
    assert ssg.is_stopping(game)


def test_the_games_reach_the_awkward_cases():
    assert find(games(), lambda game: not ssg.is_stopping(game))
    assert find(games(), lambda game: any(x in game.successors(x) for x in game.max_vertices))
    assert find(games(degree=3), lambda game: game.degree == 3)


def test_failures_are_readable():
    with pytest.raises(AssertionError, match=r'(?s)not the value.*"x": {"type": "max"'):
        assert_solves(LOOP, {"values": {"x": 1}})
    game = ssg.example("figure-3")
    with pytest.raises(AssertionError, match="'x1' falls from 4/7 to 0"):
        assert_improves(game, FIGURE_3_SIGMA, FIGURE_3_SIGMA | {"x1": "0"})
    with pytest.raises(AssertionError, match="equal"):
        assert_improves(game, FIGURE_3_SIGMA, FIGURE_3_SIGMA)

    @ssg.claim("all-optimal")
    def all_optimal(evidence):
        """Every strategy is optimal."""
        return (ssg.Instance(not sigma.switch_set, sigma=sigma) for sigma in evidence.space)

    with pytest.raises(AssertionError, match=r"(?s)Every strategy is optimal.*switch set \{x3, x4, x5\}"):
        assert_claims_hold(game, [all_optimal])
