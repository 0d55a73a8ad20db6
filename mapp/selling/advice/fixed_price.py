"""The price to post with no auction, and what that very price will earn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from mapp.extensions.invitations import optimism, prudent
from mapp.numerics.arrays import Array
from mapp.reading.table import Round
from mapp.selling.labels import segments_of
from mapp.selling.money import Chargeable

CANDIDATES = 300  # prices, spread evenly over the past bids


@dataclass(frozen=True, eq=False)
class FixedPrice:
    """A price for each segment, and their profit from one buyer."""

    prices: dict[str, float]  # with no segments, the key is ""
    expected: float  # on a new dataset
    error: float  # its standard error, as a share of it


def fixed_price(
    rounds: Sequence[Round], terms: Chargeable, rng: Generator
) -> FixedPrice:
    """Choose the prices from the past bids, at their real amounts."""
    bids = np.concatenate([sold.bids for sold in rounds])
    segments = segments_of(*rounds)
    sizes = np.array([len(sold.bids) for sold in rounds])
    owners = np.repeat(np.arange(len(rounds)), sizes)

    def profits(segment: str, prices: Array) -> Array:
        """Return one segment's part of the profit, (datasets, prices)."""
        own, width = segments == segment, len(prices) + 1
        reached = np.searchsorted(prices, bids[own], side="right")
        cells = owners[own] * width + reached
        counts = np.bincount(cells, minlength=len(rounds) * width)
        buyers = counts.reshape(-1, width)[:, :0:-1].cumsum(axis=1)[:, ::-1]
        return np.asarray((prices - terms.cost) * (buyers / sizes[:, None]))

    prices: dict[str, float] = {}
    earned, luck = np.zeros(len(rounds)), 0.0
    known = sorted(set(segments.tolist()) - {""})
    for segment in known or [""]:
        levels = np.linspace(0, 1, CANDIDATES)
        amounts = np.quantile(
            bids[segments == segment], levels, method="lower"
        )
        candidates = np.unique(terms.round_down(amounts))
        table = profits(segment, candidates)
        unit = table.max() or 1.0  # Squares of large amounts overflow.
        chosen = int(prudent(table / unit, np.ones(len(rounds))))
        prices[segment] = float(candidates[chosen])
        earned += table[:, chosen]
        luck += unit * optimism(table / unit, rng)
    if known:  # A buyer of unknown segment meets the largest price.
        earned += profits("", np.array([max(prices.values())]))[:, 0]
    if not (mean := float(earned.mean())):
        return FixedPrice(prices, 0.0, 0.0)
    error = float(np.std(earned / mean, ddof=1) / np.sqrt(len(earned)))
    # On the log scale, so that no forecast is negative.
    return FixedPrice(prices, mean * np.exp(-luck / mean), error)
