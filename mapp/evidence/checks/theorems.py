"""What the checks of the paper's bounds share.

Every bound hides a constant, so only slopes can be held against it. A slope
passes if its whole interval keeps up with the bound's own slope over the
same sizes, and is rejected if none of its interval does.
"""

from collections.abc import Callable
from math import ceil, log

import numpy as np
from numpy.random import Generator, default_rng

from mapp.evidence.checks.binned import Binned, Drawn, auctions
from mapp.evidence.checks.findings import Measurement
from mapp.evidence.checks.rates import REPLICATES, Rate, Series, tail
from mapp.mechanism import Estimator
from mapp.numerics.arrays import Array

# Where theory says that a bound is attained, the true slope equals the
# bound's only in the limit, and lower-order terms fall on either side. This
# allows them a factor of 1.6 over two decades. It is under a third of the gap
# between the paper's rates, 2/3 and 1. A mean gets no margin: it lacks the
# logarithm that a far quantile has, so it should beat the bound outright.
MARGIN = 0.1
# The bids of a round grow no faster than √T, so a margin of 0.1 in the power
# of n is one of 0.05 in the power of T.
MARGIN_IN_T = MARGIN / 2
# A grid that loses a hundredth of the smallest regret moves a slope over two
# decades by 0.002 at most.
GRID_SHARE = 0.01
# The authors' box around θ. It holds every true θ after a few dozen rounds,
# so no part of a steep slope is owed to a box that is still filling out.
WIDE_BOX = 2.0
#: From 50 to 5,000 bidders, in half decades.
NEAR = np.array([50.0, 158, 500, 1582, 5000])

# Makes one replicate's estimator for auctions of a given size.
Design = Callable[[Generator, float], Estimator]


def kde_bound(n: Array) -> Array:
    return np.asarray(n ** (-2 / 3) * np.log(n))


def rde_bound(n: Array) -> Array:
    return np.asarray(np.log(n) ** 2 / n)


def online_bound(horizon: Array) -> Array:
    return np.asarray(np.log(horizon) ** 2 / np.sqrt(horizon))


QUANTILE = "slope of the 1 − 1/n quantile", "1 − 1/n quantile", tail
KDE_MEAN, KDE_QUANTILE = Rate(kde_bound), Rate(kde_bound, MARGIN, *QUANTILE)
RDE_MEAN, RDE_QUANTILE = Rate(rde_bound), Rate(rde_bound, MARGIN, *QUANTILE)


def run_kde(
    rng: Generator,
    path: Drawn,
    sizes: Array,
    rounds: Array | int,
    bandwidth: str | float = "theorem",
) -> Series:
    """Run so many auctions of each size.

    With no history to share they are all independent, and are dealt into
    many replicates, which steadies the interval.
    """
    hands, samples = 4 * REPLICATES, []
    for n, count in np.broadcast(sizes, rounds):
        sell = auctions(path.at(n).kde(bandwidth))
        regrets = path.at(n).regrets(rng, sell, n, hands * ceil(count / hands))
        samples.append(regrets.reshape(hands, -1))
    return Series(sizes, samples)


def rde_design(
    past: Drawn, per_round: float = 5, base: float = 4, **settings: float
) -> Design:
    """The design (10): τ ∝ n rounds of m = n^1.5 bids, and K = ⌈log τ⌉.

    ``per_round`` is n/τ, and ``base`` is that of the logarithm.
    """

    def design(rng: Generator, n: float) -> Estimator:
        rounds = round(n / per_round)
        components = ceil(log(rounds, base))
        estimator = past.rde(**{"components": components} | settings)
        return estimator.fit(past.history(rng, rounds, n**1.5))

    return design


def run_rde(
    rng: Generator,
    path: Drawn,
    sizes: Array,
    rounds: Array | int,
    design: Design,
    replicates: int = REPLICATES,
) -> Series:
    """Run so many auctions of each size, on a new history each replicate.

    A replicate's history starts from the same seed at every size, so one
    that does not grow stays the very same.
    """
    seeds, samples = rng.integers(2**63, size=replicates), []
    for n, count in np.broadcast(sizes, rounds):
        sellers = (auctions(design(default_rng(seed), n)) for seed in seeds)
        each = ceil(count / replicates)
        samples.append(
            np.array([path.regrets(rng, s, n, each) for s in sellers])
        )
    return Series(sizes, samples)


def enough(sizes: Array, beyond: float = 0, least: int = 1600) -> Array:
    """Return the auctions that put so many beyond the 1 − 1/n quantile."""
    return np.maximum(beyond * sizes, least)


def share_lost(rng: Generator, path: Binned, slope: Measurement) -> float:
    """Return the largest share of a measured regret that is the grid's."""
    assert slope.curve
    grids = [path.at(size) for size in slope.curve.sizes]
    lost = {grid: grid.grid_regret(rng) for grid in dict.fromkeys(grids)}
    shares = np.divide([lost[grid] for grid in grids], slope.curve.values)
    return float(abs(shares).max())


def grid_share(*shares: float) -> Measurement:
    what = "regret from the grid alone, over the regret measured, at most"
    return Measurement.exact(
        "grid_share", what, np.max(shares), at_most=GRID_SHARE, role="grid"
    )
