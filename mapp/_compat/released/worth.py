"""1.1.0's code for a misleading history, which its tutorials import."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np
from numpy.random import Generator

from mapp._compat.released.piles import LEAP, STEP, WILD, log_spread
from mapp.mechanism import Demand, Pooled
from mapp.numerics.arrays import Array, Indices, Mask
from mapp.validation.arguments import LARGEST_AMOUNT


def within_rounds(bids: Array, rounds: Indices) -> tuple[Mask, Array]:
    """Say which bids stand alone atop their round, and give bid / median."""
    order = np.argsort(bids)
    ranked = bids[order[np.argsort(rounds[order], kind="stable")]]
    sizes, paying = np.bincount(rounds), np.bincount(rounds, bids > 0)
    last = sizes.cumsum() - 1
    second = np.where(sizes > 1, ranked[last - 1], 0)
    third = np.where(sizes > 3, ranked.take(last - 2, mode="clip"), 0)
    pair = (third > 0) & (second > WILD * STEP * third)
    median = ranked[last - paying.astype(int) // 2][rounds]
    relative = bids / np.maximum(median, 1e-100 * bids).clip(1e-300)
    rest = np.where(pair, third, second)[rounds]
    return bids > WILD * STEP * rest, relative


MOST_SLIPS, BIDS_A_SLIP = 2, 200  # more than so many would be a real tail
DEVIATIONS = 3.5  # of the upper half's logs: the widest gap that is believed


def above_the_rest(amounts: Array, alone: Mask) -> Mask:
    """Mark the few top amounts, if each is alone and a gap sets them apart."""
    order = np.argsort(amounts, kind="stable")
    ranked, most = amounts[order], max(MOST_SLIPS, len(order) // BIDS_A_SLIP)
    run = int(np.cumprod(alone[order][:0:-1][:most]).sum())
    rest = ranked[: len(order) - run]
    _, spread = log_spread(rest[None, len(rest) - 1 - np.sum(rest > 0) // 2 :])
    gap = np.exp(np.clip(DEVIATIONS * spread, *np.log([WILD * STEP, LEAP])))
    for cut in range(len(order) - run, len(order)):
        if ranked[cut] > gap * ranked[cut - 1] > 0:
            return np.asarray(amounts >= ranked[cut])
    return np.zeros(len(amounts), dtype=bool)


def slips(bids: Array, rounds: Indices) -> Mask:
    """Mark a history's wild bids; ``rounds`` numbers each bid's round."""
    alone, relative = within_rounds(bids, rounds)
    _, (overall, within) = log_spread(np.array([bids, relative]) * ~alone)
    wild = above_the_rest(bids, alone)
    if overall > np.sqrt(2) * within:  # rounds differ more than bidders do
        wild |= above_the_rest(relative, alone)
    return wild


def log_worth(bids: Array, rounds: Indices, reach: float) -> Array:
    """Return Huber's centre of each round's log bids, or NaN if all are 0."""
    size, positive = rounds.max(initial=0) + 1, bids > 0
    logs, rounds = np.log(bids[positive]), rounds[positive]
    pull = np.ones_like(logs)
    for _ in range(7):  # a weighted mean, whose weights settle quickly
        total = np.bincount(rounds, pull, size)
        sums = np.bincount(rounds, pull * logs, size)
        centre: Array = sums / np.where(total, total, np.nan)
        pull = reach / np.maximum(abs(logs - centre[rounds]), reach)
    return centre


RATIO = 1.5  # of the deviations between and within rounds; tilts manage less
REACH = 2  # deviations, beyond which a bid pulls no harder on the worth
BLUR = 3  # deviations by which the worth may be mistaken, if from one bid
TIED = 0.6  # if this share of past bids repeat an amount, people round


@dataclass(frozen=True, eq=False)
class Worth:
    """What a history says about the sizes of bids."""

    within: float  # the deviation of one round's log bids
    usual: float  # the worth to assume where no bid is above zero
    round_numbers: Array  # the amounts that people bid, if they are few

    @classmethod
    def varying_in(cls, bids: Array, rounds: Indices) -> Self | None:
        """Describe a history whose rounds differ greatly in worth."""
        centres = log_worth(bids, rounds, reach=1.0)
        n = np.bincount(rounds, bids > 0)
        used = (bids > 0) & (n[rounds] > 1)
        if np.sum(n > 1) < 2:
            return None
        gaps = np.log(bids[used]) - centres[rounds[used]]
        gaps *= np.sqrt(n / np.maximum(n - 1, 1))[rounds[used]]
        # Four fifths of a normal lie within 1.28 deviations of its mean.
        within = max(float(np.quantile(abs(gaps), 0.8)) / 1.28, 1e-3)
        noise = np.mean(within**2 / n[n > 1])
        if np.var(centres[n > 1], ddof=1) - noise < (RATIO * within) ** 2:
            return None
        amounts, times = np.unique(bids, return_counts=True)
        mostly_tied = times[times > 1].sum() > TIED * len(bids)
        usual = Pooled().fit([bids]).curve.best_price()[0]
        return cls(within, usual, amounts[(times > 1) & mostly_tied])

    def set_aside(
        self, bids: Array, rounds: Indices, _: object = None
    ) -> tuple[Array, Indices]:
        """Divide a history by each round's worth, dropping lone bids."""
        sizes = np.bincount(rounds, bids > 0)
        worths = log_worth(bids, rounds, REACH * self.within)
        bids, rounds = bids[sizes[rounds] > 1], rounds[sizes[rounds] > 1]
        centres, n = worths[rounds], sizes[rounds]
        # Bids lie closer to their own centre than to the true one.
        with np.errstate(divide="ignore"):
            gaps = (np.log(bids) - centres) * np.sqrt(n / (n - 1))
        relative = np.exp(np.minimum(gaps, 50))
        return relative, np.unique(rounds, return_inverse=True)[1]

    def blur(
        self, prices: Array, shares: Array, weights: Array, rng: Generator
    ) -> tuple[Array, Array, Array]:
        """Shift the draws, since a few bids give the worth only roughly."""
        # Most shifts are small, to suit many bids. The weights undo that.
        u = rng.permutation(np.linspace(-4, 4, len(weights)))
        shifts = np.exp(BLUR * min(self.within, 3) * np.sinh(u) / np.sinh(4))
        below = shares.cumsum(axis=1) - shares
        # New cells, evenly spaced in the log, replace the pool's.
        least, most = np.interp([0.01, 0.999], weights @ below, prices)
        least = max(least, most * np.exp(-8 * self.within))
        wide = shifts.max() ** 0.7  # the new cells hold nearly every draw
        new = np.append(0, np.geomspace(least / wide, most * wide, 200))
        moved = [
            np.interp(new / shift, prices, cdf)
            for shift, cdf in zip(shifts, below, strict=True)
        ]
        weights = weights * np.cosh(u)
        return new, np.diff(moved, append=1).clip(0), weights / weights.sum()

    def rescale(self, bids: Array, prices: Array) -> tuple[Array, Array]:
        """Return bids over each row's worth, and the prices in money."""
        rows = np.arange(len(bids)).repeat(bids.shape[1])
        logs = log_worth(bids.ravel(), rows, REACH * self.within)
        worth = np.where(np.isnan(logs), self.usual, np.exp(logs))
        worth = np.broadcast_to(worth, len(bids))[:, None]
        with np.errstate(over="ignore"):  # the last cell has no end
            relative = bids / worth
            money = np.minimum(prices * worth, LARGEST_AMOUNT)
        if (known := self.round_numbers).size:  # move to one that is near
            between = known[1:] / 2 + known[:-1] / 2
            nearest = known[np.searchsorted(between, money)]
            money = np.where(abs(nearest - money) <= money / 3, nearest, money)
        return relative, money


