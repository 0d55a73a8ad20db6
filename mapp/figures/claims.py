"""Figures of the ledger's findings, and its tables.

A table's rows link to the sections that state them.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from math import ceil
from textwrap import fill

import numpy as np
from matplotlib.ticker import LogLocator

from mapp.evidence.checks.findings import (
    Claim,
    Finding,
    Measurement,
    Verdict,
    raised,
    unbroken,
)
from mapp.figures import Text, table
from mapp.figures.style import (
    BLACK,
    BLUE,
    COLOURS,
    GREEN,
    GREY,
    RED,
    BookAxes,
    Captioned,
    panels,
)
from mapp.numerics.arrays import Array

METHODS = {"theorem-1": "kde", "proposition-3": "truth"}
MARKERS = "osD^v<>P"
# The measurements that earn a panel of their own.
MAIN = {"slope", "flat_slope", "quantile_slope", "bids_slope", "far_slope"}
SOURCES = {
    "paper": "the paper",
    "implied": "implied",
    "code": "the authors' code",
    "ours": "this book",
}
VERBS: dict[Verdict, tuple[str, str]] = {
    "holds": ("holds", "hold"),
    "holds with conditions": ("holds with conditions", "hold with conditions"),
    "fails": ("fails", "fail"),
    "not testable": ("is not testable", "are not testable"),
}


def plain_ticks(axes: BookAxes) -> None:
    """Label a short logarithmic axis with ordinary numbers."""
    low, high = axes.get_ylim()
    if high < 4 * low:  # or a flat line's noise would fill the panel
        axes.set_ylim(np.sqrt(low * high) / 2, np.sqrt(low * high) * 2)
    for axis, steps in (axes.xaxis, (1, 3)), (axes.yaxis, (1, 2, 5)):
        low, high = axis.get_view_interval()
        if high < 100 * low and high < 1e6 and low > 1e-4:
            axis.set_major_locator(LogLocator(subs=steps))
            axis.set_major_formatter("{x:,g}")
        axis.set_minor_formatter("")


def draw(axes: BookAxes, slopes: list[Measurement], colour: str) -> None:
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
    y = fill(first.y, 24, break_on_hyphens=False)
    axes.describe(first.x, y, loc="upper left", bbox_to_anchor=(0, -0.2))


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
    return figure.captioned(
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
        panel.describe("bidders n", "mean regret", title)
    return figure.captioned(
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


def draw_lanes(axes: BookAxes, finding: Finding) -> None:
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
    return figure.captioned(
        "Each rate as a slope, with its 99% interval, on simulated markets. "
        "The rule allows the shaded side of the line. The measured slope must "
        "lie there. The control, which is built to break the claim, must "
        "not, and nor does the slope at a flat peak.",
        "Small panels in which each measured slope lies in a shaded zone, "
        "and each control lies outside it.",
    )


def link(claim: Claim) -> str:
    return f"[{claim.title}](#{claim.label})"


def tally(findings: list[Finding]) -> str:
    """Count the verdicts, as in "3 hold and 1 fails"."""
    counts = Counter(finding.verdict for finding in findings)
    *most, last = [
        f"{counts[verdict]} {one if counts[verdict] == 1 else several}"
        for verdict, (one, several) in VERBS.items()
        if counts[verdict]
    ]
    return f"{', '.join(most)} and {last}" if most else last


def summary(findings: Iterable[Finding]) -> Text:
    """Return the count of the verdicts, and a line for each claim."""
    order = list(SOURCES)
    every = sorted(findings, key=lambda f: order.index(f.claim.source))
    stated = [f for f in every if f.claim.source == "paper"]
    count = (
        f"**Of the {len(stated)} claims that the paper states, "
        f"{tally(stated)}.** The ledger has {len(every)} claims in all, of "
        f"which {tally(every)}."
    )
    lines = [
        (link(f.claim), SOURCES[f.claim.source], f.verdict) for f in every
    ]
    listed = table(["claim", "made by", "verdict"], lines)
    return Text(f"{count}\n\n{listed.markdown}")


def seven_results(findings: Iterable[Finding]) -> Text:
    """Set each result as stated beside our proof, and its counterexamples."""
    found = {finding.claim.id: finding for finding in findings}

    def slope(claim: str, key: str = "slope") -> str:
        measured = found[claim][key]
        return f"{measured.value:.2f}, where it needs {measured.at_most:.2f}"

    power = found["proposition-3"]["flat_slope"].value
    saving = found["staying-away"]["gain"].value
    results = {
        "proposition-1": (
            "A bidder never loses, and never gains by waiting for the posted "
            "price.",
            "The same, for any estimator and any number of groups.",
            "Nothing is added. It does not cover [not bidding at "
            f"all](#staying-away-measured), which can save {saving:.2f}.",
        ),
        "proposition-2": (
            "No lie pays.",
            "The same, for one bidder in one round.",
            "Nothing is added. It does not cover [two bidders "
            f"together](#{found['collusion'].claim.label}), or [a buyer who "
            "returns](#claim-returning-buyer), and both can gain.",
        ),
        "proposition-3": (
            r"Regret is of order $\varepsilon^2$, if the best price is inside "
            "the range.",
            "The same, if revenue is curved at its peak.",
            f"[A flat peak](#flat-peak): the power is {power:.2f}, not 2."
            "<br>[A near tie](#near-tie): the power is 1.",
        ),
        "theorem-1": (
            r"With probability $1 - 1/n$, KDE's regret is of order "
            r"$n^{-2/3} \log n$.",
            "The same, if revenue is curved at its peak. [The "
            r"logarithm](#claim-exact-rates) can be $(\log n)^{2/3}$.",
            "[A flat peak](#claim-flat-and-tied): mean regret has the slope "
            f"{slope('theorem-1', 'flat_slope')}.<br>[A near tie](#tied-peaks)"
            ": no method beats $n^{-1/2}$ at that probability.",
        ),
        "proposition-4": (
            "With high probability, RDE's largest error is at most a constant "
            "times its total error.",
            "The same, for a known family. For a learnt family, with a "
            "constant that depends on the probability.",
            "A learnt family: the ratio's $1 - 1/n$ quantile grows like $n$ "
            "to the power "
            f"{found['proposition-4']['quantile_slope'].value:.2f}. That is "
            "measured, and not proved.",
        ),
        "theorem-2": (
            r"With probability $1 - 1/n$, RDE's regret is of order "
            r"$(\log n)^2/n$.",
            r"The order $(\log n)/n$, for a [regular family](#regular-family)"
            ": revenue curved at its peak, and exactly $K$ components.",
            "[A flat peak](#flat-family): mean regret has the slope "
            f"{slope('theorem-2', 'flat_slope')}.<br>[A near "
            "tie](#claim-theorem-2-tie): a lower bound on the quantile has "
            f"the slope {slope('theorem-2-tie')}.<br>[A rare "
            "remainder](#claim-theorem-2-remainder) beyond $K$ components: "
            f"that bound has the slope {slope('theorem-2-remainder')}.",
        ),
        "theorem-3": (
            r"Algorithm 1's average regret is of order $(\log T)^2/\sqrt T$.",
            "The same, for a regular family.",
            "[A flat peak](#flat-family): average regret has the slope "
            f"{slope('theorem-3', 'flat_slope')}.<br>A near tie or a "
            "remainder: we know of no failure.",
        ),
    }
    header = ["result", "the paper states", "we prove"]
    return table(
        [*header, "what breaks without each added condition"],
        [(link(found[name].claim), *cells) for name, cells in results.items()],
    )


def details(finding: Finding) -> Text:
    """Return one claim with every measurement behind it."""
    return Text(finding._repr_markdown_())


def rows(findings: Iterable[Finding]) -> Text:
    """Return the ledger's table: one row a claim."""

    def measured(found: Measurement) -> str:
        rule = unbroken(found.rule)
        judged = f"; rule {rule}, {found.result}" if rule else ""
        return f"{found.what}: **{found.reading}**{judged}"

    def row(finding: Finding) -> list[str]:
        claim = finding.claim
        told = [*map(measured, finding.headlines), finding.rest]
        source = "" if claim.source == "paper" else f" ({claim.source})"
        control = "<br>control caught" * bool(finding.control_caught)
        return [
            f"**{link(claim)}**{source}. "
            + raised(f"{claim.statement}<br>*{claim.conditions}*"),
            "<br>".join(
                text[0].upper() + text[1:] + "." for text in told if text
            ),
            f"**{finding.verdict}**{control}",
        ]

    header = ["claim, and *conditions*", "measured (99% interval)", "verdict"]
    return table(header, map(row, findings))
