"""Figures of the chapter on markets, revenue and ironing."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.random import Generator

from mapp.figures.style import BLACK, GREY, RED, Captioned, panels
from mapp.numerics.arrays import Array
from mapp.valuations import MARKETS, Continuous

PRICES = np.linspace(1, 10, 300)


def three_prices() -> Captioned:
    figure, axes = panels(3, height=2.4, sharey=True)
    values = np.array([8.4, 7.9, 7.0, 6.8, 6.3, 5.6, 5.2, 4.9, 4.4, 3.1])
    for panel, price in zip(axes, (2.0, 4.9, 7.5), strict=True):
        buyers = np.arange(1, 11)
        sales = int(np.sum(values >= price))
        panel.bar(buyers, values, color="#DDDDDD")
        panel.bar(buyers[:sales], price, color=RED)
        panel.set_xticks(buyers)
        panel.axhline(price, color=BLACK, lw=1)
        title = f"Price {price:g} earns {sales * price:.3g}"
        panel.describe("buyer", "value", title)
    return figure.captioned(
        "Ten invented buyers, each as tall as the most she would pay, and "
        "three prices. The red area is the revenue. A low price leaves money "
        "with the buyers, and a high one turns them away.",
        "Three bar charts of the same ten falling values, each cut by a "
        "price line. The middle price colours the largest area.",
    )


def values_to_revenue(week: Continuous, rng: Generator) -> Captioned:
    figure, (values, demand, revenue) = panels(3, height=2.6)
    best = week.best_price
    sample = week.sample(rng, 2000)[0]
    values.hist(sample, bins=30, density=True, color="#DDDDDD")
    values.plot(PRICES, week.density(PRICES[None])[0], color=BLACK)
    values.describe("value", "density", "What buyers would pay")
    demand.plot(PRICES, week.sold(PRICES[None])[0], color=BLACK)
    demand.fill_between([0, best[0]], week.sold(best)[0], color=RED, alpha=0.2)
    demand.set_xlim(0, 10)
    demand.describe("price", "share who buy", "Demand")
    revenue.plot(PRICES, week.revenue(PRICES[None])[0], color=BLACK)
    revenue.plot(best, week.best_revenue, "o", color=RED)
    revenue.describe("price", "revenue a buyer", "Revenue")
    return figure.captioned(
        "One simulated week of the footfall market. Revenue is the area of "
        "a rectangle under the demand curve, and the best price (red) makes "
        "it largest. That price is below what the typical buyer would pay.",
        "A bell-shaped density of values, a falling demand curve with a "
        "rectangle under it, and a revenue curve with one peak.",
    )


def four_markets(
    rng: Generator, markets: Mapping[str, Any] = MARKETS
) -> Captioned:
    figure, axes = panels(4, 2, height=1.9, sharex=True)
    spans = []
    for top, bottom, market in zip(
        axes[:4], axes[4:], markets.values(), strict=True
    ):
        truth = market.draw(rng, 12)
        top.plot(PRICES, truth.density(PRICES[None]).T, color=GREY, lw=0.8)
        bottom.plot(PRICES, truth.revenue(PRICES[None]).T, color=GREY, lw=0.8)
        bottom.plot(truth.best_price, truth.best_revenue, ".", color=RED)
        least, most = truth.best_price.min(), truth.best_price.max()
        spans.append(f"{least:.1f} to {most:.1f} in {market.name}")
        first = top is axes[0]
        top.describe("", "density" * first, market.name)
        bottom.describe("value or price", "revenue" * first)
    return figure.captioned(
        "Twelve simulated rounds of each market, with their best prices in "
        "red. The best price changes from round to round in every market: "
        f"here it runs from {', '.join(spans)}. But in the last two the peak "
        "of revenue is broad, so a price that misses it loses little.",
        "Density curves and revenue curves for four markets: two "
        "bell-shaped and two falling.",
    )


def ironing(prices: Array, quantiles: Array, ironed: Array) -> Captioned:
    figure, (by_price, by_quantile) = panels(2, sharey=True)
    revenue = prices * quantiles
    top = revenue.argmax()
    by_price.plot(prices, revenue, color=BLACK)
    by_price.plot(prices[top], revenue[top], "o", color=RED)
    by_price.describe("price", "revenue a buyer", "In price space")
    by_quantile.plot(quantiles, revenue, color=BLACK, label="revenue")
    by_quantile.plot(quantiles, ironed, "--", color=RED, label="ironed")
    by_quantile.plot(quantiles[top], revenue[top], "o", color=RED)
    by_quantile.describe("share who buy", "", "In quantile space")
    return figure.captioned(
        "A simulated market of shops and chains. Ironing bridges the valley "
        "between the two peaks and leaves the higher one where it was.",
        "A revenue curve with two peaks, drawn against price and against "
        "the share who buy, with a straight dashed line across the valley.",
    )
