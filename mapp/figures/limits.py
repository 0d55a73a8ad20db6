"""Figures of the chapter on lower bounds."""

from collections.abc import Mapping

import numpy as np
from numpy.random import Generator

from mapp.figures.style import (
    BLACK,
    COLOURS,
    GREY,
    LABELS,
    RED,
    Captioned,
    panels,
)
from mapp.kde import KDE
from mapp.mechanism import ECDF, run_auction
from mapp.numerics.arrays import Array
from mapp.rde import RDE
from mapp.valuations import Continuous, Market


def how_low(market: Market, rng: Generator) -> Captioned:
    figure, (axes,) = panels(height=2.9)
    weeks, crowds = market.draw(rng, 1000), [10, 30, 100, 300]
    ends, history = (market.low, market.high), market.history(rng, 200, 500)
    sellers = {"ecdf": ECDF(), "kde": KDE(*ends), "rde": RDE(*ends)}
    bids = weeks.sample(rng, crowds[-1])
    for name, seller in sellers.items():
        seller.fit(history)
        sold = (run_auction(bids[:, :n], seller) for n in crowds)
        regret = [weeks.regret(each.posted_price).mean() for each in sold]
        axes.loglog(crowds, regret, "o-", c=COLOURS[name], label=LABELS[name])
    bottom = regret[-1] / 8
    axes.fill_between(crowds, bottom, regret, color=GREY, alpha=0.15, lw=0)
    axes.text(14, 4 * bottom, "Can any method get down here?")
    axes.set_ylim(bottom=bottom)
    axes.log_axis("x", crowds)
    axes.describe("bidders", "mean regret")
    return figure.captioned(
        "Three sellers on the same simulated footfall weeks. Each loses "
        "less than the last, and all lose less as auctions grow.",
        "Log-log plot of three falling lines, over an empty shaded region.",
    )


def two_markets(pair: Continuous) -> Captioned:
    figure, (density, regret) = panels(2)
    values, prices = np.linspace(1, 10, 901), np.linspace(4.75, 5.25, 201)
    lost = pair.regret(prices[None])
    styles = [("f₊", BLACK, "-"), ("f₋", RED, "--")]
    for heights, losses, (name, colour, dashes) in zip(
        pair.density(values[None]), lost, styles, strict=True
    ):
        density.plot(values, heights, dashes, color=colour, label=name)
        regret.plot(prices, losses, dashes, color=colour)
    regret.plot(prices, lost.sum(axis=0), color=GREY, lw=2, label="their sum")
    density.set_ylim(0.09, 0.13)
    density.describe("value", "density", "Nearly the same bids")
    regret.describe("price", "regret", "Different best prices")
    return figure.captioned(
        "The widest pair, on an axis that magnifies the bump. Each market "
        "has a price that loses nothing, but no price suits both: the sum "
        "of the two regrets stays above zero.",
        "Two level densities with small opposite spikes at 5. Two U-shaped "
        "regret curves touch zero on either side of 5, and their sum is a "
        "U that does not.",
    )


def limits(
    crowds: Array, limit: Mapping[str, Array], reached: Mapping[str, Array]
) -> Captioned:
    figure, axes = panels(len(limit), sharey=True)
    for panel, name in zip(axes, limit, strict=True):
        least, best = limit[name], reached[name]
        slope = np.polyfit(np.log(crowds), np.log(least), 1)[0]
        panel.loglog(crowds, best, "o", color=RED, label="the best seller")
        panel.loglog(crowds, least, c=BLACK, label=f"limit, slope {slope:.2f}")
        bottom = min(each.min() for each in limit.values()) / 5
        panel.fill_between(crowds, bottom, least, color=GREY, alpha=0.15)
        panel.set_ylim(bottom=bottom)
        panel.describe("bidders", "mean regret", name.capitalize())
    return figure.captioned(
        "No seller gets into the shaded region on both markets of the pair. "
        "The best seller's simulated regret lies just above it, so the "
        "lemma gives little away.",
        "Two log-log plots, each a falling line with dots just above it. "
        "The line for a known family falls more steeply.",
    )


def near_a_tie(
    pair: Continuous, tilts: Array, regrets: Mapping[int, Array]
) -> Captioned:
    """Draw two rounds' revenue, and the mean regret at each tilt."""
    figure, (revenue, regret) = panels(2)
    prices = np.linspace(1, 10, 361)
    below, above = pair.revenue(prices[None])
    revenue.plot(prices, below, color=BLACK, label="θ below the tie")
    revenue.plot(prices, above, "--", color=RED, label="θ above the tie")
    revenue.describe("price", "revenue a buyer", "Two peaks")
    styles = (BLACK, "-"), (RED, "--"), (GREY, "-.")
    for (n, lost), (colour, dashes) in zip(
        regrets.items(), styles, strict=True
    ):
        regret.plot(tilts, lost, dashes, color=colour, label=f"{n:,} bidders")
    regret.set_ylim(0, 1.45 * max(map(np.max, regrets.values())))
    regret.describe(
        "θ, less its value at the tie", "mean regret", "Near a tie"
    )
    return figure.captioned(
        "Simulated shops and chains. Regret is largest just beside the tie. "
        "Four times the bidders halve the hump's height and its width. The "
        "hump is on the left because MAPP posts the larger of two prices, "
        "and so errs more often when the low price is the right one.",
        "Two revenue curves with two peaks each, of which one is higher on "
        "the left and one on the right. Three humps of regret, each half as "
        "high and half as wide as the last.",
    )
