"""Blocks, which are what every result is turned into for display, and their two renderers.

A block is a table or a list of lines. ``as_text`` renders blocks for the terminal, and ``as_html`` for a
notebook. Both escape what they are given, so a name from an input file cannot steer a terminal or a browser.
"""

from collections.abc import Container, Iterable, Iterator, Sequence
from typing import NamedTuple

from exactssg.views.terminal import table_lines, wrapped
from exactssg.views.wording import abbreviated
from proofs_check.errors import printable

_LEFT = ' style="text-align:left"'


class Paragraph(NamedTuple):
    """A line that is wrapped to the terminal's width. A plain string is never wrapped."""

    text: str
    indent: str = ""


class Table(NamedTuple):
    """A table of text. Columns are given by their indices."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Container[int] = ()
    """The columns that the terminal aligns to the right."""
    fractions: Container[int] = ()
    """The columns of exact fractions, which HTML abbreviates if they are very long."""
    notes: Sequence[str] = ()
    """Lines directly under the table."""
    if_shortened: str | None = None
    """A first note that the terminal adds if it had to leave out part of a cell."""


Lines = Sequence[str | Paragraph]  # their indentation is kept
Block = Lines | Table


def as_text(blocks: Iterable[Block]) -> str:
    """Render blocks for the terminal, with an empty line between them. Empty blocks are left out."""
    return "\n\n".join("\n".join(_text_lines(block)) for block in blocks if block)


def _text_lines(block: Block) -> Iterator[str]:
    """Yield one block's lines for the terminal."""
    if not isinstance(block, Table):
        for line in block:
            yield wrapped(line.text, line.indent) if isinstance(line, Paragraph) else printable(line)
        return
    lines = table_lines(block.headings, block.rows, block.numeric)
    yield from lines
    if block.if_shortened and any("…" in line for line in lines):
        yield printable(block.if_shortened)
    yield from map(printable, block.notes)


def as_html(blocks: Iterable[Block]) -> str:
    """Render blocks as an HTML fragment. Empty blocks are left out.

    The classes on it keep Jupyter from setting the text between two dollar signs as mathematics.
    """
    content = "".join(_block_html(block) for block in blocks if block)
    return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'


def _block_html(block: Block) -> str:
    """Return one block as HTML."""
    if not isinstance(block, Table):
        lines = (line.indent + line.text if isinstance(line, Paragraph) else line for line in block)
        return "<pre>" + "\n".join(map(escaped, lines)) + "</pre>"
    rows = (
        [escaped(abbreviated(cell) if column in block.fractions else cell) for column, cell in enumerate(row)]
        for row in block.rows
    )
    return html_table(block.headings, rows) + (_block_html(block.notes) if block.notes else "")


def html_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return an HTML table. The headings are plain text, but the cells must be HTML already."""
    head = "".join(f"<th{_LEFT}>{escaped(heading)}</th>" for heading in headings)
    body = "".join(f"<tr>{''.join(f'<td{_LEFT}>{cell}</td>' for cell in row)}</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def escaped(text: str) -> str:
    """Return plain text as HTML, with its control characters spelt out."""
    from html import escape  # its table of entities would slow the start of every command

    return escape(printable(text))
