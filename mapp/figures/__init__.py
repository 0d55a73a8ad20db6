"""What the chapters show: figures, tables and computed sentences.

Each chapter's figures are in the module of the same name. This one needs no
plotting library.
"""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from mapp.simulation.markdown import Text, say, table

if TYPE_CHECKING:
    from mapp.figures.style import Captioned

__all__ = ["Text", "numbered", "say", "stored_run", "table"]

Shown = TypeVar("Shown", bound=Any)


def numbered(number: int, figure: "Captioned") -> "Captioned":
    """Give a figure the number by which its chapter refers to it."""
    return replace(figure, caption=f"Figure {number}. {figure.caption}")


def stored_run(shown: Shown, command: str) -> Shown:
    """Say, beneath a text or a figure, that it was not computed here."""
    note = f"From a stored run ({command}), which no edit here can move."
    if hasattr(shown, "caption"):
        return replace(shown, caption=f"{shown.caption} {note}")
    return replace(shown, markdown=f"{shown.markdown}\n\n*{note}*")
