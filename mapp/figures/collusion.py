"""Figures of the chapter on buyers who collude."""

from collections.abc import Mapping, Sequence

from mapp.figures.style import BLACK, COLOURS, LABELS, RED, Captioned, panels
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


def lattice(
    crowds: Sequence[int],
    chances: Mapping[str, Sequence[float]],
    steps: Sequence[float],
    costs: Mapping[str, Array],
) -> Captioned:
    """Draw each method's chance of being moved, and its rise in regret."""
    figure, (moved, cost) = panels(2)
    for name, marks in zip(chances, ["o-", "s--"], strict=True):
        colour = COLOURS[name]
        moved.loglog(
            crowds, chances[name], marks, c=colour, label=LABELS[name]
        )
        cost.plot(steps, costs[name], marks, c=colour)
    shares = [0.2, 0.3, 0.5, 1]
    moved.log_axis("x", crowds)
    moved.set_yticks(shares, [f"{share:.0%}" for share in shares])
    moved.minorticks_off()
    moved.describe("bidders", "chance that a price moves", "With a step of 1")
    cost.describe("step", "regret, over that with no lattice", "The cost")
    return figure.captioned(
        "Simulated auctions with a secret offset. On the left, the chance "
        "that some two bidders can move a price falls as the auction grows. "
        "On the right, with 1,000 honest bidders, the extra regret grows "
        "like the square of the step.",
        "Two falling lines on log-log axes, and two curves that start at 1 "
        "and rise ever faster.",
    )
