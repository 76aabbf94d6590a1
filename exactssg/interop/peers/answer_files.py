"""Tell an answer's form from its content."""

import os
import re
from collections.abc import Mapping
from os import PathLike
from typing import Any

from exactssg.core.errors import InputError
from exactssg.interop.peers.columns import answer_text, policy_in
from exactssg.interop.peers.lines import is_line_by_line, read_lines, read_plain_vector
from exactssg.interop.peers.records import read_document, read_table
from exactssg.interop.peers.reported import ReportedAnswer, read_number
from exactssg.interop.peers.storm_text import is_text_scheduler, read_text_scheduler
from proofs_check.errors import located
from proofs_check.reading.json_text import parse_json
from proofs_check.reading.text import source_name

_ONE_VALUE = re.compile(r"(?i)[0-9.][-+0-9.e/]*|true|false|inf(inity)?")


def read_answer(answer: Any, said: ReportedAnswer) -> None:
    """A file, a single value, or what a JSON file would hold."""
    answer = answer.tolist() if hasattr(answer, "tolist") else answer
    is_file = isinstance(answer, PathLike) or (
        isinstance(answer, str) and (os.path.exists(answer) or not _ONE_VALUE.fullmatch(answer))
    )
    said.source = source_name(answer) if is_file else "the answer"
    with located(source=said.source):
        if not is_file:
            read_document(dict(answer) if isinstance(answer, Mapping) else answer, said)
        elif re.match(r"\s*[{\[]", text := answer_text(answer)):
            read_document(parse_json(text), said)
        elif read_plain_vector(text, said):
            pass
        elif (policy := policy_in(text)) is not None:
            _read_policy(policy, said)
        elif is_text_scheduler(text):
            read_text_scheduler(text, said)
        elif is_line_by_line(text):
            read_lines(text, said)
        else:
            read_table(text, said)


def _read_policy(cells: list[tuple[str, str]], said: ReportedAnswer) -> None:
    if len(cells) != len(numbering := said.states.numbering):
        raise InputError(f"it has {len(cells):,} moves for {len(numbering):,} states", "last line")
    for state, (place, cell) in zip(numbering, cells):
        with said.at(place):
            if cell in ("-", "-1"):
                continue
            if not re.fullmatch(r"[-+.0-9][-+.0-9eE]*", cell):
                said.add_action(state, None, cell)
            elif (index := read_number(cell)) % 1:  # numpy's savetxt writes 1 as 1.000e+00
                raise InputError(f"expected an action, or a choice's number, found {cell}")
            else:
                said.add_index(state, None, int(index))
