"""Statements 12 and 16 to 19: switches, switch sets and super-switches.

A σ-switch changes σ only by improving moves. A (σ, T)-super-switch makes such a switch on vertices of T,
fixes the moves on T, and then solves the remaining subgame.
"""

from collections.abc import Iterator
from functools import cache
from itertools import chain, combinations, pairwise

from proofs_check.paper.claims.registry import Instance, claim
from proofs_check.paper.runs.evidence import Evidence
from proofs_check.paper.runs.points import EvaluatedStrategy
from proofs_check.paper.runs.space import Space, subsets


@claim("switch-improves", number="12", nontrivial="the switch changes two vertices or more")
def switch_improves(evidence: Evidence) -> Iterator[Instance]:
    """Every σ-switch is strictly better than σ."""
    pairs = [(sigma, switch) for sigma in evidence.space for switch in evidence.space.switches(sigma)]
    pairs += [(a, b) for call in evidence.calls() for a, b in pairwise(call.trail) if b.is_switch_of(a)]
    for sigma, switch in dict.fromkeys(pairs):
        yield Instance(sigma < switch, len(sigma.changes_to(switch)) > 1, sigma=sigma, switch=switch)


def _by_switch_set(evidence: Evidence) -> Iterator[tuple[frozenset[str], dict[int, list[EvaluatedStrategy]]]]:
    """Yield each subgame's fixed set, with its strategies grouped by their switch set in that subgame.

    The switch sets are bit masks, because very many pairs of them are compared.
    """
    bits = {vertex: 1 << position for position, vertex in enumerate(evidence.max_vertices)}

    @cache
    def mask(vertices: frozenset[str]) -> int:
        return sum(map(bits.__getitem__, vertices))

    for fixed, points in evidence.subgames():
        groups: dict[int, list[EvaluatedStrategy]] = {}
        free = ~mask(fixed)
        for point in points:
            groups.setdefault(mask(point.switch_set) & free, []).append(point)
        yield fixed, groups


@claim("switch-set-inclusion", number="16", binary=True, nontrivial="S_σ is not empty")
def switch_set_inclusion(evidence: Evidence) -> Iterator[Instance]:
    """S_σ ⊊ S_σ′ gives v_σ > v_σ′."""
    for fixed, groups in _by_switch_set(evidence):
        ordered = sorted(groups, key=int.bit_count)
        for position, small in enumerate(ordered):
            for large in [large for large in ordered[position + 1 :] if small & large == small]:
                for sigma in groups[small]:
                    for other in groups[large]:
                        yield Instance(other < sigma, small != 0, sigma=sigma, other=other, fixed=fixed)


@claim("equal-switch-sets", number="17", binary=True, nontrivial="the shared switch set is not empty")
def equal_switch_sets(evidence: Evidence) -> Iterator[Instance]:
    """S_σ = S_σ′ gives equal values, and equal moves on that set."""
    for fixed, groups in _by_switch_set(evidence):
        for shared, group in groups.items():
            for sigma, other in combinations(group, 2):
                holds = sigma.same_value(other) and sigma.agrees_with(other, sigma.switch_set - fixed)
                yield Instance(holds, shared != 0, sigma=sigma, other=other, fixed=fixed)


@claim("super-switch-improves", number="18", nontrivial="solving the subgame gains on the switch alone")
def super_switch_improves(evidence: Evidence) -> Iterator[Instance]:
    """Every (σ, T)-super-switch is strictly better than σ."""
    space = evidence.space
    for sigma in space:
        for fixed in space.fixed_sets(sigma, covering=False):
            for switch in space.switches(sigma, fixed):
                best = space.optimum(switch, fixed)
                yield Instance(
                    sigma < best, not best.same_value(switch), sigma=sigma, T=fixed, super_switch=best
                )


@claim(
    "skipped-super-switches",
    number="19",
    nontrivial="|D| ≥ 2",
    note="Theorem 19 is false as printed, where T need only meet S_σ. Its proof and its use in "
    "Proposition 21 take S_σ ⊆ T, so that is its hypothesis here. To refute the printed form: "
    "exactssg lemmas --claim skipped-super-switches --ignore-hypotheses",
)
def skipped_super_switches(evidence: Evidence) -> Iterator[Instance]:
    """If S_σ ⊆ T, a super-switch on D passes over at least |D| − 1 other super-switches."""
    space = evidence.space
    for sigma in space:
        for fixed in space.fixed_sets(sigma, covering=not evidence.ignore_hypotheses):
            switches = space.switches(sigma, fixed)
            for switch in switches:
                best, needed = space.optimum(switch, fixed), len(sigma.changes_to(switch)) - 1
                passed = 0
                for other in switches if space.whole else _nearest_switches(space, sigma, switch, fixed):
                    if passed >= needed and not space.whole:
                        break
                    if other is not switch and sigma < space.optimum(other, fixed) <= best:
                        passed += 1
                witness = {"sigma": sigma, "T": fixed, "super_switch": best, "passed_over": passed}
                if space.whole:
                    yield Instance.at_most(needed, passed, needed, **witness)
                else:  # the count stopped early, so it says nothing of the bound's tightness
                    yield Instance(needed <= passed, needed, **witness)


def _nearest_switches(
    space: Space, sigma: EvaluatedStrategy, switch: EvaluatedStrategy, fixed: frozenset[str]
) -> Iterator[EvaluatedStrategy]:
    """Yield all σ-switches on ``fixed``, evaluating each only when it is needed.

    Those that make a subset of the changes of ``switch`` come first, since the proof of Theorem 19 uses them.
    """
    changes = sigma.changes_to(switch)
    parts = [{x: changes[x] for x in part} for part in subsets(list(changes)) if part]
    rest = (other for other in space.all_switches(sigma, fixed) if other not in parts)
    return (space.at(sigma.switched(other)) for other in chain(parts, rest))
