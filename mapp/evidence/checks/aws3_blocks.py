"""The AWS-3 blocks as the paper describes them: Table 1, and its rescaling."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import optimize, stats

from mapp.evidence.real_data import data_file
from mapp.numerics.arrays import Array

BLOCK_G_FILE, FCC_FILE = "aws3_block_g.csv", "aws3_fcc.csv"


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
def stand_in(block: str) -> Array:
    """Simulate a block's dollars from its published statistics alone.

    The logs are evenly spaced quantiles of a normal distribution, cut at the
    published extremes and tuned to the published mean and deviation. The
    bell shape is our assumption, and has none of real bids' piles.
    """
    bids, least, most, mean, sd = PUBLISHED[block]

    def logs(bell: Array) -> Array:
        normal = stats.norm(*bell)
        levels = np.linspace(normal.cdf(least), normal.cdf(most), bids)
        return np.asarray(normal.ppf(levels))

    def misses(bell: Array) -> Array:
        return np.array([logs(bell).mean() - mean, logs(bell).std() - sd])

    dollars: Array = np.exp(logs(optimize.root(misses, [mean, sd]).x))
    return dollars


def rescale(dollars: Array) -> Array:
    """Map a block's logs linearly onto [1, 10], as the paper does."""
    logs = np.log(dollars)
    rescaled: Array = 1 + 9 * ((logs - logs.min()) / np.ptp(logs))
    return rescaled


def available() -> bool:
    """Say whether ``$MAPP_DATA`` holds block G, in either file."""
    return bool(data_file(FCC_FILE) or data_file(BLOCK_G_FILE))
