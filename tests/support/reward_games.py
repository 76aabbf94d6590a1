"""Small random models with rewards, and their values by brute force. Nothing here uses the reward solver."""

from fractions import Fraction
from itertools import product
from math import inf
from typing import NamedTuple

import sympy

import exactssg as ssg


class Model(NamedTuple):
    """State 0 is initial and the last is the goal. A choice is a reward and a distribution."""

    kind: str
    maximizing: list[bool]
    state_rewards: list[Fraction]
    choices: list[list[tuple[Fraction, dict[int, Fraction]]]]

    @property
    def text(self):
        actions = [
            (s, f"a{s}_{i}", *choice) for s, own in enumerate(self.choices) for i, choice in enumerate(own)
        ]
        lines = [self.kind]
        for player, side in (("high", True), ("low", False)) if self.kind == "smg" else ():
            owned = [f"[{name}]" for s, name, _, _ in actions if self.maximizing[s] == side]
            lines.append(f"player {player} {', '.join(owned)} endplayer")
        lines += ["module m", f"s : [0..{len(self.choices) - 1}];"]
        for s, name, _, to in actions:
            lines.append(f"[{name}] s={s} -> " + " + ".join(f"{p} : (s'={y})" for y, p in to.items()) + ";")
        lines += [
            "endmodule",
            f'label "goal" = s={len(self.choices) - 1};',
            "init true endinit",
            'rewards "r"',
        ]
        lines += [f"s={s} : {reward};" for s, reward in enumerate(self.state_rewards) if reward]
        return "\n".join([*lines, *(f"[{name}] true : {r};" for _, name, r, _ in actions if r), "endrewards"])

    def asking(self, path):
        quantifier = {"smg": "<<high>> Rmax", "dtmc": "R"}.get(
            self.kind, "Rmax" if self.maximizing[0] else "Rmin"
        )
        return f"{quantifier}=? [ {path} ]"


def random_rewards(random, kinds=("smg", "smg", "smg", "mdp", "dtmc"), amounts=(1, 1, 2, 5, Fraction(1, 2))):
    """Most rewards are 0, so there are cycles that earn nothing, and others that earn without end."""
    kind, size, density = random.choice(kinds), random.randint(3, 6), random.choice([0.15, 0.4])

    def amount():
        return Fraction(random.choice(amounts) if random.random() < density else 0)

    def choice():
        targets = random.sample(range(size), random.choice([1, 1, 2, 2, 3]))
        weights = [random.randint(1, 3) for _ in targets]
        return amount(), {y: Fraction(weight, sum(weights)) for y, weight in zip(targets, weights)}

    maximizing = [random.random() < 0.5 for _ in range(size)]
    choices = [
        [choice() for _ in range(1 if kind == "dtmc" else random.choice([1, 2, 2, 3]))] for _ in range(size)
    ]
    if random.random() < 0.4:
        choices[-2] = [(Fraction(0), {size - 2: Fraction(1)})]
    rewards = [amount() * (random.random() < 0.5) for _ in range(size)]
    return Model(kind, maximizing if kind == "smg" else maximizing[:1] * size, rewards, choices)


def chain_values(model, moves, form):
    """``F``, ``Fc`` or ``C``, in each state."""
    states, goal = range(len(moves)), None if form == "C" else len(moves) - 1
    steps = [(0, {s: 1}) if s == goal else model.choices[s][moves[s]] for s in states]
    earned = [0 if s == goal else model.state_rewards[s] + steps[s][0] for s in states]
    reach = [{s, *steps[s][1]} for s in states]
    for via, s in product(states, states):
        reach[s] |= reach[via] if via in reach[s] else set()
    recurrent = {s for s in states if all(s in reach[y] for y in reach[s])}
    bad = {s for s in recurrent if earned[s] or (form == "F" and s != goal)}
    unknown = [s for s in states if s not in recurrent and not reach[s] & bad]
    rows = [[(s == y) - steps[s][1].get(y, Fraction(0)) for y in unknown] for s in unknown]
    solved = sympy.Matrix(rows).solve(sympy.Matrix([earned[s] for s in unknown])) if unknown else []
    values = {s: Fraction(int(x.p), int(x.q)) for s, x in zip(unknown, solved)}
    return [inf if reach[s] & bad else values.get(s, Fraction(0)) for s in states]


def by_brute_force(model, form):
    """Both players have optimal strategies without memory."""
    options = [range(len(own)) for own in model.choices]
    by_max_strategy = {}
    for moves in product(*options):
        own = tuple(move for move, is_max in zip(moves, model.maximizing) if is_max)
        by_max_strategy.setdefault(own, []).append(chain_values(model, moves, form))
    secured = [list(map(min, zip(*replies))) for replies in by_max_strategy.values()]
    return list(map(max, zip(*secured)))


def by_induction(model, steps, cumulative):
    values = [Fraction(0)] * len(model.choices) if cumulative else model.state_rewards
    for _ in range(steps):
        values = [
            (max if is_max else min)(
                cumulative * (here + reward) + sum(p * values[y] for y, p in to.items()) for reward, to in own
            )
            for is_max, here, own in zip(model.maximizing, model.state_rewards, model.choices)
        ]
    return values


def with_a_cap(model, cap):
    """``F0`` if rewards stop counting at ``cap``, as a simple stochastic game. It rises to the value."""
    groups, goal = {"max": {}, "min": {}, "random": {}, "sinks": {}}, len(model.choices) - 1
    for x in range(cap + 1):
        groups["sinks"][f"{goal} {x}"] = Fraction(x, cap)
        for s, own in enumerate(model.choices[:-1]):
            groups["max" if model.maximizing[s] else "min"][f"{s} {x}"] = [
                f"{s} {x} {i}" for i in range(len(own))
            ]
            for i, (reward, to) in enumerate(own):
                later = min(cap, x + reward + model.state_rewards[s])
                groups["random"][f"{s} {x} {i}"] = {f"{y} {later}": p for y, p in to.items()}
    values = ssg.solve(ssg.Game(**groups)).values
    return [cap * values[f"{s} 0"] for s in range(goal + 1)]
