"""The price to post with no auction, and what that very price will earn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from mapp.extensions.invitations import buyers_error, corrected, prudent
from mapp.numerics.arrays import Array
from mapp.reading.table import Round
from mapp.selling.labels import Stacked
from mapp.selling.money import Chargeable

CANDIDATES = 300  # prices, spread evenly over the past bids


@dataclass(frozen=True, eq=False)
class FixedPrice:
    """A price for each segment, and their profit from one buyer."""

    prices: dict[str, float]  # with no segments, the key is ""
    expected: float  # on a new dataset
    error: float  # its standard error over datasets, as a share of it
    buyers_error: float  # what more comes of hearing the same buyers again


def fixed_price(
    rounds: Sequence[Round], terms: Chargeable, rng: Generator
) -> FixedPrice:
    """Choose the prices from the past bids, at their real amounts."""
    past = Stacked(rounds)
    bids, segments = past.bids, past.segments
    sizes, owners = past.sizes, past.rounds

    def profits(segment: str, prices: Array) -> Array:
        """Return one segment's part of the profit, (datasets, prices)."""
        own, width = segments == segment, len(prices) + 1
        reached = np.searchsorted(prices, bids[own], side="right")
        cells = owners[own] * width + reached
        counts = np.bincount(cells, minlength=len(rounds) * width)
        buyers = counts.reshape(-1, width)[:, :0:-1].cumsum(axis=1)[:, ::-1]
        return np.asarray((prices - terms.cost) * (buyers / sizes[:, None]))

    prices: dict[str, float] = {}
    tables, unit = [], bids.max() or 1.0  # Squares of large amounts overflow.
    known = sorted(set(segments.tolist()) - {""})
    for segment in known or [""]:
        levels = np.linspace(0, 1, CANDIDATES)
        amounts = np.quantile(
            bids[segments == segment], levels, method="lower"
        )
        candidates = np.unique(terms.round_down(amounts))
        tables.append(profits(segment, candidates) / unit)
        chosen = prudent(tables[-1], np.ones(len(rounds)))
        prices[segment] = float(candidates[chosen])
    if known:  # A buyer of unknown segment meets the largest price.
        tables.append(profits("", np.array([max(prices.values())])) / unit)
    expected, error = corrected(tables, rng)
    met = np.full(len(bids), max(prices.values()))
    for segment, price in prices.items():
        met[segments == segment] = price
    paid = (met - terms.cost) / unit * (bids >= met)
    shared = buyers_error(paid, owners, past.buyers)
    return FixedPrice(prices, float(unit * expected), float(error), shared)
