"""Answers with a state on each line: PRISM's vectors, logs and strategies, and our own ``--strategy``."""

import re
from fractions import Fraction

from exactssg.building.names import Value
from exactssg.core.errors import InputError
from exactssg.interop.peers.reported import ReportedAnswer
from proofs_check.errors import quote

_VALUE = r"(?:[-+]?[0-9.][-+0-9.,eE/]*|(?i:true|false|nan|-?inf(?:inity)?))"
MEMORY = " (?P<kind>at step|in phase|with reward) "
_STATE = r"(?P<state>\([^()]*\)|[0-9]+)"
_LISTED = re.compile(rf"(?P<number>[0-9]+):(?P<state>\([^()]*\))(?:=(?P<value>{_VALUE}))?")
_PRISM_MOVE = re.compile(
    rf"{_STATE}(?:(?P<kind>,)(?P<step>-?[0-9]{{1,18}}))?\s*=\s*(?P<move>\w*|[-?*]|{_VALUE})"
)
_TAKEN = rf"(?:{MEMORY}(?P<step>[0-9]{{1,99}}(?:/[1-9][0-9]{{0,99}})?))? -> (?P<move>.+)"
_OUR_MOVE = re.compile(rf"(?P<player>\w+): {_STATE}{_TAKEN}")
_NAMED_MOVE = re.compile(rf"(?P<player>[^:]+): (?P<state>.+?){_TAKEN}")  # where states have names
_RESULT = re.compile(
    rf"(?:Result|Value in the initial state)[^:]*:\s*"
    rf"(?:(?P<value>{_VALUE})|\[(?P<least>[^,]+),(?P<most>[^,]+)\])(?P<remark>\s.*)?"
)
_LISTING = re.compile(r"Results \((non-zero only|including zeros)\) for filter (.*):|Satisfying states(.*):")
_PLAIN_VECTOR = re.compile(r"(?:[0-9]{1,3}+(?:\.[0-9]{1,40}+)?+(?:[eE]-[0-9]{1,3}+)?+(?:\n|\Z))++\n*")


def read_plain_vector(text: str, said: ReportedAnswer) -> bool:
    """The usual vector, which may have millions of lines, read in bulk. False for anything else."""
    cells = text.split() if _PLAIN_VECTOR.fullmatch(text) and not (said.values or said.is_condition) else []
    values = dict[int, Value | str](zip(said.states.numbering, cells))
    if is_whole := len(cells) == len(values) == len(said.states.numbering) > 1:
        said.values = values
    return is_whole


def is_line_by_line(text: str) -> bool:
    """As opposed to a table."""
    lines = [line.strip() for line in text.splitlines() if line.strip() and not line.startswith("#")]
    patterns = _LISTED, _PRISM_MOVE, _NAMED_MOVE, _RESULT, _LISTING
    return (
        not lines
        or bool(re.fullmatch(_VALUE, lines[0]))
        or any(p.fullmatch(x) for x in lines for p in patterns)
    )


def read_lines(text: str, said: ReportedAnswer) -> None:
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if comments := sum(line[0] == "#" for _, line in lines):
        said.not_judged[f"{comments:,} comment line{'s' * (comments > 1)}"] = None
    lines = [(number, line) for number, line in lines if line[0] != "#"]
    if lines and re.fullmatch(_VALUE, lines[0][1]):
        _read_vector(lines, said)
        return
    is_log = any(_RESULT.fullmatch(line) or _LISTING.fullmatch(line) for _, line in lines)
    zeros_left_out, others = False, 0
    for number, line in lines:
        with said.at(f"line {number}"):
            if listing := _LISTING.fullmatch(line):
                zeros_left_out |= (listing[1], listing[2]) == ("non-zero only", "true") or listing[3] == ""
            elif not _read_line(line, said):
                if not is_log or re.match(r"[0-9]+\s*:\s*\(|\(.*\)\s*=", line):
                    raise InputError(f"expected a state with its value or its action, found {quote(line)}")
                others += 1
    for state in range(len(said.states.graph)) if zeros_left_out else ():
        said.values.setdefault(state, False if said.is_condition else Fraction(0))
    if others:
        said.not_judged[f"{others:,} other line{'s' * (others > 1)} of the log"] = None


def _read_vector(lines: list[tuple[int, str]], said: ReportedAnswer) -> None:
    numbering = said.states.numbering
    if len(lines) not in (1, len(numbering)):
        cause = f"it has {len(lines):,} values for {len(numbering):,} states; are the constants the same?"
        raise InputError(cause, "last line")
    for state, (number, line) in zip(numbering, lines):
        with said.at(f"line {number}"):
            if len(lines) == 1:
                said.set_initial(line)
            else:
                said.add_value(state, line)


def _read_line(line: str, said: ReportedAnswer) -> bool:
    if found := _RESULT.fullmatch(line):
        if found["value"]:
            said.set_initial(found["value"])
        else:
            said.set_range([found["least"], found["most"]])
        if re.search("[0-9]", found["remark"] or ""):
            said.not_judged[f"the remark {quote(found['remark'].strip())}"] = None
    elif found := _LISTED.fullmatch(line):
        state, number = said.states.find(found["state"]), int(found["number"][:18])
        said.add_value(state, found["value"] or True)
        if state not in said.states.numbering[number : number + 1]:
            said.not_judged["the states' numbers, which are not ours"] = None
    elif found := (_NAMED_MOVE if said.states.has_names else _OUR_MOVE).fullmatch(
        line
    ) or _PRISM_MOVE.fullmatch(line):
        state, move = said.states.find(found["state"]), found["move"]
        step = None if found["step"] is None else Fraction(found["step"])
        if found["kind"]:
            said.note_memory(found["kind"])
        if found.re is not _PRISM_MOVE:
            said.require_owner(state, found["player"])
        if found.re is _NAMED_MOVE:
            said.add_action(state, step, move)
        elif move.isdigit() and found["state"].isdigit():
            said.add_index(state, step, int(move[:18]))
        elif re.fullmatch(r"-[123]?|[?*]", move):
            pass  # PRISM's ways to say that there is no move
        elif re.fullmatch(_VALUE, move) and step is None:
            said.add_value(state, move)
        else:
            said.add_action(state, step, move)
    return found is not None
