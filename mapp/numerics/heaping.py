"""Put smoothed prices back onto the amounts on which real bids are heaped."""

import numpy as np

from mapp.numerics.arrays import Array

WINDOW = 0.3  # on the log scale: no heap draws prices from further away
REACH = 2.0
STEPS = np.linspace(-1, 1, 16)
MOST_BIDS = 20_000  # Of more, evenly spaced quantiles stand for them all.


class Heaping:
    """A rising map of prices, which undoes the smearing of heaps.

    Spread each repeated amount over the stretch that its neighbours' density
    would need to hold it. The map takes each quantile of those spread bids
    to the same quantile of the real ones. So it flattens onto each heap,
    and where no amount is repeated it moves nothing.
    """

    def __init__(self, bids: Array) -> None:
        self.bids = np.sort(bids[bids > 0])[:: len(bids) // MOST_BIDS + 1]
        logs = np.log(self.bids)

        def within(reach: float) -> Array:
            above = np.searchsorted(logs, logs + reach, side="right")
            return np.asarray(above - np.searchsorted(logs, logs - reach))

        share = (within(0) - 1) / within(WINDOW)
        widths = WINDOW * np.minimum(2 * REACH * share, 1)
        spread = logs[:, None] + widths[:, None] * STEPS
        self.spread = np.exp(np.sort(spread, axis=None))
        self.heaped = within(0) > 1

    def __call__(self, prices: Array) -> Array:
        if not self.heaped.any():
            return prices
        rank = np.searchsorted(self.spread, prices) // len(STEPS)
        rank = np.minimum(rank, len(self.bids) - 1)
        heap = self.bids[rank]
        near = abs(heap - prices) <= WINDOW * np.maximum(heap, prices)
        moved = np.where(self.heaped[rank] & near, heap, prices)
        return np.maximum.accumulate(moved, axis=-1)
