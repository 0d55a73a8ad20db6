"""The book's one visual style."""

import base64
import io
from dataclasses import dataclass
from html import escape
from textwrap import fill
from typing import Any, Literal, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator
from numpy.typing import ArrayLike

from mapp.methods import METHODS
from mapp.numerics.arrays import Array

# Okabe and Ito's palette, which colour-blind readers can tell apart.
ORANGE, SKY, GREEN, BLUE = "#E69F00", "#56B4E9", "#009E73", "#0072B2"
RED, PINK, GREY, BLACK = "#D55E00", "#CC79A7", "#8C8C8C", "#222222"
COLOURS = {"truth": BLACK, "floor": BLACK}
COLOURS |= {name: method.colour for name, method in METHODS.items()}
LABELS = {"truth": "truth", "floor": "oracle"}
LABELS |= {name: method.label for name, method in METHODS.items()}
LEGEND: dict[str, Any] = {"frameon": False, "fontsize": 8.5}
# The ticks in each decade of an axis whose ends differ by over such a factor.
STEPS = {300: [1], 20: [1, 3], 3: [1, 2, 5], 0: [*range(1, 10)]}


def literal(text: str) -> str:
    """Keep Matplotlib from reading a name as mathematics."""
    return text.replace("$", r"\$")


@dataclass(frozen=True, repr=False)
class Captioned:
    """A figure that a notebook shows with its caption and alt text."""

    figure: Figure
    caption: str
    alt: str

    def _repr_html_(self) -> str:
        png = io.BytesIO()
        self.figure.savefig(png, format="png", dpi=150, facecolor="white")
        data = base64.b64encode(png.getvalue()).decode()
        return (
            f'<figure class="mapp-figure"><img alt="{escape(self.alt)}" '
            f'style="max-width: 100%" src="data:image/png;base64,{data}">'
            f"<figcaption>{escape(self.caption)}</figcaption></figure>"
        )

    def __repr__(self) -> str:
        return self.caption


class BookAxes(Axes):
    """One panel, with what the book's figures often draw."""

    def describe(self, x: str, y: str, title: str = "", **legend: Any) -> None:
        """Name the axes, and add a legend if anything on them has a label.

        Panels that share their y axis name it only on the left.
        """
        place, shared = self.get_subplotspec(), self.get_shared_y_axes()
        repeated = self in shared and place and not place.is_first_col()
        self.set(xlabel=x, ylabel="" if repeated else y)
        self.set_title(title, fontsize=10, loc="left", fontweight="bold")
        if self.get_legend_handles_labels()[0]:
            self.legend(**LEGEND, **legend)

    def log_axis(
        self, which: Literal["x", "y"], ticks: ArrayLike = ()
    ) -> None:
        """Make an axis logarithmic, with these or round ticks in decimals."""
        self.set(**{f"{which}scale": "log"})
        axis = self.xaxis if which == "x" else self.yaxis
        low, high = axis.get_view_interval()
        steps = next(STEPS[span] for span in STEPS if high > span * low)
        axis.set_major_locator(LogLocator(subs=steps))
        axis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:,.7g}"))
        axis.set_minor_formatter("")
        if np.size(ticks):
            axis.set_ticks(ticks)
            axis.set_ticks([], minor=True)

    def band(self, x: ArrayLike, y: Array, reach: Array, colour: str) -> None:
        """Shade so far to either side of a line."""
        self.fill_between(x, y - reach, y + reach, fc=colour, alpha=0.2, lw=0)

    def tag(
        self, text: str, point: Any, offset: tuple[int, int], **style: Any
    ) -> None:
        """Write beside a point. The offset is in points of type."""
        self.annotate(text, point, offset, textcoords="offset points", **style)


class BookFigure(Figure):
    """A figure as wide as the page."""

    def key_above(self, note: str = "") -> None:
        """Put one legend above the panels, and the data's source below."""
        entries: dict[str, Artist] = {}
        for axes in self.axes:
            handles, names = axes.get_legend_handles_labels()
            entries |= dict(zip(names, handles, strict=True))
            if legend := axes.get_legend():
                legend.remove()
        self.legend(
            entries.values(),
            entries,
            loc="outside upper center",
            ncols=len(entries) if len(entries) <= 6 else 5,
            **LEGEND,
        )
        if note:
            self.footnote(note)

    def footnote(self, note: str) -> None:
        self.supxlabel(literal(fill(note, 120)), fontsize=8, color="#555555")

    def captioned(self, caption: str, alt: str) -> Captioned:
        """Pair it with what to see in it, and with what it looks like."""
        return Captioned(self, caption, alt)


def panels(
    columns: int = 1,
    rows: int = 1,
    height: float = 3.0,
    sharex: bool = False,
    sharey: bool = False,
) -> tuple[BookFigure, list[BookAxes]]:
    """Return a figure, and its axes in reading order."""
    figure = BookFigure(figsize=(7.4, height * rows), layout="constrained")
    ours = {"axes_class": BookAxes}
    figure.subplots(
        rows, columns, sharex=sharex, sharey=sharey, subplot_kw=ours
    )
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=9)
        axes.grid(color="#EBEBEB", linewidth=0.6)
        axes.set_axisbelow(True)
    return figure, cast(list[BookAxes], figure.axes)
