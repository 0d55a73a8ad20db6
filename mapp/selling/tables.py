"""Lay a table out as plain text, or for a notebook."""

from collections.abc import Sequence
from html import escape
from typing import Any

SHOWN = 20  # rows of a table in a notebook


def aligned(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Align the first column to the left, and the others to the right."""
    columns = zip(header, *rows, strict=True)
    first, *widths = (max(map(len, column)) for column in columns)
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]).rstrip()
        for name, *cells in [header, *rows]
    )


def html_table(
    caption: str, header: tuple[str, ...], rows: list[tuple[Any, ...]]
) -> str:
    """The first rows of a table, for a notebook."""

    def line(tag: str, cells: tuple[Any, ...]) -> str:
        inside = "".join(f"<{tag}>{escape(str(c))}</{tag}>" for c in cells)
        return f"<tr>{inside}</tr>"

    if len(rows) > SHOWN:
        rows = [*rows[:SHOWN], (f"and {len(rows) - SHOWN:,} more",)]
    body = "".join(line("td", row) for row in rows)
    # The classes keep MathJax away from dollar signs.
    return (
        '<table class="tex2jax_ignore mathjax_ignore">'
        f"<caption>{escape(caption)}</caption>"
        f"<thead>{line('th', header)}</thead><tbody>{body}</tbody></table>"
    )
