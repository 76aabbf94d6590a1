"""Read JSON without loss: numbers stay text, and a repeated key is an error."""

import json
import re
from itertools import islice
from typing import Any

from proofs_check.errors import InputError, quote


class _RepeatedKey(Exception):
    """An object has a key twice."""


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Return an object's members as a dict, or raise ``_RepeatedKey``."""
    members = dict(pairs)
    if len(members) < len(pairs):
        raise _RepeatedKey
    return members


_DECODER = json.JSONDecoder(object_pairs_hook=_unique, parse_float=str, parse_int=str, parse_constant=str)
_KEY_OR_BRACE = re.compile(r'("(?:[^"\\]|\\.)*+")\s*(:)?|[{}]')


def looks_like_json(text: str) -> bool:
    """Return whether the text begins as a JSON object or list does."""
    return bool(re.match(r"\s*[{\[]", text))


def parse_object(text: str, first_line: int = 1) -> dict[str, Any]:
    """Return the JSON object in ``text``, which begins on ``first_line`` of its file."""
    document = parse_json(text, first_line)
    if not isinstance(document, dict):
        raise InputError(f"expected a JSON object, found {quote(document)}", f"line {first_line}")
    return document


def parse_json(text: str, first_line: int = 1) -> Any:
    """Return the decoded JSON, with each number as a string. An error names the line and the column."""
    try:
        document = _DECODER.decode(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno + first_line - 1}, column {error.colno}"
        if text.count("{") > text.count("}") or error.msg.startswith("Unterminated"):
            hint = "; the file seems cut off"
        else:
            excerpt = text[error.pos : error.pos + 20].partition("\n")[0]
            hint = f", at {quote(excerpt)}"
        raise InputError(f"not valid JSON: {error.msg.removesuffix(' at')}{hint}", place) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply", f"line {first_line}") from None
    except _RepeatedKey:
        key, position = _first_repeated_key(text)
        line = first_line + text.count("\n", 0, position)
        raise InputError(f"duplicate name {quote(key)}", f"line {line}") from None
    return document


def _first_repeated_key(text: str) -> tuple[str, int]:
    """Return the first key that occurs twice in one object, and the offset of its second occurrence."""
    open_objects: list[set[str]] = []
    for token in _KEY_OR_BRACE.finditer(text):
        if token[0] == "{":
            open_objects.append(set())
        elif token[0] == "}":
            open_objects.pop()
        elif token[2]:
            key = json.loads(token[1])
            if key in open_objects[-1]:
                return key, token.start()
            open_objects[-1].add(key)
    raise AssertionError("the decoder saw a repeated key")


def line_of_vertex(text: str, name: str) -> int | None:
    """Return the line on which a JSON game defines a vertex, or None if that is not clear."""
    spellings = "|".join(re.escape(json.dumps(name, ensure_ascii=flag)) for flag in (True, False))
    found = list(islice(re.finditer(rf"(?:{spellings})\s*:\s*\{{", text), 2))
    return text.count("\n", 0, found[0].start()) + 1 if len(found) == 1 else None


def with_lowercase_keys(members: dict[str, Any]) -> dict[str, Any]:
    """Return an object with its keys in lower case and stripped. Two keys that then agree are an error."""
    lowered = {str(key).strip().lower(): value for key, value in members.items()}
    if len(lowered) < len(members):
        raise InputError("a field is given twice, in different letter case")
    return lowered


def check_header(document: dict[str, Any], expected: str, newest: int = 1) -> None:
    """Raise an error for another format, or for a version after ``newest``. Both fields are optional."""
    found = document.get("format", expected)
    if not isinstance(found, str) or found.strip().lower() != expected:
        raise InputError(f"expected {expected!r}, found {quote(found)}", '"format"')
    version = document.get("version", 1)
    known = [f"{n}{suffix}" for n in range(1, newest + 1) for suffix in ("", ".0")]
    if isinstance(version, dict | list) or str(version).strip() not in known:
        cause = f"this release reads {expected} up to version {newest}, not {quote(version)}"
        raise InputError(cause, '"version"')
