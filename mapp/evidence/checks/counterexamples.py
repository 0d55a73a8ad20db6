"""Two families with curved peaks, on which Theorem 2's bound still fails.

The theorem bounds the 1 − 1/n quantile of regret, which no simulation can
reach for n in the millions. But take any kind of round whose probability is
at least 40/n. One in 40 of such rounds loses more than their 97.5th
percentile, so that percentile is a lower bound on the 1 − 1/n quantile of all
rounds. Only such rounds are drawn here. The histories are drawn whole.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import ceil, log2

import numpy as np
from numpy.random import Generator

from mapp.evidence.checks.binned import Binned, auctions
from mapp.evidence.checks.findings import Claim, Measurement
from mapp.evidence.checks.markets import tied_peaks, waves
from mapp.evidence.checks.rates import Rate, Series, worst_in
from mapp.evidence.checks.theorems import (
    MARGIN,
    WIDE_BOX,
    Design,
    grid_share,
    rde_bound,
    rde_design,
)
from mapp.mechanism import Estimator
from mapp.numerics.arrays import Array
from mapp.valuations import Market

HISTORIES = 12
ONE_IN = 40
SPREAD = 0.01  # of θ about its centre, in the family with two peaks
# Two standard errors of a group's θ̂, times √n. A round is that near its
# family's centre with probability NEAR / (SPREAD √n), far above 40/n.
NEAR = 1.5
BIDS_PER_PAST_ROUND = 2e6  # n / τ, in the family with waves
LOWER_BOUND = Rate(
    rde_bound,
    MARGIN,
    "slope of a lower bound on the 1 − 1/n quantile",
    "lower bound on the quantile",
    worst_in(ONE_IN),
)


def rare_rounds(
    rng: Generator,
    rare: Callable[[float], Market],
    path: Binned,
    design: Design,
    sizes: Array,
    rounds: int,
) -> tuple[Series, float]:
    """Return the regrets in ``rare(n)`` rounds, and the grid's share."""
    samples, shares = [], []
    for n in sizes:
        today = replace(path, market=rare(n))
        sellers = (auctions(design(rng, n)) for _ in range(HISTORIES))
        lost = np.array([today.regrets(rng, s, n, rounds) for s in sellers])
        samples.append(lost)
        percentile = np.quantile(lost, 1 - 1 / ONE_IN)
        shares.append(today.grid_regret(rng) / percentile)
    return Series(sizes, samples), max(shares)


@Claim(
    "theorem-2-tie",
    "Theorem 2, where two peaks tie",
    "implied",
    "rde",
    "Theorem 2's bound holds if revenue is curved at each of its peaks.",
    "Assumptions 1 and 2 with K = 1, in a family whose two peaks of "
    "revenue are equally high for one member.",
    "fails",
    seconds=2,
)
def tie(rng: Generator, full: bool) -> Iterator[Measurement]:
    """The peaks tie at θ = 0, and are well apart around θ = 0.03."""

    def around(centre: float) -> tuple[Series, float]:
        def rare(n: float) -> Market:
            return tied_peaks(centre, NEAR / np.sqrt(n))

        path = Binned(tied_peaks(centre, SPREAD), 320)
        design = rde_design(path, 20_000, components=1, box=2 * WIDE_BOX)
        sizes, rounds = np.array([2e5, 1.4e6, 1e7]), 300 if full else 120
        return rare_rounds(rng, rare, path, design, sizes, rounds)

    (tied, share), (apart, other) = around(0), around(0.03)
    yield LOWER_BOUND("slope", "two peaks that can tie", tied)
    yield LOWER_BOUND("apart_slope", "the same peaks apart", apart, "baseline")
    yield grid_share(share, other)


@Claim(
    "theorem-2-remainder",
    "Theorem 2, with a rare remainder",
    "implied",
    "rde",
    "Theorem 2's bound holds if each round has one curved peak, and the "
    "components left out have a variance of order 1/τ.",
    "Assumptions 1 and 2 with one main component, and small waves of "
    "which the shorter are the rarer; τ = n/2,000,000.",
    "fails",
    seconds=2,
)
def remainder(rng: Generator, full: bool) -> Iterator[Measurement]:
    """K = ⌈log₂ τ⌉ + 1 leaves out waves whose variance is below 1/τ."""

    def components(n: float) -> int:
        return ceil(log2(n / BIDS_PER_PAST_ROUND)) + 1

    def of_height(height: float) -> tuple[Series, float]:
        def rare(n: float) -> Market:  # with a probability above 1/(16 τ)
            return waves(height, beyond=components(n) + 2)

        def design(rng: Generator, n: float) -> Estimator:
            settings = {"components": components(n), "box": 2 * WIDE_BOX}
            return rde_design(path, BIDS_PER_PAST_ROUND, **settings)(rng, n)

        path = Binned(waves(height), 448)
        sizes, rounds = np.array([3e7, 1.2e8, 4.8e8]), 200 if full else 80
        return rare_rounds(rng, rare, path, design, sizes, rounds)

    (rare, share), (none, other) = of_height(0.03), of_height(0)
    yield LOWER_BOUND("slope", "rare waves", rare)
    yield LOWER_BOUND("calm_slope", "the same without waves", none, "baseline")
    yield grid_share(share, other)
