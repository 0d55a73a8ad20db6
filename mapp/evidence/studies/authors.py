"""The authors' results, and imitations of the choices behind them.

Where our regret differs from theirs, an imitation tests a proposed cause:
if it is the cause, the imitation should land on their figure. These are
written from a description of their settings, and are not their code.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from numpy.polynomial.hermite_e import hermeval
from scipy import optimize, special
from scipy.spatial.distance import pdist

from mapp.evidence.checks.rde_boxes import THEIR_BOX
from mapp.mechanism import Demand, Estimator
from mapp.numerics.arrays import Array, History
from mapp.numerics.grid import Grid
from mapp.rde import RDE, centred_logs, fpca

BIDDERS = (10, 50, 100, 200)
#: Mean regret at each of ``BIDDERS``, read off their published histograms.
#: Trust one or two digits.
PUBLISHED = {
    "ecdf": {
        "beta": (0.66, 0.16, 0.085, 0.046),
        "truncnorm": (0.63, 0.145, 0.075, 0.042),
        "truncexpon": (0.88, 0.23, 0.12, 0.059),
        "truncpareto": (0.81, 0.21, 0.12, 0.063),
    },
    "myerson": {
        "beta": (0.59, 0.17, 0.10, 0.058),
        "truncnorm": (0.53, 0.165, 0.098, 0.057),
        "truncexpon": (0.27, 0.13, 0.083, 0.050),
        "truncpareto": (0.26, 0.14, 0.088, 0.054),
    },
    "kde": {
        "beta": (0.34, 0.059, 0.029, 0.014),
        "truncnorm": (0.30, 0.053, 0.026, 0.013),
        "truncexpon": (0.39, 0.10, 0.050, 0.027),
        "truncpareto": (0.35, 0.098, 0.055, 0.032),
    },
    "rde": {
        "beta": (0.12, 0.027, 0.015, 0.008),
        "truncnorm": (0.16, 0.031, 0.016, 0.008),
        "truncexpon": (0.17, 0.039, 0.016, 0.0065),
        "truncpareto": (0.18, 0.044, 0.016, 0.007),
    },
}
LOW, HIGH = 1, 10


def local_search(curves: Iterable[Callable[[float], float]]) -> Demand:
    """Offer only the price at which Brent's method stops on each curve."""

    def search(sold: Callable[[float], float]) -> float:
        return optimize.minimize_scalar(
            lambda price: -price * sold(price),
            bounds=(LOW, HIGH),
            method="bounded",
        ).x

    return Demand(np.array([[search(sold)] for sold in curves]), np.ones(1))


class TheirECDF(Estimator):
    """The eCDF, with a local search in place of the exact maximum."""

    def demand(self, bids: Array) -> Demand:
        def sold(row: Array, price: float) -> float:
            return np.count_nonzero(row > price) / len(row)

        return local_search(partial(sold, row) for row in bids)


def sheather_jones(bids: Array) -> float:
    """Solve Sheather and Jones's (1991) equation for one row's bandwidth."""
    n, gaps = len(bids), pdist(bids[:, None])

    def roughness(order: int, pilot: float) -> float:
        """Estimate the integral of the squared derivative of that order."""
        z, hermite = gaps / pilot, np.eye(2 * order + 1)[-1]
        pairs = hermeval(z, hermite) @ np.exp(-z * z / 2)
        bumps = 2 * pairs + n * hermeval(0, hermite)
        scale = n * (n - 1) * pilot ** (2 * order + 1) * np.sqrt(2 * np.pi)
        return float(abs(bumps) / scale)

    lower, upper = np.percentile(bids, [25, 75])
    spread = min(bids.std(ddof=1), (upper - lower) / 1.349)
    second = roughness(2, 1.24 * spread * n ** (-1 / 7))
    third = roughness(3, 1.23 * spread * n ** (-1 / 9))

    def excess(width: float) -> float:
        pilot = 1.357 * (second / third * width**5) ** (1 / 7)
        best = (2 * np.sqrt(np.pi) * n * roughness(2, pilot)) ** (-1 / 5)
        return float(best - width)

    return optimize.brentq(excess, spread / 200, 5 * spread, rtol=1e-3)


class TheirKDE(Estimator):
    """Sheather and Jones's bandwidth, and a local search.

    What spills over the ends of the range is cut off, not reflected.
    """

    def demand(self, bids: Array) -> Demand:
        def sold(row: Array, width: float, price: float) -> float:
            points = np.array([[LOW], [price], [HIGH]])
            low, at, high = special.ndtr((points - row) / width).sum(axis=1)
            return float((high - at) / (high - low))

        return local_search(
            partial(sold, row, sheather_jones(row)) for row in bids
        )


@dataclass(kw_only=True)
class TheirRDE(RDE):
    """Past rounds are smoothed as in ``TheirKDE``, and the box is wider."""

    box: float = THEIR_BOX

    def fit(self, history: History) -> Self:
        rounds = np.array(list(history))
        width = np.median([sheather_jones(bids) for bids in rounds[:25]])
        self.grid = Grid.linear(LOW, HIGH, self.cells)
        below = special.ndtr((self.grid.edges - rounds[..., None]) / width)
        shares = np.diff(below.mean(axis=1))
        shares /= shares.sum(axis=1, keepdims=True)
        self.family = fpca(centred_logs(shares), most=10)
        return self
