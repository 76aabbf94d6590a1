"""Small models given as Python functions and arrays, and properties to ask of them."""

import random
from fractions import Fraction

import numpy as np

import exactssg as ssg

QUESTIONS = [
    '<<1>> Pmax=? [F "goal"]',
    '<<1>> Pmin=? [G<=3 !"goal"]',
    '<<2>> Pmax=? [(F "goal") & (X !"goal")]',
    '<<1>> R{"r"}min=? [F "goal"]',
    '<<1>> R{"r"}max=? [C]',
    '<<1>> R{"r",disc=0.9}max=? [C]',
    '<<2>> R{"r"}max=? [S]',
    '<<1>> R{"r"}max=? [C<=3]',
    '<<1>> R{"here"}max=? [I=2]',
    '<<1>> R{"r"}min=? [F0 "goal"]',
    '<<1>> P>=0.5 [F <<2>> P>0 [X "goal"]]',
    'filter(avg, <<1>> Pmax=? [F "goal"])',
]


def random_table(seed, size=6):
    draw = random.Random(seed)

    def outcomes():
        weights = {target: draw.randint(1, 3) for target in draw.sample(range(size), draw.randint(1, 3))}
        return {target: Fraction(weight, sum(weights.values())) for target, weight in weights.items()}

    table = {s: {action: outcomes() for action in "abc"[: draw.randint(1 + (s < 2), 3)]} for s in range(size)}
    table[0]["a"] = dict.fromkeys(range(size), Fraction(1, size))
    return table, {(s, action): draw.choice([0, 0, 1, 2]) for s in table for action in table[s]}


def as_function(seed):
    table, paid = random_table(seed)
    rewards = {"r": lambda s, action: paid[s, action], "here": lambda s: s}
    return ssg.build_model(0, table.get, lambda s: f"p{s % 2}", {"goal": [5]}, rewards)


FOREST = np.array([[[0.1, 0.9, 0], [0.1, 0, 0.9], [0.1, 0, 0.9]], [[1, 0, 0]] * 3])
CUT = np.array([[0, 0], [0, 1], [4, 2]])
