"""Print the prices of many small auctions, to tell whether a bug moves any.

The auctions are a user's, with every setting and some awkward bids. They share
nothing with the ledger's checks.
"""

import json
from collections.abc import Iterator

import numpy as np

from mapp import ECDF, KDE, RDE, OnlineMAPP, Pooled, run_auction
from mapp.mechanism import Terms, decide
from mapp.numerics.arrays import Array


def prices() -> Iterator[Array]:
    rng = np.random.default_rng(0)
    bell = 1 + 9 * rng.beta(6, rng.uniform(2, 10, (80, 1)), (80, 60))
    tails = rng.lognormal(rng.normal(3, 0.5, (80, 1)), 2, (80, 60))
    for bids, ends in (
        (bell, (1, 10)),
        (bell.round(), (3, 8)),
        (tails, ()),
        (tails.round(-1), ()),
    ):
        estimators = [
            ECDF(*ends),
            Pooled(*ends),
            KDE(*ends),
            KDE(*ends, kernel="epanechnikov", bandwidth="silverman"),
            KDE(*ends, bandwidth="theorem", scale="log"),
            KDE(*ends, bandwidth=0.7),
            RDE(*ends),
            RDE(*ends, estimate="map"),
            RDE(*ends, components=1),
            RDE(*ends, components=3, box=2),
        ]
        for estimator in estimators:
            estimator.fit(bids[20:])
            for bidders, groups in (2, 2), (9, 2), (60, 2), (20, 3):
                sale = run_auction(bids[:20, :bidders], estimator, groups)
                yield sale.posted_price
                yield np.ravel(sale.auction_prices * sale.buys)
        for horizon in 80, None:
            yield OnlineMAPP(horizon, *ends).sell(bids).posted_price
    for demand in ECDF().demand(bell), KDE().demand(bell):
        for least in None, np.full(len(bell), 5.0):
            yield decide(demand, Terms(cost=2), 0.2, least)


if __name__ == "__main__":
    print(json.dumps(np.concatenate(list(prices())).tolist()))
