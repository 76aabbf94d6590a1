"""Random PRISM models over the whole grammar. Most are valid; the others break some rule by chance.

Expressions are printed with as few brackets as the grammar allows, so that they test its precedence.
"""

from fractions import Fraction

CASES, IMPLIES, IFF, OR, AND, NOT, EQUAL, LESS, SUM, PRODUCT, POWER, MINUS, ATOM = range(13)


class Writer:
    def __init__(self, random, logarithms=False):
        self.random, self.logarithms = random, logarithms
        self.names = {"bool": [], "int": [], "double": []}
        self.ranges = {}

    def sometimes(self, chance):
        return self.random.random() > 1 - chance

    def of(self, type, depth=2, level=CASES):
        text, own = self.term(type, depth)
        return f"({text})" if own < level or self.sometimes(0.03) else text

    def call(self, name, *operands):
        return (f"func({name}, " if self.sometimes(0.15) else f"{name}(") + ", ".join(operands) + ")", ATOM

    def infix(self, operator, level, type, depth, to_the_right=False):
        left, right = (
            self.of(type, depth, level + to_the_right),
            self.of(type, depth, level + 1 - to_the_right),
        )
        return f"{left} {operator} {right}", level

    def term(self, type, depth):
        pick, below = self.random.choice, depth - 1
        if self.sometimes(0.0005):
            type = pick(list(self.names))
        if type == "double" and self.sometimes(0.4):
            type = "int"
        if depth <= 0 or self.sometimes(0.15):
            if self.names[type] and self.sometimes(0.65):
                return pick(self.names[type]), ATOM
            words = {"bool": "true false", "int": "0 1 2 3 5", "double": "0.1 .5 0.3 1.5 2e0 25E-2 3.0"}
            return pick(words[type].split()), ATOM
        if self.sometimes(0.08):
            parts = self.of("bool", below, IMPLIES), self.of(type, below, IMPLIES), self.of(type, below)
            return "{} ? {} : {}".format(*parts), CASES
        return self.condition(below) if type == "bool" else self.number(type, below)

    def condition(self, depth):
        pick = self.random.choice
        match self.random.randrange(11):
            case 0:
                return f"!{self.of('bool', depth, NOT)}", NOT
            case 1 | 2:
                return self.infix(*pick([("|", OR), ("&", AND)]), "bool", depth)
            case 3:
                return self.infix("=>", IMPLIES, "bool", depth, to_the_right=True)
            case 4:
                return self.infix(*pick([("<=>", IFF), ("=", EQUAL), ("!=", EQUAL)]), "bool", depth)
            case 5 | 6 | 7:
                return self.infix(pick(["=", "!="]), EQUAL, pick(["int", "int", "double"]), depth)
        return self.infix(pick(["<", "<=", ">", ">="]), LESS, pick(["int", "int", "double"]), depth)

    def number(self, type, depth):
        pick = self.random.choice
        match self.random.randrange(9):
            case 0:
                return f"-{self.of(type, depth, MINUS)}", MINUS
            case 1 | 2:
                return self.infix(pick("+-"), SUM, type, depth)
            case 3:
                return self.infix("*", PRODUCT, type, depth)
            case 4:
                count = self.random.randint(1, 3)
                return self.call(pick(["min", "max"]), *(self.of(type, depth) for _ in range(count)))
            case 5:
                exponent = pick(["0", "1", "2", "3", "2^0", "1^2", f"mod({self.of('int', depth)}, 3)"])
                base = self.of(type, depth, MINUS)
                if type == "double" and self.sometimes(0.3):
                    base, exponent = self.positive(depth), "-2.0"
                return (
                    (f"{base}^{exponent}", POWER) if self.sometimes(0.5) else self.call("pow", base, exponent)
                )
            case 6 | 7 if type == "int":
                operand = self.of("double", depth + 1)
                if self.logarithms and self.sometimes(0.3):
                    root = f"pow({self.positive(depth)}, 0.5)"
                    operand = pick([root, self.call("log", self.positive(depth), pick("23"))[0]]) + " + 0.01"
                return self.call(pick(["floor", "ceil", "round"]), operand)
        if type == "int":
            return self.call("mod", self.of("int", depth), self.positive(depth))
        return f"{self.of('double', depth, PRODUCT)} / {self.positive(depth)}", PRODUCT

    def positive(self, depth):
        if self.sometimes(0.01):
            return self.of("int", depth, MINUS)
        return self.random.choice(["2", "3", "10", f"max(1, {self.of('int', depth)})"])

    def declaration(self, name, may_start):
        low, kind = self.random.randint(-3, 2), self.random.randrange(8)
        high = low + self.random.randint(1, 3)
        if kind < 2:
            self.ranges[name] = None
            return f"{name} : bool" + f" init {self.random.choice(['true', '1 > 2'])}" * may_start + ";"
        self.ranges[name] = low, high
        start = f" init {self.random.randint(low, high)}"
        if kind == 2 and may_start:
            return f"{name} : int{start};"
        wide = 10**9 if may_start and self.sometimes(0.2) else 0
        return f"{name} : [{low} .. {high + wide}]{start * may_start};"

    def value_for(self, name):
        if self.ranges[name] is None:
            return self.of("bool")
        low, high = self.ranges[name]
        return self.random.choice(
            [
                str(self.random.randint(low, high)),
                f"min({name} + 1, {high})",
                f"max({low}, min({high}, {self.of('int')}))",
                f"mod({self.of('int')}, {high - low + 1}) + {low}",
            ]
        )

    def update(self, writable):
        chosen = self.random.sample(writable, self.random.randint(0, min(2, len(writable))))
        values = [self.value_for(name) for name in chosen]
        if len(chosen) == 2 and self.ranges[chosen[0]] is None and self.sometimes(0.1):
            values[0] = f"{chosen[1]}' = {chosen[1]}"
        return " & ".join(f"({name}' = {value})" for name, value in zip(chosen, values)) or "true"

    def updates(self, writable):
        match self.random.randrange(5):
            case 0:
                return self.update(writable)
            case 1:
                chance = f"min(1, max(0, {self.of('double')}))"
                shares = [chance, f"1 - {chance}"]
            case 2:
                test = self.of("bool", 1, IMPLIES)
                shares = [f"{test} ? 0.25 : 0", f"({test} ? 0.75 : 1)"]
            case _:
                weights = [self.random.randint(1, 4) for _ in range(self.random.randint(1, 3))]
                shares = [str(Fraction(w, sum(weights) + self.sometimes(0.002))) for w in weights]
        return " + ".join(f"{share} : {self.update(writable)}" for share in shares)

    def guard(self):
        pins = [
            f"{name} = {self.random.randint(*self.ranges[name])}"
            if self.ranges[name]
            else self.random.choice([name, f"!{name}"])
            for name in self.random.sample(list(self.ranges), self.random.randrange(2))
        ]
        parts = pins + [self.of("bool", self.random.randint(1, 3), NOT)] * self.sometimes(0.6)
        self.random.shuffle(parts)
        return parts or ["true"]


