"""What a property asks of a model: some games and filters, and an expression over their values.

Each ``P``, ``R`` or ``S`` operator is one game. An expression here reads a row that holds a state, then
whether it is initial, whether it is a deadlock, and the value there of each game and filter.
"""

import warnings
from collections.abc import Mapping, Sequence
from fractions import Fraction

from proofs_check.errors import InputWarning, quote, unknown
from proofs_check.frontends.prism import filters
from proofs_check.frontends.prism.expressions import Expression
from proofs_check.frontends.prism.filters import Filter
from proofs_check.frontends.prism.model_syntax import Definition
from proofs_check.frontends.prism.paths import TEMPORAL, Automaton, Until, automaton, is_temporal
from proofs_check.frontends.prism.property_syntax import REWARD_FORMS, Quantifier
from proofs_check.frontends.prism.reward_structures import SteadyStateReward, Structure
from proofs_check.frontends.prism.scope import Scalar, Scope, typed
from proofs_check.frontends.systems import System
from proofs_check.objectives.discounted import DiscountedReward
from proofs_check.objectives.long_run import LongRunAverage
from proofs_check.objectives.objective import Objective
from proofs_check.objectives.paid_at_goal import PaidAtGoal
from proofs_check.objectives.reachability import Reachability
from proofs_check.objectives.step_bounded import FinalReward, StepBoundedReward
from proofs_check.objectives.total_reward import RewardToGoal, TotalReward
from proofs_check.properties.operator import Operator


