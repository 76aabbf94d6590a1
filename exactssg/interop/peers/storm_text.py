"""A scheduler as Storm prints it."""

import re

from exactssg.building.names import Names
from exactssg.core.errors import InputError
from exactssg.interop.peers.reported import ReportedAnswer
from exactssg.interop.peers.storm import UNLABELLED
from proofs_check.errors import quote

_TITLE = re.compile(r"(?m)^\s*(?:Fully|Partially) defined (.*)scheduler")
_FRAME = re.compile(r"_*|(Fully|Partially) defined .*|model state:.*|Skipped [0-9]+ deterministic states.*")
_ENTRY = re.compile(r"([0-9]{1,18})(?::\s*\[([^\]]*)\])?\s+(.*?)\s*(?:\{(\w*)\})?")
_ADVICE = (
    "Storm numbers states and choices in its own order. Export the scheduler as JSON, built with"
    " --buildstateval --buildchoicelab --buildchoiceorig; or certify it on the .drn that Storm exports"
)


def is_text_scheduler(text: str) -> bool:
    return bool(_TITLE.search(text, 0, 1000))


def read_text_scheduler(text: str, said: ReportedAnswer) -> None:
    if (title := _TITLE.search(text)) and title[1].split() != ["memoryless", "deterministic"]:
        raise InputError("unsupported: a scheduler that has memory or randomises", "its title")
    if not re.search(r"_{20}\s*$", text[-1000:]):
        raise InputError("it has no closing line; the file seems cut off", "last line")
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not _FRAME.fullmatch(line):
            with said.at(f"line {number}"):
                _read_entry(line, said)


def _read_entry(line: str, said: ReportedAnswer) -> None:
    if not (found := _ENTRY.fullmatch(line)):
        raise InputError(f"expected a state and its choice, found {quote(line)}")
    number, valuation, choice, label = found.groups()
    states = said.states
    if not (states.are_storms or states.is_numbered or valuation):
        raise InputError(_ADVICE)
    state = (
        states.named(_values(valuation, states))
        if valuation and not states.are_storms
        else states.find(number)
    )
    if choice == "undefined.":
        return
    if states.are_storms and re.fullmatch("[0-9]{1,18}", choice):
        said.add_index(state, None, int(choice))
    elif label is not None:
        said.add_action(state, None, label)
    else:
        said.add_move(state, None, UNLABELLED, list(range(len(states.graph.choices(state)))))


def _values(valuation: str, states: Names) -> dict[str, object]:
    """Some versions print nothing for a boolean that is true."""
    cells = [cell.strip() for cell in valuation.split("&")]
    values: dict[str, object] = {}
    for name, equals, value in (cell.partition("=") for cell in cells if cell):
        values[name.lstrip("!").strip()] = value if equals else name[0] != "!"
    unnamed = [
        x.name
        for x in states.system.variables
        if x.type == "bool" and x.name in states.names and x.name not in values
    ]
    unnamed = [name for name in unnamed if name not in states.constants or states.constants[name]]
    return values | dict.fromkeys(unnamed, True) if "" in cells else values
