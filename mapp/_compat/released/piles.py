"""1.1.0's code for pricing with no history, which its tutorials import."""

import numpy as np

from mapp.kde import scott, smooth
from mapp.mechanism import Demand, Estimator, check_somebody_bid
from mapp.numerics.arrays import Array, Mask
from mapp.numerics.grid import Grid, positive_quantile, tally


def all_round(ranked: Array) -> Mask:
    """Say which rows hold only amounts like 7, 0.25, 40 and 150."""
    unit = 10 ** np.floor(np.log10(ranked.clip(1e-290))) / 2
    off = abs(ranked / unit - np.round(ranked / unit))
    return np.asarray(np.all(off < 1e-9, axis=1, keepdims=True))


def amounts_in(ranked: Array) -> Array:
    """Count each sorted row's distinct amounts above 0, but at least 1."""
    rises = np.diff(ranked, prepend=0) > 0
    return np.asarray(np.maximum(rises.sum(axis=1, keepdims=True), 1))


ENOUGH = 8  # bids; fewer often crowd together by chance
LOPSIDED = 5  # the upper half's width over the lower's; an exponential's is 3


def crowd_the_lowest(ranked: Array) -> Mask:
    """Say which rows bunch just above their lowest bid, under a long tail."""
    least, middle, most = (positive_quantile(ranked, q) for q in (0, 0.5, 1))
    tailed = most - middle > LOPSIDED * (middle - least)
    enough = np.sum(ranked > 0, axis=1, keepdims=True) >= ENOUGH
    return np.asarray(tailed & (2 * least > middle) & enough)


def loose_parts(ranked: Array) -> Array:
    """Return how much of each sorted bid to smooth; the rest stays put."""
    same = np.pad(ranked[:, 1:] == ranked[:, :-1], ((0, 0), (1, 1)))
    first = ~same[:, :-1] & (ranked > 0)
    once = np.sum(first & ~same[:, 1:], axis=1, keepdims=True)
    sharp = crowd_the_lowest(ranked) | all_round(ranked)
    return np.asarray(first * once / amounts_in(ranked) * ~sharp)


BINS = 128  # twice a KDE's, to tell clusters apart
HALVINGS = 5  # by then the bandwidth is less than a bin
STRAY = 0.1  # of a bid, spread over all bins, so that no logarithm is of 0
TOLL = 2  # what each halving must gain in log-likelihood
TOLL_A_BID, TOLLED_BIDS = 0.1, 40  # and what leaving Scott's rule must gain


def left_out_fit(counts: Array, shares: Array, width: Array) -> Array:
    """Return the log-likelihood of each bid under the KDE of the others."""
    n = counts.sum(axis=1, keepdims=True)
    own = 1 / np.maximum(np.sqrt(2 * np.pi) * width[:, None], 1)
    others = np.maximum(n * shares - own, 0) + STRAY / BINS
    return np.asarray(np.sum(counts * np.log(others), axis=1))


def smooth_clusters(counts: Array, width: Array) -> Array:
    """Smooth each row, halving its bandwidth while that fits better."""
    best = smooth(counts, width)
    last = left_out_fit(counts, best, width)
    most = last + TOLL_A_BID * np.minimum(counts.sum(axis=1), TOLLED_BIDS)
    rows = np.arange(len(counts))
    for halvings in range(1, HALVINGS + 1):
        narrower = width[rows] / 2**halvings
        shares = smooth(counts[rows], narrower)
        fit = left_out_fit(counts[rows], shares, narrower)
        wins = fit - TOLL * halvings > most[rows]
        best[rows[wins]] = shares[wins]
        most[rows[wins]] = fit[wins] - TOLL * halvings
        rows, last = rows[fit > last], fit[fit > last]
        if not rows.size:
            break
    return best


STEP = 1.25  # the ceiling over the next bid, where the tail is short
LEAP = 40  # and where it is long; on block G, nine gaps in ten are narrower
FEW = 4  # STEP and LEAP are for so many other bids, as when ten people bid
CLOSING = 0.2  # how fast the leap shrinks as more bids fill the tail
DISPERSED = 1.05  # a long tail's deviation over its mean: just past 1
WILD = 2.5  # a bid of this many ceilings is taken for a slip
MENU, RUNG = 3, 4  # as in 10, 25, 100: so many amounts, so far apart


def long_tailed(ranked: Array) -> Mask:
    """Say which sorted rows are more dispersed than an exponential."""
    x = ranked / ranked[:, -1:].clip(1e-300)  # so that no square overflows
    n = np.maximum(np.sum(x > 0, axis=1, keepdims=True), 2)
    mean = x.sum(axis=1, keepdims=True) / n
    variance = (np.sum(x * x, axis=1, keepdims=True) - n * mean**2) / (n - 1)
    # Two or three bids cannot show a tail, so less is asked of them.
    asked = DISPERSED**2 * min((ranked.shape[1] - 1) / (FEW - 1), 1)
    return np.asarray((variance > asked * mean**2) & (asked > 0))


def ceiling(others: Array) -> Array:
    """Return the most that one more bid is believed, given sorted others."""
    n, top = others.shape[1], others[:, -1:]
    short, long = STEP ** max(FEW / n, 1) ** 2, LEAP ** (FEW / n) ** CLOSING
    lone = np.sum(others == top, axis=1, keepdims=True) == 1
    reach = np.where(long_tailed(others) & lone, long, short)
    return np.where(top > 0, top * reach, np.inf)


