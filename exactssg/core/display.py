"""Jupyter asks an object itself for its HTML. The views that make it lie far above, so they are handed in."""

from collections.abc import Callable

to_html: Callable[[object], str] = repr  # the package's own __init__ replaces it


class Shown:
    def _repr_html_(self) -> str:
        return to_html(self)
