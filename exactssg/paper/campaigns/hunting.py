"""Choose each game of a campaign: a known extremal game, a random one, or the result of a hunt.

A hunt is a local search. It mutates a game so as to come closer to violating one claim, or to lengthen the
run of a user's solver. It depends only on the plan and the game's index, and its budget is a count. So
results depend on the seed, and never on the workers, the clock or an interruption.
"""

from collections.abc import Callable
from functools import partial
from math import inf
from random import Random

from exactssg.algorithms.registry import algorithm_named
from exactssg.core.errors import InputError
from exactssg.core.game import Game
from exactssg.generators.extremal import extremal_games
from exactssg.generators.mutation import climb, layered_game
from exactssg.paper.campaigns.examination import evidence_for
from exactssg.paper.campaigns.plan import Plan, claim_named
from exactssg.paper.campaigns.plugins import blaming_plugins
from proofs_check.errors import FalseEvidence
from proofs_check.paper.claims import PAPER_CLAIMS, VALID_RUN
from proofs_check.paper.runs.evidence import Evidence

_GAMES_PER_HUNT = 25
_LEAST_BUDGET = 2000  # in strategies evaluated
_MOST_BUDGET = 64 * _LEAST_BUDGET
_TEMPERATURE = 0.15
_BONUS_PER_STRATEGY = 0.2  # a score is a count that seldom moves; until it does, prefer longer runs
_SIZES = {2: (4, 5, 6, 7, 3), 3: (2, 3, 4)}  # by degree, the numbers of MAX vertices to try in turn

# What a hunt maximizes. It is infinite for a violation, and None for a game that it does not apply to.
Score = Callable[[Evidence], float | None]


def game_at(plan: Plan, index: int) -> tuple[Game, str | None]:
    """Return the campaign's game with this index, and the claim whose generator made it, if any.

    The claims' generators take turns with the campaign's general games.
    """
    sources: list[str | None] = [name for name in plan.claims if claim_named(name).games]
    if not sources or set(plan.claims_on(None)) - {VALID_RUN.id}:
        sources.append(None)
    number, turn = divmod(index, len(sources))
    claim = sources[turn]
    if claim is None:
        return _general_game(plan, number), None
    return game_from_generator(claim, plan, number), claim


def game_from_generator(claim: str, plan: Plan, number: int) -> Game:
    """Return the game with this number from the generator that came with a claim."""
    generator = claim_named(claim).games
    assert generator is not None
    with blaming_plugins():
        game = generator(Random(f"{plan.seed}/{claim}/{number}"))
    if not isinstance(game, Game):
        raise InputError(
            f"it must return a Game, not {type(game).__name__}", source=f"the generator of claim {claim!r}"
        )
    return game


def _general_game(plan: Plan, index: int) -> Game:
    """Return a game that no claim's generator made: extremal at first, and then random or hunted."""
    if not plan.hunt or plan.family:
        return plan.game(index)
    extremal = extremal_games(plan.degree, plan.max_vertices)
    if index < len(extremal):
        return extremal[index]
    hunt_number, remainder = divmod(index + 1, _GAMES_PER_HUNT)
    with blaming_plugins():
        hunted = _hunt(plan, hunt_number) if remainder == 0 else None
        return hunted or plan.game(index)


def _hunt(plan: Plan, number: int) -> Game | None:
    """Return the best game that this hunt finds, or None if no score applies to its starting games.

    Hunts are numbered from 1, and take the scores in turn.
    """
    user_scores = _user_scores(plan)
    scores = user_scores or [partial(_closeness_to_violation, name, False) for name in plan.claims_on(None)]
    random = Random(f"{plan.seed}/hunt/{number}")
    for skipped in range(len(scores)):
        turn, position = divmod(number - 1 + skipped, len(scores))
        for degree in _degrees(plan, turn):
            sizes = _SIZES[min(degree, 3)]
            start = layered_game(random, plan.max_vertices or sizes[turn % len(sizes)], turn % 2, degree)
            if scores[position](evidence_for(start, plan)) is not None:
                budget = _budget(turn) if user_scores else _budget(turn) // 8
                return _local_search(plan, scores[position], start, budget, random)
    return None


def _user_scores(plan: Plan) -> list[Score]:
    """Return a score for each of the user's claims and solvers.

    These are likelier to be wrong than the paper's, so if there are any, they get all the hunts.
    """
    scores: list[Score] = []
    for name in plan.claims_on(None):
        if claim_named(name) not in (*PAPER_CLAIMS, VALID_RUN):
            scores.append(partial(_closeness_to_violation, name, True))
    for name in plan.algorithms:
        if not algorithm_named(name).built_in:
            scores.append(partial(_run_length, name))
    return scores


def _degrees(plan: Plan, turn: int) -> tuple[int, ...]:
    """Return the out-degrees to try. The second is for a score that does not apply to games of the first."""
    if plan.degree:
        return (plan.degree,)
    return (3, 2) if turn % 4 == 2 else (2, 3)


def _budget(turn: int) -> int:
    """Return how many strategies a hunt may evaluate.

    Each size of game gets 1, 2, 1, 4, 1, 2, 1, 8, … units, so a long campaign also searches further.
    """
    lap = turn // len(_SIZES[2]) + 1
    lowest_set_bit = lap & -lap
    return min(_MOST_BUDGET, _LEAST_BUDGET * lowest_set_bit)


def _local_search(plan: Plan, score: Score, start: Game, budget: int, random: Random) -> Game:
    """Mutate ``start`` until a violation is found or the budget is spent, and return the best game seen."""

    def fitness(game: Game) -> float:
        nonlocal budget
        evidence = evidence_for(game, plan)
        found = score(evidence)
        budget -= max(1, evidence.space.evaluated)
        return -inf if found is None else found + _BONUS_PER_STRATEGY * evidence.space.evaluated

    best, best_game = -inf, start
    for reached, game in climb(random, start, fitness, _TEMPERATURE):
        if reached >= best:
            best, best_game = reached, game
        if best == inf or budget <= 0:
            break
    return best_game


def _closeness_to_violation(name: str, even_without_bound: bool, evidence: Evidence) -> float | None:
    """Score a game by how close a claim comes to exceeding its largest bound.

    A claim without a bound scores its number of non-trivial cases if ``even_without_bound``, and else None.
    """
    claim = claim_named(name)
    if not claim.applies_to(evidence):
        return None
    evidence.space.begin(name)
    approaches, nontrivial = [], 0
    try:
        for instance in claim.instances(evidence):
            if not instance.holds:
                return inf
            nontrivial += instance.nontrivial
            if instance.approach:
                approaches.append(instance.approach)
    except FalseEvidence:
        return inf
    if not approaches:
        return nontrivial if even_without_bound else None
    # A recursion's last calls meet their small bounds in every game, and would hide all progress.
    bound, reached = max((bound, reached) for reached, bound in approaches)
    return float(reached - bound)


def _run_length(name: str, evidence: Evidence) -> float | None:
    """Score a game by the most strategies that an algorithm evaluates on it. A faulty run scores infinity."""
    if any(run.fault for run in evidence.attempts_of(name)):
        return inf
    return max((run.evaluations for run in evidence.runs(name)), default=None)