def random_model(random, logarithms=False):
    """The text, and the players' names. It has the labels "a" and "b"."""
    writer, pick = Writer(random, logarithms), random.choice
    kind, has_block = pick(["smg", "smg", "mdp", "dtmc"]), writer.sometimes(0.2)
    spelling = pick([kind, kind, {"mdp": "nondeterministic", "dtmc": "probabilistic"}.get(kind, kind)])
    parts = [spelling]
    for number in range(random.randrange(4)):
        type = pick(list(writer.names))
        heads = {"int": ["const int", "const", "formula"], "double": ["const double", "prob", "rate"]}
        head = pick(heads.get(type, ["const bool"]))
        parts.append(f"{head} k{number} = {writer.of(type)};")
        writer.names[type].append(f"k{number}")
    parts += ["const first = 1;", "const second = 2;"]
    writer.names["int"].append("first")

    def declare(name):
        text = writer.declaration(name, not has_block and writer.sometimes(0.6))
        writer.names["int" if writer.ranges[name] else "bool"] += [name] * 2
        return text

    shared = [f"g{i}" for i in range(random.randrange(2))]
    parts += [f"global {declare(name)}" for name in shared]
    own = [[f"v{m}{i}" for i in range(random.randint(1, 2))] for m in range(random.randint(1, 3))]
    declarations = [list(map(declare, names)) for names in own]
    for number in range(random.randrange(3)):
        type = pick(list(writer.names))
        parts.append(f"formula f{number} = {writer.of(type)};")
        writer.names[type].append(f"f{number}")

    players = ["p", "q", "r"][: random.randint(1, 3)] * (kind == "smg")
    owner = {member: random.randrange(3) for member in ("m0", "m1", "m2", "[a]", "[b]", "[c]")}
    used, modules = set(), []
    for number, names in enumerate(own):
        lines = []
        for _ in range(random.randint(1, 4)):
            action = pick(["", "", "a", "b", "c"])
            member, guard = f"[{action}]" if action else f"m{number}", writer.guard()
            if len(players) > 1 and not writer.sometimes(0.01):  # the players take turns
                turn = f"mod({own[0][0]}{' ? 1 : 0' * (not writer.ranges[own[0][0]])}, {len(players)})"
                guard.append(f"{turn} = {owner[member] % len(players)}")
            used.add(member)
            lines.append(f"[{action}] {' & '.join(guard)} -> {writer.updates(names + shared)};")
        modules.append("\n  ".join([f"module m{number}", *declarations[number], *lines]) + "\nendmodule")
    original = len(own) - 1
    for copy in range(random.randrange(3) if original or len(players) < 2 else 0):
        base = pick([f"m{original}", "n0"][: copy + 1])
        pairs = [f"{name}{'_0' * (base == 'n0')} = {name}_{copy}" for name in own[original]]
        pairs += [pair for pair in ("first = second", "second = first") if writer.sometimes(0.5)]
        if len(players) < 2 and writer.sometimes(0.4):
            pairs += ["a = b", "b = a"] if {"[a]", "[b]"} <= used else ["unused = other"]
        modules.append(f"module n{copy} = {base} [{', '.join(pairs)}] endmodule")
        owner[f"n{copy}"] = owner[f"m{original}"]
        used.add(f"n{copy}")
    for number, player in enumerate(players):
        members = [
            x for x in sorted(used) if owner[x] % len(players) == number and not writer.sometimes(0.03)
        ]
        parts.append(f"player {player} {', '.join(members)} endplayer")

    parts += [f'label "{name}" = {writer.of("bool")};' for name in "ab"]
    for name in ["", '"cost"'][: random.randrange(3)]:
        actions = ["", "[]", *sorted(member for member in used if member[0] == "[")]
        items = (
            f"{pick(actions)} {writer.of('bool', 1, IMPLIES)} : {writer.of('double', 1)};" for _ in range(2)
        )
        parts.append(f"rewards {name} {' '.join(items)} endrewards")
    if has_block:
        parts.append(f"init {' & '.join(writer.guard())} endinit")
    random.shuffle(parts)
    cut = random.randint(0, len(parts))
    return "\n".join([*parts[:cut], "// é", *modules, *parts[cut:]]) + "\n", players


