"""The form in which every reader returns a model, and helpers for reading files line by line."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from proofs_check.errors import InputError, quote

NO_OWNER = -1
MAX_STATES = 50_000_000
MAX_COUNT = 10**18

# A number stays as the file has it (text, a float or a rational), since ``--rationalize`` needs its digits.
ParsedBranch = tuple[int, object]  # a target state and a probability
ParsedChoice = tuple[str, list[ParsedBranch]]  # an action's name and its branches


@dataclass
class ParsedRewards:
    """A reward structure as a file lists it. A reward that is not listed is 0."""

    name: str | None
    states: dict[int, object] = field(default_factory=dict)
    branches: dict[tuple[int, int, int], object] = field(default_factory=dict)  # by state, choice and branch
    are_means: bool = False  # the file has only the means of rewards that differed between outcomes


@dataclass
class ParsedModel:
    """A model as a file lists it, before ``table_of`` validates it and makes its numbers exact."""

    states: Sequence[Sequence[ParsedChoice]]  # the choices of each state
    players: list[str]  # an MDP has one, and a Markov chain needs none
    owners: Sequence[int]  # NO_OWNER is allowed only in a state with at most one choice
    initial: list[int] = field(default_factory=list)
    labels: Mapping[str, Collection[int]] = field(default_factory=dict)  # the states that carry each label
    variables: Mapping[str, Sequence[int]] = field(default_factory=dict)  # each one's value in every state
    rewards: Sequence[ParsedRewards] = ()
    storm_reads_it: bool = False  # if so, Storm numbers the states and choices as the file does
    names: Sequence[str] | None = None  # the states' names
    kind: str | None = None  # "dtmc", "mdp" or "smg", if the number of players does not settle it


def content_lines(text: str, first: str = "", comment: str = "#") -> Iterator[tuple[str, str]]:
    """Yield the place (``"line 3"``) and the text of each line that is neither blank nor a comment.

    Lines before the first that matches the pattern ``first`` are taken for a title, and skipped.
    """
    has_begun = False
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.strip()
        if not line or line.startswith(comment):
            continue
        has_begun = has_begun or bool(re.match(first, line))
        if has_begun:
            yield f"line {number}", line


def parse_index(written: str, limit: int, what: str) -> int:
    """Return the natural number that is written, or raise ``InputError`` unless it is below ``limit``."""
    written = written.strip()
    if not re.fullmatch(r"[0-9]{1,18}", written) or int(written) >= limit:
        raise InputError(f"expected {what} below {limit:,}, found {quote(written)}")
    return int(written)


def require_count(announced: int | None, found: int, what: str) -> None:
    """Raise ``InputError`` if a header announced a number of items, and another number was found."""
    if announced is not None and announced != found:
        hint = "; the file seems cut off" if found < announced else ""
        raise InputError(f"the header announces {announced} {what}, but {found} follow{hint}", "last line")
