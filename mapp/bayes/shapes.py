"""The shapes that log values can have, tabulated once for every auction.

A row of bids is *standardised*: its logs are shifted by their centre and
divided by their spread. A *candidate* is one shape at one *node*, which says
how far the true level and spread are from those of the bids. So one table of
candidates serves bids of any size, in any unit of money.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from mapp.numerics.arrays import Array, Indices

# A shape is the law of Z + aE - bE' + gB, for a standard normal Z, standard
# exponentials E and E', and a B that is 1 with the probability w, or else 0.
SHAPES = np.array(
    [  # a, b, g, w, and the odds in a usual and a very wide market
        (0, 0, 0, 0, 30, 3),  # lognormal values
        (1, 0, 0, 0, 8, 0),  # a power tail above
        (2.5, 0, 0, 0, 8, 0),
        (12, 0, 0, 0, 60, 0),  # nearly Pareto
        (0, 1, 0, 0, 25, 0),  # nearly gamma
        (0, 2.5, 0, 0, 50, 1),  # nearly exponential
        (0, 12, 0, 0, 20, 0),  # nearly uniform from 0
        (1.2, 1.2, 0, 0, 8, 0),  # a power tail on both sides
        (1.5, 3, 0, 0, 8, 0),
        *[  # two kinds of buyer
            (0, 0, g, w, 6 if w > 0.1 else 1, 0)
            for w in (0.07, 0.18, 0.33, 0.5, 0.75)
            for g in (3.5, 7, 16)
        ],
    ]
)
VAGUE_SHAPES, WIDE_SHAPES = (SHAPES[:, 4:] / SHAPES[:, 4:].sum(axis=0)).T
# In log money, the spread, a, b and g hardly exceed these: an upper tail is no
# heavier than 1 / price, and two kinds differ at most 27-fold.
WIDEST = 3.0, 1.0, 2.5, 3.3
CONTAMINATION = 0.07  # the chance that a bid says nothing of any value
OUTLIERS = 3.0, 3.0  # the centre and scale of their Cauchy law, in spreads
STRAY = CONTAMINATION / 30  # their density in log money, far from the rest
TRIM = 0.1  # of the logs at each end are winsorised, to standardise a row
# For each shape. A Fibonacci number lies most evenly, and 233 earn no more.
NODES = 55

_EVEN = np.linspace(-2.1, 2.9, 97)
POINTS = 1.5 * np.sinh(_EVEN)  # standardised log prices, closest near 0
EDGES = POINTS[::2]  # of the bins in which standardised log bids are counted
SPREADS = np.exp(np.arange(-40, 17) / 8)  # at which `Candidates` has rows


@dataclass(frozen=True, eq=False)
class Candidates:
    """Every shape at every node. The node is the index that runs fastest."""

    shift: Array  #: Of the level, in spreads, ``(nodes,)``.
    stretch: Array  #: Of the log of the spread, ``(nodes,)``.
    volume: Array  #: Each node's weight in an integral, ``(nodes,)``.
    sold: Array  #: Demand at the ``POINTS``, ``(candidates, points)``.
    logs: Array  #: The log density of a bid, ``(bins, candidates)``.
    outlying: Array  #: P(outlier) for a bid, ``(candidates, bins)``.
    possible: Array  #: Near 0 beyond ``WIDEST``, ``(spreads, candidates)``.
    best: Array  #: The best revenue, ``(spreads, candidates)``.


def distribution(a: float, b: float, g: float, w: float) -> tuple[Array, ...]:
    """Return a grid, and a shape's CDF on it, by Fourier inversion."""
    step = np.sqrt(1 + a**2 + b**2 + w * (1 - w) * g**2) / 50
    t = 2j * np.pi * np.fft.rfftfreq(2048, step)
    transform = np.exp(t**2 / 2) * (1 - w + w * np.exp(-g * t))
    tails = (1 + a * t) * (1 - b * t)
    mass = np.fft.fftshift(np.fft.irfft(transform / tails))
    mass *= mass > 1e-13  # the rest is rounding error
    return step * np.arange(-1024, 1024), mass.cumsum() - mass / 2


