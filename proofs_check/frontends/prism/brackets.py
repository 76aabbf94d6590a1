"""Storm prints every bracket, so a long sum or disjunction is deeply nested. Most of them say nothing."""

from proofs_check.frontends.prism.expression_syntax import BINARY
from proofs_check.frontends.prism.tokens import Text

_OPERATORS = {*BINARY, "!", "?", ":", ","}
# By the operator that follows a bracket, those that the bracket may hold: they bind as tightly, or more.
_FIRST = {"|": {"|", "!"}, "&": {"&", "!"}, "+": {"+", "-"}, "-": {"+", "-"}, "*": {"*"}}


def without_idle_brackets(text: Text) -> Text:
    """``((a | b) | c)`` and ``(a ? b : (…))`` lose their inner pair. Spaces keep every place."""
    tokens, content = ["", *text.tokens, ""], list(text.content)
    opened: list[tuple[int, set[str]]] = []  # where, and the operators that stand directly within
    for at, token in enumerate(tokens):
        if token == "(":
            opened.append((at, set()))
        elif token == ")" and opened:
            start, inside = opened.pop()
            before, after = tokens[start - 1], tokens[at + 1]
            is_first = before == "(" and after in _FIRST and inside <= _FIRST[after]
            if opened and (is_first or ((before, after) == (":", ")") and "," not in inside)):
                content[text.spans[start - 1][0]] = content[text.spans[at - 1][0]] = " "
                opened[-1][1].update(inside)
        elif token in _OPERATORS and opened:
            opened[-1][1].add(token)
    return Text("".join(content), text.source)
