"""The simulations that the checks of Section 5 share."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.random import Generator

from mapp.evidence.checks import rde_boxes
from mapp.evidence.checks.rde_boxes import BIDDERS, NO_BOX, OUR_BOX, THEIR_BOX
from mapp.experiments import StrictECDF
from mapp.mechanism import Estimator
from mapp.numerics.arrays import Array
from mapp.simulation.runner import experiment
from mapp.valuations import MARKETS

# The other methods that read the round's bids.
RIVALS = "ecdf", "strict ecdf", "kde", "myerson"
# Where MyersonNet's reserve begins when it trains on the paper's rounds.
STARTS = {"net from the mean": None, "net from the bottom": 1.0}
# For what is slow to run and far from its limit: MyersonNet, and ten groups.
FEW = 6


@dataclass(frozen=True, eq=False)
class Regrets:
    """One method's regrets, ``(replicates, markets, bidders, rounds)``."""

    posted: Array
    in_auction: Array
    best_revenue: Array  # (markets, bidders)


def named(method: str) -> str | Estimator:
    """Return a method that the runner has no name for, or else the name."""
    if method in STARTS:
        from mapp.myerson import MyersonNet

        # Rounds teach so little that the authors' 50,000 steps leave the
        # reserve about where a few dozen do.
        return MyersonNet(
            whole_rounds=True,
            bidders=4,
            steps=40,
            batch=64,
            start=STARTS[method],
        )
    return StrictECDF() if method == "strict ecdf" else method


@lru_cache(maxsize=16)
def run(
    seed: int,
    methods: tuple[str, ...],
    replicates: int,
    rounds: int,
    groups: int = 2,
    markets: tuple[str, ...] = tuple(MARKETS),
    bidders: tuple[int, ...] = BIDDERS,
) -> dict[str, Regrets]:
    """Run the study. Runs that share a seed and rounds share valuations."""
    results = experiment(
        markets,
        bidders,
        {method: named(method) for method in methods},
        experiments=replicates * rounds,
        rounds=1,
        histories=replicates,
        groups=groups,
        seed=seed,
    )

    def gather(method: str, name: str) -> Array:
        cells = [[results[m, n, method] for n in bidders] for m in markets]
        return np.array([[getattr(c, name) for c in row] for row in cells])

    def by_replicate(method: str, name: str) -> Array:
        shape = len(markets), len(bidders), replicates, rounds
        return np.moveaxis(gather(method, name).reshape(shape), 2, 0)

    return {
        method: Regrets(
            by_replicate(method, "regrets"),
            by_replicate(method, "auction_regrets"),
            gather(method, "best_revenue"),
        )
        for method in methods
    }


class Study:
    """The four markets at four sizes, run only as far as a check asks."""

    def __init__(self, rng: Generator, full: bool) -> None:
        self.seed = int(rng.integers(2**32))
        self.replicates, self.rounds = (40, 1000) if full else (24, 200)
        self.widths: tuple[float, ...] = OUR_BOX, THEIR_BOX, NO_BOX

    def regrets(self, method: str, groups: int = 2) -> Regrets:
        together = ("rde", "pooled", *RIVALS)
        shared = method in together and groups == 2
        methods = together if shared else (method,)
        replicates = self.replicates if shared else FEW
        return run(self.seed, methods, replicates, self.rounds, groups)[method]

    def means(self, method: str, groups: int = 2) -> Array:
        """Return mean regrets, ``(replicates, markets, bidders)``."""
        return np.asarray(self.regrets(method, groups).posted.mean(axis=-1))

    def boxed(self, box: float, size: str = "200x200") -> Array:
        """Return RDE's regrets at the posted price, with this box around θ."""
        counts = self.replicates, self.rounds // 2
        return rde_boxes.regrets(self.seed, *counts, self.widths)[box, size]

    def closer_look(
        self, methods: tuple[str, ...], market: str, bidders: int
    ) -> list[Array]:
        """Run one cell afresh with ten times the rounds.

        A cell that the study leaves undecided gets this one second look,
        whichever way it leant, and the second look stands.
        """
        size = self.replicates, 10 * self.rounds
        found = run(self.seed + 1, methods, *size, 2, (market,), (bidders,))
        return [found[method].posted[:, 0, 0] for method in methods]
