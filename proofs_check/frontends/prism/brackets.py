"""Remove redundant parentheses from a text that is too deeply nested to parse.

Storm prints every parenthesis, so a long sum or disjunction in its output is deeply nested.
"""

from proofs_check.frontends.prism.expression_syntax import BINARY
from proofs_check.frontends.prism.tokens import Text

_OPERATORS = {*BINARY, "!", "?", ":", ","}
# For the operator that follows a pair of parentheses, the operators that may stand inside it if it is to
# be redundant. They bind at least as tightly.
_ALLOWED_INSIDE = {"|": {"|", "!"}, "&": {"&", "!"}, "+": {"+", "-"}, "-": {"+", "-"}, "*": {"*"}}


def without_redundant_parentheses(text: Text) -> Text:
    """Return the text with redundant parentheses replaced by spaces, which keeps every line and column.

    For example, ``((a | b) | c)`` and ``(a ? b : (…))`` lose their inner pair.
    """
    tokens, content = ["", *text.tokens, ""], list(text.content)
    opened: list[tuple[int, set[str]]] = []  # each open parenthesis, and the operators directly inside it
    for position, token in enumerate(tokens):
        if token == "(":
            opened.append((position, set()))
        elif token == ")" and opened:
            start, inside = opened.pop()
            before, after = tokens[start - 1], tokens[position + 1]
            is_left_operand = before == "(" and after in _ALLOWED_INSIDE and inside <= _ALLOWED_INSIDE[after]
            is_else_branch = (before, after) == (":", ")") and "," not in inside
            if opened and (is_left_operand or is_else_branch):
                content[text.spans[start - 1][0]] = content[text.spans[position - 1][0]] = " "
                opened[-1][1].update(inside)
        elif token in _OPERATORS and opened:
            opened[-1][1].add(token)
    return Text("".join(content), text.source)
