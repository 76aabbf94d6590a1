from fractions import Fraction
from itertools import product
from pathlib import Path
from random import Random

import networkx as nx
import pytest
import sympy
from flint import fmpq, fmpq_mat
from hypothesis import given
from hypothesis import strategies as st

import exactssg as ssg
from exactssg.algorithms import oracle
from exactssg.core.monitor import deadline_after
from exactssg.solving.exact import best_response, hints, simplex, updating
from exactssg.solving.exact.elimination import Factorization
from exactssg.solving.exact.graph import components
from exactssg.testing import games, games_with_strategy, strategies


def sympy_values(game, moves):
    """A second opinion that shares no code with ours."""
    arcs = {
        x: game.probabilities(x) if game.kind(x) == "random" else {moves[x]: 1}
        for x in game
        if game.kind(x) != "sink"
    }
    graph = nx.DiGraph([(x, y) for x in arcs for y in arcs[x]])
    ending = [x for x in arcs if any(y not in arcs for y in nx.descendants(graph, x))]
    v = {
        x: sympy.Dummy() if x in ending else 0 if x in arcs else sympy.Rational(game.payoff(x)) for x in game
    }
    solved = sympy.solve(
        [v[x] - sum(sympy.Rational(p) * v[y] for y, p in arcs[x].items()) for x in ending],
        [v[x] for x in ending],
    )
    return {x: Fraction(str(solved[v[x]] if x in ending else v[x])) for x in game}


@given(games(degree=3), st.data())
def test_a_pair_of_strategies_agrees_with_sympy(game, data):
    sigma, tau = data.draw(strategies(game)), data.draw(strategies(game, "min"))
    assert ssg.evaluate(game, sigma, tau) == sympy_values(game, sigma | tau)


@given(games_with_strategy(degree=3))
def test_both_engines_give_the_least_value_over_all_replies(pair):
    game, sigma = pair
    replies = [dict(zip(game.min_vertices, to)) for to in product(*map(game.successors, game.min_vertices))]
    outcomes = [ssg.evaluate(game, sigma, tau) for tau in replies]
    least = {x: min(outcome[x] for outcome in outcomes) for x in game}
    for engine in ("simplex", "policy"):
        assert ssg.evaluate(game, sigma, best_response=engine) == least
        assert ssg.evaluate(game, sigma, ssg.best_response(game, sigma, engine=engine)) == least


@pytest.mark.parametrize("seed", range(6))
def test_the_engines_agree_on_games_that_need_refactorizing(seed):
    game = ssg.random_game(20, 120, 150, 4, degree=3, stopping=seed % 2 == 0, seed=seed)
    sigma = {x: game.successors(x)[0] for x in game.max_vertices}
    assert ssg.evaluate(game, sigma, best_response="simplex") == ssg.evaluate(
        game, sigma, best_response="policy"
    )


@pytest.mark.parametrize("engine", ["simplex", "policy"])
def test_min_loops_for_ever_rather_than_pay(engine):
    game = ssg.Game(min={"a": ["win", "r"], "b": ["win", "a"]}, random={"r": ["a", "b"]}, sinks={"win": 1})
    assert ssg.evaluate(game, {}, best_response=engine) == {"a": 0, "b": 0, "r": 0, "win": 1}
    assert ssg.best_response(game, {}, engine=engine) == {"a": "r", "b": "a"}


def beale():
    """Beale's program, on which the steepest reduced cost alone cycles."""
    rows = [
        ["1", "0", "0", "1/4", "-8", "-1", "9"],
        ["0", "1", "0", "1/2", "-12", "-1/2", "3"],
        ["0", "0", "1", "0", "0", "1", "0"],
    ]
    columns = [{i: fmpq(row[j]) for i, row in enumerate(rows) if row[j] != "0"} for j in range(7)]
    return columns, [fmpq(c) for c in ("0", "0", "0", "-3/4", "20", "-1/2", "6")], [fmpq(0), fmpq(0), fmpq(1)]


