"""The paper's counting arguments, derived in sympy from their premises."""

from dataclasses import dataclass

import sympy as sp

d, k = sp.symbols("d k", integer=True, positive=True)
n = sp.Symbol("n", integer=True, nonnegative=True)


@dataclass(frozen=True)
class Recurrence:
    """The recurrence behind Theorem 25, for the number C(n) of strategies evaluated on n MAX vertices."""

    relation: sp.Eq
    first_terms: list[int]
    closed_form: sp.Expr
    growth: sp.Expr
    is_fibonacci: bool  # C(n) = F(n + 2), for every n


def fixed_set_recurrence() -> Recurrence:
    """Derive and solve the recurrence for the number of strategies that DecreasingFixedSet evaluates.

    The premise is that a call evaluates two strategies, and then solves at most one subgame of each size 0,
    …, n − 2. It follows from statements 23 and 24. With no MAX vertex there is one strategy.
    """
    count, j, x = sp.Function("C"), sp.Symbol("j", integer=True), sp.Symbol("x")
    premise = 2 + sp.Sum(count(j), (j, 0, n - 2))
    # C(n + 2) and C(n + 1) sum over the same sizes but for the last, so their difference is finite.
    summed = premise.atoms(sp.Sum).pop()
    ((_, _, top),) = summed.limits
    difference = sp.Sum(summed.function, (j, top.subs(n, n + 1) + 1, top.subs(n, n + 2))).doit()
    relation = sp.Eq(count(n + 2), count(n + 1) + difference)
    terms = [sp.Integer(1)]
    for size in range(1, 10):
        terms.append(premise.subs(n, size).doit().subs({count(i): term for i, term in enumerate(terms)}))
    homogeneous = relation.lhs - relation.rhs
    closed_form = sp.rsolve(homogeneous, count(n), {count(0): terms[0], count(1): terms[1]})
    characteristic = homogeneous.subs({count(n + shift): x**shift for shift in range(3)})
    growth = max(sp.solve(characteristic, x), key=abs)
    is_fibonacci = sp.expand(closed_form - sp.fibonacci(n + 2).rewrite(sp.sqrt), func=True).simplify() == 0
    return Recurrence(relation, [int(term) for term in terms], closed_form, growth, bool(is_fibonacci))


@dataclass(frozen=True)
class CallBound:
    """A bound on the number of recursive calls in one call, derived as a weighted sum of two inequalities."""

    premises: list[sp.Rel]
    multipliers: list[sp.Expr]
    bound: sp.Expr


def call_bound(batch: sp.Expr | int = k, degree: sp.Expr | int = d) -> CallBound:
    """Derive the bound of Proposition 21 for any batch size and degree, which may be symbols.

    Each recursive call returns an optimum of a subgame. Of these optima, n0 have no vertex to switch, n1 have
    one, and n2 have two or more. The bound is on n0 + n1 + n2.
    """
    counts = n0, n1, n2 = sp.symbols("n0 n1 n2", nonnegative=True)
    premises = [
        sp.Le(n0 + n1, 1 + batch * (degree - 1)),  # Lemma 20, and one optimum
        sp.Le(n0 + n1 + 2 * n2, sp.Pow(degree, batch)),  # Theorem 19: switching two skips one
    ]
    weights = sp.symbols("a b")
    combined = sum(weight * premise.lhs for weight, premise in zip(weights, premises))
    solution = sp.solve(sp.Poly(combined - sum(counts), *counts).coeffs(), weights)
    multipliers = [solution[weight] for weight in weights]
    if not all(multiplier >= 0 for multiplier in multipliers):
        raise ArithmeticError("the inequalities do not bound the number of calls")
    total = sum(multiplier * premise.rhs for multiplier, premise in zip(multipliers, premises))
    return CallBound(premises, multipliers, sp.together(sp.expand(total)))


def calls(batch: int, degree: int) -> int:
    """Return the derived bound on the recursive calls in one call, rounded down to an integer."""
    return int(sp.floor(call_bound().bound.subs({k: batch, d: degree})))


def matches_proposition_21() -> bool:
    """Return whether the derived bound for pairs is the paper's (d + 1)²/2 − 1, for every degree d."""
    return bool(sp.expand(call_bound(2).bound - ((d + 1) ** 2 / sp.Integer(2) - 1)) == 0)


@dataclass(frozen=True)
class Rate:
    """The factor ``base ** (1 / root)`` by which a count grows with each further MAX vertex."""

    base: sp.Expr
    root: int

    def __str__(self) -> str:
        base = "φ" if sp.expand(self.base - sp.GoldenRatio, func=True) == 0 else str(self.base)
        return base if self.root == 1 else f"{base}^(1/{self.root})"

    def __float__(self) -> float:
        return float(sp.root(self.base, self.root))


def compare(left: Rate, right: Rate) -> tuple[str, str]:
    """Compare two rates exactly. Return ``"<"``, ``"="`` or ``">"``, and the reason as text.

    The reason is the same relation between two powers of the rates that have no roots left.
    """
    powers = [sp.expand(sp.Pow(left.base, right.root)), sp.expand(sp.Pow(right.base, left.root))]
    # The difference is a + b√5 with rational a and b, whose sign is that of a|a| + 5b|b|.
    difference = sp.expand(powers[0] - powers[1])
    b = difference.coeff(sp.sqrt(5))
    a = difference - b * sp.sqrt(5)
    if not (a.is_Rational and b.is_Rational):
        raise ArithmeticError(f"cannot decide the sign of {difference}")
    sign = {-1: "<", 0: "=", 1: ">"}[int(sp.sign(a * abs(a) + 5 * b * abs(b)))]
    return sign, f"{powers[0]} {sign} {powers[1]}"
