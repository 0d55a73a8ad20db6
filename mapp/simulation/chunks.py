"""One piece of work: the experiments that share a market and a history."""

import hashlib
import json
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.random import Generator
from threadpoolctl import ThreadpoolController

from mapp.experiments import regrets
from mapp.mechanism import Outcome
from mapp.numerics.arrays import Array, Indices
from mapp.simulation.drift import draw_at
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


def batches(
    experiments: int, rounds: int, bidders: int
) -> Iterator[tuple[Indices, Indices]]:
    """Yield each auction's experiment, and the number of its round there."""
    total = experiments * rounds
    size = max(1, min(MOST_AUCTIONS, MOST_BIDS // bidders))
    for start in range(0, total, size):
        yield np.divmod(np.arange(start, min(start + size, total)), rounds)


class RunningTotals:
    """Each method's regret so far in an experiment, at the checkpoints."""

    def __init__(self, checkpoints: Indices, methods: int) -> None:
        self.checkpoints, self.carried = checkpoints, np.zeros(methods)
        #: Sums over the experiments, and sums of squares.
        self.sums = np.zeros((methods, 2, len(checkpoints)))

    def add(self, numbers: Indices, regrets: Array) -> None:
        """Take the next rounds' ``(methods, rounds)`` regrets."""
        running = np.cumsum(np.c_[self.carried, regrets], axis=1)
        slots = np.searchsorted(self.checkpoints, numbers + 1)
        (due,) = np.nonzero(self.checkpoints[slots] == numbers + 1)
        ends = np.append(due, len(numbers) - 1)
        # Where each one's experiment began: before this batch, if negative.
        began = ends - numbers[ends]
        before = np.where(began < 0, 0, running[:, np.maximum(began, 0)])
        so_far = running[:, ends + 1] - before
        self.carried = so_far[:, -1]
        for sums, totals in zip(self.sums, so_far[:, :-1], strict=True):
            sums[0] += np.bincount(slots[due], totals, sums.shape[1])
            sums[1] += np.bincount(slots[due], totals**2, sums.shape[1])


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


def selling(seller: Any) -> Callable[[Array, Array, Indices], Outcome]:
    """Return how to sell batches. A policy starts afresh each experiment."""
    fresh = lru_cache(maxsize=1)(partial(with_own_luck, seller))

    def sell_batch(bids: Array, later: Array, owner: Indices) -> Outcome:
        if not is_policy(seller):
            return sell(seller, bids)
        outcomes = [
            sell(fresh(number), bids[owner == number], later[owner == number])
            for number in np.unique(owner).tolist()
        ]
        return joined(bids, outcomes)

    return sell_batch


def simulate(plan: Plan, market: Market, history: int) -> tuple[Array, Array]:
    """Return a chunk's ``averages`` and its ``cumulative`` sums."""
    sellers = fit_all(plan, market, history)
    experiments = plan.experiments_on(history)
    shape = len(plan.bidders), len(sellers), len(MEASURES), experiments
    totals, cumulative = np.zeros(shape), []
    policies = any(map(is_policy, sellers))
    for cell, bidders in zip(totals, plan.bidders, strict=True):
        place = plan.seed, market.name, history, bidders
        rng, afterwards = stream("values", *place), stream("later", *place)
        sales = list(map(selling, sellers))
        running = RunningTotals(plan.checkpoints, len(sellers))
        for owner, numbers in batches(experiments, plan.rounds, bidders):
            truth = draw_at(market, rng, numbers)
            bids = truth.sample(rng, bidders)
            later = truth.sample(afterwards, bidders) if policies else bids
            found = np.empty((len(sellers), len(MEASURES), len(owner)))
            for i, method in enumerate(plan.methods):
                try:
                    sold = sales[i](bids, later, owner)
                except InputError as error:
                    message = f"method {method.name!r}: {error}"
                    raise InputError(message) from error
                for j, values in enumerate(measure(market, truth, sold)):
                    found[i, j] = values
            firsts = np.flatnonzero(np.diff(owner, prepend=-1))
            cell[..., owner[firsts]] += np.add.reduceat(found, firsts, axis=2)
            running.add(numbers, found[:, 0])
        cumulative.append(running.sums)
    return totals / plan.rounds, np.array(cumulative)


@dataclass(frozen=True, eq=False)
class Chunk:
    """A finished piece of work, and what it cost its worker."""

    market: int  # its place in the plan
    history: int
    averages: Array  # (bidder counts, methods, measures, experiments)
    cumulative: Array  # for each bidder count, the sums of RunningTotals
    cpu_seconds: float
    peak_bytes: float  # of the worker's process, so far


def peak_bytes() -> float:
    if sys.platform == "win32":
        return np.nan
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak * (1 if sys.platform == "darwin" else 1024)


@lru_cache(maxsize=1)
def controller(modules: int) -> ThreadpoolController:
    """Find the numerical libraries, which takes as long as 300 auctions.

    They can change only when the number of imported ``modules`` does.
    """
    return ThreadpoolController()


def run_chunk(plan: Plan, market: int, history: int) -> Chunk:
    """Do one of ``plan.chunks``. This is what a worker is sent."""
    start = time.thread_time()
    # More threads would add up in another order, and change the last digit.
    with controller(len(sys.modules)).limit(limits=1):
        try:
            found = simulate(plan, plan.markets[market], history)
        except MemoryError as error:
            raise InputError(
                f"the run has no memory left ({error}): use fewer bidders, "
                "a smaller history or fewer jobs"
            ) from None
    spent = time.thread_time() - start
    return Chunk(market, history, *found, spent, peak_bytes())
