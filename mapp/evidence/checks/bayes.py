"""Checks of our own claims for the Bayes estimator."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import product

import numpy as np
from numpy.random import Generator
from scipy import stats

from mapp.bayes.default import Bayes
from mapp.bayes.oracle import oracle_prices
from mapp.evidence.checks.findings import Claim, Measurement
from mapp.evidence.checks.rates import LEVEL
from mapp.evidence.checks.section_five import CLOSE
from mapp.kde import KDE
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
            for name, seen in ("oracle", bids), ("half", bids[:, ::2]):
                note(name, truth.regret(oracle_prices(market, seen, rng)))
            note(
                "kde", truth.regret(run_auction(bids, KDE(1, 10)).posted_price)
            )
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


@Claim(
    "bayes-floor",
    "Bayes is close to the oracle",
    "ours",
    "bayes/default",
    "Bayes loses at most half as much again as the oracle, and no less. "
    "The oracle knows the true family, and posts one price from all the "
    "bids.",
    "The four simulated markets at 10, 50 and 200 bidders, on average; "
    "two groups and a 200x200 history.",
    "holds",
    seconds=11,
)
def near_the_oracle(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Hold Bayes to the same meaning of "close" as the paper's claims.

    No mechanism can beat the oracle, so a ratio below 1 would show that the
    oracle is wrong.
    """
    lost = regrets(int(rng.integers(2**32)), full)
    what, least = "regret over the oracle's, geometric mean", lost["oracle"]
    ours = overall("ratio", f"Bayes's {what}", lost["bayes"], least, CLOSE)
    yield replace(ours, at_least=1)
    rde = overall("rde_ratio", f"RDE's {what}", lost["rde"], least, CLOSE)
    yield rde.as_role("control")
    what = "Bayes's regret over that of an oracle with half of the bids"
    half = overall("half_ratio", what, lost["bayes"], lost["half"], CLOSE)
    yield replace(half, at_least=1).as_role("control")


@Claim(
    "bayes-beats-rde",
    "Bayes beats RDE",
    "ours",
    "bayes/default",
    "Bayes loses less than RDE, at the posted and at the auction prices.",
    "The same markets, bidders and history.",
    "holds",
    section="claim-bayes-floor",
)
def beats_rde(rng: Generator, full: bool) -> Iterator[Measurement]:
    lost = regrets(int(rng.integers(2**32)), full)
    for key, where, suffix in [
        ("ratio", "posted price", ""),
        ("auction_ratio", "auction prices", " in auction"),
    ]:
        what = f"Bayes's regret over RDE's at the {where}, geometric mean"
        yield overall(key, what, lost["bayes" + suffix], lost["rde" + suffix])
    what = "KDE's regret over RDE's at the posted price, geometric mean"
    yield overall("kde_ratio", what, lost["kde"], lost["rde"]).as_role(
        "control"
    )


@Claim(
    "bayes-long-tails",
    "Bayes can be trusted on a long tail",
    "ours",
    "bayes/default",
    "With no history, at most 1 sale in 20 posts a price that earns under "
    "a third of the best revenue.",
    "Pareto values of index 1.5; 50 and 200 bidders in two groups.",
    "holds",
    seconds=1,
)
def long_tails(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Count the sales of Pareto values that earn under a third of the best."""
    auctions = 4000 if full else 1000
    for n, (name, seller) in product(
        (50, 200), [("Bayes", Bayes), ("KDE", KDE)]
    ):
        bids = 1 + rng.pareto(1.5, (auctions, n))
        price = run_auction(bids, seller()).posted_price
        # The best price is 1, at which everybody buys.
        poor = int(np.sum(np.minimum(price, price**-0.5) < 1 / 3))
        ends = stats.binomtest(poor, auctions).proportion_ci(LEVEL)
        what = f"share of {name}'s sales that are so poor, with {n} bidders"
        key = f"{name.lower()}_{n}"
        found = Measurement(
            key, what, poor / auctions, ends.low, ends.high, 0.05
        )
        yield found if seller is Bayes else found.as_role("control")
