"""The pool: all past bids as one distribution, smooth but for its heaps."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from mapp.numerics.arrays import Array, Indices
from mapp.validation.arguments import LARGEST_AMOUNT

CELLS = 200  # besides one for each heap; `make bench` tries twice as many
BINS = 50  # in which bids are counted; more are slower, and gain nothing
HEAP = 0.003  # a repeated amount with about a cell's share of bids is a heap
FINE = 512  # bars of the histogram that is smoothed


@cache
def splines(knots: int = 64) -> tuple[Array, Array]:
    """Return cubic splines, ``(FINE, knots)``, and the roughness of each.

    They are mixed so that roughness is a weighted sum of squares. A stiff
    penalty then swamps nothing else, and the fit is well conditioned.
    """
    place = np.linspace(1, knots - 2, FINE)
    room = np.maximum(2 - abs(place[:, None] - np.arange(knots)), 0)
    bumps = (room**3 - 4 * np.maximum(room - 1, 0) ** 3) / 6
    _, sizes, mixes = np.linalg.svd(np.diff(np.eye(knots), 3, axis=0))
    return bumps @ mixes.T, np.append(sizes**2, [0, 0, 0])


def log_spline(counts: Array) -> tuple[Array, float]:
    """Smooth a histogram by penalised Poisson regression on splines.

    Return the fit, and its effective number of parameters.
    """
    basis, roughness = splines()
    beta = np.log(counts.mean()) * basis.sum(axis=0)
    beta *= (roughness == 0) * len(beta) / FINE  # near a constant
    # A parameter costs log n, as in BIC, but from AIC's 2 up to 6.
    cost, fits = np.clip(np.log(counts.sum()), 2, 6), []
    for stiffness in np.geomspace(1e8, 1e-2, 16):
        penalty = stiffness * roughness
        for _ in range(30):  # Newton's method, in steps of at most e²
            fitted = np.exp(basis @ beta)
            information = (basis.T * fitted) @ basis
            bend = information + np.diag(penalty + 1e-6)
            slope = basis.T @ (counts - fitted) - penalty * beta
            step = np.linalg.solve(bend, slope)
            beta += step / max(1, np.max(basis @ step) / 2)
            if slope @ step < 0.01:
                break
        fitted = np.exp(basis @ beta)
        parameters = float(np.trace(np.linalg.solve(bend, information)))
        misfit = fitted.sum() - counts @ basis @ beta
        fits.append((2 * misfit + cost * parameters, fitted, parameters))
    return min(fits, key=lambda fit: fit[0])[1:]


@dataclass(frozen=True, eq=False)
class Pool:
    """Cells of money and their probabilities, each ``(cells,)``."""

    prices: (
        Array  #: Where each cell starts: the first at 0, the last unending.
    )
    shares: Array
    heaped: Array  #: How much of each share lies at the cell's very start.
    places: Array  #: How far along the histogram each cell is.
    bins: Indices  #: The first cell of each bin, ``(bins,)``.
    parameters: float  #: How many were fitted, in effect.

    def cells_of(self, bids: Array) -> Indices:
        """Return each bid's cell."""
        return np.searchsorted(self.prices[1:], bids, side="right")

    def at(self, prices: Array, sold: Array) -> Array:
        """Read ``(rows, cells)`` demand curves at each row's own prices."""
        cell = self.cells_of(prices)
        width = np.diff(self.prices, append=self.prices[-1] * (1 + 1e-9))[cell]
        past = np.minimum(prices - self.prices[cell], width) / width
        past += (past > 0) * (1 - past) * self.heaped[cell]
        sold = np.pad(sold, ((0, 0), (0, 1)))
        here, after = (np.take_along_axis(sold, cell + i, 1) for i in (0, 1))
        return np.asarray(here + past * (after - here))


def bars(bids: Array, low: float, high: float) -> Array:
    """Return a histogram's edges: even below the median bid, then growing."""
    knee, least, most = np.quantile(bids, [0.5, 0, 1])
    knee = max(knee, most * 1e-100)
    ends = np.log1p(np.array([least, most]) / knee)
    reach = max(np.ptp(ends), 0.01) * min(0.5, 1 / np.sqrt(len(bids)))
    ends += [-reach, min(reach, 1)]
    start, stop = knee * np.expm1(ends)
    start = max(start, low, least / 2)
    stop = max(min(stop, high, LARGEST_AMOUNT), start * (1 + 1e-6))
    even = np.linspace(np.log1p(start / knee), np.log1p(stop / knee), FINE + 1)
    inner = knee * np.expm1(even[1:-1])
    return np.asarray(np.r_[start, inner, stop * (1 + 1e-12)])


def pooled(bids: Array, low: float | None, high: float | None) -> Pool:
    """Pool bids, of which some are above 0."""
    paying = bids[bids > 0]
    edges = bars(paying, low or 0.0, high or np.inf)
    amounts, times = np.unique(paying, return_counts=True)
    heaps = times >= max(2, HEAP * len(bids))
    bar = np.searchsorted(edges[1:-1], amounts, side="right")
    loose = np.bincount(bar, times * ~heaps, FINE) + 0.01 / FINE
    smoothed, parameters = log_spline(loose.astype(float))
    below, steps = np.append(0, smoothed.cumsum()), np.arange(FINE + 1.0)

    # Cells are narrow where bids are dense, but never very wide. They are
    # rounded, so that no last digit decides on which side of a bid one falls.
    ruler = (2 * below / below[-1] + steps / FINE) / 3
    starts = np.interp(np.linspace(0, 1, CELLS + 1), ruler, steps)
    starts = np.interp(np.round(64 * starts) / 64, steps, edges)
    prices = np.unique(np.r_[0, starts, amounts[heaps]])
    bins = np.searchsorted(
        prices, np.unique(np.r_[0, starts[:: CELLS // BINS]])
    )

    heaped = np.zeros_like(prices)
    heaped[np.searchsorted(prices, amounts[heaps])] = times[heaps]
    heaped[0] = len(bids) - len(paying)
    mass = np.diff(np.interp(prices, edges, below), append=below[-1])
    mass += heaped + 1e-6
    places = np.interp(prices, edges, steps)
    places += np.diff(places, append=FINE) / 2
    parameters += np.count_nonzero(np.add.reduceat(heaped, bins))
    return Pool(
        prices, mass / mass.sum(), heaped / mass, places, bins, parameters
    )
