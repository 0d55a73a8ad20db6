# %% [markdown]
r"""
# Bayes: the default method
"""

# %% tags=["hide-input"]
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mapp.bayes.curves import Beliefs, Curves
from mapp.bayes.history import Familiar, familiar_share
from mapp.bayes.model import Prior
from mapp.bayes.outliers import least_left_out, prior_of
from mapp.bayes.pool import pooled
from mapp.bayes.rounds import Rounds
from mapp.bayes.shapes import winsorised
from mapp.bayes.shortcut import (
    BLOCK,
    familiar_demand,
    plainly_familiar,
    with_rows,
)
from mapp.mechanism import Demand, Estimator, check_somebody_bid
from mapp.numerics.arrays import Array, History
from mapp.validation.arguments import as_amounts, check_count, flatten
from mapp.validation.errors import InputError

# %%
MARKDOWN = 0.65  # times 1/√n, where the bids decide the price


def formula_markdown(seen: int, spread: Array | float) -> Array | float:
    """Return the markdown for a price that is set by so many bids."""
    return MARKDOWN / max(seen, 3) ** 0.5 / (1 + spread**2)


def simulated_markdown(familiar: Familiar, seen: int, groups: int) -> float:
    """Return the markdown that earns most in auctions drawn from the prior."""
    rng, prices = np.random.default_rng(0), familiar.pool.prices
    auctions, size = 1024 // groups, max(1, round(seen / (groups - 1)))
    draws = np.arange(auctions) * len(familiar.chances) // auctions
    chances = familiar.chances[draws] * (1 - 1e-12)
    own = rng.multinomial(size, chances, (groups, auctions)).astype(float)
    others = (own.sum(axis=0) - own).reshape(groups * auctions, -1)
    sold = familiar.update(others)[0] @ familiar.relative
    revenue = prices * (familiar.update(own.sum(axis=0))[0] @ familiar.sold)

    def earned(s: float) -> float:
        asked = np.argmax(prices ** (1 - s) * sold, axis=1)
        posted = asked.reshape(groups, auctions).max(axis=0)
        return float(revenue[np.arange(auctions), posted].mean())

    return float(max(0.6 * np.linspace(0, 1, 19) ** 2, key=earned))


# %%
MOST_ROUNDS = 4096  # of a longer history the largest are used


