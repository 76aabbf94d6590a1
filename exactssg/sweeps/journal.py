"""Read and write a sweep's journal: a header line, and then one line of JSON for each finished point."""

import hashlib
import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from io import FileIO

from exactssg.core.errors import InputError, Undecided
from exactssg.core.output import write_errors
from exactssg.sweeps.points import Record
from proofs_check.errors import located
from proofs_check.reading.json_text import check_header, parse_object
from proofs_check.reading.text import Source, as_text, check_size, source_name

FORMAT, VERSION = "exactssg-sweep", 1


class JournalNotWritten(Undecided):
    """The disk is full or has failed. Unlike a time limit, this fails the whole sweep."""


def point_id(constants: dict[str, str]) -> str:
    """Return the text by which a point is looked up in a journal."""
    return json.dumps(constants, sort_keys=True)


def _checksum(record: Record) -> str:
    """Return the checksum of a point's record.

    A record that is read back is shown as certified, so it must be exactly what was written.
    """
    return hashlib.sha256(json.dumps(record, sort_keys=True).encode()).hexdigest()[:16]


@contextmanager
def open_journal(path: Source | None) -> Iterator[tuple[dict[str, Record], Callable[[Record], None]]]:
    """Open or create a journal. Yield its records by ``point_id``, and a function that appends a record.

    A last line that a crash cut off is removed. Without a path, nothing is read or kept.
    """
    if path is None:
        yield {}, lambda record: None
        return
    with _reporting_file_errors(path):
        file = open(path, "ab+", buffering=0)  # noqa: SIM115 (what the caller raises is no fault of this file)

    def append(record: Record) -> None:
        with _reporting_file_errors(path):
            _append_whole(file, json.dumps(record).encode() + b"\n")

    with file:
        with _reporting_file_errors(path):
            check_size(os.fstat(file.fileno()).st_size)
            file.seek(0)
            data = file.readall()
            stored, is_cut_off = _parse(as_text(data, path)) if data.strip() else ({}, False)
            if data[:1] not in (b"", b"{") and b"\0" in data:
                raise InputError(
                    "it was saved in another encoding, so it cannot be added to; save it as UTF-8"
                )
            if is_cut_off:
                file.truncate(data.rfind(b"\n") + 1)
            elif data and not data.endswith(b"\n"):
                file.write(b"\n")
        if not data.strip():
            append({"format": FORMAT, "version": VERSION})
        yield stored, lambda record: append(record | {"digest": _checksum(record)})


def _append_whole(file: FileIO, line: bytes) -> None:
    """Append a line to a file. If only a part of it can be written, remove that part and raise the error."""
    size = file.seek(0, os.SEEK_END)
    try:
        while line:
            line = line[file.write(line) :]
    except OSError:
        with suppress(OSError):
            file.truncate(size)
        raise


@contextmanager
def _reporting_file_errors(path: Source) -> Iterator[None]:
    """Turn an ``OSError`` in the block into ``InputError`` or ``JournalNotWritten``, naming the file."""
    with located(source=source_name(path)):
        try:
            with write_errors(path):
                yield
        except Undecided as error:
            raise JournalNotWritten(str(error)) from None


def _parse(text: str) -> tuple[dict[str, Record], bool]:
    """Return a journal's records by ``point_id``, and whether a crash has cut off its last line.

    If a point occurs twice, the later record counts.
    """
    (header_number, header), *lines = (
        (number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()
    )
    if FORMAT not in header.lower():
        raise InputError("this is not the file of a sweep; name a new one", f"line {header_number}")
    check_header(parse_object(header, header_number), FORMAT, VERSION)
    stored: dict[str, Record] = {}
    for number, line in lines:
        try:
            record = json.loads(line)
        except (ValueError, RecursionError):
            if number == text.count("\n") + 1:  # the last line, and it has no line end
                return stored, True
            record = None
        if not isinstance(record, dict) or record.pop("digest", None) != _checksum(record):
            raise InputError("this point is damaged, or was edited; remove the line", f"line {number}")
        stored[point_id(record["constants"])] = record
    return stored, False
