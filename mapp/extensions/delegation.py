"""What an estimator that is built on another passes on to it."""

from copy import copy

import numpy as np
from numpy.random import Generator

from mapp.mechanism import Demand, Estimator, Labels, as_estimator
from mapp.numerics.arrays import Array


class Delegating(Estimator):
    """Passes every method on to ``estimator``, in that estimator's units.

    A subclass that changes the units writes ``inward`` and ``outward``.
    """

    def __init__(self, estimator: Estimator) -> None:
        inner = as_estimator(estimator)
        super().__init__(inner.low, inner.high)
        self.estimator = estimator

    @property
    def inner(self) -> Estimator:
        return as_estimator(self.estimator)

    def inward(self, prices: Array) -> Array:
        """Turn ``(auctions, points)`` prices into the inner units."""
        return prices

    def outward(self, curves: Demand) -> Demand:
        """Turn the inner estimator's curves into money."""
        return curves

    def shown(self, bids: Array) -> Array:
        """Return the bids as the inner estimator is to see them."""
        return self.inner.clip(self.inward(bids))

    def units_for(self, bids: Array) -> "Delegating":
        """Return what changes the units, if that depends on the bids."""
        return self

    def demand(self, bids: Array) -> Demand:
        units = self.units_for(bids)
        return units.outward(self.inner.demand(units.shown(bids)))

    def markdown(self, bids: Array, groups: int) -> float | Array | None:
        return self.inner.markdown(self.units_for(bids).shown(bids), groups)

    def snap(self, prices: Array, seen: int) -> Array:
        return self.inner.snap(prices, seen)

    def revenue_interval(
        self, bids: Array, prices: Array, level: float = 0.9
    ) -> tuple[Array, Array] | None:
        units = self.units_for(bids)
        asked = units.inward(prices[:, None])[:, 0]
        ends = self.inner.revenue_interval(
            units.shown(bids), asked, level=level
        )
        unit = prices / np.where(asked > 0, asked, 1)
        return ends and (unit * ends[0], unit * ends[1])

    def sample_demand(self, bids: Array, rng: Generator) -> Demand | None:
        units = self.units_for(bids)
        drawn = self.inner.sample_demand(units.shown(bids), rng)
        return drawn and units.outward(drawn)

    def with_labels(self, labels: Labels) -> Estimator:
        if not labels:
            return self
        labelled = copy(self)
        labelled.estimator = self.inner.with_labels(labels)
        return labelled