def on_a_menu(ranked: Array) -> Mask:
    """Say which rows hold a few round amounts, with no leap to the top one."""
    near = ranked[:, -1:] <= RUNG * ranked[:, -2:-1]
    return near & (amounts_in(ranked) <= MENU) & all_round(ranked)


def tame(bids: Array) -> tuple[Array, Mask]:
    """Sort each row, lower its top bid to the ceiling, and say if it is wild.

    A wild bid becomes 0, which has no say in a price.
    """
    ranked, wild = np.sort(bids), np.zeros(len(bids), dtype=bool)
    if bids.shape[1] > 1:
        rows = np.flatnonzero(ranked[:, -1] > STEP * ranked[:, -2])
        rows = rows[~on_a_menu(ranked[rows])[:, 0]]
        top, limit = ranked[rows, -1], ceiling(ranked[rows, :-1])[:, 0]
        wild[rows] = top > WILD * limit
        ranked[rows, -1] = np.where(wild[rows], 0, np.minimum(top, limit))
        ranked[wild] = np.sort(ranked[wild])
    return ranked, wild


PILED_SHADE, LOOSE_SHADE = 0.5, 0.85  # times 1/√n, if no bid is loose or all
EASING = 1.5  # how fast the shade fades as the bids spread out


def log_spread(bids: Array) -> tuple[Array, Array]:
    """Return the count of bids above 0, and the deviation of their logs."""
    paying = bids > 0
    n = np.maximum(paying.sum(axis=1, keepdims=True), 1)
    logs = np.log(np.where(paying, bids, 1))
    centred = paying * (logs - logs.sum(axis=1, keepdims=True) / n)
    squares = np.sum(centred**2, axis=1, keepdims=True)
    return n, np.sqrt(squares / np.maximum(n - 1, 1))


def shade(bids: Array) -> Array:
    """Return s, by which demand is marked down as price^-s, ``(rows, 1)``."""
    ranked, _ = tame(bids)
    n, spread = log_spread(ranked)
    loose = loose_parts(ranked).sum(axis=1, keepdims=True) / n
    strength = PILED_SHADE + (LOOSE_SHADE - PILED_SHADE) * loose
    eased = strength / (1 + EASING * spread**2)
    return np.asarray(eased / np.sqrt(np.maximum(n, 3)))


def onto_round_numbers(prices: Array, bids: Array) -> Array:
    """Round each row's prices as coarsely as all of its bids are rounded."""
    top = np.floor(np.log10(bids.max(axis=1, keepdims=True).clip(1e-290)))

    def snap(amounts: Array, places: Array, step: int) -> Array:
        # Whole powers of ten keep 3 × 0.1 equal to a bid of 0.3.
        up = step * 10 ** np.maximum(-places, 0)
        down = 10 ** np.maximum(places, 0)
        return np.asarray(np.round(amounts * down / up) * up / down)

    rounded, rows = prices.copy(), np.arange(len(bids))
    for digits, step in (2, 1), (2, 5), (1, 1), (1, 5), (0, 1):
        moved = abs(snap(bids[rows], digits - top[rows], step) - bids[rows])
        rows = rows[np.all(moved <= 1e-13 * bids[rows], axis=1)]
        rounded[rows] = snap(prices[rows], digits - top[rows], step)
    return rounded


DOUBT = 0.5  # the least bandwidth for one amount, as a share of that amount


class Piled(Estimator):
    """A KDE that keeps piles and clusters, and doubts a lone high bid."""

    def demand(self, bids: Array) -> Demand:
        curves = self.posterior(bids)
        least = np.maximum(1e-9 * curves.prices[:, -1:], 1e-300)
        rise = np.log(np.maximum(curves.prices / least, 1))
        return Demand(curves.prices, curves.sold * np.exp(-shade(bids) * rise))

    def posterior(self, bids: Array) -> Demand:
        """Return the estimate of demand, without the shade."""
        check_somebody_bid(bids)
        ranked, wild = tame(bids)
        # A bid at the top of the range may stand for any larger one.
        loose = loose_parts(ranked) * (ranked != self.high)
        starts, shares = self.spread_out(ranked, loose)
        prices = np.hstack([starts, ranked])
        mass = np.hstack([shares, 1 - loose])
        order = np.argsort(prices, kind="stable")
        order += prices.shape[1] * np.arange(len(bids))[:, None]
        above = mass.take(order[:, ::-1]).cumsum(axis=1)[:, ::-1]
        sold = np.minimum(above / (bids.shape[1] - wild[:, None]), 1)
        return Demand(prices.take(order), sold)

    def spread_out(self, ranked: Array, loose: Array) -> tuple[Array, Array]:
        """Return where each bin starts, and the loose bids that it gets."""
        paying = np.maximum(ranked, positive_quantile(ranked, 0))
        doubt = DOUBT * ranked[:, -1:] / amounts_in(ranked) ** 2
        grid = Grid.around(paying, self.low, self.high, BINS, margin=3 * doubt)
        span = np.maximum(grid.high - grid.low, doubt).clip(1e-300)
        # The bids to count: the loose ones, or any where none is loose.
        counted = (loose > 0) | ~loose.any(axis=1, keepdims=True)
        rows = np.nonzero(counted)[0]
        counts = tally(grid.locate(paying)[counted], BINS, rows)
        width = np.maximum(scott(counts), BINS * (doubt / span)[:, 0])
        shares = smooth_clusters(counts, width)
        starts = self.clip(onto_round_numbers(grid.edges[:, :-1], ranked))
        return starts, shares * loose.sum(axis=1, keepdims=True)


# The names that earlier releases gave these.
CELLS, crowd_a_floor = BINS, crowd_the_lowest
