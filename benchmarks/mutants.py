"""Mechanical mutants of a Python file: one operator changed, or one condition dropped."""

import ast
import copy
from collections.abc import Iterator
from typing import Any

_OPERATORS: dict[type, tuple[type, ...]] = {
    ast.Lt: (ast.LtE, ast.Gt), ast.Gt: (ast.GtE, ast.Lt), ast.Eq: (ast.NotEq,), ast.NotEq: (ast.Eq,),
    ast.In: (ast.NotIn,), ast.NotIn: (ast.In,), ast.Is: (ast.IsNot,), ast.And: (ast.Or,), ast.Or: (ast.And,),
    ast.Add: (ast.Sub,), ast.Sub: (ast.Add,), ast.Mult: (ast.Div,), ast.Div: (ast.Mult,),
}  # fmt: skip
_NAMES = {"min": "max", "max": "min", "any": "all", "all": "any"}


def _changes(node: ast.AST) -> Iterator[tuple[str, Any]]:
    """A field of the node, and what to put there."""
    if isinstance(node, ast.Compare):
        yield from (("ops", [other()]) for other in _OPERATORS.get(type(node.ops[0]), ()))
    if isinstance(node, ast.BinOp | ast.BoolOp | ast.AugAssign):
        yield from (("op", other()) for other in _OPERATORS.get(type(node.op), ()))
    if isinstance(node, ast.BoolOp):
        yield from (("values", [kept, kept]) for kept in node.values)
    if isinstance(node, ast.If | ast.IfExp):
        yield from (("test", ast.Constant(truth)) for truth in (True, False))
    if isinstance(node, ast.comprehension) and node.ifs:
        yield "ifs", []
    if isinstance(node, ast.Name) and node.id in _NAMES:
        yield "id", _NAMES[node.id]
    if isinstance(node, ast.Constant) and type(node.value) in (int, float) and node.value in (0, 1):
        yield "value", 1 - node.value


def mutants(source: str) -> Iterator[str]:
    """Of the file's functions."""

    def nodes(tree: ast.Module) -> list[ast.AST]:
        return [node for own in tree.body if isinstance(own, ast.FunctionDef) for node in ast.walk(own)]

    original = ast.parse(source)
    for position, node in enumerate(nodes(original)):
        for field, content in _changes(node):
            setattr(nodes(tree := copy.deepcopy(original))[position], field, content)
            yield ast.unparse(tree)
