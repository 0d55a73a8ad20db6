"""The book's one visual style."""

import base64
import io
from dataclasses import dataclass
from html import escape

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mapp.methods import METHODS

# Okabe and Ito's palette, which colour-blind readers can tell apart.
ORANGE, SKY, GREEN, BLUE = "#E69F00", "#56B4E9", "#009E73", "#0072B2"
RED, PINK, GREY, BLACK = "#D55E00", "#CC79A7", "#8C8C8C", "#222222"
COLOURS = {"truth": BLACK, "floor": BLACK}
COLOURS |= {name: method.colour for name, method in METHODS.items()}
LABELS = {"truth": "truth", "floor": "oracle"}
LABELS |= {name: method.label for name, method in METHODS.items()}


def panels(
    columns: int = 1,
    rows: int = 1,
    height: float = 3.0,
    sharex: bool = False,
    sharey: bool = False,
) -> tuple[Figure, list[Axes]]:
    """Return a figure as wide as the page, and its axes in reading order."""
    figure = Figure(figsize=(7.4, height * rows), layout="constrained")
    figure.subplots(rows, columns, sharex=sharex, sharey=sharey)
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=9)
        axes.grid(color="#EBEBEB", linewidth=0.6)
        axes.set_axisbelow(True)
    return figure, figure.axes


def label(axes: Axes, x: str, y: str, title: str = "") -> None:
    """Name the axes, and add a legend if anything on them has a label."""
    axes.set(xlabel=x, ylabel=y)
    axes.set_title(title, fontsize=10, loc="left", fontweight="bold")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(frameon=False, fontsize=8.5)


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


def captioned(figure: Figure, caption: str, alt: str) -> Captioned:
    """Pair a figure with what to see in it, and with what it looks like."""
    return Captioned(figure, caption, alt)
