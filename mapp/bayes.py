# %%
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Self

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mapp.arrays import Array, History, as_batch, check_count, flatten
from mapp.errors import InputError
from mapp.grid import tally
from mapp.mechanism import Demand, Estimator, check_fitted
from mapp.piles import Piled
from mapp.prior.base import locate, pooled_base
from mapp.prior.effects import learn_atoms
from mapp.prior.worth import Worth


# %%
class Prior:
    """Demand curves that could be the true one, and how likely each is.

    Cell j starts at ``prices[j]``. ``shares`` holds each curve's cell
    probabilities, ``(atoms, cells)``, and ``weights`` its probability.
    """

    def __init__(self, prices: Array, shares: Array, weights: Array) -> None:
        self.prices, self.weights = prices, weights
        self.sold = shares[:, ::-1].cumsum(axis=1)[:, ::-1].astype("float32")
        # Bids are counted in wider bins, which lose next to nothing.
        self.bins = np.r_[0, 1 : len(prices) - 1 : 4, len(prices) - 1]
        self.chances = np.add.reduceat(shares, self.bins, axis=1)
        # Any curve may produce a freak bid, so none is ruled out by one.
        logs = np.log(self.chances + 1e-3 / len(self.bins))
        self.logs = (logs - logs.mean(axis=0)).T.astype("float32")

    def count(self, bids: Array) -> Array:
        """Turn ``(auctions, bidders)`` bids into ``(auctions, bins)``."""
        return tally(locate(self.prices[self.bins], bids), len(self.bins))

    def update(self, counts: Array) -> Array:
        """Apply Bayes' rule; each row is the posterior times a constant."""
        logs = counts.astype("float32") @ self.logs
        logs += np.log(self.weights).astype("float32")
        logs -= logs.max(axis=1, keepdims=True)
        posterior: Array = np.exp(np.maximum(logs, -50, out=logs), out=logs)
        return posterior

    def expected_sold(self, counts: Array) -> Array:
        """Return the posterior mean of the demand, ``(auctions, cells)``."""
        blocks = np.array_split(counts, len(counts) // 256 + 1)  # fit a cache
        sold = np.vstack([self.update(block) @ self.sold for block in blocks])
        return np.divide(sold, sold[:, :1], dtype=float)


# %%
def floor(market: "object", bids: Array, rng: Generator) -> Array:
    """Return the best prices given the true family and all the bids."""
    prices = np.linspace(market.low, market.high, 481)
    sold = market.draw(rng, 6000).sold(prices[None])
    shares = np.maximum(-np.diff(sold, append=0), 0)
    prior = Prior(prices, shares, np.full(len(sold), 1 / len(sold)))
    expected = prior.expected_sold(prior.count(bids))
    return Demand(prices, expected, smooth=True).best_price()


# %%
def shaded(prices: Array, shade: float) -> Array:
    """Return the factor by which a cautious seller marks demand down."""
    least = np.min(prices, where=prices > 0, initial=np.inf)
    return np.asarray((np.maximum(prices, least) / least) ** -shade)


def best_shade(prior: Prior, seen: int, groups: int, rng: Generator) -> float:
    """Rehearse auctions drawn from the prior, to find the best shade."""
    auctions = 8000 // groups
    truth = rng.choice(len(prior.weights), auctions, p=prior.weights)
    size = max(1, round(seen / (groups - 1)))
    chances = prior.chances / prior.chances.sum(axis=1, keepdims=True)
    own = rng.multinomial(size, chances[truth], (groups, auctions))
    others = (own.sum(axis=0) - own).reshape(groups * auctions, -1)
    revenue = prior.prices * prior.expected_sold(others)
    shades, earned = 0.6 * np.linspace(0, 1, 25) ** 2, np.empty(25)
    for i, shade in enumerate(shades):
        chosen = np.argmax(revenue * shaded(prior.prices, shade), axis=1)
        posted = chosen.reshape(groups, auctions).max(axis=0)
        earned[i] = prior.sold[truth, posted] @ prior.prices[posted]
    # The earnings are noisy, so take the peak of a parabola through the best.
    near = np.sort(np.argsort(-earned, kind="stable")[:7])
    parabola = np.polynomial.Polynomial.fit(shades[near], earned[near], 2)
    fine, fitted = parabola.linspace()
    return float(fine[fitted.argmax()])


# %%
SURPRISE = 8.0


def surprise(counts: Array, expected: Array) -> Array:
    """Return how unlikely the bids are under a demand curve, in nats.

    ``expected`` is the demand at the start of each bin. This is Berk and
    Jones's statistic: the worst binomial mismatch at any one price.
    """
    n = counts.sum(axis=1, keepdims=True)
    seen = counts[:, ::-1].cumsum(axis=1)[:, ::-1] / np.maximum(n, 1)
    a, b = seen.clip(1e-9, 1 - 1e-9), expected.clip(0.01, 0.99)
    nats = n * (a * np.log(a / b) + (1 - a) * np.log((1 - a) / (1 - b)))
    worst: Array = np.max(nats * (a.clip(0.01, 0.99) != b), axis=1)
    return worst


# %%
@dataclass(kw_only=True)
class Bayes(Estimator):
    """Price from the posterior, under a prior learnt from the history.

    ``groups`` is the number of groups in the auction, which decides how far
    each price is shaded; ``shade=False`` turns shading off.
    """

    groups: int = 2
    shade: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        check_count("groups", self.groups, least=2)

    def fit(self, history: History) -> Self:
        rng = np.random.default_rng(0)  # the same history, the same prior
        bids, rounds = flatten(history)
        bids, ends = self.clip(bids), (self.low, self.high)
        sizes = np.bincount(rounds)  # bids in small rounds show less
        self.past_bids = float(sizes @ (sizes / (sizes + 10)))
        self.worth = Worth.varying_in(bids, rounds)
        if self.worth:
            bids, rounds = self.worth.set_aside(bids, rounds, rng)
            ends = None, None
        base = pooled_base(bids, *ends)
        atoms = base.prices, *learn_atoms(base, bids, rounds, rng)
        self.prior = Prior(
            *self.worth.blur(*atoms, rng) if self.worth else atoms
        )
        self.shades: dict[tuple[int, int], float] = {}
        return self

    def read(self, bids: Array) -> tuple[Array, Array]:
        """Return the prior's prices in money, and the bids in its bins."""
        check_fitted(self, "prior")
        prices = self.prior.prices
        if self.worth:
            worth = self.worth.of(bids)
            with np.errstate(over="ignore"):  # the last bin has no end
                bids, prices = bids / worth, self.worth.in_money(prices, worth)
        return self.clip(np.minimum(prices, 1e300)), self.prior.count(bids)

    def shade_for(self, seen: int) -> float:
        """Return the shade, which depends only on how many bids are seen."""
        if not (self.shade and seen):
            return 0.0
        rung = round(2 ** (round(2 * np.log2(seen)) / 2))
        key = rung, min(self.groups, rung + 1, 32)
        if key not in self.shades:
            rng = np.random.default_rng(0)
            self.shades[key] = best_shade(self.prior, *key, rng)
        return self.shades[key]

    def is_novel(self, counts: Array, sold: Array) -> "np.ndarray":
        """Say which auctions' bids the prior cannot explain."""
        trust = self.past_bids / (self.past_bids + 3 * counts.sum(axis=1))
        return surprise(counts, sold[:, self.prior.bins]) > SURPRISE * trust

    def posterior(self, bids: Array, shade: float = 0.0) -> Demand:
        """Return the expected demand, given ``(auctions, bidders)`` bids."""
        prices, counts = self.read(bids)
        sold = self.prior.expected_sold(counts)
        novel = self.is_novel(counts, sold)
        curves = Demand(prices, sold * shaded(self.prior.prices, shade))
        if not novel.any():
            return curves
        afresh = Piled(self.low, self.high).demand(bids[novel])
        return overrule(curves, novel, afresh)

    def demand(self, bids: Array) -> Demand:
        check_fitted(self, "prior")
        return self.posterior(bids, self.shade_for(bids.shape[1]))

    def revenue_interval(
        self, bids: ArrayLike, prices: ArrayLike, level: float = 0.9
    ) -> tuple[Array, Array]:
        """Bound the expected revenue from one buyer at each auction's price.

        ``bids`` is ``(auctions, bidders)``, and may be all of the bids,
        since the interval sets no price.
        """
        if not 0 < level < 1:
            raise InputError(f"level must be between 0 and 1, not {level}")
        bids = self.clip(as_batch(bids))
        asked = np.broadcast_to(np.asarray(prices, dtype=float), len(bids))
        ladder, counts = self.read(bids)
        cell = np.sum(ladder[..., :-1] < asked[:, None], axis=1)
        novel = self.is_novel(counts, self.prior.expected_sold(counts))
        ends = wilson(
            np.mean(bids >= asked[:, None], axis=1), bids.shape[1], level
        )
        for row in np.flatnonzero(~novel):
            weights = self.prior.update(counts[row, None])[0].astype(float)
            if weights.sum() ** 2 > 10 * weights @ weights:  # enough atoms
                ends[:, row] = np.quantile(
                    self.prior.sold[:, cell[row]],
                    [(1 - level) / 2, (1 + level) / 2],
                    weights=weights,
                    method="inverted_cdf",
                )
        return asked * ends[0], asked * ends[1]


def wilson(share: Array, n: int, level: float) -> Array:
    """Return Wilson's interval for a share of n, ``(2, auctions)``."""
    z = NormalDist().inv_cdf((1 + level) / 2)
    half = z * np.sqrt(n * share * (1 - share) + z * z / 4)
    return (n * share + z * z / 2 + np.array([-half, half])) / (n + z * z)


def overrule(curves: Demand, rows: "np.ndarray", others: Demand) -> Demand:
    """Replace some rows of a batch of curves, which may differ in length."""
    points = max(curves.sold.shape[1], others.sold.shape[1])
    tables = []
    for old, new in (curves.prices, others.prices), (curves.sold, others.sold):
        old = np.broadcast_to(old, curves.sold.shape)
        table = old.take(range(points), axis=1, mode="clip")
        table[rows] = new.take(range(points), axis=1, mode="clip")
        tables.append(table)
    return Demand(tables[0], tables[1])


# %%
@dataclass(init=False)
class Snapped(Estimator):
    """Lets an estimator charge only prices on a lattice fixed by a seed.

    Neighbouring prices differ by the share ``step``.
    """

    estimator: Estimator
    step: float = 0.05
    seed: int = 0

    def __init__(
        self, estimator: Estimator, step: float = 0.05, seed: int = 0
    ) -> None:
        super().__init__(estimator.low, estimator.high)
        self.estimator, self.step, self.seed = estimator, step, seed

    def fit(self, history: History) -> Self:
        self.estimator.fit(history)
        return self

    def demand(self, bids: Array) -> Demand:
        best = self.estimator.demand(bids).best_price()[:, None]
        offset, gap = (
            np.random.default_rng(self.seed).random(),
            np.log1p(self.step),
        )
        rung = np.round(np.log(np.maximum(best, 1e-300)) / gap - offset)
        return Demand(
            self.clip(np.exp((rung + offset) * gap)), np.ones_like(best)
        )
