"""Compare the paper's bounds, as the checker derives them, with those that exhaustive search proves."""

from functools import cache
from typing import Any

from exactssg.paper.worst_case.analysis import most_calls
from proofs_check.paper.claims import bounds
from proofs_check.paper.claims.bounds import Rate

_PAPER_CASES = [(2, 2), (3, 2), (2, 3), (3, 3)]  # batch size and degree
_MOST_STRATEGIES = 16  # beyond this the search takes more than a moment


@cache
def _proved_calls(batch: int, degree: int) -> int | None:
    """Return the most recursive calls in one call, by exhaustive search, or None if that would be slow."""
    return most_calls(batch, degree).longest if degree**batch <= _MOST_STRATEGIES and degree <= 3 else None


def derive_bounds(more_cases: list[tuple[int, int]]) -> dict[str, Any]:
    """Return the report of the ``bounds`` command, as JSON data.

    It has Theorem 25's recurrence, Proposition 21's bound, a table of calls by batch size and degree, and
    comparisons of growth rates. ``more_cases`` adds pairs of a batch size and a degree to the table.
    """
    recurrence = bounds.fixed_set_recurrence()
    general = bounds.call_bound()
    matches = bounds.matches_proposition_21()
    rows = []
    for batch, degree in dict.fromkeys(_PAPER_CASES + more_cases):
        counted, proved = bounds.calls(batch, degree), _proved_calls(batch, degree)
        rates = {"rate": float(Rate(counted, batch)), "proved_rate": proved and float(Rate(proved, batch))}
        rows.append({"batch": batch, "degree": degree, "calls": counted, "proved_calls": proved, **rates})

    def paper(batch: int, degree: int) -> Rate:
        return Rate(bounds.calls(batch, degree), batch)

    golden = Rate(recurrence.growth, 1)
    pairs = Rate(_proved_calls(2, 2), 2)
    triples = Rate(_proved_calls(3, 2), 3)
    comparisons = {
        "DecreasingFixedSet against pairs, d = 2": (golden, paper(2, 2)),
        "threes against pairs, d = 3, by the paper's count": (paper(3, 3), paper(2, 3)),
        "threes against pairs, d = 2, by the paper's count": (paper(3, 2), paper(2, 2)),
        "threes against pairs, d = 2, by the proved counts": (triples, pairs),
        "DecreasingFixedSet against threes, d = 2, by the proved count": (golden, triples),
    }
    return {
        "holds": recurrence.is_fibonacci and matches,
        "theorem_25": {
            "recurrence": f"{recurrence.relation.lhs} = {recurrence.relation.rhs}",
            "first_terms": recurrence.first_terms,
            "closed_form": str(recurrence.closed_form),
            "is_fibonacci": recurrence.is_fibonacci,
            "growth": str(recurrence.growth),
        },
        "calls": {
            "premises": list(map(str, general.premises)),
            "multipliers": list(map(str, general.multipliers)),
            "bound": str(general.bound),
            "for_pairs": str(bounds.call_bound(2).bound),
            "is_proposition_21": matches,
        },
        "batches": rows,
        "comparisons": [_comparison(about, left, right) for about, (left, right) in comparisons.items()],
    }


def _comparison(about: str, left: Rate, right: Rate) -> dict[str, str]:
    """Compare two growth rates exactly, and return the report's entry for them."""
    sign, because = bounds.compare(left, right)
    return {"sign": sign, "because": because, "about": about, "left": str(left), "right": str(right)}
