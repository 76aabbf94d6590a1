"""Expected rewards: values against brute force, and certificates against the judge."""

import json
from fractions import Fraction
from math import inf
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import exactssg as ssg
from exactssg.solving.bounds.rewards import RewardBounds
from exactssg.solving.products import search
from proofs_check.objectives.total_reward import TotalReward
from tests.support.commands import cli, judge, write
from tests.support.model_certificates import certificate, judged
from tests.support.patching import plant
from tests.support.paths import ROOT
from tests.support.reward_games import by_brute_force, by_induction, chain_values, random_rewards, with_a_cap
from tests.support.sample_models import results

randoms = st.randoms(use_true_random=True)
GOAL = {"F": 'F "goal"', "Fc": 'Fc "goal"', "C": "C"}
# Idling costs nothing. So F is worth 3 to a minimizer, and Fc 0; every number between solves the equations.
IDLE = """mdp module m x : [0..1];
  [wait] x=0 -> true;  [go] x=0 -> (x'=1); endmodule
rewards [go] true : 3; endrewards"""
GREED = (ROOT / "examples" / "greed.prism").read_text()


def values_of(model, path, **options):
    """In every state, with a certificate that the judge accepts from the text alone."""
    asked = f"filter(printall, {model.asking(path)})"
    answer = ssg.solve_model(write("m.prism", model.text), asked, certificate="c.json", **options)
    assert judged(json.loads(Path("c.json").read_text()))
    return list(answer.printed.values())


@given(randoms, st.sampled_from(list(GOAL)))
def test_unbounded_rewards_agree_with_brute_force(random, form):
    model = random_rewards(random)
    expected = by_brute_force(model, form)
    assert values_of(model, GOAL[form]) == expected
    for found, value in zip(values_of(model, GOAL[form], precision="1e-6"), expected):
        assert found == value or found[0] <= value <= found[1] <= found[0] + Fraction(1, 10**6)


@given(randoms, st.integers(0, 4), st.booleans())
def test_step_bounded_rewards_agree_with_induction_even_if_negative(random, steps, cumulative):
    model = random_rewards(random, amounts=(1, 3, -2, Fraction(-1, 3)))
    assert values_of(model, f"C<={steps}" if cumulative else f"I={steps}") == by_induction(
        model, steps, cumulative
    )


@settings(max_examples=60)
@given(randoms)
def test_f0_is_the_limit_of_games_in_which_rewards_stop_counting(random):
    model = random_rewards(random, ("smg", "smg", "mdp"), (1, 1, 2, 3))
    for value, near, nearer in zip(
        values_of(model, 'F0 "goal"'), with_a_cap(model, 30), with_a_cap(model, 120)
    ):
        assert nearer > 2 * near if value == inf else 0 <= value - nearer <= (value - near) / 2


@given(randoms, st.sampled_from([Fraction(1, 10**30), 10**9, 10**40]))
def test_rewards_of_any_size(random, factor):
    model = random_rewards(random, amounts=(1, factor))
    model_text = model.text.replace(f": {factor};", f": {float(factor):.0e};")
    answer = ssg.solve_model(write("m.prism", model_text), f"filter(printall, {model.asking(GOAL['Fc'])})")
    assert list(answer.printed.values()) == by_brute_force(model, "Fc")


@pytest.mark.parametrize(("path", "value"), [("F x=1", 3), ("Fc x=1", 0)])
def test_the_judge_refuses_each_other_solution_of_the_equations(path, value):
    document = certificate(IDLE, f"Rmin=? [{path}]")
    assert document["result"] == [str(value)] * 2
    for other in {"0", "1", "5/2", "3"} - {str(value)}:
        for move in (0, 1):
            for rank in (-9, 0, 9):
                document["states"][0][1], document["result"] = [[0, other, other, move, rank, 0]], [other] * 2
                assert not judged(document)


@given(randoms, st.sampled_from(list(GOAL)))
def test_the_values_of_other_strategies_are_refused_whatever_their_ranks(random, form):
    model = random_rewards(random)
    document, true = certificate(model.text, model.asking(GOAL[form])), by_brute_force(model, form)
    moves = [random.randrange(len(own)) for own in model.choices]
    other = random.choice(
        [chain_values(model, moves, random.choice(list(GOAL))), [inf] * len(moves), [0] * len(moves)]
    )
    assume(other != true)
    for _ in range(15):
        for row, value, move in zip(document["states"], other, moves):
            row[1] = [[0, str(value), str(value), move, random.randrange(4), random.randrange(3)]]
        assert not judged(document | {"result": [str(min(other)), str(max(other))]})


