"""Hand named bidders to `sell`, and record what it decided."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from mapp.extensions.segments import UNKNOWN, Names
from mapp.extensions.terms import LaterSeller
from mapp.mechanism import Bids, Outcome, Seller, sell
from mapp.numerics.arrays import Array, Indices
from mapp.reading.table import Round, normalise
from mapp.selling.groups import batches, deal_again, shuffle
from mapp.selling.labels import Stacked, respelt, spellings
from mapp.selling.pricer import LEVEL, Features, Pricer, shifted
from mapp.selling.sale import Auction, Interval
from mapp.selling.settings import Settings
from mapp.store.records import PriceList

# The groups that a dataset's bidders were given before, by normalised names.
Kept = Mapping[str, Mapping[str, int]]


@dataclass(frozen=True, eq=False)
class Auctioneer:
    """Sells in a plain market, to bidders and to so many `later` buyers."""

    pricer: Pricer
    later: int | None
    kept: Kept = field(default_factory=dict)

    def auctions(self, rounds: Sequence[Round]) -> Iterator[Auction]:
        """Deal each round's bidders into groups, and price them."""
        settings = self.pricer.settings
        for batch in self._alike(rounds):
            order, first = shuffled(batch, settings.seed), batch[0]
            groups = np.arange(len(first.bids)) % settings.groups
            if before := self.kept.get(normalise(first.dataset)):
                names = [first.bidders[i] for i in order[0]]
                groups = deal_again(names, before, settings.groups)
            today = in_order(batch, order, groups, settings)
            sold = self.sell(today, first.features)
            yield from sold.auctions(batch, order, groups)

    def _alike(self, rounds: Sequence[Round]) -> Iterator[list[Round]]:
        """Yield batches of rounds that share their groups and estimator."""
        kinds, kept = defaultdict(list), self.kept
        names = self.pricer.settings.features if self.pricer.informed else ()
        for sold in rounds:
            apart = kept and normalise(sold.dataset) in kept and sold.dataset
            kinds[apart or None, *map(sold.features.get, names)].append(sold)
        for kind in kinds.values():
            yield from batches(kind)

    def deal(self, names: Sequence[str]) -> Indices:
        """Return the groups of bidders who come in a random order."""
        return np.arange(len(names)) % self.pricer.settings.groups

    def dry_run(
        self,
        bids: Array,
        segments: Names,
        names: Sequence[str],
        features: Features,
    ) -> "Prices":
        """Price imagined `bids`, (auctions, bidders), in a random order.

        `segments` has the same shape. The auctions share their `features`,
        and their bidders' `names`, which matter only if buyers return.
        """
        labels = {"segment": segments} if self.pricer.settings.segment else {}
        return self.sell(Bids(bids, self.deal(names), labels), features)

    def sell(self, today: Bids, features: Features) -> "Prices":
        """Sell once to each segment, and give each bidder her own's price."""
        own, names = today.labels.get("segment"), {UNKNOWN}
        if own is not None:
            names |= {*self.pricer.spellings, *np.unique(own).tolist()}
        sold = {k: self.sell_to(k, today, features) for k in sorted(names)}
        asked = np.max([each.auction_prices for each in sold.values()], 0)
        for name in names - {UNKNOWN}:
            asked = np.where(own == name, sold[name].auction_prices, asked)
        least = {k: outcome.group_prices.max(1) for k, outcome in sold.items()}
        posted = {k: outcome.posted_price for k, outcome in sold.items()}
        for prices in least, posted:
            prices[UNKNOWN] = np.max(list(prices.values()), axis=0)
        return Prices(self.pricer, today, features, asked, least, posted)

    def sell_to(
        self, segment: str, today: Bids, features: Features
    ) -> Outcome:
        """Price every group as if its bidders were all of one segment."""
        pricer, later, poster = self.pricer, self.later, None
        estimator = pricer.of_visitors(features, segment)
        if later is not None and pricer.answers.shifts(segment).any():
            # The bidders' prices fall only so that the posted price can.
            poster = Seller(estimator, pricer.terms)
            bidders = np.mean([len(sold.bids) for sold in pricer.answered])
            falls = np.minimum(pricer.answers.shifts(segment), 0)
            down = falls * later / (later + bidders)
            estimator = shifted(pricer.given(features, segment), down)
        groups = pricer.settings.groups
        seller = LaterSeller(estimator, pricer.terms, groups, later, poster)
        return sell(today, seller)


