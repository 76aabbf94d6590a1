"""A model's certificate. The judge derives each operator's game from the text, and reads off the result."""

from collections.abc import Iterator
from dataclasses import replace

from proofs_check.coq.program import MAX, MIN, SINK, Row, Unverified, flawed_vertices, path
from proofs_check.errors import InputError
from proofs_check.language.paths import Automaton
from proofs_check.language.query import Query
from proofs_check.reading.certificates import Certificate
from proofs_check.reading.text import Source
from proofs_check.verdicts.certificates import ModelVerdict, judge_certificate, plain_checker
from proofs_check.verdicts.entries import Checker


def judge_verified(model: Source, certificate: Certificate) -> ModelVerdict:
    path()
    checkers = []

    def checker_for(query: Query, certificate: Certificate) -> Checker:
        if any(operator.reward for operator in query.operators):
            raise InputError("the verified checker does not cover rewards", source="--verified")
        checkers.append(plain_checker(query, certificate))
        return checkers[0]

    if not (verdict := judge_certificate(model, certificate, checker_for)):
        return verdict
    games = [_rows(checkers[0], index) for index in range(len(certificate.tables))]
    if any(flawed is not None for flawed in flawed_vertices(games)):
        raise Unverified("the judge accepts this certificate, but the verified checker does not")
    return replace(verdict, reason=f"{verdict.reason}, and the verified checker accepts every entry")


def _rows(checker: Checker, index: int) -> Iterator[Row]:
    rows = checker.rows[index]
    # A step that is counted cannot recur, so the certificate gives it no lower rank. Here it gets one.
    highest = max(map(abs, rows.table.ranks), default=0)
    drop = 0 if isinstance(checker.query.operators[index].path, Automaton) else 2 * highest + 1
    for row in range(len(rows)):
        _, memory, payoff, maximizing, choices = checker.position(index, row)
        entry = rows.entry(row)._replace(rank=rows.table.ranks[row] - drop * memory)
        if payoff is not None:
            yield entry, SINK, payoff
        else:
            arcs = [[(p, checker.row_of(index, y, later)) for p, y in to] for _, later, to in choices]
            yield entry, MAX if maximizing else MIN, arcs
