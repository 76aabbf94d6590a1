"""Names for the vertices that a reduction adds."""

from collections.abc import Iterable


def unused_prefix(names: Iterable[str]) -> str:
    """Return a prefix of ``@`` signs with which none of the names begins."""
    return "@" * (1 + max(len(name) - len(name.lstrip("@")) for name in names))
