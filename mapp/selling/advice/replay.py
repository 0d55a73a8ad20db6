"""Replay past datasets, with some buyers bidding and the rest coming later."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from mapp.extensions.segments import Names
from mapp.numerics.arrays import Array, Indices
from mapp.reading.table import Round, normalise
from mapp.selling.auctions import Auctioneer
from mapp.selling.groups import BATCH
from mapp.selling.labels import Stacked
from mapp.selling.pricer import Features
from mapp.selling.regulars import ReturningAuctioneer
from mapp.selling.settings import Settings


@dataclass(frozen=True, eq=False)
class Replay:
    """One dataset's buyers, divided again and again into early and late."""

    bids: Array  # sorted
    segments: Names
    names: Sequence[str]
    features: Features
    early: Indices  # places in `bids`, (draws, bidders)
    best: float  # for each buyer, at the best single price in hindsight
    cost: float
    weight: float  # of the bidders, among all the buyers who count

    @classmethod
    def of(
        cls,
        sold: Round,
        bidders: int,
        draws: int,
        rng: Generator,
        settings: Settings,
    ) -> "Replay":
        # In an order that owes nothing to the rows'.
        keys = np.array([*map(normalise, sold.bidders)])
        order = np.lexsort((keys, sold.bids))
        bids, names = sold.bids[order], [sold.bidders[i] for i in order]
        draws = min(draws, max(1_000_000 // len(bids), 1))  # to bound memory
        dealt = rng.permuted(np.tile(np.arange(len(bids)), (draws, 1)), axis=1)
        later, cost = settings.later, settings.cost or 0.0
        weight = 0.0 if later is None else bidders / (bidders + later)
        late = len(bids) - bidders
        each = np.repeat(
            [weight / bidders, (1 - weight) / late], [bidders, late]
        )
        reach = each[np.argsort(-dealt)].cumsum(axis=1)
        best = np.max(np.maximum(bids[::-1] - cost, 0) * reach, axis=1).mean()
        buyers = bids, Stacked([sold]).segments[order], names, sold.features
        return cls(
            *buyers, dealt[:, :bidders].copy(), float(best), cost, weight
        )

    def takings(self, asked: Array, posted: dict[str, Array]) -> Array:
        """Return the score, and the revenue and profit from a later buyer.

        `asked` has a price for each early bid, and `posted` has each segment's
        price in each draw. The score is the profit from each buyer who counts.
        """
        early = self.bids[self.early]
        late = len(self.bids) - early.shape[1]
        revenue = profit = 0.0
        for segment, prices in posted.items():
            own = self.segments == segment
            willing = own.sum() - np.searchsorted(self.bids[own], prices)
            willing -= np.sum(
                (early >= prices[:, None]) & own[self.early], axis=1
            )
            revenue += np.mean(prices * (willing / late))
            profit += np.mean((prices - self.cost) * (willing / late))
        auction = np.mean((asked - self.cost) * (early >= asked))
        score = self.weight * auction + (1 - self.weight) * profit
        return np.array([score, revenue, profit])


def replay_all(replays: Sequence[Replay], run: Auctioneer) -> Array:
    """Return one method's takings on each dataset, (datasets, 3)."""
    if isinstance(run, ReturningAuctioneer):  # Each hides other past bids.
        return np.array([np.mean(apart(r, run), axis=0) for r in replays])
    takings: list[Array] = []
    step = 1 if run.pricer.informed else max(BATCH // len(replays[0].early), 1)
    for start in range(0, len(replays), step):
        takings += together(replays[start : start + step], run)
    return np.array(takings)


def apart(replay: Replay, run: Auctioneer) -> list[Array]:
    """Sell a dataset's auctions one by one, and return their takings."""
    each = (replace(replay, early=early[None]) for early in replay.early)
    return [next(together([one], run)) for one in each]


def together(batch: Sequence[Replay], run: Auctioneer) -> Iterator[Array]:
    """Sell these datasets' auctions as one batch, and yield their takings."""
    bids = np.vstack([r.bids[r.early] for r in batch])
    segments = np.vstack([r.segments[r.early] for r in batch])
    first, start = batch[0], 0
    names = [first.names[i] for i in first.early[0]]
    prices = run.dry_run(bids, segments, names, first.features)
    for replay in batch:
        rows = slice(start, start := start + len(replay.early))
        kinds = np.unique(replay.segments).tolist()
        posted = {name: prices.posted_to(name)[rows] for name in kinds}
        yield replay.takings(prices.asked[rows], posted)
