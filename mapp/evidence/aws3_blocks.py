"""The AWS-3 blocks as the paper shows them, and the market made of them.

`aws3_curves.csv` is **read from a figure**, and is not the FCC's data. It has
each block's density of log bids at 101 points, taken pixel by pixel from the
left panel of Figure 3 of Gao et al. (arXiv:2503.10773). The image was
`workspace/plots/real_log.png` in github.com/yingqi-gao/MAPP at 4d04ace.
"""

import csv
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from numpy.random import Generator

from mapp.evidence.real_data import data_file
from mapp.numerics.arrays import Array
from mapp.valuations import Empirical, SampleMarket

BLOCK_G_FILE, FCC_FILE = "aws3_block_g.csv", "aws3_fcc.csv"
CURVES = Path(__file__).with_name("aws3_curves.csv")


class Summary(NamedTuple):
    """A block's number of bids, and statistics of their natural logs."""

    bids: int
    least: float
    most: float
    mean: float
    sd: float


#: The paper's Table 1, with each block's mean and standard deviation.
PUBLISHED = {
    "A1": Summary(679, 7.24, 16.54, 12.18, 1.73),
    "B1": Summary(846, 7.60, 19.74, 13.55, 2.04),
    "G": Summary(4286, 6.91, 20.54, 13.32, 2.08),
    "H": Summary(1126, 9.62, 20.97, 15.20, 2.00),
    "I": Summary(1037, 9.95, 21.00, 15.27, 2.09),
    "J": Summary(923, 10.76, 21.74, 16.20, 2.03),
}


@cache
def curve(block: str) -> tuple[Array, Array]:
    """Return log bids, and the density that the paper's figure gives each."""
    with CURVES.open(encoding="utf-8", newline="") as file:
        rows = [row[1:] for row in csv.reader(file) if row[0] == block]
    logs, density = np.array(rows, dtype=float).T
    return logs, density


@cache
def from_curve(block: str) -> Array:
    """Return dollars with the block's published count, extremes and shape.

    Their logs are evenly spaced quantiles of the curve. The curve is a kernel
    estimate, so it is a little wider than the real bids, and has none of
    their round numbers.
    """
    logs, density = curve(block)
    bids, least, most = PUBLISHED[block][:3]
    below = np.append(0, np.cumsum(density[1:] + density[:-1]))
    levels = np.linspace(0, below[-1], bids)
    points = np.linspace(least, most, len(logs))  # the same, to a pixel
    dollars: Array = np.exp(np.interp(levels, below, points)).round(2)
    return dollars


def rescale(dollars: Array) -> Array:
    """Map a block's logs linearly onto [1, 10], as the paper does."""
    logs = np.log(dollars)
    rescaled: Array = 1 + 9 * ((logs - logs.min()) / np.ptp(logs))
    return rescaled


def available() -> bool:
    """Say whether ``$MAPP_DATA`` holds block G, in either file."""
    return bool(data_file(FCC_FILE) or data_file(BLOCK_G_FILE))


@dataclass(frozen=True, eq=False)
class Aws3(SampleMarket):
    """Every round resamples block G; a past round resamples another block."""

    blocks: Mapping[str, Array]  #: Each block's bids in dollars, sorted.
    real: tuple[str, ...]  #: The blocks that are not read from the figure.
    rescaled: bool = True  #: False if this market's unit is the dollar.

    @classmethod
    def of(cls, real: Mapping[str, Array]) -> Self:
        """Take these real blocks, and the rest from the paper's figure."""
        blocks = {
            b: real[b] if b in real else from_curve(b) for b in PUBLISHED
        }
        have = tuple(block for block in PUBLISHED if block in real)
        return cls("aws3", 1, 10, rescale(blocks["G"]), blocks, have)

    @property
    def label(self) -> str:
        """What a table or a figure of this market must say of it."""
        if not self.real:
            return "AWS-3: all six blocks are read from the paper's figure"
        if len(self.real) == len(PUBLISHED):
            return "AWS-3: all six blocks are real, from the FCC's file"
        return (
            "AWS-3: block G is real, from the FCC's Auction 97; the training "
            "blocks are read from the paper's figure"
        )

    def history(self, rng: Generator, rounds: int, bidders: int) -> Array:
        training = [bids for name, bids in self.blocks.items() if name != "G"]
        history = np.empty((rounds, bidders))
        for turn, dollars in enumerate(training):
            share = history[turn :: len(training)]
            bids = rescale(dollars) if self.rescaled else dollars
            share[:] = rng.choice(bids, share.shape)
        return history

    def in_dollars(self) -> Self:
        """Return the same market with no logarithm and no rescaling."""
        g = self.blocks["G"]
        low, high = float(g[0]), float(g[-1])
        return replace(self, low=low, high=high, values=g, rescaled=False)

    def dollars(self, prices: Array) -> Array:
        """Turn this market's prices into dollars."""
        if not self.rescaled:
            return prices
        least, most = self.blocks["G"][[0, -1]]
        exact: Array = least * (most / least) ** ((prices - 1) / 9)
        # To the cent, or a price on a repeated bid could land just above it.
        return exact.round(2)

    def dollar_regret(self, prices: Array) -> Array:
        """Return the dollars a buyer that this market's prices lose."""
        truth = Empirical(self.blocks["G"], len(prices))
        return truth.regret(self.dollars(prices))
