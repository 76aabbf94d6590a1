"""How a long check reports what it is doing."""

from collections.abc import Callable

Tick = Callable[[str], None]  # hears what is being done, and may raise to stop it


def silent(status: str) -> None:
    """Ignore a report of progress."""
