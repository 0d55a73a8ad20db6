"""One piece of work: the experiments that share a market and a history."""

import hashlib
import json
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from threadpoolctl import threadpool_limits

from mapp.experiments import regrets
from mapp.mechanism import Outcome
from mapp.numerics.arrays import Array, Indices
from mapp.simulation.plan import Plan
from mapp.simulation.sellers import is_policy, joined, ready, sell
from mapp.validation.copies import with_own_luck
from mapp.validation.errors import InputError
from mapp.valuations import Market, Valuations

# What is averaged over an experiment's rounds.
MEASURES = (
    "regret",
    "auction_regret",
    "posted_price",
    "best_price",
    "best_revenue",
    "dollar_regret",
)
# A batch is large enough to hide Python's overhead, and fits in the cache.
MOST_AUCTIONS, MOST_BIDS = 2500, 500_000


def stream(*purpose: str | int) -> Generator:
    """Return the random numbers that belong to one purpose.

    They are found by name, never by position, so no draw depends on the
    worker that makes it or on what else is in the plan.
    """
    digest = hashlib.sha256(json.dumps(purpose).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest))


def fit_all(plan: Plan, market: Market, history: int) -> list[Any]:
    """Fit each method. Those that ask for one size get the same history."""
    sellers, pasts = [], {}
    for method in plan.methods:
        if (size := method.history) and size not in pasts:
            rng = stream("history", plan.seed, market.name, history, *size)
            pasts[size] = market.history(rng, *size)
        past = pasts[size].copy() if size else None
        seller = with_own_luck(method.estimator, plan.seed, history)
        sellers.append(ready(seller, market, plan.groups, past))
    return sellers


def batches(experiments: int, rounds: int, bidders: int) -> Iterator[Indices]:
    """Yield the experiment that each auction of a batch belongs to."""
    total = experiments * rounds
    size = max(1, min(MOST_AUCTIONS, MOST_BIDS // bidders))
    for start in range(0, total, size):
        yield np.arange(start, min(start + size, total)) // rounds


def measure(
    market: Market, truth: Valuations, outcome: Outcome
) -> list[Array]:
    """Return each of ``MEASURES`` for each round."""
    posted = outcome.posted_price
    in_dollars = getattr(market, "dollar_regret", None)
    return [
        *regrets(truth, outcome),
        posted,
        truth.best_price,
        truth.best_revenue,
        in_dollars(posted) if in_dollars else np.full(len(posted), np.nan),
    ]


class Careers:
    """A policy that starts afresh with each experiment."""

    def __init__(self, policy: Any) -> None:
        self.policy, self.experiment, self.seller = policy, -1, None

    def sell(self, bids: Array, later: Array, owner: Indices) -> Outcome:
        outcomes = []
        for experiment in np.unique(owner):
            if experiment != self.experiment:
                self.experiment = experiment
                self.seller = with_own_luck(self.policy, int(experiment))
            own = owner == experiment
            outcomes.append(sell(self.seller, bids[own], later[own]))
        return joined(bids, outcomes)


def simulate(plan: Plan, market: Market, history: int) -> Array:
    """Return ``(bidder counts, methods, measures, experiments)`` averages."""
    sellers = fit_all(plan, market, history)
    experiments = int(np.sum(plan.history_of == history))
    shape = len(plan.bidders), len(sellers), len(MEASURES), experiments
    totals = np.zeros(shape)
    for cell, bidders in zip(totals, plan.bidders, strict=True):
        place = plan.seed, market.name, history, bidders
        rng, afterwards = stream("values", *place), stream("later", *place)
        careers = {
            i: Careers(s) for i, s in enumerate(sellers) if is_policy(s)
        }
        for owner in batches(experiments, plan.rounds, bidders):
            truth = market.draw(rng, len(owner))
            bids = truth.sample(rng, bidders)
            later = truth.sample(afterwards, bidders) if careers else bids
            for i, method in enumerate(plan.methods):
                try:
                    if i in careers:
                        sold = careers[i].sell(bids, later, owner)
                    else:
                        sold = sell(sellers[i], bids)
                except InputError as error:
                    message = f"method {method.name!r}: {error}"
                    raise InputError(message) from error
                for j, values in enumerate(measure(market, truth, sold)):
                    cell[i, j] += np.bincount(owner, values, experiments)
    return totals / plan.rounds


@dataclass(frozen=True, eq=False)
class Chunk:
    """A finished piece of work, and what it cost its worker."""

    market: int  # its place in the plan
    history: int
    averages: Array
    cpu_seconds: float
    peak_bytes: float  # of the worker's process, so far


def peak_bytes() -> float:
    if sys.platform == "win32":
        return np.nan
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak * (1 if sys.platform == "darwin" else 1024)


def run_chunk(plan: Plan, market: int, history: int) -> Chunk:
    """Do one of ``plan.chunks``. This is what a worker is sent."""
    start = time.thread_time()
    # More threads would add up in another order, and change the last digit.
    with threadpool_limits(1):
        averages = simulate(plan, plan.markets[market], history)
    spent = time.thread_time() - start
    return Chunk(market, history, averages, spent, peak_bytes())
