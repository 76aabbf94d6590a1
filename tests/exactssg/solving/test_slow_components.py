"""Large components are solved in doubles, and moves that doubles cannot tell apart are refined."""

from fractions import Fraction
from random import Random

import numpy as np
import pytest

import exactssg as ssg
from exactssg.core.arena import MAX
from exactssg.solving.bounds import estimates, slow_components, sweeping
from exactssg.solving.bounds.extrapolation import Extrapolator, GeometricSeries
from exactssg.solving.exact.best_response import by_policy_iteration
from exactssg.solving.exact.graph import Predecessors
from exactssg.solving.exact.hints import guess, refine
from tests.support.commands import write
from tests.support.oracle_comparison import disagreement
from tests.support.property_oracle import random_case
from tests.support.scalable_models import MODELS


@pytest.fixture(params=["sweeps", "factors"])
def in_doubles(request, monkeypatch):
    monkeypatch.setattr(sweeping, "LARGE", 1)
    monkeypatch.setattr(sweeping, "_PATIENCE", 0)
    if request.param == "factors":
        monkeypatch.setattr(estimates.ConvergenceMonitor, "is_hopeless", lambda *_: True)


def test_every_component_can_be_solved_so(in_doubles):
    assert [found for seed in range(2000, 2250) if (found := disagreement(random_case(Random(seed))))] == []


@pytest.mark.parametrize(
    ("name", "asked"),
    [
        ("lake", 'Pmax=? [F "port"]'),
        ("lake with calm water", 'Pmax=? [F "port"]'),
        ("lake", 'R{"fuel"}max=? [F "port" | sunk]'),
        ("lake", 'R{"fish"}max=? [Cdiscount=0.999]'),
        ("lake, again and again", 'R{"fish"}max=? [S]'),
    ],
)
def test_a_grid_is_enclosed_without_the_exact_solver(in_doubles, name, asked, monkeypatch):
    value = ssg.solve_model(write("m.prism", MODELS[name]), asked, {"N": 12}).value
    monkeypatch.setattr("exactssg.solving.products.search.ProductSearch.settle", None)
    bounds = ssg.solve_model("m.prism", asked, {"N": 12}, precision="1e-9")
    assert bounds.lower <= value <= bounds.upper <= bounds.lower + Fraction(1, 10**9)


def test_bounds_from_doubles_are_not_trusted(in_doubles, monkeypatch):
    enclose = slow_components.SlowComponent.enclose

    def too_high(self, lower, upper):
        moves = enclose(self, lower, upper)
        lower[0] = upper[0]
        return moves

    monkeypatch.setattr(slow_components.SlowComponent, "enclose", too_high)
    with pytest.raises(ssg.Undecided, match="refused"):
        ssg.solve_model(write("m.prism", MODELS["lake"]), 'Pmax=? [F "port"]', {"N": 12}, precision="1e-9")


def test_unrolled_steps_need_no_doubles(monkeypatch):
    monkeypatch.setattr(sweeping, "SlowComponent", None)
    asked = write("m.prism", MODELS["lake"]), 'R{"fish"}max=? [C<=20]', {"N": 10}
    assert ssg.solve_model(*asked, precision="1e-9").strategies()


def test_a_long_walk_is_exact():
    assert ssg.solve_model(write("m.prism", MODELS["walk"]), "R=? [F at=N]", {"N": 5000}).value == 5000**2


def test_extrapolation_finds_the_limit_of_a_slow_iteration():
    rates, extrapolator, values = np.array([0.999, 0.99, 0.5]), Extrapolator(3), np.zeros(3)
    for _ in range(12):
        values = extrapolator.mix(values, 1 + rates * values)
    assert values == pytest.approx(1 / (1 - rates))


@pytest.mark.parametrize(
    ("rates", "leaps"), [([0.99, 0.99], True), ([0.99, 0.5], False), ([1.0, 1.0], False)]
)
def test_only_a_geometric_series_is_summed(rates, leaps):
    series, found = GeometricSeries(values := np.zeros(2)), []
    for _ in range(2):
        values[:] = 1 + values * rates
        found.append(series.jump_to_limit())
    assert found == [False, leaps] and np.allclose(values, 100 if leaps else 1 + np.array(rates))


def test_refining_sees_a_gain_that_no_double_holds():
    hair, size = Fraction(1, 10**400), 30
    game = ssg.Game(
        max={f"x{i}": [f"out{i}", f"on{i}"] for i in range(size)},
        random={f"on{i}": {f"x{i + 1}": "1/2", "half": "1/2"} for i in range(size)},
        sinks={"half": "1/2", f"x{size}": Fraction(1, 2) + hair, **{f"out{i}": "1/2" for i in range(size)}},
    )
    arena = game.internal.arena
    predecessors, choices = Predecessors(arena.successors), arena.first_choices()
    assert guess(arena, predecessors, choices) == choices
    refined = refine(arena, predecessors, choices, by_policy_iteration(arena, predecessors, choices))
    assert all(refined[x] == arena.successors[x][1] for x in arena.owned_by(MAX))
