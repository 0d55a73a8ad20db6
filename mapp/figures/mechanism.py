"""Figures of the chapter on incentives."""

import numpy as np

from mapp.figures.style import (
    BLACK,
    BLUE,
    COLOURS,
    GREY,
    RED,
    Captioned,
    panels,
)
from mapp.mechanism import Outcome
from mapp.numerics.arrays import Array


def staircase(bids: Array) -> Captioned:
    figure, (demand, revenue) = panels(2, height=2.7)
    prices = np.union1d(np.linspace(1, 10, 1801), bids)
    sold = np.mean(bids[:, None] >= prices, axis=0)
    best = np.argmax(prices * sold)
    demand.plot(prices, sold, color=COLOURS["ecdf"])
    demand.plot(bids, 0 * bids, "|", color=BLACK, ms=12, label="bids")
    demand.describe("price", "share of bids at or above", "Ten answers")
    revenue.plot(prices, prices * sold, color=COLOURS["ecdf"])
    revenue.plot(prices[best], prices[best] * sold[best], "o", color=RED)
    revenue.describe("price", "revenue a buyer", "The price they suggest")
    return figure.captioned(
        "Ten invented answers, and the price that would earn most from them. "
        "The price sits exactly on one person's answer, so an answer can "
        "move the price.",
        "A staircase demand curve and a saw-toothed revenue curve, with its "
        "highest tooth marked.",
    )


def two_groups(outcome: Outcome) -> Captioned:
    figure, (axes,) = panels(height=2.3)
    bids, buys, row = outcome.bids[0], outcome.buys[0], outcome.groups
    axes.plot(bids[buys], row[buys], "o", color=BLACK, label="buys")
    axes.plot(bids[~buys], row[~buys], "o", c=BLACK, mfc="w", label="does not")
    rows = np.arange(3)
    prices = np.append(outcome.group_prices[0], outcome.posted_price)
    axes.vlines(prices, rows - 0.3, rows + 0.3, color=RED, lw=2, label="price")
    axes.set_yticks(rows, ["group 0", "group 1", "later buyers"])
    axes.set(xlim=(2, 10.5), ylim=(2.5, -0.5))
    axes.describe("bid", "")
    return figure.captioned(
        "Each group's price is one of the other group's bids. Later buyers "
        "are offered the larger of the two.",
        "Two rows of five bids, each with a price mark, and a third row "
        "with the posted price.",
    )


def lying(bids: Array, value: float, naive: Array, mapp: Array) -> Captioned:
    figure, (axes,) = panels(height=2.7)
    axes.plot(bids, naive, color=RED, label="one price from all the bids")
    axes.plot(bids, mapp, color=BLUE, label="MAPP")
    axes.axvline(value, color=GREY, ls=":", label="her true value")
    axes.describe("her bid", "her utility")
    return figure.captioned(
        "With one price from all the bids, some lies beat the truth. Under "
        "MAPP her bid cannot move her own price, and the truth is on the "
        "highest step.",
        "Utility against bid. One curve has a peak left of the true value; "
        "the other is flat at its maximum around the true value.",
    )
