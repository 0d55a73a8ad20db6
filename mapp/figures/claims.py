"""Figures of the ledger's findings, and its tables from `ledger_tables`."""

import re
from collections.abc import Callable, Iterable, Mapping
from math import ceil
from textwrap import fill

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from mapp.evidence.checks.findings import Finding, Measurement
from mapp.figures.ledger_tables import details, rows, seven_results, summary
from mapp.figures.style import (
    BLACK,
    BLUE,
    COLOURS,
    GREEN,
    GREY,
    RED,
    Captioned,
    captioned,
    label,
    panels,
)
from mapp.numerics.arrays import Array

__all__ = [
    "details",
    "draw",
    "overview",
    "rates",
    "rows",
    "seven_results",
    "summary",
    "worked",
]

METHODS = {"theorem-1": "kde", "proposition-3": "truth"}
MARKERS = "osD^v<>P"
# The measurements that earn a panel of their own.
MAIN = {"slope", "flat_slope", "quantile_slope", "bids_slope", "far_slope"}


def plain_ticks(axes: Axes) -> None:
    """Label a short logarithmic axis with ordinary numbers."""
    low, high = axes.get_ylim()
    if high < 4 * low:  # or a flat line's noise would fill the panel
        axes.set_ylim(np.sqrt(low * high) / 2, np.sqrt(low * high) * 2)
    for axis, steps in (axes.xaxis, (1, 3)), (axes.yaxis, (1, 2, 5)):
        low, high = axis.get_view_interval()
        if high < 100 * low and high < 1e6 and low > 1e-4:
            axis.set_major_locator(LogLocator(subs=steps))
            axis.set_major_formatter(StrMethodFormatter("{x:,g}"))
        axis.set_minor_formatter(NullFormatter())


def draw(axes: Axes, slopes: list[Measurement], colour: str) -> None:
    """Draw measured curves, and the bound's shape through the first point."""
    for found, marker in zip(slopes, MARKERS, strict=False):
        curve = found.curve
        assert curve
        values = np.array(curve.values)
        broken = found.rejected and found.role != "context"
        name = fill(f"{found.what.split(', ', 1)[-1]}: {found.value:z.2f}", 35)
        context = GREY if found.role == "context" else colour
        axes.errorbar(
            curve.sizes,
            values,
            [values - curve.lows, curve.highs - values],
            color=RED if broken else context,
            marker=marker,
            markersize=4,
            markerfacecolor="white" if marker != "o" else None,
            linewidth=1.2,
            label=re.sub(r"\^\((.*?)\)", r"$^{\1}$", name),
        )
    passing = [found for found in slopes if found.passes] or slopes
    first = passing[0].curve
    assert first
    if first.bound:
        shape = np.array(first.bound) * first.values[0] / first.bound[0]
        axes.plot(first.sizes, shape, ":", color=BLACK, label="the bound")
    axes.set(xscale="log", yscale="log")
    plain_ticks(axes)
    label(axes, first.x, fill(first.y, 24, break_on_hyphens=False))
    axes.legend(
        frameon=False,
        fontsize=8.5,
        loc="upper left",
        bbox_to_anchor=(0, -0.2),
    )


def rates(finding: Finding) -> Captioned:
    """Draw the main slopes of a finding, with those that share their axes."""
    alike: dict[tuple[str, float, float], list[Measurement]] = {}
    for found in finding.measurements:
        if curve := found.curve:
            frame = curve.y, curve.sizes[0], curve.sizes[-1]
            alike.setdefault(frame, []).append(found)
    shown = [own for own in alike.values() if MAIN & {m.key for m in own}]
    shown = (shown or list(alike.values()))[:4]
    columns, most = min(len(shown), 2), max(map(len, shown))
    figure, axes = panels(columns, ceil(len(shown) / 2), 2.7 + 0.25 * most)
    colour = COLOURS[METHODS.get(finding.claim.id, "rde")]
    for panel, own in zip(axes, shown, strict=False):
        draw(panel, own, colour)
    for panel in axes[len(shown) :]:
        panel.set_axis_off()
    title = finding.claim.title
    return captioned(
        figure,
        f"{title}, on simulated markets, with 99% intervals and each line's "
        "slope. The dotted line has the bound's shape; its height means "
        "nothing. Lines in red break the claim, and the check must say so.",
        f"Log-log plots for {title}. The red lines part from the dotted "
        "bound, and the others keep up with it.",
    )


