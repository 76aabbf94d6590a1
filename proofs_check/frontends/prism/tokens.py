"""Split text in the PRISM language into tokens, and make errors that point at a token."""

import re
from functools import cached_property
from typing import NamedTuple

from proofs_check.errors import InputError, Unsupported, quote

# PRISM reserves more, such as player and rate. Storm does not, and the grammar can tell them from names.
KEYWORDS = frozenset(
    re.findall(
        r"\w+",
        "bool const ctmc ctmdp dtmc endinit endmodule endrewards false init int max mdp min module pomdp"
        " pta rewards smg true",
    )
)
END = ""  # the token that follows the last one

# This matches space and comments, and then one token. Any other character is a token by itself.
_TOKEN = re.compile(
    r"""(?:\s|//[^\n]*)*+
    ( [A-Za-z_][A-Za-z_0-9]*'?
    | (?:[0-9]*\.[0-9]+ | [0-9]+(?:\.(?!\.))?) (?:[eE][-+]?[0-9]+)?
    | "[^"\n]*"
    | <=> | << | >> | => | <= | >= | != | -> | \.\. | . | \Z )""",
    re.VERBOSE,
)
_SHOWN_AROUND = 50  # how many characters an error shows on each side of its position


class Text:
    """A source text and its tokens. ``source`` names its file in error messages."""

    def __init__(self, content: str, source: str | None) -> None:
        self.content, self.source = content, source
        self.tokens: list[str] = _TOKEN.findall(content)
        del self.tokens[self.tokens.index(END) :]

    @cached_property
    def spans(self) -> list[tuple[int, int]]:
        """Return the start and end offset of each token, and then an empty span for the end of the text.

        They are computed on demand, since most texts are parsed without them.
        """
        spans = [found.span(1) for found in _TOKEN.finditer(self.content)][: len(self.tokens)]
        end = spans[-1][1] if spans else 0
        return [*spans, (end, end)]

    def touches_next(self, token: int) -> bool:
        """Return whether the token at this index is followed by the next one with nothing in between."""
        return self.spans[token][1] == self.spans[token + 1][0]


class Place(NamedTuple):
    """A position in a source text, given as the index of a token."""

    text: Text
    token: int

    def error(self, cause: str, kind: type[InputError] = InputError) -> InputError:
        """Return an error with this file, line and column. Its notes show the line, with a caret under it."""
        content, offset = self.text.content, self.text.spans[self.token][0]
        number = content.count("\n", 0, offset) + 1
        before = content[content.rfind("\n", 0, offset) + 1 : offset].replace("\t", " ")
        after = content[offset : offset + _SHOWN_AROUND + 1].partition("\n")[0].replace("\t", " ")
        error = kind(cause, f"line {number}, column {len(before) + 1}", self.text.source)
        before = f"…{before[-_SHOWN_AROUND:]}" if len(before) > _SHOWN_AROUND else before.lstrip()
        if len(after) > _SHOWN_AROUND:
            after = f"{after[:_SHOWN_AROUND]}…"
        error.add_note(f"  {before}{after}".rstrip())
        error.add_note(f"  {' ' * len(before)}^")
        return error

    def unsupported(self, feature: str) -> InputError:
        """Return an error which says that a feature of the language, used here, is not supported."""
        return self.error(f"unsupported: {feature}", Unsupported)


def is_name(token: str) -> bool:
    """Return whether a token is an identifier that is not a reserved word."""
    return token.isidentifier() and token.isascii() and token not in KEYWORDS


class Cursor:
    """A parser's position in the tokens of a text, between the indices ``start`` and ``stop``.

    ``token`` is the current token, which has not been consumed yet. It is ``END`` from ``stop`` on.
    """

    def __init__(self, text: Text, start: int = 0, stop: int | None = None) -> None:
        self.text, self.position = text, start
        self._stop = len(text.tokens) if stop is None else stop
        self.token = self.peek(0)

    @property
    def place(self) -> Place:
        return Place(self.text, self.position)

    def peek(self, ahead: int) -> str:
        """Return the token that lies this many after the current one, without consuming anything."""
        return self.text.tokens[self.position + ahead] if self.position + ahead < self._stop else END

    def take(self) -> str:
        """Consume the current token and return it."""
        taken = self.token
        self.position += 1
        self.token = self.text.tokens[self.position] if self.position < self._stop else END
        return taken

    def accept(self, *options: str) -> str | None:
        """Consume and return the current token if it is one of these. Otherwise return None."""
        return self.take() if self.token in options else None

    def expect(self, token: str) -> None:
        """Consume the current token, or raise a syntax error if it is not this one."""
        if self.token != token:
            raise self.unexpected(quote(token) if token else "the end")
        self.take()

    def name(self, what: str = "a name") -> str:
        """Consume and return an identifier, or raise a syntax error that says ``what`` was expected."""
        if not is_name(self.token):
            raise self.unexpected(what)
        return self.take()

    def unexpected(self, expected: str) -> InputError:
        """Return a syntax error that says what was expected in place of the current token."""
        found = quote(self.token) + (", a reserved word" if self.token in KEYWORDS else "")
        return self.place.error(f"expected {expected}, found {found if self.token else 'the end'}")
