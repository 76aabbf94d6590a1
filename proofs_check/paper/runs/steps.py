"""Check that the steps of a run are those of the algorithm that it names.

Each check is a generator of sentences that describe faults. Only its first sentence is ever taken, so the
code after a ``yield`` may assume that the fault did not occur.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from math import prod

from proofs_check.paper.runs.calls import Call, Run
from proofs_check.paper.runs.estimates import forced_values, pivoting_faults, value_iteration_faults
from proofs_check.paper.runs.points import Targets

Faults = Iterator[str]
StepCheck = Callable[[Run, Call], Faults]


def wrong_step(run: Run, call: Call) -> str | None:
    """Describe the first thing in ``call`` that its algorithm would not have done, or return None."""
    checks: list[StepCheck] = []
    if algorithm_check := _algorithm_check(run):
        checks.append(algorithm_check)
    if run.header.switching:
        checks.append(_check_switching)
    checks += [_check_start, _check_result_is_optimal]
    for check in checks:
        for fault in check(run, call):
            return fault
    return None


def unknown_steps(run: Run) -> list[str]:
    """Return phrases for what is not checked about a run's steps.

    For a user's own algorithm, that is which steps it takes. Values, subgames and results are always checked.
    """
    check = _algorithm_check(run)
    if check is pivoting_faults:
        return ["that its pivots follow a random order of pairs"]
    if check is not None:
        return []
    if run.header.switching:
        return [f"the steps of {run.algorithm!r}, beyond that each is a switch"]
    return [f"the steps of {run.algorithm!r}"]


def has_known_steps(run: Run) -> bool:
    """Return whether the run names an algorithm whose steps the checker knows."""
    return _algorithm_check(run) is not None


def _algorithm_check(run: Run) -> StepCheck | None:
    """Return the check on the steps of the run's algorithm, or None if the algorithm is a user's own."""
    if run.algorithm in _STEP_CHECKS:
        return _STEP_CHECKS[run.algorithm]
    if run.calls and run.calls[0].estimates:
        return ESTIMATING.get(run.algorithm)
    return None


def _check_result_is_optimal(run: Run, call: Call) -> Faults:
    """Yield a fault if the call's result can still switch within its subgame."""
    if switchable := call.switch_set(call.result):
        yield f"it returns a strategy that is not optimal: {min(switchable)!r} can still switch"


def _check_start(run: Run, call: Call) -> Faults:
    """Yield a fault if the header says that the call starts from the first successors, and it does not."""
    if run.header.start == "first" or (run.header.start == "inherit" and not call.depth):
        first = next(iter(call.visited)).strategy
        if any(first[x] != run.ledger.options[x][0] for x in run.ledger.choosers if x not in call.fixed):
            yield "it does not start from the first successors, as the header says"


def _check_plain_loop(call: Call) -> Faults:
    """Yield a fault unless the call is a plain loop, which never recurses and returns its last strategy."""
    if call.children:
        yield "it makes a recursive call"
    if call.result is not call.trail[-1]:
        yield "it does not return the last strategy that it visited"


def _check_switching(run: Run, call: Call) -> Faults:
    """Yield a fault for each step that is not a switch of the strategy before it."""
    yield from _check_plain_loop(call)
    for step, (before, after) in enumerate(pairwise(call.trail), 1):
        if not after.is_switch_of(before):
            yield f"step {step} is not a switch: it changes {sorted(before.changes_to(after))}"


def _check_total_switching(run: Run, call: Call) -> Faults:
    """Yield a fault unless the call is a plain loop, in which each step is the total switch."""
    yield from _check_plain_loop(call)
    for step, (before, after) in enumerate(pairwise(call.trail), 1):
        if after.targets != before.total_switch():
            yield f"step {step} is not the total switch"


def _check_least_index(run: Run, call: Call) -> Faults:
    """Yield a fault for each step that is not just the best move at the first switchable vertex."""
    yield from _check_switching(run, call)
    for step, (before, after) in enumerate(pairwise(call.trail), 1):
        vertex, better = next(iter(before.improvements.items()))
        if before.changes_to(after) != {vertex: better[0]}:
            yield f"step {step} does not switch just {vertex!r}, the first vertex that can"


