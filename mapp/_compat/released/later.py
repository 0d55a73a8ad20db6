"""The chapter on later buyers, as its tutorials import it."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from mapp._compat.released.numerics.strangers import can, checked
from mapp.bayes.default import VagueBayes
from mapp.mechanism import Demand
from mapp.numerics.arrays import Array


def best_guess(estimator: Any, bids: Array) -> Demand:
    """Return an estimator's demand curves, without any shade of its own."""
    curves: Any = can(estimator, "posterior") and estimator.posterior(bids)
    if not can(curves, "best_price"):
        curves = checked(estimator).demand(bids)
    guess: Demand = curves
    return guess


def post(estimator: Any, bids: Array, least: Array) -> Array:
    """Return the best price from all the bids that is ``least`` or more.

    ``bids`` is ``(auctions, bidders)``, and ``least`` is ``(auctions,)``.
    """
    curves = best_guess(estimator, checked(estimator).clip(bids))
    prices, revenue, lowest = np.broadcast_arrays(
        curves.prices, curves.revenue, least[:, None]
    )
    allowed = (prices >= lowest) & (revenue > 0)
    rows, top = np.arange(len(least)), np.argmax(allowed * revenue, axis=1)
    # Where a smooth curve only falls from `least` on, `least` is the best.
    rises = allowed.any(1) & ~(curves.smooth & (top == allowed.argmax(1)))
    second = np.where(rises, prices[rows, top], least)
    best = curves.best_price()
    return np.where(best >= least, best, second)


@cache
def overshoots(groups: int) -> Array:
    """Draw how far the top auction price passes the price from all bids.

    The unit is the standard error of one auction price.
    """
    luck = np.random.default_rng(0).standard_normal((groups, 20_000))
    return np.asarray((luck.mean(0) - luck.min(0)) / np.sqrt(groups - 1))


@cache
def best_cut(later_per_bidder: float, groups: int) -> float:
    """Solve d = (M / n) E[(Z - d)⁺] for the cut d, in standard errors."""
    z, cut = overshoots(groups), 0.0
    for _ in range(20):  # Newton's method
        excess = later_per_bidder * np.maximum(z - cut, 0).mean() - cut
        cut += excess / (1 + later_per_bidder * np.mean(z > cut))
    return cut


def moves(curves: Demand) -> bool:
    """Say whether the bids matter, or every auction shares one curve."""
    return max(np.ndim(curves.prices), np.ndim(curves.sold)) > 1


def mark_down(curves: Demand, shade: float | Array) -> Demand:
    """Multiply demand by price^-shade, which moves its peak down."""
    start = np.max(curves.prices, axis=-1, keepdims=True) * 1e-9 + 1e-300
    factor = np.maximum(curves.prices / start, 1) ** -shade
    return Demand(curves.prices, curves.sold * factor, curves.smooth)


MOST_GROUPS = 32  # More would change the cut by next to nothing.
MOST_BUYERS = 10**12  # And so would more later buyers.


@dataclass(frozen=True, eq=False)
class Shaded:
    """Shades a fitted estimator to suit bidders and later buyers together."""

    estimator: Any
    later: int
    groups: int = 2

    def clip(self, bids: Array) -> Array:
        return np.asarray(checked(self.estimator).clip(bids))

    def posterior(self, bids: Array) -> Demand:
        return best_guess(self.estimator, bids)

    def shade_at(self, bids: Array) -> float | Array:
        """Return the shade for a price that sees these bids."""
        seen = bids.shape[1]
        if not (seen and moves(self.posterior(bids[:1]))):
            return 0.0
        bidders = seen * self.groups / (self.groups - 1)
        groups = min(self.groups, seen + 1, MOST_GROUPS)
        cut = best_cut(min(self.later, MOST_BUYERS) / bidders, groups)
        if can(self.estimator, "shade_for"):
            usual = self.estimator.shade_for(seen)
            times = cut / overshoots(groups).mean()
        else:
            usual = VagueBayes().markdown(bids, 2)
            times = cut / overshoots(2).mean()
        shade: float | Array = 1 - (1 - usual) ** times
        return shade

    def demand(self, bids: Array) -> Demand:
        return mark_down(self.posterior(bids), self.shade_at(bids))
