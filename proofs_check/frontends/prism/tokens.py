"""The words of the PRISM language, and errors that point at one."""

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
END = ""

# Space and comments, then one token. What belongs to no token is a token of one character.
_TOKEN = re.compile(
    r"""(?:\s|//[^\n]*)*+
    ( [A-Za-z_][A-Za-z_0-9]*'?
    | (?:[0-9]*\.[0-9]+ | [0-9]+(?:\.(?!\.))?) (?:[eE][-+]?[0-9]+)?
    | "[^"\n]*"
    | <=> | << | >> | => | <= | >= | != | -> | \.\. | . | \Z )""",
    re.VERBOSE,
)
_SHOWN_AROUND = 50


class Text:
    def __init__(self, content: str, source: str | None) -> None:
        self.content, self.source = content, source
        self.tokens: list[str] = _TOKEN.findall(content)
        del self.tokens[self.tokens.index(END) :]

    @cached_property
    def spans(self) -> list[tuple[int, int]]:
        """Where each token starts and ends. Most texts are read without them."""
        spans = [found.span(1) for found in _TOKEN.finditer(self.content)][: len(self.tokens)]
        return [*spans, (spans[-1][1],) * 2 if spans else (0, 0)]

    def touches_next(self, token: int) -> bool:
        return self.spans[token][1] == self.spans[token + 1][0]


class Place(NamedTuple):
    text: Text
    token: int

    def error(self, cause: str, kind: type[InputError] = InputError) -> InputError:
        """An error with the file, line and column. Its notes show the line."""
        content, offset = self.text.content, self.text.spans[self.token][0]
        number = content.count("\n", 0, offset) + 1
        before = content[content.rfind("\n", 0, offset) + 1 : offset].replace("\t", " ")
        after = content[offset : offset + _SHOWN_AROUND + 1].partition("\n")[0].replace("\t", " ")
        error = kind(cause, f"line {number}, column {len(before) + 1}", self.text.source)
        before = f"…{before[-_SHOWN_AROUND:]}" if len(before) > _SHOWN_AROUND else before.lstrip()
        error.add_note(f"  {before}{after[:_SHOWN_AROUND]}{'…' * (len(after) > _SHOWN_AROUND)}".rstrip())
        error.add_note(f"  {' ' * len(before)}^")
        return error

    def unsupported(self, feature: str) -> InputError:
        return self.error(f"unsupported: {feature}", Unsupported)


def is_name(token: str) -> bool:
    return token.isidentifier() and token.isascii() and token not in KEYWORDS


class Cursor:
    """Reads the tokens of a text from ``start`` up to ``stop``."""

    def __init__(self, text: Text, start: int = 0, stop: int | None = None) -> None:
        self.text, self.position = text, start
        self._stop = len(text.tokens) if stop is None else stop
        self.token = self.peek(0)

    @property
    def place(self) -> Place:
        return Place(self.text, self.position)

    def peek(self, ahead: int) -> str:
        return self.text.tokens[self.position + ahead] if self.position + ahead < self._stop else END

    def take(self) -> str:
        taken = self.token
        self.position += 1
        self.token = self.text.tokens[self.position] if self.position < self._stop else END
        return taken

    def accept(self, *options: str) -> str | None:
        return self.take() if self.token in options else None

    def expect(self, token: str) -> None:
        if self.token != token:
            raise self.surprise(quote(token) if token else "the end")
        self.take()

    def name(self, what: str = "a name") -> str:
        if not is_name(self.token):
            raise self.surprise(what)
        return self.take()

    def surprise(self, expected: str) -> InputError:
        found = quote(self.token) + (", a reserved word" if self.token in KEYWORDS else "")
        return self.place.error(f"expected {expected}, found {found if self.token else 'the end'}")
