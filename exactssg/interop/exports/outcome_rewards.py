"""Recover the rewards that differ between the outcomes of a choice. A model's graph has only their means."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction

from exactssg.building.policies import ModelUnderPolicy
from exactssg.core.monitor import checkpoint
from proofs_check.frontends.explicit.model_tables import ModelTable, RewardTable
from proofs_check.frontends.explicit.tabulated import Tabulated
from proofs_check.frontends.prism.interpreter import Interpreter
from proofs_check.frontends.prism.reward_structures import amount_of
from proofs_check.state_space.graph import Graph

OutcomeRewards = dict[int, dict[int, Fraction]]  # by choice, the reward for reaching each target
_Outcome = tuple[int, Fraction, Fraction]  # a target, its probability and its reward


def outcome_rewards(graph: Graph, structure: int) -> OutcomeRewards | None:
    """Return the reward for each target of each choice whose reward depends on the target.

    ``structure`` is the position of a reward structure. Return None if rewards differ, but the model knows
    only their means, as it does under a policy that mixes actions.
    """
    system = graph.system
    if not system.rewards[structure].varies:
        return {}
    if isinstance(system, ModelUnderPolicy):
        original = outcome_rewards(system.free, structure)
        if original is None or (system.origins < 0).any():
            return None
        origins = enumerate(system.origins.tolist())
        return {choice: original[origin] for choice, origin in origins if origin in original}
    if isinstance(system, Tabulated):
        if system.table.rewards[structure].of_branches is None:
            return None
        choices = _table_outcomes(system.table, system.table.rewards[structure])
    else:
        assert isinstance(system, Interpreter)
        choices = _chain_outcomes(graph, system, structure)
    found = {}
    for choice, outcomes in enumerate(choices):
        if not choice & 0xFFF:
            checkpoint("finding the rewards of each outcome")
        if len({reward for _, _, reward in outcomes}) > 1:
            by_target = _merged(outcomes)
            if len(set(by_target.values())) > 1:
                found[choice] = by_target
    return found


def _table_outcomes(table: ModelTable, rewards: RewardTable) -> Iterator[list[_Outcome]]:
    """Yield the outcomes of each choice of a table that has a reward for each branch."""
    assert rewards.of_branches is not None
    probabilities, amounts = table.probabilities.fraction_table(), rewards.of_branches.fraction_table()
    for choice in range(len(table.actions)):
        yield [
            (
                int(table.targets[branch]),
                probabilities[table.probabilities.codes[branch]],
                amounts[rewards.of_branches.codes[branch]],
            )
            for branch in range(table.first_branch[choice], table.first_branch[choice + 1])
        ]


def _chain_outcomes(graph: Graph, system: Interpreter, structure: int) -> Iterator[list[_Outcome]]:
    """Yield the outcomes of each state of a Markov chain in the PRISM language.

    Its one choice is a uniform mix of the enabled moves, and each move earns the reward of its action. Where
    all moves earn the same, the outcomes are not needed, and none are yielded.
    """
    rewards = system.rewards[structure]
    for number in range(len(graph)):
        state = graph.states.row(number)
        moves = system.moves(state)
        amounts = [amount_of(rewards.of_action(move[0].action), state) for move in moves]
        outcomes = []
        if len(set(amounts)) > 1:
            for move, amount in zip(moves, amounts):
                for successor, probability in system.outcomes(move, state).items():
                    target = graph.states.number(successor)
                    assert target is not None  # a graph has all successors of its states
                    outcomes.append((target, probability, amount))
        yield outcomes


def _merged(outcomes: Iterable[_Outcome]) -> dict[int, Fraction]:
    """Return the expected reward given each target that has a positive probability.

    No expected value depends on which of several ways to one target was taken.
    """
    mass: dict[int, Fraction] = defaultdict(Fraction)
    total: dict[int, Fraction] = defaultdict(Fraction)
    for target, probability, reward in outcomes:
        mass[target] += probability
        total[target] += probability * reward
    return {target: total[target] / mass[target] for target in mass if mass[target]}
