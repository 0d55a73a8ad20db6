"""Figures of the chapter on buyers who return."""

import numpy as np

from mapp.figures.style import BLACK, RED, Captioned, panels
from mapp.numerics.arrays import Array


def patience(gains: Array, lying: int) -> Captioned:
    """Draw a liar's running gain, from ``(markets, weeks)`` weekly gains."""
    figure, (axes,) = panels(height=2.9)
    running = gains.cumsum(axis=1)
    weeks, mean = np.arange(1, gains.shape[1] + 1), running.mean(axis=0)
    error = 2 * running.std(axis=0, ddof=1) / np.sqrt(len(gains))
    axes.axvspan(1, lying, color=BLACK, alpha=0.07, label="she underbids")
    axes.axhline(0, color=BLACK, lw=0.8)
    axes.plot(weeks, mean, color=RED, lw=2, label="mean gain")
    axes.band(weeks, mean, error, RED)
    axes.set_xlim(1, len(weeks))
    axes.describe("week", "her total gain over honesty", loc=(0.12, 0.72))
    return figure.captioned(
        "What a regular has gained so far by underbidding while Algorithm 1 "
        f"explores, over {len(gains)} simulated markets. The band is two "
        "standard errors. The line dips while she lies, and then climbs for "
        "as long as the seller uses what she learnt.",
        "A line that falls just below zero in the first ten weeks, and then "
        "rises steadily far above it.",
    )


def levers(honest: Array, lying: Array, first: int) -> Captioned:
    """Draw her ``(sellers, weeks)`` prices after honest bids, and lies."""
    figure, both = panels(2, height=2.8, sharey=True)
    weeks = first + np.arange(honest.shape[1])
    titles = "Learning from all past bids", "Learning from the others' bids"
    for axes, title, told, lied in zip(
        both, titles, honest, lying, strict=True
    ):
        axes.plot(weeks, told, color=BLACK, lw=1.2, label="after honest bids")
        axes.plot(weeks, lied, "o", color=RED, ms=4, label="after low bids")
        axes.set_xticks(weeks[4::5])
        axes.margins(y=0.4)
        axes.describe("week", "her price", title)
    return figure.captioned(
        "One regular's prices in a simulated market, once she has stopped "
        "lying. On the left her early bids still move them. On the right "
        "every dot is exactly on the line.",
        "Two panels of weekly prices. On the left, dots lie mostly below a "
        "line. On the right, the dots lie on the line.",
    )
