"""Both kinds of curve, rounded and on one ladder of prices for each row."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from mapp.bayes.history import Familiar
from mapp.bayes.model import (
    MENU,
    MISFIT,
    Prior,
    excess_ties,
    follow_bids,
    guarded,
    relative_weights,
    update,
)
from mapp.bayes.rounding import Lattice
from mapp.bayes.shapes import candidates
from mapp.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Beliefs:
    """All that a history has taught. The defaults are those of no history."""

    prior: Prior
    familiar: Familiar | None = None
    share: float = 0.0  #: π, the chance that a dataset is familiar.
    bids: int = 0  #: How many the history holds.
    amounts: tuple[float, ...] = ()  #: A few of them, to show their rounding.

    def familiar_chance(self, familiar: Array, fresh: Array) -> Array:
        """Return the posterior of π, given the log evidence for each kind."""
        odds = np.exp((familiar - fresh).clip(-50, 50))
        return np.asarray(1 / (1 + (1 - self.share) / (self.share * odds)))


def pick(weights: Array, rng: Generator) -> Array:
    """Put all of each row's weight on one column, drawn by the weights."""
    below = weights.cumsum(axis=1)
    luck = rng.random((len(weights), 1)) * below[:, -1:]
    return np.asarray(np.diff(below > luck, prepend=False), dtype=float)


class Curves:
    """The posterior over demand curves, for each sorted row of bids."""

    def __init__(
        self, beliefs: Beliefs, ranked: Array, low: float, high: float
    ) -> None:
        self.beliefs, self.ranked = beliefs, ranked
        self.fresh = update(beliefs.prior, ranked)
        self.lattice = Lattice.of(ranked, np.array(beliefs.amounts))
        own = self.lattice.nearest(self.fresh.ladder()).clip(low, high)
        ladders, self.share = [0 * own[:, :1], own], 0 * own[:, :1]
        if familiar := beliefs.familiar:
            ladders.append(np.tile(familiar.pool.prices, (len(ranked), 1)))
            self.weights, evidence = familiar.update(familiar.count(ranked))
            chance = beliefs.familiar_chance(evidence, self.fresh.evidence)
            # With no bid to centre the nodes on, only the pool knows the level.
            shown = self.fresh.fit.paying > 0
            self.share = np.where(shown, chance[:, None], 1.0)
        prices = np.hstack([*ladders, ranked])
        order = np.argsort(prices, kind="stable")
        self.prices: Array = np.take_along_axis(prices, order, axis=1)
        self.bid = order >= prices.shape[1] - ranked.shape[1]
        self.reach = self.bid[:, ::-1].cumsum(axis=1)[:, ::-1].astype(float)

    def mix(
        self,
        prices: Array,
        fresh: Array,
        rng: Generator | None = None,
        power: int = 1,
    ) -> Array:
        """Return the mean of demand to a power, or else one draw of it."""
        share, familiar = self.share, self.beliefs.familiar
        table = fresh @ (
            candidates().sold if power == 1 else candidates().sold ** power
        )
        sold = self.fresh.at(self.lattice.least_value(prices), table)
        sold *= self.fresh.interested**power * (self.fresh.fit.paying > 0)
        if familiar:
            weights = pick(self.weights, rng) if rng else self.weights
            share = (rng.random(share.shape) < share) * 1.0 if rng else share
            other = familiar.pool.at(prices, weights @ familiar.sold**power)
            sold += share * (other - sold)
        return np.where(prices > 0, sold, 1)

    def strength(self, sold: Array) -> Array:
        """Return α, the number of bids for which the mean curve counts."""
        menu = (self.lattice.growing >= 0.5) * min(
            1, 3 * self.beliefs.prior.vague
        )
        fresh = (
            MISFIT + MENU * menu + excess_ties(self.ranked, self.prices, sold)
        )
        rho = (1 - self.share) * fresh + self.share / (self.beliefs.bids + 1)
        return np.asarray(1 / np.minimum(rho, 0.5) - 1)

    def estimate(self, rng: Generator | None = None) -> Array:
        """Return the estimate of demand on the ladder, or else one draw."""
        sold = self.mix(self.prices, relative_weights(self.fresh))
        alpha = self.strength(sold)
        if rng:
            sold = self.mix(self.prices, pick(self.fresh.weights, rng), rng)
        # Past bids are of other datasets, so ten count as one of today's.
        seen = self.fresh.fit.paying + self.beliefs.bids / 10
        sold = guarded(sold, self.fresh.interested, seen)
        return follow_bids(sold, self.reach, alpha, rng)

    def draw(self, rng: Generator, kept: int = 32) -> tuple[Array, Array]:
        """Return one draw's prices and demand, as many for any bids.

        Of the bids' own amounts, only so many are ``kept`` among the prices.
        """
        n, sold = self.ranked.shape[1], self.estimate(rng)
        chosen = np.linspace(1, n, min(n, kept)).round()
        keep = ~self.bid | np.isin(self.reach, chosen)
        prices, sold = (
            np.pad(
                x[keep].reshape(len(x), -1),
                ((0, 0), (kept - len(chosen), 0)),
                "edge",
            )
            for x in (self.prices, sold)
        )
        return prices, sold

    def moments(self, prices: Array) -> tuple[Array, Array]:
        """Return the mean and variance of demand at one price for each row."""
        asked, weights = prices[:, None], self.fresh.weights
        sold = self.mix(self.prices, weights)
        alpha, n = self.strength(sold), self.ranked.shape[1]
        first, second = (self.mix(asked, weights, power=k) for k in (1, 2))
        seen = np.sum(self.ranked >= asked, axis=1, keepdims=True)
        mean = (alpha * first + seen) / (alpha + n)
        variance = (alpha / (alpha + n)) ** 2 * (second - first**2)
        variance += mean * (1 - mean) / (alpha + n + 1)
        return mean[:, 0].clip(0, 1), variance[:, 0].clip(0)
