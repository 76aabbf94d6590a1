"""The Markov chain that optimal moves leave of a game, and a path in it as a play."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import prod
from typing import NamedTuple

import numpy as np

from exactssg.answers.outlook import Outlook, simplest
from exactssg.building.names import Names
from exactssg.building.policies import Held
from exactssg.building.python_models import NO_ACTION, Given
from exactssg.solving.bounds.parts import components_from, owners_of, with_choices
from exactssg.solving.bounds.proof import Vertices
from proofs_check.frontends.explicit.tabulated import Listed
from proofs_check.kernel.numbers import is_infinite
from proofs_check.reading.rationals import as_fraction
from proofs_check.verdicts.results import Number

Path = Sequence[tuple[int, Fraction]]  # each row, and the probability of the step to it


class Step(NamedTuple):
    """``player`` is None in an MDP, and where there is no choice. ``probability`` is that of the next state.

    Where a file has rewards that differ by outcome, ``reward`` is their mean.
    """

    state: Hashable
    player: str | None
    action: Hashable
    probability: Fraction
    reward: Fraction | None = None


@dataclass(frozen=True)
class Play:
    steps: list[Step]
    end: Hashable
    """The last state."""
    outcome: str
    """``won`` or ``lost``; with a reward, ``over``; or ``absorbed``, ``endless`` or ``unfinished``."""
    payoff: Number | None = None

    @property
    def states(self) -> list[Hashable]:
        return [*(step.state for step in self.steps), self.end]

    @property
    def probability(self) -> Fraction:
        return prod((step.probability for step in self.steps), start=Fraction(1))


def step_of(
    names: Names, state: int, move: int, probability: Fraction, reward: Fraction | None = None
) -> Step:
    actions, graph = names.actions(state), names.graph
    player = (
        graph.system.players[graph.owners[state]]
        if len(actions) > 1 and len(graph.system.players) > 1
        else None
    )
    action = None if actions[move] is NO_ACTION else actions[move]
    return Step(names.state(state), player, action, probability, reward)


class Chain:
    """On the outlook's rows. Where ``is_trapped``, play has entered a part that it never leaves."""

    def __init__(self, outlook: Outlook, starts: Vertices) -> None:
        self.outlook, game, operator = outlook, outlook.game, outlook.operator
        self.is_sink, size = game.kinds >= 0, len(game.kinds)
        self._moves = np.where(self.is_sink, 0, outlook.moves)
        chosen = (game.first_choice[:-1] + self._moves).astype(np.int32)
        self._flat = flat = with_choices(game, game.kinds, np.arange(size + 1, dtype=np.int32), chosen)
        self._chances = list(map(as_fraction, game.numbers))
        order, ends = components_from(flat, np.array(list(map(outlook.start, starts.tolist()))), self.is_sink)
        component, sources = np.full(size, len(ends)), owners_of(flat.first_branch)
        component[order] = np.repeat(np.arange(len(ends)), np.diff(ends, prepend=0))
        is_left = np.arange(len(ends) + 1) == len(ends)
        is_left[component[sources[component[sources] != component[flat.targets]]]] = True
        self.is_trapped = ~is_left[component]
        self._earned = (
            outlook.checker.earnings(operator) if operator.reward and operator.form != "I" else None
        )
        self.is_idle = self.is_trapped  # there, to go on would change nothing
        if self._earned and operator.form not in ("F", "F0"):
            earning = [row for row in np.flatnonzero(self.is_trapped).tolist() if self.reward(row)]
            is_lone = np.bincount(component)[component] == 1
            self.is_idle = self.is_trapped & (is_lone | ~np.isin(component, component[earning]))

    def successors(self, row: int) -> list[tuple[int, Fraction]]:
        branches = slice(*self._flat.first_branch[row : row + 2].tolist())
        shares = map(self._chances.__getitem__, self._flat.probability_indices[branches].tolist())
        return list(zip(self._flat.targets[branches].tolist(), shares))

    def stays(self, row: int) -> bool:
        return [target for target, _ in self.successors(row)] == [row]

    def reward(self, row: int, later: int | None = None) -> Fraction | None:
        """For a row's move: its mean, or on the way to a ``later`` row."""
        if self._earned is None:
            return None
        (places, amounts), outlook = self._earned, self.outlook
        choice = int(outlook.graph.first_choice[outlook.rows.state(row)] + self._moves[row])
        if later is not None and (own := self._by_outcome(choice, outlook.rows.state(later))) is not None:
            return own
        return -amounts[int(places[choice])] if outlook.operator.is_mirrored else amounts[int(places[choice])]

    def _by_outcome(self, choice: int, target: int) -> Fraction | None:
        system, structure = self.outlook.graph.system, self.outlook.operator.reward
        if not isinstance(structure, Listed) or not structure.varies:
            return None
        place = list(system.rewards).index(structure)
        if isinstance(system, Held):
            choice, system = int(system.origins[choice]), system.free.system
        if not isinstance(system, Given) or choice < 0:
            return None
        table, rewards = system.table, system.table.rewards[place]
        own = [x for x in range(*table.first_branch[choice : choice + 2]) if table.targets[x] == target]
        chances = [table.probabilities[table.probability_indices[x]] for x in own]
        return Fraction(
            sum(p * rewards.amounts[rewards.of_branches[x]] for p, x in zip(chances, own)), sum(chances)
        )

    def rest(self, row: int) -> Number:
        """What play from there on is worth."""
        return simplest(*self.outlook.bounds(row))

    def play(self, path: Path, is_unfinished: bool = False) -> Play:
        """Its payoff is what it has earned, and what the rest is worth unless it is unfinished."""
        outlook, operator, last = self.outlook, self.outlook.operator, path[-1][0]
        steps = [
            step_of(outlook.names, outlook.rows.state(row), self._moves[row], chance, self.reward(row, later))
            for (row, _), (later, chance) in pairwise(path)
        ]
        payoff = Fraction(0) if is_unfinished else self.rest(last)
        if operator.form == "F0":
            payoff = sum((step.reward or 0 for step in steps), Fraction(0)) * int(self.is_sink[last])
        elif operator.form == "S" and is_unfinished:
            payoff = Fraction(sum(step.reward or 0 for step in steps), len(steps) or 1)
        elif operator.form != "S" and not is_infinite(payoff):
            for step in reversed(steps):
                payoff = (step.reward or 0) + (operator.discount or 1) * payoff
        if is_unfinished:
            outcome = "unfinished"
        elif operator.reward is None:
            outcome = "won" if payoff else "lost"
        else:
            outcome = "over" if self.is_sink[last] else "absorbed" if self.stays(last) else "endless"
        return Play(steps, outlook.names.state(outlook.rows.state(last)), outcome, payoff)
