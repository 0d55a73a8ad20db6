"""The conventions of `mapp experiment --paper`.

One rule fixes them: follow the paper's text, and where it is silent, follow
its authors' code. They are written from a description of that code's settings.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from mapp.experiments import StrictECDF
from mapp.kde import demand_on, deviation, interquartile
from mapp.mechanism import Demand, Estimator, check_somebody_bid
from mapp.numerics.arrays import Array, History
from mapp.numerics.fourier import sheather_jones, smooth_and_cut, spectrum
from mapp.numerics.grid import Grid, tally
from mapp.rde import RDE, centred_logs, fpca
from mapp.validation.arguments import flatten

if TYPE_CHECKING:
    from mapp.myerson import MyersonNet

BIDDERS = (10, 50, 100, 200)
EXPERIMENTS = 1000
MARKETS = ("beta", "truncnorm", "truncexpon", "truncpareto", "aws3")
METHODS = (
    "ecdf",
    "myerson",
    "myersonnet",
    "kde",
    "rde",
    "rde@20x200",
    "rde@200x20",
)
BOX = 2.0  # times the span of the past rounds' scores
SUMMARY = (
    "The paper's conventions: ecdf counts only the bids above a price; kde "
    "and rde take Sheather and Jones's bandwidth, with no correction at the "
    "ends; rde keeps θ in the authors' box; myersonnet trains on whole rounds "
    "from the bottom of the range."
)


def bandwidth(counts: Array, waves: Array) -> Array:
    """Return Sheather and Jones's bandwidth for each row, in cells."""
    spread = np.minimum(deviation(counts), interquartile(counts) / 1.349)
    return sheather_jones(waves, spread)


def whole_range(estimator: Any, cells: int) -> Grid:
    return Grid.linear(estimator.low, estimator.high, cells)


@dataclass(kw_only=True)
class PapersKDE(Estimator):
    """A Gaussian KDE with Sheather and Jones's bandwidth, cut to the range."""

    cells: int = 128

    def demand(self, bids: Array) -> Demand:
        check_somebody_bid(bids)
        grid = whole_range(self, self.cells)
        counts = grid.count(bids)
        waves = spectrum(counts)
        return demand_on(grid, smooth_and_cut(waves, bandwidth(counts, waves)))


@dataclass(kw_only=True)
class PapersRDE(RDE):
    """RDE whose past rounds are smoothed as by ``PapersKDE``.

    All take the median of their bandwidths, and θ has the authors' box.
    """

    box: float = BOX

    def fit(self, history: History) -> Self:
        bids, rounds = flatten(history)
        fine = whole_range(self, 2 * self.cells)
        counts = tally(fine.locate(bids[None])[0], fine.cells, rounds)
        waves = spectrum(counts)
        width = np.median(bandwidth(counts, waves), keepdims=True)
        shares = smooth_and_cut(waves, width)
        curves = centred_logs(shares[:, ::2] + shares[:, 1::2])
        self.grid = whole_range(self, self.cells)
        self.family = fpca(curves, most=10)
        return self


def papers_net() -> "MyersonNet":
    """Return MyersonNet, to be trained on whole rounds from no reserve.

    Only a round's few highest bids can win or set the payment. They say so
    little about the reserve that more steps leave it where these do.
    """
    from mapp.myerson import MyersonNet

    return MyersonNet(
        whole_rounds=True, bidders=4, steps=40, batch=64, start=0.0
    )


#: The names that mean something else under these conventions.
ESTIMATORS: dict[str, Callable[[], Estimator]] = {
    "ecdf": StrictECDF,
    "kde": PapersKDE,
    "rde": PapersRDE,
    "myersonnet": papers_net,
}
