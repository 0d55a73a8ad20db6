"""Figures of the chapter on kernel density estimation."""

import numpy as np
from scipy import stats

from mapp.figures.style import BLACK, COLOURS, GREY, RED, Captioned, panels
from mapp.mechanism import ECDF, Demand
from mapp.numerics.arrays import Array
from mapp.valuations import Continuous


def densities(curves: Demand) -> tuple[Array, Array]:
    """Return the cells' middles, and each curve's density there by column."""
    edges = curves.prices[0]
    heights = -np.diff(curves.sold) / np.diff(edges)
    return (edges[1:] + edges[:-1]) / 2, heights.T


def bumps(bids: Array, width: float = 0.8) -> Captioned:
    figure, (density, revenue) = panels(2)
    prices = np.linspace(1, 10, 1801)
    sold = np.mean(stats.norm.sf(prices[:, None], bids, width), axis=1)
    smooth = Demand(prices[None], sold[None], smooth=True)
    each = stats.norm.pdf(prices[:, None], bids, width) / len(bids)
    density.plot(prices, each, color=GREY, lw=0.7)
    density.plot(*densities(smooth), color=COLOURS["kde"], lw=2)
    density.plot(bids, 0 * bids, "|", color=BLACK, ms=12)
    density.describe("value", "density", "A bump on every bid")
    rough = ECDF().demand(bids[None])
    for name, curve in ("eCDF", rough), ("KDE", smooth):
        colour, earned = COLOURS[name.lower()], prices * curve.at(prices)[0]
        revenue.plot(prices, earned, color=colour, label=name)
        revenue.plot(curve.best_price(), earned.max(), "o", color=colour)
    revenue.describe("price", "revenue a buyer", "Estimated revenue")
    return figure.captioned(
        "The ten invented bids again. The eCDF's revenue has a tooth on "
        "each, and chance decides which is tallest. The KDE has one peak.",
        "Ten small bell curves that add up to one broad density, and a "
        "smooth revenue curve drawn through a saw-toothed one.",
    )


def at_the_end(
    truth: Continuous, bids: Array, mirrored: Demand, width: float
) -> Captioned:
    figure, (axes,) = panels(height=2.8)
    values, ours = densities(mirrored)
    plain = stats.norm.pdf(values[:, None], bids, width).mean(axis=1)
    axes.plot(values, truth.density(values[None])[0], c=BLACK, label="truth")
    axes.plot(values, plain, "--", color=RED, label="KDE without mirrors")
    axes.plot(values, ours, color=COLOURS["kde"], lw=2, label="with mirrors")
    axes.describe("value", "density")
    return figure.captioned(
        f"{len(bids):,} simulated bids from a market in which most values are "
        "low. Without a mirror, the estimate misses half the density at 1.",
        "A falling density, one estimate that follows it to the left edge, "
        "and a dashed one that drops to half its height there.",
    )
