"""Proposition 4: RDE's sup-norm error against its L1 error.

In a known family both errors are multiples of θ̂ − θ, so their ratio is
bounded. A learnt family also carries the past KDEs' bias at the ends of
the range, of height w ≍ n^(−1/2) but of area only w². Whenever θ̂ is by luck
very near θ, that bias is all that is left, and the ratio is of order √n.
"""

from collections.abc import Iterable, Iterator
from math import ceil

import numpy as np
from numpy.random import Generator

from mapp.evidence.checks import audits
from mapp.evidence.checks.binned import BATCH, Binned, Drawn
from mapp.evidence.checks.findings import Claim, Measurement, Role
from mapp.evidence.checks.markets import REGULAR, RIPPLED
from mapp.evidence.checks.rates import (
    Rate,
    Sample,
    Series,
    bootstrap,
    tail,
    worst_in,
)
from mapp.evidence.checks.theorem_2 import DRAWN_SIZES, both_paths
from mapp.evidence.checks.theorems import MARGIN, NEAR, enough, rde_design
from mapp.mechanism import Estimator
from mapp.numerics.arrays import Array
from mapp.valuations import Market

HISTORIES = 8
RATIO = "sup-norm over L1 error"
SPIKE = "a narrowing spike"
QUANTILE, NINETIETH = (
    Rate(np.ones_like, MARGIN, f"slope of the {y}", y, statistic)
    for y, statistic in [
        (f"1 − 1/n quantile of {RATIO}", tail),
        (f"90th percentile of {RATIO}", worst_in(10)),
    ]
)


def errors(
    rng: Generator, path: Drawn, estimator: Estimator, n: float, rounds: int
) -> Iterator[Array]:
    """Yield batches of the error in each bin's probability, from n bids."""
    edges, step = np.linspace(1, 10, path.cells + 1), BATCH // path.cells
    for start in range(0, rounds, step):
        truth = path.market.draw(rng, min(step, rounds - start))
        sold = estimator.demand(path.sample(rng, truth, n)).sold
        yield np.diff(truth.sold(edges[None]) - sold)


def norm_ratio(errors: Array) -> Array:
    """Return sup-norm over L1 error on [1, 10], from the bins' errors."""
    return np.asarray(abs(errors).max(axis=1) / (9 * abs(errors).mean(axis=1)))