def _check_brute_force(run: Run, call: Call) -> Faults:
    """Yield a fault unless the call visits every strategy of its subgame, without recursing."""
    count = prod(len(options) for x, options in run.ledger.options.items() if x not in call.fixed)
    if call.children or len(call.visited) != count:
        yield f"it must test all {count} strategies itself"


def _check_recursive_call(run: Run, child: Call, expected: Targets, vertices: frozenset[str]) -> Faults:
    """Yield a fault unless ``child`` is a call on G|T[σ], for T = ``vertices`` and σ = ``expected``."""
    if child.fix.keys() != vertices:
        yield f"call {child.id} must fix {sorted(vertices)}, not {sorted(child.fix)}"
    if any(expected[run.ledger.slots[x]] != target for x, target in child.fix.items()):
        yield f"call {child.id} does not fix the moves of the total switch"
    if run.header.start == "inherit" and next(iter(child.visited)).targets != expected:
        yield f"call {child.id} does not start from its caller's strategy, as the header says"


def _check_recursive_batch(run: Run, call: Call, size: int) -> Faults:
    """Yield the ways in which the call departs from Algorithm 1, with ``size`` vertices fixed at a time."""
    if call.size < size:
        yield from _check_brute_force(run, call)
        return
    if not call.children or len(call.children) != len(call.steps) or len(call.children[0].fix) != size:
        yield f"each of its steps must be a recursive call, with {size} fixed"
    batch = frozenset(call.children[0].fix)
    for earlier, later in pairwise(call.children):
        if not call.switch_set(earlier.result):
            yield f"it goes on after call {earlier.id} found the optimum"
        yield from _check_recursive_call(run, later, earlier.result.total_switch(call.fixed), batch)
    if call.result is not call.children[-1].result:
        yield "it does not return its last call's result"


def _check_decreasing_fixed_set(run: Run, call: Call) -> Faults:
    """Yield the ways in which the call departs from Algorithm 2, DecreasingFixedSet."""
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
        yield from _check_recursive_call(run, child, point.total_switch(call.fixed), fixed_set)
    if call.sets != sets:
        yield f"its S and T must be logged as {[(sorted(s), sorted(t)) for s, t in sets]}"
    if call.result is not trail[-1]:
        yield "it does not return its last strategy"


def _check_improving(run: Run, call: Call) -> Faults:
    """Yield a fault for each step that does not lead to a strictly better strategy."""
    yield from _check_plain_loop(call)
    for step, (before, after) in enumerate(pairwise(call.trail), 1):
        if not before < after:
            yield f"step {step} does not improve"


def _check_gimbert_horn(run: Run, call: Call) -> Faults:
    """Yield the ways in which the call departs from Gimbert and Horn's algorithm.

    It must be a plain loop. Each step must improve, and must be optimal in the deterministic game in which
    each random vertex and each sink pays its value under the strategy before.
    """
    yield from _check_improving(run, call)
    for step, (before, after) in enumerate(pairwise(call.trail), 1):
        game = run.ledger.game
        if forced_values(game, before.vector, None) != forced_values(game, before.vector, after):
            yield f"step {step} does not head for the best random vertices under the last values"


_STEP_CHECKS: dict[str, StepCheck] = {
    "hoffman-karp": _check_total_switching,
    "hoffman-karp-least-index": _check_least_index,
    "hoffman-karp-random-subset": _check_switching,
    "recursive-pair": lambda run, call: _check_recursive_batch(run, call, 2),
    "recursive-batch": lambda run, call: _check_recursive_batch(run, call, run.header.batch),
    "ludwig": lambda run, call: _check_recursive_batch(run, call, 1),
    "decreasing-fixed-set": _check_decreasing_fixed_set,
    "gimbert-horn": _check_gimbert_horn,
    "brute-force": _check_brute_force,
    "auto": _check_improving,
}
KNOWN_ALGORITHMS = tuple(_STEP_CHECKS)
# A run that has one of these names but logs no estimates is taken for a user's own algorithm,
# because version 1 of the trace format left these names free.
ESTIMATING = {"ibsen-jensen-miltersen": value_iteration_faults, "auger-coucheney-strozecki": pivoting_faults}
