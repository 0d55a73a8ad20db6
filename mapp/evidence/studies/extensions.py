"""The stored results of the chapters on the whole sale.

`python -m mapp.evidence.studies.extensions [PART...]` makes them again.
"""

import warnings
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator, default_rng
from scipy import stats

from mapp.bayes.default import floor
from mapp.evidence.checks.plan_advice import BUYERS, follow
from mapp.evidence.real_data import data_file
from mapp.evidence.studies.plan_markets import KINDS
from mapp.evidence.studies.stored import read_results, remake_results
from mapp.methods import BACKTESTED
from mapp.numerics.arrays import Array
from mapp.reading.sources import read_table
from mapp.reading.table import Layout, Round, Table
from mapp.selling.backtesting import INFORMED, backtest
from mapp.selling.pricing import price
from mapp.validation.errors import InputError, InputWarning
from mapp.valuations import MARKETS

COMMAND = "make results-sale"
FILE = "sale.json"
Stored = dict[str, Any]

TOLD: dict[str, Stored] = {
    "not told": {},
    "none": {"later": 0},
    "a million": {"later": 10**6},
    "none, five groups": {"later": 0, "groups": 5},
    "a million, five groups": {"later": 10**6, "groups": 5},
}
SHAPES = (200, 50), (1000, 4), (6, 10)


def load() -> Stored:
    return read_results(FILE)


def sold(bids: Array, past: Array, **terms: Any) -> tuple[Array, Array]:
    """Return the prices that ``mapp.price`` posts, and asks of each bidder."""
    today = {f"week {i}": row for i, row in enumerate(bids)}
    sale = price(today, past, low=1, high=10, **terms)
    posted = [auction.posted_price for auction in sale]
    return np.array(posted), np.array([auction.prices for auction in sale])


def later(histories: int = 4, rounds: int = 750) -> Stored:
    """Regret over the floor's, at the posted and at the auction prices."""
    rng, lost = default_rng(0), defaultdict(list)
    for market in MARKETS.values():
        for n in 10, 50, 200:
            for _ in range(histories):
                past = market.history(rng, 200, 200)
                truth = market.draw(rng, rounds)
                bids = truth.sample(rng, n)
                least = truth.regret(floor(market, bids, rng)).mean()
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
    rng, market, runs = default_rng(0), MARKETS["beta"], defaultdict(list)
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


def plans(histories: int = 4) -> Stored:
    """Plan from several histories of each shape, and follow each plan."""
    rng, found = default_rng(0), defaultdict(list)
    for kind, values in KINDS.items():
        fresh = values(rng, 4000, BUYERS)
        for shape in SHAPES * histories:
            trial = follow(values(rng, *shape), fresh)
            earned, (low, high) = trial.earned.mean(), trial.advice.interval
            found["x".join(map(str, shape))].append(
                {
                    "market": kind,
                    "error": trial.advice.profit / earned - 1,
                    "held": bool(low <= earned <= high),
                    "gain": earned / trial.without.mean() - 1,
                    "seconds": trial.seconds,
                }
            )
    return found


def described(name: str, column: str, rng: Generator) -> Table:
    """Return real bids with one feature, which may be of our making."""
    if not (path := data_file(f"{name}.csv")):
        raise InputError(f"put {name}.csv in the folder that MAPP_DATA names")
    if column in ("retail_price", "category"):
        return read_table(path, history=True, layout=Layout(features=column))
    rounds = read_table(path, history=True).rounds
    bids = np.array([r.bids[np.argsort(r.bidders)] for r in rounds])
    values: list[Any] = rng.lognormal(size=len(bids)).tolist()
    if column == "random category":
        values = rng.choice([*"abcd"], len(bids)).tolist()
    if column == "tier":  # Ten people rank the goods, and then do not bid.
        panel, bids = np.split(rng.permutation(bids, axis=1), [10], axis=1)
        thirds = 3 * panel.mean(axis=1).argsort().argsort() // len(bids)
        values = [("low", "middle", "high")[third] for third in thirds]
    names = tuple(map(str, range(bids.shape[1])))
    each = zip(rounds, bids, values, strict=True)
    made = (
        Round(r.dataset, names, b, features={column: v}) for r, b, v in each
    )
    return Table(name, tuple(made))


def features() -> list[Stored]:
    """What a column adds to Bayes in ``mapp.backtest``, over many splits."""
    found = []
    for name, column, splits in [
        ("goods", "retail_price", 60),
        ("goods", "category", 20),
        ("goods", "random number", 20),
        ("goods", "random category", 20),
        ("snacks", "tier", 10),
        ("snacks", "random number", 10),
        ("products", "tier", 10),
        ("products", "random category", 10),
    ]:
        runs = []
        for seed in range(splits):
            table = described(name, column, default_rng(seed))
            scores = backtest(
                table, methods="bayes", features=column, seed=seed
            )
            informed = scores["bayes" + INFORMED]
            plain = scores["bayes"].total_share
            runs.append((plain, informed.gain, informed.gain_error))
        without, gain, doubt = np.array(runs, dtype=float).T
        found.append(
            {
                "bids": name,
                "column": column,
                "splits": splits,
                "without": without.mean(),
                "gain": gain.mean(),
                "error": stats.sem(gain),
                "doubt": doubt.mean(),
            }
        )
    return found


PARTS: dict[str, Callable[[], Any]] = {
    "later": later,
    "delivery": delivery,
    "plans": plans,
    "features": features,
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", InputWarning)
    remake_results(FILE, PARTS)