def nodes() -> tuple[Array, Array, Array]:
    """Spread nodes evenly over two logistic laws, by the golden ratio."""
    even = (np.arange(NODES) + 0.5) * np.array([[1 / NODES], [0.6180339887]])
    even, width = even % 1, 0.3
    shift, stretch = width * np.log(even / (1 - even))
    volume = width**2 / NODES / np.prod(even * (1 - even), axis=0)
    return shift * np.exp(stretch / 2), stretch, volume * np.exp(stretch / 2)


@cache
def candidates() -> Candidates:
    """Return the table of candidates."""
    shift, stretch, volume = nodes()
    places = (POINTS - shift[:, None]) / np.exp(stretch)[:, None]
    curves, excess = [], []
    for a, b, g, w in SHAPES[:, :4]:
        grid, below = distribution(a, b, g, w)
        levels = np.linspace(0, 1, 200).clip(TRIM, 1 - TRIM)
        typical = np.interp(levels, below, grid)
        spread = abs(typical - typical.mean()).mean() / (1 - TRIM)
        above = below[-1] - below
        curves.append(np.interp(typical.mean() + spread * places, grid, above))
        widths = np.array([spread, a, b, g]) / spread
        excess.append(np.max(widths / WIDEST) * np.exp(stretch))
    sold = np.vstack(curves).clip(0, 1)

    honest = np.pad(-np.diff(sold[:, ::2]) / np.diff(EDGES), ((0, 0), (1, 1)))
    centre, scale = OUTLIERS
    middles = (np.r_[EDGES[0], POINTS[1::2], EDGES[-1]] - centre) / scale
    stray = CONTAMINATION / (np.pi * scale * (1 + middles**2))
    density = (1 - CONTAMINATION) * honest.clip(0) + stray
    possible = 1 / (1 + np.outer(SPREADS, np.hstack(excess)) ** 8)
    reached = np.where(sold > 1e-6, sold, 0)[:, ::2]
    best = np.array([np.max(reached * np.exp(s * EDGES), 1) for s in SPREADS])
    logs = np.log(density).T.copy()
    return Candidates(
        shift, stretch, volume, sold, logs, stray / density, possible, best
    )


def winsorised(ranked: Array) -> tuple[Array, Array]:
    """Return a robust centre and spread of each sorted row's log bids.

    Both are ``(rows, 1)``, and come from the bids above 0.
    """
    paying, last = ranked > 0, ranked.shape[1] - 1
    n = np.maximum(paying.sum(axis=1, keepdims=True), 1)
    logs = np.log(np.where(paying, ranked, 1))
    cut = np.where(n > 3, np.ceil(TRIM * n - 1e-9), 0).astype(np.intp)
    least, middle, most = (
        np.take_along_axis(logs, last - above, axis=1)
        for above in (n - 1 - cut, n // 2, cut)
    )
    # Where zeros leave too few bids to trim, one outlier could still carry the
    # nodes away from the truth.
    spared = (cut == 0) & (np.sum(ranked >= 0, axis=1, keepdims=True) > 3)
    most = np.minimum(most, middle + np.where(spared, 0.8, WIDEST[0]))
    logs = logs.clip(least, most)
    centre = np.sum(logs * paying, axis=1, keepdims=True) / n
    total = np.sum(abs(logs - centre) * paying, axis=1, keepdims=True)
    return centre, total / np.maximum(
        (1 - TRIM) * (n - 1) - 0.7 * (cut > 0), 1
    )


def nearest_spread(spread: Array) -> Indices:
    """Return the index of the nearest of the ``SPREADS`` to each spread."""
    return np.searchsorted(np.sqrt(SPREADS[1:] * SPREADS[:-1]), spread)


def read_off(table: Array, places: Array) -> Array:
    """Interpolate each row of ``(rows, POINTS)`` at its own places."""
    index = np.interp(np.arcsinh(places / 1.5), _EVEN[[0, -1]], [0, 1])
    index *= len(POINTS) - 1 - 1e-9
    left = index.astype(np.intp)
    index -= left
    left += len(POINTS) * np.arange(len(table))[:, None]
    return np.asarray(
        table.take(left) * (1 - index) + table.take(left + 1) * index
    )
