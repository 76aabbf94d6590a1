"""What properties mean on tiny models, by enumerating paths and strategies. It shares no code with exactssg.

A formula is made together with its meaning: its text, and a function from a model to a value for each state.
"""

import operator
from fractions import Fraction
from functools import cache
from itertools import product
from math import inf
from typing import NamedTuple

COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
MOST_PAIRS = 64  # of strategies


class TooMany(Exception):
    """There are too many strategies to try, or no way to enumerate them. Draw again."""


class Refused(Exception):
    """This property, which was to be a part of a larger one, has no value on the model."""


class IllDefined(Exception):
    """A total whose cycles neither all gain nor all lose."""


class Model(NamedTuple):
    kind: str
    owners: dict  # by reachable state
    choices: dict  # each a reward and a distribution; a deadlock has none
    income: dict
    labels: dict
    initial: list
    text: str

    def is_signed(self):
        return any(reward < 0 for x in self.owners for reward, _ in self.options(x))

    def options(self, state):
        """With the state's own reward. In a Markov chain, chance picks among the commands."""
        own = self.choices[state] or [(0, {state: Fraction(1)})]
        if self.kind == "dtmc":
            mixed = {y: sum(to.get(y, 0) for _, to in own) / len(own) for _, to in own for y in to}
            own = [(Fraction(sum(reward for reward, _ in own), len(own)), mixed)]
        return [(reward + self.income[state], to) for reward, to in own]


def random_model(random):
    kind, size = random.choice(["smg", "smg", "mdp", "dtmc"]), random.randint(2, 5)
    is_acyclic, lines, earned = random.random() < 0.3, [], []
    amounts = random.choice([[0, 0, 1, 3]] * 4 + [[0, 0, -1, -3], [0, -1, -1, 3], [0, 1, 3, -1]])
    owners = {x: random.choice("pqr") if kind == "smg" else "p" for x in range(size)}
    owned, choices = {player: [] for player in "pqr"}, {x: [] for x in range(size)}
    for x in range(size):
        targets = range(x + 1 if is_acyclic else 0, size)
        for number in range(random.choice([0, 1, 1, 2, 2, 2]) if targets else 0):
            weights = {y: random.randint(1, 3) for y in random.choices(targets, k=random.randint(1, 3))}
            to = {y: Fraction(weight, sum(weights.values())) for y, weight in weights.items()}
            choices[x].append((reward := random.choice(amounts), to))
            lines.append(
                f"[c{x}{number}] s={x} -> " + " + ".join(f"{p}:(s'={y})" for y, p in to.items()) + ";"
            )
            owned[owners[x]].append(f"[c{x}{number}]")
            earned.append(f"[c{x}{number}] true : {reward};")
    income = {x: random.choice([0, 0, amounts[2], Fraction(amounts[2], 2)]) for x in range(size)}
    labels = {name: {x for x in range(size) if random.random() < 0.45} for name in "ab"}
    initial = [0, 1] if random.random() < 0.15 else [0]
    reached = set(initial)
    for _ in range(size):
        reached |= {y for x in reached for _, to in choices[x] for y in to}
    text = [
        kind,
        *(f"player {name} {', '.join(own)} endplayer" for name, own in owned.items() if kind == "smg"),
        *("module m", "s : [0..4];", *lines, "endmodule", f"init s<{len(initial)} endinit"),
        *(
            f'label "{name}" = {" | ".join(["false", *(f"s={x}" for x in own)])};'
            for name, own in labels.items()
        ),
        *("rewards", *earned, *(f"s={x} : {amount};" for x, amount in income.items()), "endrewards"),
    ]
    owners = {x: owners[x] for x in sorted(reached)}
    return Model(kind, owners, choices, income, labels, initial, "\n".join(text))


def by_paths(model, maximizers, start, length, payoff):
    """Play out every path of so many states. ``payoff`` gets its states and the rewards of its steps."""

    def worth(states, rewards):
        if len(states) == length:
            return Fraction(payoff(states, rewards))
        best = max if model.owners[states[-1]] in maximizers else min
        options = model.options(states[-1])
        return best(
            sum(p * worth((*states, y), (*rewards, own)) for y, p in to.items()) for own, to in options
        )

    return worth((start,), ())


