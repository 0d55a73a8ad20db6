"""Checks of our own claims for the Bayes estimator."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.random import Generator
from scipy import stats

from mapp.bayes.default import Bayes
from mapp.bayes.oracle import oracle_prices
from mapp.evidence.checks.findings import Claim, Measurement
from mapp.evidence.checks.rates import LEVEL
from mapp.evidence.checks.section_five import CLOSE
from mapp.mechanism import run_auction
from mapp.numerics.arrays import Array
from mapp.rde import RDE
from mapp.valuations import MARKETS

BIDDERS = 10, 50, 200


@lru_cache(maxsize=2)
def regrets(seed: int, full: bool) -> dict[str, Array]:
    """Return mean regrets, ``(markets, bidders, replicates)``."""
    rng = np.random.default_rng(seed)
    replicates, rounds = (16, 1000) if full else (4, 600)
    found: dict[str, list[Array]] = {}

    def note(name: str, lost: Array) -> None:
        means = lost.reshape(replicates, -1).mean(axis=1)
        found.setdefault(name, []).append(means)

    for market in MARKETS.values():
        pasts = [market.history(rng, 200, 200) for _ in range(replicates)]
        fitted = {
            name: [make(market.low, market.high).fit(past) for past in pasts]
            for name, make in [("bayes", Bayes), ("rde", RDE)]
        }
        for n in BIDDERS:
            truth = market.draw(rng, replicates * rounds)
            bids = truth.sample(rng, n)
            note("floor", truth.regret(oracle_prices(market, bids, rng)))
            for name, each in fitted.items():
                sales = list(
                    map(run_auction, np.split(bids, replicates), each)
                )
                posted = np.concatenate([s.posted_price for s in sales])
                prices = np.concatenate([s.group_prices for s in sales])
                note(name, truth.regret(posted))
                note(f"{name} in auction", truth.regret(prices))
    shape = len(MARKETS), len(BIDDERS), replicates
    return {name: np.reshape(means, shape) for name, means in found.items()}


def overall(
    key: str, what: str, top: Array, bottom: Array, at_most: float = 1
) -> Measurement:
    """Return the geometric mean of a ratio.

    Bayes is slow to set up, so there are few replicates. The markets are
    independent, and pooling their variances makes up for that.
    """
    logs = np.log(top / bottom).mean(axis=1)
    error = np.sqrt(logs.var(axis=1, ddof=1).mean() / logs.size)
    ends = stats.t.interval(LEVEL, logs.size - len(logs), logs.mean(), error)
    value, low, high = np.exp([logs.mean(), *ends])
    return Measurement(key, what, value, low, high, at_most)


def near_the_floor(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Hold Bayes to the same meaning of "close" as the paper's claims."""
    lost = regrets(int(rng.integers(2**32)), full)
    what = "regret over the floor's, geometric mean"
    least = lost["floor"]
    yield overall("ratio", f"Bayes's {what}", lost["bayes"], least, CLOSE)
    rde = overall("rde_ratio", f"RDE's {what}", lost["rde"], least, CLOSE)
    yield rde.as_role("control")


def beats_rde(rng: Generator, full: bool) -> Iterator[Measurement]:
    lost = regrets(int(rng.integers(2**32)), full)
    for key, where, suffix in [
        ("ratio", "posted price", ""),
        ("auction_ratio", "auction prices", " in auction"),
    ]:
        what = f"Bayes's regret over RDE's at the {where}, geometric mean"
        yield overall(key, what, lost["bayes" + suffix], lost["rde" + suffix])


CLAIMS = [
    Claim(
        "bayes-floor",
        "Bayes is close to the floor",
        "ours",
        "bayes/default",
        "Bayes loses at most half as much again as the best possible "
        "mechanism, which knows the true family.",
        "The four simulated markets at 10, 50 and 200 bidders, on average; "
        "two groups and a 200x200 history.",
        "holds",
        near_the_floor,
    ),
    Claim(
        "bayes-beats-rde",
        "Bayes beats RDE",
        "ours",
        "bayes/default",
        "Bayes loses less than RDE, at the posted and at the auction prices.",
        "The same markets, bidders and history.",
        "holds",
        beats_rde,
    ),
]
