"""The claim that the recorded runs are themselves valid. Every audit and campaign checks it."""

from collections.abc import Iterator

from proofs_check.paper.claims.registry import Instance, claim
from proofs_check.paper.runs.evidence import Evidence
from proofs_check.paper.runs.steps import wrong_step


@claim("valid-run", nontrivial="the call visits two strategies or more")
def valid_run(evidence: Evidence) -> Iterator[Instance]:
    """Every logged value is certified, every step is the named algorithm's, and each call ends optimal."""
    for run in evidence.attempts():
        if run.fault is not None:
            yield Instance(False, run=run, fault=run.fault)
            continue
        for call in run.calls:
            fault = wrong_step(run, call)
            yield Instance(fault is None, len(call.visited) > 1, run=run, call=call, fault=fault)
