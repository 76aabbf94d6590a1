"""Parse the state rewards (``.srew``) and transition rewards (``.trew``) of explicit files.

PRISM's dialect starts with a line of counts. Storm's has no header.
"""

import re
from collections.abc import Iterator
from itertools import combinations

from proofs_check.errors import InputError, located, quote
from proofs_check.frontends.explicit.parsed_models import (
    MAX_COUNT,
    ParsedBranch,
    ParsedModel,
    ParsedRewards,
    content_lines,
    parse_index,
    require_count,
)
from proofs_check.frontends.explicit.tra_comments import exact_numbers
from proofs_check.frontends.explicit.tra_parts import ChainActions, split_fields
from proofs_check.reading.rationals import parse_rational

_MAX_ACTIONS = 12  # of one state of a Markov chain; every subset of them is tried

_Entry = tuple[int, object]  # a target state and a reward


def read_rewards(
    text: str, is_of_states: bool, model: ParsedModel, chain_actions: ChainActions, structure: ParsedRewards
) -> None:
    """Add the state rewards or the transition rewards in a text to ``structure``, with any name for it."""
    if named := re.search(r'(?mi)^[ \t]*#\s*Reward structure:?\s*"([^"]+)"', text):
        if structure.name not in (None, named[1]):
            raise InputError(
                f"it is of {quote(named[1])}, but the state rewards are of {quote(structure.name)}"
            )
        structure.name = named[1]
    for (state, choice), entries in _read_entries(text, is_of_states, model).items():
        if is_of_states:
            ((_, structure.states[state]),) = entries
            continue
        _, branches = model.states[state][choice]
        with located(place=f"state {state}"):
            positions = _match_branches(branches, chain_actions.get(state, []), entries)
        for branch, (_, reward) in zip(positions, entries):
            structure.branches[state, choice, branch] = reward


def _read_entries(text: str, is_of_states: bool, model: ParsedModel) -> dict[tuple[int, int], list[_Entry]]:
    """Return the targets and rewards that are listed for each state and choice.

    A state reward is listed under choice 0, with the state itself as its target.
    """
    lines, states, exact = content_lines(text, "[0-9]"), model.states, exact_numbers(text)
    announced, has_choices = None, model.kind != "dtmc"
    if not model.storm_reads_it:
        announced, has_choices = _read_counts(lines, len(states))
    if is_of_states:
        columns = ["state", "reward"]
    elif has_choices:
        columns = ["state", "choice", "target", "reward"]
    else:
        columns = ["state", "target", "reward"]
    listed: dict[tuple[int, int], list[_Entry]] = {}
    for place, line in lines:
        with located(place=place):
            cells = split_fields(line)
            ends_in_action = not is_of_states and len(cells) == len(columns) + 1 and cells[-1].isidentifier()
            if len(cells) != len(columns) and not ends_in_action:
                raise InputError(f"expected '{' '.join(columns)}', found {quote(line)}")
            fields = dict(zip(columns, cells))
            reward = fields["reward"]
            parse_rational(reward)  # so that a bad number is reported with its line
            state = parse_index(fields["state"].partition(":")[0], len(states), "a state")
            choice, target, allowed = 0, state, 1
            if not is_of_states:
                choice = parse_index(fields.get("choice", "0"), len(states[state]), "a choice")
                target = parse_index(fields["target"], len(states), "a state")
                allowed = sum(other == target for other, _ in states[state][choice][1])
                if not allowed:
                    raise InputError(f"the .tra file has no transitions from {state} to {target}")
            entries = listed.setdefault((state, choice), [])
            entries.append((target, exact.get(reward, reward)))
            if sum(other == target for other, _ in entries) > allowed:
                raise InputError("this reward is given twice")
    require_count(announced, sum(map(len, listed.values())), "rewards")
    return listed


def _read_counts(lines: Iterator[tuple[str, str]], state_count: int) -> tuple[int, bool]:
    """Consume PRISM's line of counts. Return the number of rewards, and whether the lines name a choice."""
    place, header = next(lines, ("last line", ""))
    with located(place=place):
        counts = re.fullmatch(r"(\d+)(?::\d+)?\s+(?:(\d+)\s+)?(\d+)", header)
        if not counts or parse_index(counts[1], MAX_COUNT, "a number of states") != state_count:
            raise InputError(f"expected '{state_count} [choices] rewards', found {quote(header)}")
        return parse_index(counts[3], MAX_COUNT, "a number of rewards"), bool(counts[2])


def _match_branches(branches: list[ParsedBranch], actions: list[str], entries: list[_Entry]) -> list[int]:
    """Return, for each reward that is listed for a choice, the position of the branch that earns it.

    In a Markov chain two actions may lead to one target. PRISM then lists the rewards in the order of the
    transitions, without their actions, and leaves out the actions that earn nothing. So every set of actions
    is tried, and it is an error unless all sets that fit give the same expected reward.
    """
    targets = [target for target, _ in branches]
    rewarded = [target for target, _ in entries]
    if all(targets.count(target) == 1 for target in rewarded):
        return list(map(targets.index, rewarded))
    names = list(dict.fromkeys(actions))[:_MAX_ACTIONS]
    candidates = [list(range(len(targets)))]
    for size in range(1, len(names) + 1):
        for earning in combinations(names, size):
            candidates.append([branch for branch, name in enumerate(actions) if name in earning])
    fitting = [positions for positions in candidates if [targets[b] for b in positions] == rewarded]
    amounts = [parse_rational(reward) for _, reward in entries]
    expectations = {
        sum(amount * parse_rational(branches[branch][1]) for amount, branch in zip(amounts, positions))
        for positions in fitting
    }
    if len(expectations) != 1 or (len(set(actions)) > _MAX_ACTIONS and rewarded != targets):
        raise InputError(
            "several transitions lead to one target, and it is not said which earns; use the model's text"
        )
    return fitting[0]
