"""Follow `mapp.plan` on markets where its forecast could be wrong."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator, default_rng

from mapp.evidence.checks.plan_advice import follow
from mapp.evidence.studies.stored import read_results
from mapp.evidence.vendor import BUYER, DATASET, Vendor
from mapp.numerics.arrays import Array
from mapp.reading.table import Table
from mapp.valuations import MARKETS

COMMAND = "make results PARTS=plan_markets"
FILE, SEED = "plans.json", 0
BUYERS, FRESH = 100, 1500
# So many histories of each shape, (rounds, bidders), on each market.
HISTORIES = {(200, 50): 1, (30, 20): 8, (6, 10): 2}
# Draws values, (rounds, buyers).
Values = Callable[[Generator, int, int], Array]


def load() -> dict[str, Any]:
    return read_results(FILE)


def lognormal(between: float, within: float) -> Values:
    def draw(rng: Generator, rounds: int, buyers: int) -> Array:
        scale = rng.lognormal(4, between, (rounds, 1))
        return scale * rng.lognormal(0, within, (rounds, buyers))

    return draw


def heaped(rng: Generator, rounds: int, buyers: int) -> Array:
    values = lognormal(0.3, 0.4)(rng, rounds, buyers).round(-1)
    return values * (rng.random(values.shape) > 0.2)


def pareto(tail: float) -> Values:
    def draw(rng: Generator, rounds: int, buyers: int) -> Array:
        least = rng.uniform(5, 10, (rounds, 1))
        return least * (1 + rng.pareto(tail, (rounds, buyers)))

    return draw


def visitors(rng: Generator, rounds: int, buyers: int) -> Array:
    """The vendor's later buyers, who are new each time."""
    vendor = Vendor()
    kinds = rng.choice(len(vendor.shares), (rounds, buyers), p=vendor.shares)
    own = rng.lognormal(0, np.hypot(BUYER, vendor.chance)[kinds])
    scale = rng.lognormal(0, DATASET, (rounds, 1))
    return np.asarray(scale * np.take(vendor.medians, kinds) * own)


KINDS: dict[str, Values] = {
    "footfall": MARKETS["beta"].history,
    "round bids and zeros": heaped,
    "scales differ greatly": lognormal(1, 0.25),
    "lognormal tail": lognormal(0.3, 1.2),
    "Pareto 1.5": pareto(1.5),
    "Pareto 1.2": pareto(1.2),
    "vendor": visitors,
}


def history_of(kind: str, rng: Generator, rounds: int, bidders: int) -> Any:
    if KINDS[kind] is not visitors:
        return KINDS[kind](rng, rounds, bidders)
    season = Vendor(bidders=bidders).season(rng, rounds)  # of 60 regulars
    return Table("history", tuple(season.rounds))


def plans() -> dict[str, Any]:
    """Plan from several histories of each shape, and follow each plan."""
    rng, found = default_rng(SEED), defaultdict(list)
    for kind, values in KINDS.items():
        for shape, histories in HISTORIES.items():
            for _ in range(histories):
                past = history_of(kind, rng, *shape)
                trial = follow(past, values(rng, FRESH, BUYERS))
                earned, advice = trial.earned.mean(), trial.advice
                low, high = advice.interval
                found["x".join(map(str, shape))].append(
                    {
                        "market": kind,
                        "error": advice.profit / earned - 1,
                        "held": bool(low <= earned <= high),
                        "warned": trial.warned,
                        "gain": earned / trial.without.mean() - 1,
                    }
                )
    return found


PARTS = {"plans": plans}
