"""Models from functions, arrays and environments; what they answer; and the files that they become."""

import dataclasses
import json
import pickle
import shutil
from fractions import Fraction
from math import inf, ulp
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import gymnasium
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import exactssg as ssg
from exactssg.building import explorer
from exactssg.building.floats import NumberReader
from proofs_check.state_space.tabulated import TableChooser
from tests.support.commands import cli, judge, write
from tests.support.paths import ROOT
from tests.support.python_models import CUT, FOREST, QUESTIONS, as_function, random_table

pytestmark = pytest.mark.filterwarnings("ignore::exactssg.InputWarning")


def as_text(seed):
    """The same model, written without any of the code under test."""
    table, paid = random_table(seed)
    lines = ["smg"]
    for player in (0, 1):
        owned = ",".join(f"[{action}{s}]" for s, action in paid if s % 2 == player)
        lines.append(f"player p{player} {owned} endplayer")
    lines.append("module m s : [0..5];")
    for s, action in paid:
        lines.append(
            f"[{action}{s}] s={s} -> " + "+".join(f"{p}:(s'={y})" for y, p in table[s][action].items()) + ";"
        )
    lines += [
        'endmodule label "goal" = s=5;',
        'rewards "r"',
        *(f"[{a}{s}] true : {x};" for (s, a), x in paid.items()),
    ]
    return write(f"m{seed}.prism", "\n".join([*lines, 'endrewards rewards "here" true : s; endrewards']))


@pytest.mark.parametrize("seed", range(12))
def test_a_function_answers_as_its_text_does_in_every_state(seed):
    model, text = as_function(seed), ssg.load_model(as_text(seed))
    for question in QUESTIONS:
        answer, printed = model.solve(question), text.solve(f"filter(printall, {question})").printed
        assert [answer.values[s] for s in range(6)] == list(printed.values()), question
        assert answer.value == printed["(s=0)"] == text.solve(question).values[{"s": 0}]
        bounds = model.solve(question, precision="1e-6").bounds
        assert all(lower <= answer.values[s] <= upper <= lower + 1e-6 for s, (lower, upper) in bounds.items())


@pytest.mark.parametrize("seed", range(12))
def test_an_optimal_strategy_loses_nothing_and_another_loses_what_is_listed(seed):
    model, table = as_function(seed), random_table(seed)[0]
    for question in (QUESTIONS[0], *QUESTIONS[3:7]):
        answer, player = model.solve(question), model.players[int(question[2]) - 1]
        held = model.under(answer.strategy, player).solve(question)
        assert (held.values, held.losses) == (answer.values, [])
        last = {s: max(table[s]) for s in table if model.player(s) == player}
        cut = {s: {last[s]: table[s][last[s]]} if s in last else table[s] for s in table}
        paid = {"r": lambda s, action: random_table(seed)[1][s, action]}
        expected = ssg.build_model([*table], cut.get, lambda s: f"p{s % 2}", {"goal": [5]}, paid).solve(
            question
        )
        poor = model.under(last).solve(question)
        assert poor.values == expected.values
        gaps = {s: abs(answer.values[s] - poor.values[s]) for s in last if answer.values[s] != poor.values[s]}
        assert {own.state: own.loss for own in poor.losses} == gaps
        assert [own.loss for own in poor.losses] == sorted(gaps.values(), reverse=True)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", ["out.json", "out.prism", "out.tra", "out.json.gz"])
def test_a_written_model_answers_alike(seed, name):
    for model in (as_function(seed), ssg.load_model(as_text(seed)).under({(0,): "b0"})):
        model.save(name)
        again = ssg.load_model(name)
        assert [again.solve(own).value for own in QUESTIONS[:-1]] == [
            model.solve(own).value for own in QUESTIONS[:-1]
        ]


@pytest.mark.parametrize("name", ["lake.prism", "lake.drn"])
def test_storm_agrees_on_the_export(name):
    import stormpy

    lake = ssg.from_gymnasium(gymnasium.make("FrozenLake-v1"), labels={"goal": [15]})
    lake.save(name)
    for question in ('Pmax=? [F "goal"]', 'R{"reward"}max=? [C<=20]'):
        (formula,) = stormpy.parse_properties(question)
        built = (
            stormpy.build_model_from_drn(name)
            if "drn" in name
            else stormpy.build_model(stormpy.parse_prism_program(name))
        )
        theirs = stormpy.model_checking(built, formula).get_value(built.initial_states[0])
        assert abs(theirs - lake.solve(question).value) < 1e-4


