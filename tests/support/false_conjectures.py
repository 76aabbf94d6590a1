"""False conjectures, as users might write them. This is a plugin, and the input of the ``hunt`` benchmark.

They were fixed before the search was written. Add to them, but change none to suit the search.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import pairwise
from random import Random
from typing import Any

from exactssg import Evidence, Instance, Visit, claim, switching_rule

HK, DFS, LEAST = "hoffman-karp", "decreasing-fixed-set", "hoffman-karp-least-index"


@switching_rule("greatest-gain")
def greatest_gain(visit: Visit, random: Random) -> list[str]:
    return [max(visit.improvements, key=lambda x: visit.values[visit.improvements[x][0]] - visit.values[x])]


@switching_rule("lowest-value")
def lowest_value(visit: Visit, random: Random) -> list[str]:
    return [min(visit.improvements, key=visit.values.__getitem__)]


def _bound(name: str, algorithm: str, bound: Callable[[int], int], least: int = 1) -> None:
    """On a binary game with n ≥ ``least`` MAX vertices, a run evaluates at most bound(n) strategies."""

    @claim(name, binary=True)
    def check(evidence: Evidence) -> Iterator[Instance]:
        n = len(evidence.max_vertices)
        for run in evidence.runs(algorithm) if n >= least else ():
            yield Instance.at_most(run.evaluations, bound(n))


_bound("total-switching-n-plus-1", HK, lambda n: n + 1)
_bound("total-switching-n-plus-2", HK, lambda n: n + 2)
_bound("total-switching-2n-minus-1", HK, lambda n: 2 * n - 1, least=2)
_bound("fixed-set-n-plus-2", DFS, lambda n: n + 2)
_bound("fixed-set-2n", DFS, lambda n: 2 * n)
_bound("least-index-n-squared", LEAST, lambda n: n * n, least=2)
_bound("ludwig-3n", "ludwig", lambda n: 3 * n)
_bound("gimbert-horn-n-plus-1", "gimbert-horn", lambda n: n + 1)
_bound("greatest-gain-n-plus-2", "greatest-gain", lambda n: n + 2)
_bound("greatest-gain-2n", "greatest-gain", lambda n: 2 * n)
_bound("lowest-value-2n", "lowest-value", lambda n: 2 * n)


def _race(name: str, first: str, second: str, allowance: int) -> None:
    """From the same start, the first evaluates at most ``allowance`` more strategies than the second."""

    @claim(name, binary=True)
    def check(evidence: Evidence) -> Iterator[Instance]:
        for one, other in zip(evidence.runs(first), evidence.runs(second)):
            yield Instance.at_most(one.evaluations, other.evaluations + allowance)


_race("fixed-set-keeps-up-with-total-switching", DFS, HK, 1)
_race("total-switching-keeps-up-with-fixed-set", HK, DFS, 1)
_race("total-switching-keeps-up-with-least-index", HK, LEAST, 1)
_race("total-switching-keeps-up-with-greatest-gain", HK, "greatest-gain", 2)


@claim("pairs-of-degree-3-make-5-calls")
def pairs_of_degree_3(evidence: Evidence) -> Iterator[Instance]:
    for call in evidence.calls("recursive-pair") if evidence.degree <= 3 else ():
        yield Instance.at_most(len(call.children), 5)


@claim("batches-make-4-calls", binary=True)
def batches(evidence: Evidence) -> Iterator[Instance]:
    for call in evidence.calls("recursive-batch"):
        yield Instance.at_most(len(call.children), 4)


@claim("fixed-set-loops-twice", binary=True)
def fixed_set_loops(evidence: Evidence) -> Iterator[Instance]:
    for call in evidence.calls(DFS):
        yield Instance.at_most(len(call.children), 2)


@claim("fixed-set-recurses-one-deep", binary=True)
def fixed_set_depth(evidence: Evidence) -> Iterator[Instance]:
    for run in evidence.runs(DFS):
        yield Instance.at_most(max(call.depth for call in run.calls), 1)


def _switch_sets(evidence: Evidence) -> Iterator[list[Any]]:
    return ([sigma.switch_set for sigma in call.trail] for call in evidence.calls(HK))


@claim("no-vertex-switches-four-times", binary=True)
def switches_of_a_vertex(evidence: Evidence) -> Iterator[Instance]:
    for sets in _switch_sets(evidence):
        yield Instance.at_most(max(Counter(x for s in sets for x in s).values(), default=0), 3)


@claim("a-switch-set-grows-by-two-at-most", binary=True)
def growth(evidence: Evidence) -> Iterator[Instance]:
    for sets in _switch_sets(evidence):
        yield from (Instance.at_most(len(after) - len(before), 2) for before, after in pairwise(sets))


@claim("switch-sets-never-grow-twice-running", binary=True)
def growing_twice(evidence: Evidence) -> Iterator[Instance]:
    for sets in _switch_sets(evidence):
        yield from (Instance(not len(a) < len(b) < len(c)) for a, b, c in zip(sets, sets[1:], sets[2:]))


@claim("a-vertex-that-rests-twice-is-done", binary=True)
def resting(evidence: Evidence) -> Iterator[Instance]:
    for sets in _switch_sets(evidence):
        yield from (Instance(not a & d - b - c) for a, b, c, d in zip(sets, sets[1:], sets[2:], sets[3:]))


@claim("a-singleton-switch-set-is-near-the-end", binary=True)
def singleton(evidence: Evidence) -> Iterator[Instance]:
    n = len(evidence.max_vertices)
    for sets in _switch_sets(evidence):
        yield from (Instance.at_most(len(sets) - 1 - i, n) for i, s in enumerate(sets) if len(s) == 1)
