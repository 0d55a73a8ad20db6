"""Warnings about prices that have been set. None of them changes one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from mapp.numerics.arrays import Array, Mask
from mapp.reading.table import Round
from mapp.selling.cautions.bids import NAMED, warn
from mapp.selling.money import count, money
from mapp.selling.pricer import Pricer
from mapp.selling.sale import Auction

FEW = 2  # bids, which could be mistyped or be one buyer's luck
RARE = 0.03  # of the bids: an ordinary best price is reached by 20% or more
MANY = 40  # bids, of which a sound price is reached by more than a few
GAP = 3  # A sound price is seldom this many times the next bid below it.


class Support(NamedTuple):
    """How many bids reach a posted price, today and in the history."""

    dataset: str
    segment: str | None
    price: float
    reached: int
    bids: int
    past_reached: int
    past_bids: int


def warn_of_gifts(auctions: Sequence[Auction]) -> None:
    """Say if a dataset is about to be given away."""
    if not auctions or np.concatenate([a.prices for a in auctions]).all():
        return
    free = [auction for auction in auctions if not auction.prices.all()]
    more = f" and {len(free) - 1:,} more" * (len(free) > 1)
    warn(
        f"some bidders on {free[0].dataset!r}{more} pay 0, because the "
        "bids that set their price are 0. The low end of the range "
        "(--low) sets a least price."
    )


def warn_of_thin_support(
    auctions: Sequence[Auction], market: bool, checking: bool
) -> None:
    """Say which posted prices hardly any bid reaches.

    While `checking`, neither a price nor a count of buyers is given, since
    the seller could read the price off her sheet from either.
    """
    lots = defaultdict(list)
    for auction in auctions:
        lots[auction._pricer].append(auction)
    found = [
        support
        for pricer, lot in lots.items()
        for segment in list(lot[0].posted_prices) or [None]
        for support in thinly_supported(lot, segment, pricer)
    ]
    if not found:
        return
    first = found[0]
    subject = f"{first.dataset!r}"
    if first.segment is not None and not checking:
        subject += f" for {first.segment!r}"
    if checking:
        said = f"the posted price of {subject} would rest on very few bids"
    else:
        said = f"the posted price of {subject}, {evidence(first)}"
    others = [*dict.fromkeys(repr(support.dataset) for support in found)][1:]
    if len(others) >= NAMED:
        others[NAMED - 1 :] = [f"{len(others) - NAMED + 1:,} more"]
    also = f" So it is with {', '.join(others)}." * bool(others)
    high = "`mapp market set --high`" if market else "--high"
    learn = ", give a history" * (not market and not first.past_bids)
    warn(
        f"{said}. Few later buyers may pay it.{also} Check the largest bids "
        f"for a typing error. Next time, invite more bidders{learn}, or cap "
        f"the prices with {high} before you see the bids."
    )


def evidence(support: Support) -> str:
    """Finish a sentence about a price, with the bids that reach it."""
    said = f"{money(support.price)}, "
    if support.reached:
        said += f"rests on {support.reached:,} of its "
        said += count(support.bids, "bid")
    else:
        said += "is reached by no bid on it"
    if support.past_reached <= RARE * support.past_bids > 0:
        said += (
            f", and {support.past_reached:,} of "
            f"{count(support.past_bids, 'past bid')} would have reached it"
        )
    return said


def thinly_supported(
    auctions: Sequence[Auction], segment: str | None, pricer: Pricer
) -> Iterator[Support]:
    """Yield the posted prices, to one segment or to all, that are in doubt.

    Among ten bidders it is common that only two reach a good price. So few
    bids count against a price only if they are a rare share of many, or if it
    is far above the rest, or if the history's bids seldom reached it either.
    """
    posted = np.array(
        [a.posted_prices.get(segment or "", a.posted_price) for a in auctions]
    )
    bids, kept = bids_of(auctions, segment)
    owner = np.repeat(np.arange(len(posted)), [len(a.bids) for a in auctions])
    bids, owner = bids[kept], owner[kept]
    reaches = bids >= posted[owner]
    sizes = np.bincount(owner, minlength=len(posted))
    reached = np.bincount(owner[reaches], minlength=len(posted))
    few = reached <= np.clip(RARE * sizes, FEW, 2 * FEW + 1)
    few &= posted > pricer.terms.least  # or else her own terms forced it up
    if not few.any():
        return
    runner_up, below = np.zeros(len(posted)), sizes - reached
    np.maximum.at(runner_up, owner, np.where(reaches, 0, bids))
    past, past_bids = reached_before(pricer.past, segment, posted)
    # The largest of only a few bids is often low by chance.
    factor = np.minimum(GAP * (1 + 6 / np.maximum(below, 1) ** 2), 10)
    gap = (posted / factor > runner_up) & (runner_up > 0)
    if past_bids or segment:  # Other bids informed the price too.
        gap &= below > FEW
    unseen = (past + 1 <= RARE * past_bids) & (4 * reached <= sizes)
    for i in np.flatnonzero(few & (gap | unseen | (sizes >= MANY))):
        counts = map(int, (reached[i], sizes[i], past[i], past_bids))
        yield Support(auctions[i].dataset, segment, float(posted[i]), *counts)


def bids_of(
    rounds: Sequence[Round] | Sequence[Auction], segment: str | None
) -> tuple[Array, Mask]:
    """Return all the rounds' bids in one row, and which are the segment's."""
    bids = np.concatenate([[], *(sold.bids for sold in rounds)])
    if segment is None:
        return bids, np.ones(len(bids), bool)
    kinds = (sold.segments or [None] * len(sold.bids) for sold in rounds)
    return bids, np.array([*chain.from_iterable(kinds)], object) == segment


def reached_before(
    past: Sequence[Round], segment: str | None, prices: Array
) -> tuple[Array, int]:
    """Count the past bids that reach each price, and all the past bids.

    A later buyer's yes counts as a bid of the price that she paid.
    """
    bids, kept = bids_of(past, segment)
    paid = [
        np.full(tally.yes, tally.price)
        for sold in past
        for tally in sold.answers
        if segment in (None, tally.segment)
    ]
    known = np.sort(np.concatenate([bids[kept], *paid]))
    return len(known) - np.searchsorted(known, prices), len(known)
