"""Algorithm 2 of Badin de Montjoye, DecreasingFixedSet, for binary games. Comments give its lines."""

from exactssg.algorithms.call import Call, Recursion
from exactssg.algorithms.registry import solver


@solver("decreasing-fixed-set", binary=True)
def decreasing_fixed_set(call: Call) -> Recursion:
    """Return an optimal strategy, by solving subgames whose fixed set T shrinks each time."""
    visit = call.visit(call.start())  # 2
    S = visit.switch_set  # 3
    visit = call.visit(visit.total_switch())  # 4, 5
    T = S | visit.switch_set  # 6
    S = visit.switch_set  # 7
    call.log_sets(S, T)
    while S:  # 8
        sigma = visit.total_switch()  # 9
        visit = call.visit((yield call.subgame(T, sigma)))  # 10
        T = S | visit.switch_set  # 11
        S = visit.switch_set  # 12
        call.log_sets(S, T)
    return visit.strategy  # 13