def test_odd_names_are_kept_in_json_and_made_fit_for_prism():
    moves = {
        "<b>": {("a", 1): {"1": 0.5, 1: 0.5}, "F": {"<b>": 1}},
        "1": {"F": {1: 1}, "x y": {"1": 1}},
        1: {},
    }
    model = ssg.build_model("<b>", moves.get, lambda s: {"<b>": "max", "1": "Bo b"}[s], {"a b": [1]})
    answer = model.solve('<<1>> Pmax=? [F "a b"]', certificate="proof")
    assert (answer.values["1"], answer.values[1], answer.strategy["<b>"]) == (0, 1, ("a", 1))
    model.save("m.json")
    assert cli("certify", "m.json", "proof").exit_code == 0
    for file in ("moves.txt", "moves.json"):
        cli("solve", "m.json", "-pf", answer.property, "--strategy", file)
        assert cli("certify", "m.json", file, "-pf", answer.property).exit_code == 0
        assert model.under(file).solve('P=? [F "a b"]').value == Fraction(1, 2)
    with pytest.warns(ssg.InputWarning, match="is written as"):
        model.save("m.prism")
    assert ssg.solve_model("m.prism", '<<max_2>> Pmax=? [F "a_b"]').value == Fraction(1, 2)


def test_the_first_saved_model_opens():
    shutil.copy(ROOT / "tests" / "stored" / "v1" / "model.json", ".")
    model = ssg.load_model("model.json")
    assert model.solve('<<ann>> R{"time"}min=? [F x=1]').value == 5
    assert model.choices("start") == {
        "try": {"goal": Fraction(1, 2), "start": Fraction(1, 2)},
        "wait": {"start": 1},
    }


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 2', "up to version 1"),
        ('"1":"1/2"', '"9":"1/2"', "state 0: expected a state's number below 3"),
        ('"1":"1/2"', '"1":"1/3"', "state start, action try: probabilities sum to 5/6"),
        ('"player":"ann"', '"player":"eve"', "state 0: unknown player 'eve'"),
        ('"player":"ann",', "", "no player owns it"),
        ('"labels":["won"]', '"label":["won"]', "unknown field 'label'"),
        ('"name":"goal"', '"name":"start"', "two states are called"),
        ('"initial": [0]', '"initial": []', "no state is initial"),
    ],
)
def test_a_damaged_saved_model_is_named(old, new, cause):
    write("m.json", (ROOT / "tests" / "stored" / "v1" / "model.json").read_text().replace(old, new, 1))
    result = cli("inspect", "m.json")
    assert result.exit_code == 2 and "m.json: " in result.stderr and cause in result.stderr


def read(number):
    numbers = NumberReader()
    return numbers[numbers.read(number)]


def test_floats_stand_for_the_simplest_fraction():
    floats = [
        0.1,
        0.33333333333333337,
        0.1 + 0.2,
        -2 / 7,
        1e-9,
        1e22,
        np.float32(0.1),
        np.float16(0.5),
        True,
        "1/3",
    ]
    assert list(map(str, map(read, floats))) == [
        "1/10",
        "1/3",
        "3/10",
        "-2/7",
        "1/1000000000",
        str(10**22),
        "1/10",
        "1/2",
        "1",
        "1/3",
    ]
    assert all(read(1 - n / 100) == 1 - Fraction(n, 100) for n in range(100))
    assert read(Fraction(0.1)) == Fraction(0.1) and read(5e-324) > 0


@pytest.mark.parametrize("kind", [np.float64, np.float32, np.float16])
def test_an_array_is_read_as_its_floats_are_one_by_one(kind):
    random = np.random.default_rng(0)
    spread = random.standard_normal(3000) * 2.0 ** random.integers(-45, 54, 3000)
    powers = 2.0 ** np.arange(-45, 54)
    with np.errstate(all="ignore"):
        floats = np.concatenate([spread, np.arange(-99, 99) / 70, powers, powers + 0.5]).astype(kind)
        floats = np.concatenate([floats, np.nextafter(floats, kind(0))])
    floats, together, singly = floats[np.isfinite(floats)], NumberReader(), NumberReader()
    assert [together[x] for x in together.read_all(floats)] == [singly[singly.read(x)] for x in floats]
    assert together.change == singly.change


