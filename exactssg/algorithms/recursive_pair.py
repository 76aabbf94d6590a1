"""Algorithm 1 of Badin de Montjoye, RecursivePair, and the closing remark's larger batches."""

from collections.abc import Sequence

from exactssg.algorithms.call import Call, Recursion
from exactssg.algorithms.registry import solver


@solver("recursive-pair")
def recursive_pair(call: Call) -> Recursion:
    """Return an optimal strategy, by fixing the first two free vertices at each level of the recursion."""
    return fix_and_recurse(call, 2, call.free[:2])


@solver("recursive-batch")
def recursive_batch(call: Call) -> Recursion:
    """Return an optimal strategy, by fixing the first ``call.batch`` free vertices at each level."""
    return fix_and_recurse(call, call.batch, call.free[: call.batch])


def fix_and_recurse(call: Call, size: int, batch: Sequence[str]) -> Recursion:
    """Run Algorithm 1, with a ``batch`` of ``size`` vertices in place of its pair {x, y}.

    The comments give the line numbers of the paper's pseudocode.
    """
    if len(call.free) < size:  # 2
        visits = [call.visit(sigma) for sigma in call.strategies()]  # 3
        return next(visit.strategy for visit in visits if not visit.switch_set)  # 4
    sigma = call.start()  # 5
    visit = call.visit((yield call.subgame(batch, sigma)))  # 6, 7
    while visit.switch_set:  # 8
        sigma = visit.total_switch()  # 9
        visit = call.visit((yield call.subgame(batch, sigma)))  # 10
    return visit.strategy  # 11
