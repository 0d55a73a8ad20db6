"""The prices of a seller who knows the true family and sees every bid."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator

from mapp.mechanism import Demand
from mapp.numerics.arrays import Array
from mapp.numerics.grid import tally

if TYPE_CHECKING:
    from mapp.valuations import Market


def oracle_prices(
    market: "Market", bids: Array, rng: Generator, draws: int = 6000
) -> Array:
    """Return the price with the most posterior revenue, for each row of bids.

    The prior is so many ``draws`` from the ``market`` itself.
    """
    prices = np.linspace(market.low, market.high, 121)
    # Single precision is twice as quick, and exact enough for a mean regret.
    sold = market.draw(rng, draws).sold(prices[None])
    logs = np.log(-np.diff(sold).clip(max=0) + 1e-6).T
    logs = (logs - logs.mean(axis=1, keepdims=True)).astype("float32")
    cells = np.searchsorted(prices[1:-1], bids, side="right")
    counts, sold = tally(cells, 120).astype("float32"), sold.astype("float32")
    expected = []
    for block in np.array_split(counts, len(counts) // 256 + 1):
        weights = block @ logs
        weights -= weights.max(axis=1, keepdims=True)
        np.exp(np.maximum(weights, -50, out=weights), out=weights)
        expected.append(weights @ sold / weights.sum(axis=1, keepdims=True))
    curves = Demand(prices, np.vstack(expected).astype(float), smooth=True)
    return curves.best_price()
