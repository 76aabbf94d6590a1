"""The rules for step bounds, long runs and parity on numpy are held to the plain ones."""

from fractions import Fraction
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactssg as ssg
from exactssg.solving.exact.parity import row_of
from proofs_check.certificates.compact_form import certificate_in
from proofs_check.columns import long_run as long_run_twin
from proofs_check.columns import parity, steps
from proofs_check.reading.text import read_bytes
from proofs_check.rules import long_run, rewards
from proofs_check.rules.steps import LOWER, UPPER, slack
from proofs_check.verdicts.certificates import plain_checker
from proofs_check.verdicts.infinite import directly
from tests.support.commands import write
from tests.support.property_oracle import objective_case
from tests.support.reward_games import random_rewards

randoms = st.randoms(use_true_random=True)


@pytest.mark.parametrize("scale", [1, 10**6, 10**16, 2**58, 10**40])
@pytest.mark.parametrize("objective", ["Probabilities within steps", "Rewards within steps"])
def test_the_rounds_on_numpy_give_just_the_plain_integers(objective, scale, monkeypatch):
    monkeypatch.setattr(steps, "TILE", 4)
    for seed in range(40):
        case = objective_case(Random(seed), objective)
        answer = ssg.solve_model(
            write("m.prism", case.model), case.property, certificate="proof", precision=1
        )
        workings, certificate = answer.internal, certificate_in(read_bytes("proof"), "proof")
        if not (table := certificate.tables[0]).reading.rounding:
            continue
        table = table._replace(reading=table.reading._replace(rounding=scale))
        plain = plain_checker(workings.query, certificate._replace(tables=[table]))
        game = workings.games[0]._game
        lower, upper = (steps.bound(game, scale, sign, lambda _: None).tolist() for sign in (LOWER, UPPER))
        assert [lower, upper] == [plain.rounds(0, sign) for sign in (LOWER, UPPER)]
        if workings.query.operators[0].path.latest is not None:
            assert all(a <= b <= a + slack(game.steps) for a, b in zip(lower, upper))


@given(randoms)
def test_the_long_run_twin_agrees_with_the_rule_down_to_the_last_unit(random):
    model = random_rewards(random, amounts=(1, 2, -3))
    proof = (
        ssg.solve_model(write("m.prism", model.text), model.asking("S"), precision=99).internal.games[0].proof
    )
    game, size = proof.priced, len(proof.moves)

    def entry(x):
        lower, upper, move, bias = (int(array[x]) for array in arrays)
        return rewards.Entry(proof.number(lower), proof.number(upper), move, 0, 0, bias=proof.number(bias))

    for attempt in range(40):
        arrays = [array.copy() for array in (proof.lower, proof.upper, proof.moves, proof.biases)]
        if attempt:
            random.choice(arrays)[random.randrange(size)] += random.choice([-1, 1, -3, 3, 10**6, -(10**6)])
        plain = [*game.flat[:5], game.earnings]
        found = rewards.first_flaw(
            plain, game.flat.numbers, game.amounts, long_run.flaw, True, entry, range(size)
        )
        assert (found is None) == (not len(long_run_twin.suspects(game, proof.scale, *arrays)))
        assert attempt or found is None


def random_parity(random, size):
    groups = {"max": {}, "min": {}}
    for x in range(size):
        groups[random.choice(list(groups))][x] = random.sample(range(size), random.randint(1, min(size, 3)))
    most = random.choice([2, 5, size])
    return ssg.InfiniteGame("parity", **groups, priorities={x: random.randint(0, most) for x in range(size)})


@given(randoms, st.integers(1, 200))
def test_tangles_solve_a_parity_game_and_its_twin_agrees_with_the_rule(random, size):
    game = random_parity(random, size)
    true, arrays = ssg.solve_infinite(game).internal, parity.arrays_of(game.internal)
    _, kinds, successors, _ = game.internal.graph
    for attempt in range(12):
        values, moves = dict(true.values), {player: dict(own) for player, own in true.moves.items()}
        for x in random.choices(range(size), k=attempt % 4):
            moves[kinds[x]][x] = random.choice(successors[x])
            values[x] = values[x] if attempt < 8 else 1 - values[x]
        values = dict.fromkeys(values, Fraction(random.randrange(2))) if attempt == 4 else values
        holds = bool(directly(game.internal, reported := true._replace(values=values, moves=moves)))
        decided = parity.decided(arrays, reported)
        assert parity.accepts(arrays, decided, row_of(arrays, decided)) == holds
        assert holds or not parity.accepts(arrays, decided, np.array(random.sample(range(size), size)))
        assert attempt or holds
        assert values == true.values or not holds
