"""Every operator, bound, negation, filter and nesting, against an oracle that enumerates paths and
strategies.
"""

import ast
from pathlib import Path
from random import Random

import pytest

from proofs_check.frontends.prism import paths
from proofs_check.properties import query
from tests.support import property_oracle
from tests.support.oracle_comparison import disagreement
from tests.support.property_oracle import BOUNDS, random_case


@pytest.mark.parametrize("first", range(0, 1200, 300))
def test_answers_verdicts_and_certificates_agree_with_the_oracle(first):
    assert [
        found for seed in range(first, first + 300) if (found := disagreement(random_case(Random(seed))))
    ] == []


def test_the_oracle_draws_every_feature_and_shares_no_code():
    drawn = set().union(*(random_case(Random(seed)).features for seed in range(1200)))
    filters = "min max sum avg first state count forall exists argmin range print printall"
    others = "LTL negated P~ R~ S~ S=? Cdiscount negative [[]] Fc F0 C C<= I= arithmetic built-in refused"
    assert {*"FGXUWR", *BOUNDS, *filters.split(), *others.split(), "R F", "R LTL", "R S"} <= drawn
    source = ast.parse(Path(property_oracle.__file__).read_text())
    imported = {getattr(x, "module", x.names[0].name) for x in source.body if "Import" in type(x).__name__}
    assert imported == {"operator", "fractions", "functools", "itertools", "math", "typing"}


def no_lower_bound(monkeypatch):
    steps = query.Query._steps
    monkeypatch.setattr(query.Query, "_steps", lambda *arguments: (0, steps(*arguments)[1]))


def no_de_morgan(monkeypatch):
    monkeypatch.setitem(paths._DUAL, "&", "&")


def everyone_helps(monkeypatch):
    coalition = query.Query._coalition
    monkeypatch.setattr(
        query.Query, "_coalition", lambda *arguments: (frozenset({0, 1, 2}), coalition(*arguments)[1])
    )


@pytest.mark.parametrize("plant", [no_lower_bound, no_de_morgan, everyone_helps])
def test_the_oracle_catches_a_fault_in_the_judges_own_reading(plant, monkeypatch):
    plant(monkeypatch)
    assert any(disagreement(random_case(Random(seed))) for seed in range(1200))