def shuffled(batch: Sequence[Round], seed: int) -> Indices:
    """Return each round's bidders in an order that owes nothing to rows."""
    return np.array([shuffle(seed, r.dataset, r.bidders) for r in batch])


def in_order(
    batch: Sequence[Round], order: Indices, groups: Indices, settings: Settings
) -> Bids:
    """Return a batch's bids, and any segments, in this order."""
    every = Stacked(batch)
    places = order + order.shape[1] * np.arange(len(batch))[:, None]
    labels = {"segment": every.segments[places]} if settings.segment else {}
    return Bids(every.bids[places], groups, labels)


@dataclass(frozen=True, eq=False)
class Prices:
    """A batch's prices. Each mapping has ``(auctions,)`` for each segment.

    The segment "" is the buyer of unknown kind, who meets the largest price.
    Without segments it is the only one.
    """

    pricer: Pricer
    today: Bids
    features: Features
    asked: Array  #: Each bidder's auction price, ``(auctions, bidders)``.
    least: dict[str, Array]  #: The largest auction price of any group.
    posted: dict[str, Array]

    def posted_to(self, segment: str) -> Array:
        """Return a segment's posted prices. A new one meets the largest."""
        return self.posted.get(segment, self.posted[UNKNOWN])

    def price_lists(
        self, row: int, spelt: dict[str, str]
    ) -> tuple[PriceList, PriceList]:
        """Return an auction's posted and least prices, for these segments.

        Whoever is of no known segment meets the dearest one's price, so that
        segment is given her prices, which are the largest.
        """
        own = {UNKNOWN: UNKNOWN}  # each name, and whose prices it is given
        if spelt:
            own = {spelt[key]: key for key in sorted(spelt)}
            dearest = max(own, key=lambda name: self.posted[own[name]][row])
            own[dearest] = UNKNOWN
        posted, least = PriceList(), PriceList()
        for name, key in own.items():
            posted[name] = self.posted[key].item(row)
            least[name] = self.least[key].item(row)
        return posted, least

    @cached_property
    def intervals(self) -> Array | None:
        """Bounds on a later buyer's revenue, ``(2, auctions)``, if known.

        With segments, later buyers are taken to be mixed as the bidders are.
        """
        bids, labels = self.today.amounts, self.today.labels
        pricer = self.pricer.forecaster(bids)
        own = labels.get("segment", np.array([[UNKNOWN]]))
        total = np.zeros((2, len(bids)))
        for name in np.unique(own).tolist():
            visitors = pricer.of_visitors(self.features, name)
            estimator = visitors.with_labels(labels)
            seen, posted = estimator.clip(bids), self.posted[name]
            ends = estimator.revenue_interval(seen, posted, level=LEVEL)
            if ends is None:
                return None
            total += np.mean(own == name, axis=1) * np.array(ends)
        return total

    def interval(self, row: int) -> Interval:
        if self.intervals is None:
            return None
        return self.intervals.item(0, row), self.intervals.item(1, row)

    def auctions(
        self, batch: Sequence[Round], order: Indices, groups: Indices
    ) -> Iterator[Auction]:
        """Yield each round's auction, with its bidders in their own order."""
        pricer, back = self.pricer, order.argsort(axis=1)
        groups, asked = groups[back], np.take_along_axis(self.asked, back, 1)
        method = pricer.method
        for i, sold in enumerate(batch):
            spelt = {}
            if pricer.settings.segment:
                spelt = spellings([sold]) | pricer.spellings
            yield Auction(
                sold.dataset,
                method,
                sold.bidders,
                sold.bids,
                groups[i],
                asked[i],
                partial(self.interval, i),
                pricer,
                *self.price_lists(i, spelt),
                sold.features,
                respelt(sold.segments, spelt),
                sold.emails,
            )