def test_infinity_is_proved_level_by_level():
    """MIN may stay in the earning cycle, or leave it at some risk of another. Neither alone is a trap."""
    text = """smg player low [stay], [leave], [spin] endplayer player high endplayer
      module m x : [0..2]; [stay] x=0 -> true; [leave] x=0 -> 0.5 : (x'=1) + 0.5 : (x'=2); [spin] x=1 -> true;
      endmodule rewards [stay] true : 1; [spin] true : 1; endrewards"""
    document = certificate(text, "<<low>> Rmin=? [C]")
    assert "is inf" in judged(document).reason
    document["states"][0][1][0][5] = document["states"][1][1][0][5]
    assert "not shown by the ranks" in judged(document).reason


def test_f0_needs_memory_and_its_strategy_says_so():
    _, (result,) = results(write("m.prism", GREED), "-pf", "Rmax=? [F0 x=1]", "--strategy", "moves.txt")
    assert Fraction(result["value"]) == 4 * Fraction(4, 5) ** 4
    assert (
        Path("moves.txt").read_text()
        == "1: (x=0) with reward 0 -> [more]\n1: (x=0) with reward 4 -> [stop]\n"
    )
    assert ssg.certify_model("m.prism", "moves.txt", "Rmax=? [F0 x=1]")
    late = ssg.certify_model(
        "m.prism", write("late.txt", Path("moves.txt").read_text().replace("4", "9")), "Rmax=? [F0 x=1]"
    )
    assert late.max_loss == 4 * Fraction(4, 5) ** 4 - 9 * Fraction(4, 5) ** 9
    assert ssg.certify_model(
        "m.prism", write("never.txt", "(0)=more"), "Rmax=? [F0 x=1]"
    ).max_loss == Fraction(result["value"])


def test_f0_where_the_minimizer_must_leave_a_cycle_that_earns():
    """Against a cycle without end the maximizer would cash in, so MIN does best to give her the goal."""
    text = """smg player high [again], [cash] endplayer player low [back], [give] endplayer
      module m x : [0..3]; [again] x=0 -> (x'=1); [cash] x=0 -> 0.1 : (x'=2) + 0.9 : (x'=3);
      [back] x=1 -> (x'=0); [give] x=1 -> (x'=2); endmodule rewards [again] true : 1; endrewards"""
    document = certificate(text, "<<high>> Rmax=? [F0 x=2]")
    assert (document["result"], judged(document).valid) == (["1", "1"], True)
    assert (
        "no strategy is written"
        in cli("solve", "m.prism", "-pf", document["property"], "--strategy", "s").stderr
    )
    assert not judged(document, write("other.prism", text.replace("0.1 : (x'=2) + 0.9 :", "")))


@pytest.mark.parametrize(("place", "value"), [(1, "9"), (2, "0"), (6, "1/2"), (6, "2"), (7, -5), (0, 1)])
def test_each_part_of_a_tail_is_checked(place, value):
    document = certificate(GREED, "Rmax=? [F0 x=1]")
    (tail,) = (entry for entry in document["states"][0][1] if len(entry) == 8)
    document["states"][0][1] = [
        entry for entry in document["states"][0][1] if entry[0] != value or entry is tail
    ]
    tail[place] = value
    assert not judged(document)


@given(randoms, st.sampled_from([*GOAL.values(), "C<=2", "I=2", 'X X "goal" | F s=1']))
def test_our_strategies_are_certified(random, path):
    model = random_rewards(random)
    answer = ssg.solve_model(write("m.prism", model.text), asked := model.asking(path))
    assume(moves := answer.strategies())
    assert ssg.certify_model("m.prism", moves, asked)


@given(randoms, st.sampled_from(list(GOAL)))
def test_a_strategys_loss_is_that_by_brute_force(random, form):
    model = random_rewards(random, ("smg", "mdp"))
    side = random.choice(model.maximizing)
    choosers = [s for s, own in enumerate(model.choices[: None if form == "C" else -1]) if len(own) > 1]
    assume(
        moves := {s: random.randrange(len(model.choices[s])) for s in choosers if model.maximizing[s] == side}
    )
    held = model._replace(
        choices=[[own[moves[s]]] if s in moves else own for s, own in enumerate(model.choices)]
    )
    loss = max(
        0 if a == b else abs(a - b) for a, b in zip(by_brute_force(model, form), by_brute_force(held, form))
    )
    answer = write("a.txt", "".join(f"{s}={move}\n" for s, move in moves.items()))
    verdict = ssg.certify_model(write("m.prism", model.text), answer, model.asking(GOAL[form]))
    assert (verdict.valid, verdict.max_loss if side else verdict.min_loss) == (not loss, loss)


