"""Read the comments in which exactssg keeps what PRISM's explicit files cannot hold.

PRISM reads only decimals in these files, and knows players only by number. It skips comments above the first
line of counts, so the rest goes there::

    # exactssg players: ann bob
    # exactssg exact: 0.33333333333333333 = 1/3

Names are percent-encoded as in a URL, since PRISM refuses a double quote even in a comment.
"""

import re
from collections.abc import Iterator
from fractions import Fraction
from urllib.parse import unquote

from proofs_check.errors import InputError, located, quote
from proofs_check.reading.rationals import as_fraction, parse_rational

_COMMENT = re.compile(r"(?mi)^[ \t]*#[ \t]*exactssg[ \t]+(players|exact)[ \t]*:(.*)$")
_MAX_ROUNDING = Fraction(1, 10**15)  # relative. So no comment changes the model by more than rounding does


def exact_numbers(text: str) -> dict[str, Fraction]:
    """Return the exact number behind each decimal that the file's comments declare to be rounded."""
    numbers: dict[str, Fraction] = {}
    for place, comment in _comments(text, "exact"):
        with located(place=place):
            decimal, equals, fraction = (part.strip() for part in comment.partition("="))
            if not equals or decimal in numbers:
                raise InputError(
                    f"expected 'decimal = fraction', once for each decimal; found {quote(comment)}"
                )
            exact = as_fraction(parse_rational(fraction))
            if abs(exact - as_fraction(parse_rational(decimal))) > abs(exact) * _MAX_ROUNDING:
                raise InputError(f"{quote(fraction)} does not round to {quote(decimal)}")
            numbers[decimal] = exact
    return numbers


def player_names(text: str, count: int) -> list[str]:
    """Return the names that a comment gives to a model's ``count`` players, or else their numbers from 1.

    A Markov chain has a count of 0, and may name any players: those of a game whose moves were all fixed.
    """
    comments = list(_comments(text, "players"))
    if not comments:
        return [str(number) for number in range(1, count + 1)]
    place, comment = comments[-1]
    if len(comments) > 1:
        raise InputError("the players are named twice", place)
    names = [unquote(name, errors="backslashreplace") for name in comment.split()]
    if len(set(names)) < len(names) or count not in (0, len(names)):
        raise InputError(f"expected a different name for each player, found {quote(comment)}", place)
    return names


def _comments(text: str, topic: str) -> Iterator[tuple[str, str]]:
    """Yield the place and the content of each comment of the form ``# exactssg TOPIC: content``."""
    line, position = 1, 0
    for found in _COMMENT.finditer(text):
        line += text.count("\n", position, found.start())
        position = found.start()
        if found[1].lower() == topic:
            yield f"line {line}", found[2].strip()
