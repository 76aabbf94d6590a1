"""Is a positive lower bound on a probability false, because MIN can trap the token there?

Suppose that all bounds are true. An optimal move of MAX is then *possible*: by the upper bounds it is worth
at least her lower bound. From a positive value she can reach a positive sink by such moves, whatever MIN
does. So a positive lower bound outside the attractor of those sinks, by possible moves, is a contradiction.
"""

from collections.abc import Callable

from proofs_check.rules.reachability import MAX, Entry, Flat


def trapped(game: Flat, entry: Callable[[int], Entry]) -> int | None:
    kinds, first_choice, first_branch, targets, shares, numbers = game
    missing = [1 if kind == MAX else first_choice[x + 1] - first_choice[x] for x, kind in enumerate(kinds)]
    leading_to: list[list[tuple[int, int]]] = [[] for _ in kinds]
    for x in (x for x, kind in enumerate(kinds) if kind < 0):
        for choice in range(first_choice[x], first_choice[x + 1]):
            branches = range(first_branch[choice], first_branch[choice + 1])
            most = sum(numbers[shares[b]] * entry(targets[b]).upper for b in branches)
            for b in branches if kinds[x] != MAX or most >= entry(x).lower else ():
                leading_to[targets[b]].append((x, choice))
    joined, used = [x for x, kind in enumerate(kinds) if kind >= 0 and numbers[kind]], set()
    for y in joined:  # the list grows while we walk it
        for x, choice in leading_to[y]:
            if choice not in used:
                used.add(choice)
                missing[x] -= 1
                joined += [x] * (missing[x] == 0)
    inside = set(joined)
    return next((x for x in range(len(kinds)) if x not in inside and entry(x).lower > 0), None)
