"""Scan the vertices of a JSON game, if they are written in the usual way.

That is ``"name": {"type": T, "to": [names]}``, with ``{name: number}`` for the list or ``"value": number``
for ``"to"``, in this order and with no escape in a string. At anything else the scan gives up.
"""

from exactssg.kernels.arrays import grown, ints, longs
from exactssg.kernels.table import Table

QUOTE, COMMA, COLON, BACKSLASH, SPACE, NEWLINE, TAB = b'",:\\ \n\t'
OPEN, CLOSE, OPEN_LIST, CLOSE_LIST = b"{}[]"
PLUS, NINE, LOWER_E, UPPER_E = b"+9eE"
CHUNK = 7  # bytes of a string in one word, after a leading 1


class Unusual(Exception):
    """The text is not in the usual form, so a general JSON parser must read it."""


class Scanner:
    """Reads the vertices of a JSON game from bytes into integer arrays. ``at`` is the current offset.

    Equal strings get equal numbers. So do vertices of equal *shape*, which means that they differ only in
    their own and their successors' names. ``arcs`` lists the numbers of the successors' names.
    """

    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0
        self.strings, self.shapes, self.key = Table(2), Table(2), longs([0, 0])
        self.vertices, self.arcs = ints(1), ints(1)
        self.count = self.arc_count = 0
        self.last_arc = ints(1)  # for each string, 1 more than the index of the latest arc to that name

    def scan(self, start: int) -> None:
        """Read all vertices, from just inside their object's opening brace to just past its closing one.

        ``vertices`` gets six numbers for each: its name, its shape, the offsets where its name starts and
        stops, the offset where the vertex stops, and the number of arcs up to there.
        """
        self.at, more = start, True
        while more:
            if 6 * self.count + 6 > len(self.vertices):
                self.vertices = grown(self.vertices, 6 * self.count + 6)
            row = 6 * self.count
            self._peek()
            self.vertices[row + 2] = self.at + 1
            self.vertices[row] = self._string()
            self.vertices[row + 3] = self.at - 1
            self._expect(COLON)
            self.vertices[row + 1] = self._vertex()
            self.vertices[row + 4], self.vertices[row + 5] = self.at, self.arc_count
            self.count += 1
            more = self._accept(COMMA)
        self._expect(CLOSE)

    def _vertex(self) -> int:
        """Read the object that describes one vertex, append its arcs, and return the number of its shape."""
        self._expect(OPEN)
        shape = self._extend(-1, self._string())
        self._expect(COLON)
        shape = self._extend(shape, self._string())
        self._expect(COMMA)
        shape = self._extend(shape, self._string())
        self._expect(COLON)
        opening = self._peek()
        shape = self._extend(shape, opening)
        if self._accept(OPEN) or self._accept(OPEN_LIST):
            first, more = self.arc_count, True
            while more:
                shape = self._extend(shape, self._arc(first))
                if opening == OPEN:
                    self._expect(COLON)
                    shape = self._extend(shape, self._number())
                more = self._accept(COMMA)
            self._expect(CLOSE if opening == OPEN else CLOSE_LIST)
        else:
            shape = self._extend(shape, self._number())
        self._expect(CLOSE)
        return shape

    def _arc(self, first: int) -> int:
        """Read a successor's name, and return its index among the arcs of this vertex, which start at
        ``first``.

        A repeated successor adds no arc, and gets the index of the earlier one.
        """
        target = self._string()
        if target >= len(self.last_arc):
            self.last_arc = grown(self.last_arc, target + 1)
        if self.last_arc[target] <= first:
            if self.arc_count == len(self.arcs):
                self.arcs = grown(self.arcs, self.arc_count + 1)
            self.arcs[self.arc_count] = target
            self.arc_count += 1
            self.last_arc[target] = self.arc_count
        return self.last_arc[target] - 1 - first

    def _extend(self, shape: int, item: int) -> int:
        """Return the number of the shape that is ``shape`` followed by one more item. The empty
        shape is -1.
        """
        self.key[0], self.key[1] = shape + 1, item
        return self.shapes.intern(self.key, 0)

    def _number(self) -> int:
        """Read a number, and return a code for its text: even if it was in quotes, and odd if not."""
        if self._peek() == QUOTE:
            return 2 * self._string()
        start = self.at
        while self.at < len(self.data) and _in_number(self.data[self.at]):
            self.at += 1
        return 2 * self._intern(start, self.at) + 1

    def _string(self) -> int:
        """Read a string that has no escape or control character, and return its number."""
        self._expect(QUOTE)
        start = self.at
        while self.at < len(self.data) and self.data[self.at] != QUOTE:
            if self.data[self.at] < SPACE or self.data[self.at] == BACKSLASH:
                raise Unusual
            self.at += 1
        stop = self.at
        self._expect(QUOTE)
        return self._intern(start, stop)

    def _intern(self, start: int, stop: int) -> int:
        """Return the number of the bytes from ``start`` up to ``stop``. Equal bytes get equal numbers."""
        number = -1
        while number < 0 or start < stop:
            word, end = 1, min(start + CHUNK, stop)
            while start < end:
                word = word << 8 | self.data[start]
                start += 1
            self.key[0], self.key[1] = number + 1, word
            number = self.strings.intern(self.key, 0)
        return number

    def _peek(self) -> int:
        """Skip white space, and return the next byte without consuming it."""
        while self.at < len(self.data):
            byte = self.data[self.at]
            if byte != SPACE and byte != NEWLINE and byte != TAB:
                return byte
            self.at += 1
        raise Unusual

    def _accept(self, byte: int) -> bool:
        """Skip white space, consume the next byte if it is this one, and return whether it was."""
        is_there = self._peek() == byte
        self.at += is_there
        return is_there

    def _expect(self, byte: int) -> None:
        """Consume this byte, after any white space, or raise ``Unusual``."""
        if not self._accept(byte):
            raise Unusual


def _in_number(byte: int) -> bool:
    """Return whether a byte may be part of an unquoted number. The number's syntax is not checked here."""
    return (PLUS <= byte <= NINE and byte != COMMA) or byte in (LOWER_E, UPPER_E)