def learn(history: Rounds, low: float | None, high: float | None) -> Beliefs:
    """Return what a history teaches."""
    history = history.largest(MOST_ROUNDS)
    prior = prior_of(history)
    if not history.bids.any():
        return Beliefs(prior, bids=len(history.bids))
    least = least_left_out(prior, history)
    history = history.where(history.bids < least[history.rounds])
    familiar = Familiar(pooled(history.bids, low, high), history)
    share = familiar_share(prior, familiar, history)
    amounts = np.unique(history.bids)
    some = tuple(amounts[:: len(amounts) // 16 + 1])
    return Beliefs(prior, familiar, share, len(history.bids), some)


# %%
@dataclass(kw_only=True)
class Bayes(Estimator):
    """Prices from one model of the bids, whose prior a history may teach.

    Until ``fit`` is called the prior is vague. ``low`` and ``high`` are the
    range of values, where the seller knows it. ``shade=False`` turns the
    markdown off, and ``shade=2`` applies it twice over; the default applies
    it once. ``groups``, 2 by default, is the number of groups to assume if
    ``markdown`` is not told. ``single=True`` prices in single precision, as
    ``experiment`` does: that is quicker, but a price may then move by a step
    with the batch or the processor.
    """

    groups: int = 2
    shade: float = True
    single: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        check_count("groups", self.groups, least=2)
        as_amounts(float(self.shade or 0), "the shade")
        self.beliefs = Beliefs(Prior())
        self._markdowns: dict[tuple[int, int], float] = {}

    def fit(self, history: History) -> Self:
        """Learn the prior from a ``history`` of rounds, and return self."""
        bids, rounds = flatten(history)
        past = Rounds.of(self.clip(bids), rounds)
        self.beliefs, self._markdowns = learn(past, self.low, self.high), {}
        return self

    def demand(self, bids: Array) -> Demand:
        """Return the estimate of demand for each row of ``bids``."""
        if not (familiar := self.beliefs.familiar):
            return self._estimate(bids)
        counts = familiar.count(bids).astype("f4" if self.single else "f8")
        sold, pool = familiar_demand(familiar, counts), familiar.pool
        curves = Demand(self.clip(pool.prices), sold)
        rest = ~plainly_familiar(
            self.beliefs, bids, counts, sold[:, pool.bins]
        )
        if not rest.any():
            return curves
        return with_rows(curves, rest, self._estimate(bids[rest]))

    def markdown(
        self, bids: Array, groups: int | None = None
    ) -> Array | float:
        """Return the markdown for rows of ``bids``, with so many ``groups``."""
        beliefs, seen = self.beliefs, bids.shape[1]
        if not (self.shade and seen):
            return 0.0
        if not beliefs.familiar:
            found = formula_markdown(seen, winsorised(np.sort(bids))[1])
        else:
            # Counts within a factor of √2 share one simulation.
            rung = round(2 ** (round(2 * np.log2(seen)) / 2))
            key = rung, min(groups or self.groups, rung + 1, 32)
            if key not in self._markdowns:
                self._markdowns[key] = simulated_markdown(
                    beliefs.familiar, *key
                )
            fresh = formula_markdown(seen, np.exp(beliefs.prior.spread[0]))
            found = fresh + beliefs.share * (self._markdowns[key] - fresh)
        return 1 - (1 - found) ** self.shade

    def revenue_interval(
        self, bids: ArrayLike, prices: ArrayLike, level: float = 0.9
    ) -> tuple[Array, Array]:
        """Return bounds on the revenue from one buyer, at each of ``prices``.

        They hold with the probability ``level``. ``bids`` is ``(auctions,
        bidders)``, and may be all of the bids, since this sets no price.
        """
        if not 0 < level < 1:
            raise InputError(f"level must be between 0 and 1, not {level}")
        bids = self.clip(np.atleast_2d(as_amounts(bids)))
        asked = np.broadcast_to(np.asarray(prices, dtype=float), len(bids))
        mean, variance = np.hstack(
            [each.moments(asked[rows]) for rows, each in self._curves(bids)]
        )
        # The angle arcsin √D of a beta distribution is nearly normal.
        error = np.sqrt(
            variance
            / (4 * mean * (1 - mean) - 4 * variance).clip(
                variance / 9 + 1e-300
            )
        )
        half = NormalDist().inv_cdf((1 + level) / 2) * error
        ends = np.arcsin(np.sqrt(mean)) + np.array([-half, half])
        low, high = asked * np.sin(ends.clip(0, np.pi / 2)) ** 2
        return low, np.where(
            np.all(asked <= bids.T, 0) & (bids.size > 0), asked, high
        )

    def sample_demand(self, bids: Array, rng: Generator) -> Demand:
        """Return a draw of each true curve, given ``bids``, made by ``rng``."""
        parts = [each.draw(rng) for _, each in self._curves(bids)]
        return Demand(*np.concatenate(parts, axis=1))

    def _curves(self, bids: Array) -> Iterator[tuple[slice, Curves]]:
        if not self.beliefs.bids:
            check_somebody_bid(bids)
        ranked = np.sort(bids * (bids > 1e-250))
        ends = self.low or 0.0, self.high or np.inf
        for start in range(0, len(bids), BLOCK):
            rows = slice(start, start + BLOCK)
            yield rows, Curves(self.beliefs, ranked[rows], *ends)

    def _estimate(self, bids: Array) -> Demand:
        parts = [(c.prices, c.estimate()) for _, c in self._curves(bids)]
        prices, sold = np.concatenate(parts, axis=1)
        return Demand(self.clip(prices), sold)


class VagueBayes(Bayes):
    """``Bayes`` with the vague prior, whatever history it is given."""

    fit = Estimator.fit