@given(st.floats(1e-6, 1e6), st.integers(0, 10**7))
def test_no_simpler_fraction_is_as_close(number, decimal):
    found = read(number)
    assert abs(found - Fraction(number)) <= 8 * Fraction(ulp(number))
    simpler = Fraction(number).limit_denominator(max(1, found.denominator - 1))
    assert found.denominator == 1 or abs(simpler - Fraction(number)) > 8 * Fraction(ulp(number))
    assert read(decimal / 10**7) == Fraction(decimal, 10**7)


@pytest.mark.parametrize(
    ("offered", "message"),
    [
        ({"go": {1: 0.333, 2: 0.666}}, "state 0, action go: probabilities sum to 999/1000"),
        ({"go": {1: 1.5, 2: -0.5}}, "state 0, action go: the probability -1/2 is negative"),
        ({"go": {}}, "state 0, action go: probabilities sum to 0"),
        ({"go": {1: float("nan")}}, "state 0, action go: a probability: nan is not a number"),
        ({"go": {1: None}}, "state 0, action go: a probability: expected a number"),
        ({"go": 1}, "state 0, action go: expected {successor: probability}"),
        ({"go": [([1], 1)]}, "state 0, action go: a state must be hashable"),
        (None, "state 0: expected {action"),
    ],
)
def test_a_bad_choice_is_named(offered, message):
    with pytest.raises(ssg.InputError) as raised:
        ssg.build_model(0, lambda state: {} if state else offered)
    assert str(raised.value).startswith(message)


def test_normalize_rescales_and_the_certificate_fits_the_saved_model():
    model = ssg.build_model(
        0, lambda s: {} if s else {"go": [(1, 0.333), (2, 0.333), (1, 0.333)]}, normalize=True
    )
    answer = model.solve("P=? [F s=1]", certificate="proof")
    model.save("m.json")
    assert (answer.value, answer.normalized, judge("m.json", "proof").returncode) == (Fraction(2, 3), 1, 0)


def test_a_function_without_end_stops_and_an_impossible_successor_is_not_followed():
    with pytest.raises(ssg.Undecided, match="limit of 10,000 states"):
        ssg.build_model(0, lambda n: {"up": {n + 1: 1}}, max_states=10_000)
    with pytest.raises(ssg.Undecided, match="time limit"):
        ssg.build_model(0, lambda n: {"up": {n + 1: 1}}, time_limit=0)
    assert len(ssg.build_model(0, lambda n: {"up": {n + 1: 0.0, n: 1}}, max_states=1)) == 1


@pytest.mark.parametrize("part", ["choices", "player", "labels", "rewards"])
def test_a_fault_of_the_users_keeps_its_type_and_is_told_the_state(part):
    def fail(state, *_):
        return 1 / (state - 2) and {"go": {(state + 1) % 4: 1}} and 1

    parts = {"choices": lambda s: {"go": {(s + 1) % 4: fail(s) if part == "choices" else 1}}}
    parts |= {
        "player": {"player": fail},
        "labels": {"labels": {"a": fail}},
        "rewards": {"rewards": {"a": fail}},
    }.get(part, {})
    with pytest.raises(ZeroDivisionError) as raised:
        ssg.build_model(0, **parts)
    assert "state 2" in raised.value.__notes__[0]


class Place(NamedTuple):
    x: int
    wet: bool
    name: str


@pytest.mark.parametrize("kind", [Place, dataclasses.make_dataclass("Place", Place._fields, frozen=True)])
def test_fields_are_variables(kind):
    model = ssg.build_model(
        kind(0, False, "a"),
        lambda s: {} if s.x else {"go": {kind(1, True, "a"): 0.25, kind(2, False, "a"): 0.75}},
    )
    model.save("m.prism")
    assert model.variables == ("x", "wet")
    assert (
        model.solve("P=? [F x>0 & wet]").value
        == ssg.solve_model("m.prism", "Pmax=? [F x>0 & wet]").value
        == 0.25
    )


