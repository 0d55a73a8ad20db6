"""Algorithm 1 over a whole horizon, beside a seller who never learns."""

from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from mapp.kde import KDE
from mapp.online import OnlineMAPP
from mapp.simulation.chunks import batches, stream
from mapp.valuations import Market

SELLERS: dict[str, dict[str, Any]] = {
    "algorithm 1": {},
    "all bids": {"train_on": "all"},
    "kde": {"learner": KDE()},
}


def career(
    market: Market, bidders: int, horizon: int, number: int
) -> dict[str, float]:
    """Return each seller's average regret, on the same valuations."""
    rng = stream("career", market.name, bidders, horizon, number)
    sellers = {
        name: OnlineMAPP(horizon, market.low, market.high, **settings)
        for name, settings in SELLERS.items()
    }
    average = dict.fromkeys(sellers, 0.0)
    with threadpool_limits(1):
        for batch in batches(1, horizon, bidders):
            truth = market.draw(rng, len(batch))
            bids = truth.sample(rng, bidders)
            for name, seller in sellers.items():
                regret = truth.regret(seller.sell(bids).posted_price)
                average[name] += float(np.sum(regret)) / horizon
    return average
