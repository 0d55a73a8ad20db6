"""The authors' results, and imitations of their search for a price.

Where `--paper` differs from their figures, an imitation tests a proposed
cause: if it is the cause, the imitation should land on their figure.
"""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
from scipy import optimize

from mapp.mechanism import Demand, Estimator
from mapp.numerics.arrays import Array
from mapp.simulation.paper import BIDDERS as BIDDERS
from mapp.simulation.paper import PapersKDE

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


class TheirKDE(PapersKDE):
    """The paper's KDE, with a local search. That they use one is our guess."""

    def demand(self, bids: Array) -> Demand:
        curves = super().demand(bids)
        return local_search(
            partial(np.interp, xp=curves.prices[0], fp=sold)
            for sold in curves.sold
        )
