"""Price quickly the rows of bids that the familiar curves plainly explain.

Weighing the fresh curves costs ten times as much, and would change nothing.
"""

import numpy as np

from mapp.bayes.curves import Beliefs
from mapp.bayes.history import Familiar
from mapp.bayes.model import update
from mapp.mechanism import Demand
from mapp.numerics.arrays import Array, Mask

BLOCK = 128  # rows that are worked on together, so as to fit a cache


def plainly_familiar(
    beliefs: Beliefs, bids: Array, counts: Array, sold: Array
) -> Mask:
    """Say in which rows the familiar curves leave nothing to be explained.

    ``sold`` is their mean demand at the start of each bin of ``counts``. If
    it misses the bids by z standard errors at worst, then the best of all
    curves has a likelihood ratio of about exp(z² / 2), and the fresh curves
    on average have far less. Only the rows that fail that test are weighed.
    """
    n, familiar = bids.shape[1], beliefs.familiar
    room = beliefs.share / (1 - beliefs.share) / 5
    # Beside a short history, today's bids also show the errors of the pool.
    if not familiar or room < 2 or 50 * n >= beliefs.bids:
        return np.zeros(len(bids), dtype=bool)
    reach = counts @ np.tri(counts.shape[1], dtype=counts.dtype)
    missed = (abs(reach - n * sold) - 1).clip(0)
    squares = np.max(missed**2 / (n * sold * (1 - sold) + 0.5), axis=1)
    plain: Mask = squares / 2 < np.log(room)
    doubted = np.flatnonzero(~plain)
    for start in range(0, len(doubted), BLOCK):
        rows = doubted[start : start + BLOCK]
        fresh = update(beliefs.prior, np.sort(bids[rows])).evidence
        chance = beliefs.familiar_chance(
            familiar.update(counts[rows])[1], fresh
        )
        plain[rows] = chance > 0.8
    return plain


def familiar_demand(familiar: Familiar, counts: Array) -> Array:
    """Return the familiar curves' estimate, as precisely as counts."""
    single = counts.dtype == np.float32
    factors = familiar.factors if single else [familiar.relative]
    blocks = np.array_split(counts, len(counts) // (2 * BLOCK) + 1)
    sold = np.vstack([familiar.update(b)[0] @ factors[0] for b in blocks])
    sold = sold @ factors[1] if single else sold
    sold /= sold[:, :1].copy()
    return np.clip(sold, 0, 1, out=sold)


def with_rows(curves: Demand, rows: Mask, others: Demand) -> Demand:
    """Replace some rows of curves that share their prices by longer ones."""
    points = curves.sold.shape[1]
    prices = np.empty((len(rows), others.sold.shape[1]))
    sold = np.zeros_like(prices, dtype=curves.sold.dtype)
    prices[:, :points], prices[:, points:] = curves.prices, curves.prices[-1]
    sold[:, :points] = curves.sold
    prices[rows], sold[rows] = others.prices, others.sold
    return Demand(prices, sold)
