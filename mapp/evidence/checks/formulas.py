"""Hold the estimators to their formulas, worked out bid by bid.

The rates are measured with the theorems' own settings. These checks cover the
defaults too, which are what a user gets.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator
from scipy import optimize, special

from mapp.evidence.checks.audits import audit
from mapp.evidence.checks.binned import Drawn
from mapp.evidence.checks.findings import Measurement
from mapp.evidence.checks.markets import KINKED
from mapp.kde import KDE
from mapp.numerics.arrays import Array
from mapp.rde import RDE, THINNEST, Family
from mapp.valuations import MARKETS


def reflected(bids: Array, width: Array, prices: Array) -> Array:
    """Return the demand of a kernel for each bid, mirrored at both ends."""
    prices = np.atleast_2d(prices)
    low, high = prices[:, :1], prices[:, -1:]
    centres = np.hstack([bids, 2 * low - bids, 2 * high - bids])[:, None]
    z = (prices[..., None] - centres) / np.reshape(width, (-1, 1, 1))
    below = special.ndtr(z).sum(axis=2) / bids.shape[1]
    return np.asarray(below[:, -1:] - below)


def scott(bids: Array) -> Array:
    return np.asarray(1.06 * bids.std(axis=1, ddof=1) * bids.shape[1] ** -0.2)


def kde(rng: Generator) -> Iterator[Measurement]:
    bids = KINKED.history(rng, 8, 100)
    demand = Drawn(KINKED, 512).kde().demand(bids)
    width = 1.5 * bids.std(axis=1, ddof=1) * 100 ** (-1 / 3)
    prices = np.linspace(KINKED.low, KINKED.high, 513)  # not the KDE's own
    gap = abs(demand.sold - reflected(bids, width, prices)).max()
    what = "largest gap between KDE's demand and its formula, bid by bid"
    yield audit("formula_gap", what, gap, 1e-3)

    # So few bids that each auction's grid has ends of its own.
    bids = MARKETS["beta"].history(rng, 40, 6)
    span = np.ptp(bids, axis=1)
    low, high = np.clip([bids.min(1) - span, bids.max(1) + span], 1, 10)
    demand, prices = KDE(1, 10).demand(bids), np.linspace(low, high, 65).T
    gap = abs(demand.sold - reflected(bids, scott(bids), prices)).max()
    gap += abs(demand.prices - prices).max()
    what = "the same gap with the default settings, and six bids"
    yield audit("default_gap", what, gap, 0.04)  # 64 bins cost about 0.013


def chosen_by_aic(family: Family, counts: Array) -> Array:
    """Return the log shares at AIC's first minimum, by SciPy's search."""

    def logs(theta: Array) -> Array:
        tilted = family.mean + theta @ family.components[: len(theta)]
        return np.asarray(special.log_softmax(tilted))

    def aic(theta: Array) -> float:
        return len(theta) - float(counts @ logs(theta))

    best, least = np.zeros(0), np.inf
    for k in range(1, len(family.components) + 1):
        box = [(s.min(), s.max()) for s in family.scores.T[:k]]
        fit = optimize.minimize(aic, np.zeros(k), bounds=box)
        if fit.fun >= least:
            break
        best, least = fit.x, fit.fun
    return logs(best)


def rde(rng: Generator) -> Iterator[Measurement]:
    market, edges = MARKETS["truncnorm"], np.linspace(1, 10, 65)
    past, bids = market.history(rng, 100, 200), market.history(rng, 16, 100)
    fitted = RDE(1, 10).fit(past)
    family = fitted.family

    width = np.median(scott(past), keepdims=True)
    shares = -np.diff(reflected(past, width, edges))
    logs = np.log(np.maximum(64 * shares, THINNEST))
    logs -= logs.mean(axis=1, keepdims=True)
    missed = family.mean + family.scores @ family.components - logs
    what = "typical gap between RDE's family and the past rounds' log KDEs"
    yield audit("family_gap", what, np.sqrt(np.mean(missed**2)), 0.1)

    counts = [np.histogram(row, edges)[0].astype(float) for row in bids]
    shares = np.exp([chosen_by_aic(family, each) for each in counts])
    sold = shares[:, ::-1].cumsum(axis=1)[:, ::-1]
    gaps = abs(fitted.demand(bids).sold[:, :-1] - sold).max(axis=1)
    # AIC may be all but tied in an auction or two.
    what = "gap between RDE's demand and SciPy's fit, third largest of 16"
    yield audit("fit_gap", what, np.sort(gaps)[-3], 1e-3)
