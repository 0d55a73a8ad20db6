"""Theorem 1: the rate of MAPP with KDE."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from mapp import bound
from mapp.evidence.checks import audits, formulas
from mapp.evidence.checks.binned import Binned, Drawn
from mapp.evidence.checks.findings import Claim, Measurement
from mapp.evidence.checks.markets import KINKED
from mapp.evidence.checks.theorems import (
    KDE_MEAN,
    KDE_QUANTILE,
    NEAR,
    enough,
    grid_share,
    run_kde,
    share_lost,
)
from mapp.mechanism import MAPP, run_auction
from mapp.valuations import MARKETS

SMOOTH = Binned(MARKETS["truncnorm"], 64, growth=5)
# A kink needs finer bins: the grid's own error is then of the first order.
LIPSCHITZ = Binned(KINKED, 64, growth=8)
FEW_SIZES = NEAR[::2]


def from_bids(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Measure the rate through the public classes, and audit them."""
    drawn, counted = Drawn(KINKED, 127), Binned(KINKED, 127)
    series = run_kde(rng, drawn, FEW_SIZES, 2560 if full else 1280)
    on = "only Lipschitz, from drawn bids"
    yield KDE_MEAN("bids_slope", on, series, "condition")
    pairs = []
    for n in FEW_SIZES:
        bids = drawn.bids(rng, KINKED.draw(rng, 50), n)
        twin = run_auction(counted.count_groups(bids), counted.kde())
        pairs.append((MAPP(drawn.kde()).run(bids), twin))
    yield audits.paths_agree(pairs)
    yield audits.rules_kept(
        *(audits.against_the_rules(sale, drawn.kde()) for sale, _ in pairs)
    )


@Claim(
    "theorem-1",
    "Theorem 1",
    "paper",
    "kde",
    "With probability 1 − 1/n, KDE's regret is at most C n^(−2/3) log n.",
    "Stated: a positive Lipschitz density, and a bandwidth of order "
    "n^(−1/3), which the default KDE does not have. Also needed: "
    "revenue that is curved at its peak.",
    "holds with conditions",
    seconds=11,
)
@audits.refusals_fail
def theorem_1(rng: Generator, full: bool) -> Iterator[Measurement]:
    yield from formulas.kde(rng)
    yield from from_bids(rng, full)
    # Below a thousand bidders the logarithm flattens the bound so much that
    # a wrong rate would pass.
    far, rounds = np.logspace(3, 6, 4), 2400 if full else 800
    # A 1 − 1/n quantile takes several times n auctions, so it stays nearer.
    near, shares = np.array([160.0, 900, 5000]), []
    many = enough(near, 16, 16_000) * (2 if full else 1)
    for key, on, path in [
        ("", "truncnorm", SMOOTH),
        ("lipschitz_", "only Lipschitz", LIPSCHITZ),
    ]:
        series = run_kde(rng, path, far, rounds)
        slope = KDE_MEAN(f"{key}slope", on, series, "condition")
        series = run_kde(rng, path, near, many)
        yield slope
        yield KDE_QUANTILE(f"{key}quantile_slope", on, series, "condition")
        shares.append(share_lost(rng, path, slope))
    # A flat peak should lose n^(-4/7), which the bound's logarithm hides
    # until n is in the millions. By then the price's error spans many bins
    # and many bandwidths, so the grid need not resolve the bandwidth.
    flat, vast = Binned(bound.peak(4), 512), np.array([1e6, 1e9, 1e12])
    series = run_kde(rng, flat, vast, rounds)
    yield KDE_MEAN("flat_slope", "a flat peak", series)
    # Scott's rule, the best there is for a smooth density.
    series = run_kde(rng, LIPSCHITZ, far, rounds // 4, "scott")
    on = "only Lipschitz, with a bandwidth of order n^(−1/5)"
    yield KDE_MEAN("wide_slope", on, series, "control")
    series = run_kde(rng, SMOOTH, FEW_SIZES, enough(FEW_SIZES, 2), 2.0)
    on = "a fixed bandwidth"
    yield KDE_MEAN("fixed_slope", on, series, "control")
    yield KDE_QUANTILE("fixed_quantile_slope", on, series, "control")
    yield grid_share(*shares)
