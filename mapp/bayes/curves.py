"""Both kinds of curve, rounded and on one ladder of prices for each row."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from mapp.bayes.history import Familiar
from mapp.bayes.menu import menu_chance, menu_demand
from mapp.bayes.model import (
    MENU,
    MISFIT,
    Prior,
    excess_ties,
    follow_bids,
    guarded,
    relative_demand,
    too_remote,
    update,
    within_reach,
)
from mapp.bayes.rounding import Lattice, decade, divides
from mapp.bayes.shapes import candidates
from mapp.numerics.arrays import Array, Indices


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


def pick(weights: Array, rng: Generator) -> Indices:
    """Draw one column for each row, by its weights."""
    below = weights.cumsum(axis=1)
    luck = rng.random((len(weights), 1)) * below[:, -1:]
    return np.asarray(np.argmax(below > luck, axis=1))


class Curves:
    """The posterior over demand curves, for each sorted row of bids."""

    def __init__(
        self, beliefs: Beliefs, ranked: Array, low: float, high: float
    ) -> None:
        self.beliefs, self.ranked, self.high = beliefs, ranked, high
        # With no history, nothing can vouch for a remote bid.
        self.remote = too_remote(ranked) & (not beliefs.bids)
        self.believed = np.where(self.remote, 0, ranked)
        self.lattice = Lattice.of(self.believed, np.array(beliefs.amounts))
        self.fresh = update(beliefs.prior, ranked, self.lattice.fixed)
        own = self.lattice.nearest(self.fresh.ladder()).clip(low, high)
        ladders, self.share = [0 * own[:, :1], own], 0 * own[:, :1]
        if familiar := beliefs.familiar:
            ladders.append(np.tile(familiar.pool.prices, (len(ranked), 1)))
            self.weights, evidence = familiar.update(familiar.count(ranked))
            chance = beliefs.familiar_chance(evidence, self.fresh.evidence)
            # With no bid to centre the nodes on, the pool gives the level.
            shown = self.fresh.fit.paying > 0
            self.share = np.where(shown, chance[:, None], 1.0)
        prices = np.hstack([*ladders, ranked])
        order = np.argsort(prices, kind="stable")
        self.prices: Array = np.take_along_axis(prices, order, axis=1)
        self.bid = order >= prices.shape[1] - ranked.shape[1]
        self.reach = self.bid[:, ::-1].cumsum(axis=1)[:, ::-1].astype(float)

    def mix(
        self, prices: Array, fresh: Array, familiar: Array | None, share: Array
    ) -> Array:
        """Read a fresh and a familiar curve at some prices, and mix them."""
        sold = self.fresh.at(self.lattice.least_value(prices), fresh)
        sold *= self.fresh.fit.paying > 0
        if self.beliefs.familiar and familiar is not None:
            other = self.beliefs.familiar.pool.at(prices, familiar)
            sold += share * (other - sold)
        return np.where(prices > 0, sold, 1)

    def average(self, prices: Array, power: int) -> Array:
        """Return the posterior mean of a power of demand."""
        fresh = self.fresh.weights @ candidates().sold ** power
        fresh *= self.fresh.interested**power
        known = self.beliefs.familiar
        familiar = self.weights @ known.sold**power if known else None
        return self.mix(prices, fresh, familiar, self.share)

    def centre(self) -> Array:
        """Return the mean curve on the ladder, with relative weights."""
        fresh = relative_demand(self.fresh) * self.fresh.interested
        familiar = None
        if known := self.beliefs.familiar:
            familiar = self.weights @ known.relative
            familiar = familiar / familiar[:, :1]
        return self.mix(self.prices, fresh, familiar, self.share)

    def guarded(self, sold: Array) -> Array:
        # Past bids are of other datasets, so ten count as one of today's.
        seen = self.fresh.fit.paying + self.beliefs.bids / 10
        return guarded(sold, self.fresh.interested, seen)

    def strength(self, sold: Array) -> Array:
        """Return α, the number of bids for which the mean curve counts."""
        menu = (self.lattice.growing >= 0.5) * min(
            1, 3 * self.beliefs.prior.vague
        )
        fresh = MISFIT * np.clip(self.fresh.fit.paying / 100, 1, 7)
        fresh += MENU * menu + excess_ties(self.ranked, self.prices, sold)
        if not self.beliefs.bids:
            # A lone bid cannot tie. It is a heap if it is round, or clipped.
            top = self.ranked[:, -1:]
            heap = divides(decade(top) / 2, top) | (top == self.high)
            fresh += heap * (self.fresh.fit.paying == 1)
        rho = (1 - self.share) * fresh + self.share / (self.beliefs.bids + 1)
        return np.asarray(1 / np.minimum(rho, 0.999) - 1)

    def estimate(self) -> Array:
        """Return the estimate of demand on the ladder."""
        sold = self.centre()
        reach = (self.reach - self.remote.sum(axis=1, keepdims=True)).clip(0)
        sold = follow_bids(self.guarded(sold), reach, self.strength(sold))
        doubt = 0.5 + (self.share + 0.01) * self.beliefs.bids
        return self.with_menu(within_reach(sold, reach, doubt))

    def menu_chance(self) -> Array:
        """Return it, or 0 if a history has shown the usual amounts."""
        if self.beliefs.bids:
            return np.zeros(self.share.shape)
        return menu_chance(self.believed, self.lattice, self.fresh.fit.unit)

    def with_menu(self, sold: Array) -> Array:
        """Mix an estimate with that of a menu, by the chance of one."""
        chance = self.menu_chance()
        if not chance.any():
            return sold
        menu = menu_demand(self.ranked, self.prices, self.reach, sold)
        return np.asarray(sold + chance * (self.guarded(menu) - sold))

    def draw(self, rng: Generator, kept: int = 32) -> tuple[Array, Array]:
        """Return one draw's prices and demand, as many for any bids.

        Of the bids' own amounts, only so many are ``kept`` among the prices.
        """
        n, known = self.ranked.shape[1], self.beliefs.familiar
        fresh = candidates().sold[pick(self.fresh.weights, rng)]
        familiar = known.sold[pick(self.weights, rng)] if known else None
        share = 1.0 * (rng.random(self.share.shape) < self.share)
        sold = self.mix(
            self.prices, fresh * self.fresh.interested, familiar, share
        )
        alpha = self.strength(self.centre())
        sold = follow_bids(self.guarded(sold), self.reach, alpha, rng)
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
        asked, n = prices[:, None], self.ranked.shape[1]
        alpha, vague = self.strength(self.centre()), self.beliefs.prior.vague
        alpha *= 2 - vague  # a history vouches for a shape
        alpha += self.menu_chance() * (1 - alpha)  # an urn's α is 1
        first, second = (self.average(asked, k) for k in (1, 2))
        seen = np.sum(self.ranked >= asked, axis=1, keepdims=True)
        mean = (alpha * first + seen) / (alpha + n)
        variance = (alpha / (alpha + n)) ** 2 * (second - first**2)
        variance += mean * (1 - mean) / (alpha + n + 1)
        # Calibrated by simulation. A learnt prior's long tails add variance
        # but hardly widen the middle 90%, and the familiar curves take the
        # pool to be exact.
        fresh = 0.75 + 0.25 * vague
        variance *= fresh + self.share * (1.2 - fresh)
        return mean[:, 0].clip(0, 1), variance[:, 0].clip(0)
