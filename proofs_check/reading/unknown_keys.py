"""Deal with keys and columns that a reader does not know.

One that seems to hold values or a strategy is an error. Any other is listed as not checked.
"""

import difflib
import re
from collections.abc import Collection, Iterable

from proofs_check.errors import InputError, quote

_WORDS = {
    "values": "value values val vals v vector probability probabilities prob probs result results solution",
    "strategy": "strategy strategies strat policy policies scheduler sigma tau σ τ move moves choice choices "
    "action actions successor decision decisions max min",
}
_PART_OF = {word: part for part, words in _WORDS.items() for word in words.split()}


def suggested_part(name: str) -> str | None:
    """Return ``values`` or ``strategy`` if a word of the name suggests that, even misspelt; or None."""
    words = re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())
    for word in words[::-1]:  # max_value is a value, and max_iterations neither
        may_be_misspelt = len(word) > 4 and word != "precision"  # which is no "decision"
        close = difflib.get_close_matches(word, _PART_OF, 1, 0.8) if may_be_misspelt else [word]
        if close and close[0] in _PART_OF and (len(words) == 1 or word not in ("max", "min", "v")):
            return _PART_OF[close[0]]
    return None


def unread_part_error(name: str, part: str, instead: Iterable[str], what: str = "key") -> InputError:
    """Return the error for a key or a column that seems to hold this part of a solution, but is not read."""
    options = " or ".join(f'"{option}"' for option in instead)
    holds = "values" if part == "values" else "a strategy"
    return InputError(
        f"the {what} {quote(name)} looks like {holds}, but is not read; did you mean {options}?"
    )


def coverage_line(judged: Collection[str], not_judged: Collection[str]) -> str:
    """Return the line under a verdict that lists the parts that were checked, and those that were not."""
    line = f"Judged: {', '.join(judged)}."
    if not_judged:
        line += f" Not judged: {', '.join(not_judged)}."
    return line