def spike(cells: int, n: float) -> Array:
    """Return a spike of one height that narrows like 1/√n.

    Its area shrinks as fast as RDE's L1 error does, so L1 cannot see it.
    """
    z = (np.arange(cells) - cells // 2) / cells * np.sqrt(n) * 2
    return np.asarray(np.exp(-z * z) / cells)


def known_constant() -> float:
    """Return the largest ratio between two members of ``truncexpon``."""
    v = np.linspace(0, 9, 2001)
    rates = 1 / (9 * np.array([*np.linspace(0.2, 0.6, 21), 0.2001]))[:, None]
    f = rates * np.exp(-rates * v) / -np.expm1(-9 * rates)
    first, second = np.triu_indices(len(f), 1)
    return float(norm_ratio(f[first] - f[second]).max())


def known(path: Binned, rng: Generator, bids: float = 1e18) -> Estimator:
    """Fit RDE to rounds that have just their expected counts.

    With 10^18 bids the bandwidth is nil, and the family exact. With fewer,
    the bias of smoothing is the history's only fault.
    """
    history = bids * path.chances(path.market.draw(rng, 100))
    return path.rde(components=1).fit(history)


def resolving(market: Market, n: float) -> Binned:
    """A sup-norm needs bins as narrow as the bandwidth, about 3.4/√n."""
    return Binned(market, ceil(3 * np.sqrt(n)))


def ratios(
    rng: Generator,
    path: Drawn,
    fits: Iterable[Estimator],
    n: float,
    rounds: float,
    added: Array | float = 0.0,
) -> Sample:
    """Return the ratio in so many rounds, shared among ``HISTORIES`` fits."""
    each = ceil(rounds / HISTORIES)
    batches = (b for fit in fits for b in errors(rng, path, fit, n, each))
    found = [norm_ratio(batch + added) for batch in batches]
    return np.concatenate(found).reshape(HISTORIES, each)


def in_known_family(rng: Generator, sizes: Array) -> Iterator[Measurement]:
    path = Binned(REGULAR, 192)
    fits = [known(path, rng) for _ in range(HISTORIES)]
    # The bound is exact here, so the largest ratio is held to it, no margin.
    for key, on, height in ("known", "known family", 0), ("spike", SPIKE, 1):
        found = [
            ratios(rng, path, fits, n, 3200, height * spike(path.cells, n))
            for n in sizes
        ]
        yield Measurement.exact(
            f"{key}_worst",
            f"largest {RATIO} in any round, {on}",
            np.max(found),
            at_most=known_constant(),
            role="control" if height else "condition",
        )
        role: Role = "control" if height else "context"
        yield NINETIETH(f"{key}_slope", on, Series(sizes, found), role)


def in_learnt_family(
    rng: Generator, market: Market, sizes: Array, rounds: Array, **rde: float
) -> Series:
    found = []
    for n, count in zip(sizes, rounds, strict=True):
        path = resolving(market, n)
        fits = (rde_design(path, **rde)(rng, n) for _ in range(HISTORIES))
        found.append(ratios(rng, path, fits, n, count))
    return Series(sizes, found)


def far_out(rng: Generator, rounds: int) -> Iterator[Measurement]:
    """Sizes at which the history's noise has died away, and so is left out."""
    sizes, found = np.array([3e4, 1e5, 3e5]), []
    for n in sizes:
        path = resolving(REGULAR, n)
        fits = [known(path, rng, n**1.5)] * HISTORIES
        found.append(ratios(rng, path, fits, n, rounds))
    on = "learnt family, far out"
    yield NINETIETH("far_slope", on, Series(sizes, found), "context")
    beyond = found[-1] > 2 * known_constant()
    what = "share of rounds beyond twice the known family's bound, far out"
    yield bootstrap("far_share", what, beyond.mean(axis=1), role="context")


def from_bids(rng: Generator) -> Iterator[Measurement]:
    """The error itself must fall like 1/√n, or its ratio means nothing."""
    path, found = Drawn(REGULAR, 128), []
    design = rde_design(path, components=1)
    for n in DRAWN_SIZES:
        fits = (design(rng, n) for _ in range(HISTORIES))
        each = [np.vstack([*errors(rng, path, fit, n, 200)]) for fit in fits]
        found.append(abs(np.array(each)).sum(axis=2))
    what, series = "slope of the L1 error itself", Series(DRAWN_SIZES, found)
    rate = Rate(lambda n: np.log(n) / np.sqrt(n), 0, what, "L1 error")
    yield rate("bids_slope", "from drawn bids", series, "code")
    yield from both_paths(rng, DRAWN_SIZES, components=1)


@Claim(
    "proposition-4",
    "Proposition 4",
    "paper",
    "rde",
    "RDE's sup-norm error is at most a constant times its L1 error.",
    "Stated: Assumptions 1 and 2, and the design of Theorem 2. Also "
    "needed: a family that is known. For a learnt family the verdict "
    "turns on “with high probability”, which the paper leaves open: the "
    "90th percentile of the ratio levels off, but its 1 − 1/n quantile "
    "keeps growing. The paper proves Theorem 2 through this "
    "proposition; our proof does not use it.",
    "holds with conditions",
    either_way=("far_slope",),
    seconds=5,
)
@audits.refusals_fail
def proposition_4(rng: Generator, full: bool) -> Iterator[Measurement]:
    few, effort = NEAR[::2], 2 if full else 1
    rounds = effort * enough(NEAR, 3, 2400)
    # Assumption 2 allows one component.
    series = in_learnt_family(rng, REGULAR, NEAR, rounds, components=1)
    yield QUANTILE("quantile_slope", "learnt family", series)
    yield from in_known_family(rng, few)
    yield NINETIETH("slope", "learnt family", series, "context")
    yield from far_out(rng, 3200 * effort)
    series = in_learnt_family(rng, RIPPLED, few, np.full(3, 800))
    yield NINETIETH("rippled_slope", "endless components", series, "context")
    yield from from_bids(rng)
