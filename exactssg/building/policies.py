"""The table of a model that is built, with some moves fixed or none."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from exactssg.core.monitor import checkpoint
from proofs_check.frontends.explicit.model_tables import ModelTable, RewardTable
from proofs_check.frontends.explicit.tabulated import Tabulated
from proofs_check.frontends.prism.expressions import Expression
from proofs_check.frontends.prism.interpreter import Interpreter
from proofs_check.frontends.prism.reward_structures import Structure
from proofs_check.kernel.vectorized.arrays import Array, Numbering, in_blocks, offsets, ranges
from proofs_check.reading.distributions import ADVICE
from proofs_check.state_space.expressions import Frame
from proofs_check.state_space.graph import Graph
from proofs_check.state_space.rewards import earnings

Mix = Mapping[int, Fraction]  # of a state's moves


class Held(Tabulated):
    """It has the states of the ``free`` model. ``origins`` has each choice's number there, or -1."""

    def __init__(self, table: ModelTable, free: Graph, origins: Array, is_fixed: Array) -> None:
        super().__init__(table, False, ADVICE)
        self.free, self.origins, self.is_fixed = free, origins, is_fixed
        self.kind = "dtmc" if len(origins) == len(is_fixed) else self.kind
        shift, copies = int(isinstance(free.system, Interpreter)), dict[Expression, Expression]()
        for name, meaning in free.system.scope.meanings.items():  # so a property can use its formulas
            if not meaning.reads >> free.system.width:
                self.scope.meanings.setdefault(name, _shifted(meaning, shift, copies))


def _shifted(node: Expression, shift: int, copies: dict[Expression, Expression]) -> Expression:
    if node not in copies:
        operands = [_shifted(operand, shift, copies) for operand in node.operands]
        value = node.value + shift if node.operator == "slot" else node.value
        copies[node] = Expression(node.operator, operands, node.place, value, node.type)
    return copies[node]


def table_of_graph(graph: Graph) -> ModelTable:
    system, states = graph.system, graph.states
    if isinstance(system, Tabulated):
        variables, labels, names = system.table.variables, system.table.labels, system.table.names
    else:
        assert isinstance(system, Interpreter)
        variables = {
            x.name: (x.type, states.layout.column(states.words, i)) for i, x in enumerate(system.variables)
        }
        labels = {name[1:-1]: truths(graph, own) for name, own in system.model.labels.items()}
        names = None
    arrays = graph.first_choice, graph.actions, graph.first_branch, graph.targets, graph.probability_indices
    return ModelTable(
        system.players,
        graph.initial,
        graph.owners,
        graph.deadlocks,
        *arrays,
        graph.action_names,
        graph.probabilities,
        variables,
        labels,
        [_rewards(graph, structure) for structure in system.rewards],
        names,
    )


def truths(graph: Graph, condition: Expression) -> Array:
    def work(block: slice) -> Array:
        return Frame(graph.states.layout, graph.states.words[:, block]).values(condition)

    return np.concatenate(in_blocks(work, len(graph), checkpoint, "evaluating a label"))


def _rewards(graph: Graph, structure: Structure) -> RewardTable:
    (here, of_states), (both, of_choices) = (earnings(graph, structure, x, checkpoint) for x in (False, True))
    amounts = Numbering(of_states, Fraction.as_integer_ratio)
    keys = np.repeat(here, np.diff(graph.first_choice)).astype(np.int64) << 32 | both
    distinct, places = np.unique(keys, return_inverse=True)
    own = [amounts.of(of_choices[key & 2**32 - 1] - of_states[key >> 32]) for key in distinct.tolist()]
    here = np.array(list(map(amounts.of, of_states)))[here]
    return RewardTable(structure.name, tuple(amounts), here, np.array(own)[places], structure.varies)


def held(graph: Graph, moves: Mapping[int, int | Mix]) -> Held:
    table, is_fixed = table_of_graph(graph), np.zeros(len(graph), bool)
    is_fixed[list(moves)] = True
    starts, counts = graph.first_choice[:-1].copy(), np.where(is_fixed, 1, np.diff(graph.first_choice))
    mixes = {state: move for state, move in moves.items() if not isinstance(move, int)}
    starts[list(moves)] += np.array(
        [move if isinstance(move, int) else 0 for move in moves.values()], np.int32
    )
    starts[list(mixes)] = len(graph.actions) + np.arange(len(mixes))
    table = _with_mixes(table, mixes) if mixes else table
    choices, _ = ranges(starts, counts)
    sizes = np.diff(table.first_branch)[choices]
    branches, _ = ranges(table.first_branch[choices], sizes)
    table = table._replace(
        first_choice=offsets(counts),
        actions=table.actions[choices],
        first_branch=offsets(sizes),
        targets=table.targets[branches],
        probability_indices=table.probability_indices[branches],
        rewards=[own._replace(of_choices=own.of_choices[choices]) for own in table.rewards],
        origin="the model's table, with the policy's moves fixed",
    )
    origins = np.where(choices < len(graph.actions), choices, -1)
    if isinstance(earlier := graph.system, Held):
        origins = np.where(origins < 0, -1, earlier.origins[origins])
        return Held(table, earlier.free, origins, is_fixed | earlier.is_fixed)
    return Held(table, graph, origins, is_fixed)


def _with_mixes(table: ModelTable, mixes: Mapping[int, Mix]) -> ModelTable:
    """Each is a further choice, after the last."""
    probabilities = Numbering(key=Fraction.as_integer_ratio)
    renumbered = np.array(list(map(probabilities.of, table.probabilities)))
    drawn = [{table.first_choice[state] + move: p for move, p in mix.items()} for state, mix in mixes.items()]
    sizes, targets, shares = [], list[int](), list[int]()
    for mix in drawn:
        mass: dict[int, Fraction] = defaultdict(Fraction)
        for choice, chance in mix.items():
            for branch in range(*table.first_branch[choice : choice + 2]):
                mass[table.targets[branch]] += chance * table.probabilities[table.probability_indices[branch]]
        sizes.append(len(mass))
        targets += mass
        shares += map(probabilities.of, mass.values())
    return table._replace(
        actions=np.append(table.actions, [len(table.action_names)] * len(drawn)),
        action_names=[*table.action_names, "mixed"],
        first_branch=offsets(np.append(np.diff(table.first_branch), sizes)),
        targets=np.append(table.targets, targets),
        probability_indices=np.append(renumbered[table.probability_indices], shares),
        probabilities=tuple(probabilities),
        rewards=[_with_means(own, drawn) for own in table.rewards],
    )


def _with_means(rewards: RewardTable, drawn: Sequence[Mix]) -> RewardTable:
    earned = [
        [(p, rewards.amounts[rewards.of_choices[choice]]) for choice, p in mix.items()] for mix in drawn
    ]
    means = [sum((p * amount for p, amount in own), Fraction(0)) for own in earned]
    return rewards._replace(
        amounts=[*rewards.amounts, *means],
        of_choices=np.append(rewards.of_choices, len(rewards.amounts) + np.arange(len(means))),
        varies=rewards.varies or any(amount != mean for own, mean in zip(earned, means) for _, amount in own),
    )
