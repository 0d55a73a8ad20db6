"""Hand named bidders to `sell`, and record what it decided."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from mapp.extensions.segments import UNKNOWN
from mapp.mechanism import Bids, Outcome, sell
from mapp.numerics.arrays import Array, Indices
from mapp.reading.table import Round, normalise
from mapp.selling.groups import batches, deal_again, shuffle
from mapp.selling.labels import segments_of, spellings
from mapp.selling.pricer import LEVEL, NO_FEATURES, Features, Pricer
from mapp.selling.sale import Auction, Interval

# The groups that a dataset's bidders were given before, by normalised names.
Kept = Mapping[str, Mapping[str, int]]


@dataclass(frozen=True, eq=False)
class Prices:
    """A batch's prices. Each mapping has ``(auctions,)`` for each segment.

    The segment "" is the buyer of unknown kind, who meets the largest price.
    Without segments it is the only one.
    """

    asked: Array  #: Each bidder's auction price, ``(auctions, bidders)``.
    least: dict[str, Array]  #: The largest auction price of any group.
    posted: dict[str, Array]


def by_segment(
    today: Bids, pricer: Pricer, sell_to: Callable[[str], Outcome]
) -> Prices:
    """Sell once to each segment, and give each bidder her own's price."""
    own, names = today.labels.get("segment"), {UNKNOWN}
    if own is not None:
        names |= {*pricer.spellings, *np.unique(own).tolist()}
    sold = {name: sell_to(name) for name in sorted(names)}
    asked = np.max([outcome.auction_prices for outcome in sold.values()], 0)
    for name in names - {UNKNOWN}:
        asked = np.where(own == name, sold[name].auction_prices, asked)
    least = {k: outcome.group_prices.max(1) for k, outcome in sold.items()}
    posted = {k: outcome.posted_price for k, outcome in sold.items()}
    for prices in least, posted:
        prices[UNKNOWN] = np.max(list(prices.values()), axis=0)
    return Prices(asked, least, posted)


def sell_batch(
    today: Bids, pricer: Pricer, features: Features = NO_FEATURES
) -> Prices:
    """Price a batch of auctions in a plain market."""
    return by_segment(
        today, pricer, lambda name: sell(today, pricer.seller(features, name))
    )


def hold_auctions(
    rounds: Sequence[Round], pricer: Pricer, kept: Kept
) -> Iterator[Auction]:
    """Deal each round's bidders into groups, and price them."""
    settings = pricer.settings
    for batch in alike(rounds, pricer, kept):
        order, first = shuffled(batch, settings.seed), batch[0]
        groups = np.arange(len(first.bids)) % settings.groups
        if before := kept.get(normalise(first.dataset)):
            names = [first.bidders[i] for i in order[0]]
            groups = deal_again(names, before, settings.groups)
        today = in_order(batch, order, groups, pricer)
        prices = sell_batch(today, pricer, first.features)
        yield from record(batch, order, today, prices, pricer)


def alike(
    rounds: Sequence[Round], pricer: Pricer, kept: Kept
) -> Iterator[list[Round]]:
    """Yield batches of rounds that share their groups and their estimator."""
    kinds = defaultdict(list)
    names = pricer.settings.features if pricer.informed else ()
    for sold in rounds:
        apart = kept and normalise(sold.dataset) in kept and sold.dataset
        kinds[apart or None, *map(sold.features.get, names)].append(sold)
    for kind in kinds.values():
        yield from batches(kind)


def shuffled(batch: Sequence[Round], seed: int) -> Indices:
    """Return each round's bidders in an order that owes nothing to rows."""
    return np.array([shuffle(seed, r.dataset, r.bidders) for r in batch])


def in_order(
    batch: Sequence[Round], order: Indices, groups: Indices, pricer: Pricer
) -> Bids:
    """Return a batch's bids, and any segments, in this order."""
    arranged = partial(np.take_along_axis, indices=order, axis=1)
    labels = {}
    if pricer.settings.segment:
        labels["segment"] = arranged(segments_of(*batch).reshape(order.shape))
    return Bids(arranged(np.array([r.bids for r in batch])), groups, labels)


@dataclass(frozen=True, eq=False)
class Intervals:
    """A batch's revenue from a later buyer, which only some outputs show."""

    today: Bids
    prices: Prices
    pricer: Pricer
    features: Features

    @cached_property
    def bounds(self) -> Array | None:
        """Each auction's interval, ``(2, auctions)``, if the method has any.

        With segments, later buyers are taken to be mixed as the bidders are.
        """
        bids, labels, pricer = (
            self.today.amounts,
            self.today.labels,
            self.pricer,
        )
        pricer = pricer.forecaster if pricer.clips(bids) else pricer
        own = labels.get("segment", np.array([[UNKNOWN]]))
        total = np.zeros((2, len(bids)))
        for name in np.unique(own).tolist():
            estimator = pricer.of_visitors(self.features, name).with_labels(
                labels
            )
            seen, posted = estimator.clip(bids), self.prices.posted[name]
            ends = estimator.revenue_interval(seen, posted, level=LEVEL)
            if ends is None:
                return None
            total += np.mean(own == name, axis=1) * np.array(ends)
        return total

    def interval(self, row: int) -> Interval:
        if self.bounds is None:
            return None
        return float(self.bounds[0, row]), float(self.bounds[1, row])


def record(
    batch: Sequence[Round],
    order: Indices,
    today: Bids,
    prices: Prices,
    pricer: Pricer,
) -> Iterator[Auction]:
    """Yield each round's auction, with its bidders back in their own order."""
    back, method = order.argsort(axis=1), pricer.method
    groups, asked = (
        today.groups[back],
        np.take_along_axis(prices.asked, back, 1),
    )
    bounds = Intervals(today, prices, pricer, batch[0].features)
    least, posted = (
        {name: column.tolist() for name, column in each.items()}
        for each in (prices.least, prices.posted)
    )
    for i, sold in enumerate(batch):
        spelt, lowest, by_name = {}, {UNKNOWN: least[UNKNOWN][i]}, {}
        if pricer.settings.segment and (
            spelt := spellings([sold]) | pricer.spellings
        ):
            lowest = {spelt[k]: least[k][i] for k in sorted(spelt)}
            by_name = {spelt[k]: posted[k][i] for k in sorted(spelt)}
            # Whoever is of no known segment meets the dearest one's price.
            dearest = max(by_name, key=by_name.__getitem__)
            lowest[dearest] = least[UNKNOWN][i]
            by_name[dearest] = posted[UNKNOWN][i]
        yield Auction(
            sold.dataset,
            method,
            sold.bidders,
            sold.bids,
            groups[i],
            asked[i],
            partial(bounds.interval, i),
            pricer,
            posted[UNKNOWN][i],
            pricer.settings.cost,
            sold.features,
            tuple(spelt.get(normalise(k), UNKNOWN) for k in sold.segments)
            if spelt
            else (),
            by_name,
            lowest,
            sold.emails,
        )
