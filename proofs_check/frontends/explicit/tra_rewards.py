"""Rewards as explicit files hold them. Storm's dialect has no header."""

import re
from itertools import combinations
from operator import mul

from proofs_check.errors import InputError, located, quote
from proofs_check.frontends.explicit.exports import Export, WrittenRewards, index_in, lines_of, require_count
from proofs_check.frontends.explicit.tra_parts import Actions, fields_of
from proofs_check.reading.rationals import parse_rational

_MOST_ACTIONS = 12


def read_rewards(
    text: str, is_of_states: bool, export: Export, actions: Actions, rewards: WrittenRewards
) -> None:
    if named := re.search(r'(?mi)^[ \t]*#\s*Reward structure:?\s*"([^"]+)"', text):
        if rewards.name not in (None, named[1]):
            raise InputError(
                f"it is of {quote(named[1])}, but the state rewards are of {quote(rewards.name)}"
            )
        rewards.name = named[1]
    lines, states, expected, has_choices = lines_of(text, "[0-9]"), export.states, None, bool(export.players)
    if not export.storm_reads_it:
        place, header = next(lines, ("last line", ""))
        with located(place=place):
            sizes = re.fullmatch(r"(\d+)(?::\d+)?\s+(?:(\d+)\s+)?(\d+)", header)
            if not sizes or index_in(sizes[1], 10**18, "a number of states") != len(states):
                raise InputError(f"expected '{len(states)} [choices] rewards', found {quote(header)}")
            expected, has_choices = index_in(sizes[3], 10**18, "a number of rewards"), bool(sizes[2])
    shape = ["state", *([] if is_of_states else ["choice"] * has_choices + ["target"]), "reward"]
    listed: dict[tuple[int, int], list[tuple[int, str]]] = {}  # by choice, each target and reward
    for place, line in lines:
        with located(place=place):
            fields = dict(zip(shape, cells := fields_of(line)))
            if not 0 <= len(cells) - len(shape) <= (not is_of_states and cells[-1].isidentifier()):
                raise InputError(f"expected '{' '.join(shape)}', found {quote(line)}")
            parse_rational(fields["reward"])  # here, where a fault has a line
            state = index_in(fields["state"].partition(":")[0], len(states), "a state")
            choice, target, room = 0, state, 1
            if not is_of_states:
                choice = index_in(fields.get("choice", "0"), len(states[state]), "a choice")
                target = index_in(fields["target"], len(states), "a state")
                if not (room := sum(other == target for other, _ in states[state][choice][1])):
                    raise InputError(f"the .tra file has no transitions from {state} to {target}")
            (own := listed.setdefault((state, choice), [])).append((target, fields["reward"]))
            if sum(other == target for other, _ in own) > room:
                raise InputError("this reward is given twice")
    require_count(expected, sum(map(len, listed.values())), "rewards")
    for (state, choice), own in listed.items():
        if is_of_states:
            rewards.states[state] = own[0][1]
            continue
        with located(place=f"state {state}"):
            places = _branches(states[state][choice][1], actions.get(state, []), own)
        rewards.branches |= {(state, choice, branch): reward for branch, (_, reward) in zip(places, own)}


def _branches(
    branches: list[tuple[int, object]], actions: list[str], listed: list[tuple[int, str]]
) -> list[int]:
    """The branch of each reward.

    In a Markov chain two actions may lead to one target. PRISM then lists the rewards in the order of the
    transitions, without their actions, and leaves out the actions that earn nothing.
    """
    targets, wanted = [target for target, _ in branches], [target for target, _ in listed]
    if all(targets.count(target) == 1 for target in wanted):
        return list(map(targets.index, wanted))
    names, amounts = list(dict.fromkeys(actions))[:_MOST_ACTIONS], [parse_rational(x) for _, x in listed]
    earning = (own for size in range(len(names)) for own in combinations(names, size + 1))
    readings = [
        list(range(len(targets))),
        *([b for b, name in enumerate(actions) if name in own] for own in earning),
    ]
    fitting = [own for own in readings if [targets[b] for b in own] == wanted]
    sums = {sum(map(mul, amounts, (parse_rational(branches[b][1]) for b in own))) for own in fitting}
    if len(sums) != 1 or (len(set(actions)) > _MOST_ACTIONS and wanted != targets):
        raise InputError(
            "several transitions lead to one target, and it is not said which earns; use the model's text"
        )
    return fitting[0]
