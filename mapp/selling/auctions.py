"""Run the mechanism on named bidders, in batches of equal size."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from mapp.mechanism import run_auction
from mapp.numerics.arrays import Array, Indices
from mapp.reading.table import Round, normalise
from mapp.selling.groups import deal_again, shuffle
from mapp.selling.methods import Pricer, Quoter
from mapp.selling.sale import Auction

# The groups that a dataset's bidders were given before, by normalised names.
Kept = Mapping[str, Mapping[str, int]]


def hold_auctions(
    rounds: Sequence[Round], pricer: Pricer, kept: Kept
) -> Iterator[Auction]:
    """Deal each round's bidders into groups, and price them."""
    settings, fresh = pricer.settings, []
    for sold in rounds:
        if kept and (before := kept.get(normalise(sold.dataset))):
            yield from hold_again(sold, pricer, before)
        else:
            fresh.append(sold)
    for batch in pricer.alike(fresh):
        quoter = pricer.quoter(batch[0].features)
        order = np.array(
            [shuffle(settings.seed, r.dataset, r.bidders) for r in batch]
        )
        given = np.array([sold.bids for sold in batch])
        bids = np.take_along_axis(given, order, axis=1)
        outcome = run_auction(bids, quoter, settings.groups)
        groups = outcome.groups[order.argsort(axis=1)]
        prices = np.take_along_axis(outcome.group_prices, groups, axis=1)
        least = outcome.posted_price
        yield from conclude(batch, bids, groups, prices, least, quoter)


def hold_again(
    sold: Round, pricer: Pricer, before: Mapping[str, int]
) -> Iterator[Auction]:
    """Price a round whose bidders keep the groups that they had."""
    settings, quoter = pricer.settings, pricer.quoter(sold.features)
    order = shuffle(settings.seed, sold.dataset, sold.bidders)
    names, bids = [sold.bidders[i] for i in order], sold.bids[None, order]
    dealt, prices = deal_again(names, before, settings.groups), 0 * bids
    for group in np.unique(dealt):
        prices[:, dealt == group] = quoter.price(bids[:, dealt != group])
    back, least = order.argsort(), prices.max(axis=1)
    groups, prices = dealt[None, back], prices[:, back]
    return conclude([sold], bids, groups, prices, least, quoter)


def conclude(
    batch: Sequence[Round],
    bids: Array,
    groups: Indices,
    prices: Array,
    least: Array,
    quoter: Quoter,
) -> Iterator[Auction]:
    """Post prices of `least` or more, and record each round's auction.

    Each array has a row for each round. `groups` and `prices` follow its
    bidders, and `bids` is in an order that owes nothing to the file's.
    """
    pricer, posted = quoter.pricer, quoter.post(bids, least)
    intervals = pricer.intervals(bids, posted, batch[0].features)
    method, cost = pricer.method, pricer.settings.cost
    rows = zip(batch, groups, prices, intervals, posted.tolist(), strict=True)
    for sold, group, price, interval, later in rows:
        yield Auction(
            sold.dataset,
            method,
            sold.bidders,
            sold.bids,
            group,
            price,
            interval,
            pricer,
            later,
            cost,
            sold.features,
        )
