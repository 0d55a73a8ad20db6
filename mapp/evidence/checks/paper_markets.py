"""The rates of Theorems 1 and 2 on the paper's four markets.

Only `truncexpon` meets all the assumptions. The sizes are those at which the
bounds are steep enough to reject a wrong method on the same market.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from mapp.evidence.checks.binned import Binned
from mapp.evidence.checks.findings import Claim, Measurement, Role
from mapp.evidence.checks.theorems import (
    KDE_MEAN,
    RDE_MEAN,
    grid_share,
    rde_design,
    run_kde,
    run_rde,
    share_lost,
)
from mapp.valuations import MARKETS

KDE_SIZES, RDE_SIZES = np.array([1e3, 1e4, 1e5]), np.array([8e5, 4e6, 2e7])
# The theorem has no box, and 80 rounds do not fill two dimensions.
BOX = 4.0
HISTORIES = 8


@Claim(
    "paper-markets",
    "The rates on the four markets",
    "implied",
    "claims",
    "Mean regret keeps up with Theorem 1 on all four simulated markets, "
    "and with Theorem 2 on the three whose density is positive.",
    "The theorems' bandwidths and growing histories, with K = ⌈log₂ τ⌉. "
    "On beta, whose density vanishes at the ends, RDE's slope is too "
    "noisy to confirm Theorem 2's rate.",
    "holds",
    either_way=("beta_rde_slope",),
    seconds=9,
)
def paper_markets(rng: Generator, full: bool) -> Iterator[Measurement]:
    effort, shares = 2 if full else 1, []
    for name, market in MARKETS.items():
        path, on = Binned(market, 64, growth=5), f"KDE on {name}"
        series = run_kde(rng, path, KDE_SIZES, 960 * effort)
        slope = KDE_MEAN(f"{name}_kde_slope", on, series)
        yield slope
        shares.append(share_lost(rng, path, slope))
        series = run_kde(rng, path, KDE_SIZES[::2], 320, 2.0)
        key, on = f"{name}_fixed_slope", f"a fixed bandwidth on {name}"
        yield KDE_MEAN(key, on, series, "control")

        # On beta a few rounds make most of RDE's regret, so its slope is too
        # noisy to judge. Only the full run spends time on it.
        judged = name != "beta"
        if not (judged or full):
            continue
        role: Role = "stated" if judged else "context"
        path, on = Binned(market, 384), f"RDE on {name}"
        design = rde_design(path, 10_000, base=2, box=BOX)
        rounds = 2400 * effort
        series = run_rde(rng, path, RDE_SIZES, rounds, design, HISTORIES)
        slope = RDE_MEAN(f"{name}_rde_slope", on, series, role)
        yield slope
        shares.append(share_lost(rng, path, slope))
        if judged:
            series = run_kde(rng, path, RDE_SIZES[::2], 2 * rounds, "scott")
            key, on = f"{name}_plain_slope", f"KDE in RDE's place on {name}"
            yield RDE_MEAN(key, on, series, "control")
    yield grid_share(*shares)
