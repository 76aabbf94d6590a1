"""Read another tool's answer to a property of a model, recognizing its form from its content."""

import os
import re
from collections.abc import Mapping
from os import PathLike

from exactssg.core.errors import InputError
from exactssg.interop.peers.actions import plain_python
from exactssg.interop.peers.columns import answer_text, policy_in
from exactssg.interop.peers.lines import is_line_by_line, read_lines, read_plain_vector
from exactssg.interop.peers.records import read_document, read_table, require_memoryless
from exactssg.interop.peers.reported import ReportedAnswer
from exactssg.interop.peers.storm_text import is_text_scheduler, read_text_scheduler
from proofs_check.errors import located
from proofs_check.reading.json_text import looks_like_json, parse_json
from proofs_check.reading.text import source_name

_SINGLE_VALUE = re.compile(r"(?i)[-+]?(?:[0-9.][-+0-9.e/]*|inf(inity)?)|true|false")


def read_answer(given: object, answer: ReportedAnswer) -> None:
    """Add to ``answer`` what is given as a file, a single value, or the data that a JSON file would hold.

    Whatever is read into the same ``answer`` after its first part is the strategy that goes with that part.
    """
    answer.expects_strategy = answer.source is not None
    answer.could_be_policy = False  # numbers that come with a strategy are values
    if isinstance(given, PathLike) or (isinstance(given, str) and _is_file_name(given)):
        answer.source = source_name(given)
        with located(source=answer.source):
            _read_text(answer_text(given), answer)
    else:
        answer.source = "the answer"
        with located(source=answer.source):
            _read_python(given, answer)


def _is_file_name(text: str) -> bool:
    """Return whether a string names a file, as opposed to being a value such as ``-3`` or ``true``."""
    return os.path.exists(text) or not _SINGLE_VALUE.fullmatch(text)


def _read_python(given: object, answer: ReportedAnswer) -> None:
    """Read an answer that is a Python object. Bare numbers are values, even if they could be a policy."""
    require_memoryless(given)
    document, entries = plain_python(given), []
    if isinstance(document, Mapping):
        document = dict(document)
        if _is_keyed_by_state(document, answer):
            entries = list(document.values())
    elif isinstance(document, list | tuple):
        document = entries = list(document)
    if entries and not answer.expects_strategy:
        answer.could_be_policy = answer.matcher.could_be_policy(entries)
    try:
        read_document(document, answer)
    except InputError as error:
        answer.refuse_possible_policy(error.cause)
        raise


def _is_keyed_by_state(document: dict[object, object], answer: ReportedAnswer) -> bool:
    """Return whether the first key of a dict is a state, and not a keyword such as ``value``."""
    key = next(iter(document), "value")
    if isinstance(key, str) and key.strip().lower() in ("value", "result", "lower", "upper"):
        return False
    try:
        answer.states.find(key)
    except InputError:
        return False
    return True


def _read_text(text: str, answer: ReportedAnswer) -> None:
    """Read the text of an answer file with the reader for its form."""
    if looks_like_json(text):
        read_document(parse_json(text), answer)
    elif read_plain_vector(text, answer):
        return
    elif (policy := policy_in(text)) is not None:
        _read_policy_column(policy, answer)
    elif is_text_scheduler(text):
        read_text_scheduler(text, answer)
    elif is_line_by_line(text):
        read_lines(text, answer)
    else:
        read_table(text, answer)


def _read_policy_column(cells: list[tuple[str, str]], answer: ReportedAnswer) -> None:
    """Read one action for each state, in order. Each cell comes after its place in the file."""
    numbering = answer.states.numbering
    if len(cells) not in (len(numbering), answer.states.vector_length):
        raise InputError(f"it has {len(cells):,} moves for {len(numbering):,} states", "last line")
    for state, (place, cell) in zip(numbering, cells):
        with answer.at(place):
            answer.add_action(state, None, cell)
