"""The exceptions for bad input and false evidence, and helpers that word their messages."""

import difflib
import importlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import ModuleType


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cause."""

    def __init__(self, cause: str, place: str | None = None, source: str | None = None) -> None:
        super().__init__(cause)
        self.cause, self.place, self.source = cause, place, source

    def __str__(self) -> str:
        return ": ".join(part for part in (self.source, self.place, self.cause) if part)


class Unsupported(InputError):
    """The input is valid, but uses a feature that is not supported."""


class Unproved(InputError):
    """Evidence fails its check, though nothing that it claims is shown to be false."""


class InputWarning(UserWarning):
    """The input was read, but on an assumption that the user should know of."""


class Stopped(RuntimeError):
    """A limit was reached, so nothing is decided."""


class FalseEvidence(Exception):
    """A solver supplied a value, or took a step, that fails its check."""


@contextmanager
def located(*, source: str | None = None, place: str | None = None) -> Iterator[None]:
    """Add a file and a place to any ``InputError`` raised in the block, unless it names a file already."""
    try:
        yield
    except InputError as error:
        if error.source is None:
            error.source, error.place = source, error.place or place
        raise


def quote(text: object) -> str:
    """Return a piece of input in a form that fits a one-line message, shortened if it is long."""
    if isinstance(text, dict | list):
        return "an object" if isinstance(text, dict) else "a list"
    shown = "nothing" if text is None else repr(text)
    return shown if len(shown) <= 60 else f"{shown[:40]}…{shown[-10:]}"


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """Return the message for an unknown name, which lists the known names or the closest ones."""
    known = sorted(known)
    if not known:
        return f"unknown {what} {name}"
    if len(known) <= 12:
        return f"unknown {what} {name}; there are: {', '.join(known)}"
    closest = difflib.get_close_matches(name, known, 5, 0.0)
    return f"unknown {what} {name}; the closest are: {', '.join(closest)}"


def printable(text: str) -> str:
    """Return text with its control characters escaped, so that it cannot steer a terminal or break a file."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def for_terminal(error: object) -> str:
    """Return an error's message and, under it, its notes, such as the source line that it points at."""
    return "\n".join(map(printable, [str(error), *getattr(error, "__notes__", ())]))


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import and return an optional dependency, or raise an error that says which extra installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the '{extra}' extra ({error}); "
            f'in the exactssg checkout, run: pip install ".[{extra}]"'
        ) from None
