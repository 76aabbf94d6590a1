"""Jupyter asks an object itself for its HTML. The views that make it lie far above, so they are handed in."""

from collections.abc import Callable

to_html: Callable[[object], str] = repr  # the package's own __init__ replaces it
to_text: Callable[[object], str] = object.__repr__


class Shown:
    def _repr_html_(self) -> str:
        return to_html(self)


class Printed(Shown):
    """Its ``repr`` is what the command prints."""

    def __repr__(self) -> str:
        return to_text(self)
