"""Figures of the appendix on Myerson's auction."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator

from mapp.figures.style import BLACK, COLOURS, GREY, Captioned, panels
from mapp.mechanism import Outcome
from mapp.myerson import MyersonNet, Staircase, midpoints, virtual_value
from mapp.numerics.arrays import Array
from mapp.valuations import Continuous, Market

PRICES = np.linspace(1, 10, 181)


def reserves(market: Market, rng: Generator) -> Captioned:
    figure, (axes,) = panels(height=3.0)
    for bidders in 1, 2, 4, 10:
        bids = np.sort(market.history(rng, 20_000, bidders))
        top, second = bids[:, -1], bids[:, -2] if bidders > 1 else 0
        revenue = [np.mean((top >= p) * np.maximum(second, p)) for p in PRICES]
        axes.plot(PRICES, revenue, color=BLACK)
        name = f"{bidders} bidder" + "s" * (bidders > 1)
        axes.text(1, revenue[20] + 0.2, name, fontsize=9)
    best = market.draw(rng, 1).best_price[0]
    axes.axvline(best, color=GREY, ls=":")
    axes.text(best + 0.1, 0.2, "the best posted price", fontsize=9, c="#555")
    axes.set_ylim(0, 9.4)
    axes.describe("reserve", "expected revenue")
    return figure.captioned(
        "Simulated second-price auctions, with values uniform from 1 to 10. "
        "The best reserve is the same however many bid, but the more bidders "
        "there are, the less it matters.",
        "Four curves of revenue against the reserve. All peak at 5. The "
        "curve for one bidder is a hill, and that for ten is flat until "
        "well past 5.",
    )


def ironed_values(
    truth: Continuous,
    sample: Array,
    stairs: Staircase,
    virtual_value: Callable[[Continuous, Array], Array] = virtual_value,
    midpoints: Callable[[int], Array] = midpoints,
) -> Captioned:
    figure, (raw, ironed) = panels(2, sharex=True, sharey=True)
    values, quantiles = np.sort(sample), midpoints(len(sample))
    slopes = np.diff(values * quantiles) / np.diff(quantiles)
    prices, pink = np.linspace(values[0], 9.8, 500), COLOURS["myerson"]
    raw.plot(values[:-1], slopes, ".", color=pink, ms=4, label="sample")
    ironed.plot(prices, stairs.virtual(prices), c=pink, lw=2, label="sample")
    for axes in raw, ironed:
        exact = virtual_value(truth, prices[None])[0]
        axes.plot(prices, exact, color=BLACK, lw=1, label="truth, not ironed")
        axes.axhline(0, color=GREY, lw=0.8)
        axes.set_ylim(-12, 14)
    raw.describe("value", "virtual value", "Slopes between neighbours")
    ironed.describe("value", "", "After ironing")
    return figure.captioned(
        f"Virtual values from {len(sample)} simulated shops and chains. The "
        "true one plunges in the valley between the two kinds of buyer, and "
        "so do the raw slopes, some off the chart. Ironing replaces the "
        "plunge by one long step. The reserve is where the staircase "
        "crosses zero.",
        "A cloud of points around a curve with a deep dip, and beside it a "
        "rising staircase that is flat across the dip.",
    )


def learnt(nets: Sequence[MyersonNet], history: object = None) -> Captioned:
    """Draw networks that were trained on values uniform from 1 to 10.

    ``history`` is not needed, but released notebooks pass it.
    """
    figure, (path, curve) = panels(2)
    red = COLOURS["myersonnet"]
    for net, style in zip(nets, ("-", "--"), strict=True):
        path.plot(net.path, style, c=red, label=f"started at {net.start:g}")
        curve.plot(PRICES, net.virtual(PRICES), style, color=red)
    path.axhline(5, color=BLACK, lw=1)
    curve.plot(PRICES, 2 * PRICES - 10, color=BLACK, lw=1, label="truth")
    curve.axhline(0, color=GREY, lw=0.8)
    path.describe("step of training", "reserve", "Finding 5")
    curve.describe("bid", "virtual value", "What the networks learnt")
    return figure.captioned(
        "MyersonNet on simulated uniform values. From either side it finds "
        "where the virtual value is zero. It does not find the true slope, "
        "and need not: when all bidders share one rising curve, the highest "
        "bid wins whatever its shape.",
        "Two curves of the reserve against training steps that meet at 5, "
        "and three rising lines of different slopes that all cross zero "
        "near 5.",
    )


def counted(
    shares: Array, sales: Sequence[Outcome], best: Array, lost: Array
) -> Captioned:
    """``lost`` is ``(shares, 2)``: at the posted and the auction prices."""
    figure, (price, regret) = panels(2, sharex=True)
    charged = np.array(
        [(s.posted_price.mean(), s.auction_prices.mean()) for s in sales]
    )
    marked = [0, len(shares) // 2, -1]
    colours = [COLOURS[method] for method in ("ecdf", "myerson", "ecdf")]
    lines = ("-", "the posted price"), ("--", "the auction prices")
    for axes, heights in (price, charged), (regret, lost):
        for y, (style, name) in zip(heights.T, lines, strict=True):
            axes.plot(shares, y, style, color=BLACK, lw=1.2, label=name)
            axes.scatter(shares[marked], y[marked], c=colours, zorder=3)
        names = "0\nstrict eCDF", "½\nMyerson", "1\nour eCDF"
        axes.set_xticks(shares[marked], names)
    price.axhline(best.mean(), color=GREY, ls=":", label="the best price")
    price.set_ylim(bottom=0.8 * best.mean())
    regret.set_ylim(bottom=0)
    x = "how much the bidder at the price counts"
    price.describe(x, "mean price", "What is charged")
    regret.describe(x, "mean regret", "What is lost")
    figure.key_above()
    return figure.captioned(
        "Ten simulated bidders on the market truncexpon. The more that the "
        "bidder at the price counts, the further the prices overshoot the "
        "best one, and the more they lose. Myerson lies between the two "
        "eCDFs.",
        "Two panels of rising lines. Mean prices rise away from a dotted "
        "line at the best price, and regret rises with them.",
    )
