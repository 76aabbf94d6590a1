"""Hash the modules that a user's code imports, so that a campaign can tell whether they have changed.

Only modules from outside exactssg and the standard library count. A package is hashed as a whole.
"""

import ast
import hashlib
import sys
from collections.abc import Iterable, Iterator
from importlib.machinery import all_suffixes
from importlib.util import find_spec
from pathlib import Path

_OUR_PACKAGES = ("exactssg", "proofs_check")


def is_standard(module: str) -> bool:
    """Return whether the module of this name belongs to exactssg or to the standard library."""
    package = module.partition(".")[0]
    return package in _OUR_PACKAGES or package in sys.stdlib_module_names


def is_installed(file: str | Path) -> bool:
    """Return whether a file belongs to an installed library, rather than to the user's working copy."""
    return not {"site-packages", "dist-packages"}.isdisjoint(Path(file).parts)


def imported_by(source: str | bytes) -> Iterator[str]:
    """Yield the modules that Python source imports by absolute name, within functions too."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):  # such a file cannot run, so it imports nothing
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module


def module_digests(modules: Iterable[str]) -> dict[str, str]:
    """Return a digest of the files of each module's top-level package, by the package's name.

    The imports of the user's own modules are followed. Those of installed libraries are not.
    """
    digests: dict[str, str] = {}
    pending = list(modules)
    while pending:
        package = pending.pop().partition(".")[0]
        if not package or package in digests or is_standard(package):
            continue
        files = _files_of(package)
        if not files:
            continue
        digest = hashlib.sha256()
        for file in files:
            content = file.read_bytes()
            digest.update(f"{file.name!r}:{len(content)}:".encode() + content)
            if file.suffix == ".py" and not is_installed(file):
                pending += imported_by(content)
        digests[package] = digest.hexdigest()
    return dict(sorted(digests.items()))


def _files_of(package: str) -> list[Path]:
    """Return the source files and compiled extensions of a top-level module, without importing it."""
    try:
        spec = find_spec(package)
    except (ImportError, ValueError):  # a script or a notebook has no specification
        return []
    if spec is None:
        return []
    if spec.submodule_search_locations is None:
        files = [Path(spec.origin)] if spec.origin else []
    else:
        suffixes = tuple(suffix for suffix in all_suffixes() if suffix != ".pyc")
        found = (file for folder in spec.submodule_search_locations for file in Path(folder).rglob("*"))
        files = sorted(file for file in found if file.name.endswith(suffixes))
    return [file for file in files if file.is_file()]
