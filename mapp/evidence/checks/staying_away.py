"""Can a buyer pay less by not bidding at all, and buying afterwards?

Proposition 1 compares her two prices in one auction, with her in it. If she
stays away, the other bidders are dealt into groups again. Every deal is
enumerated here, so each expected price is exact.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from numpy.random import Generator
from scipy import stats

from mapp.evidence.checks.deviations import ROUNDING
from mapp.evidence.checks.findings import Claim, Measurement
from mapp.evidence.checks.rates import LEVEL
from mapp.kde import KDE
from mapp.mechanism import Estimator, Outcome, run_auction
from mapp.numerics.arrays import Array, Indices
from mapp.rde import RDE
from mapp.valuations import MARKETS


def deals(bidders: int) -> Indices:
    """Return an order of the bidders for each way to split them in two."""
    everyone = np.arange(bidders)
    orders = []
    for first in combinations(everyone, len(everyone[::2])):
        order = everyone.copy()
        order[::2], order[1::2] = first, np.delete(everyone, first)
        orders.append(order)
    return np.array(orders)


def saving(others: Array, estimator: Estimator) -> Array:
    """Return what staying away saves a buyer who would buy at any price.

    ``others`` is ``(auctions, bidders)``, without her. The result is her mean
    auction price over the deals, less the mean posted price in her absence.
    """

    def every_deal(bids: Array) -> tuple[Outcome, Indices]:
        orders = deals(bids.shape[1])
        dealt = bids[:, orders].reshape(-1, bids.shape[1])
        return run_auction(dealt, estimator), np.tile(orders, (len(bids), 1))

    hers = others.max(axis=1, keepdims=True)  # which cannot move her price
    present, orders = every_deal(np.hstack([hers, others]))
    bidding = present.auction_prices[orders == 0].reshape(len(others), -1)
    away = every_deal(others)[0].posted_price.reshape(len(others), -1)
    return np.asarray(bidding.mean(axis=1) - away.mean(axis=1))


def measure(rng: Generator, full: bool) -> Iterator[Measurement]:
    market, auctions = MARKETS["beta"], 6000 if full else 3000
    pasts = (market.history(rng, 200, 200) for _ in range(4))
    sellers = [*(RDE(1, 10).fit(past) for past in pasts), KDE(1, 10)]

    def largest(*sizes: int) -> float:
        """Search bids from the whole range, typical or not."""
        savings = [
            saving(rng.uniform(1, 10, (auctions // n, n - 1)), estimator)
            for estimator in sellers
            for n in sizes
        ]
        return float(np.concatenate(savings).max())

    what = "largest expected saving by staying away, "
    odd, even = what + "3 or 5 bidders", what + "4 or 6 bidders"
    yield Measurement.exact("gain", odd, largest(3, 5), at_most=ROUNDING)
    yield Measurement.exact(
        "even_gain", even, largest(4, 6), at_most=ROUNDING, role="baseline"
    )
    saved = saving(market.history(rng, 3 * auctions, 2), sellers[0])
    what = "share of footfall auctions in which it pays, RDE, 3 bidders"
    share = np.mean(saved > ROUNDING)
    yield Measurement.exact("share", what, share, role="context")
    ends = stats.norm.interval(LEVEL, saved.mean(), stats.sem(saved))
    value, low, high = map(float, (saved.mean(), *ends))
    what = "mean saving in those auctions, if she always stays away"
    yield Measurement("mean", what, value, low, high, role="context")


CLAIMS = [
    Claim(
        "staying-away",
        "Staying away never pays",
        "implied",
        "claims",
        "A buyer cannot expect to pay less by not bidding at all, and buying "
        "at the posted price.",
        "Two equal groups, which are dealt again in her absence; she knows "
        "the others' bids, but not the deal.",
        "fails",
        measure,
        section="staying-away-measured",
    )
]
