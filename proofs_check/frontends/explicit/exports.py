"""A model that another tool has built and exported, as a reader finds it."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from proofs_check.errors import InputError, quote

NOBODY = -1
MOST_STATES = 50_000_000

WrittenChoice = tuple[str, list[tuple[int, object]]]  # an action, and each branch's target and probability


@dataclass
class WrittenRewards:
    """What is left out is 0."""

    name: str | None
    states: dict[int, object] = field(default_factory=dict)
    branches: dict[tuple[int, int, int], object] = field(default_factory=dict)  # by state, choice and branch
    varies: bool = False  # they are means already


@dataclass
class Export:
    states: Sequence[Sequence[WrittenChoice]]
    players: list[str]  # an MDP has one, and a Markov chain none
    owners: Sequence[int]  # NOBODY only where there is one choice
    initial: list[int]
    labels: Mapping[str, Collection[int]]  # the states that carry each
    variables: Mapping[str, Sequence[int]]  # a column for each
    rewards: Sequence[WrittenRewards] = ()
    storm_reads_it: bool = False  # so Storm's numbers of states and choices are the file's
    names: Sequence[str] | None = None  # of the states


def lines_of(text: str, first: str = "", comment: str = "#") -> Iterator[tuple[str, str]]:
    """Each line with its place, from the first that matches ``first``; a title may stand before it."""
    began = False
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.strip()
        if line and not line.startswith(comment) and (began := began or bool(re.match(first, line))):
            yield f"line {number}", line


def index_in(written: str, limit: int, what: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", written := written.strip()) or int(written) >= limit:
        raise InputError(f"expected {what} below {limit:,}, found {quote(written)}")
    return int(written)


def require_count(announced: int | None, found: int, what: str) -> None:
    if announced not in (None, found):
        hint = "; the file seems cut off" if found < (announced or 0) else ""
        raise InputError(f"the header announces {announced} {what}, but {found} follow{hint}", "last line")
