"""What a report is made of, and how that looks as text and as HTML."""

from collections.abc import Container, Iterable, Sequence
from html import escape
from importlib.util import find_spec
from typing import NamedTuple

from exactssg.views.dot import inline_svg
from exactssg.views.scene import Scene
from exactssg.views.terminal import table_lines
from proofs_check.errors import printable

_LEFT = ' style="text-align:left"'


class Table(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Container[int] = ()


Block = list[str] | Table  # lines, whose indentation counts


def text(content: object) -> str:
    return escape(printable(str(content)))


def picture(scene: Scene) -> str:
    return (
        inline_svg(scene) if find_spec("pygraphviz") else "<p>Pictures need the <code>viz</code> extra.</p>"
    )


def html_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The cells are HTML already."""
    head = "".join(f"<th{_LEFT}>{text(heading)}</th>" for heading in headings)
    body = "".join(f"<tr>{''.join(f'<td{_LEFT}>{cell}</td>' for cell in row)}</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def as_text(blocks: Iterable[Block]) -> str:
    parts = (table_lines(*own) if isinstance(own, Table) else map(printable, own) for own in blocks if own)
    return "\n\n".join(map("\n".join, parts))


def as_html(blocks: Iterable[Block]) -> str:
    """Jupyter would set what stands between two dollar signs as mathematics."""
    parts = (
        html_table(own.headings, (list(map(text, row)) for row in own.rows))
        if isinstance(own, Table)
        else "<pre>" + "\n".join(map(text, own)) + "</pre>"
        for own in blocks
        if own
    )
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
