"""Base classes that let results display themselves, in Jupyter and at the prompt.

Jupyter asks an object itself for its HTML. The code that renders it is in ``views``, which this package must
not import. So ``exactssg/__init__.py`` replaces the two functions below with the real ones.
"""

from collections.abc import Callable

to_html: Callable[[object], str] = repr
to_text: Callable[[object], str] = object.__repr__


class Shown:
    """An object that Jupyter displays as HTML."""

    def _repr_html_(self) -> str:
        return to_html(self)


class Printed(Shown):
    """An object that Jupyter displays as HTML, and whose ``repr`` is the text that the command prints."""

    def __repr__(self) -> str:
        return to_text(self)
