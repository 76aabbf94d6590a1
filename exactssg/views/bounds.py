"""What the ``bounds`` command shows: the paper's counting arguments, as blocks."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from exactssg.views.blocks import Block, Paragraph, Table

_VERBS = {True: "is", False: "IS NOT"}


def bounds_blocks(derived: Mapping[str, Any]) -> Iterator[Block]:
    """Yield the derivations, a table of calls and a comparison of growth rates, from the JSON document."""
    theorem, calls = derived["theorem_25"], derived["calls"]
    yield [
        "Theorem 25. A call evaluates 2 strategies, then solves at most one subgame of",
        "each size 0, …, n − 2.",
        f"  {theorem['recurrence']}, from {', '.join(map(str, theorem['first_terms']))}, …",
        Paragraph(f"C(n) = {theorem['closed_form']}", "  "),
        f"  This {_VERBS[theorem['is_fibonacci']]} F(n + 2), and grows by the factor {theorem['growth']}.",
    ]
    yield [
        "Proposition 21 and the closing remark. Of the calls on k fixed vertices of",
        "degree d, n0, n1 and n2 end with no, one, and two or more vertices to switch.",
        *(f"  {factor} × ({premise})" for factor, premise in zip(calls["multipliers"], calls["premises"])),
        f"  add up to n0 + n1 + n2 <= {calls['bound']}.",
        f"  For k = 2: {calls['for_pairs']}, which {_VERBS[calls['is_proposition_21']]} (d + 1)²/2 − 1.",
    ]
    yield _calls_table(derived["batches"])
    lines: list[str | Paragraph] = ["Growth rates for each MAX vertex, compared exactly:"]
    for row in derived["comparisons"]:
        lines.append(f"  {row['about']}:")
        lines.append(Paragraph(f"{row['left']} {row['sign']} {row['right']}, as {row['because']}", "    "))
    yield lines


def _calls_table(batches: Sequence[Mapping[str, Any]]) -> Table:
    """Return, for each batch size and degree, the paper's bound on recursive calls and that of the search."""
    rows = []
    for batch in batches:
        row = [str(batch["batch"]), str(batch["degree"]), str(batch["calls"]), f"{batch['rate']:.4f}"]
        if batch["proved_calls"]:
            row += [str(batch["proved_calls"]), f"{batch['proved_rate']:.4f}"]
        else:
            row.append("not searched")
        rows.append(row)
    headings = "k", "d", "Calls, paper", "Rate", "Calls, proved by search", "Rate"
    note = "The search is the solver's own; its counts are not checked by the checker."
    return Table(headings, rows, numeric=range(6), notes=[note])
