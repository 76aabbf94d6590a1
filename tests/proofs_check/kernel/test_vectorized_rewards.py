"""The twin for rewards is held to the kernel."""

from functools import partial
from math import inf

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import exactssg as ssg
from proofs_check.columns import rewards as reward_twin
from proofs_check.columns.rewards import LARGEST, Arrays
from proofs_check.kernel.numbers import INFINITE
from proofs_check.rules import rewards
from tests.support.commands import write
from tests.support.reward_games import random_rewards


def proof_of(model, path):
    return (
        ssg.solve_model(write("m.prism", model.text), model.asking(path), precision=10**9)
        .internal.games[0]
        .unrolled()
        .proof
    )


@given(st.randoms(use_true_random=True), st.sampled_from(['F "goal"', 'Fc "goal"', "C", "C<=2"]))
def test_the_twin_agrees_with_the_kernel_down_to_the_last_unit(random, path):
    proof = proof_of(random_rewards(random, amounts=(1, 2, -1 if "<" in path else 3)), path)
    game, size = proof.priced, len(proof.moves)
    proof = proof.under({})  # as the sweeps left it

    def entry(x):
        lower, upper, *rest = (int(array[x]) for array in arrays)
        return rewards.Entry(proof.number(lower), proof.number(upper), *rest)

    true = Arrays(proof.lower, proof.upper, proof.moves, proof.ranks, proof.infinite.levels)
    for attempt in range(40):
        arrays = Arrays(*(array.copy() for array in true))
        if attempt:
            x, side = random.randrange(size), random.randrange(5)
            if side < 2 and (random.random() < 0.3 or arrays[side][x] == INFINITE):
                arrays.lower[x], arrays.upper[x] = sorted(random.choices([0, 10**15, INFINITE], k=2))
            else:
                arrays[side][x] += random.choice([-1, 1, -3, 3])
        plain = [*game.flat[:5], game.earnings]
        rule = partial(rewards.flaw, endless=game.endless), game.may_be_negative
        found = rewards.first_flaw(plain, game.flat.numbers, game.amounts, *rule, entry, range(size))
        assert (found is None) == (not len(reward_twin.suspects(game, proof.scale, arrays)))
        assert attempt or found is None


def test_both_refuse_a_negative_bound_at_a_sink():
    text = "mdp module m x : bool; [] true -> (x'=true); endmodule rewards true : 1; endrewards"
    proof = ssg.solve_model(write("m.prism", text), "Rmin=? [F x]", precision=1).internal.games[0].proof
    game, lower = proof.priced, proof.lower.copy()
    lower[sink := int(np.argmax(game.flat.kinds >= 0))] = -1
    arrays = Arrays(lower, proof.upper, proof.moves, proof.ranks, proof.infinite.levels)
    assert reward_twin.suspects(game, proof.scale, arrays)[0] == sink
    assert rewards.flaw_at_sink(rewards.Entry(-1, 0, 0, 0, 0), 0, False).condition == "range"


@given(st.randoms(use_true_random=True))
def test_the_twin_refuses_what_could_overflow(random):
    proof = proof_of(random_rewards(random), "C")
    arrays = Arrays(proof.lower, proof.upper, proof.moves, proof.ranks, proof.infinite.levels)
    too_high = arrays._replace(lower=proof.lower * 0, upper=np.full_like(proof.upper, LARGEST + 1))
    size = len(proof.lower)
    assert len(reward_twin.suspects(proof.priced, proof.scale, too_high)) == size
    assert len(reward_twin.suspects(proof.priced._replace(amounts=[0, inf, LARGEST + 1]), 1, arrays)) == size
