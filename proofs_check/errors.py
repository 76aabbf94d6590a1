"""What goes wrong with input, and with evidence."""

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
    """Valid input that is out of scope."""


class Unproved(InputError):
    """Evidence that fails its check, though nothing that it says is shown to be false."""


class InputWarning(UserWarning):
    """The input was read, on an assumption that its owner should know of."""


class Stopped(RuntimeError):
    """A limit was reached, so nothing is decided."""


class FalseEvidence(Exception):
    """A solver supplied a value or took a step that does not stand up."""


@contextmanager
def located(*, source: str | None = None, place: str | None = None) -> Iterator[None]:
    """Tell input errors raised inside where they are, unless they know already."""
    try:
        yield
    except InputError as error:
        if error.source is None:
            error.source, error.place = source, error.place or place
        raise


def quote(text: object) -> str:
    """A piece of input, fit for a one-line message."""
    if isinstance(text, dict | list):
        return "an object" if isinstance(text, dict) else "a list"
    shown = "nothing" if text is None else repr(text)
    return shown if len(shown) <= 60 else f"{shown[:40]}…{shown[-10:]}"


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """The cause of an error about a name, with the names that would do."""
    known = sorted(known)
    listed = known if len(known) <= 12 else difflib.get_close_matches(name, known, 5, 0.0)
    hint = f"; {'there are' if len(known) <= 12 else 'the closest are'}: {', '.join(listed)}" if known else ""
    return f"unknown {what} {name}{hint}"


def printable(text: str) -> str:
    """Text with its control characters spelt out, so that a name cannot steer a terminal or break a file."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def for_terminal(error: object) -> str:
    """An error's message and, under it, its notes: the line that it points at."""
    return "\n".join(map(printable, [str(error), *getattr(error, "__notes__", ())]))


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the '{extra}' extra ({error}); "
            f'in the exactssg checkout, run: pip install ".[{extra}]"'
        ) from None
