"""Ludwig's randomised algorithm (A subexponential randomized algorithm for the simple stochastic
game problem, 1995).

Fix one MAX vertex, drawn uniformly; solve the rest; if that vertex can switch, switch it and solve
the rest again. On binary games it takes 2^O(√n) steps on average.
"""

from exactssg.algorithms.call import Call, Recursion
from exactssg.algorithms.recursive_pair import fix_and_recurse
from exactssg.algorithms.registry import solver


@solver("ludwig")
def ludwig(call: Call) -> Recursion:
    """Return an optimal strategy, by fixing one random MAX vertex at each level of the recursion."""
    return fix_and_recurse(call, 1, [call.random.choice(call.free)] if call.free else [])
