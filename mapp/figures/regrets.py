"""The figures of any experiment: curves, trajectories and histograms."""

from itertools import product
from operator import itemgetter
from typing import Any

import numpy as np

from mapp.evidence.stored_files import Rows, pick, where
from mapp.figures.style import (
    BLACK,
    COLOURS,
    LABELS,
    BookAxes,
    BookFigure,
    Captioned,
    literal,
    panels,
)

# For a researcher's own methods, and for one method at several histories.
OWN_COLOURS = (BLACK, "#882255", "#999933", "#332288")
DASHES = ("-", "--", ":", "-.")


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


def grid_of(count: int, height: float) -> tuple[BookFigure, list[BookAxes]]:
    columns = min(count, 2 if count in (2, 4) else 3)
    figure, axes = panels(columns, -(-count // columns), height=height)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def curves(rows: Rows, note: str) -> Captioned:
    markets, sizes = distinct(rows, "market"), distinct(rows, "bidders")
    figure, axes = grid_of(len(markets), 3.6 if len(markets) < 4 else 2.9)
    for panel, market in zip(axes, markets, strict=True):
        here = sorted(where(rows, market=market), key=itemgetter("bidders"))
        for method, style in styles(rows).items():
            own = where(here, method=method)
            x, y = pick(own, "bidders"), pick(own)
            reach = 2 * np.array([row["standard_error"] or 0 for row in own])
            panel.plot(x, y, marker="o", markersize=3, lw=1.4, **style)
            panel.vlines(x, y - reach, y + reach, color=style["color"], lw=1)
        panel.log_axis("x", sizes if len(sizes) <= 6 else ())
        if pick(here).max() > 0:
            panel.log_axis("y")
        panel.describe("bidders", "mean regret", literal(market))
    figure.key_above(note)
    return figure.captioned(
        "Mean regret at the posted price, with bars of two standard errors. "
        "Lower is better, and on these logarithmic axes a slope is a rate.",
        "For each market, a line for each method of mean regret against the "
        "number of bidders.",
    )


def trajectories(rows: Rows, note: str) -> Captioned:
    """Draw cumulative regret, a panel for each market and size."""
    settings = [*product(distinct(rows, "market"), distinct(rows, "bidders"))]
    figure, axes = grid_of(len(settings), 3.6 if len(settings) < 4 else 2.6)
    for panel, (market, bidders) in zip(axes, settings, strict=True):
        for method, style in styles(rows).items():
            own = where(rows, market=market, bidders=bidders, method=method)
            x, y, error = (
                np.array([0, *(row[key] or 0 for row in own)])
                for key in ("round", "cumulative_regret", "standard_error")
            )
            panel.plot(x, y, lw=1.4, **style)
            panel.band(x, y, 2 * error, style["color"])
        title = literal(f"{market}, {bidders} bidders")
        panel.describe("rounds sold", "cumulative regret", title)
    figure.key_above(note)
    return figure.captioned(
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
        here = where(rows, bidders=bidders)
        for row in here:
            counts, base = np.array(row["counts"]), level[row["method"]]
            edges = np.linspace(row["least"], row["most"], len(counts) + 1)
            colour = style[row["method"]]["color"]
            heights = base + 0.85 * counts / counts.max()
            panel.stairs(
                heights, edges, baseline=base, fill=True, color=colour
            ).set_linewidth(0.5)
        if all(row["least"] > 1e-9 * row["most"] for row in here):
            panel.log_axis("x")
        names = [entry["label"] for entry in style.values()]
        panel.set_yticks(list(level.values()), names, va="bottom")
        panel.set_ylim(0.8 - len(style), 1)
        panel.describe("average regret", "", f"{bidders} bidders")
    market, experiments = rows[0]["market"], sum(rows[0]["counts"])
    figure.footnote(f"{market} ({note})" if note else market)
    return figure.captioned(
        f"Histograms of the average regret in {experiments:,} experiments on "
        f"{market}, each drawn to the same height. Further left is better.",
        "For each number of bidders, a row of small histograms, one for "
        "each method, along an axis of average regret.",
    )