def worked(
    runs: Mapping[str, tuple[Array, Mapping[str, Array]]],
    bound: Callable[[Array], Array],
) -> Captioned:
    """Draw two named ``(sizes, replicates)`` regrets under each title."""
    figure, axes = panels(len(runs))
    for panel, (title, (sizes, curves)) in zip(
        axes, runs.items(), strict=True
    ):
        colours = COLOURS["kde"], RED
        for (name, each), colour in zip(curves.items(), colours, strict=True):
            means = each.mean(axis=1)
            panel.loglog(sizes, means, "o-", color=colour, label=name)
        start = max(each[0].mean() for each in curves.values())
        shape = bound(sizes) * start / bound(sizes)[0]
        panel.loglog(sizes, shape, ":", color=BLACK, label="the bound's shape")
        plain_ticks(panel)
        label(panel, "bidders n", "mean regret", title)
    return captioned(
        figure,
        "Two bandwidths on a simulated market with a kink. With few bidders "
        "the wrong one keeps up with the bound. With many it falls behind.",
        "Two log-log plots of regret against bidders. On the left three "
        "lines fall together. On the right the control's is the flattest.",
    )


def lanes(finding: Finding) -> dict[str, Measurement]:
    """Pick a slope that passes, one rejected as stated, and a control."""
    slopes = [m for m in finding.measurements if m.curve]
    kinds = {
        "measured": [m for m in slopes if m.passes],
        "flat peak": [m for m in slopes if m.role == "stated" and m.rejected],
        "control": [m for m in slopes if m.role == "control"],
    }
    return {name: found[0] for name, found in kinds.items() if found}


def draw_lanes(axes: Axes, finding: Finding) -> None:
    """Draw each slope over the stretch of slopes that its rule allows."""
    shown = lanes(finding)
    rules = [m.at_most or m.at_least or 0.0 for m in shown.values()]
    ends = rules + [end for m in shown.values() for end in (m.low, m.high)]
    room = 0.25 * np.ptp(ends)
    left, right = min(ends) - room, max(ends) + room
    for place, (m, rule) in enumerate(zip(shown.values(), rules, strict=True)):
        side = right if m.at_most is None else left
        band = place - 0.45, place + 0.45
        axes.fill_betweenx(band, side, rule, color=GREEN, alpha=0.15, lw=0)
        axes.vlines(rule, *band, color=BLACK, linewidth=1)
        marker, colour = ("o", BLUE) if m.passes else ("X", RED)
        axes.hlines(place, m.low, m.high, color=colour)
        axes.plot(m.value, place, marker, color=colour, markersize=5)
    axes.set_yticks(range(len(shown)), list(shown))
    axes.set(xlim=(left, right), ylim=(len(shown) - 0.5, -0.5))
    axes.tick_params(labelsize=8)
    axes.locator_params(axis="x", nbins=5)
    axes.grid(False, axis="y")
    axes.set_title(finding.claim.title, fontsize=9, loc="left", weight="bold")


def overview(findings: Iterable[Finding]) -> Captioned:
    """Draw each rate beside its rule and its control."""
    rated = [f for f in findings if {"measured", "control"} <= set(lanes(f))]
    figure, axes = panels(2, ceil(len(rated) / 2), height=1.7)
    for finding, panel in zip(rated, axes, strict=False):
        draw_lanes(panel, finding)
        panel.set_xlabel("slope on logarithmic axes")
    return captioned(
        figure,
        "Each rate as a slope, with its 99% interval, on simulated markets. "
        "The rule allows the shaded side of the line. The measured slope must "
        "lie there. The control, which is built to break the claim, must "
        "not, and nor does the slope at a flat peak.",
        "Small panels in which each measured slope lies in a shaded zone, "
        "and each control lies outside it.",
    )
