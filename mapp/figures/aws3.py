"""The six blocks of the AWS-3 auction, as the paper draws them."""

import numpy as np
from scipy import stats

from mapp.evidence.aws3 import Aws3, curve
from mapp.figures.style import (
    BLACK,
    BLUE,
    GREEN,
    ORANGE,
    PINK,
    SKY,
    Captioned,
    panels,
)

COLOURS = (ORANGE, SKY, BLACK, GREEN, BLUE, PINK)


def blocks(market: Aws3) -> Captioned:
    figure, (plain, rescaled) = panels(2, height=3.2)
    for (block, dollars), colour in zip(
        market.blocks.items(), COLOURS, strict=True
    ):
        if block in market.real:
            bids = np.log(dollars)
            logs = np.linspace(bids[0], bids[-1], 101)
            density = stats.gaussian_kde(bids)(logs)
            plain.hist(bids, 40, density=True, color=colour, alpha=0.15)
        else:
            logs, density = curve(block)
        width, stretch = 2.2 if block == "G" else 1.2, 9 / np.ptp(logs)
        plain.plot(logs, density, color=colour, lw=width, label=block)
        values = 1 + stretch * (logs - logs[0])
        rescaled.plot(values, density / stretch, color=colour, lw=width)
    plain.describe("natural log of the bid in dollars", "density", "As bid")
    rescaled.describe("rescaled log bid", "", "Rescaled to run from 1 to 10")
    figure.key_above(market.label)
    return figure.captioned(
        "The last bids on the six blocks of the AWS-3 auction. Block G, in "
        "black, is the market, and the other five are the history. The blocks "
        "differ in level, on the left, and are alike in shape once each is "
        "rescaled, on the right.",
        "Two panels of six bell-shaped curves. On the left they stand side by "
        "side, and on the right they nearly coincide.",
    )
