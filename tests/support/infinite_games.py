"""Small parity, mean-payoff and discounted games, and their values by brute force, with no reduction."""

from fractions import Fraction
from itertools import product

from flint import fmpq, fmpq_mat

import exactssg as ssg

OBJECTIVES = ["parity", "mean-payoff", "discounted"]


def random_infinite(random, objective, most=6):
    names = list(range(random.randint(1, most)))
    groups = {"max": {}, "min": {}, "random": {}}
    kinds = list(groups)[: random.choice([2, 3, 3])]
    rewards = {}
    for x in names:
        kind, to = random.choice(kinds), random.sample(names, min(len(names), random.randint(1, 3)))
        to = [x] if random.random() < 0.2 else to
        odds = {y: random.choice([1, 1, 2, 1000]) for y in to}
        total = sum(odds.values())
        groups[kind][x] = {y: Fraction(odd, total) for y, odd in odds.items()} if kind == "random" else to
        rewards[x] = {y: random.choice([-2, 0, 1, 1, 3, "1/3", "1.001"]) for y in to}
    if objective == "parity":
        return ssg.InfiniteGame(objective, **groups, priorities={x: random.randrange(5) for x in names})
    discount = random.choice([0, "1/2", "0.99"]) if objective == "discounted" else None
    return ssg.InfiniteGame(objective, **groups, rewards=rewards, discount=discount)


def strategies(game, player):
    graph = game.internal.graph
    owned = [x for x, kind in enumerate(graph.kinds) if kind == player]
    return [dict(zip(owned, moves)) for moves in product(*(graph.successors[x] for x in owned))]


def secured(game, player, moves):
    replies = strategies(game, "min" if player == "max" else "max")
    columns = zip(*(chain_values(game.internal, moves | reply) for reply in replies))
    return list(map(min if player == "max" else max, columns))


def brute_values(game):
    return list(map(max, zip(*(secured(game, "max", sigma) for sigma in strategies(game, "max")))))


def solved(matrix, right):
    rows = [[fmpq(*Fraction(entry).as_integer_ratio()) for entry in row] for row in (*matrix, right)]
    solution = fmpq_mat(rows[:-1]).solve(fmpq_mat([rows[-1]]).transpose())
    return [Fraction(int(entry.p), int(entry.q)) for entry in solution.entries()]


def chain_values(game, moves):
    graph, every = game.graph, range(len(game.graph.kinds))
    steps = [{moves[x]: 1} if x in moves else dict(zip(graph.successors[x], graph.weights[x])) for x in every]
    income = [sum(p * game.rewards[x][y] for y, p in steps[x].items()) for x in every if game.rewards]
    if game.objective == "discounted":
        return solved([[(x == y) - game.discount * steps[x].get(y, 0) for y in every] for x in every], income)
    reach = [{x} for x in every]
    for _ in every:
        reach = [own.union(*(steps[y] for y in own)) for own in reach]
    settled = {}
    for x in (x for x in every if all(x in reach[y] for y in reach[x])):
        part = sorted(reach[x])
        if game.objective == "parity":
            settled[x] = 1 - max(game.priorities[y] for y in part) % 2
        else:
            balance = [[(y == z) - steps[y].get(z, 0) for y in part] for z in part[1:]]
            shares = solved([[1] * len(part), *balance], [1] + [0] * len(balance))
            settled[x] = sum(share * income[y] for share, y in zip(shares, part))
    matrix = [[(x == y) - steps[x].get(y, 0) * (x not in settled) for y in every] for x in every]
    return solved(matrix, [settled.get(x, 0) for x in every])
