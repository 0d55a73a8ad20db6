"""Figures of the chapter on histories that mislead."""

import numpy as np
from matplotlib.axes import Axes

from mapp.figures.style import BLACK, GREY, RED, Captioned, panels
from mapp.numerics.arrays import Array

SHOWN = 8  # rounds


def columns(axes: Axes, rounds: Array) -> None:
    """Draw each of the first rounds as a column of dots."""
    numbers = np.arange(1, SHOWN + 1)
    axes.semilogy(numbers, rounds[:SHOWN], "o", color=GREY, ms=3, alpha=0.6)
    axes.set_xticks(numbers)
    axes.yaxis.set_major_formatter("{x:,g}")
    axes.minorticks_off()


def three_ways(history: Array, mistyped: Array, varied: Array) -> Captioned:
    figure, axes = panels(3, sharey=True)
    views = {"A slip": mistyped, "Unequal worths": varied, "Novelty": history}
    for panel, (title, rounds) in zip(axes, views.items(), strict=True):
        columns(panel, rounds)
        panel.describe("round", "bid", title)
    axes[0].plot(mistyped.max(axis=1).argmax() + 1, mistyped.max(), "o", c=RED)
    axes[2].plot(SHOWN + 1, 10 * history[None, SHOWN], "o", color=RED, ms=3)
    return figure.captioned(
        "Three simulated histories, with a dot for each bid, on a log scale. "
        "Red marks a mistyped bid on the left, and this week's bids on the "
        "right. In each, the pool of past bids is a poor guide to the price.",
        "Three panels of columns of dots: level columns with one dot far "
        "above; columns at very different heights; and level columns followed "
        "by a much higher one.",
    )


def divided(bids: Array, relative: Array) -> Captioned:
    figure, (left, right) = panels(2)
    columns(left, bids)
    columns(right, relative)
    right.set_yticks([0.25, 0.5, 1, 2, 4])
    left.describe("round", "bid", "In money")
    right.describe("round", "bid over the round's worth", "Divided")
    return figure.captioned(
        "Rounds that have no amounts in common turn out to share a shape.",
        "Columns of dots at very different heights, and the same columns "
        "lined up around 1.",
    )


def surprises(usual: Array, doubled: Array, bar: float) -> Captioned:
    figure, (axes,) = panels()
    edges = np.linspace(0, max(doubled.max(), 2 * bar), 60).tolist()
    axes.hist(usual, edges, color=GREY, label="ordinary weeks")
    axes.hist(doubled, edges, color=RED, alpha=0.7, label="doubled values")
    axes.axvline(bar, color=BLACK, ls="--", lw=1, label="novel at full trust")
    axes.describe("surprise of ten bids", "weeks")
    return figure.captioned(
        "Ordinary simulated weeks stay well under the line. Most doubled ones "
        "pass it, and others count as novel because only wide draws fit them. "
        "Each spike is a number of bids above any that the prior expects.",
        "A tall histogram near zero, and a row of spikes, mostly to the "
        "right of a dashed line.",
    )
