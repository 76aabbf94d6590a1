"""Ways to save a text file, and Hypothesis helpers that damage one."""

import gzip
import json

from hypothesis import strategies as st

SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be-without-mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "blank-lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}
PIECES = [
    '"',
    "{",
    "}",
    "[",
    "]",
    ",",
    ":",
    "null",
    "true",
    "-1",
    "0",
    "1e400",
    '"x"',
    "{}",
    "[]",
    '"\\ud800"',
    "\n",
    "\0",
    "é",
    "²",
    "/",
]


@st.composite
def damaged(draw, text):
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(text)))
        text = text[:start] + draw(st.sampled_from(["", *PIECES])) + text[start + draw(st.integers(0, 6)) :]
    return text


ANY_JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-1, 2)
    | st.sampled_from(["x", "y", "win", "1/2", "1", "max", "sink", "random", ""]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["x", "win", "type", "to", "value"]), inner)
    ),
    max_leaves=6,
)


@st.composite
def reshaped(draw, text):
    """Still JSON, with one part replaced by anything."""
    document = holder = json.loads(text)

    def any_key():
        return draw(st.sampled_from(sorted(holder) if isinstance(holder, dict) else range(len(holder))))

    key = any_key()
    while isinstance(holder[key], dict | list) and holder[key] and draw(st.integers(0, 4)):
        holder = holder[key]
        key = any_key()
    holder[key] = draw(ANY_JSON)
    return json.dumps(document)
