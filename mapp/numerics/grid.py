"""Cut a range of money into cells, and count the bids in each."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mapp.numerics.arrays import Array, Indices

SCALES = ("auto", "linear", "log")
# The scale "auto" turns logarithmic once the top bid is this many medians.
SKEW = 20
# Up to this many, a matrix product adds up cells twice as fast as cumsum.
FEW_CELLS = 64


@dataclass(frozen=True)
class Grid:
    """Cells from ``low`` to ``high``, for one auction or for each of many.

    ``low``, ``high`` and ``stretch`` are ``(auctions, 1)``, or ``(1, 1)`` if
    shared. With x the share of the way from ``low`` to ``high``, the cells
    are equal in log(1 + stretch × x): a log scale with room for a bid of
    zero. A stretch of 0 is the linear scale.
    """

    low: Array
    high: Array
    stretch: Array
    cells: int

    @classmethod
    def linear(cls, low: float, high: float, cells: int) -> Self:
        """Return equal cells over a known range."""
        ends = np.array([[[low]], [[high]], [[0]]], dtype=float)
        return cls(ends[0], ends[1], ends[2], cells)

    @classmethod
    def around(
        cls,
        bids: Array,
        low: float | None,
        high: float | None,
        cells: int,
        scale: str = "auto",
        margin: float | Array = 0.0,
    ) -> Self:
        """Return a grid for each row of bids, made from that row alone.

        It reaches past the bids by their own span, or by ``margin`` if that
        is more, and stops at the stated range. So its cells stay fine even
        where the bids fill only a sliver of that range.
        """
        ranked = np.sort(bids)
        least, most = ranked[:, :1], ranked[:, -1:]
        reach = np.maximum(most - least, margin)
        start = np.maximum(least - reach, low or 0.0)
        stop = np.minimum(most + reach, np.inf if high is None else high)
        stretch = np.zeros_like(start)
        if scale == "log" or (scale == "auto" and np.any(most > SKEW * least)):
            skewed = most > SKEW * positive_quantile(ranked, 0.5)
            rows = np.flatnonzero((skewed | (scale == "log")) & (most > 0))
            # Smoothing reaches far on a log scale. Let it pass the top bid
            # by no more than the gaps below that bid suggest.
            top = ranked[rows, -3:]
            gap = top[:, -1:] / np.maximum(top[:, :1], top[:, -1:] / 2)
            stop[rows] = np.minimum(stop[rows], most[rows] * gap)
            small = positive_quantile(ranked[rows], 0.1)
            small = np.maximum(small, 1e-12 * stop[rows])
            stretch[rows] = (stop - start)[rows] / small
        return cls(start, stop, stretch, cells)

    @property
    def edges(self) -> Array:
        """The cells' edges in money, ``(auctions, cells + 1)``."""
        even = np.linspace(0, 1, self.cells + 1)
        edges: Array = np.dot(self.high - self.low, even[None])
        rows = np.flatnonzero(self.stretch)
        bend = self.stretch[rows]
        share = np.expm1(even * np.log1p(bend)) / bend
        edges[rows] = (self.high - self.low)[rows] * share
        return np.add(edges, self.low, out=edges)

    def locate(self, bids: Array) -> Indices:
        """Return each bid's cell. One off the grid gets the nearest cell."""
        span = self.high - self.low
        share = np.minimum(bids, self.high)
        share -= self.low
        np.maximum(share, 0, out=share)
        share /= np.where(span > 0, span, 1.0)
        if self.stretch.any():
            bend = np.where(self.stretch > 0, self.stretch, 1.0)
            bent = np.log1p(bend * share) / np.log1p(bend)
            share = np.where(self.stretch > 0, bent, share)
        share *= self.cells
        return np.minimum(share, self.cells - 1, out=share).astype(np.intp)

    def count(self, bids: Array) -> Array:
        """Turn ``(auctions, bidders)`` bids into ``(auctions, cells)``."""
        return tally(self.locate(bids), self.cells)


def tally(cell: Indices, cells: int, rows: Indices | None = None) -> Array:
    """Count the bids in each cell of each row, ``(rows, cells)``.

    ``cell`` is ``(rows, bidders)``, unless ``rows`` gives each entry's row.
    """
    if rows is None:
        rows = np.arange(len(cell))[:, None]
    size = (int(rows.max()) + 1) * cells
    place = (rows * cells + cell).ravel()
    counts = np.bincount(place, np.ones(len(place)), minlength=size)
    return np.asarray(counts, dtype=float).reshape(-1, cells)


def sums_from_the_top(shares: Array) -> Array:
    """Add up each row's shares above each edge, ``(rows, cells + 1)``."""
    rows, cells = shares.shape
    if cells <= FEW_CELLS < rows:
        return np.asarray(shares @ np.tri(cells, cells + 1))
    sums = np.zeros((rows, cells + 1))
    np.cumsum(shares[:, ::-1], axis=1, out=sums[:, -2::-1])
    return sums


def positive_quantile(ranked: Array, level: float) -> Array:
    """Return a quantile of each sorted row's bids above 0, ``(rows, 1)``."""
    last = ranked.shape[1] - 1
    first = np.argmax(ranked > 0, axis=1, keepdims=True)
    place = first + (level * (last - first)).astype(np.intp)
    return np.take_along_axis(ranked, place, axis=1)


def vertex(prices: Array, revenue: Array, top: Indices) -> Array:
    """Return the peak of the parabola through each row's top three points."""
    row, mid = np.arange(len(top)), np.clip(top, 1, revenue.shape[1] - 2)
    around = row * revenue.shape[1] + mid + np.array([[-1], [0], [1]])
    left, centre, right = revenue.take(around)
    bend = 2 * centre - left - right
    shift = (top - mid).astype(float)
    np.divide(right - left, 2 * bend, out=shift, where=bend > 0)
    middle = prices[row, mid]
    step = prices[row, mid + np.where(shift < 0, -1, 1)] - middle
    best: Array = middle + np.minimum(abs(shift), 1) * step
    np.clip(best, prices[:, 0], prices[:, -1], out=best)
    return best
