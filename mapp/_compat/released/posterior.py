"""1.1.0's code for Bayes's rule, which its tutorials import."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator

from mapp.mechanism import Demand
from mapp.numerics.arrays import Array, Indices
from mapp.numerics.grid import tally

if TYPE_CHECKING:
    from mapp.valuations import Market


CELLS_A_BIN = 4  # wider bins are quicker, and lose next to nothing
FREAK = 1e-3  # any curve may produce a freak bid, so one rules none out
FEWEST = 10  # draws, in effect, that can stand for a posterior's quantiles


def locate(prices: Array, bids: Array) -> Indices:
    """Return each bid's cell, given the prices at which the cells start."""
    return np.searchsorted(prices[1:], bids, side="right")


class Prior:
    """Demand curves that could be the true one, and how likely each is.

    Cell j starts at ``prices[j]``. ``shares`` holds each curve's cell
    probabilities, ``(draws, cells)``, and ``weights`` its probability.
    """

    def __init__(self, prices: Array, shares: Array, weights: Array) -> None:
        self.prices, self.weights, last = prices, weights, len(prices) - 1
        self.sold: Array = shares[:, ::-1].cumsum(axis=1)[:, ::-1].copy()
        self.bins = np.r_[0, 1:last:CELLS_A_BIN, last]
        self.chances = np.add.reduceat(shares, self.bins, axis=1)
        logs = np.log(self.chances + FREAK / len(self.bins))
        self.logs = (logs - logs.mean(axis=0)).T

    def count(self, bids: Array) -> Array:
        """Turn ``(auctions, bidders)`` bids into ``(auctions, bins)``."""
        return tally(locate(self.prices[self.bins], bids), len(self.bins))

    def update(self, counts: Array) -> Array:
        """Apply Bayes' rule; each row is the posterior times a constant."""
        digits = np.result_type(counts, np.float32)
        logs = counts @ self.logs.astype(digits, copy=False)
        logs += np.log(self.weights).astype(digits)
        logs -= logs.max(axis=1, keepdims=True)
        posterior: Array = np.exp(np.maximum(logs, -50, out=logs), out=logs)
        return posterior

    def mean(self, counts: Array, table: Array) -> Array:
        """Average a table of ``(draws, columns)`` whose first column is 1."""
        table = table.astype(np.result_type(counts, np.float32), copy=False)
        blocks = np.array_split(counts, len(counts) // 512 + 1)  # fit a cache
        sums = np.vstack([self.update(block) @ table for block in blocks])
        return np.asarray(sums / sums[:, :1])

    def expected_sold(self, counts: Array) -> Array:
        """Return the posterior mean of the demand, ``(auctions, cells)``."""
        return self.mean(counts, self.sold)

    def quantiles(self, counts: Array, cell: int, levels: Array) -> Array:
        """Return posterior quantiles of the demand, ``(levels, auctions)``.

        They are NaN where too few draws are left to stand for it.
        """
        order = self.sold[:, cell].argsort()
        weights = self.update(counts).take(order, axis=1)
        below = weights.cumsum(axis=1)
        enough = below[:, -1] ** 2 > FEWEST * np.sum(weights**2, axis=1)
        ranks = [np.argmax(below >= q * below[:, -1:], 1) for q in levels]
        return np.where(enough, self.sold[order[ranks], cell], np.nan)


FAMILY_DRAWS, FAMILY_CELLS = 6000, 481  # far finer than any seller's prior


def floor(market: "Market", bids: Array, rng: Generator) -> Array:
    """Return the best prices given the true family and all the bids."""
    prices = np.linspace(market.low, market.high, FAMILY_CELLS)
    sold = market.draw(rng, FAMILY_DRAWS).sold(prices[None])
    shares = np.maximum(-np.diff(sold, append=0), 0)
    prior = Prior(prices, shares, np.full(len(sold), 1 / len(sold)))
    counts: Array = prior.count(bids).astype("float32")  # twice as quick
    expected = prior.mean(counts, prior.sold[:, ::4]).astype(float)
    return Demand(prices[::4], expected, smooth=True).best_price()


SHADES = 0.6 * np.linspace(0, 1, 19) ** 2  # closest where the best ones are
REHEARSED = 1000  # prices; earnings are flat near the best shade, so few do


def shaded(prices: Array, shade: float) -> Array:
    """Return the factor by which a cautious seller marks demand down."""
    least = np.min(prices, where=prices > 0, initial=np.inf)
    logs = np.log(np.maximum(prices, least)) - np.log(least)
    return np.asarray(np.exp(-shade * logs))


def rehearse(prior: Prior, seen: int, groups: int, rng: Generator) -> Array:
    """Return what the posted price earns at each of the ``SHADES``."""
    auctions, size = REHEARSED // groups, max(1, round(seen / (groups - 1)))
    levels = (np.arange(auctions) + 0.5) / auctions * prior.weights.sum()
    chances = prior.chances[np.searchsorted(prior.weights.cumsum(), levels)]
    chances /= chances.sum(axis=1, keepdims=True)
    own = rng.multinomial(size, chances, (groups, auctions))
    everyone = own.sum(axis=0)
    others = (everyone - own).reshape(groups * auctions, -1)
    hoped = prior.prices * prior.expected_sold(others)
    earned = prior.prices * prior.expected_sold(everyone)
    means = []
    for shade in SHADES:
        chosen = np.argmax(hoped * shaded(prior.prices, shade), axis=1)
        posted = chosen.reshape(groups, auctions).max(axis=0)
        means.append(earned[np.arange(auctions), posted].mean())
    return np.array(means)


def best_shade(prior: Prior, seen: int, groups: int, rng: Generator) -> float:
    """Return the shade that earns most, if each price sees so many bids."""
    return float(SHADES[rehearse(prior, seen, groups, rng).argmax()])
