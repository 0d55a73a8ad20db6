# %%
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mapp.arrays import Array, check_choice, check_count
from mapp.errors import InputError
from mapp.grid import SCALES, Grid
from mapp.mechanism import Demand, Estimator, check_somebody_bid


# %%
def gaussian(z: Array) -> Array:
    return np.exp(-0.5 * np.minimum(z * z, 1000))


def epanechnikov(z: Array) -> Array:
    return np.maximum(1 - z * z / 5, 0)


KERNELS = {"gaussian": gaussian, "epanechnikov": epanechnikov}


@lru_cache(maxsize=4)
def cosines(cells: int) -> tuple[Array, Array]:
    """Return waves that reflect at both ends, each ``(cells, cells)``.

    The first holds each wave at the cells' middles. The second turns a
    symmetric bump into the factor by which it damps each wave.
    """
    j = np.arange(cells)
    angle, twice = np.pi * j[:, None] / cells, np.where(j > 0, 2, 1)
    waves = np.cos(angle * (j + 0.5)) * np.sqrt(twice / cells)[:, None]
    return waves, np.cos(angle * j) * twice[:, None]


def smooth(counts: Array, width: Array, kernel: str = "gaussian") -> Array:
    """Return each cell's probability under the reflected KDE.

    ``counts`` is ``(auctions, cells)``, and so is the result. ``width`` is
    the bandwidth in cells, ``(auctions,)`` or ``(1,)``.
    """
    waves, damping = cosines(counts.shape[1])
    distance = np.arange(counts.shape[1]) / np.maximum(width, 0.01)[:, None]
    strengths = counts @ waves.T
    strengths *= KERNELS[kernel](distance) @ damping
    mass: Array = strengths @ waves
    np.maximum(mass, 0, out=mass)  # rounding can dip below 0
    mass /= mass.sum(axis=1, keepdims=True)
    return mass


def demand_on(grid: Grid, shares: Array) -> Demand:
    """Add up the cells' probabilities, from the top, into a demand curve."""
    sold = np.zeros((len(shares), grid.cells + 1))
    np.cumsum(shares[:, ::-1], axis=1, out=sold[:, -2::-1])
    return Demand(grid.edges, sold, smooth=True)


# %%
def deviation(counts: Array) -> Array:
    """Return the standard deviation of each row's bids, in cells."""
    cell = np.arange(counts.shape[1], dtype=float)
    n, total, squares = cell ** np.arange(3)[:, None] @ counts.T
    variance = np.maximum(squares - total**2 / n, 0) / np.maximum(n - 1, 1)
    spread: Array = np.sqrt(variance)
    return spread


def interquartile(counts: Array) -> Array:
    """Return the distance between each row's quartiles, in cells."""
    row, below = np.arange(len(counts)), counts.cumsum(axis=1)

    def quantile(level: float) -> Array:
        rank = level * below[:, -1]
        cell = np.argmax(below >= rank[:, None], axis=1)
        place: Array = cell - (below[row, cell] - rank) / counts[row, cell]
        return place

    return quantile(0.75) - quantile(0.25)


def silverman(counts: Array) -> Array:
    spread = np.minimum(deviation(counts), interquartile(counts) / 1.349)
    width: Array = 0.9 * spread * counts.sum(axis=1) ** (-1 / 5)
    return width


def scott(counts: Array) -> Array:
    width: Array = 1.06 * deviation(counts) * counts.sum(axis=1) ** (-1 / 5)
    return width


def theorem(counts: Array) -> Array:
    width: Array = 1.5 * deviation(counts) * counts.sum(axis=1) ** (-1 / 3)
    return width


BANDWIDTHS: dict[str, Callable[[Array], Array]] = {
    "silverman": silverman,
    "scott": scott,
    "theorem": theorem,
}


# %%
@dataclass(kw_only=True)
class KDE(Estimator):
    """Kernel density estimation, reflected at the ends of the range.

    ``bandwidth`` is ``"silverman"``, ``"scott"``, ``"theorem"``, or an
    amount of money. ``kernel`` is ``"gaussian"`` or ``"epanechnikov"``.
    ``scale`` is ``"linear"``, ``"log"``, or ``"auto"`` for the log scale
    where the bids span orders of magnitude. ``cells`` is the grid's size.
    """

    bandwidth: str | float = "scott"
    kernel: str = "gaussian"
    scale: str = "auto"
    cells: int = 64

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("kernel", self.kernel, KERNELS)
        check_choice("scale", self.scale, SCALES)
        check_count("cells", self.cells, least=4)
        if isinstance(self.bandwidth, str):
            check_choice("bandwidth", self.bandwidth, BANDWIDTHS)
        elif not 0 < self.bandwidth < np.inf or self.scale == "log":
            raise InputError(
                "a bandwidth in money must be above 0, on the linear scale"
            )

    def grid_for(self, bids: Array) -> Grid:
        """Return a grid for each row of bids."""
        known = bids, self.low, self.high, self.cells
        if isinstance(self.bandwidth, str):
            return Grid.around(*known, self.scale)
        return Grid.around(*known, "linear", margin=4 * self.bandwidth)

    def width(self, grid: Grid, counts: Array) -> Array:
        """Return the bandwidth in cells."""
        if isinstance(self.bandwidth, str):
            return BANDWIDTHS[self.bandwidth](counts)
        span = np.maximum(grid.high - grid.low, 1e-9 * self.bandwidth)
        return self.bandwidth / span[:, 0] * grid.cells

    def shares(self, grid: Grid, counts: Array) -> Array:
        """Return each cell's estimated probability."""
        return smooth(counts, self.width(grid, counts), self.kernel)

    def demand(self, bids: Array) -> Demand:
        check_somebody_bid(bids)
        grid = self.grid_for(bids)
        return demand_on(grid, self.shares(grid, grid.count(bids)))
