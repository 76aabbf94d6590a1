"""Are a run's steps those of the algorithm that it names?"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from math import prod

from proofs_check.paper.runs.calls import Call, Run
from proofs_check.paper.runs.estimates import forced_values, pivoting_faults, value_iteration_faults
from proofs_check.paper.runs.points import Targets

Faults = Iterator[str]


def wrong_step(run: Run, call: Call) -> str | None:
    """The first thing in ``call`` that its algorithm would not have done."""
    switching = _switching if run.header.switching else None
    for check in (_rule(run), switching, _starts_as_declared, _returns_optimum):
        for fault in check(run, call) if check else ():
            return fault
    return None


def unknown_steps(run: Run) -> list[str]:
    """What is not judged of a user's algorithm. Its values, subgames and results always are."""
    if rule := _rule(run):
        return ["that its pivots follow a random order of pairs"] * (rule is pivoting_faults)
    known = ", beyond that each is a switch" * run.header.switching
    return [f"the steps of {run.algorithm!r}{known}"]


def has_known_steps(run: Run) -> bool:
    return _rule(run) is not None


def _rule(run: Run) -> Callable[[Run, Call], Faults] | None:
    is_estimating = bool(run.calls and run.calls[0].estimates)
    return _RULES.get(run.algorithm) or (ESTIMATING.get(run.algorithm) if is_estimating else None)


def _returns_optimum(run: Run, call: Call) -> Faults:
    if left := call.switch_set(call.result):
        yield f"it returns a strategy that is not optimal: {min(left)!r} can still switch"


def _starts_as_declared(run: Run, call: Call) -> Faults:
    if run.header.start == "first" or (run.header.start == "inherit" and not call.depth):
        first = next(iter(call.visited)).strategy
        if any(first[x] != run.ledger.options[x][0] for x in run.ledger.choosers if x not in call.fixed):
            yield "it does not start from the first successors, as the header says"


def _iterates(call: Call) -> Faults:
    if call.children:
        yield "it makes a recursive call"
    if call.result is not call.trail[-1]:
        yield "it does not return the last strategy that it visited"


def _switching(run: Run, call: Call) -> Faults:
    yield from _iterates(call)
    for step, (before, after) in enumerate(pairwise(call.trail), 1):
        if not after.is_switch_of(before):
            yield f"step {step} is not a switch: it changes {sorted(before.changes_to(after))}"


def _total_switching(run: Run, call: Call) -> Faults:
    yield from _iterates(call)
    for step, (before, after) in enumerate(pairwise(call.trail), 1):
        if after.targets != before.total_switch():
            yield f"step {step} is not the total switch"


def _least_index(run: Run, call: Call) -> Faults:
    yield from _switching(run, call)
    for step, (before, after) in enumerate(pairwise(call.trail), 1):
        vertex, better = next(iter(before.improvements.items()))
        if before.changes_to(after) != {vertex: better[0]}:
            yield f"step {step} does not switch just {vertex!r}, the first vertex that can"


def _tests_all(run: Run, call: Call) -> Faults:
    count = prod(len(options) for x, options in run.ledger.options.items() if x not in call.fixed)
    if call.children or len(call.visited) != count:
        yield f"it must test all {count} strategies itself"


def _hands_over(run: Run, child: Call, expected: Targets, vertices: frozenset[str]) -> Faults:
    """The child must solve G|T[σ], for T = ``vertices`` and σ = ``expected``."""
    if child.fix.keys() != vertices:
        yield f"call {child.id} must fix {sorted(vertices)}, not {sorted(child.fix)}"
    if any(expected[run.ledger.slots[x]] != target for x, target in child.fix.items()):
        yield f"call {child.id} does not fix the moves of the total switch"
    if run.header.start == "inherit" and next(iter(child.visited)).targets != expected:
        yield f"call {child.id} does not start from its caller's strategy, as the header says"


def _batches(run: Run, call: Call, size: int) -> Faults:
    if call.size < size:
        yield from _tests_all(run, call)
        return
    if not call.children or len(call.children) != len(call.steps) or len(call.children[0].fix) != size:
        yield f"each of its steps must be a recursive call, with {size} fixed"
    batch = frozenset(call.children[0].fix)
    for earlier, later in pairwise(call.children):
        if not call.switch_set(earlier.result):
            yield f"it goes on after call {earlier.id} found the optimum"
        yield from _hands_over(run, later, earlier.result.total_switch(call.fixed), batch)
    if call.result is not call.children[-1].result:
        yield "it does not return its last call's result"


def _decreasing_fixed_set(run: Run, call: Call) -> Faults:
    trail = call.trail if len(call.trail) > 1 else call.trail * 2  # an optimum is its own total switch
    if call.steps[-len(call.children) :] != call.children and call.children:
        yield "it visits a strategy between its recursive calls"
    if len(trail) != len(call.children) + 2 or trail[1].targets != trail[0].total_switch(call.fixed):
        yield "it must begin with a strategy and its total switch, and then recurse"
    switch_sets = [call.switch_set(point) for point in trail]
    sets = [(now, before | now) for before, now in pairwise(switch_sets)]
    for child, point, (switch_set, fixed_set) in zip(call.children, trail[1:], sets):
        if not switch_set:
            yield f"it makes call {child.id} although S is empty"
        yield from _hands_over(run, child, point.total_switch(call.fixed), fixed_set)
    if call.sets != sets:
        yield f"its S and T must be logged as {[(sorted(s), sorted(t)) for s, t in sets]}"
    if call.result is not trail[-1]:
        yield "it does not return its last strategy"


def _improving(run: Run, call: Call) -> Faults:
    yield from _iterates(call)
    for step, (before, after) in enumerate(pairwise(call.trail), 1):
        if not before < after:
            yield f"step {step} does not improve"


def _orders(run: Run, call: Call) -> Faults:
    yield from _improving(run, call)
    for step, (before, after) in enumerate(pairwise(call.trail), 1):
        game = run.ledger.game
        if forced_values(game, before.vector, None) != forced_values(game, before.vector, after):
            yield f"step {step} does not head for the best random vertices under the last values"


_RULES: dict[str, Callable[[Run, Call], Faults]] = {
    "hoffman-karp": _total_switching,
    "hoffman-karp-least-index": _least_index,
    "hoffman-karp-random-subset": _switching,
    "recursive-pair": lambda run, call: _batches(run, call, 2),
    "recursive-batch": lambda run, call: _batches(run, call, run.header.batch),
    "ludwig": lambda run, call: _batches(run, call, 1),
    "decreasing-fixed-set": _decreasing_fixed_set,
    "gimbert-horn": _orders,
    "brute-force": _tests_all,
    "auto": _improving,
}
KNOWN_ALGORITHMS = tuple(_RULES)
# A run of that name with no estimates is a user's: version 1 of the traces left these names free.
ESTIMATING = {"ibsen-jensen-miltersen": value_iteration_faults, "auger-coucheney-strozecki": pivoting_faults}
