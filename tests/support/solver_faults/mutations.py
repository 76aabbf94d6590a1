"""List the mechanical faults of a source file, and plant one in the running process."""

import ast
import copy
import gc
import warnings
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType
from typing import NamedTuple

_NEIGHBOURING_COMPARISONS = {ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt}
_OPPOSITE_COMPARISONS = {
    ast.Lt: ast.Gt, ast.Gt: ast.Lt, ast.LtE: ast.GtE, ast.GtE: ast.LtE, ast.Eq: ast.NotEq, ast.NotEq: ast.Eq,
    ast.In: ast.NotIn, ast.NotIn: ast.In, ast.Is: ast.IsNot, ast.IsNot: ast.Is,
}  # fmt: skip
_OTHER_OPERATORS = {
    ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Add, ast.Div: ast.Mult, ast.FloorDiv: ast.Mult,
    ast.BitAnd: ast.BitOr, ast.BitOr: ast.BitAnd, ast.LShift: ast.RShift, ast.RShift: ast.LShift,
    ast.And: ast.Or, ast.Or: ast.And,
}  # fmt: skip
_PAIRS_OF_NAMES = [
    ("min", "max"), ("minimum", "maximum"), ("argmin", "argmax"), ("MIN", "MAX"), ("any", "all"),
    ("floor", "ceil"), ("lower", "upper"), ("LOWER", "UPPER"), ("ZERO", "ONE"),
]  # fmt: skip
_OPPOSITE_NAMES = dict(_PAIRS_OF_NAMES) | {second: first for first, second in _PAIRS_OF_NAMES}

Change = tuple[str, ast.AST]
"""The kind of a fault, and the node to put in place of the original."""


class Fault(NamedTuple):
    """One change to one function."""

    path: str
    line: int
    function: str
    kind: str
    before: str
    after: str
    site: int
    """The position of the changed node among the `_sites` of the file."""
    variant: int
    """The position of the change among the `_changes` of that node."""

    def __str__(self) -> str:
        return f"{self.path}:{self.line}, in {self.function}: {self.kind}: {self.before} -> {self.after}"


def faults_in(path: str, lines: set[int]) -> Iterator[Fault]:
    """Yield every fault that can be planted in these lines of a file."""
    for site, (function, node) in enumerate(_sites(_parse(path))):
        line = _first_statement(function).lineno if node is function else node.lineno
        if line in lines:
            for variant, (kind, changed) in enumerate(_changes(node)):
                yield Fault(path, line, function.name, kind, _excerpt(node), _excerpt(changed), site, variant)


def replacements(fault: Fault) -> list[tuple[FunctionType, CodeType]]:
    """Return the loaded functions that a fault changes, each with its faulty code.

    The list is empty if the fault cannot be planted: it does not compile, it compiles to the same code,
    or it changes which variables a closure captures.
    """
    tree = _parse(fault.path)
    original = _code_objects(compile(tree, fault.path, "exec"))
    _, node = list(_sites(tree))[fault.site]
    _, changed = list(_changes(node))[fault.variant]
    tree = ast.fix_missing_locations(_Substitution(node, changed).visit(tree))
    try:
        with warnings.catch_warnings(action="ignore", category=SyntaxWarning):
            faulty = _code_objects(compile(tree, fault.path, "exec"))
    except SyntaxError:
        return []
    found = []
    for function in _loaded_functions(fault.path):
        key = function.__code__.co_qualname, function.__code__.co_firstlineno
        if key in faulty and faulty[key] != original[key]:
            if faulty[key].co_freevars != original[key].co_freevars:
                return []
            found.append((function, faulty[key]))
    return found


def plant(changes: list[tuple[FunctionType, CodeType]]) -> None:
    """Give functions their faulty code, for the rest of this process's life."""
    for function, code in changes:
        function.__code__ = code


def _parse(path: str) -> ast.Module:
    return ast.parse(Path(path).read_text(encoding="utf-8"))


@cache
def _loaded_functions(path: str) -> list[FunctionType]:
    """Return the functions of an imported file, even those that a decorator or a registry hides."""
    return [x for x in gc.get_objects() if type(x) is FunctionType and x.__code__.co_filename == path]


def _code_objects(code: CodeType) -> dict[tuple[str, int], CodeType]:
    """Return the code of every named function that is defined in `code`, by name and first line."""
    found = {}
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            if inner.co_name != "<lambda>":
                found[inner.co_qualname, inner.co_firstlineno] = inner
            found |= _code_objects(inner)
    return found


