"""Tell an answer's form from its content."""

import os
import re
from collections.abc import Mapping
from os import PathLike
from typing import Any

from exactssg.peers.lines import is_line_by_line, read_lines, read_plain_vector
from exactssg.peers.records import read_document, read_table
from exactssg.peers.reported import ReportedAnswer
from proofs_check.errors import located
from proofs_check.reading.json_text import parse_json
from proofs_check.reading.text import read_text, source_name

_ONE_VALUE = re.compile(r"(?i)[0-9.][-+0-9.e/]*|true|false|inf(inity)?")


def read_answer(answer: Any, said: ReportedAnswer) -> None:
    """A file, a single value, or what a JSON file would hold."""
    is_file = isinstance(answer, PathLike) or (
        isinstance(answer, str) and (os.path.exists(answer) or not _ONE_VALUE.fullmatch(answer))
    )
    said.source = source_name(answer) if is_file else "the answer"
    with located(source=said.source):
        if not is_file:
            read_document(dict(answer) if isinstance(answer, Mapping) else answer, said)
        elif re.match(r"\s*[{\[]", text := read_text(answer)):
            read_document(parse_json(text), said)
        elif read_plain_vector(text, said):
            pass
        elif is_line_by_line(text):
            read_lines(text, said)
        else:
            read_table(text, said)
