"""Write files whole or not at all.

A file is first written under a hidden name in its folder, and is renamed once it is complete.
"""

import errno
import gzip
import io
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import IO, cast

from exactssg.core.errors import InputError, Undecided
from proofs_check.reading.text import COMPRESSIONS, Source

# With these errors the machine has run out of something, or has failed. The user's path is not at fault.
_EXHAUSTED = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.ENOMEM, errno.EMFILE, errno.ENFILE}


def partial_path(target: Source, process: int) -> Path:
    """Return the hidden path at which the process with this id keeps ``target`` until it is complete."""
    path = Path(os.path.realpath(target))
    return path.with_name(f".{path.name[:100]}.{process}.part")


@contextmanager
def write_errors(target: Source) -> Iterator[None]:
    """Turn a failure to write ``target`` into an error that names it.

    A full disk, a quota and the like raise ``Undecided``. A bad path raises ``InputError``.
    """
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = f"cannot write it: {error.strerror}"
        if error.errno in _EXHAUSTED:
            raise Undecided(f"{os.fspath(target)}: {cause}") from None
        raise InputError(cause, source=os.fspath(target)) from None


@contextmanager
def writing_bytes(target: Source, level: int = 0) -> Iterator[IO[bytes]]:
    """Open a binary file that replaces ``target`` if the ``with`` block succeeds.

    ``-`` is standard output. A name that ends in ``.gz``, ``.bz2`` or ``.xz`` is compressed accordingly. With
    a ``level`` above 0, a file of any other name is compressed too, by gzip at that level.
    """
    if target == "-":
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    path = Path(target)
    with write_errors(target):
        if _is_special(path):
            with open(path, "wb") as device, _compressing(device, path, level) as file:
                yield file
            return
        partial = partial_path(path, os.getpid())
        try:
            with _staging(partial, path, level) as file:
                yield file
            partial.replace(os.path.realpath(path))
        finally:
            _discard(partial)


@contextmanager
def writing(target: Source) -> Iterator[IO[str]]:
    """Open a UTF-8 text file that replaces ``target`` if the block succeeds. See ``writing_bytes``."""
    with writing_bytes(target) as raw:
        text = io.TextIOWrapper(raw, encoding="utf-8", newline="\n")
        try:
            yield text
        finally:
            text.detach()  # flushes, and leaves closing to the owner


def write_text(target: Source, text: str) -> None:
    """Replace ``target`` with a file of this text, whole or not at all."""
    with writing(target) as file:
        file.write(text)


def write_together(texts: Mapping[str, str], obsolete: Iterable[str] = ()) -> None:
    """Write several files and remove the ``obsolete`` ones: either all of that happens, or none of it.

    ``texts`` has the content for each path. Its first path must be the file through which readers find the
    others. That file is missing while the rest are exchanged, so even a process that is killed leaves no mix
    of old and new files that could be read.
    """
    partials: dict[str, Path] = {}
    try:
        for number, (target, text) in enumerate(texts.items()):
            with write_errors(target):
                if _is_special(Path(target)):
                    raise InputError("cannot write it: it is not a regular file", source=target)
                # Long names are cut short in a partial path, so the number keeps them apart.
                partials[target] = partial_path(target, os.getpid()).with_suffix(f".{number}.part")
                with _staging(partials[target], Path(target), 0) as file:
                    file.write(text.encode())
        _exchange(partials, obsolete)
    finally:
        for partial in partials.values():
            _discard(partial)


def _exchange(partials: Mapping[str, Path], obsolete: Iterable[str]) -> None:
    """Set the old files aside and rename the partial files to their targets. On failure, undo both.

    The first target is the first to go and the last to come back. Each step is recorded before it is taken,
    since a signal may arrive between the two.
    """
    # A target that is a link is written through. An obsolete link is removed itself.
    paths = {target: Path(os.path.realpath(target)) for target in partials}
    paths |= {name: Path(name) for name in obsolete}
    backups: dict[Path, Path] = {}
    placed: list[Path] = []
    try:
        for number, (name, path) in enumerate(paths.items()):
            if os.path.lexists(path):
                backups[path] = path.with_name(f".{path.name[:100]}.{os.getpid()}.{number}.old")
                with write_errors(name):
                    path.replace(backups[path])
        for target in reversed(list(partials)):
            placed.append(paths[target])
            with write_errors(target):
                partials[target].replace(paths[target])
    except BaseException:
        for path in reversed(placed):
            _discard(path)
        for path, backup in reversed(backups.items()):
            if os.path.lexists(backup):
                backup.replace(path)
        raise
    for backup in backups.values():
        _discard(backup)


def _is_special(path: Path) -> bool:
    """Return whether a path is a device, a pipe or a folder, which must not be replaced by a file."""
    return path.exists() and not path.is_file()


def _discard(path: Path) -> None:
    """Remove a file, if it is there."""
    if os.path.lexists(path):
        path.unlink()


@contextmanager
def _staging(partial: Path, target: Path, level: int) -> Iterator[IO[bytes]]:
    """Open ``partial`` for the content of ``target``. Then sync it, and copy the target's mode."""
    with open(partial, "wb") as raw:
        with _compressing(raw, target, level) as file:
            yield file
        raw.flush()
        os.fsync(raw.fileno())
    if target.exists():
        partial.chmod(target.stat().st_mode)


@contextmanager
def _compressing(file: IO[bytes], target: Path, level: int) -> Iterator[IO[bytes]]:
    """Wrap a file in the compression, if any, that the target's name or a gzip ``level`` asks for."""
    module = COMPRESSIONS.get(target.suffix.lower())
    if module not in (None, "gzip"):
        with import_module(str(module)).open(file, "wb") as compressed:
            yield compressed
    elif module or level:
        with gzip.GzipFile("", "wb", level or 6, file, mtime=0) as compressed:
            yield cast(IO[bytes], compressed)
    else:
        yield file


def check_writable(target: Source | None, *inputs: Source | None) -> None:
    """Raise ``InputError`` for a bad output path, so that it is refused before the work and not after it.

    The path must not be a folder, lie in a folder that does not exist, or be one of the ``inputs``.
    """
    if target is None or target == "-":
        return
    folder = os.path.dirname(os.path.realpath(target))
    if os.path.isdir(target):
        cause = "it is a folder"
    elif not os.path.isdir(folder):
        cause = "its folder does not exist"
    elif any(other and os.path.realpath(other) == os.path.realpath(target) for other in inputs):
        cause = "this command also reads or writes it"
    else:
        return
    raise InputError(f"cannot write it: {cause}", source=os.fspath(target))
