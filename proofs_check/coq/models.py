"""A model's certificate. The judge derives each operator's game from the text, and reads off the result."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from proofs_check.coq.program import MAX, MIN, SINK, Row, Unverified, flawed_vertices, path
from proofs_check.errors import InputError
from proofs_check.language.paths import LOST, WON, Automaton
from proofs_check.language.query import Query
from proofs_check.reading.text import Source
from proofs_check.verdicts.certificates import ModelVerdict, Table, judge_certificate
from proofs_check.verdicts.results import Reader


def judge_verified(model: Source, document: dict[str, Any]) -> ModelVerdict:
    path()
    if not (verdict := judge_certificate(model, document, _recheck)):
        return verdict
    return replace(verdict, reason=f"{verdict.reason}, and the verified checker accepts every entry")


def _recheck(query: Query, table: Table) -> None:
    if any(operator.reward for operator in query.operators):
        raise InputError("the verified checker does not cover rewards", source="--verified")
    games = [_rows(query, table, index) for index in range(len(query.operators))]
    if any(flawed is not None for flawed in flawed_vertices(games)):
        raise Unverified("the judge accepts this certificate, but the verified checker does not")


def _rows(query: Query, table: Table, index: int) -> Iterator[Row]:
    """A vertex is a state with a memory."""
    reader = Reader(query, lambda operator, state: table[state][operator], lambda: sorted(table))
    operator = query.operators[index]
    entries = {(state, memory): entry for state, own in table.items() for memory, entry in own[index].items()}
    vertices = {position: x for x, position in enumerate(entries)}
    # A step that is counted cannot recur, so the certificate gives it no lower rank. Here it gets one.
    highest = max((abs(entry.rank) for entry in entries.values()), default=0)
    drop = 0 if isinstance(operator.path, Automaton) else 2 * highest + 1
    for state in (state for state, own in table.items() if own[index]):
        step = query.system.step(state)
        truths = [reader.holds(condition, state) for condition in operator.path.conditions]
        for memory, entry in table[state][index].items():
            entry = entry._replace(rank=entry.rank - drop * memory)
            if (following := operator.path.advance(int(memory), truths)) in (WON, LOST):
                yield entry, SINK, int(following == WON)
            else:
                choices = [
                    [(p, vertices[y, following]) for y, p in outcomes.items()] for _, outcomes in step.choices
                ]
                yield entry, MAX if step.owner in operator.maximizers else MIN, choices