def solved(chain, unknowns, constant):
    """x = constant + the mean of x over the unknowns, by Gauss and Jordan."""
    rows = [[(x == y) - chain[x][1].get(y, 0) for y in unknowns] + [constant(x)] for x in unknowns]
    for i in range(len(rows)):
        rows[i:] = sorted(rows[i:], key=lambda row: row[i] == 0)
        rows[i] = [Fraction(cell) / rows[i][i] for cell in rows[i]]
        rows = [
            row if j == i else [a - row[i] * b for a, b in zip(row, rows[i])] for j, row in enumerate(rows)
        ]
    return {x: row[-1] for x, row in zip(unknowns, rows)}


def reaches(chain, goals):
    reach = {x: {x} for x in (*chain, *goals)}
    for _ in chain:
        reach |= {x: reach[x].union(*(reach[y] for y in to)) for x, (_, to) in chain.items()}
    return reach


def recurrent_averages(chain, reach):
    """In each position that play returns to surely: what a round trip earns, over how long it takes."""

    def round_trip(x, earned):
        rest = solved(chain, list(reach[x] - {x}), earned)
        return earned(x) + sum(p * rest.get(y, 0) for y, p in chain[x][1].items())

    recurrent = [x for x in chain if all(x in reach[y] for y in reach[x])]
    return {x: Fraction(round_trip(x, lambda y: chain[y][0])) / round_trip(x, lambda _: 1) for x in recurrent}


def drift_of(chains, goals, form):
    """1 if every cycle that earns anything gains, and -1 if each loses. None if a total means nothing."""
    drifts, can_idle = set(), False
    for chain in chains:
        for x, average in recurrent_averages(chain, reach := reaches(chain, goals)).items():
            if any(chain[y][0] for y in reach[x]):
                drifts.add((average > 0) - (average < 0))
            else:
                can_idle = True
    return 1 if drifts <= {1} else -1 if drifts == {-1} and not (can_idle and form == "F") else None


def on_a_chain(chain, goals, form, drift=1):
    """``chain`` has a reward and a distribution for each position but the goals. A form may be a discount."""
    reach = reaches(chain, goals)
    if isinstance(form, Fraction):
        fading = {x: (reward, {y: p * form for y, p in to.items()}) for x, (reward, to) in chain.items()}
        return dict.fromkeys(goals, 0) | solved(fading, list(chain), lambda x: chain[x][0])
    if form == "S":
        known = recurrent_averages(chain, reach)
        passing = [x for x in chain if x not in known]
        return known | solved(
            chain, passing, lambda x: sum(p * known.get(y, 0) for y, p in chain[x][1].items())
        )
    hopeful = [x for x in chain if reach[x] & goals]
    chance = solved(chain, hopeful, lambda x: sum(p for y, p in chain[x][1].items() if y in goals))
    chance = {x: chance.get(x, Fraction(x in goals)) for x in reach}
    if form == "P":
        return chance
    if form == "F0":
        found = solved(chain, hopeful, lambda x: chain[x][0] * chance[x])
        return {x: found.get(x, 0) for x in reach}
    recurrent = {x for x in chain if all(x in reach[y] for y in reach[x])}
    endless = {x for x in recurrent if form == "F" or chain[x][0]}
    finite = [x for x in chain if x not in recurrent and not reach[x] & endless]
    found = solved(chain, finite, lambda x: chain[x][0])
    return {x: drift * inf if reach[x] & endless else found.get(x, 0) for x in reach}


