"""The stored results of the chapters on the default method.

`python -m mapp.evidence.studies.bayes [PART...]` makes them again.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import default_rng
from scipy import stats

from mapp.bayes.default import Bayes
from mapp.bayes.no_history import Piled
from mapp.bayes.posterior import floor
from mapp.evidence.studies.ablations import (
    earned,
    ideas,
    piled_ideas,
    real_bids,
    slips,
)
from mapp.evidence.studies.market_families import (
    FAMILIES,
    KINDS,
    random_market,
)
from mapp.evidence.studies.stored import read_results, remake_results
from mapp.extensions.returning import Snapped
from mapp.kde import KDE
from mapp.mechanism import ECDF, Outcome, run_auction
from mapp.numerics.arrays import Array
from mapp.online import OnlineMAPP
from mapp.rde import RDE
from mapp.valuations import MARKETS, Market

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


def consensus(histories: int = 4) -> Stored:
    """Price each bidder from all the others, and snap at several steps."""
    rng = default_rng(0)
    found: Stored = {str(step): [] for step in STEPS}
    for market in MARKETS.values():
        pasts = [market.history(rng, 200, 200) for _ in range(histories)]
        sellers = [Bayes(1, 10, groups=1000).fit(past) for past in pasts]
        for n, rounds in zip(BIDDERS, (1500, 500, 200), strict=True):
            truth = market.draw(rng, histories * rounds)
            bids = truth.sample(rng, n)
            least = truth.regret(floor(market, bids, rng)).mean()
            parts = zip(np.split(bids, histories), sellers, strict=True)
            own = [run_auction(*part, groups=n).group_prices for part in parts]
            for step in STEPS:
                # A new lattice every 20 auctions: none is a lucky one.
                blocks = np.split(np.vstack(own), len(bids) // 20)
                prices = np.vstack(
                    [
                        Snapped(sellers[0], step, seed).snap(block, n - 1)
                        for seed, block in enumerate(blocks)
                    ]
                )
                levels = 1 + np.count_nonzero(np.diff(np.sort(prices)), axis=1)
                lost = truth.regret(prices.max(axis=1)).mean()
                cell = lost / least, levels.mean(), np.mean(levels <= 2)
                found[str(step)].append(cell)
    return found


def consensus_summary(stored: Stored) -> dict[str, dict[str, float]]:
    summary = {}
    for step, cells in stored["consensus"].items():
        ratio, levels, two = np.transpose(cells)
        summary[step] = {
            "ratio": stats.gmean(ratio),
            "levels": levels.mean(),
            "two": two.mean(),
        }
    return summary


def against_the_paper(
    market: Market, size: tuple[int, int], runs: int
) -> Array:
    """Return Bayes's regret over the better of KDE's and RDE's."""
    lost = np.zeros((len(BIDDERS), 3))
    for seed in range(runs):
        past = market.history(default_rng(seed), *size)
        sellers = [
            make(market.low, market.high).fit(past)
            for make in (Bayes, KDE, RDE)
        ]
        lost += [1 - earned(market, n, *sellers, seed=seed) for n in BIDDERS]
    return np.asarray(lost[:, 0] / lost[:, 1:].min(axis=1))


def families() -> Stored:
    return {m.name: against_the_paper(m, (200, 200), 3) for m in FAMILIES}


def thin() -> Stored:
    return {
        f"{rounds} rounds of {bids} bids": stats.gmean(
            [against_the_paper(m, (rounds, bids), 3) for m in MARKETS.values()]
        )
        for rounds, bids in [(2, 10), (5, 20), (20, 20), (2000, 2)]
    }


def coverage(histories: int = 4) -> Stored:
    """How often the 90% interval holds the true expected revenue."""
    rng, found = default_rng(0), {}
    for market in [*MARKETS.values(), *FAMILIES[:2], FAMILIES[-1]]:
        held = np.zeros(len(BIDDERS))
        for _ in range(histories):
            seller = Bayes(market.low, market.high)
            seller.fit(market.history(rng, 200, 200))
            for i, n in enumerate(BIDDERS):
                truth = market.draw(rng, 500)
                bids = truth.sample(rng, n)
                posted = run_auction(bids, seller).posted_price
                low, high = seller.revenue_interval(bids, posted)
                true = truth.revenue(posted)
                held[i] += np.mean((low <= true) & (true <= high))
        found[market.name] = held / histories
    return found


def online(careers: int = 4, horizon: int = 1000) -> Stored:
    rng, found = default_rng(0), {}
    sellers: Stored = {
        "kde": {"horizon": horizon, "learner": KDE()},
        "algorithm 1": {"horizon": horizon},
        "bayes": {"learner": Bayes()},
    }
    for name, market in MARKETS.items():
        average = dict.fromkeys(sellers, 0.0)
        for _ in range(careers):
            truth = market.draw(rng, horizon)
            bids = truth.sample(rng, 10)
            for seller, settings in sellers.items():
                sold = OnlineMAPP(low=1, high=10, **settings).sell(bids)
                lost = truth.regret(sold.posted_price)
                average[seller] += lost.mean() / careers
        found[name] = average
    return found


def lead_without_history(market: Market, n: int, seed: int) -> float:
    """Return ``auto``'s lead over the better of eCDF and KDE."""
    sellers = [make(0, 1e6) for make in (Piled, ECDF, KDE)]
    ours, *theirs = earned(market, n, *sellers, seed=seed)
    return float(ours - max(theirs))


def no_history(each: int = 30) -> Stored:
    """Summarise that lead over random markets, by kind and bidders."""
    rng, found = default_rng(0), {}
    for kind in KINDS:
        markets = [random_market(kind, rng) for _ in range(each)]
        leads = np.array(
            [
                [lead_without_history(market, n, seed) for n in FEW]
                for seed, market in enumerate(markets)
            ]
        )
        found[kind] = {
            "mean": leads.mean(axis=0),
            "worst": leads.min(axis=0),
            "close": np.mean(leads > -0.02, axis=0),
        }
    return found


PARTS: dict[str, Callable[[], Any]] = {
    "ideas": ideas,
    "piled ideas": piled_ideas,
    "slips": slips,
    "real slips": lambda: real_bids() or load()["real slips"],
    "no history": no_history,
    "families": families,
    "floor": near_the_floor,
    "consensus": consensus,
    "coverage": coverage,
    "thin": thin,
    "online": online,
}

if __name__ == "__main__":
    remake_results(FILE, PARTS)
