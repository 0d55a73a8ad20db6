"""Figures of the chapter on density error and regret."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.integrate import cumulative_trapezoid

from mapp.figures.style import BLACK, GREY, PINK, RED, Captioned, panels
from mapp.numerics.arrays import Array
from mapp.valuations import Continuous

PRICES = np.linspace(1, 10, 1801)


def one_mistake(week: Continuous) -> Captioned:
    figure, (density, revenue) = panels(2)
    true = week.density(PRICES[None])[0]
    wave = np.sin(1.5 * (PRICES - week.best_price[0]) - 1.6)
    error = 0.3 * true * (wave - np.average(wave, weights=true))
    below = cumulative_trapezoid(true + error, PRICES, initial=0)
    believed = PRICES * (1 - below)
    price = PRICES[[believed.argmax()]]
    density.plot(PRICES, true, color=BLACK, label="true")
    density.plot(PRICES, true + error, "--", color=RED, label="believed")
    density.describe("value", "density", "A large error")
    revenue.plot(PRICES, week.revenue(PRICES[None])[0], color=BLACK)
    revenue.plot(PRICES, believed, "--", color=RED)
    revenue.plot(
        week.best_price, week.best_revenue, "o", color=BLACK, label="best"
    )
    revenue.plot(price, week.revenue(price), "s", color=RED, label="earned")
    revenue.describe("price", "revenue a buyer", "A small loss")
    wrong = abs(error).max() / true.max()
    lost = (week.regret(price) / week.best_revenue)[0]
    return figure.captioned(
        f"A simulated footfall week. The believed density is out by up to "
        f"{wrong:.0%} of the true one's height. The price that it suggests "
        f"loses {lost:.1%} of the revenue, because the peak is rounded.",
        "Two visibly different densities, and their revenue curves, whose "
        "peaks are close together.",
    )


def under_the_bound(sizes: Array, regrets: Array, ceiling: Array) -> Captioned:
    figure, (axes,) = panels()
    axes.loglog(sizes, regrets, color=GREY, lw=0.4, alpha=0.4)
    axes.loglog(sizes, regrets.max(axis=1), "o-", color=RED, label="worst")
    axes.loglog(sizes, ceiling, ":", color=BLACK, label="the bound")
    axes.set_ylim(bottom=1e-10)
    axes.describe("sup-norm error ε", "regret")
    return figure.captioned(
        "Each grey line is one shape of error. All have the bound's slope "
        "of 2 until the error is large. The bound's constant is generous, "
        "since it must cover every price in the range.",
        "Log-log plot: many parallel lines of slope two, under a dotted one.",
    )


def slower_rates(
    peaks: Mapping[int, Continuous],
    sizes: Array,
    worst: Mapping[int, Sequence[float]],
) -> Captioned:
    figure, (revenue, regret) = panels(2)
    styles = (BLACK, "-"), (RED, "--"), (PINK, "-.")
    for order, (colour, dashes) in zip(peaks, styles, strict=True):
        curve, name = peaks[order].revenue(PRICES[None])[0], f"order {order}"
        revenue.plot(PRICES, curve, dashes, color=colour, label=name)
        regret.loglog(sizes, worst[order], dashes, color=colour)
    revenue.describe("price", "revenue a buyer", "Flatter peaks")
    regret.describe("sup-norm error ε", "worst regret", "Slower rates")
    return figure.captioned(
        "All three markets meet the paper's conditions. Only the curved "
        "peak, in black, has regret that falls like the square of the error.",
        "Three revenue curves from rounded to flat-topped, and a log-log "
        "plot in which the flatter ones have shallower slopes.",
    )
