"""Figures of the chapter on learning a prior."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from mapp._compat.released.posterior import Prior
from mapp._compat.released.tilts import Base
from mapp.figures.style import (
    BLACK,
    BLUE,
    COLOURS,
    GREY,
    ORANGE,
    PINK,
    Captioned,
    panels,
)
from mapp.numerics.arrays import Array

THREE = BLUE, ORANGE, PINK


def staircases(axes: Axes, rounds: Array, width: float) -> None:
    """Draw the share of each round's bids that reach each price."""
    for bids, colour in zip(rounds, THREE, strict=True):
        sold = np.r_[1, np.linspace(1, 0, len(bids) + 1)]
        axes.step(np.r_[1, np.sort(bids), 10], sold, color=colour, lw=width)


def noise_or_variety(hers: Array, alike: Array) -> Captioned:
    figure, axes = panels(2, sharey=True)
    staircases(axes[0], hers, 1.5)
    staircases(axes[1], alike, 1.5)
    axes[0].describe("price", "share of bids that reach it", "Her three weeks")
    axes[1].describe("price", "", "One dataset, three times")
    return figure.captioned(
        "Three rounds of five bids, twice. The rounds on the right differ by "
        "chance alone, so not all of the difference on the left is real.",
        "Two panels, each with three falling staircases that lie apart.",
    )


def gallery(
    pool: Base, tilts: Array, some: Sequence[int], moved: Array
) -> Captioned:
    figure, (left, right) = panels(2)
    prices, widths = pool.prices[1:-2], np.diff(pool.prices)[1:-1]
    right.fill_between(
        prices, pool.shares[1:-2] / widths, color="#DDDDDD", label="the pool"
    )
    for k, shares, colour in zip(some, moved, THREE, strict=True):
        left.plot(prices, tilts[k, 1:-2], c=colour, label=f"tilt {k + 1}")
        right.plot(prices, shares[1:-2] / widths, color=colour)
    left.set_ylim(-3.5, 6)
    left.describe("bid", "ψ", "Three tilts")
    right.describe("bid", "density", "The pool, tilted by each")
    return figure.captioned(
        "The first tilt shifts the pool, the second widens it, and the eighth "
        "adds ripples. Each has θ = 0.4, on 200 simulated footfall weeks.",
        "Left, a line, a parabola and a wave. Right, a grey hump with a "
        "shifted, a wider and a rippled version of it.",
    )


def shrinkage(rounds: Array, *fits: tuple[Base, Array]) -> Captioned:
    figure, axes = panels(2, sharey=True)
    titles = "As the whole history", "After 200 other weeks"
    for panel, title, (pool, fitted) in zip(axes, titles, fits, strict=True):
        staircases(panel, rounds, 0.7)
        sold = np.vstack([fitted, pool.shares])[:, ::-1].cumsum(1)[:, ::-1]
        for week, colour in enumerate(THREE):
            name = f"week {week + 1}"
            panel.plot(pool.prices, sold[week], c=colour, lw=2, label=name)
        panel.plot(pool.prices, sold[3], "--", c=BLACK, lw=1, label="the pool")
        panel.describe("price", "demand", title)
    return figure.captioned(
        "Each week's fitted demand (thick) and its own bids (thin). With "
        "nothing else to go by, the fits keep most of the bids' steps, and "
        "all drop at the pile at 5. After 200 simulated weeks they are "
        "smooth, and drawn towards the pool.",
        "Two panels of three staircases. On the left the thick curves wobble "
        "along them; on the right they are smooth.",
    )


def beliefs(early: Prior, late: Prior, truth: Array) -> Captioned:
    figure, axes = panels(3, sharex=True, sharey=True)
    rng, green = np.random.default_rng(0), COLOURS["bayes"]
    views = {"After 3 weeks": early, "After 200 weeks": late}
    for panel, (title, prior) in zip(axes, views.items(), strict=False):
        some = rng.choice(len(prior.weights), 40, p=prior.weights)
        curves = prior.prices * prior.sold[some]
        panel.plot(prior.prices, curves.T, color=green, lw=0.5)
        panel.describe("price", "revenue a buyer", title)
    axes[2].plot(late.prices, (late.prices * truth[:40]).T, c=GREY, lw=0.5)
    axes[2].describe("price", "", "The true family")
    return figure.captioned(
        "Forty revenue curves from each prior. Three weeks leave room for odd "
        "shapes. Two hundred simulated weeks of 50 bids give nearly the "
        "family that they came from.",
        "Three bundles of arches. The first is ragged, and the second looks "
        "much like the third.",
    )
