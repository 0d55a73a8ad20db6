"""The stored results of the chapters on the default method.

`python -m mapp.evidence.studies.bayes [PART...]` makes them again.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import default_rng
from scipy import stats

from mapp.bayes.default import Bayes
from mapp.bayes.oracle import oracle_prices as floor
from mapp.evidence.studies.stored import read_results
from mapp.mechanism import Outcome, run_auction
from mapp.numerics.arrays import Array
from mapp.rde import RDE
from mapp.valuations import MARKETS

FILE = "bayes.json"
COMMAND = "make results-bayes"
BIDDERS = 10, 50, 200
FEW = 6, 10, 20, 50, 200
STEPS = 0.05, 0.1, 0.2, 0.3, 0.5
Stored = dict[str, Any]


def load() -> Stored:
    return read_results(FILE)


def sales(past: Array, bids: Array, fitted: Stored) -> dict[str, Outcome]:
    """Price the same bids by every step from RDE to the best that we have.

    ``fitted`` keeps the estimators for the next call with this history.
    """
    if not fitted:
        fitted.update(
            {
                "rde": RDE(1, 10),
                "rde, map": RDE(1, 10, estimate="map"),
                "bayes, unshaded": Bayes(1, 10, shade=False),
                "bayes": Bayes(1, 10),
                "bayes, ten groups": Bayes(1, 10, groups=10),
            }
        )
        for estimator in fitted.values():
            estimator.fit(past)
    return {
        name: run_auction(bids, estimator, getattr(estimator, "groups", 2))
        for name, estimator in fitted.items()
    }


def near_the_floor(histories: int = 12, rounds: int = 1000) -> Stored:
    """Mean regrets by market, bidders and method, with standard errors."""
    rng, found = default_rng(0), {}
    for name, market in MARKETS.items():
        pasts = [market.history(rng, 200, 200) for _ in range(histories)]
        fits: list[Stored] = [{} for _ in pasts]
        cells: Stored = {}
        for n in BIDDERS:
            means: dict[str, list[tuple[float, float]]] = {}
            for past, fitted in zip(pasts, fits, strict=True):
                truth = market.draw(rng, rounds)
                bids = truth.sample(rng, n)
                least = floor(market, bids, rng)[:, None]
                outcomes = sales(past, bids, fitted)
                outcomes["floor"] = Outcome(bids, np.zeros(n, int), least)
                for method, sold in outcomes.items():
                    posted = truth.regret(sold.posted_price).mean()
                    auction = truth.regret(sold.group_prices).mean()
                    means.setdefault(method, []).append((posted, auction))
            cells[str(n)] = {
                method: {
                    "posted": np.mean(runs, axis=0)[0],
                    "error": stats.sem(np.array(runs)[:, 0]),
                    "auction": np.mean(runs, axis=0)[1],
                }
                for method, runs in means.items()
            }
        found[name] = cells
    return found


def ratios(stored: Stored, price: str = "posted") -> dict[str, Array]:
    """Return each method's regret over the floor, for every cell."""
    cells = [c for market in stored["floor"].values() for c in market.values()]
    return {
        method: np.array([c[method][price] / c["floor"][price] for c in cells])
        for method in cells[0]
    }


def over_the_floor(stored: Stored, price: str = "posted") -> dict[str, float]:
    return {m: float(stats.gmean(r)) for m, r in ratios(stored, price).items()}


PARTS: dict[str, Callable[[], Any]] = {"floor": near_the_floor}
SEED = 0
