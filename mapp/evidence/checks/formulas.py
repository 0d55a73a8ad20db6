"""Hold the estimators to their formulas, worked out bid by bid.

The rates are measured with the theorems' own settings. These checks cover
every kernel, bandwidth rule, scale and way of fitting, the defaults among
them. Each formula and constant is written out again here, since a check that
imported one would agree with any mistake in it.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import optimize, special

from mapp.evidence.checks.audits import audit
from mapp.evidence.checks.findings import Measurement
from mapp.kde import KDE
from mapp.mechanism import Demand
from mapp.numerics.arrays import Array
from mapp.rde import RDE, Family
from mapp.valuations import MARKETS

DENSITY_FLOOR = 1e-3  # of the uniform density
MOST_COMPONENTS = 10
MAP_BOX = 3


def epanechnikov(z: Array) -> Array:
    u = np.clip(z / np.sqrt(5), -1, 1)
    return np.asarray(0.5 + 0.75 * u - 0.25 * u * u * u)


def scott(bids: Array) -> float:
    return float(1.06 * bids.std(ddof=1) * len(bids) ** (-1 / 5))


def silverman(bids: Array) -> float:
    first, third = np.quantile(bids, [0.25, 0.75], method="inverted_cdf")
    spread = min(bids.std(ddof=1), (third - first) / 1.349)
    return float(0.9 * spread * len(bids) ** (-1 / 5))


def theorem(bids: Array) -> float:
    return float(1.5 * bids.std(ddof=1) * len(bids) ** (-1 / 3))


KERNEL_CDFS: dict[str, Callable[[Array], Array]] = {
    "gaussian": special.ndtr,
    "epanechnikov": epanechnikov,
}
WIDTHS: dict[str | float, Callable[[Array], float]] = {
    "scott": scott,
    "silverman": silverman,
    "theorem": theorem,
    0.6: lambda bids: 0.6,
}


def reflected(
    bids: Array, width: float, prices: Array, kernel: str = "gaussian"
) -> Array:
    """Return the demand of a kernel for each bid, mirrored at both ends."""
    centres = np.hstack([bids, 2 * prices[0] - bids, 2 * prices[-1] - bids])
    below = KERNEL_CDFS[kernel]((prices[:, None] - centres) / width)
    return np.asarray((below[-1].sum() - below.sum(axis=1)) / len(bids))


def every_setting(rng: Generator) -> Measurement:
    """The peaked rows are those whose quartiles set Silverman's rule."""
    bids, prices = rng.uniform(1, 10, (4, 101)), np.linspace(1, 10, 1025)
    bids[2:, :70] = rng.uniform(3, 6, (2, 70))
    gaps = []
    for kernel, rule in product(KERNEL_CDFS, WIDTHS):
        kde = KDE(1, 10, bandwidth=rule, kernel=kernel, cells=1024)
        for row, sold in zip(bids, kde.demand(bids).sold, strict=True):
            formula = reflected(row, WIDTHS[rule](row), prices, kernel)
            gaps.append(abs(sold - formula).max())
    what = "largest gap between KDE's demand and its formula, any setting"
    return audit("formula_gap", what, np.max(gaps), 1e-3)


def few_bids(rng: Generator) -> Measurement:
    """With so few bids, each auction's grid has ends of its own."""
    gaps = []
    for kde, width, margin, bidders in [
        (KDE(1, 10), scott, 0, 6),
        (KDE(1, 10, bandwidth=0.6), WIDTHS[0.6], 4 * 0.6, 2),
    ]:
        bids = MARKETS["beta"].history(rng, 160, bidders)
        reach = np.maximum(np.ptp(bids, axis=1), margin)
        low, high = np.clip([bids.min(1) - reach, bids.max(1) + reach], 1, 10)
        demand, prices = kde.demand(bids), np.linspace(low, high, 65).T
        rows = zip(bids, prices, strict=True)
        sold = [reflected(row, width(row), each) for row, each in rows]
        gaps += [abs(demand.sold - sold), 100 * abs(demand.prices - prices)]
    what = "the same gap with the default grid, and two or six bids"
    return audit("default_gap", what, np.max(gaps), 0.04)  # the bins' error


def long_tails(rng: Generator) -> Measurement:
    """Bids of very different sizes are smoothed in log(bid + a constant).

    The constant is the top of the lowest tenth of the bids above 0. The grid
    passes the top bid by the ratio of that bid to the third, up to 2.
    """
    bids, cells = rng.lognormal(0, 2.5, (8, 200)), np.arange(513.0)
    bids[::2, :40] = 0
    curves, gaps = KDE(cells=512).demand(bids), []
    for row, prices, sold in zip(
        np.sort(bids), curves.prices, curves.sold, strict=True
    ):
        constant = np.quantile(row[row > 0], 0.1, method="lower")
        top = min(row[-1] ** 2 / row[-3], 2 * row[-1] - row[0])
        step = np.log1p(top / constant) / 512
        places = np.log1p(row / constant) / step
        gaps += [
            abs(sold - reflected(places, scott(places), cells)),
            abs(np.log1p(prices / constant) / step - cells),
        ]
    what = "the same gap on the log scale, which long tails must choose"
    return audit("log_gap", what, np.max(gaps), 1e-3)