def by_strategies(model, maximizers, memory, advance, form):
    """Try every pair of strategies that look at the state and the memory.

    ``advance`` gives None at the goal.
    """
    options, goals, pending = {}, set(), [(x, memory) for x in model.owners]
    for x, own in pending:
        if (x, own) in options or (x, own) in goals:
            continue
        if (later := advance(own, x)) is None:
            goals.add((x, own))
            continue
        options[x, own] = [
            (reward, {(y, later): p for y, p in to.items()}) for reward, to in model.options(x)
        ]
        pending += [y for _, to in options[x, own] for y in to]
    sides = [[x for x in options if (model.owners[x[0]] in maximizers) == side] for side in (True, False)]
    if 2 ** sum(len(own) > 1 for own in options.values()) > MOST_PAIRS or len(options) > 14:
        raise TooMany
    sigmas, taus = ([dict(zip(own, picks)) for picks in product(*map(options.get, own))] for own in sides)
    drift, is_signed = 1, any(reward < 0 for own in options.values() for reward, _ in own)
    if is_signed and form in ("F", "Fc", "C"):
        drift = drift_of([sigma | tau for sigma in sigmas for tau in taus], goals, form)
    if drift is None:
        raise IllDefined
    table = [[on_a_chain(sigma | tau, goals, form, drift) for tau in taus] for sigma in sigmas]
    return {x: max(min(values[x, memory] for values in row) for row in table) for x in model.owners}


class Ltl(NamedTuple):
    """``now(state, later)`` is its truth, given that of its ``parts`` one step on."""

    text: str
    now: object
    parts: tuple = ()


def unfolded(symbol, a, b):
    """Each temporal operator in terms of the next step. F and G ignore ``a``, and so does X."""
    name = object()
    ways = {
        "X": lambda x, later: later[name],
        "F": lambda x, later: b.now(x, later) or later[name],
        "G": lambda x, later: b.now(x, later) and later[name],
        "U": lambda x, later: b.now(x, later) or (a.now(x, later) and later[name]),
        "R": lambda x, later: b.now(x, later) and (a.now(x, later) or later[name]),
    }
    now, is_binary = ways[symbol.replace("W", "U")], symbol in "UWR"
    text = f"({a.text} {symbol} {b.text})" if is_binary else f"({symbol} {b.text})"
    return Ltl(
        text, now, (*(a.parts if is_binary else ()), *b.parts, (name, b.now if symbol == "X" else now))
    )


def joined(symbol, a, b):
    way = {"&": operator.and_, "|": operator.or_, "=>": operator.le}[symbol]
    return Ltl(f"({a.text} {symbol} {b.text})", lambda *at: way(a.now(*at), b.now(*at)), a.parts + b.parts)


def negated(a):
    return Ltl(f"(!{a.text})", lambda *at: not a.now(*at), a.parts)


def until_settled(model, maximizers, formula, settled_as, form):
    """The goal is a prefix after which the formula has that truth, whatever the future makes of its parts."""
    if len(formula.parts) > 4:
        raise TooMany
    names = [name for name, _ in formula.parts]
    futures = list(product((False, True), repeat=len(names)))

    @cache
    def advance(memory, state):
        def truth(later):
            if memory == "start":
                return formula.now(state, later)
            return tuple(now(state, later) for _, now in formula.parts) in memory

        good = frozenset(future for future in futures if truth(dict(zip(names, future))))
        return None if len(good) == (len(futures) if settled_as else 0) else good

    return by_strategies(model, maximizers, "start", advance, form)


def within(symbol, a, b, states, first, last):
    """The textbook meaning, on a path that is long enough."""
    window = range(first, last + 1)
    until = any(b[states[i]] and all(a[x] for x in states[:i]) for i in window)
    return {
        "F": any(b[states[i]] for i in window),
        "G": all(b[states[i]] for i in window),
        "U": until,
        "W": until or all(a[states[i]] for i in window),
        "R": all(b[states[i]] or any(a[x] for x in states[:i]) for i in window),
    }[symbol]


# A step bound, and the first and last step that it allows.
BOUNDS = {"": (0, None), ">=1": (1, None), ">1": (2, None), ">=0": (0, None), "<=0": (0, 0), "<=2": (0, 2)}
BOUNDS |= {"<3": (0, 2), "<1": (0, 0), "=2": (2, 2), "=0": (0, 0), "[1,3]": (1, 3), "[0,1]": (0, 1)}


