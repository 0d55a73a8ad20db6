"""Theorem 2: the rate of MAPP with RDE."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from mapp.evidence.checks import audits, formulas
from mapp.evidence.checks.binned import Binned, Drawn
from mapp.evidence.checks.findings import Claim, Measurement
from mapp.evidence.checks.markets import FLAT, REGULAR, RIPPLED
from mapp.evidence.checks.theorems import (
    WIDE_BOX,
    bidder_counts,
    binned,
    both_rates,
    enough,
    grid_share,
    mean_rate,
    quantile_rate,
    rde_bound,
    rde_design,
    run_kde,
    run_rde,
    share_lost,
)
from mapp.mechanism import MAPP, Estimator, run_auction
from mapp.numerics.arrays import Array
from mapp.rde import RDE
from mapp.valuations import MARKETS

# The history has n^2.5 bids, so drawing them one by one soon stops.
DRAWN_SIZES = np.array([40.0, 160, 640])
FEW = 8  # replicates, where a slope is far from its rule


def both_paths(
    rng: Generator, sizes: Array, components: int
) -> Iterator[Measurement]:
    """Give one history and one set of auctions to both paths."""
    drawn, counted = Drawn(REGULAR, 128), Binned(REGULAR, 128)
    pairs, broken = [], []
    for n in sizes:
        past = drawn.history(rng, round(n / 5), n**1.5)
        bids = drawn.bids(rng, REGULAR.draw(rng, 100), n)
        ours = MAPP(drawn.rde(components=components)).fit(past)
        twin = counted.rde(components=components).fit(counted.count(past))
        sale = ours.run(bids)
        pairs.append((sale, run_auction(counted.count_groups(bids), twin)))
        broken.append(audits.against_the_rules(sale, ours.estimator))
    yield audits.paths_agree(pairs)
    yield audits.rules_kept(*broken)
    yield audits.history_read(RDE(1, 10), list(past))
    yield from formulas.kde(rng)  # which smooths the past rounds


def far(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Sizes at which the bound is too steep for plain KDE."""
    sizes, rounds = np.logspace(5, 7, 3), 4800 if full else 2400
    path = Binned(REGULAR, 320)
    design = rde_design(path, 2500, box=WIDE_BOX)
    series = run_rde(rng, path, sizes, rounds, design)
    slope = mean_rate("slope", "truncexpon", series, rde_bound, "condition")
    yield slope
    yield audits.level(series.samples[-1], REGULAR, sizes[-1])
    coarse = Binned(REGULAR, RDE().cells).grid_regret(rng)
    what = "regret from the default RDE's grid alone, over that regret"
    share = coarse / series.samples[-1].mean()
    yield Measurement.exact("default_grid", what, share, role="context")
    # The price's error is the cube root of θ's, so regret is n^(-2/3). It
    # takes a larger n for that to outweigh the 1/n of the curved members.
    flat, vast = Binned(FLAT, 320), np.logspace(6, 8, 3)
    design = rde_design(flat, 50_000, box=WIDE_BOX)
    series = run_rde(rng, flat, vast, rounds, design, FEW)
    slow = mean_rate("flat_slope", "a flat peak", series, rde_bound)
    yield slow
    yield grid_share(share_lost(rng, path, slope), share_lost(rng, flat, slow))
    # Scott's rule gives n^(-4/5) here, the nearest that KDE comes.
    series = run_kde(rng, path, sizes[::2], 2 * rounds, "scott")
    yield mean_rate("kde_slope", "plain KDE", series, rde_bound, "control")


def near(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Sizes at which a 1 − 1/n quantile is within reach."""
    sizes, path = bidder_counts(False), binned(REGULAR, False)
    rounds = enough(sizes, 8, 2400) * (2 if full else 1)
    series = run_rde(rng, path, sizes, rounds, rde_design(path))
    key, on = "quantile_slope", "truncexpon"
    yield quantile_rate(key, on, series, rde_bound, "condition")
    few, bell = sizes[::2], binned(MARKETS["truncnorm"], False)
    series = run_rde(rng, bell, few, 1600, rde_design(bell), FEW)
    on = "truncnorm, which has two components"
    yield mean_rate("truncnorm_slope", on, series, rde_bound, "condition")

    def frozen(rng: Generator, n: float) -> Estimator:
        return rde_design(path)(rng, 10)

    def foreign(rng: Generator, n: float) -> Estimator:
        return rde_design(bell)(rng, n)

    for key, on, design in [
        ("frozen_", "a history that does not grow", frozen),
        ("foreign_", "a history from another family", foreign),
    ]:
        series = run_rde(rng, path, few, enough(few, 1), design, FEW)
        yield from both_rates(key, on, series, rde_bound, "control")
    rippled, on = binned(RIPPLED, False), "endless components"
    series = run_rde(rng, rippled, few, 1600, rde_design(rippled))
    yield mean_rate("rippled_slope", on, series, rde_bound, "context")


@audits.refusals_fail
def measure(rng: Generator, full: bool) -> Iterator[Measurement]:
    yield from formulas.rde(rng)
    yield from both_paths(rng, DRAWN_SIZES, components=3)
    yield from far(rng, full)
    yield from near(rng, full)
    drawn, on = Drawn(REGULAR, 128), "truncexpon, from drawn bids"
    series = run_rde(rng, drawn, DRAWN_SIZES, 3200, rde_design(drawn))
    yield mean_rate("bids_slope", on, series, rde_bound, "condition")


CLAIMS = [
    Claim(
        "theorem-2",
        "Theorem 2",
        "paper",
        "rde",
        "With probability 1 − 1/n, RDE's regret is at most C (log n)²/n.",
        "Stated: Assumptions 1 and 2, and a history of τ ∝ n rounds of "
        "n^(3/2) bids; we take K = ⌈log₄ τ⌉. Also needed: revenue that is "
        "curved at its peak, no second peak that nearly ties with it, and no "
        "rare shape that the history misses. The default RDE is not covered.",
        "holds with conditions",
        measure,
        seconds=13,
    ),
]
