from collections.abc import Iterable


def unused_mark(names: Iterable[str]) -> str:
    """A prefix that none of the names has, for the vertices that a reduction adds."""
    return "@" * (1 + max(len(name) - len(name.lstrip("@")) for name in names))
