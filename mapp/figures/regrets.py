"""The figures of any experiment: curves, trajectories and histograms."""

from collections.abc import Mapping, Sequence
from textwrap import fill
from typing import Any, TypeAlias

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from mapp.figures.style import (
    BLACK,
    COLOURS,
    LABELS,
    Captioned,
    captioned,
    label,
    panels,
)

Rows: TypeAlias = Sequence[Mapping[str, Any]]
# For a researcher's own methods, and for one method at several histories.
OWN_COLOURS = (BLACK, "#882255", "#999933", "#332288")
DASHES = ("-", "--", ":", "-.")


def literal(text: str) -> str:
    """Keep Matplotlib from reading a name as mathematics."""
    return text.replace("$", r"\$")


def distinct(rows: Rows, key: str) -> list[Any]:
    return list(dict.fromkeys(row[key] for row in rows))


def styles(rows: Rows) -> dict[str, dict[str, Any]]:
    """Give each method its colour, dashes and label."""
    chosen: dict[str, dict[str, Any]] = {}
    for method in distinct(rows, "method"):
        base, _, size = method.partition("@")
        own = sum(name.partition("@")[0] not in COLOURS for name in chosen)
        colour = COLOURS.get(base, OWN_COLOURS[own % len(OWN_COLOURS)])
        alike = sum(style["color"] == colour for style in chosen.values())
        name = f"{LABELS[base]} {size}".strip() if base in LABELS else method
        if name.startswith("_"):  # which a legend would leave out
            name = f" {name}"
        chosen[method] = {
            "color": colour,
            "linestyle": DASHES[alike % len(DASHES)],
            "label": literal(name),
        }
    return chosen


def log_axis(axes: Axes, which: str) -> None:
    """Make an axis logarithmic, with ticks in plain decimals."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    steps = (1,) if high > 300 * low else (1, 3) if high > 20 * low else None
    if high > 3 * low:
        axis.set_major_locator(LogLocator(subs=steps or (1, 2, 5)))
    else:
        axis.set_major_locator(LogLocator(subs=range(1, 10)))
    axis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:,.7g}"))
    axis.set_minor_formatter(NullFormatter())


def key_above(figure: Figure, note: str = "") -> None:
    """Put one legend above the panels, and the data's source below them."""
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, names = axes.get_legend_handles_labels()
        entries |= dict(zip(names, handles, strict=True))
        if legend := axes.get_legend():
            legend.remove()
    figure.legend(
        list(entries.values()),
        list(entries),
        loc="outside upper center",
        ncols=len(entries) if len(entries) <= 6 else 5,
        frameon=False,
        fontsize=8.5,
    )
    if note:
        text = literal(fill(note, 120))
        figure.supxlabel(text, fontsize=8, color="#555555")


def grid_of(count: int, height: float) -> tuple[Figure, list[Axes]]:
    columns = min(count, 2 if count in (2, 4) else 3)
    figure, axes = panels(columns, -(-count // columns), height=height)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def curves(rows: Rows, note: str) -> Captioned:
    markets, sizes = distinct(rows, "market"), distinct(rows, "bidders")
    figure, axes = grid_of(len(markets), 3.6 if len(markets) < 4 else 2.9)
    for panel, market in zip(axes, markets, strict=True):
        here = [row for row in rows if row["market"] == market]
        here.sort(key=lambda row: row["bidders"])
        for method, style in styles(rows).items():
            own = [row for row in here if row["method"] == method]
            x = [row["bidders"] for row in own]
            y = np.array([row["mean_regret"] for row in own])
            reach = 2 * np.array([row["standard_error"] or 0 for row in own])
            panel.plot(x, y, marker="o", markersize=3, lw=1.4, **style)
            panel.vlines(x, y - reach, y + reach, color=style["color"], lw=1)
        log_axis(panel, "x")
        if any(row["mean_regret"] > 0 for row in here):
            log_axis(panel, "y")
        if len(sizes) <= 6:
            panel.set_xticks(sizes)
        label(panel, "bidders", "mean regret", literal(market))
    key_above(figure, note)
    return captioned(
        figure,
        "Mean regret at the posted price, with bars of two standard errors. "
        "Lower is better, and on these logarithmic axes a slope is a rate.",
        "For each market, a line for each method of mean regret against the "
        "number of bidders.",
    )


def trajectories(rows: Rows, note: str) -> Captioned:
    """Draw cumulative regret, a panel for each market and size."""
    settings: dict[tuple[str, int], list[Mapping[str, Any]]] = {}
    for row in rows:
        settings.setdefault((row["market"], row["bidders"]), []).append(row)
    figure, axes = grid_of(len(settings), 3.6 if len(settings) < 4 else 2.6)
    chosen = styles(rows)
    for panel, ((market, bidders), here) in zip(
        axes, settings.items(), strict=True
    ):
        for method, style in chosen.items():
            own = [row for row in here if row["method"] == method]
            x, y, error = (
                np.array([0, *(row[key] or 0 for row in own)])
                for key in ("round", "cumulative_regret", "standard_error")
            )
            panel.plot(x, y, lw=1.4, **style)
            band = y - 2 * error, y + 2 * error
            panel.fill_between(x, *band, color=style["color"], alpha=0.2, lw=0)
        title = literal(f"{market}, {bidders} bidders")
        label(panel, "rounds sold", "cumulative regret", title)
    key_above(figure, note)
    return captioned(
        figure,
        "Regret at the posted price, added up over the rounds sold so far, "
        "with bands of two standard errors. A line's slope is the regret of "
        "one round, so the line of a policy that learns bends downwards.",
        "For each market and number of bidders, a rising line for each "
        "method of cumulative regret against the rounds sold.",
    )


def histograms(rows: Rows, note: str) -> Captioned:
    """Draw one market's cells, which ``binned`` has been added to.

    The methods differ a hundredfold, so each has a line of its own, on a
    logarithmic axis.
    """
    sizes, style = sorted(distinct(rows, "bidders")), styles(rows)
    figure, axes = grid_of(len(sizes), 1.1 + 0.21 * len(style))
    level = {method: -place for place, method in enumerate(style)}
    for panel, bidders in zip(axes, sizes, strict=True):
        here = [row for row in rows if row["bidders"] == bidders]
        for row in here:
            counts, base = np.array(row["counts"]), level[row["method"]]
            edges = np.linspace(row["least"], row["most"], len(counts) + 1)
            colour = style[row["method"]]["color"]
            heights = base + 0.85 * counts / counts.max()
            panel.stairs(
                heights, edges, baseline=base, fill=True, color=colour
            ).set_linewidth(0.5)
        if all(row["least"] > 1e-9 * row["most"] for row in here):
            log_axis(panel, "x")
        names = [entry["label"] for entry in style.values()]
        panel.set_yticks(list(level.values()), names, va="bottom")
        panel.set_ylim(0.8 - len(style), 1)
        label(panel, "average regret", "", f"{bidders} bidders")
    market, experiments = rows[0]["market"], sum(rows[0]["counts"])
    text = literal(fill(f"{market} ({note})" if note else market, 120))
    figure.supxlabel(text, fontsize=8, color="#555555")
    return captioned(
        figure,
        f"Histograms of the average regret in {experiments:,} experiments on "
        f"{market}, each drawn to the same height. Further left is better.",
        "For each number of bidders, a row of small histograms, one for "
        "each method, along an axis of average regret.",
    )
