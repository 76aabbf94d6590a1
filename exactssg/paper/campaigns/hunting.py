"""Which game a campaign examines: an extremal one, a generated one, or one that a search has steered.

A hunt climbs by mutation towards a violation of one claim, or a long run of a user's solver. It is a
function of the plan and its index alone, and its effort is a count, so results depend on the seed and
never on the workers, the clock or an interruption.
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
_EFFORT = 2000  # of the shortest hunt, in strategies evaluated
_MOST_EFFORT = 64 * _EFFORT
_HEAT = 0.15
_PER_STRATEGY = 0.2  # a count moves seldom; until it does, longer runs are the better bet
_SIZES = {2: (4, 5, 6, 7, 3), 3: (2, 3, 4)}  # by degree, in turn

Score = Callable[[Evidence], float | None]  # higher is nearer a violation, which is infinite


def drawn(plan: Plan, index: int) -> tuple[Game, str | None]:
    """A game, and the claim whose generator made it. Generators take turns with the campaign's own games."""
    makers: list[str | None] = [name for name in plan.claims if claim_named(name).games]
    makers += [None] * bool(not makers or set(plan.claims_on(None)) - {VALID_RUN.id})
    number, turn = divmod(index, len(makers))
    return (game_of(plan, number) if (maker := makers[turn]) is None else made_by(maker, plan, number)), maker


def made_by(name: str, plan: Plan, number: int) -> Game:
    generator = claim_named(name).games
    assert generator is not None
    with blaming_plugins():
        game = generator(Random(f"{plan.seed}/{name}/{number}"))
    if not isinstance(game, Game):
        raise InputError(
            f"it must return a Game, not {type(game).__name__}", source=f"the generator of claim {name!r}"
        )
    return game


def game_of(plan: Plan, index: int) -> Game:
    if not plan.hunt or plan.family:
        return plan.game(index)
    if index < len(known := extremal_games(plan.degree, plan.max_vertices)):
        return known[index]
    number, rest = divmod(index + 1, _GAMES_PER_HUNT)
    with blaming_plugins():
        return (None if rest else _hunt(plan, number)) or plan.game(index)


def _hunt(plan: Plan, number: int) -> Game | None:
    """Hunts are numbered from 1, and take the targets in turn."""
    own = _own_targets(plan)
    targets = own or [partial(_nearness, name, False) for name in plan.claims_on(None)]
    random = Random(f"{plan.seed}/hunt/{number}")
    for skipped in range(len(targets)):
        turn, position = divmod(number - 1 + skipped, len(targets))
        for degree in _degrees(plan, turn):
            sizes = _SIZES[min(degree, 3)]
            start = layered_game(random, plan.max_vertices or sizes[turn % len(sizes)], turn % 2, degree)
            if targets[position](evidence_for(start, plan)) is not None:
                return _climb(plan, targets[position], start, _effort(turn) // (1 if own else 8), random)
    return None


def _own_targets(plan: Plan) -> list[Score]:
    """A user's claims and solvers. They are likelier to be wrong than the paper's, so they get the hunts."""
    theirs = [name for name in plan.claims_on(None) if claim_named(name) not in (*PAPER_CLAIMS, VALID_RUN)]
    own: list[Score] = [partial(_nearness, name, True) for name in theirs]
    return own + [
        partial(_run_length, name) for name in plan.algorithms if not algorithm_named(name).built_in
    ]


def _degrees(plan: Plan, turn: int) -> tuple[int, ...]:
    """The second is for a target that says nothing on games of the first."""
    return (plan.degree,) if plan.degree else (3, 2) if turn % 4 == 2 else (2, 3)


def _effort(turn: int) -> int:
    """Each size gets 1, 2, 1, 4, 1, 2, 1, 8, … units, so a long campaign also climbs further."""
    lap = turn // len(_SIZES[2]) + 1
    return min(_MOST_EFFORT, _EFFORT * (lap & -lap))


def _climb(plan: Plan, target: Score, start: Game, effort: int, random: Random) -> Game:
    def score(game: Game) -> float:
        nonlocal effort
        found = target(evidence := evidence_for(game, plan))
        effort -= max(1, evidence.space.evaluated)
        return -inf if found is None else found + _PER_STRATEGY * evidence.space.evaluated

    best, best_game = -inf, start
    for reached, game in climb(random, start, score, _HEAT):
        if reached >= best:
            best, best_game = reached, game
        if best == inf or effort <= 0:
            break
    return best_game


def _nearness(name: str, even_without_bound: bool, evidence: Evidence) -> float | None:
    """How near the claim came to its largest bound. Without one, how many of its cases were non-trivial."""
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
    reached, bound = max(approaches, key=lambda pair: pair[::-1])
    return float(reached - bound)


def _run_length(name: str, evidence: Evidence) -> float | None:
    if any(run.fault for run in evidence.attempts_of(name)):
        return inf
    return max((run.evaluations for run in evidence.runs(name)), default=None)