class Query(Scope):
    """A property, resolved against a model into operators, filters and the expression of its answer."""

    def __init__(
        self,
        system: System,
        body: Expression,
        definitions: Mapping[str, Definition],
        given: Mapping[str, Scalar],
    ) -> None:
        self.system = system
        self.init_slot, self.deadlock_slot = system.width, system.width + 1
        built_in = {'"init"': self.init_slot, '"deadlock"': self.deadlock_slot}
        meanings = {
            name: Expression("slot", (), body.place, slot, "bool")
            for name, slot in built_in.items()
            if name not in definitions or definitions[name].kind != "label"
        }
        super().__init__(_visible(definitions, system.scope), given, meanings)
        self.operators: list[Operator] = []  # inner ones first
        self.filters: list[Filter] = []
        self.report: Filter | None = None  # the states in which the answer is to be shown
        self._parts: dict[Expression, Expression] = {}
        self._body, self._latest_value = body, body
        self.answer = self.resolve(body)
        # Whether the answer is the value of the last operator, with nothing around it.
        self.bare = self.answer is self._latest_value and bool(self.operators) and not self.report

    def afresh(self, system: System) -> "Query":
        """Return the same query for another model that has the same names."""
        return Query(system, self._body, self.definitions, self.given)

    def is_nested(self, part: Operator | Filter) -> bool:
        """Return whether another operator's game, or the choice of a filter's states, depends on a part."""
        return self.is_in_a_condition(part) or any(map(self.is_nested, self.filters_of(part)))

    def is_in_a_condition(self, part: Operator | Filter) -> bool:
        """Return whether a path's condition, or a filter's set of states, reads a part directly."""
        conditions = [condition for other in self.operators for condition in other.conditions]
        return any(x.reads >> part.slot & 1 for x in (*conditions, *(f.states for f in self.filters)))

    def filters_of(self, part: Operator | Filter) -> list[Filter]:
        """Return the filters whose operand reads a part."""
        return [other for other in self.filters if other.operand.reads >> part.slot & 1]

    def names(self) -> set[str]:
        """Return every name that the property may use: its own, and the model's."""
        return super().names() | self.system.scope.names()

    def look_up(self, name: Expression) -> Expression:
        """Return what a name means: the property's definition if it has one, and else the model's."""
        found = None if name.value in self.definitions else self.system.scope.meanings.get(name.value)
        if found and found.reads >> self.system.width:
            raise name.place.error("a property cannot read a variable with a prime")
        return found or super().look_up(name)

    def resolve(self, node: Expression) -> Expression:
        """Return a typed expression, in which each operator and filter is replaced by a slot of the row."""
        if node.operator == "error":
            raise node.value
        if node.operator in TEMPORAL:
            raise node.place.error(f"{node.operator} makes a path formula, which cannot stand here")
        if node.operator not in ("P", "filter"):
            return super().resolve(node)
        if node not in self._parts:  # a path may be read twice, and has its games once
            self._parts[node] = self._operator(node) if node.operator == "P" else self._filter(node)
        return self._parts[node]

    def _next_slot(self) -> int:
        """Return the index, in a state's extended valuation, of the next operator's or filter's value."""
        return self.deadlock_slot + 1 + len(self.operators) + len(self.filters)

    def _filter(self, node: Expression) -> Expression:
        """Record a filter, and return the expression that reads its value."""
        kind, states = node.value, self.expect(node.operands[1], "bool", "a filter's states")
        wanted = "bool" if kind in filters.ON_CONDITIONS else "double" if kind in filters.ON_NUMBERS else None
        written = node.operands[0]
        operand = self.expect(written, wanted, f"the operand of {kind}") if wanted else self.resolve(written)
        states = _placed(states, node)
        self.filters.append(found := Filter(kind.removeprefix("arg"), operand, states, self._next_slot()))
        value = Expression("slot", (), node.place, found.slot, filters.type_of(kind, operand))
        if kind.startswith("arg"):
            value = _applied("&", states, _applied("=", operand, value))
            found = Filter("print", value, states, self._next_slot())
            if node is self._body:
                self.filters.append(found)
        elif kind in filters.REPORTS:
            value = operand
        if node is self._body and found.kind in filters.REPORTS:
            self.report = found
        return value

    def _operator(self, node: Expression) -> Expression:
        """Record a P, R or S operator, and return the expression that reads or compares its value."""
        quantifier: Quantifier = node.value
        reward, form, path, negated = self._reward_and_path(node)
        discount = self._discount(node, path) if quantifier.is_discounted else 1
        if discount < 1 and form == "F":  # endless play earns only so much
            form = "Fc"
        if not discount and isinstance(path, Until) and path.latest != 0:
            path = path._replace(latest=1)
        objective = _objective_of(form, path, Fraction(discount or 1))
        coalition, maximizing = self._coalition(node)
        # To maximise the chance that a formula fails is to minimise the chance that it holds.
        everyone = frozenset(range(len(self.system.players)))
        maximizers = coalition if maximizing != negated else everyone - coalition
        bound = threshold = None
        if quantifier.comparison:
            written = node.operands[1]
            is_reward = quantifier.letter == "R"
            bound = self.constant(written, "double", f"a {'reward' if is_reward else 'probability'} bound")
            if not is_reward and not 0 <= bound <= 1:
                raise written.place.error("the probability bound is outside [0, 1]")
            threshold = Fraction(1 - bound if negated else bound)
        slot, has_goal = self._next_slot(), form in ("P", "F", "Fc", "F0")
        for_maximizers = maximizing != negated
        self.operators.append(
            Operator(objective, path, reward, maximizers, for_maximizers, negated, has_goal, threshold, slot)
        )
        value = Expression("slot", (), node.place, slot, "double")
        if negated:
            value = _applied("+", _literal(1, node), _applied("-", value))
        self._latest_value = value
        if quantifier.comparison:
            return _applied(quantifier.comparison, value, _literal(bound, node))
        return value

    def _reward_and_path(
        self, node: Expression
    ) -> tuple[Structure | SteadyStateReward | None, str, Until | Automaton, bool]:
        """Return an operator's reward, its form as written, its automaton, and whether that is negated."""
        letter, written = node.value.letter, node.operands[0]
        if letter == "P":
            return None, "P", *self._path(written)
        reward = self._structure(node) if letter == "R" else SteadyStateReward(self._condition(written))
        if isinstance(reward, SteadyStateReward) or written.operator == "S":
            return reward, "S", Until(_literal(True, written), _literal(False, written)), False
        return reward, *self._reward_path(node, reward)

    def _discount(self, node: Expression, path: Until | Automaton) -> Scalar:
        """Return the discount that an operator states, from 0 to 1."""
        written = node.operands[1 + bool(node.value.comparison)]
        if node.operands[0].operator not in ("C", "F", "Fc") or isinstance(path, Automaton):
            raise written.place.unsupported("a discount with other than C, C<=k, and F or Fc of a condition")
        if not 0 <= (discount := self.constant(written, "double", "a discount")) <= 1:
            raise written.place.error("a discount is from 0 to 1")
        return discount

    def _structure(self, node: Expression) -> Structure:
        """Return the reward structure that an operator names, by default the model's first."""
        structures, wanted = self.system.rewards, node.value.structure
        if not structures:
            raise node.place.error("the model has no rewards")
        if isinstance(wanted, str):
            by_name = {structure.name: structure for structure in structures if structure.name}
            if wanted not in by_name:
                raise node.place.error(unknown("reward structure", quote(wanted), map(quote, by_name)))
            return by_name[wanted]
        number = int(self.constant(node.operands[-1], "int", "a reward structure's number")) if wanted else 1
        if not 1 <= number <= len(structures):
            raise node.place.error(f"the model's reward structures are numbered 1 to {len(structures)}")
        return structures[number - 1]

    def _reward_path(self, node: Expression, reward: Structure) -> tuple[str, Until | Automaton, bool]:
        """Return a reward operator's form, the automaton that ends its plays, and False for "not negated"."""
        written, (true, false) = node.operands[0], (_literal(truth, node) for truth in (True, False))
        if (form := written.operator) == "F0" and reward.varies:
            raise written.place.unsupported("F0 where a reward differs between the outcomes of one choice")
        if form in ("Fc", "F0"):
            return form, Until(true, self._condition(written.operands[0])), False
        if form in REWARD_FORMS:
            return form, Until(true, false, 0, self._steps(written, written.operands)[1]), False
        if (inner := _under_negations(written)[0]).operator in TEMPORAL and inner.value:
            raise inner.place.error("a reward's path takes no step bound; write C<=k or I=k")
        path, negated = self._path(written)
        if negated:
            path, negated = automaton(written, self._condition)
        if negated:
            raise written.place.unsupported("a reward until a formula that is not co-safe")
        return "F", path, False

    def _coalition(self, node: Expression) -> tuple[frozenset[int], bool]:
        """Return the coalition, and whether they maximise the property's value."""
        members, can_secure, direction, comparison, letter, *_ = node.value
        players = self.system.players
        if direction is None and comparison is None and self.system.kind != "dtmc":
            raise node.place.error(f"{letter}=? needs a Markov chain; write {letter}max=? or {letter}min=?")
        if members == [] and self.system.kind == "mdp":  # in PRISM, <<>> on an MDP is "for all strategies"
            members, can_secure = None, not can_secure
        maximizing = direction == "max" if direction else (comparison in (">", ">=")) == can_secure
        if members is None or [name for name, _ in members] == ["*"]:
            return frozenset(range(len(players))), maximizing
        index = {str(i + 1): i for i in range(len(players))} | {name: i for i, name in enumerate(players)}
        for name, place in members:
            if name not in index:
                raise place.error(unknown("player", name, index))
        return frozenset(index[name] for name, _ in members), maximizing

    def _path(self, written: Expression) -> tuple[Until | Automaton, bool]:
        """Return a path formula's automaton, and whether that is for the formula's negation.

        A formula with one temporal operator is rewritten as "stay U goal".
        """
        (path, negated), true = _under_negations(written), _literal(True, written)
        if any(map(is_temporal, path.operands)) and path.operator not in ("P", "filter"):
            return automaton(written, self._condition)
        if path.operator not in TEMPORAL:
            return Until(true, self._condition(path), 0, 0), negated
        count = 2 if path.operator in ("U", "W", "R") else 1
        *_, left, right = true, *map(self._condition, path.operands[:count])
        steps = self._steps(path, path.operands[count:])
        if path.operator in ("X", "F", "U"):
            return Until(left, right, *steps), negated
        if path.operator == "W" and path.value not in (None, "<", "<="):
            raise path.place.error("W takes no lower step bound")
        not_left, not_right = _applied("!", left), _applied("!", right)
        stay, goal = {
            "G": (true, not_right),
            "R": (not_left, not_right),
            "W": (_applied("&", left, not_right), _applied("&", not_left, not_right)),
        }[path.operator]
        return Until(stay, goal, *steps), not negated

    def _condition(self, node: Expression) -> Expression:
        """Resolve an operand of a path formula, which must be true or false."""
        if (found := self.resolve(node)).type != "bool":
            raise node.place.error("a path formula takes conditions, not numbers")
        return found

    def _steps(self, path: Expression, written: Sequence[Expression]) -> tuple[int, int | None]:
        """Return the earliest and the latest step that a step bound allows. None means no latest."""
        if path.operator == "X" and written:
            raise path.place.error("X takes no step bound")
        if not written:
            return (1, 1) if path.operator == "X" else (0, None)
        bounds = [self.constant(bound, "double", "a step bound") for bound in written]
        if any(bound % 1 for bound in bounds):
            raise written[0].place.error("a step bound is a whole number")
        j, k = int(bounds[0]), int(bounds[-1])
        ranges = {
            "<": (0, k - 1),
            "<=": (0, k),
            ">": (j + 1, None),
            ">=": (j, None),
            "=": (j, k),
            "[": (j, k),
        }
        earliest, latest = ranges[path.value]
        if earliest < 0 or (latest is not None and latest < earliest):
            raise written[0].place.error("the step bound allows no step")
        return earliest, latest


