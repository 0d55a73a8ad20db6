"""Figures of the chapter on later buyers' answers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from mapp.evidence.vendor import Vendor
from mapp.figures.style import BLACK, BLUE, GREEN, GREY, RED, Captioned, panels
from mapp.numerics.arrays import Array


def visitors(vendor: Vendor, factors: Sequence[float]) -> Captioned:
    """Draw the share of the best revenue that each price earns."""
    figure, (axes,) = panels(height=2.9)
    prices = np.geomspace(50, 50_000, 300)
    for factor, colour in zip(factors, (RED, BLACK, BLUE), strict=True):
        market = replace(vendor, visitors=factor)
        earned = prices * (market.shares @ market.sold(prices))
        name = f"× {factor:g}"
        axes.semilogx(prices, earned / earned.max(), color=colour, label=name)
    bidders = prices * (vendor.shares @ vendor.sold(prices))
    axes.axvline(prices[bidders.argmax()], color=GREY, ls=":")
    axes.describe("posted price", "share of the best revenue")
    return figure.captioned(
        "What each price earns from three kinds of simulated visitor, whose "
        "values are these multiples of the bidders'. The "
        "dotted line is the best price for the bidders.",
        "Three humps side by side, and a line through the middle one.",
    )


def learning(counts: Sequence[int], found: Array, truth: float) -> Captioned:
    """Draw ``(counts, quantiles)`` of the factor, after so many answers."""
    figure, (axes,) = panels(height=2.9)
    axes.fill_between(
        counts, found[:, 0], found[:, -1], color=GREEN, alpha=0.2, lw=0
    )
    axes.semilogx(
        counts, np.median(found, 1), "o-", color=GREEN, label="estimate"
    )
    axes.axhline(truth, color=BLACK, ls="--", label="truth")
    axes.describe("answers", "visitors' values over bidders'")
    return figure.captioned(
        "The posterior median of the factor exp(δ), with a band that holds "
        "eight ninths of the posterior. It starts near 1, which is the "
        "paper's assumption, and closes in on the truth.",
        "A line that climbs from 1 to a dashed line, in a narrowing band.",
    )


def overtaking(moving: Array, fixed: Mapping[int, Array]) -> Captioned:
    """Draw total regret by buyer, with adaptive prices and after auctions."""
    figure, (axes,) = panels(height=3)
    buyers = np.arange(1, len(moving) + 1)
    axes.loglog(buyers, moving, color=GREEN, lw=2, label="answers alone")
    for (n, total), style in zip(fixed.items(), ("-", "--", ":"), strict=True):
        axes.loglog(buyers, total, style, color=BLACK, label=f"{n} bids alone")
    axes.describe("later buyers, N", "total regret, in best revenues")
    return figure.captioned(
        "The revenue lost on the first N buyers of one simulated dataset, "
        "counted in what the best price earns from one buyer. After an "
        "auction the loss grows in proportion to N. With adaptive prices it "
        "starts higher and grows ever more slowly.",
        "Three parallel straight lines, crossed by a curve that flattens.",
    )
