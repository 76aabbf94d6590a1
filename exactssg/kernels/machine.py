"""Evaluate a model's expressions in packed states, by interpreting a compact integer code.

An expression is a position in ``code``, which holds its operation and then what that works on:

=======================  ==============================================================
literal                  the value
slot                     the variable's number
within                   a variable's number, and the least and greatest value allowed
ask                      a mask of the bits that it reads, one for each word of a state
any other                how many operands, and their positions
=======================  ==============================================================

Only integer arithmetic that can neither fail nor overflow is done here. For the rest there is ``ask``,
which has Python work the value out exactly, once for each valuation of the variables that it reads.
"""

from collections.abc import Callable

from exactssg.kernels.arrays import Ints, longs
from exactssg.kernels.table import Memo

OPERATIONS = (
    *("literal", "slot", "within", "ask", "&", "|", "!", "?"),
    *("+", "-", "*", "min", "max", "=", "<", "mod", "quotient", "integer pow"),
)
LITERAL, SLOT, WITHIN, ASK, AND, OR, NOT, CASES = range(8)
PLUS, MINUS, TIMES, MIN, MAX, EQUAL, LESS, MOD, QUOTIENT, POWER = range(8, 18)
FIELD_SIZE = 5  # a variable's word, shift, mask, and least and greatest value


class Machine:
    """Evaluates encoded expressions in the packed state that is held in ``state``.

    ``fields`` says where each variable is stored. The callback ``ask`` gets one list: the masked words of the
    state, and then the position of the expression.
    """

    def __init__(self, code: Ints, fields: Ints, words: int, ask: Callable[[list[int]], int]) -> None:
        self.code, self.fields, self.words = code, fields, words
        self.state = longs([0] * words)
        self.values = longs([0] * (len(fields) // FIELD_SIZE))
        self.answers = Memo(words + 1, ask)

    def unpack(self) -> None:
        """Set ``values`` to the variables' values in ``state``. Call it whenever ``state`` has changed."""
        for slot in range(len(self.values)):
            field = FIELD_SIZE * slot
            bits = self.state[self.fields[field]] >> self.fields[field + 1]
            self.values[slot] = (bits & self.fields[field + 2]) + self.fields[field + 3]

    def value(self, node: int) -> int:
        """Return the current value of the expression at this position of the code. A Boolean is 0 or 1."""
        operation = self.code[node]
        if operation == LITERAL:
            return self.code[node + 1]
        if operation == SLOT:
            return self.values[self.code[node + 1]]
        if operation == WITHIN:
            return self.code[node + 2] <= self.values[self.code[node + 1]] <= self.code[node + 3]
        return self._compound(node, operation)  # a separate method, so that leaves can be inlined

    def _compound(self, node: int, operation: int) -> int:
        """Return the value of an expression that has operands, or that Python must be asked for."""
        if operation == ASK:
            for word in range(self.words):
                self.answers.key[word] = self.state[word] & self.code[node + 1 + word]
            self.answers.key[self.words] = node
            return self.answers.recall()
        first, stop = node + 2, node + 2 + self.code[node + 1]
        if operation <= OR:
            for operand in range(first, stop):
                if self.value(self.code[operand]) == (operation == OR):
                    return operation == OR
            return operation == AND
        if operation == CASES:
            while first + 1 < stop:
                if self.value(self.code[first]):
                    return self.value(self.code[first + 1])
                first += 2
            return self.value(self.code[first])
        result = self.value(self.code[first])
        if operation == NOT:
            return 1 - result
        if operation == MINUS:
            return -result
        for operand in range(first + 1, stop):
            result = _apply_binary(operation, result, self.value(self.code[operand]))
        return result


def _apply_binary(operation: int, left: int, right: int) -> int:
    """Return the result of a binary arithmetic operation or comparison on two integers."""
    if operation == PLUS:
        return left + right
    if operation == EQUAL:
        return left == right
    if operation == LESS:
        return left < right
    if operation == MIN:
        return min(left, right)
    if operation == MAX:
        return max(left, right)
    if operation == TIMES:
        return left * right
    if operation == MOD:
        return left % right
    if operation == QUOTIENT:
        return left // right
    power = 1
    for _ in range(right):
        power *= left
    return power