@pytest.mark.parametrize(
    "moves",
    [
        FOREST,
        FOREST.tolist(),
        FOREST.astype(np.float32),
        [sparse.csr_matrix(own) for own in FOREST],
        tuple(sparse.coo_array(own) for own in FOREST),
        [[[Fraction(1, 10), "0.9", 0], [0.1, 0, 0.9], [0.1, 0, 0.9]], FOREST[1]],
    ],
)
def test_arrays_dense_and_sparse(moves):
    """pymdptoolbox's documented values for its forest are 26.244, 29.484 and 33.484."""
    by_branch = np.repeat(CUT.T[:, :, None], 3, 2)
    for rewards in (
        CUT,
        sparse.csr_matrix(CUT),
        by_branch,
        [sparse.csr_array(own) for own in by_branch],
        {"r": CUT},
    ):
        answer = ssg.from_arrays(moves, rewards).solve("Rmax=? [Cdiscount=0.9]")
        assert [answer.values[s] for s in np.arange(3)] == [Fraction(x, 1000) for x in (26244, 29484, 33484)]
        assert answer.strategy == {0: 0, 1: 0, 2: 0}


def test_arrays_with_missing_actions_players_labels_and_rewards_by_outcome():
    model = ssg.from_arrays(
        FOREST,
        [[0, -inf], [-inf, 1], [4, 2]],
        initial=[0, 2],
        player=["a", "b", "b"],
        labels={"old": [False, False, True]},
    )
    assert (model.choices(1), model.players) == ({1: {0: 1}}, ("a", "b"))
    assert model.solve('<<a>> Pmax=? [F "old"]').range == (0, 1)
    assert model.under([0, 1, 1]).solve("R=? [C<=1]").values == {0: 0, 1: 1, 2: 2}
    assert ssg.from_arrays(FOREST, [5, 6, 7]).solve("Rmax=? [I=1]").value == Fraction(59, 10)
    by_outcome = ssg.from_arrays(FOREST, np.arange(18).reshape(2, 3, 3))
    assert by_outcome.solve("Rmin=? [C<=1]").value == Fraction(9, 10)
    with pytest.raises(ssg.InputError, match="F0 where a reward differs"):
        by_outcome.solve("Rmin=? [F0 s=2]")


@pytest.mark.parametrize(
    ("moves", "rewards", "message"),
    [
        (FOREST * [[[1]], [[0]]], None, "state 0, action 1: probabilities sum to 0"),
        (np.where(FOREST == 0.9, np.nan, FOREST), None, "state 0, action 0: a probability: nan"),
        (FOREST.transpose(1, 0, 2), None, "Q.transpose"),
        (FOREST[0], None, "expected the shape (actions, states, states)"),
        (sparse.csr_matrix(FOREST[0]), None, "a matrix for each action"),
        ([[[1], [1, 0]]], None, "rows differ"),
        (FOREST, CUT.T, "expected the shape (3, 2)"),
        (FOREST, [[0, 0], [0, inf], [0, 0]], 'state 1, action 1: the reward "reward": inf'),
        (FOREST, [[0, 0], [-inf, -inf], [0, 0]], "state 1: R is -inf for all"),
    ],
)
def test_bad_arrays_are_named(moves, rewards, message):
    with pytest.raises(ssg.InputError) as raised:
        ssg.from_arrays(moves, rewards)
    assert message in str(raised.value)


def test_an_episode_ends_even_where_play_may_also_pass():
    table = {0: {0: [(0.5, 1, 1, True), (0.5, 1, 0, False)]}, 1: {0: [(1.0, 1, 10, True)]}}
    model = ssg.from_gymnasium(SimpleNamespace(P=table))
    assert model.solve('R=? [F "done"]').values == {0: Fraction(11, 2), 1: 10, ("end", 1): 0}
    assert ssg.certify_model(model, np.array([5.5, 10.0]), "R=? [C]")
    assert ssg.certify_model(model, [5.5, 9.0], "R=? [C]").vertex == "1"


def test_an_environment_whose_table_is_not_the_truth_is_refused():
    doubled = gymnasium.wrappers.TransformReward(gymnasium.make("FrozenLake-v1"), lambda reward: 2 * reward)
    for env, cause in ((doubled, "TransformReward"), (gymnasium.make("Blackjack-v1"), "no table")):
        with pytest.raises(ssg.InputError, match=cause):
            ssg.from_gymnasium(env)


