"""Turn files into text. This alone deals with compression, encodings, line ends and the size limit."""

import codecs
import io
import os
import re
import sys
import warnings
from importlib import import_module
from os import PathLike
from typing import IO

from proofs_check.errors import InputError, InputWarning, Stopped, located

Source = str | PathLike[str]

DEFAULT_MAX_BYTES = 1 << 30
COMPRESSIONS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}  # modules of the standard library
_MAGIC = re.compile(rb"(?P<gzip>\x1f\x8b)|(?P<bz2>BZh[1-9](?:1AY&SY|\x17rE8P))|(?P<lzma>\xfd7zXZ\0)")
_CHUNK = 1 << 22
_MARKS = (  # UTF-32 first: its little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def source_name(source: Source) -> str:
    """Return what messages call a file: its path, or ``standard input`` for ``-``."""
    return "standard input" if source == "-" else os.fspath(source)


def split_name(path: Source) -> tuple[str, str, str]:
    """Return a path's stem, its extension, and the extension of its compression, which may be empty."""
    name, last = os.path.splitext(path)
    if last.lower() in COMPRESSIONS:
        return (*os.path.splitext(name), last)
    return name, last, ""


def extension(path: Source) -> str:
    """Return a path's extension in lower case, ignoring a compression: ``.json`` for ``a.JSON.gz``."""
    return split_name(path)[1].lower()


def read_text(source: Source) -> str:
    """Return the text of a file, or of standard input for ``-``, with ``\\n`` line ends."""
    return as_text(read_bytes(source), source)


def as_text(data: bytes, source: Source) -> str:
    """Return a file's bytes as text with ``\\n`` line ends. A file with only white space is an error."""
    with located(source=source_name(source)):
        text = _decode(data, source_name(source)).lstrip("\ufeff").removesuffix("\x1a")
        if not text or text.isspace():
            raise InputError("the file is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def read_bytes(source: Source) -> bytes:
    """Return the content of a file, or of standard input for ``-``, decompressed if it is compressed."""
    with located(source=source_name(source)):
        try:
            if source == "-":
                data = _read_within_limit(sys.stdin.buffer)
            else:
                with open(source, "rb") as file:
                    check_size(os.fstat(file.fileno()).st_size)
                    data = _read_within_limit(file)
        except OSError as error:
            raise InputError(f"cannot read it: {error.strerror}") from None
        compression = _MAGIC.match(data)
        return _unpacked(data, str(compression.lastgroup)) if compression else data


def check_size(size: int) -> None:
    """Raise an error if this many bytes are over the limit, which ``EXACTSSG_MAX_BYTES`` can set."""
    setting = os.environ.get("EXACTSSG_MAX_BYTES", str(DEFAULT_MAX_BYTES))
    if not setting.isdecimal():
        raise InputError(f"EXACTSSG_MAX_BYTES must be a number of bytes, not {setting!r}")
    if size > int(setting):
        raise InputError(f"its content is over the limit of {int(setting):,} bytes (EXACTSSG_MAX_BYTES)")


def _read_within_limit(file: IO[bytes]) -> bytes:
    """Return the rest of a stream, raising an error as soon as it is over the size limit."""
    data = io.BytesIO()
    while chunk := file.read(_CHUNK):
        data.write(chunk)
        check_size(data.tell())
    return data.getvalue()


def _unpacked(data: bytes, compression: str) -> bytes:
    """Return the data decompressed by the standard library's module of that name, within the size limit."""
    module = import_module(compression)
    try:
        # Measure first, keeping nothing, so that an oversized archive costs no memory.
        with module.open(io.BytesIO(data)) as file:
            while file.read(_CHUNK):
                check_size(file.tell())
            file.seek(0)
            return file.read()  # type: ignore[no-any-return]
    except Exception as error:  # each module has errors of its own
        if isinstance(error, InputError | MemoryError | Stopped):
            raise
        raise InputError(f"the {compression} data is damaged or cut off ({error})") from None


def _decode(data: bytes, name: str) -> str:
    """Return the text in UTF-8, UTF-16 or UTF-32, or failing that in Windows-1252 with a warning."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if encoding is None and len(data) > 1 and (data[0] == 0) != (data[1] == 0):
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    if encoding is None and b"\0" in data:
        raise InputError("this is not a text file", f"byte {data.index(0) + 1}")
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or data.startswith(codecs.BOM_UTF8) or error.reason == "unexpected end of data":
            cause = f"the {error.encoding} text is damaged or cut off"
            raise InputError(cause, f"byte {error.start + 1}") from None
        line = data.count(b"\n", 0, error.start) + 1
    # A code page can change the look of a name, but never a number or an arc.
    message = f"{name}: line {line}: not UTF-8, so read as Windows-1252; if names look wrong, save as UTF-8"
    warnings.warn(message, InputWarning, stacklevel=2)
    return data.decode("latin-1").translate(_WINDOWS_1252)


# Unlike the codec, this keeps the five unassigned bytes, so distinct names stay distinct.
_WINDOWS_1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 160)}