class Writer:
    """Draws formulas on one model. Each method gives a text, and its value in every state."""

    def __init__(self, random, model, preferred=()):
        self.random, self.model, self.pick, self.preferred = random, model, random.choice, preferred
        self.used = set()  # the features drawn

    def everywhere(self, value):
        return {x: value(x) for x in self.model.owners}

    def among(self, *features):
        self.used.add(feature := self.pick([x for x in features if x in self.preferred] or features))
        return feature

    def condition(self, depth):
        model = self.model
        kind = self.among(
            *("label", "label", "variable", "built-in"),
            *("!", "&", "P~", "R~", "S~", "forall", "argmin")[: 7 * bool(depth)],
        )
        if kind == "label":
            return f'"{(name := self.pick("ab"))}"', self.everywhere(model.labels[name].__contains__)
        if kind == "variable":
            return f"(s>{(k := self.random.randrange(-1, 4))})", self.everywhere(lambda x: x > k)
        if kind == "built-in":
            ways = {'"init"': model.initial.__contains__, '"deadlock"': lambda x: not model.choices[x]}
            return (name := self.pick(list(ways))), self.everywhere(ways[name])
        if kind in ("P~", "R~", "S~"):
            return self.threshold(kind[0], depth)
        if kind == "argmin":
            (text, values), (where, states) = self.number(depth - 1), self.states(depth - 1)
            best = (way := self.pick([min, max]))(values[x] for x in states)
            return f"filter(arg{way.__name__}, {text}, {where})", self.everywhere(
                lambda x: x in states and values[x] == best
            )
        text, truths = self.condition(depth - 1)
        if kind == "forall":
            name, (where, states) = self.among("forall", "exists"), self.states(depth - 1)
            holds = (all if name == "forall" else any)(truths[x] for x in states)
            return f"filter({name}, {text}, {where})", self.everywhere(lambda _: holds)
        if kind == "!":
            return f"(!{text})", self.everywhere(lambda x: not truths[x])
        symbol, way = self.pick(
            [("&", operator.and_), ("|", operator.or_), ("=>", operator.le), ("<=>", operator.eq)]
        )
        other, more = self.condition(depth - 1)
        return f"({text} {symbol} {other})", self.everywhere(lambda x: way(truths[x], more[x]))

    def states(self, depth):
        text, truths = (
            self.condition(depth) if self.random.random() < 0.7 else ("true", self.everywhere(lambda _: True))
        )
        if not (states := [x for x, truth in truths.items() if truth]):
            raise Refused(f"filter(max, s, {text})")
        return text, states

    def number(self, depth):
        kind = self.among(
            "P=?",
            "P=?",
            "P=?",
            "R=?",
            "R=?",
            "R=?",
            "S=?",
            *("filter", "arithmetic", "count")[: 3 * bool(depth)],
        )
        if kind in ("P=?", "R=?", "S=?"):
            direction = "" if self.model.kind == "dtmc" else self.pick(["max", "min"])
            prefix, members = self.coalition()
            path, values = self.path(kind[0], members if direction == "max" else set("pqr") - members, depth)
            return f"({prefix}{kind[0]}{direction}=? [{path}])", values
        if kind == "count":
            (text, truths), (where, states) = self.condition(depth - 1), self.states(depth - 1)
            return f"filter(count, {text}, {where})", self.everywhere(
                lambda _: sum(truths[x] for x in states)
            )
        text, values = self.number(depth - 1)
        if kind == "arithmetic":
            return f"(min({text}, 2) * 3 - s)", self.everywhere(lambda x: min(values[x], 2) * 3 - x)
        name, (where, states) = (
            self.among("min", "max", "sum", "avg", "first", "state"),
            self.states(depth - 1),
        )
        own = [values[x] for x in states]
        if name == "state" and len(own) > 1:
            raise Refused(f"filter(state, {text}, {where})")
        ways = {"min": min(own), "max": max(own), "sum": sum(own), "avg": sum(own) / Fraction(len(own))}
        return f"filter({name}, {text}, {where})", self.everywhere(lambda _: ways.get(name, own[0]))

    def coalition(self):
        if self.model.kind != "smg" or self.random.random() < 0.15:
            return "", set("pqr")
        members = self.random.sample("pqr", self.random.randint(0, 3))
        return f"<<{','.join(self.pick([x, str('pqr'.index(x) + 1)]) for x in members)}>> ", set(members)

    def threshold(self, letter, depth):
        """Often just at a value. Without a coalition it must hold whatever anyone does."""
        symbol, (prefix, members) = self.pick(list(COMPARISONS)), self.coalition()
        helpers = members if prefix else set()
        if prefix and self.among("<<>>", "<<>>", "[[]]") == "[[]]":
            prefix, helpers = prefix.replace("<<", "[[").replace(">>", "]]"), set("pqr") - members
        path, values = self.path(letter, helpers if symbol[0] == ">" else set("pqr") - helpers, depth - 1)
        bound = self.pick([0, 1, Fraction(1, 2), *(value for value in values.values() if abs(value) != inf)])
        if max(Fraction(bound).as_integer_ratio()) > 10**9:
            raise TooMany
        return f"({prefix}{letter}{symbol}{bound} [{path}])", self.everywhere(
            lambda x: COMPARISONS[symbol](values[x], bound)
        )

    def atom(self, depth):
        text, truths = self.condition(depth)
        return Ltl(text, lambda x, _: truths[x])

    def co_safe(self, size, depth):
        kind = self.pick(["F", "X", "U", "&", "|", "=>", "!G", "!R", "!W", "!X"]) if size else None
        if kind is None:
            return self.atom(depth)
        a, b = (self.co_safe(self.random.randrange(size), depth) for _ in range(2))
        if kind[0] == "!":
            return negated(unfolded(kind[1], negated(a), negated(b)))
        return unfolded(kind, a, b) if kind in "FXU" else joined(kind, negated(a) if kind == "=>" else a, b)

    def path(self, letter, maximizers, depth):
        return {"P": self.probability, "R": self.reward, "S": self.steady_state}[letter](maximizers, depth)

    def steady_state(self, maximizers, depth):
        text, truths = self.condition(depth)
        unpaid = {x: [(0, to) for _, to in own] for x, own in self.model.choices.items()}
        sharing = self.model._replace(choices=unpaid, income=truths)
        return text, by_strategies(sharing, maximizers, 0, lambda *_: 0, "S")

    def probability(self, maximizers, depth):
        symbol = self.among(*"FGXUWR", "LTL", "LTL")
        is_negated = self.among("plain", "plain", "negated") == "negated"
        text, values = self.path_formula(symbol, set("pqr") - maximizers if is_negated else maximizers, depth)
        return (f"!({text})", self.everywhere(lambda x: 1 - values[x])) if is_negated else (text, values)

    def path_formula(self, symbol, maximizers, depth):
        model = self.model
        if symbol == "LTL":
            formula = self.co_safe(3, depth)
            return formula.text, until_settled(model, maximizers, formula, True, "P")
        (left, a), (right, b) = self.condition(depth), self.condition(depth)
        if symbol == "X":
            return f"X {right}", self.everywhere(
                lambda x: by_paths(model, maximizers, x, 2, lambda states, _: b[states[1]])
            )
        first, last = BOUNDS[bound := self.among("", "", "", *BOUNDS)]
        text = f"{left + ' ' if symbol in 'UWR' else ''}{symbol}{bound} {right}"
        if symbol == "W" and bound[:1] not in "<":
            raise Refused(f"P>0 [{text}]")
        if last is not None:

            def payoff(states, _):
                return within(symbol, a, b, states, first, last)

            return text, self.everywhere(lambda x: by_paths(model, maximizers, x, last + 1, payoff))
        a_now, b_now = Ltl(left, lambda x, _: a[x]), Ltl(right, lambda x, _: b[x])
        formula = unfolded(symbol, a_now, b_now)
        for _ in range(first):
            formula = unfolded("X", None, formula)
            formula = joined("&" if symbol == "U" else "|", a_now, formula) if symbol in "UR" else formula
        if symbol in "FU":
            return text, until_settled(model, maximizers, formula, True, "P")
        failing = until_settled(model, set("pqr") - maximizers, formula, False, "P")
        return text, self.everywhere(lambda x: 1 - failing[x])

    def reward(self, maximizers, depth):
        model, form = (
            self.model,
            self.among("R F", "R F", "Fc", "F0", "C", "C<=", "I=", "R LTL", "R S", "Cdiscount"),
        )
        if form == "R S":
            return self.pick(["S", "LRA"]), by_strategies(model, maximizers, 0, lambda *_: 0, "S")
        if form == "Cdiscount":
            factor = self.pick([Fraction(0), Fraction(1, 2), Fraction(9, 10), 1 - Fraction(1, 10**9)])
            if (steps := self.pick([None, None, 0, 3])) is None:
                return f"Cdiscount={factor}", by_strategies(model, maximizers, 0, lambda *_: 0, factor)

            def faded(_, rewards):
                return sum(factor**step * reward for step, reward in enumerate(rewards))

            return f"C<={steps} discount={factor}", self.everywhere(
                lambda x: by_paths(model, maximizers, x, steps + 1, faded)
            )
        if model.is_signed() and form in ("F0", "R LTL"):  # what they refuse depends on where play starts
            raise TooMany
        self.used.update(["negative"] * model.is_signed())
        if form in ("C<=", "I="):
            steps = self.random.randrange(4)

            def payoff(states, rewards):
                return sum(rewards) if form == "C<=" else model.income[states[-1]]

            return f"{form}{steps}", self.everywhere(
                lambda x: by_paths(model, maximizers, x, steps + 1, payoff)
            )
        if form == "C":
            return self.total("C", maximizers, lambda *_: 0, "C")
        if form == "R LTL":
            formula = self.co_safe(3, depth)
            return formula.text, until_settled(model, maximizers, formula, True, "F")
        text, goal = self.condition(depth)
        text = f"{(form := form.removeprefix('R '))} {text}"
        if form == "F0" and model.kind == "dtmc":  # a mix of rewards is not yet supported
            raise TooMany
        if form == "F0" and any(len(model.choices[x]) > 1 for x in model.owners):
            if any(y <= x for x in model.owners for _, to in model.choices[x] for y in to):
                raise TooMany  # strategies may need any amount of memory

            def paid(states, rewards):
                return next((sum(rewards[:i]) for i, x in enumerate(states) if goal[x]), 0)

            return text, self.everywhere(lambda x: by_paths(model, maximizers, x, len(model.owners), paid))
        return self.total(text, maximizers, lambda _, x: None if goal[x] else 0, form)

    def total(self, text, maximizers, advance, form):
        try:
            return text, by_strategies(self.model, maximizers, 0, advance, form)
        except IllDefined:
            raise Refused(f"R>0 [{text}]") from None


