"""Statements 5, 7, 13 and 15: best responses, and when a strategy is optimal.

These checks use the definition of "optimal": no other strategy does better at any vertex. If they took it to
mean an empty switch set, the statements would prove themselves.
"""

from collections.abc import Iterator

from proofs_check.paper.claims.registry import Instance, claim
from proofs_check.paper.runs.evidence import Evidence
from proofs_check.paper.runs.points import EvaluatedStrategy, at_most

_CHOICE_MATTERS = "the game has strategies of different values"


def _better_somewhere(sigma: EvaluatedStrategy, rivals: list[EvaluatedStrategy]) -> EvaluatedStrategy | None:
    """Return a rival that has a greater value than σ at some vertex, or None."""
    return next((rival for rival in rivals if not rival <= sigma), None)


def _choice_matters(sigma: EvaluatedStrategy, rivals: list[EvaluatedStrategy]) -> bool:
    """Return whether some rival's values differ from those of σ."""
    return not all(sigma.same_value(rival) for rival in rivals)


@claim("best-response", number="5", nontrivial="MIN's replies to σ have different values")
def best_response(evidence: Evidence) -> Iterator[Instance]:
    """Against any σ, one MIN strategy is best at every vertex at once."""
    for sigma, replies in evidence.space.replies():
        holds = sigma.vector in replies and all(at_most(sigma.vector, reply) for reply in replies)
        yield Instance(holds, any(reply != replies[0] for reply in replies), sigma=sigma, replies=replies)


@claim("local-optimality", number="7", nontrivial=_CHOICE_MATTERS)
def local_optimality(evidence: Evidence) -> Iterator[Instance]:
    """σ is optimal iff v_σ is locally optimal."""
    pick = {"max": max, "min": min}
    index = {vertex: position for position, vertex in enumerate(evidence.vertices)}
    equations = [
        (index[x], pick[evidence.kind(x)], [index[y] for y in evidence.successors(x)])
        for x in evidence.vertices
        if evidence.kind(x) in pick
    ]
    rivals = list(evidence.space)
    for sigma in rivals:
        v, better = sigma.vector, _better_somewhere(sigma, rivals)
        local = all(v[x] == best(v[y] for y in successors) for x, best, successors in equations)
        yield Instance(local == (better is None), _choice_matters(sigma, rivals), sigma=sigma, better=better)


@claim("empty-switch-set", number="13", nontrivial=_CHOICE_MATTERS)
def empty_switch_set(evidence: Evidence) -> Iterator[Instance]:
    """σ is optimal iff S_σ is empty."""
    rivals = list(evidence.space)
    for sigma in rivals:
        better = _better_somewhere(sigma, rivals)
        holds = (not sigma.switch_set) == (better is None)
        yield Instance(holds, _choice_matters(sigma, rivals), sigma=sigma, better=better)


@claim(
    "optimal-in-subgame",
    number="15",
    nontrivial="S_σ is not empty, and choices still matter once it is fixed",
)
def optimal_in_subgame(evidence: Evidence) -> Iterator[Instance]:
    """σ is optimal in the subgame that fixes S_σ."""
    for sigma in evidence.space:
        rivals = evidence.space.rivals(sigma, sigma.switch_set)
        better = _better_somewhere(sigma, rivals)
        yield Instance(
            better is None, sigma.switch_set and _choice_matters(sigma, rivals), sigma=sigma, better=better
        )
