"""Hand named bidders to `sell`, and record what it decided."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from mapp.mechanism import Bids, Outcome, sell
from mapp.numerics.arrays import Indices
from mapp.reading.table import Round, normalise
from mapp.selling.groups import batches, deal_again, shuffle
from mapp.selling.pricer import Pricer
from mapp.selling.sale import Auction

# The groups that a dataset's bidders were given before, by normalised names.
Kept = Mapping[str, Mapping[str, int]]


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
        today = in_order(batch, order, groups)
        outcome = sell(today, pricer.seller(first.features))
        yield from record(batch, order, groups, outcome, pricer)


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


def in_order(batch: Sequence[Round], order: Indices, groups: Indices) -> Bids:
    amounts = np.array([sold.bids for sold in batch])
    return Bids(np.take_along_axis(amounts, order, axis=1), groups)


def record(
    batch: Sequence[Round],
    order: Indices,
    groups: Indices,
    outcome: Outcome,
    pricer: Pricer,
) -> Iterator[Auction]:
    """Yield each round's auction, with its bidders back in their own order."""
    back, posted = order.argsort(axis=1), outcome.posted_price
    prices = np.take_along_axis(outcome.auction_prices, back, axis=1)
    intervals = pricer.intervals(outcome.bids, posted, batch[0].features)
    least, method = outcome.group_prices.max(axis=1).tolist(), pricer.method
    for i, sold in enumerate(batch):
        yield Auction(
            sold.dataset,
            method,
            sold.bidders,
            sold.bids,
            groups[back[i]],
            prices[i],
            intervals[i],
            pricer,
            float(posted[i]),
            pricer.settings.cost,
            sold.features,
            least_prices={"": least[i]},
            emails=sold.emails,
        )