def _sites(
    node: ast.AST, function: ast.FunctionDef | None = None
) -> Iterator[tuple[ast.FunctionDef, ast.stmt | ast.expr]]:
    """Yield each function and each statement and expression in its body, with the enclosing function.

    Signatures, annotations and progress reports are left out, since faults there would only pad the count.
    """
    children = list(ast.iter_child_nodes(node))
    if isinstance(node, ast.FunctionDef):
        function = node
        children = list(node.body[1:] if ast.get_docstring(node) else node.body)
        if not children:
            return
    elif isinstance(node, ast.AnnAssign):
        children.remove(node.annotation)
    elif isinstance(node, ast.Expr) and ast.unparse(node).startswith("checkpoint("):
        return
    if function and isinstance(node, ast.stmt | ast.expr):
        yield function, node
    for child in children:
        yield from _sites(child, function)


def _changes(node: ast.AST) -> Iterator[Change]:
    """Yield the faulty forms of a node."""
    if isinstance(node, ast.FunctionDef):
        yield from _early_returns(node)
    # Without its assignment, a local variable would mostly just raise an error at its first use.
    sets_an_item = isinstance(node, ast.Assign) and not isinstance(node.targets[0], ast.Name)
    if sets_an_item or isinstance(node, ast.AugAssign | ast.Expr | ast.Break | ast.Continue):
        yield "drop a statement", ast.Pass()
    if isinstance(node, ast.If | ast.IfExp | ast.While):
        yield "negate a condition", _with(node, test=ast.UnaryOp(ast.Not(), node.test))
        yield "fix a condition", _with(node, test=ast.Constant(False))
    if isinstance(node, ast.If | ast.IfExp):
        yield "fix a condition", _with(node, test=ast.Constant(True))
    if isinstance(node, ast.For):
        yield "leave a loop early", _with(node, body=[*node.body, ast.Break()])
    if isinstance(node, ast.expr):
        yield from _changes_of_expression(node)


def _changes_of_expression(node: ast.expr) -> Iterator[Change]:
    if isinstance(node, ast.Compare):
        for table in (_NEIGHBOURING_COMPARISONS, _OPPOSITE_COMPARISONS):
            if other := table.get(type(node.ops[0])):
                yield "change a comparison", _with(node, ops=[other(), *node.ops[1:]])
    if isinstance(node, ast.BinOp | ast.BoolOp) and type(node.op) in _OTHER_OPERATORS:
        yield "change an operator", _with(node, op=_OTHER_OPERATORS[type(node.op)]())
    if isinstance(node, ast.BoolOp):
        for operand in node.values:
            yield "drop an operand or a sign", operand
    if isinstance(node, ast.UnaryOp):
        yield "drop an operand or a sign", node.operand
    if isinstance(node, ast.Constant) and isinstance(node.value, bool):
        yield "change a constant", ast.Constant(not node.value)
    elif isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        yield "change a constant", ast.Constant(node.value + 1)
        yield "change a constant", ast.Constant(node.value - 1)
    if isinstance(node, ast.Name) and node.id in _OPPOSITE_NAMES:
        yield "use the opposite name", _with(node, id=_OPPOSITE_NAMES[node.id])
    if isinstance(node, ast.Attribute) and node.attr in _OPPOSITE_NAMES:
        yield "use the opposite name", _with(node, attr=_OPPOSITE_NAMES[node.attr])
    if isinstance(node, ast.Call) and len(node.args) > 1:
        *others, first, second = node.args
        yield "swap two arguments", _with(node, args=[*others, second, first])


def _early_returns(function: ast.FunctionDef) -> Iterator[Change]:
    """Yield versions of a function that do nothing, and return a constant that its annotation allows."""
    annotation = ast.unparse(function.returns) if function.returns else ""
    constants: list[bool | int | None] = []
    if annotation == "bool":
        constants = [True, False]
    elif annotation == "int":
        constants = [0, 1]
    elif annotation.endswith("None"):
        constants = [None]
    for constant in constants:
        yield "return at once", _with(function, body=[ast.Return(ast.Constant(constant)), *function.body])


def _with(node: ast.AST, **fields: object) -> ast.AST:
    """Return a shallow copy of a node, with some fields replaced."""
    changed = copy.copy(node)
    for name, content in fields.items():
        setattr(changed, name, content)
    return changed


def _first_statement(function: ast.FunctionDef) -> ast.stmt:
    return function.body[1 if ast.get_docstring(function) else 0]


def _excerpt(node: ast.AST) -> str:
    """Return one line of source that identifies a node."""
    if isinstance(node, ast.FunctionDef):
        node = _first_statement(node)
    elif isinstance(node, ast.If | ast.While):
        node = node.test
    elif isinstance(node, ast.For):
        node = node.body[-1]
    return ast.unparse(node).partition("\n")[0]


class _Substitution(ast.NodeTransformer):
    """Replaces one node of a tree."""

    def __init__(self, old: ast.AST, new: ast.AST) -> None:
        self._old, self._new = old, new

    def visit(self, node: ast.AST) -> ast.AST:
        if node is self._old:
            return ast.copy_location(self._new, node)
        return self.generic_visit(node)
