"""The paper's bounds, as the judge derives them, beside those that exhaustive search proves."""

from functools import cache
from typing import Any

from exactssg.paper.worst_case.analysis import most_calls
from proofs_check.paper.claims import bounds
from proofs_check.paper.claims.bounds import Rate

_PAPER_CASES = [(2, 2), (3, 2), (2, 3), (3, 3)]  # batch size and degree
_MOST_STRATEGIES = 16  # beyond this the search takes more than a moment


@cache
def _proved_calls(batch: int, degree: int) -> int | None:
    return most_calls(batch, degree).longest if degree**batch <= _MOST_STRATEGIES and degree <= 3 else None


def derive_bounds(more_cases: list[tuple[int, int]]) -> dict[str, Any]:
    recurrence, general, matches = (
        bounds.fixed_set_recurrence(),
        bounds.call_bound(),
        bounds.matches_proposition_21(),
    )
    rows = []
    for batch, degree in dict.fromkeys(_PAPER_CASES + more_cases):
        counted, proved = bounds.calls(batch, degree), _proved_calls(batch, degree)
        rates = {"rate": float(Rate(counted, batch)), "proved_rate": proved and float(Rate(proved, batch))}
        rows.append({"batch": batch, "degree": degree, "calls": counted, "proved_calls": proved, **rates})

    def paper(batch: int, degree: int) -> Rate:
        return Rate(bounds.calls(batch, degree), batch)

    golden, pairs, triples = (
        Rate(recurrence.growth, 1),
        Rate(_proved_calls(2, 2), 2),
        Rate(_proved_calls(3, 2), 3),
    )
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
        "comparisons": [
            dict(
                zip(("sign", "because"), bounds.compare(left, right)),
                about=about,
                left=str(left),
                right=str(right),
            )
            for about, (left, right) in comparisons.items()
        ],
    }
