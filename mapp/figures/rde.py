"""Figures of the chapter on repeated density estimation."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.patches import Rectangle

from mapp.evidence.checks.findings import Finding
from mapp.figures.claims import draw
from mapp.figures.kde import densities
from mapp.figures.style import BLACK, BLUE, GREY, RED, Captioned, panels
from mapp.kde import KDE, demand_on
from mapp.numerics.arrays import Array
from mapp.numerics.grid import Grid
from mapp.rde import RDE
from mapp.valuations import Market, Valuations


def past_rounds(history: Array) -> Captioned:
    figure, (plain, logs) = panels(2)
    grid = Grid.linear(1, 10, 128)
    shares = KDE().shares(grid, grid.count(history[:30]))
    values, heights = densities(demand_on(grid, shares))
    plain.plot(values, heights, color=GREY, lw=0.7)
    plain.describe("value", "density", "Thirty past weeks")
    logs.semilogy(values, heights, color=GREY, lw=0.7)
    logs.set_ylim(1e-4, 1)
    logs.describe("value", "density", "The same, on a log scale")
    return figure.captioned(
        "A KDE of each of thirty simulated weeks. No two are the same, but "
        "they differ in few ways. On the log scale, most of the difference "
        "is that one end is raised and the other lowered.",
        "Thirty overlapping bell-shaped curves, and thirty arches that are "
        "their logarithms.",
    )


def components(rde: RDE) -> Captioned:
    figure, axes = panels(3, height=2.6, sharey=True)
    variances = rde.family.scores.var(axis=0)
    for k, panel in enumerate(axes):
        theta = np.zeros((3, len(variances)))
        theta[:, k] = np.array([0, 1.5, -1.5]) * np.sqrt(variances[k])
        curves = demand_on(rde.grid, rde.family.shares(theta))
        values, heights = densities(curves)
        panel.plot(values, heights[:, 0], color=BLACK)
        panel.plot(values, heights[:, 1], "--", color=BLUE)
        panel.plot(values, heights[:, 2], ":", color=RED)
        title = f"Component {k + 1}: {variances[k] / variances.sum():.0%}"
        panel.describe("value", "density", title)
    return figure.captioned(
        "The mean week (solid), moved 1.5 standard deviations up (dashed) "
        "and down (dotted) along each component, with that component's share "
        "of the variance. The first says whether a week is cheap or dear, "
        "and the later ones change the shape far less.",
        "Three panels, each with a bell curve and two variations on it. The "
        "variations are far apart in the first and close in the others.",
    )


def box(scores: Array, guesses: Array) -> Captioned:
    """Draw past rounds' scores, their box, and new rounds' θ, in a plane."""
    figure, axes = panels(2, sharex=True, sharey=True)
    least, most = scores.min(axis=0), scores.max(axis=0)
    edge = np.isclose(guesses, least) | np.isclose(guesses, most)
    for panel in axes:
        for size, dashes in (1, "-"), (2, "--"):
            corner, sides = size * least, size * (most - least)
            panel.add_patch(
                Rectangle(tuple(corner), *sides, fill=False, ls=dashes)
            )
            top = size * least[0], size * most[1]
            panel.tag(f"box={size}", top, (3, 3), size=8)
        panel.margins(0.06, 0.1)
    axes[0].plot(*scores.T, ".", color=GREY, ms=4)
    axes[1].plot(*guesses.T, ".", color=BLUE, ms=5)
    axes[0].describe("component 1", "component 2", "Past weeks' scores")
    axes[1].describe("component 1", "", "New weeks' θ, from five bids")
    return figure.captioned(
        "The simulated past weeks set the solid box; the authors' is dashed. "
        "Five bids say little about the second component, and "
        f"{edge.any(axis=1).mean():.0%} of the estimates stop at an edge.",
        "Left, a curved cloud of points that fills a rectangle, inside a "
        "dashed one twice as large. Right, the same rectangles, with many "
        "points lined up along the inner one's top and bottom.",
    )


def flat_family(
    members: Valuations,
    crowds: Array,
    lost: Mapping[str, Sequence[float]],
    allowed: Array,
) -> Captioned:
    """Draw revenue curves, and regret on a curved and on a flat family."""
    figure, (revenue, regret) = panels(2)
    prices = np.linspace(1, 7, 301)
    curves = np.unique(members.revenue(prices[None]), axis=0)
    for curve in curves:
        middle = np.array_equal(curve, curves[len(curves) // 2])
        revenue.plot(prices, curve, color=RED if middle else GREY)
    revenue.describe("price", "revenue a buyer", "The flat family")
    lines = zip(lost.items(), [BLUE, RED], ["o-", "s-"], strict=True)
    for (name, values), colour, style in lines:
        slope = np.polyfit(np.log(crowds), np.log(values), 1)[0]
        named = f"{name}: slope {slope:.2f}"
        regret.loglog(crowds, values, style, color=colour, label=named)
    slope = np.polyfit(np.log(crowds), np.log(allowed), 1)[0]
    shape, named = allowed * values[0] / allowed[0], f"bound: {slope:.2f}"
    regret.loglog(crowds, shape, ":", color=BLACK, label=named)
    regret.describe("bidders", "mean regret", "RDE under the design")
    return figure.captioned(
        "The middle member's revenue is flat at its peak. On this family "
        "simulated regret falls more slowly than the bound, whose height is "
        "arbitrary. On truncexpon it falls faster.",
        "Three revenue curves, the middle one level around a price of 3; "
        "and a log-log plot in which one line drifts above a dotted bound.",
    )


def counterexamples(
    tied: Market, waved: Market, tie: Finding, remainder: Finding
) -> Captioned:
    """Draw each of two families beside the ledger's slopes for it."""
    figure, (peaks, slow, wiggles, slower) = panels(2, 2, height=3.3)
    rng, prices = np.random.default_rng(0), np.linspace(1, 4, 301)
    peaks.plot(prices, tied.draw(rng, 8).revenue(prices[None]).T, c=GREY, lw=1)
    peaks.describe("price", "revenue a buyer", "Two peaks that tie")
    edges = np.linspace(1, 10, 401)
    logs = np.log(-np.diff(waved.draw(rng, 8).sold(edges[None]))).T
    lines = np.vander(edges[1:], 2) @ np.polyfit(edges[1:], logs, 1)
    wiggles.plot(edges[1:], logs - lines, color=GREY, lw=1)
    wiggles.describe("value", "log-density less its line", "A rare remainder")
    for panel, finding in (slow, tie), (slower, remainder):
        draw(panel, [m for m in finding.measurements if m.curve], BLUE)
    return figure.captioned(
        "Left: eight simulated rounds of each family. Right: a lower bound "
        "on the 1 − 1/n quantile of regret, in red, falls more slowly than "
        "Theorem 2's bound, whose height is arbitrary. In blue, the same "
        "measurement keeps up once the tie or the waves are taken away.",
        "Revenue curves with two peaks of nearly equal height; small waves "
        "of several lengths; and two log-log plots in which a red line is "
        "flatter than a dotted bound and a blue line is steeper.",
    )