def test_a_policy_may_randomise_and_its_mistakes_are_named():
    model = ssg.from_arrays(FOREST, CUT)
    mixed = model.under({0: 0, 1: {0: 0.25, 1: 0.75}}).under({2: 1})
    assert mixed.choices(1) == {"mixed": {0: Fraction(31, 40), 2: Fraction(9, 40)}}
    assert mixed.solve("R=? [C<=1]").values == {0: 0, 1: Fraction(3, 4), 2: 2}
    for policy, cause in (
        ({0: 7}, "state 0: it has no action 7; there are: 0, 1"),
        ({"x": 0}, "no state 'x'"),
        ([0], "1 moves for 3 states"),
        ({0: {0: 0.5}}, "sum to 1/2"),
        (model.solve("Rmax=? [C<=3]").strategy, "depend on the step"),
    ):
        with pytest.raises(ssg.InputError, match=cause):
            model.under(policy)
    with pytest.warns(ssg.InputWarning, match="1 of the policy's 2 moves are not used"):
        model.under({0: 0, 9: 0})


def test_under_a_step_bound_the_strategy_has_later_moves():
    strategy = ssg.from_arrays(FOREST, CUT).solve("Rmax=? [C<=3]").strategy
    assert (strategy.has_memory, strategy[1], strategy.at(2)[1]) == (True, 0, 1)


def test_a_files_model_is_built_once_and_keeps_its_names_under_a_policy(monkeypatch):
    model = ssg.load_model(ROOT / "examples" / "haddad-monmege.prism", {"N": 3})
    held = model.under({})
    monkeypatch.setattr(explorer, "explore", None)
    answer = model.solve("const int k; Pmax=? [F<=k height=N]", {"k": 3})
    assert (
        answer.value
        == answer.values[(0,)]
        == answer.values["height=0"]
        == held.solve("Pmax=? [F<=3 height=N]").value
    )
    assert [state.height for state in model.states] == list(range(-3, 4)) and (9,) not in answer.values
    assert pickle.loads(pickle.dumps(answer)).values == answer.values
    with pytest.raises(ssg.InputError, match="a saved model will not know N"):
        held.solve("Pmax=? [F height=N]", certificate="proof")
    ssg.save(held.solve('Pmax=? [F "top"]'), "proof")
    held.save("held.json")
    assert judge("held.json", "proof").returncode == 0


def test_a_strategy_file_is_held_at_the_command_line():
    as_function(3).save("m.json")
    write("mine.json", json.dumps({"p0": {"0": "b"}}))
    result = json.loads(cli("solve", "m.json", "-pf", QUESTIONS[5], "--under", "mine.json", "--json").stdout)[
        "results"
    ][0]
    answer = as_function(3).under({0: "b"}).solve(QUESTIONS[5])
    assert (result["value"], len(result["losses"])) == (str(answer.value), len(answer.losses))
    write("mine.json", json.dumps({"p0": {"0": "z"}}))
    assert (
        "state 0 has no z; there are: a, b"
        in cli("solve", "m.json", "-pf", QUESTIONS[0], "--under", "mine.json").stderr
    )
    assert cli("convert", "m.json", "-o", "m.drn").exit_code == 2 and not Path("m.drn").exists()


@pytest.mark.parametrize("seed", range(6))
def test_the_tables_columns_are_its_plain_steps(seed, monkeypatch):
    draw = np.random.default_rng(seed)
    moves = draw.integers(0, 3, (2, 40, 40)) * (draw.random((2, 40, 40)) < 0.1) + np.eye(40)

    def listed():
        graph = ssg.from_arrays(moves / (7 if seed % 2 else 7.123456789), normalize=True).internal.graph
        return graph.rescaled, list(map(graph.choices, range(40)))

    by_columns = listed()
    monkeypatch.setattr(TableChooser, "part", lambda *_: None)
    assert by_columns == listed()


def test_the_judge_notices_a_state_that_the_builder_leaves_out_of_a_table(monkeypatch):
    explore = explorer.explore

    def shorter(system):
        states = explore(system)
        return type(states)(states.layout, states.words[:, :-1].copy())

    monkeypatch.setattr(explorer, "explore", shorter)
    with pytest.raises(ssg.Undecided, match="not listed"):
        ssg.from_arrays(FOREST)
