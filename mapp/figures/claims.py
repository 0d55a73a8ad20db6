"""Figures and tables of the ledger's findings."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from mapp.figures import Text, table
from mapp.figures.style import (
    BLACK,
    COLOURS,
    GREY,
    RED,
    Captioned,
    captioned,
    label,
    panels,
)
from mapp.verification.findings import Finding, Measurement, raised

METHODS = {"theorem-1": "kde", "proposition-3": "truth"}
MARKERS = "osD^v<>P"


def draw(axes: Axes, slopes: list[Measurement], colour: str) -> None:
    """Draw measured curves, and the bound's shape through the first point."""
    for found, marker in zip(slopes, MARKERS, strict=False):
        curve = found.curve
        assert curve
        values = np.array(curve.values)
        broken = found.role == "control" or found.rejected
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
            label=f"{found.what.split(', ', 1)[-1]}: {found.value:.2f}",
        )
    passing = [found for found in slopes if found.passes] or slopes
    first = passing[0].curve
    assert first
    if first.bound:
        shape = np.array(first.bound) * first.values[0] / first.bound[0]
        axes.plot(first.sizes, shape, ":", color=BLACK, label="the bound")
    axes.set(xscale="log", yscale="log")
    if np.divide(*axes.get_ylim()[::-1]) < 100:
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.xaxis.set_minor_formatter(NullFormatter())
    label(axes, first.x, first.y)
    axes.legend(
        frameon=False,
        fontsize=8.5,
        loc="upper left",
        bbox_to_anchor=(0, -0.2),
    )


def rates(finding: Finding) -> Captioned:
    """Draw the slopes behind a finding, a panel for each statistic."""
    by_statistic: dict[str, list[Measurement]] = {}
    slopes = [m for m in finding.measurements if m.curve]
    for found in slopes:
        assert found.curve and slopes[0].curve
        # A series over other sizes altogether would squash the rest.
        if found.curve.sizes[0] == slopes[0].curve.sizes[0]:
            by_statistic.setdefault(found.curve.y, []).append(found)
    most = max(map(len, by_statistic.values()))
    figure, axes = panels(len(by_statistic), height=3.2 + 0.2 * most)
    colour = COLOURS[METHODS.get(finding.claim.id, "rde")]
    for panel, own in zip(axes, by_statistic.values(), strict=True):
        draw(panel, own, colour)
    title = finding.claim.title
    return captioned(
        figure,
        f"{title}, on simulated markets, with 99% intervals and each line's "
        "slope. The dotted line has the bound's shape; its height means "
        "nothing. Lines in red break the claim, and the check must say so.",
        f"Log-log plot of {' and '.join(by_statistic)} for {title}. The red "
        "lines part from the dotted bound, and the others keep up with it.",
    )


def rows(findings: Iterable[Finding]) -> Text:
    """Return the ledger's table: one row a claim."""

    def measured(found: Measurement) -> str:
        rule = found.rule.replace(" ", "\N{NO-BREAK SPACE}")
        judged = f"; rule {rule}, {found.result}" if rule else ""
        return f"{found.what}: **{found.reading}**{judged}"

    def row(finding: Finding) -> list[str]:
        claim = finding.claim
        told = [*map(measured, finding.headlines), finding.rest]
        source = "" if claim.source == "paper" else f" ({claim.source})"
        control = "<br>control caught" * bool(finding.control_caught)
        return [
            f"**[{claim.title}]({claim.chapter}.ipynb)**{source}. "
            + raised(f"{claim.statement}<br>*{claim.conditions}*"),
            "<br>".join(
                text[0].upper() + text[1:] + "." for text in told if text
            ),
            f"**{finding.verdict}**{control}",
        ]

    header = ["claim, and *conditions*", "measured (99% interval)", "verdict"]
    return table(header, map(row, findings))
