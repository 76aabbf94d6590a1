"""The registry of input formats, through which every game and every model is read.

To add an input language, add a subpackage of ``proofs_check.frontends`` whose ``__init__`` has a tuple
``FORMATS`` of ``Format`` records. Nothing else lists it. Every command imports that ``__init__``, so the
functions in it should import their parsers only when they are called.

A file's format is the first of these that exists:

1. one whose extension decides alone, so that the file need not be read;
2. one that recognizes the file's content;
3. one that has the file's extension;
4. the default for the kind of input that is wanted.
"""

import importlib
import os
from collections.abc import Callable, Collection, Mapping, Sequence
from enum import Enum
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from proofs_check.errors import located
from proofs_check.reading.json_text import parse_object
from proofs_check.reading.text import Source, extension, read_text, source_name

if TYPE_CHECKING:
    from proofs_check.frontends.prism.model_syntax import Definition
    from proofs_check.frontends.prism.scope import Scalar
    from proofs_check.frontends.systems import System


class Kind(Enum):
    """What a file holds."""

    SIMPLE_GAME = "simple game"  # read as a ``GameGraph``, or by exactssg's own readers as a ``Game``
    INFINITE_GAME = "infinite game"  # read as an ``InfiniteGraph``
    MODEL = "model"  # read as a ``ModelSource``


GAMES = Kind.SIMPLE_GAME, Kind.INFINITE_GAME


class InputFile:
    """A file, or ``-`` for standard input, with the options for reading it. It is read at most once."""

    def __init__(self, path: Source, normalize: bool = False, rationalize: bool = False) -> None:
        self.path, self.name, self.extension = path, source_name(path), extension(path)
        self.normalize = normalize  # whether to rescale distributions that do not sum to 1
        self.rationalize = rationalize  # whether to read rounded decimals as the simplest fractions

    @cached_property
    def text(self) -> str:
        """Return the file's text."""
        return read_text(self.path)

    @cached_property
    def json_object(self) -> dict[str, Any]:
        """Return the JSON object that the file holds, with each number as a string."""
        return parse_object(self.text)


class ModelSource(NamedTuple):
    """What the reader of a model format returns. Sweeps send it to other processes, so it must pickle."""

    system: "Callable[[Mapping[str, Scalar]], System]"  # takes the values of the constants
    definitions: "Sequence[Definition]" = ()  # the constants, formulas and labels that the file declares


class Format(NamedTuple):
    """One input format: how to tell that a file is in it, and how to read that file."""

    name: str
    kind: Kind
    reader: Callable[[InputFile], object]  # returns what ``Kind`` says
    extensions: tuple[str, ...] = ()  # in lower case, each with its dot
    recognizes: Callable[[InputFile], bool] | None = None  # tests the content
    extension_decides: bool = True  # if false, content that another format recognizes overrules it
    priority: int = 0  # where several formats fit, the highest wins
    is_default: bool = False  # whether a file of its kind that nothing identifies is in this format
    is_export: bool = False  # whether it lists a model state by state, perhaps with rounded numbers

    def read(self, file: InputFile) -> object:
        """Return what the file holds. Input errors are given the file's name."""
        with located(source=file.name):
            return self.reader(file)


class Registry:
    """The formats that the front ends declare, and those of any further packages.

    A further package's format replaces a front end's of the same name, and goes first among equals.
    """

    def __init__(self, *further_packages: str) -> None:
        self._further_packages = further_packages

    @cached_property
    def formats(self) -> list[Format]:
        """Return all formats, in the order in which they are tried."""
        by_name: dict[str, Format] = {}
        for package in (*self._further_packages, *_front_ends()):
            for format in getattr(importlib.import_module(package), "FORMATS", ()):
                by_name.setdefault(format.name, format)
        return sorted(by_name.values(), key=lambda format: -format.priority)

    def with_extension(self, path: Source) -> list[Format]:
        """Return the formats that have this path's extension."""
        suffix = extension(path)
        return [format for format in self.formats if suffix in format.extensions]

    def by_extension(self, path: Source, kinds: Collection[Kind] = tuple(Kind)) -> Format | None:
        """Return the format, of one of these kinds, that the extension alone decides; or None."""
        fitting = (format for format in self.with_extension(path) if format.kind in kinds)
        return next((format for format in fitting if format.extension_decides), None)

    def recognize(self, file: InputFile, kinds: Collection[Kind] = tuple(Kind)) -> Format | None:
        """Return the format, of one of these kinds, that the extension decides or the content shows."""
        if decided := self.by_extension(file.path, kinds):
            return decided
        with located(source=file.name):
            for format in self.formats:
                if format.kind in kinds and format.recognizes and format.recognizes(file):
                    return format
        return None

    def game_format(self, file: InputFile) -> Format:
        """Return the format of a file that should hold a game. It is a model's if the file holds a model."""
        return self.recognize(file) or self._presume(file, GAMES)

    def model_format(self, file: InputFile) -> Format:
        """Return the format in which to read a file as a model."""
        named = [format for format in self.with_extension(file.path) if format.kind is Kind.MODEL]
        if len(named) == 1:  # its reader will say what is wrong, so a large file is not read twice
            return named[0]
        return self.recognize(file, [Kind.MODEL]) or self._presume(file, [Kind.MODEL])

    def holds_model(self, path: Source) -> bool:
        """Return whether a file holds a model. Standard input and pipes are left unread, and count as no."""
        kinds = {format.kind for format in self.with_extension(path)}
        may_be_model = not kinds or Kind.MODEL in kinds
        if may_be_model and path != "-" and os.path.isfile(path):
            return self.recognize(InputFile(path), [Kind.MODEL]) is not None
        return self.by_extension(path, [Kind.MODEL]) is not None

    def _presume(self, file: InputFile, kinds: Collection[Kind]) -> Format:
        """Return the format of one of these kinds that has the file's extension, or else their default."""
        defaults = [format for format in self.formats if format.is_default]
        return next(format for format in self.with_extension(file.path) + defaults if format.kind in kinds)


def _front_ends() -> list[str]:
    """Return the names of the subpackages of ``proofs_check.frontends``, in alphabetical order."""
    import pkgutil

    package = __name__.rpartition(".")[0]
    folders = importlib.import_module(package).__path__
    return sorted(module.name for module in pkgutil.iter_modules(folders, f"{package}.") if module.ispkg)


FRONT_ENDS = Registry()
"""The checker's formats. It never includes a reader of the solver's."""
