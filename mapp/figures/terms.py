"""Figures of the chapter on costs and later buyers."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from mapp.figures.style import BLACK, COLOURS, GREY, RED, Captioned, panels
from mapp.numerics.arrays import Array


def tug(tried: Array, regrets: Array) -> Captioned:
    """Draw ``(markdowns, 2)`` regrets: from a bidder and a later buyer."""
    figure, (axes,) = panels(height=2.9)
    axes.plot(tried, regrets[:, 0], "o-", color=RED, label="a bidder")
    axes.plot(tried, regrets[:, 1], "s--", color=BLACK, label="a later buyer")
    axes.set_ylim(0)
    axes.describe("markdown", "mean regret from one buyer")
    return figure.captioned(
        "What the seller loses on each kind of buyer, in simulated auctions "
        "of 20 bidders priced by Bayes. The two curves are lowest at "
        "different markdowns.",
        "Two curves. The bidders' rises from the left edge, and the later "
        "buyers' dips before it rises.",
    )


def cuts(
    tried: Array, losses: Mapping[float, Array], solved: Mapping[float, float]
) -> Captioned:
    """Draw the loss at each cut, by the later buyers to a bidder."""
    figure, (axes,) = panels(height=3)
    for ratio, loss in losses.items():
        axes.plot(tried, loss, color=GREY)
        point = solved[ratio], float(np.interp(solved[ratio], tried, loss))
        axes.plot(*point, "o", color=RED, clip_on=False)
        offset, side = ((0, -14), "center") if ratio else ((0, 14), "left")
        axes.tag(f"M/n = {ratio:g}", point, offset, ha=side, size=9)
    axes.set(ylim=(0.45, 1.3), xlim=(-0.03, tried[-1]))
    axes.describe("cut, in standard errors", "mean squared error of a price")
    return figure.captioned(
        "The simulated loss from a buyer at each cut, for four numbers of "
        "later buyers to a bidder. Each dot solves the equation, and lies at "
        "the bottom of its curve. No price does better than 0.5, the best "
        "guess's own mean squared error.",
        "Four U-shaped curves, each lower and further right than the last, "
        "with a dot at the bottom of each.",
    )


def frontier(
    told: Mapping[int, Sequence[float]], usual: Sequence[float]
) -> Captioned:
    """Draw the pairs of regrets that each number of later buyers gives."""
    figure, (axes,) = panels(height=3)
    points = np.transpose(list(told.values()))
    axes.plot(*points, "o-", color=COLOURS["bayes"], label="told M")
    axes.plot(*usual, "s", color=BLACK, label="not told")
    for later, point in told.items():
        axes.tag(f"{later:,}", point, (-5, -12), ha="right", size=9)
    axes.margins(0.08, 0.15)
    axes.describe("regret from a bidder", "regret from a later buyer")
    return figure.captioned(
        "The number of later buyers, M, chooses a point on a trade-off. The "
        "seller who is not told is above the curve, since she posts the "
        "larger auction price even when all the bids point higher. The "
        "auctions are simulated, with 20 bidders.",
        "A falling curve through five labelled points, and a square above it.",
    )


def peaks(sold: Callable[[Array], Array], cost: float) -> Captioned:
    """Draw revenue and profit under one demand curve."""
    figure, (axes,) = panels(height=2.9)
    prices = np.linspace(1, 10, 451)
    revenue, profit = prices * sold(prices), (prices - cost) * sold(prices)
    axes.plot(prices, revenue, "--", color=BLACK, label="revenue")
    axes.plot(
        prices, profit, color=RED, label=f"profit, at a cost of {cost:g}"
    )
    naive, best = revenue.argmax(), profit.argmax()
    axes.vlines(prices[naive], profit[naive], revenue[naive], GREY, ":")
    axes.plot(
        prices[[naive] * 2], [revenue[naive], profit[naive]], "o", color=BLACK
    )
    axes.plot(prices[best], profit[best], "o", color=RED)
    axes.axhline(0, color=BLACK, lw=0.8)
    axes.set_ylim(-0.6)
    axes.describe("price", "money from one buyer")
    return figure.captioned(
        "Revenue and profit in one simulated week. The price with the most "
        f"revenue makes {profit[naive] / profit[best]:.0%} of the profit that "
        "a higher one would.",
        "Two humps. The lower one, profit, peaks to the right of the other.",
    )


def discount(gaps: Array, gains: Array, formula: Array) -> Captioned:
    """Lay simulated gains from a discount over the formula's."""
    figure, (axes,) = panels(height=2.9)
    axes.plot(gaps, formula, color=BLACK, label="the most that can be gained")
    axes.plot(
        gaps, gains, "o", color=COLOURS["kde"], label="simulated, by KDE"
    )
    axes.describe(
        "a new buyer's cost, less a regular's", "gain a buyer over one price"
    )
    return figure.captioned(
        "What pricing for two costs adds to the profit, with values uniform "
        "up to 10, and 4,000 buyers of each kind. On the right the gain grows "
        "with the square of the gap. On the left regulars cost more, and "
        "there is nothing to gain.",
        "A line that is flat at zero on the left and curves up on the right. "
        "Dots follow it on the right, and fall below it on the left.",
    )
