"""An operator's game on a model: the product of its state space with the operator's automaton.

Where the automaton has an outcome, a position is a sink. At any other, the state's owner picks one of the
state's choices. The positions come from the solver or from a file, so the checker derives all the rest, and
requires every successor to be listed.
"""

from array import array
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, cast

from proofs_check.flaws import Flawed
from proofs_check.frontends.prism.paths import LOST, WON, Automaton, Until
from proofs_check.kernel.game import MAX, MIN, Game, plain
from proofs_check.kernel.induction import Horizon, Stage
from proofs_check.kernel.numbers import Extended, Integers, IntegersT, NumberArray, Rational
from proofs_check.objectives.objective import Objective
from proofs_check.properties.operator import Operator
from proofs_check.properties.positions import Memory, Positions
from proofs_check.reading.rationals import as_fraction
from proofs_check.state_space.plain import StateSpace

if TYPE_CHECKING:
    from proofs_check.properties.operator_values import OperatorValues


@dataclass(frozen=True, eq=False)
class Product(Generic[IntegersT]):
    """A game that the checker has derived, with what it was derived from. The solver gets it read-only."""

    space: StateSpace[IntegersT]
    stated: Operator  # as the query has it
    operator: Operator  # with the signs that the certificate reads it in
    positions: Positions[IntegersT]
    game: Game[IntegersT]
    objective: Objective | Horizon[Any]
    choices: IntegersT | None = (
        None  # the model's choice behind each of the game's; None if they are the same
    )
    after: "OperatorValues | None" = None  # for a lower bound on the steps: the values from that step on
    unrestricted: Game[IntegersT] | None = None  # if some moves are fixed: the game before that

    @property
    def is_restricted(self) -> bool:
        """Whether some moves are fixed."""
        return self.unrestricted is not None


class Ingredients(NamedTuple, Generic[IntegersT]):
    """What a product is made of, with all numbers in the game's type."""

    space: StateSpace[IntegersT]
    operator: Operator
    probabilities: NumberArray[IntegersT]  # by the model's branches
    payoffs: NumberArray[IntegersT]  # by state, if the objective pays that; else two, for lost and won
    rewards: NumberArray[IntegersT] | None  # by the model's choices. The first of the table is 0


def next_memory(path: Until | Automaton, memory: Memory, letter: int) -> int:
    """Return the automaton's next memory, ``WON`` or ``LOST``. Bit i of the letter is its condition i."""
    return path.advance(int(memory), [bool(letter >> bit & 1) for bit in range(len(path.conditions))])


def missing_position(space: StateSpace[Integers], operator: Operator, state: int, memory: Memory) -> Flawed:
    """Return the error for a position whose value is needed, but which is not listed."""
    when = operator.memory_text(memory) if memory > 0 else ""
    return Flawed(f"its value is needed{when}", space.describe(state), "missing")


def unfold(
    parts: Ingredients[Integers], positions: Positions[Integers], letters: Integers
) -> tuple[Game[Integers], Integers]:
    """Return the product game, and the model's choice behind each of its choices. ``letters`` is by row.

    A sink keeps its state's choices, with no reward and with every branch leading back to it.
    """
    space, operator, objective = parts.space, parts.operator, parts.operator.objective
    model_choices, model_branches = plain(space.first_choice), plain(space.first_branch)
    successors, positions = plain(space.targets), positions.with_arrays(plain)
    kinds, choices, targets, branches, reward_codes = (array("i") for _ in range(5))
    first_choice, first_branch = array("i", [0]), array("i", [0])
    payoffs: list[Extended] = list(parts.payoffs.table)
    for row, letter in enumerate(letters):
        state, memory = positions.state(row), positions.memory(row)
        later: Memory = next_memory(operator.path, 0 if objective.remembers_reward else memory, letter)
        is_sink = later in (WON, LOST)
        if not is_sink:
            kinds.append(MAX if space.owners[state] in operator.maximizers else MIN)
        elif objective.remembers_reward:
            kinds.append(len(payoffs))
            payoffs.append(parts.probabilities.converted(memory))
        else:
            kinds.append(parts.payoffs.codes[state if objective.pays_state_reward else int(later == WON)])
        for choice in range(model_choices[state], model_choices[state + 1]):
            choices.append(choice)
            if parts.rewards is not None:
                reward_codes.append(0 if is_sink else parts.rewards.codes[choice])
                if objective.remembers_reward:
                    later = memory + as_fraction(cast(Rational, parts.rewards[choice]))
            for branch in range(model_branches[choice], model_branches[choice + 1]):
                target = row if is_sink else positions.find(successors[branch], later, positions.is_tail(row))
                if target is None:
                    raise missing_position(space, operator, successors[branch], later)
                targets.append(target)
                branches.append(branch)
            first_branch.append(len(targets))
        first_choice.append(len(choices))
    probabilities = parts.probabilities.with_arrays(
        lambda codes: array("i", map(codes.__getitem__, branches))
    )
    rewards = None if parts.rewards is None else parts.rewards.with_arrays(lambda _: reward_codes)
    return Game(kinds, first_choice, first_branch, targets, probabilities, payoffs, rewards), choices


def game_on_states(parts: Ingredients[Integers]) -> Game[Integers]:
    """Return the game that has a vertex for each state and no sinks, on which backward induction runs."""
    space, maximizers = parts.space, parts.operator.maximizers
    kinds = array("i", (MAX if owner in maximizers else MIN for owner in space.owners))
    arrays = space.first_choice, space.first_branch, space.targets
    return Game(kinds, *arrays, parts.probabilities, (), parts.rewards)


def stage_at(parts: Ingredients[Integers], letters: Integers, step: int, rounds: int) -> Stage[Integers]:
    """Return so many rounds in which play ends where the automaton has an outcome at this step."""
    outcomes = [next_memory(parts.operator.path, step, letter) for letter in range(4)]
    states = [state for state, letter in enumerate(letters) if outcomes[letter] in (WON, LOST)]
    if parts.operator.objective.pays_state_reward:
        indices = states
    else:
        indices = [int(outcomes[letters[state]] == WON) for state in states]
    return Stage(rounds, states, parts.payoffs.with_arrays(lambda codes: [codes[index] for index in indices]))
