"""Read answers with one state on each line: PRISM's vectors, logs and strategies, and our ``--strategy``."""

import re
from fractions import Fraction

from exactssg.building.names import Value
from exactssg.core.errors import InputError
from exactssg.interop.peers.reported import ReportedAnswer
from proofs_check.errors import quote

MEMORY = " (?P<notation>at step|in phase|with reward) "
_VALUE = r"(?:[-+]?[0-9.][-+0-9.,eE/]*|(?i:true|false|nan|-?inf(?:inity)?))"
_STATE = r"(?P<state>\([^()]*\)|[0-9]+)"
# 3:(1,true)=0.5, from a print filter
_LISTED_STATE = re.compile(rf"(?P<number>[0-9]+):(?P<state>\([^()]*\))(?:=(?P<value>{_VALUE}))?")
# (1,true)=go, 3=0 or (1,true),2=go; a value may take the place of the move
_PRISM_MOVE = re.compile(
    rf"{_STATE}(?:(?P<notation>,)(?P<memory>-?[0-9]{{1,18}}))?\s*=\s*(?P<move>\w*|[-?*]|{_VALUE})"
)
_MEMORY_AND_MOVE = rf"(?:{MEMORY}(?P<memory>[0-9]{{1,99}}(?:/[1-9][0-9]{{0,99}})?))? -> (?P<move>.+)"
# me: (x=1) at step 2 -> [go]
_OUR_MOVE = re.compile(rf"(?P<player>\w+): {_STATE}{_MEMORY_AND_MOVE}")
# The form of _OUR_MOVE where states have names, which may be any text
_NAMED_MOVE = re.compile(rf"(?P<player>[^:]+): (?P<state>.+?){_MEMORY_AND_MOVE}")
_RESULT = re.compile(
    rf"(?:Result|Value in the initial state)[^:]*:\s*"
    rf"(?:(?P<value>{_VALUE})|\[(?P<least>[^,]+),(?P<most>[^,]+)\])(?P<remark>\s.*)?"
)
_LISTING_TITLE = re.compile(
    r"Results \((non-zero only|including zeros)\) for filter (.*):|Satisfying states(.*):"
)
_PLAIN_VECTOR = re.compile(r"(?:[0-9]{1,3}+(?:\.[0-9]{1,40}+)?+(?:[eE]-[0-9]{1,3}+)?+(?:\n|\Z))++\n*")


def read_plain_vector(text: str, answer: ReportedAnswer) -> bool:
    """Read a column with one plain decimal for each state, and return whether the text is one.

    This is the usual form, and it may have millions of lines, so the decimals are kept as text.
    """
    if answer.values or answer.is_condition or answer.expects_strategy or not _PLAIN_VECTOR.fullmatch(text):
        return False
    cells, numbering = text.split(), answer.states.numbering
    values: dict[int, Value | str] = dict(zip(numbering, cells))
    if not len(cells) == len(values) == len(numbering) > 1:
        return False
    answer.values = values
    return True


def is_line_by_line(text: str) -> bool:
    """Return whether the text is in a form that ``read_lines`` reads, as opposed to a table."""
    lines = [line.strip() for line in text.splitlines() if line.strip() and not line.startswith("#")]
    if not lines or re.fullmatch(_VALUE, lines[0]):
        return True
    patterns = _LISTED_STATE, _PRISM_MOVE, _NAMED_MOVE, _RESULT, _LISTING_TITLE
    return any(pattern.fullmatch(line) for line in lines for pattern in patterns)


