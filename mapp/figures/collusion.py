"""The opening figure of the chapter on buyers who collude."""

from mapp.figures.style import BLACK, RED, Captioned, panels
from mapp.numerics.arrays import Array


def partners(shares: Array, prices: Array) -> Captioned:
    """Draw two liars' ``(shares, 2)`` prices against the share they bid."""
    figure, (axes,) = panels(height=2.8)
    axes.plot(shares, prices[:, 0], color=BLACK, label="the first shop's")
    axes.plot(shares, prices[:, 1], "--", color=RED, label="her partner's")
    axes.describe("share of their values that both bid", "mean auction price")
    return figure.captioned(
        "The mean prices of two shops in different groups, over 100 simulated "
        "auctions in which both underbid. Honest bids are at the right. Each "
        "is asked a little less, and least when both bid about half.",
        "Two lines that dip near a share of one half, and then rise to the "
        "right.",
    )