def test_infinite_values_are_written_and_judged():
    _, (result,) = results(write("m.prism", IDLE), "-pf", "Rmax=? [F x=1]", "--certificate", "c.json")
    assert (result["value"], ssg.solve_model("m.prism", "Rmax=? [F x=1]").value) == ("inf", inf)
    assert "is inf" in judge("m.prism", "c.json").stdout
    assert (
        cli("certify", "m.prism", write("v.txt", "Infinity\n0.0\n"), "-pf", "Rmax=? [F x=1]").exit_code == 0
    )
    refuted = cli("certify", "m.prism", "3", "-pf", "Rmax=? [F x=1]", "--tolerance", "1e9", "--json")
    assert (refuted.exit_code, json.loads(refuted.stdout)["error"]) == (1, "inf")
    assert not ssg.certify_model("m.prism", inf, "Rmin=? [F x=1]")


def test_a_stored_certificate_of_rewards_still_checks():
    stored = ROOT / "tests" / "stored" / "v2"
    assert judge(ROOT / "examples" / "greed.prism", stored / "reward-certificate.json").returncode == 0


CHAIN = """dtmc module m x : [0..2]; [a] x=0 -> (x'=1); [b] x=0 -> (x'=2); [] x=1 -> (x'=2); endmodule
rewards "steps" true : 1; endrewards
rewards "mixed" [a] true : 4; [a] x=0 : 2; [] true : 10; x=1 : 100; endrewards"""


@pytest.mark.parametrize(
    ("asked", "value"),
    [
        ("R=? [F x=2]", Fraction(3, 2)),
        ('R{"mixed"}=? [F x=2]', 58),
        ("R{1+1}=? [C]", 58),  # a deadlock's loop earns nothing
        ("R{2}=? [I=1]", 50),
        ('R{"steps"}=? [F0 x=1]', Fraction(1, 2)),
        ('R{"steps"}=? [F x=1]', inf),
        ('R{"steps"}=? [X X true]', 2),
        ("R{2}>=58 [F x=2] & R{2}<=58 [F x=2] & !R{2}>58 [F x=2]", True),
        ("R>1e99 [C]", True),
        ("P=? [X R{2}>50 [F x=2]]", Fraction(1, 2)),
        ("R{2}=? [F P>=1 [G x=2]]", 58),
        ("2 * (R=? [F x=2]) - 1", 2),
        ("min(R=? [C], 7)", 7),
    ],
)
def test_structures_thresholds_and_nesting(asked, value):
    assert ssg.solve_model(write("m.prism", CHAIN), asked, certificate="c.json").value == value
    assert judged(json.loads(Path("c.json").read_text()))


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ('R{"stepz"}=? [C]', "unknown reward structure 'stepz'; there are: 'mixed', 'steps'"),
        ("R{3}=? [C]", "numbered 1 to 2"),
        ("R=? [F x=1 || F x=2]", "unsupported: conditional"),
        ("P=? [F x=1 || F x=2]", "unsupported: conditional"),
        ("filter(values, R=? [C], true)", "unsupported: the filter values"),
        ("T=? [F x=1]", "unsupported: expected times"),
        ('R=? [C{"steps"}<=3]', "unsupported: reward bounds"),
        ("R{1}/{2}=? [C]", "unsupported: ratios"),
        ("R{1,disc=0.5}=? [I=2]", "unsupported: a discount with"),
        ("R{1,disc=1.5}=? [C]", "a discount is from 0 to 1"),
        ("R{disc=0.5}=? [Cdiscount=0.5]", "given twice"),
        ("R=? [G x=0]", "unsupported: a reward until a formula that is not co-safe"),
        ("R{2}=? [F0 x=2]", "unsupported: F0 where a reward differs"),
        ("R=? [C<=-1]", "allows no step"),
        ("R=? [Fc 3]", "takes conditions"),
    ],
)
def test_what_cannot_be_answered_is_named(asked, cause):
    status, (result,) = results(write("m.prism", CHAIN), "-pf", asked)
    assert (status, cause in result["error"]) == (2, True), result


def test_the_reduced_game_is_refused():
    assert "no simple stochastic game" in cli("convert", write("m.prism", IDLE), "-pf", "Rmin=? [C]").stderr


def with_greater_rewards(request):
    rewards = request.game.rewards
    return request._replace(
        game=request.game._replace(rewards=rewards.with_table([x + 1 for x in rewards.table]))
    )


@pytest.mark.parametrize(
    ("owner", "name", "change"),
    [
        (search, "Request", with_greater_rewards),
        (search, "Request", lambda request: request._replace(objective=TotalReward())),
        (RewardBounds, "find_ranks", lambda found: found * 0),
    ],
    ids=["the rewards", "the meaning of F", "the ranks"],
)
def test_a_planted_fault_is_never_certified(owner, name, change, monkeypatch):
    plant(monkeypatch, owner, name, change)
    with pytest.raises(ssg.Undecided, match="the judge refused"):
        ssg.solve_model(write("m.prism", IDLE), "Rmin=? [F x=1]")
