"""Write files whole or not at all."""

import gzip
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import IO, cast

from exactssg.core.errors import InputError
from proofs_check.reading.text import COMPRESSIONS, Source


def partial_path(target: Source, process: int) -> Path:
    """Where a process keeps a file until it is complete."""
    path = Path(os.path.realpath(target))
    return path.with_name(f".{path.name[:100]}.{process}.part")


@contextmanager
def writing_bytes(target: Source, level: int = 0) -> Iterator[IO[bytes]]:
    """A file that replaces ``target`` on success. ``-`` is standard output, and ``.gz``, ``.bz2`` and ``.xz``
    compress.

    With a ``level``, any file is compressed so.
    """
    if target == "-":
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    path, partial = Path(target), None
    try:
        if path.is_file() or not path.exists():  # a device or a pipe must not be replaced
            partial = partial_path(path, os.getpid())
        with open(partial or path, "wb") as file:
            if (compression := COMPRESSIONS.get(path.suffix.lower(), "gzip")) != "gzip":
                with import_module(compression).open(file, "wb") as compressed:
                    yield compressed
            elif level or path.suffix.lower() == ".gz":
                with gzip.GzipFile("", "wb", level or 6, file, mtime=0) as compressed:
                    yield cast(IO[bytes], compressed)
            else:
                yield file
            if partial:
                file.flush()
                os.fsync(file.fileno())
        if partial:
            if path.exists():
                partial.chmod(path.stat().st_mode)
            partial.replace(os.path.realpath(path))
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write it: {error.strerror}", source=os.fspath(target)) from None
    finally:
        if partial and os.path.exists(partial):
            partial.unlink()


@contextmanager
def writing(target: Source) -> Iterator[IO[str]]:
    """As ``writing_bytes``, for UTF-8 text."""
    with writing_bytes(target) as raw:
        text = io.TextIOWrapper(raw, encoding="utf-8", newline="\n")
        try:
            yield text
        finally:
            text.detach()  # flushes, and leaves closing to the owner


def write_text(target: Source, text: str) -> None:
    with writing(target) as file:
        file.write(text)


def check_writable(target: Source | None, *inputs: Source | None) -> None:
    """Refuse a bad output path before the work, not after it."""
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
