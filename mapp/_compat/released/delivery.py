"""The chapter on costs, as its tutorials import it."""

from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mapp._compat.released.later import Shaded, best_guess, post
from mapp._compat.released.numerics.strangers import can, checked
from mapp.mechanism import Demand, Outcome, run_auction
from mapp.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Net(Demand):
    """Demand curves whose revenue is counted net of a cost for each sale."""

    cost: float = 0.0
    shade: float | Array = 0.0  #: Already in ``sold``, as price^-shade.

    @property
    def revenue(self) -> Array:
        margin = np.maximum(self.prices - self.cost, 0)
        kept = margin ** (1 - self.shade) * self.prices**self.shade
        return np.atleast_2d(kept * self.sold)

    def best_price(self) -> Array:
        return np.maximum(super().best_price(), self.cost)


@dataclass(frozen=True, eq=False)
class Costed:
    """Makes a fitted estimator price for profit instead of revenue."""

    estimator: Any
    cost: float

    def clip(self, bids: Array) -> Array:
        return np.asarray(checked(self.estimator).clip(bids))

    def posterior(self, bids: Array) -> Demand:
        curves = best_guess(self.estimator, bids)
        return Net(curves.prices, curves.sold, curves.smooth, self.cost)

    def demand(self, bids: Array) -> Demand:
        curves, shade = checked(self.estimator).demand(bids), 0.0
        if can(self.estimator, "shade_at"):
            shade = self.estimator.shade_at(bids)
        elif can(self.estimator, "shade_for"):
            shade = self.estimator.shade_for(bids.shape[1])
        return Net(curves.prices, curves.sold, curves.smooth, self.cost, shade)


def quoting(
    estimator: Any,
    groups: int = 2,
    later: int | None = None,
    cost: float | None = None,
) -> Any:
    """Adapt a fitted estimator to the later buyers and the cost, if any."""
    if later is None and not cost:
        return estimator
    # A lattice must have the last word.
    if can(estimator, "snap"):
        inner = quoting(estimator.estimator, groups, later, cost)
        estimator = copy(estimator)
        vars(estimator).update(estimator=inner, posterior=inner.posterior)
    elif later is not None:
        estimator = Shaded(estimator, later, groups)
    return Costed(estimator, cost) if cost else estimator


def run_sale(
    bids: ArrayLike,
    estimator: Any,
    groups: int = 2,
    later: int | None = None,
    cost: float | None = None,
) -> Outcome:
    """Run MAPP for a seller who expects ``later`` buyers and has a cost."""
    quoter = quoting(estimator, groups, later, cost)
    outcome = run_auction(bids, quoter, groups)
    if later is None:
        return outcome
    posted = post(quoter, outcome.bids, outcome.posted_price)
    return replace(outcome, posted=posted)


def run_discounted(
    bids: ArrayLike, estimator: Any, regular: float, new: float
) -> Outcome:
    """Run MAPP where a bidder costs ``regular``, and a later buyer ``new``."""
    outcome = run_sale(bids, estimator, cost=regular)
    posted = post(Costed(estimator, new), outcome.bids, outcome.posted_price)
    return replace(outcome, posted=posted)