SURPRISE = 8.0  # e⁻⁸ is 1 in 3,000, so bids that fit seldom reach it
RAREST = 0.01  # no share counts as smaller, so one freak bid is no surprise
HALF_SHOWN = 10  # in a past round of so many bids, each counts for half
OUTWEIGH = 3  # past bids that it takes to outweigh one of today's
DISTRUST = 0.9  # the trust that is lost when only the wide draws fit


def surprise(counts: Array, expected: Array) -> Array:
    """Return the worst mismatch of the bids with a demand curve.

    ``expected`` is the demand at the start of each bin of ``counts``.
    """
    n = counts.sum(axis=1, keepdims=True)
    seen = counts[:, ::-1].cumsum(axis=1)[:, ::-1] / np.maximum(n, 1)
    a, b = seen.clip(1e-6, 1 - 1e-6), expected.clip(RAREST, 1 - RAREST)
    divergence = a * np.log(a / b) + (1 - a) * np.log((1 - a) / (1 - b))
    differ = a.clip(RAREST, 1 - RAREST) != b
    return np.asarray(n[:, 0] * np.max(divergence * differ, axis=1))


def is_novel(
    counts: Array, expected: Array, wide: Array, sizes: Array
) -> Mask:
    """Say which auctions' bids the prior cannot explain.

    ``wide`` is the posterior weight of the wide draws, and ``sizes`` holds
    the number of bids in each past round.
    """
    past = sizes @ (sizes / (sizes + HALF_SHOWN))
    trust = past / (past + OUTWEIGH * counts.sum(axis=1))
    trust *= 1 - DISTRUST * wide
    return np.asarray(surprise(counts, expected) > SURPRISE * trust)


def overrule(curves: Demand, rows: Mask, others: Demand) -> Demand:
    """Replace some rows of a batch of curves, which may differ in length."""
    points = max(curves.sold.shape[1], others.sold.shape[1])

    def widened(table: Array) -> Array:
        spare = points - table.shape[1]
        return np.hstack([table, table[:, -1:].repeat(spare, axis=1)])

    prices = widened(np.broadcast_to(curves.prices, curves.sold.shape))
    sold = widened(curves.sold)
    prices[rows], sold[rows] = widened(others.prices), widened(others.sold)
    return Demand(prices, sold)


def wilson(share: Array, n: int, level: float) -> Array:
    """Return Wilson's interval for a share of n bids, ``(2, auctions)``."""
    z = NormalDist().inv_cdf((1 + level) / 2)
    half = z * np.sqrt(n * share * (1 - share) + z * z / 4)
    ends: Array = n * share + z * z / 2 + np.array([-half, half])
    return ends / (n + z * z)