def _objective_of(form: str, path: Until | Automaton, discount: Fraction) -> Objective:
    """Return the objective that a form of PRISM's stands for: P, S, or a reward's F, Fc, F0, C or I."""
    named: dict[str, Objective] = {
        "P": Reachability(),
        "S": LongRunAverage(),
        "F": RewardToGoal(),
        "F0": PaidAtGoal(),
        "I": FinalReward(),
    }
    if form in named:
        return named[form]
    if isinstance(path, Until) and path.latest is not None:
        return StepBoundedReward(discount)
    return DiscountedReward(discount) if discount < 1 else TotalReward()


def _under_negations(path: Expression) -> tuple[Expression, bool]:
    """Return the formula under any leading negations, and whether their number is odd."""
    negated = False
    while path.operator == "!":
        path, negated = path.operands[0], not negated
    return path, negated


def _literal(value: Scalar | None, near: Expression) -> Expression:
    """Return a constant expression, which errors place at ``near``."""
    type = "bool" if isinstance(value, bool) else "int" if isinstance(value, int) else "double"
    return Expression("literal", (), near.place, value, type)


def _placed(node: Expression, where: Expression) -> Expression:
    """Return a copy of an expression whose errors point at the place of another."""
    return Expression(node.operator, node.operands, where.place, node.value, node.type)


def _applied(operator: str, *operands: Expression) -> Expression:
    """Return the typed expression that applies an operator to its operands."""
    return typed(operator, operands, Expression(operator, operands, operands[0].place))


def _visible(definitions: Mapping[str, Definition], model: Scope) -> dict[str, Definition]:
    """Return the property's definitions that count. Over a name of the model's, only a label wins."""
    visible = {}
    for name, found in definitions.items():
        if name not in model.meanings or found.kind == "label":
            visible[name] = found
        if name in model.meanings and found.body and found.kind != "property":
            winner = "this one" if name in visible else "the model's"
            clash = found.place.error(f"the model defines {name} too; {winner} counts")
            warnings.warn(str(clash), InputWarning, stacklevel=2)
    return visible