def any_unit(rng: Generator) -> Measurement:
    """Even bids keep equal cells in any unit, and a range starts the grid."""
    bids, even = rng.uniform(0, 1, (8, 100)), np.linspace(0, 1, 65)
    gaps = [
        abs(KDE(0, unit).demand(unit * bids).prices / unit - even).max()
        for unit in (1e-3, 1e3)
    ]
    constant = np.quantile(1 + bids, 0.1, axis=1, method="lower")[:, None]
    logs = np.log1p(
        (KDE(1, scale="log").demand(1 + bids).prices - 1) / constant
    )
    gaps.append(abs(logs / logs[:, -1:] - even).max())
    what = "largest error in the grid, in other units and ranges"
    return audit("unit_gap", what, np.max(gaps), 1e-9)


def parabolas(rng: Generator) -> Measurement:
    """The best price of a parabola is its vertex, or else the nearer end."""
    prices, vertex = np.linspace(1, 10, 10), rng.uniform(0, 11, (200, 1))
    revenue = 200 - (prices - vertex) ** 2
    best = Demand(prices, revenue / prices, smooth=True).best_price()
    gap = abs(best - vertex[:, 0].clip(1, 10)).max()
    what = "largest error in the best price, where revenue is a parabola"
    return audit("vertex_gap", what, gap, 1e-9)


def kde(rng: Generator) -> Iterator[Measurement]:
    for each in every_setting, few_bids, long_tails, any_unit, parabolas:
        yield each(rng)


def family_gap(rde: RDE, past: list[Array]) -> float:
    """Compare a family with the SVD of the past rounds' log KDEs."""
    edges = np.linspace(1, 10, rde.cells + 1)
    width = float(np.median([WIDTHS[rde.bandwidth](row) for row in past]))
    sold = [reflected(row, width, edges, rde.kernel) for row in past]
    logs = np.log(np.maximum(-np.diff(sold) * rde.cells, DENSITY_FLOOR))
    logs -= logs.mean(axis=1, keepdims=True)
    centred = logs - logs.mean(axis=0)
    axes = np.linalg.svd(centred, full_matrices=False)[2][:MOST_COMPONENTS]
    family = rde.fit(past).family
    if len(family.components) != MOST_COMPONENTS:
        return 1.0
    ours = family.mean + family.scores @ family.components
    theirs = logs.mean(axis=0) + centred @ axes.T @ axes
    spreads = family.scores.std(axis=0), (centred @ axes.T).std(axis=0)
    order = abs(spreads[0] - spreads[1] / np.sqrt(rde.cells)).max()
    # Principal components, and no other basis, have uncorrelated scores.
    tangle = abs(np.corrcoef(family.scores.T) - np.eye(MOST_COMPONENTS)).max()
    return float(np.sqrt(np.mean((ours - theirs) ** 2)) + order + 100 * tangle)


def fitted_by_scipy(
    family: Family,
    counts: Array,
    components: int | str,
    box: float,
    prior: bool,
) -> Array:
    """Return the fitted shares, for a given K or at AIC's first minimum."""

    def logs(theta: Array) -> Array:
        tilted = family.mean + theta @ family.components[: len(theta)]
        return np.asarray(tilted - np.logaddexp.reduce(tilted))

    def half_aic(theta: Array) -> tuple[float, Array]:
        k, log_shares = len(theta), logs(theta)
        pull = prior * theta / family.scores[:, :k].var(axis=0, ddof=1)
        excess = counts.sum() * np.exp(log_shares) - counts
        value = k - counts @ log_shares + pull @ theta / 2
        return value, family.components[:k] @ excess + pull

    best, least = np.zeros(0), np.inf
    every = range(1, len(family.components) + 1)
    for k in every if isinstance(components, str) else [components]:
        ends = [(box * s.min(), box * s.max()) for s in family.scores.T[:k]]
        fit = optimize.minimize(
            half_aic, np.zeros(k), jac=True, bounds=ends, tol=1e-12
        )
        if fit.fun >= least:
            break
        best, least = fit.x, fit.fun
    return np.exp(logs(best))


def fit_gap(rde: RDE, bids: Array, *settings: Any) -> float:
    """Return the third largest gap: AIC may all but tie once or twice."""
    edges = np.linspace(1, 10, 65)
    counts = [np.histogram(row, edges)[0].astype(float) for row in bids]
    shares = np.array(
        [fitted_by_scipy(rde.family, c, *settings) for c in counts]
    )
    sold = shares[:, ::-1].cumsum(axis=1)[:, ::-1]
    gaps = abs(rde.demand(bids).sold[:, :-1] - sold).max(axis=1)
    return float(np.sort(gaps)[-3])


def rde(rng: Generator) -> Iterator[Measurement]:
    market = MARKETS["truncnorm"]
    sizes = np.geomspace(30, 400, 60).astype(int)
    past = [market.history(rng, 1, size)[0] for size in sizes]
    other = RDE(1, 10, kernel="epanechnikov", bandwidth="theorem", cells=256)
    gap = np.max([family_gap(each, past) for each in (RDE(1, 10), other)])
    what = "typical gap between RDE's family and the past rounds' log KDEs"
    yield audit("family_gap", what, gap, 0.1)

    # Five bids press θ against its box, and a hundred make AIC add components.
    gaps = [
        fit_gap(each.fit(past), market.history(rng, 12, n), *settings)
        for n in (5, 100)
        for each, *settings in [
            (RDE(1, 10), "aic", 1, False),
            (RDE(1, 10, estimate="map"), "aic", MAP_BOX, True),
            (RDE(1, 10, components=2, box=2), 2, 2, False),
        ]
    ]
    what = "gap between RDE's demand and SciPy's fit, any way of fitting"
    yield audit("fit_gap", what, np.max(gaps), 1e-3)