def read_lines(text: str, answer: ReportedAnswer) -> None:
    """Read a vector, a strategy or a log of PRISM. Comments and a log's other lines are noted as skipped."""
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if comments := sum(line[0] == "#" for _, line in lines):
        answer.not_judged[_count_lines(comments, "comment")] = None
    lines = [(number, line) for number, line in lines if line[0] != "#"]
    if lines and re.fullmatch(_VALUE, lines[0][1]):
        _read_vector(lines, answer)
        return
    is_log = any(_RESULT.fullmatch(line) or _LISTING_TITLE.fullmatch(line) for _, line in lines)
    omits_zeros, skipped = False, 0
    for number, line in lines:
        with answer.at(f"line {number}"):
            if title := _LISTING_TITLE.fullmatch(line):
                omits_zeros |= (title[1], title[2]) == ("non-zero only", "true") or title[3] == ""
            elif not _read_line(line, answer):
                looks_like_a_state = re.match(r"[0-9]+\s*:\s*\(|\(.*\)\s*=", line)
                if not is_log or looks_like_a_state:
                    raise InputError(f"expected a state with its value or its action, found {quote(line)}")
                skipped += 1
    if omits_zeros:
        for state in range(len(answer.states.graph)):
            answer.values.setdefault(state, False if answer.is_condition else Fraction(0))
    if skipped:
        answer.not_judged[f"{_count_lines(skipped, 'other')} of the log"] = None


def _count_lines(count: int, adjective: str) -> str:
    """Return a phrase such as ``2 comment lines``."""
    return f"{count:,} {adjective} {'lines' if count > 1 else 'line'}"


def _read_vector(lines: list[tuple[int, str]], answer: ReportedAnswer) -> None:
    """Read one entry for each state, in order. A single line is the result in the initial states."""
    numbering = answer.states.numbering
    if len(lines) not in (1, len(numbering)):
        cause = f"it has {len(lines):,} values for {len(numbering):,} states; are the constants the same?"
        raise InputError(cause, "last line")
    if answer.expects_strategy and len(lines) != len(numbering):
        raise InputError(f"it has 1 move for {len(numbering):,} states", "last line")
    for state, (number, line) in zip(numbering, lines):
        with answer.at(f"line {number}"):
            if len(lines) == 1 and not answer.expects_strategy:
                answer.set_initial(line)
            else:
                answer.add_untitled(state, line)


def _read_line(line: str, answer: ReportedAnswer) -> bool:
    """Read a line that holds a result, a state's value or a move, and return whether it is one."""
    our_move = _NAMED_MOVE if answer.states.has_names else _OUR_MOVE
    if found := _RESULT.fullmatch(line):
        _read_result(found, answer)
    elif found := _LISTED_STATE.fullmatch(line):
        state, number = answer.states.find(found["state"]), int(found["number"][:18])
        answer.add_value(state, found["value"] or True)
        if state not in answer.states.numbering[number : number + 1]:
            answer.not_judged["the states' numbers, which are not ours"] = None
    elif found := our_move.fullmatch(line):
        state, memory = answer.states.find(found["state"]), _read_memory(found, answer)
        answer.require_owner(state, found["player"])
        answer.add_action(state, memory, found["move"])
    elif found := _PRISM_MOVE.fullmatch(line):
        _read_prism_move(found, answer)
    return found is not None


def _read_result(found: re.Match[str], answer: ReportedAnswer) -> None:
    """Read PRISM's ``Result:`` line, which has a value or a range."""
    if found["value"]:
        answer.set_initial(found["value"])
    else:
        answer.set_range([found["least"], found["most"]])
    if re.search("[0-9]", found["remark"] or ""):
        answer.not_judged[f"the remark {quote(found['remark'].strip())}"] = None


def _read_memory(found: re.Match[str], answer: ReportedAnswer) -> Fraction | None:
    """Return the memory of a move, or None if it has none, and record the notation for it."""
    if found["memory"] is None:
        return None
    answer.note_memory(found["notation"])
    return Fraction(found["memory"])


def _read_prism_move(found: re.Match[str], answer: ReportedAnswer) -> None:
    """Read ``state=entry``. PRISM writes a choice's index as ``3=0``; any other number is a value."""
    state, entry, memory = answer.states.find(found["state"]), found["move"], _read_memory(found, answer)
    is_index = entry.isdigit() and found["state"].isdigit()
    if re.fullmatch(r"-[123]?|[?*]", entry):
        return  # PRISM's ways to say that there is no move
    if not is_index and memory is None and re.fullmatch(_VALUE, entry):
        answer.add_untitled(state, entry)
    else:
        answer.add_action(state, memory, entry)
