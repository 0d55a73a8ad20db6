"""The simulations that the checks of Section 5 share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np
from numpy.random import Generator

from mapp.kde import KDE, demand_on
from mapp.mechanism import ECDF, Estimator, Pooled, run_auction
from mapp.numerics.arrays import Array
from mapp.rde import RDE
from mapp.simulation import paper
from mapp.simulation.chunks import MOST_AUCTIONS, stream
from mapp.simulation.plan import built_in, read_size
from mapp.validation.estimators import learns, within
from mapp.valuations import MARKETS, Market, Valuations

HISTORIES = "200x200", "20x200", "200x20"
NO_BOX = 10.0  # times the span of the past rounds' scores
# The share of the replicates that each method gets, if not all. These are
# slow, and either far from their limit or measured only for context.
SHARES = {
    "myersonnet": 1 / 4,
    "our myersonnet": 1 / 8,
    "myersonnet from the mean": 1 / 8,
    "our rde": 1 / 2,
    "rde with no box": 1 / 2,
}


def net_from_the_mean() -> Estimator:
    return replace(paper.papers_net(), start=None)


#: Under the names of the paper's methods, what `--paper` runs.
ESTIMATORS: dict[str, Callable[[], Estimator]] = {
    **paper.ESTIMATORS,
    "myerson": partial(built_in, "myerson"),
    "pooled": Pooled,
    "rde with no box": partial(paper.PapersRDE, box=NO_BOX),
    "our ecdf": ECDF,
    "our kde": KDE,
    "our rde": RDE,
    "our myersonnet": partial(built_in, "myersonnet"),
    "myersonnet from the mean": net_from_the_mean,
}


@dataclass(frozen=True)
class Reading:
    """One way to fill in what the paper leaves open."""

    name: str
    suffix: str  # of its measurements' keys
    changes: Mapping[str, str] = field(default_factory=dict)

    def __call__(self, method: str) -> str:
        """Name the estimator that stands for one of the paper's methods."""
        return self.changes.get(method, method)


PAPER = Reading("under `--paper`", "_their_box")
OURS = Reading(
    "with the book's defaults",
    "",
    {name: f"our {name}" for name in paper.ESTIMATORS},
)
READINGS = (
    PAPER,
    Reading("with almost no box", "_no_box", {"rde": "rde with no box"}),
    Reading("with the book's KDE", "_our_kde", {"kde": "our kde"}),
    Reading(
        "with MyersonNet trained on pairs",
        "_our_net",
        {"myersonnet": "our myersonnet"},
    ),
    OURS,
)


def posted_prices(rde: RDE, auctions: list[Array], groups: int = 2) -> Array:
    """Return what ``run_auction`` posts, ``(sizes, rounds)``, in one batch.

    Binned bids have one shape whatever their number, so every size and every
    group can share Newton's steps, which is several times as quick.
    """
    own = [
        [rde.grid.count(bids[:, group::groups]) for bids in auctions]
        for group in range(groups)
    ]
    others = (np.sum(own, axis=0) - own).reshape(-1, rde.cells)
    prices = demand_on(rde.grid, rde.shares(others)).best_price()
    return np.asarray(prices.reshape(groups, len(auctions), -1).max(axis=0))


@dataclass(frozen=True, eq=False)
class Draws:
    """One market's rounds and histories, which every method meets."""

    market: Market
    truth: Valuations  # of every replicate's rounds, one after another
    auctions: list[Array]  # for each size, (replicates, rounds, bidders)
    rng: Generator

    @cached_property
    def histories(self) -> list[Array]:
        count = len(self.auctions[0])
        return [self.market.history(self.rng, 200, 200) for _ in range(count)]

    def regrets(self, method: str, size: str, groups: int) -> Array:
        """Return ``(replicates, sizes, rounds)`` at the posted price."""
        ends = self.market.low, self.market.high
        seller = within(ESTIMATORS[method](), *ends)
        replicates, rounds, _ = self.auctions[0].shape
        share = SHARES.get(method, 1)
        count = int(replicates * (share if groups == 2 else share**2 / 2))
        prices = np.zeros((len(self.auctions), replicates, rounds))
        length, width = read_size(size)
        for block in np.array_split(
            np.arange(count),
            count
            if learns(seller)
            else max(1, count * rounds // MOST_AUCTIONS),
        ):
            if learns(seller):  # A smaller history is part of the largest.
                seller.fit(self.histories[block[0]][:length, :width])
            bids = [np.concatenate(each[block]) for each in self.auctions]
            if isinstance(seller, RDE):
                posted: Any = posted_prices(seller, bids, groups)
            else:
                posted = [run_auction(b, seller).posted_price for b in bids]
            prices[:, block] = np.reshape(posted, (len(bids), -1, rounds))
        lost = self.truth.regret(prices.reshape(len(prices), -1).T)
        return lost.reshape(replicates, rounds, -1).swapaxes(1, 2)[:count]


@dataclass(frozen=True)
class Study:
    """Some markets at some sizes, run only as far as a check asks.

    Each replicate has its own history and its own rounds.
    """

    seed: int
    replicates: int
    rounds: int
    markets: tuple[Market, ...] = tuple(MARKETS.values())
    bidders: tuple[int, ...] = paper.BIDDERS

    @staticmethod
    def of(rng: Generator, full: bool) -> "Study":
        size = (64, 300) if full else (24, 150)
        return shared(int(rng.integers(2**32)), *size)

    def draw(self, market: Market) -> Draws:
        rng = stream("section 5", self.seed, market.name, *self.bidders)
        truth = market.draw(rng, self.replicates * self.rounds)
        auctions = [
            truth.sample(rng, n).reshape(self.replicates, self.rounds, n)
            for n in self.bidders
        ]
        return Draws(market, truth, auctions, rng)

    @cached_property
    def draws(self) -> list[Draws]:
        return list(map(self.draw, self.markets))

    @cached_property
    def found(self) -> dict[tuple[str, str, int], Array]:
        return {}

    def regrets(
        self, method: str, size: str = HISTORIES[0], groups: int = 2
    ) -> Array:
        """Return ``(replicates, markets, bidders, rounds)`` regrets."""
        if (key := (method, size, groups)) not in self.found:
            each = [draws.regrets(*key) for draws in self.draws]
            self.found[key] = np.stack(each, axis=1)
        return self.found[key]

    def means(
        self, method: str, size: str = HISTORIES[0], groups: int = 2
    ) -> Array:
        """Return mean regrets, ``(replicates, markets, bidders)``."""
        return np.asarray(self.regrets(method, size, groups).mean(axis=-1))

    @property
    def best_revenue(self) -> Array:
        """Each market's mean, ``(markets, 1)``."""
        return np.array([[d.truth.best_revenue.mean()] for d in self.draws])

    def closer_look(self, market: int, size: int) -> "Study":
        """Return one cell afresh, with more histories and more rounds.

        A comparison that the study leaves undecided gets one second look,
        whichever way it leant, and the second look stands.
        """
        return replace(
            self,
            seed=self.seed + 1,
            replicates=3 * self.replicates,
            rounds=4 * self.rounds,
            markets=(self.markets[market],),
            bidders=(self.bidders[size],),
        )

    def more_histories(self) -> "Study":
        """Return a second look for a comparison whose luck is in them."""
        size = 2 * self.replicates, self.rounds
        return Study(self.seed + 1, *size, self.markets, self.bidders)


shared = lru_cache(maxsize=1)(Study)