class Case(NamedTuple):
    model: str
    property: str
    answer: object  # a truth, or the least and the greatest value; None if it must be refused
    printed: dict | None
    features: set


def random_case(random):
    while True:
        writer = Writer(random, model := random_model(random))
        try:
            return _case(writer, model)
        except TooMany:
            continue
        except Refused as refusal:
            if random.random() < 0.2:
                return Case(model.text, refusal.args[0], None, None, {"refused"})


def _case(writer, model):
    depth, top = (
        writer.pick([0, 1, 1, 2]),
        writer.among("number", "number", "condition", "range", "print", "printall"),
    )
    text, values = writer.condition(depth + 1) if top == "condition" else writer.number(depth)
    states, printed = model.initial, None
    if top == "condition":
        return Case(model.text, text, all(values[x] for x in states), None, writer.used)
    if top != "number":
        where, among = writer.states(min(depth, 1))
        text = f"filter({top}, {text}, {where})"
        if top == "range":
            states = among
        else:
            printed = {f"(s={x})": values[x] for x in among if values[x] or top == "printall"}
    own = [values[x] for x in states]
    return Case(model.text, text, (min(own), max(own)), printed, writer.used)


# The features that make each objective.
OBJECTIVES = {
    "Probabilities within steps": {"P=?", *"FGUR", *BOUNDS} - {"", ">=0"},
    "Rewards within steps": {"R=?", "C<=", "I="},
    "Steady states": {"S=?"},
    "Long-run rewards": {"R=?", "R S"},
    "Discounts": {"R=?", "Cdiscount"},
    "Totals with negative rewards": {"R=?", "R F", "Fc", "C", "negative"},
}


def objective_case(random, objective):
    """One operator's value."""
    while True:
        writer = Writer(random, model := random_model(random), features := OBJECTIVES[objective])
        if "negative" in features and not model.is_signed():
            continue
        try:
            text, values = writer.number(0)
        except (TooMany, Refused):
            continue
        own = [values[x] for x in model.initial]
        return Case(model.text, text, (min(own), max(own)), None, writer.used)