def random_graph(random):
    """As ``random_model``, but written state by state, so that few of its probabilities are 0 or 1."""
    kind, size = random.choice(["smg", "smg", "mdp", "dtmc"]), random.randint(4, 9)
    players = ["p", "q", "r"] * (kind == "smg")
    lines = [
        kind,
        *(f"player {player} [{player}] endplayer" for player in players),
        "module m",
        "s : [0..9];",
    ]
    lines += [f"[{player}] false -> true;" for player in players]
    for state in range(size - 2):
        action = random.choice(players or [""])
        for _ in range(random.randint(1, 3)):
            weights = [random.randint(1, 4) for _ in range(random.randint(1, 4))]
            branches = (f"{weight}/{sum(weights)} : (s'={random.randrange(size)})" for weight in weights)
            lines.append(f"[{action}] s={state} -> {' + '.join(branches)};")
    lines += ["endmodule", f'label "a" = s={size - 1} | s={random.randint(1, 12)};']
    return "\n".join([*lines, f'label "b" = s!={size - 2} & s!={random.randint(1, 12)};']), players


def random_property(random, text, players):
    """A query on a model from ``random_model``."""
    pick, is_chain = random.choice, "dtmc" in text or "probabilistic" in text

    def coalition():
        if players:
            return f"<<{','.join(random.sample(players, random.randint(0, len(players))))}>> "
        return "" if is_chain else pick(["", "<<>> ", "<<*>> "])

    def state(depth):
        if depth and random.random() < 0.25:
            return f"{coalition()}P{pick(['<', '<=', '>', '>='])}0.4321 [ {path(depth - 1)} ]"
        return pick(['"a"', '"b"', '"a"', '"b"', '!"a"', '!"b"', '("b" & !"init")', '("a" | "deadlock")'])

    def path(depth):
        bound = pick(["", "", "", "<=2", "<3", "<=0", ">=2", ">0", "[1,3]", "=2"])
        operator = pick("FFGXUUWR")
        left = state(depth) + " " if operator in "UWR" else ""
        bound *= operator != "X" and (operator != "W" or "<" in bound)
        formula = f"{left}{operator}{bound} {state(depth)}"
        return f"!({formula})" if random.random() < 0.1 else formula

    return f"{coalition()}P{'' if is_chain else pick(['max', 'min'])}=? [ {path(1)} ]"


def random_ltl(random, depth=3):
    """A co-safe formula over the labels of ``random_graph``."""
    if not depth or random.random() < 0.15:
        return random.choice(['"a"', '"b"', '!"a"', '!"b"', "s<3", "s=1", "true"])
    first, second = (f"({random_ltl(random, depth - 1)})" for _ in range(2))
    forms = ["X {}", "F {}", "{} U {}", "{} & {}", "{} | {}", "!(G !{})", "s=0 => {}", "!(!{} R !{})"]
    return random.choice(forms).format(first, second)
