"""The simulations that the checks of Section 5 share."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial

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
SHORT_HISTORIES = 3  # to a replicate
# The share of the replicates that each method gets, if not all. These are
# slow, and either far from their limit or measured only for context.
SHARES = {
    "myersonnet": 1 / 4,
    "our myersonnet": 1 / 8,
    "myersonnet from the mean": 1 / 8,
    "our rde": 1 / 3,
    "rde with no box": 1 / 3,
}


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
    "myersonnet from the mean": lambda: replace(
        paper.papers_net(), start=None
    ),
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

    def blocks(
        self, seller: Estimator, size: str, count: int, thorough: bool
    ) -> Iterator[tuple[Array | None, slice]]:
        """Yield a history, and the rounds that are priced from it.

        A smaller history is part of its replicate's largest. A short one is
        mostly luck, so a ``thorough`` run shares the rounds among several.
        """
        rounds, (length, width) = self.auctions[0].shape[1], read_size(size)
        if not learns(seller):
            for start in range(0, count * rounds, MOST_AUCTIONS):
                yield None, slice(start, start + MOST_AUCTIONS)
            return
        parts = SHORT_HISTORIES if thorough and length < 200 else 1
        for replicate, part in np.ndindex(count, parts):
            past = self.histories[replicate][part * length :][:length, :width]
            start, stop = (rounds * i // parts for i in (part, part + 1))
            first = replicate * rounds
            yield past, slice(first + start, first + stop)

    def regrets(self, method: str, size: str, groups: int) -> Array:
        """Return ``(replicates, sizes, rounds)`` at the posted price."""
        ends = self.market.low, self.market.high
        seller = within(ESTIMATORS[method](), *ends)
        replicates, rounds, _ = self.auctions[0].shape
        share = SHARES.get(method, 1)
        if groups > 2:
            share = 1 / 2 if share == 1 else 1 / 8
        count = int(replicates * share)
        prices = np.zeros((len(self.auctions), replicates * rounds))
        for past, rows in self.blocks(seller, size, count, share == 1):
            if past is not None:
                seller.fit(past)
            bids = [a.reshape(-1, a.shape[-1])[rows] for a in self.auctions]
            if isinstance(seller, RDE):
                prices[:, rows] = posted_prices(seller, bids, groups)
            else:
                sales = (run_auction(each, seller) for each in bids)
                prices[:, rows] = [sale.posted_price for sale in sales]
        lost = self.truth.regret(prices.T)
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
            replicates=2 * self.replicates,
            rounds=2 * self.rounds,
            markets=(self.markets[market],),
            bidders=(self.bidders[size],),
        )

    def more_histories(self) -> "Study":
        """Return a second look for a comparison whose luck is in them."""
        size = 2 * self.replicates, self.rounds // 2
        return Study(self.seed + 1, *size, self.markets, self.bidders)


shared = lru_cache(maxsize=1)(Study)
