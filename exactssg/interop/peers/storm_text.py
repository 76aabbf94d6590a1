"""Read a scheduler that Storm has printed as text."""

import re

from exactssg.building.names import Names
from exactssg.core.errors import InputError
from exactssg.interop.peers.reported import ReportedAnswer
from exactssg.interop.peers.storm import UNLABELLED
from proofs_check.errors import quote

_TITLE = re.compile(r"(?m)^\s*(?:Fully|Partially) defined (.*)scheduler")
_DECORATION = re.compile(
    r"_*|(Fully|Partially) defined .*|model state:.*|Skipped [0-9]+ deterministic states.*"
)
_ENTRY = re.compile(r"([0-9]{1,18})(?::\s*\[([^\]]*)\])?\s+(.*?)\s*(?:\{(\w*)\})?")
_ADVICE = (
    "Storm numbers states and choices in its own order. Export the scheduler as JSON, built with"
    " --buildstateval --buildchoicelab --buildchoiceorig; or certify it on the .drn that Storm exports"
)


def is_text_scheduler(text: str) -> bool:
    """Return whether the text begins with the title of a Storm scheduler."""
    return bool(_TITLE.search(text, 0, 1000))


def read_text_scheduler(text: str, answer: ReportedAnswer) -> None:
    """Add the moves of a memoryless, deterministic scheduler to the answer."""
    title = _TITLE.search(text)
    if title and title[1].split() != ["memoryless", "deterministic"]:
        raise InputError("unsupported: a scheduler that has memory or randomises", "its title")
    if not re.search(r"_{20}\s*$", text[-1000:]):
        raise InputError("it has no closing line; the file seems cut off", "last line")
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not _DECORATION.fullmatch(line):
            with answer.at(f"line {number}"):
                _read_entry(line, answer)


def _read_entry(line: str, answer: ReportedAnswer) -> None:
    """Read a line with a state's number, perhaps its valuation, its choice, and perhaps that one's label."""
    found = _ENTRY.fullmatch(line)
    if not found:
        raise InputError(f"expected a state and its choice, found {quote(line)}")
    number, valuation, choice, label = found.groups()
    states = answer.states
    if valuation and not states.are_storms:
        state = states.named(_read_valuation(valuation, states))
    elif states.are_storms or states.is_numbered:
        state = states.find(number)
    else:
        raise InputError(_ADVICE)
    if choice == "undefined.":
        return
    if states.are_storms and re.fullmatch("[0-9]{1,18}", choice):
        answer.add_index(state, int(choice))
    elif label is not None:
        answer.add_label(state, label)
    else:
        answer.add_any_choice(state, UNLABELLED)


def _read_valuation(valuation: str, states: Names) -> dict[str, object]:
    """Return the variables' values in a text such as ``x=1 & !done``.

    Some versions of Storm leave an empty cell for a boolean variable that is true.
    """
    cells = [cell.strip() for cell in valuation.split("&")]
    values: dict[str, object] = {}
    for name, equals, value in (cell.partition("=") for cell in cells if cell):
        values[name.lstrip("!").strip()] = value if equals else name[0] != "!"
    if "" in cells:
        for variable in states.system.variables:
            can_be_true = variable.name in states.names and states.constants.get(variable.name, True)
            if variable.type == "bool" and can_be_true:
                values.setdefault(variable.name, True)
    return values
