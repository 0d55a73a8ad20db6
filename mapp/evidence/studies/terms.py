"""The stored results of the chapter on costs and later buyers."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import default_rng
from scipy import stats

from mapp.bayes.oracle import oracle_prices
from mapp.evidence.studies.stored import read_results
from mapp.methods import BACKTESTED
from mapp.numerics.arrays import Array
from mapp.selling.pricing import price
from mapp.valuations import MARKETS

COMMAND = "make results PARTS=terms"
FILE, SEED = "terms.json", 0
Stored = dict[str, Any]

TOLD: dict[str, Stored] = {
    "not told": {},
    "none": {"later": 0},
    "a million": {"later": 10**6},
    "none, five groups": {"later": 0, "groups": 5},
    "a million, five groups": {"later": 10**6, "groups": 5},
}


def load() -> Stored:
    return read_results(FILE)


def sold(bids: Array, past: Array, **terms: Any) -> tuple[Array, Array]:
    """Return the prices that ``mapp.price`` posts, and asks of each bidder."""
    today = {f"week {i}": row for i, row in enumerate(bids)}
    sale = price(today, past, low=1, high=10, **terms)
    posted = [auction.posted_price for auction in sale]
    return np.array(posted), np.array([auction.prices for auction in sale])


def later(histories: int = 3, rounds: int = 500) -> Stored:
    """Regret over the oracle's, at the posted and at the auction prices."""
    rng, lost = default_rng(SEED), defaultdict(list)
    for market in MARKETS.values():
        for n in 10, 50, 200:
            for _ in range(histories):
                past = market.history(rng, 200, 200)
                truth = market.draw(rng, rounds)
                bids = truth.sample(rng, n)
                least = truth.regret(oracle_prices(market, bids, rng)).mean()
                for name, terms in TOLD.items():
                    both = map(truth.regret, sold(bids, past, **terms))
                    lost[name].append([each.mean() / least for each in both])
    found = {}
    for name, ratios in lost.items():
        logs = np.log(ratios).reshape(-1, histories, 2)
        mean = np.exp(logs.mean(axis=(0, 1)))
        spread = logs.var(axis=1, ddof=1).mean(axis=0) / len(ratios)
        pairs = np.transpose([mean, mean * np.sqrt(spread)])
        found[name] = dict(zip(("posted", "auction"), pairs, strict=True))
    return found


def delivery(histories: int = 8, cost: float = 4) -> Stored:
    """Each method's share of the best profit, and the least that it asked."""
    rng, market, runs = default_rng(SEED), MARKETS["beta"], defaultdict(list)
    for _ in range(histories):
        past, truth = market.history(rng, 200, 200), market.draw(rng, 750)
        bids, asked = truth.sample(rng, 50), np.linspace(cost, 10, 601)[None]
        best = ((asked - cost) * truth.sold(asked)).max(axis=1).sum()
        for method in BACKTESTED:
            posted, each = sold(bids, past, method=method, cost=cost)
            made = (posted - cost) @ truth.sold(posted[:, None])[:, 0]
            runs[method].append((made / best, each.min()))
    return {
        method: {"share": s.mean(), "error": stats.sem(s), "least": p.min()}
        for method, (s, p) in ((m, np.transpose(r)) for m, r in runs.items())
    }


PARTS: dict[str, Callable[[], Any]] = {"later": later, "delivery": delivery}
