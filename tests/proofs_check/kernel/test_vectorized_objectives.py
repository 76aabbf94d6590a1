"""The rules for step bounds, long runs and parity on numpy are held to the plain ones."""

from dataclasses import replace
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

import exactssg as ssg
from exactssg.solving.objectives import solver_for
from proofs_check.certificates.either_form import certificate_in
from proofs_check.certificates.verification import verify_plainly
from proofs_check.frontends.games.listed import listed_infinite
from proofs_check.kernel.game import plain
from proofs_check.kernel.induction import Induction
from proofs_check.kernel.numbers import SIDES
from proofs_check.kernel.progress import silent
from proofs_check.kernel.vectorized import induction
from proofs_check.kernel.vectorized.local_rule import not_accepted
from proofs_check.kernel.vectorized.parity import cycles_are_won
from proofs_check.reading.text import read_bytes
from tests.support.commands import write
from tests.support.property_oracle import objective_case
from tests.support.reward_games import random_rewards
from tests.support.rules import failures_on_rationals, in_units, search_of

randoms = st.randoms(use_true_random=True)


@pytest.mark.parametrize("scale", [1, 10**6, 10**16, 2**58, 10**40])
@pytest.mark.parametrize("objective", ["Probabilities within steps", "Rewards within steps"])
def test_the_rounds_on_numpy_give_just_the_plain_integers(objective, scale, monkeypatch):
    monkeypatch.setattr(induction, "TILE", 4)
    for seed in range(40):
        case = objective_case(Random(seed), objective)
        answer = ssg.solve_model(
            write("m.prism", case.model), case.property, certificate="proof", precision=1
        )
        (values,), stored = answer.internal.values().operators, certificate_in(read_bytes("proof"), "proof")
        if values.has_moves:
            continue
        game, horizon = values.product.game, values.product.objective
        lower, upper = (induction.run_rounds(game, horizon, scale, side, silent).tolist() for side in SIDES)
        derived = verify_plainly(answer.internal.query, stored).operators[0].product
        assert [lower, upper] == [
            Induction(derived.game, derived.objective, scale, side).run() for side in SIDES
        ]
        if values.operator.path.latest is not None:
            assert all(a <= b <= a + horizon.slack for a, b in zip(lower, upper))


def test_so_many_units_as_stand_for_infinity_are_still_a_number():
    text = "dtmc module m x : [0..2]; [] x=0 -> 1/2 : (x'=1) + 1/2 : true; endmodule"
    answer = ssg.solve_model(write("m.prism", text), "filter(printall, P=? [F<=62 x=1])", certificate="proof")
    assert list(answer.printed.values()) == [1 - Fraction(1, 2**62), 1]
    assert ssg.certify_model("m.prism", "proof")


@given(randoms)
def test_the_long_run_rule_on_numpy_agrees_with_the_plain_one_down_to_the_last_unit(random):
    model = random_rewards(random, amounts=(1, 2, -3))
    bounds = search_of(ssg.solve_model(write("m.prism", model.text), model.asking("S"), precision=99)).bounds
    for attempt in range(40):
        arrays = [array.copy() for array in (bounds.lower, bounds.upper, bounds.moves, bounds.biases)]
        if attempt:
            random.choice(arrays)[random.randrange(bounds.game.size)] += random.choice(
                [-1, 1, -3, 3, 10**6, -(10**6)]
            )
        certificate = in_units(bounds.scale, *arrays[:3], biases=arrays[3])
        found = failures_on_rationals(bounds.game, bounds.rule, certificate)
        assert (not found) == (not len(not_accepted(bounds.game, bounds.rule, certificate)))
        assert attempt or not found


def random_parity(random, size):
    groups = {"max": {}, "min": {}}
    for x in range(size):
        groups[random.choice(list(groups))][x] = random.sample(range(size), random.randint(1, min(size, 3)))
    most = random.choice([2, 5, size])
    return ssg.InfiniteGame("parity", **groups, priorities={x: random.randint(0, most) for x in range(size)})


@given(randoms, st.integers(1, 200))
def test_tangles_solve_a_parity_game_and_the_rule_on_numpy_agrees_with_the_plain_one(random, size):
    game = random_parity(random, size)
    true, listed = (
        ssg.solve_infinite(game).internal.verified.certificate,
        listed_infinite(game.internal, fmpq),
    )
    objective = listed.objective

    def is_accepted_on_numpy(certificate, ranks):
        holds_locally = not len(not_accepted(listed.game, objective.rule, certificate))
        return holds_locally and cycles_are_won(
            listed.game, objective.priorities, replace(certificate, ranks=ranks)
        )

    for attempt in range(12):
        values, moves = true.lower.codes.copy(), true.moves.copy()
        for x in random.choices(range(size), k=attempt % 4):
            moves[x] = random.randrange(len(listed.graph.successors[x]))
            values[x] = values[x] if attempt < 8 else 1 - values[x]
        if attempt == 4:
            values[:] = random.randrange(2)
        certificate = in_units(1, values, values, moves)
        holds = next(objective.failures(listed.game, certificate.with_arrays(plain), silent), None) is None
        assert (
            is_accepted_on_numpy(certificate, solver_for(objective).find_ranks(listed, certificate)) == holds
        )
        assert holds or not is_accepted_on_numpy(certificate, np.array(random.sample(range(size), size)))
        assert attempt or holds
        assert (values == true.lower.codes).all() or not holds
