"""Warnings about prices that have been set. None of them changes one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mapp.numerics.arrays import Array, Indices, Mask
from mapp.reading.table import normalise
from mapp.selling.cautions.bids import NAMED, some, warn
from mapp.selling.labels import Stacked
from mapp.selling.money import count, money
from mapp.selling.pricer import Pricer
from mapp.selling.sale import Auction

FEW = 2  # bids, which could be mistyped or be one buyer's luck
RARE = 0.03  # of the bids: an ordinary best price is reached by 20% or more
MANY = 40  # bids, of which a sound price is reached by more than a few
NEAR = 1.25  # A bid within this factor of a price counts as beside it.
GAP = 3  # A sound price is seldom this many times the next bid below it.


class Support(NamedTuple):
    """How many bids reach a posted price, today and in the history."""

    dataset: str
    segment: str  # "" if there are none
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
    warn(
        f"some bidders on {some(free)} pay 0, because the bids that set their "
        "price are 0. The low end of the range (--low) sets a least price."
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
        for support in thinly_supported(lot, pricer)
    ]
    if not found:
        return
    first = found[0]
    subject = f"{first.dataset!r}"
    if first.segment and not checking:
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
    auctions: Sequence[Auction], pricer: Pricer
) -> Iterator[Support]:
    """Yield the posted prices, to a segment or to all, that are in doubt."""
    today, past = Stacked(auctions), pricer.stacked
    least = max(pricer.terms.least, pricer.terms.tick or 0)
    names = {name for auction in auctions for name in auction._posted if name}
    # The seller's own terms may have forced a price up.
    forced = np.bincount(today.rounds, today.bids >= least) == 0
    for name in sorted(names) or [""]:
        posted = np.array([a._posted.get(name, 0) for a in auctions])
        # A later buyer's yes counts as a bid of the price that she paid.
        paid = [
            np.full(tally.yes, tally.price)
            for sold in pricer.past
            for tally in sold.answers
            if not name or normalise(tally.segment) == normalise(name)
        ]
        known = np.sort(np.concatenate([past.of_segment(name)[0], *paid]))
        alone = not (len(known) or name)
        doubtful, *counts = in_doubt(
            *today.of_segment(name), posted, known, alone
        )
        doubtful &= ~forced & (posted > least)
        for i in np.flatnonzero(doubtful).tolist():
            facts = [*(int(each[i]) for each in counts), len(known)]
            yield Support(auctions[i].dataset, name, float(posted[i]), *facts)


def in_doubt(
    bids: Array, rounds: Indices, posted: Array, known: Array, alone: bool
) -> tuple[Mask, Indices, Indices, Indices]:
    """Judge each round's posted price, given the `known` past bids, sorted.

    Among ten bidders it is common that only two reach a good price. So few
    bids count against a price only if they are few of many, or if the price
    is far above the rest, or if the past bids seldom reached it either.
    `alone` says that these bids set the price with no help from others.

    Return which prices are in doubt; how many bids reach each, and of how
    many; and how many past bids do.
    """
    sizes = np.bincount(rounds, minlength=len(posted))
    reached, near = (
        np.bincount(rounds[bids >= least], minlength=len(posted))
        for least in (posted[rounds], posted[rounds] / NEAR)
    )
    # A second outlier, just under the price, must not hide the gap.
    lower = bids * (bids < posted[rounds] / NEAR)
    runner_up, below = np.zeros(len(posted)), sizes - near
    np.maximum.at(runner_up, rounds, lower)
    # The largest of only a few bids is often low by chance.
    factor = np.minimum(GAP * (1 + 6 / np.maximum(below, 1) ** 2), 10)
    gap = (posted / factor > runner_up) & (runner_up > 0)
    gap &= (near <= FEW) & (alone | (below > FEW))
    past = len(known) - np.searchsorted(known, posted)
    unseen = (past + 1 <= RARE * len(known)) & (4 * reached <= sizes)
    few = reached <= np.clip(RARE * sizes, FEW, 2 * FEW + 1)
    return few & (gap | unseen | (sizes >= MANY)), reached, sizes, past
