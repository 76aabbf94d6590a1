"""Produce the evidence on one game, and have the checker test claims against it.

The evidence is the values of strategies and the runs of algorithms. The checker verifies both.
"""

from collections.abc import Iterable, Sequence

from exactssg.algorithms.call import Run, Settings
from exactssg.algorithms.oracle import ExactOracle
from exactssg.algorithms.registry import algorithm_named
from exactssg.core.arena import MAX, MIN, Values
from exactssg.core.errors import InputError, Undecided
from exactssg.core.game import Game
from exactssg.core.monitor import checkpoint
from exactssg.core.strategy import Strategy
from exactssg.paper.campaigns.plan import Plan, claim_named
from exactssg.paper.campaigns.plugins import blaming_plugins
from exactssg.solving.exact.best_response import engine_named
from exactssg.solving.exact.markov import chain_values
from proofs_check.errors import FalseEvidence
from proofs_check.paper.claims.tally import Tally, examine
from proofs_check.paper.runs import calls
from proofs_check.paper.runs.evidence import Evidence
from proofs_check.paper.runs.points import CertifiedStrategies, Targets
from proofs_check.paper.runs.space import Space

# From fresh starts the recursive algorithms really do take exponential time.
_MOST_VERTICES_FOR_FRESH_STARTS = 8


def examine_game(game: Game, plan: Plan, claims: Sequence[str] | None = None) -> dict[str, Tally]:
    """Check these claims, or else the plan's, on one game. Return each claim's tally by its id."""
    with blaming_plugins():
        return examine(evidence_for(game, plan), map(claim_named, claims or plan.claims))


def evidence_for(game: Game, plan: Plan) -> Evidence:
    """Return the evidence on a game. Its values and runs are computed when a claim first asks for them."""
    supplier = _EvidenceSupplier(game, plan)
    space = Space(supplier.ledger, supplier.values, str(plan.seed), plan.space_limit)
    return Evidence(supplier.ledger, space, plan.algorithms, supplier.runs, plan.ignore_hypotheses, game)


def run_to_show(games: Iterable[Game], plan: Plan) -> tuple[Game, calls.Run] | None:
    """Return a run to show in a report, with its game.

    The run of DecreasingFixedSet with the most turns of its loop is preferred.
    """
    name = "decreasing-fixed-set" if "decreasing-fixed-set" in plan.algorithms else plan.algorithms[-1]
    found = []
    with blaming_plugins():
        for game in games:
            evidence = evidence_for(game, plan)
            found += [(game, run) for run in (evidence.runs(name) or evidence.runs())[:1]]
    return max(
        found,
        key=lambda pair: (pair[1].algorithm == name, len(pair[1].calls[0].trail), pair[1].evaluations),
        default=None,
    )


class _EvidenceSupplier:
    """Computes the values and runs that the checker asks for on one game. Nothing here is trusted."""

    def __init__(self, game: Game, plan: Plan) -> None:
        self.game, self.plan = game, plan
        self.ledger = CertifiedStrategies(game.internal.graph)
        self.oracle = ExactOracle(game, engine_named(plan.best_response))

    def values(self, sigma: Targets, tau: Targets | None) -> Values:
        """Return the values when MAX plays ``sigma`` and MIN plays ``tau``, or else a best response."""
        if tau is None:
            return self.oracle.values(Strategy(self.ledger.slots, sigma))
        arena = self.game.internal.arena
        choices = arena.first_choices()
        for vertex, target in zip(arena.owned_by(MAX) + arena.owned_by(MIN), sigma + tau):
            choices[vertex] = self.game.internal.index[target]
        return chain_values(arena, choices)

    def runs(self, name: str) -> list[calls.Run]:
        """Run an algorithm while the checker follows it, and return the checker's record of each run.

        A small game is also solved from random starts. A run that fails has its ``fault`` set. If a built-in
        algorithm declines the game as too large, that is no fault, and ``Undecided`` is raised.
        """
        algorithm, plan = algorithm_named(name), self.plan
        if algorithm.misfit(self.game, plan.ignore_hypotheses):
            return []
        small = len(self.ledger.choosers) <= _MOST_VERTICES_FOR_FRESH_STARTS
        records = []
        for start in ("inherit", "random") if small else ("inherit",):
            settings = Settings(start, plan.batch, plan.seed)
            record = calls.Run(self.ledger, algorithm.header(settings))
            run = Run(self.game, self.oracle, settings, record)
            try:
                run.execute(algorithm.procedure)
            except (FalseEvidence, InputError, Undecided) as fault:
                checkpoint()  # running out of time is no fault of the algorithm
                if isinstance(fault, Undecided) and algorithm.built_in and not run.visited:
                    raise
                record.fault = str(fault)
            records.append(record)
        return records