def test_the_simplex_does_not_cycle_and_a_warm_start_needs_no_pivot():
    columns, costs, right = beale()
    with deadline_after(60):
        optimum = simplex.minimize(columns, costs, right, [0, 1, 2])
    assert sum(costs[j] * amount for j, amount in zip(optimum.basis, optimum.primal)) == fmpq(-5, 4)
    assert sum(price * amount for price, amount in zip(optimum.dual, right)) == fmpq(-5, 4)
    assert simplex.minimize(columns, costs, right, optimum.basis).pivots == 0 < optimum.pivots


def test_the_simplex_refuses_an_infeasible_start_and_an_unbounded_program():
    with pytest.raises(ValueError, match="not feasible"):
        simplex.minimize([{0: fmpq(-1)}], [fmpq(0)], [fmpq(1)], [0])
    with pytest.raises(ValueError, match="unbounded"):
        simplex.minimize([{0: fmpq(1)}, {0: fmpq(-1)}], [fmpq(0), fmpq(-1)], [fmpq(1)], [0])


@pytest.mark.parametrize("seed", range(10))
def test_sparse_elimination_agrees_with_dense_even_with_zeros_on_the_diagonal(seed):
    random, size = Random(seed), 60
    order = random.sample(range(size), size) if seed % 2 else list(range(size))
    rows = [
        {random.randrange(size): fmpq(random.randint(-3, 3), 4) for _ in range(3)} | {order[i]: fmpq(5)}
        for i in range(size)
    ]
    dense = fmpq_mat([[row.get(j, 0) for j in range(size)] for row in rows])
    right = [fmpq(random.randint(-5, 5)) for _ in range(size)]
    factors = Factorization(rows)
    assert factors.solve(right) == dense.solve(fmpq_mat(size, 1, right)).entries()
    assert factors.solve_transposed(right) == dense.transpose().solve(fmpq_mat(size, 1, right)).entries()


@given(st.lists(st.lists(st.integers(0, 11), max_size=3), min_size=12, max_size=12))
def test_components_are_those_of_networkx_with_successors_first(successors):
    found = list(components(successors))
    graph = nx.DiGraph(dict(enumerate(successors)))
    assert sorted(map(sorted, found)) == sorted(map(sorted, nx.strongly_connected_components(graph)))
    rank = {vertex: i for i, component in enumerate(found) for vertex in component}
    assert all(rank[y] <= rank[x] for x, y in graph.edges)


def visited(game, engine):
    ssg.solve(game, "hoffman-karp-least-index", best_response=engine, trace="run.jsonl")
    return Path("run.jsonl").read_text()


@pytest.mark.parametrize("seed", range(8))
def test_the_simplex_is_right_with_a_good_a_random_or_no_guess(seed, monkeypatch):
    game = ssg.random_game(25, 40, 40, 3, degree=2 + seed % 2, stopping=seed < 4, seed=seed)
    unguided, random, pivots = visited(game, "policy"), Random(seed), []

    def counting(*arguments, **options):
        optimum = simplex.minimize(*arguments, **options)
        pivots[-1] += optimum.pivots
        return optimum

    def at_random(self, start):
        kinds, successors, _ = game.internal.arena
        return [
            random.choice(to) if kind == "min" else own for kind, to, own in zip(kinds, successors, start)
        ]

    monkeypatch.setattr(best_response, "minimize", counting)
    monkeypatch.setattr(oracle, "_GUESS_FROM", 0)
    monkeypatch.setattr(updating, "_MOST_OF_THE_GAME", 0)
    for guess in (hints.BestResponseGuesser.guess, at_random):
        monkeypatch.setattr(hints.BestResponseGuesser, "guess", guess)
        pivots.append(0)
        assert visited(game, "simplex") == unguided
    assert pivots[0] < pivots[1]


@given(games(6, 4, 6, degree=3), st.sampled_from(["simplex", "policy"]))
def test_solving_only_where_a_switch_is_felt_gives_the_same_values(game, engine):
    whole = visited(game, engine)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(oracle, "_GUESS_FROM", 0)
        patch.setattr(updating, "_MOST_OF_THE_GAME", 1)
        assert visited(game, engine) == whole
