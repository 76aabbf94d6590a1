"""A sweep on disk: a header, and then a line for each point, written when that is finished."""

import hashlib
import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from exactssg.core.errors import InputError
from exactssg.sweeps.points import Record
from proofs_check.errors import located
from proofs_check.reading.json_text import check_header, parse_object
from proofs_check.reading.text import Source, as_text, check_size, source_name

FORMAT, VERSION = "exactssg-sweep", 1


def key_of(constants: dict[str, str]) -> str:
    return json.dumps(constants, sort_keys=True)


def _digest(record: Record) -> str:
    """A point that is read back is shown as certified, so it must be just what was written."""
    return hashlib.sha256(json.dumps(record, sort_keys=True).encode()).hexdigest()[:16]


@contextmanager
def journal(path: Source | None) -> Iterator[tuple[dict[str, Record], Callable[[Record], None]]]:
    """The points that it holds, by ``key_of`` their constants, and a way to add one."""
    if path is None:
        yield {}, lambda record: None
        return
    with _writing(path):
        file = open(path, "ab+", buffering=0)  # noqa: SIM115 (what the caller raises is no fault of this file)

    def add(record: Record) -> None:
        with _writing(path):
            if file.write(line := json.dumps(record).encode() + b"\n") < len(line):
                raise InputError("cannot write it: the disk is full")

    with file:
        with _writing(path):
            check_size(os.fstat(file.fileno()).st_size)
            file.seek(0)
            data = file.readall()
            stored, is_torn = _read(as_text(data, path)) if data.strip() else ({}, False)
            if data[:1] not in (b"", b"{") and b"\0" in data:
                raise InputError(
                    "it was saved in another encoding, so it cannot be added to; save it as UTF-8"
                )
            if is_torn:
                file.truncate(data.rfind(b"\n") + 1)
            elif data and not data.endswith(b"\n"):
                file.write(b"\n")
        if not data.strip():
            add({"format": FORMAT, "version": VERSION})
        yield stored, lambda record: add(record | {"digest": _digest(record)})


@contextmanager
def _writing(path: Source) -> Iterator[None]:
    with located(source=source_name(path)):
        try:
            yield
        except OSError as error:
            raise InputError(f"cannot write it: {error.strerror}") from None


def _read(text: str) -> tuple[dict[str, Record], bool]:
    """Also whether a crash has left the last line unfinished."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if FORMAT not in lines[0][1].lower():
        raise InputError("this is not the file of a sweep; name a new one", f"line {lines[0][0]}")
    check_header(parse_object(lines[0][1], lines[0][0]), FORMAT, VERSION)
    stored: dict[str, Any] = {}
    for number, line in lines[1:]:
        try:
            record = json.loads(line)
        except (ValueError, RecursionError):
            if number == text.count("\n") + 1:
                return stored, True
            record = None
        if not isinstance(record, dict) or record.pop("digest", None) != _digest(record):
            raise InputError("this point is damaged, or was edited; remove the line", f"line {number}")
        stored[key_of(record["constants"])] = record
    return stored, False
