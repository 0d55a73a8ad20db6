"""Theorem 2: the rate of MAPP with RDE."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from mapp.evidence.checks import audits, formulas
from mapp.evidence.checks.binned import Binned, Drawn
from mapp.evidence.checks.findings import Claim, Measurement
from mapp.evidence.checks.markets import FLAT, REGULAR, RIPPLED
from mapp.evidence.checks.theorems import (
    NEAR,
    RDE_MEAN,
    RDE_QUANTILE,
    WIDE_BOX,
    enough,
    grid_share,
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
CELLS = 128  # up to 5,000 bidders
FEW = 8  # replicates, where a slope is far from its rule


def both_paths(
    rng: Generator, sizes: Array, components: int
) -> Iterator[Measurement]:
    """Give one history and one set of auctions to both paths."""
    drawn, counted = Drawn(REGULAR, CELLS), Binned(REGULAR, CELLS)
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
    slope = RDE_MEAN("slope", "truncexpon", series, "condition")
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
    slow = RDE_MEAN("flat_slope", "a flat peak", series)
    yield slow
    yield grid_share(share_lost(rng, path, slope), share_lost(rng, flat, slow))
    # Scott's rule gives n^(-4/5) here, the nearest that KDE comes.
    series = run_kde(rng, path, sizes[::2], 2 * rounds, "scott")
    yield RDE_MEAN("kde_slope", "plain KDE", series, "control")


def near(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Sizes at which a 1 − 1/n quantile is within reach."""
    sizes, path = NEAR, Binned(REGULAR, CELLS)
    rounds = enough(sizes, 8, 2400) * (2 if full else 1)
    series = run_rde(rng, path, sizes, rounds, rde_design(path))
    yield RDE_QUANTILE("quantile_slope", "truncexpon", series, "condition")
    few, bell = sizes[::2], Binned(MARKETS["truncnorm"], CELLS)
    series = run_rde(rng, bell, few, 1600, rde_design(bell), FEW)
    on = "truncnorm, which has two components"
    yield RDE_MEAN("truncnorm_slope", on, series, "condition")

    def frozen(rng: Generator, n: float) -> Estimator:
        return rde_design(path)(rng, 10)

    for key, on, design in [
        ("frozen", "a history that does not grow", frozen),
        ("foreign", "a history from another family", rde_design(bell)),
    ]:
        series = run_rde(rng, path, few, enough(few, 1), design, FEW)
        yield RDE_MEAN(f"{key}_slope", on, series, "control")
        yield RDE_QUANTILE(f"{key}_quantile_slope", on, series, "control")
    rippled, on = Binned(RIPPLED, CELLS), "endless components"
    series = run_rde(rng, rippled, few, 1600, rde_design(rippled))
    yield RDE_MEAN("rippled_slope", on, series, "context")


@Claim(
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
    seconds=13,
)
@audits.refusals_fail
def theorem_2(rng: Generator, full: bool) -> Iterator[Measurement]:
    yield from formulas.rde(rng)
    yield from both_paths(rng, DRAWN_SIZES, components=3)
    yield from far(rng, full)
    yield from near(rng, full)
    drawn, on = Drawn(REGULAR, CELLS), "truncexpon, from drawn bids"
    series = run_rde(rng, drawn, DRAWN_SIZES, 3200, rde_design(drawn))
    yield RDE_MEAN("bids_slope", on, series, "condition")
