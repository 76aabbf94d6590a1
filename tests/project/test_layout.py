import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

from tests.support.paths import ROOT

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


def imported_names(source, package):
    """Yield the absolute dotted name of everything that a module of ``package`` imports, even lazily."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def forbidden_imports(source, package):
    """Return the imports of a test, a conftest or a benchmark. Only benchmarks may import benchmarks."""
    found = []
    for name in imported_names(source, package):
        top, *rest = name.split(".")
        if top == "tests":
            is_allowed = rest[:1] == ["support"]
        elif top == "benchmarks":
            is_allowed = package.split(".")[0] == "benchmarks"
        else:
            is_allowed = top != "conftest" and not top.startswith("test_")
        if not is_allowed:
            found.append(name)
    return found


def test_tests_and_benchmarks_share_code_only_through_the_support_package():
    paths = [path for top in ("tests", "benchmarks") for path in (ROOT / top).rglob("*.py")]
    assert Path(__file__) in paths
    for path in paths:
        package = ".".join(path.parent.relative_to(ROOT).parts)
        assert forbidden_imports(path.read_text(encoding="utf-8"), package) == [], path


@pytest.mark.parametrize(
    ("package", "source", "name"),
    [
        ("tests.project", "from tests.project.test_docs import PAGES", "tests.project.test_docs.PAGES"),
        ("tests.project", "from . import test_docs", "tests.project.test_docs"),
        ("tests.project", "import test_docs", "test_docs"),
        ("tests.project", "from conftest import start", "conftest.start"),
        ("tests.project", "from .. import conftest", "tests.conftest"),
        ("tests.project", "def lazy():\n    import benchmarks.qcomp", "benchmarks.qcomp"),
        ("tests.support", "from benchmarks import measuring", "benchmarks.measuring"),
        ("benchmarks", "import tests.project.test_docs", "tests.project.test_docs"),
    ],
)
def test_a_forbidden_import_is_caught(package, source, name):
    assert forbidden_imports(f"from tests.support import samples\n{source}", package) == [name]


def test_every_test_file_is_in_a_package():
    for path in (ROOT / "tests").rglob("test_*.py"):
        assert path.relative_to(ROOT / "tests").parts[0] in ("exactssg", "proofs_check", "project"), path
        assert path.with_name("__init__.py").exists(), path
