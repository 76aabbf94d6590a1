"""With rewards, the local rule on numpy is held to the one on rationals."""

from math import inf

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import exactssg as ssg
from exactssg.solving.bounds.rewards import RewardBounds
from exactssg.solving.objectives import solver_for
from exactssg.solving.products.search import Request
from proofs_check.diagnosis.vertices import flaw_at
from proofs_check.kernel.numbers import INFINITE
from proofs_check.kernel.vectorized.local_rule import not_accepted
from proofs_check.kernel.vectorized.means import LARGEST_TERM
from tests.support.commands import write
from tests.support.reward_games import random_rewards
from tests.support.rules import failures_on_rationals, in_units, search_of

PATHS = ['F "goal"', 'Fc "goal"', "C", "C<=2", "Cdiscount=0.9", "Cdiscount=0.99999999999"]


def bounded(text, asked):
    """Return an operator's product, and its scale and columns as the sweeps leave them."""
    product = search_of(ssg.solve_model(write("m.prism", text), asked, precision=10**9)).product
    size = product.game.size
    request = Request(product.game, product.objective, np.arange(size), None, product.operator.path.last)
    bounds = solver_for(product.objective).bounds(request)
    assert isinstance(bounds, RewardBounds)
    columns = bounds.lower, bounds.upper, bounds.moves, bounds.ranks, bounds.levels
    return product, bounds.scale, [column[:size] for column in columns]


@given(st.randoms(use_true_random=True), st.sampled_from(PATHS))
def test_the_rule_on_numpy_agrees_with_the_rule_on_rationals_down_to_the_last_unit(random, path):
    model = random_rewards(random, amounts=(1, 2, -1 if "=" in path else 3))
    product, scale, true = bounded(model.text, model.asking(path))
    game, rule = product.game, product.objective.rule
    for attempt in range(40):
        arrays = [array.copy() for array in true]
        if attempt:
            x, side = random.randrange(game.size), random.randrange(5)
            if side < 2 and (random.random() < 0.3 or arrays[side][x] == INFINITE):
                arrays[0][x], arrays[1][x] = sorted(random.choices([0, 10**15, INFINITE], k=2))
            else:
                arrays[side][x] += random.choice([-1, 1, -3, 3])
        certificate = in_units(scale, *arrays)
        found = failures_on_rationals(game, rule, certificate)
        assert (not found) == (not len(not_accepted(game, rule, certificate)))
        assert attempt or not found or "99999" in path  # so slow a discount may leave the sweeps void


def test_both_refuse_a_negative_bound_at_a_sink():
    text = "mdp module m x : bool; [] true -> (x'=true); endmodule rewards true : 1; endrewards"
    product, scale, (lower, *others) = bounded(text, "Rmin=? [F x]")
    lower[sink := int(np.argmax(product.game.kinds >= 0))] = -1
    certificate = in_units(scale, lower, *others)
    assert not_accepted(product.game, product.objective.rule, certificate)[0] == sink
    assert sink in failures_on_rationals(product.game, product.objective.rule, certificate)
    assert flaw_at(product.game, product.objective, certificate, sink).condition == "range"


@given(st.randoms(use_true_random=True))
def test_the_rule_on_numpy_refuses_what_could_overflow(random):
    model = random_rewards(random)
    product, scale, (lower, upper, *others) = bounded(model.text, model.asking("C"))
    game, rule = product.game, product.objective.rule
    too_high = in_units(scale, lower * 0, np.full_like(upper, LARGEST_TERM + 1), *others)
    assert len(not_accepted(game, rule, too_high)) == game.size
    for huge in (inf, LARGEST_TERM + 1):
        rewards = game.rewards.with_table([*game.rewards.table, huge])
        assert (
            len(not_accepted(game._replace(rewards=rewards), rule, in_units(1, lower, upper, *others)))
            == game.size
        )
