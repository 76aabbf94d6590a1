"""The functions of ``properties.products``, on numpy."""

from dataclasses import replace

import numpy as np

from proofs_check.frontends.prism.paths import LOST, WON
from proofs_check.kernel.game import MAX, MIN, Game
from proofs_check.kernel.induction import Stage
from proofs_check.kernel.progress import Tick
from proofs_check.kernel.vectorized.arrays import (
    Array,
    classes,
    in_blocks,
    offsets,
    pair_keys,
    ranges,
    read_only,
)
from proofs_check.kernel.vectorized.graphs import ArrayGame, restricted
from proofs_check.properties.positions import Positions
from proofs_check.properties.products import Ingredients, Product, missing_position, next_memory
from proofs_check.state_space.states import find_sorted


def unfold(
    parts: Ingredients[Array], positions: Positions[Array], letters: Array, tick: Tick
) -> tuple[ArrayGame, Array | None]:
    """Return the product game, and the model's choice behind each of its choices. ``letters`` is by row.

    Where each state has one row, the game shares the model's arrays, and its choices are the model's.
    """
    space, operator, size = parts.space, parts.operator, len(positions)
    states = slice(None) if positions.states is None else positions.states
    layers = np.zeros(size, np.int8) if positions.layers is None else positions.layers
    groups, examples = classes([layers, letters], size)
    memories = [
        next_memory(operator.path, positions.memories[layer], letter)
        for layer, letter in zip(layers[examples].tolist(), letters[examples].tolist())
    ]
    layer_of = {memory: layer for layer, memory in enumerate(positions.memories)} | {WON: WON, LOST: LOST}
    unlisted = len(positions.memories)
    later = np.array([layer_of.get(memory, unlisted) for memory in memories], np.int32)[groups]

    kinds = _owners(parts, states)
    sinks = np.flatnonzero(later < 0)
    if operator.objective.pays_state_reward:
        kinds[sinks] = parts.payoffs.codes[states][sinks]
    else:
        kinds[sinks] = parts.payoffs.codes[(later[sinks] == WON).astype(np.intp)]

    choices: Array | None = None
    if positions.states is None:
        if (later > 0).any():
            row = int(np.argmax(later > 0))
            successor = int(space.targets[space.first_branch[space.first_choice[row]]])
            raise missing_position(space, operator, successor, memories[groups[row]])
        arrays = space.first_choice, space.first_branch, space.targets, space.probabilities.codes
    else:
        keys, row_states = pair_keys(positions.states, layers), positions.states

        def of_block(block: slice) -> list[Array]:
            first = space.first_choice[row_states[block]]
            counts = space.first_choice[row_states[block].astype(np.intp) + 1] - first
            model_choices, rows = ranges(first, counts)
            sizes = space.first_branch[model_choices + 1] - space.first_branch[model_choices]
            branches, owners = ranges(space.first_branch[model_choices], sizes)
            rows = rows[owners] + block.start
            targets, is_listed = find_sorted(keys, pair_keys(space.targets[branches], later[rows]))
            plays = kinds[rows] < 0
            if (plays & ~is_listed).any():
                lacking = int(np.argmax(plays & ~is_listed))
                successor = int(space.targets[branches[lacking]])
                raise missing_position(space, operator, successor, memories[groups[rows[lacking]]])
            found = counts, sizes, np.where(plays, targets, rows), space.probabilities.codes[branches]
            return [np.asarray(array, np.int32) for array in (*found, model_choices)]

        blocks = in_blocks(of_block, size, tick, "deriving the property's game")
        counts, sizes, targets, indices, choices = map(np.concatenate, zip(*blocks))
        if len(targets) >= 2**31:
            raise MemoryError
        arrays = offsets(counts).astype(np.int32), offsets(sizes).astype(np.int32), targets, indices

    rewards = None
    if parts.rewards is not None:
        codes = parts.rewards.codes.copy() if choices is None else parts.rewards.codes[choices]
        codes[np.repeat(kinds >= 0, np.diff(arrays[0]))] = 0
        rewards = parts.rewards.with_arrays(lambda _: codes)
    probabilities = parts.probabilities.with_arrays(lambda _: arrays[3])
    return Game(kinds, *arrays[:3], probabilities, parts.payoffs.table, rewards), choices


def _owners(parts: Ingredients[Array], states: Array | slice) -> Array:
    """Return ``MAX`` or ``MIN`` for each of some states."""
    is_max = np.isin(parts.space.owners[states], list(parts.operator.maximizers))
    return np.where(is_max, np.int32(MAX), np.int32(MIN))


def game_on_states(parts: Ingredients[Array]) -> ArrayGame:
    """Return the game that has a vertex for each state and no sinks, on which backward induction runs."""
    arrays = parts.space.first_choice, parts.space.first_branch, parts.space.targets
    return Game(_owners(parts, slice(None)), *arrays, parts.probabilities, (), parts.rewards)


def stage_at(parts: Ingredients[Array], letters: Array, step: int, rounds: int) -> Stage[Array]:
    """Return so many rounds in which play ends where the automaton has an outcome at this step."""
    outcomes = [next_memory(parts.operator.path, step, letter) for letter in range(4)]
    states = np.flatnonzero(np.array([outcome in (WON, LOST) for outcome in outcomes])[letters])
    if parts.operator.objective.pays_state_reward:
        indices: Array = states
    else:
        indices = np.array([outcome == WON for outcome in outcomes], np.int8)[letters[states]]
    return Stage(
        rounds, read_only(states), parts.payoffs.with_arrays(lambda codes: read_only(codes[indices]))
    )


def with_moves_fixed(product: Product[Array], moves: Array) -> Product[Array]:
    """Return the product in which each row has only the choice that ``moves`` gives it, unless ``FREE``."""
    return replace(product, game=restricted(product.game, moves), choices=None, unrestricted=product.game)
