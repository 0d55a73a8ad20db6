"""The two paths from a market to its prices: drawn bids, or their counts.

KDE and RDE see nothing but the number of bids in each bin, and those numbers
are multinomial. Drawing them directly costs the same for a million bidders
as for ten. ``run_auction`` and ``OnlineMAPP`` never look inside a bid: they
deal a row into groups and hand each to an estimator. So a row of counts goes
through them unchanged, and neither path has a mechanism of its own.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from math import ceil
from typing import Any, Self

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from mapp.kde import KDE, demand_on
from mapp.mechanism import (
    Demand,
    Estimator,
    Outcome,
    check_fitted,
    run_auction,
)
from mapp.numerics.arrays import Array, History
from mapp.numerics.grid import Grid
from mapp.rde import RDE
from mapp.valuations import Market, Valuations

BATCH = 500_000  # bids, or counts, that are held at once

Sell = Callable[[Array], Outcome]


def auctions(estimator: Estimator) -> Sell:
    return partial(run_auction, estimator=estimator)


@dataclass(frozen=True)
class Drawn:
    """A market whose bids are drawn one by one, for the public classes.

    A KDE's bins must shrink with its bandwidth, so ``at(n)`` has at least
    ``growth`` × n^(1/3) of them.
    """

    market: Market
    cells: int
    growth: float = 0.0

    def at(self, bidders: float) -> Self:
        # One more than a multiple of 9 puts the price 5 in a bin's middle,
        # where a parabola best fits a peak with a kink.
        wanted = 9 * ceil(self.growth * bidders ** (1 / 3) / 9) + 1
        return replace(self, cells=max(self.cells, wanted))

    def columns(self, bidders: float) -> int:
        return 2 * round(bidders / 2)

    def bids(self, rng: Generator, truth: Valuations, bidders: float) -> Array:
        """Return the rows that a seller is handed, one for each round."""
        return truth.sample(rng, self.columns(bidders))

    def sample(self, rng: Generator, truth: Valuations, bids: float) -> Array:
        """Return the rows that an estimator is handed, or is fitted to."""
        return truth.sample(rng, round(bids))

    def history(self, rng: Generator, rounds: int, bids: float) -> Array:
        return self.sample(rng, self.market.draw(rng, rounds), bids)

    def reading(self, estimator: KDE | RDE) -> Estimator:
        """Return the estimator that reads this path's rows."""
        return estimator

    def kde(self, bandwidth: str | float = "theorem") -> Estimator:
        ends = self.market.low, self.market.high
        return self.reading(KDE(*ends, bandwidth=bandwidth, cells=self.cells))

    def rde(self, **settings: Any) -> Estimator:
        ends = self.market.low, self.market.high
        settings |= {"bandwidth": "theorem", "cells": self.cells}
        return self.reading(RDE(*ends, **settings))

    def regrets(
        self, rng: Generator, sell: Sell, bidders: float, rounds: int
    ) -> Array:
        """Return the posted price's regret in new rounds, ``(rounds,)``."""
        step, regrets = ceil(BATCH / self.columns(bidders)), []
        for start in range(0, rounds, step):
            truth = self.market.draw(rng, min(step, rounds - start))
            outcome = sell(self.bids(rng, truth, bidders))
            regrets.append(truth.regret(outcome.posted_price))
        return np.concatenate(regrets)


class Counted(Estimator):
    """A KDE or an RDE whose rows are counts on a grid, in place of bids."""

    def __init__(self, inner: KDE | RDE, grid: Grid) -> None:
        self.inner, self.grid = inner, grid

    def clip(self, bids: Array) -> Array:
        return bids

    def fit(self, history: History) -> Self:
        if isinstance(self.inner, RDE):
            self.inner.fit_counts(self.grid, np.array(history))
        return self

    def demand(self, bids: Array) -> Demand:
        if isinstance(self.inner, RDE):
            check_fitted(self.inner, "family")
            return demand_on(self.grid, self.inner.shares(bids))
        return demand_on(self.grid, self.inner.shares(self.grid, bids))


def dealt(counts: NDArray[Any]) -> Array:
    """Lay ``(rounds, 2, cells)`` counts out so that group g is dealt its own.

    Entry j of a row goes to group j mod 2.
    """
    return counts.swapaxes(1, 2).reshape(len(counts), -1).astype(float)


class Binned(Drawn):
    """A market whose bids are drawn as counts, over its whole range."""

    @property
    def edges(self) -> Array:
        # Not the grid's own, so that a fault in those shows.
        return np.linspace(self.market.low, self.market.high, self.cells + 1)

    @property
    def grid(self) -> Grid:
        return Grid.linear(self.market.low, self.market.high, self.cells)

    def chances(self, truth: Valuations) -> Array:
        """Return each bin's true probability, ``(rounds, cells)``."""
        return abs(np.diff(truth.sold(self.edges[None])))

    def columns(self, bidders: float) -> int:
        return 2 * self.cells

    def bids(
        self, rng: Generator, truth: Valuations, bidders: float, each: int = 1
    ) -> Array:
        """Return a row of counts for ``each`` auctions on every round."""
        chances = self.chances(truth).repeat(each, axis=0)[:, None]
        return dealt(rng.multinomial([round(bidders / 2)] * 2, chances))

    def sample(self, rng: Generator, truth: Valuations, bids: float) -> Array:
        return rng.multinomial(round(bids), self.chances(truth)).astype(float)

    def reading(self, estimator: KDE | RDE) -> Estimator:
        return Counted(estimator, self.grid)

    def count(self, bids: Array) -> Array:
        """Count each row of drawn bids, without the estimators' help."""
        counts = [np.histogram(row, self.edges)[0] for row in bids]
        return np.array(counts, dtype=float)

    def count_groups(self, bids: Array) -> Array:
        """Turn auctions of drawn bids into this path's rows."""
        groups = [self.count(bids[:, group::2]) for group in (0, 1)]
        return dealt(np.stack(groups, axis=1))

    def grid_regret(self, rng: Generator) -> float:
        """Return what the grid alone loses, given the true probabilities."""
        truth = self.market.draw(rng, 300)
        prices = demand_on(self.grid, self.chances(truth)).best_price()
        return float(truth.regret(prices).mean())
