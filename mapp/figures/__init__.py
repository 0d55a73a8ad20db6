"""What the chapters show: figures, tables and computed sentences.

Each chapter's figures are in the module of the same name. This one needs no
plotting library.
"""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from mapp.figures.links import ON_SITE, flat_links
from mapp.simulation import markdown as md

if TYPE_CHECKING:
    from mapp.figures.style import Captioned

__all__ = ["Text", "numbered", "say", "stored_run", "table"]

Shown = TypeVar("Shown", bound=Any)


class Text(md.Text):
    """Markdown whose links work on the site and among the tutorials."""

    def _repr_markdown_(self) -> str:
        on_site = ON_SITE in os.environ
        return self.markdown if on_site else flat_links(self.markdown)


def say(markdown: str) -> Text:
    """Show a sentence whose numbers the page has computed."""
    return Text(markdown)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Text:
    """Show rows as a table. Floats get three significant digits."""
    return Text(md.table(header, rows).markdown)


def numbered(number: int, figure: "Captioned") -> "Captioned":
    """Give a figure the number by which its chapter refers to it."""
    return replace(figure, caption=f"Figure {number}. {figure.caption}")


def stored_run(shown: Shown, command: str) -> Shown:
    """Say, beneath a text or a figure, that it was not computed here."""
    note = f"From a stored run ({command}), which no edit here can move."
    if hasattr(shown, "caption"):
        return replace(shown, caption=f"{shown.caption} {note}")
    return replace(shown, markdown=f"{shown.markdown}\n\n*{note}*")
