import ast

from conftest import ROOT

# The standard library's own underscored names are public.
STANDARD = {"_replace", "_asdict", "_make", "_fields", "_field_defaults", "_exit"}


def trespasses(sources):
    """The underscored attributes that one folder's modules read, though none of its classes defines them."""
    own, read = set(STANDARD), set()
    for node in (node for source in sources for node in ast.walk(ast.parse(source))):
        if isinstance(node, ast.FunctionDef):
            own.add(node.name)
        elif isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
            own.add(node.target.id)
        elif isinstance(node, ast.Attribute) and node.attr[0] == "_" and not node.attr.endswith("__"):
            (own if ast.unparse(node.value) == "self" else read).add(node.attr)
    return read - own


def test_no_package_reads_an_underscored_attribute_of_another():
    tops = [ROOT / name for name in ("exactssg", "proofs_check", "benchmarks")]
    for folder in {path.parent for top in tops for path in top.rglob("*.py")}:
        assert not trespasses(path.read_text() for path in folder.glob("*.py")), folder
    assert trespasses(["def size(game): return len(game._arena)"]) == {"_arena"}
