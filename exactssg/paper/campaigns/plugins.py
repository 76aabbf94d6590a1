"""Load a user's Python file of conjectures, solvers and switching rules."""

import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from types import ModuleType
from typing import NamedTuple

from exactssg.algorithms.registry import ALGORITHMS
from exactssg.core.errors import InputError
from proofs_check.reading.text import Source, read_text


class Plugin(NamedTuple):
    """The source travels with a campaign, so that a worker needs no copy of the file."""

    path: str
    source: str


class Registered(NamedTuple):
    claims: list[str]
    algorithms: list[str]


_active: dict[str, tuple[str, Registered]] = {}


def read_plugin(path: Source) -> Plugin:
    return Plugin(os.fspath(path), read_text(path))


def activate(plugin: Plugin) -> Registered:
    """Run the file, unless this process has already, and say what it registers."""
    from proofs_check.paper.claims import CLAIMS

    if plugin.path in _active and _active[plugin.path][0] == plugin.source:
        return _active[plugin.path][1]
    claims, algorithms = dict(CLAIMS), dict(ALGORITHMS)
    module = ModuleType(f"exactssg_plugin_{len(_active)}")
    module.__file__ = plugin.path
    sys.modules[module.__name__] = module
    sys.path.append(os.path.dirname(os.path.abspath(plugin.path)))  # for modules kept beside it
    try:
        with redirect_stdout(sys.stderr):
            exec(compile(plugin.source, plugin.path, "exec"), vars(module))
    except SyntaxError as error:
        raise InputError(f"SyntaxError: {error.msg}", f"line {error.lineno}", plugin.path) from None
    except (Exception, SystemExit) as error:
        raise _blame(error, [plugin.path]) or InputError(str(error), source=plugin.path) from None
    registered = Registered(
        [name for name in CLAIMS if CLAIMS[name] is not claims.get(name)],
        [name for name in ALGORITHMS if ALGORITHMS[name] is not algorithms.get(name)],
    )
    if not any(registered):
        raise InputError("it registers nothing; use @claim, @solver or @switching_rule", source=plugin.path)
    _active[plugin.path] = plugin.source, registered
    return registered


@contextmanager
def blaming_plugins() -> Iterator[None]:
    """Turn a crash in a plugin's code into an error that names its file and line."""
    try:
        yield
    except Exception as error:
        blamed = _blame(error, list(_active))
        if blamed is None:
            raise
        raise blamed from None


def _blame(error: BaseException, paths: list[str]) -> InputError | None:
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in paths]
    if not frames or isinstance(error, MemoryError):
        return None
    cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return InputError(cause, f"line {frames[-1].lineno}", frames[-1].filename)
