"""Warnings about bids that look odd. None of them changes a price."""

import warnings
from collections.abc import Iterable, Sequence

import numpy as np

from mapp.bayes.scale import wild_bids, wild_in_history
from mapp.numerics.arrays import Array
from mapp.numerics.grid import positive_quantile
from mapp.reading.table import Round, Table, normalise
from mapp.selling.groups import batches
from mapp.selling.money import about, count
from mapp.selling.pricer import Pricer
from mapp.selling.sale import Auction
from mapp.selling.settings import Settings
from mapp.validation.errors import InputError, InputWarning

MANY = 0.1  # of the bids: so many beyond one end put the range in doubt
NAMED = 5  # wild bids that a warning names; it counts the rest
RECENT = 3  # of a market's rounds, whose wild bids are still pointed out


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=4)


def place(table: Table, sold: Round, bidder: int = 0) -> str:
    """Where a bid is, for a message."""
    row = f", row {sold.rows[bidder]}" if len(sold.rows) else ""
    return table.source + row


def and_more(number: int, noun: str) -> str:
    """What follows the first of so many: " and 2 other datasets"."""
    return f" and {count(number - 1, f'other {noun}')}" * (number > 1)


def refuse_lone_bidders(table: Table, rounds: Iterable[Round]) -> None:
    for sold in rounds:
        if len(sold.bids) == 1:
            raise InputError(
                f"{place(table, sold)}: {sold.bidders[0]!r} is the only "
                f"bidder on {sold.dataset!r}, and a price must come from "
                "other people's bids. Add a second bidder, or give a history "
                "of other datasets and use the method auto."
            )


def warn_of_range(
    table: Table, settings: Settings, market: bool = False
) -> None:
    """Say once how many of a table's bids are outside the range."""
    if not table.rounds or (settings.low is None and settings.high is None):
        return
    low = settings.low or 0.0
    high = np.inf if settings.high is None else settings.high
    bids = np.concatenate([sold.bids for sold in table.rounds])
    below, above = bids < low, bids > high
    if not (outside := np.flatnonzero(below | above)).size:
        return
    bidder = int(outside[0])
    for sold in table.rounds:
        if bidder < len(sold.bids):
            break
        bidder -= len(sold.bids)
    span = f"to {high:.15g}" if high < np.inf else "and up"
    more = f", like {count(len(outside) - 1, 'other bid')}"
    message = (
        f"{place(table, sold, bidder)}: the bid {sold.bids[bidder]:.15g} is "
        f"outside the range {low:.15g} {span}{more * (len(outside) > 1)}. "
        "Such a bid is clipped to the range to estimate demand, and buys or "
        "not at its real amount."
    )
    for beyond, side, end in (below, "below", "low"), (above, "above", "high"):
        if (number := int(beyond.sum())) >= max(2, MANY * len(bids)):
            remedy = f"--{end} moves that end"
            if market:
                remedy = f"`mapp market set --{end}` moves that end"
                remedy += " for later rounds"
            message += (
                f" {number:,} of the {len(bids):,} bids are {side} the range, "
                f"where no price can go: {remedy}."
            )
    warn(message)


def warn_of_wild_bids(
    table: Table, rounds: Sequence[Round], pricer: Pricer
) -> None:
    """Name the bids on sale that look like slips of a finger."""
    found: list[tuple[Round, int]] = []
    for batch in batches(rounds):
        bids = np.array([sold.bids for sold in batch])
        wild = np.argwhere(wild_bids(bids, pricer.history)).tolist()
        found += [(batch[i], bidder) for i, bidder in wild]
    effect = weight(pricer)
    if len({id(sold) for sold, _ in found}) < len(found):
        effect = (
            "Among several on one dataset, such a bid may set other people's "
            "prices unless --high bounds them"
        )
    if found:
        warn(
            f"{name_wild(table, found)} {effect}, and it buys at its "
            "real amount. If it is a slip, correct it."
        )


def warn_of_wild_history(history: Table, pricer: Pricer, market: bool) -> None:
    """Name the past bids that look like slips.

    A market's rounds cannot be edited, so only its latest are pointed out.
    """
    masks = wild_in_history([sold.bids for sold in history.rounds])
    marked = list(zip(history.rounds, masks, strict=True))
    found = [
        (sold, int(bidder))
        for sold, wild in (marked[-RECENT:] if market else marked)
        for bidder in wild.nonzero()[0]
    ]
    if found:
        remedy = "correct the history"
        if market:
            remedy = "`mapp market void` withdraws its round"
        warn(
            f"{name_wild(history, found)} {weight(pricer)}. If it is a slip, "
            f"{remedy}."
        )


def name_wild(table: Table, found: list[tuple[Round, int]]) -> str:
    """Say where the first few wild bids are, and count the rest."""

    def row(bid: tuple[Round, int]) -> int:
        return bid[0].rows[bid[1]] if len(bid[0].rows) else 0

    (sold, bidder), *rest = sorted(found, key=row)
    others = [
        (f"row {row((r, i))}" if len(r.rows) else repr(r.dataset))
        + f" ({r.bids[i]:.15g})"
        for r, i in rest[: NAMED - 1]
    ]
    if len(found) > NAMED:
        others.append(f"{len(found) - NAMED:,} more")
    return (
        f"{place(table, sold, bidder)}: the bid {sold.bids[bidder]:.15g} by "
        f"{sold.bidders[bidder]!r} is far above the others on "
        f"{sold.dataset!r}"
        + (f"; see also {', '.join(others)}." if others else ".")
    )


def weight(pricer: Pricer) -> str:
    """Say what the method makes of a wild bid."""
    if pricer.settings.method in ("auto", "bayes", "bayes-vague"):
        return "Such a bid counts for less in setting prices"
    return (
        f"Unlike auto, the method {pricer.method} may let such a bid set "
        "other people's prices"
    )


def middles(
    rounds: Iterable[Round],
) -> tuple[list[Round], Array, Array, Array]:
    """Return the rounds with bids above 0, and three facts about those bids.

    They are their number, and the median and the quartiles' distance on the
    log scale.
    """
    kept, facts = [], [np.empty((4, 0))]
    for batch in batches(rounds):
        ranked = np.sort([sold.bids for sold in batch])
        some = np.flatnonzero(ranked[:, -1])
        kept += [batch[i] for i in some]
        ranked = ranked[some]
        levels = [positive_quantile(ranked, q) for q in (0.5, 0.25, 0.75)]
        sizes = np.count_nonzero(ranked, axis=1)
        facts.append(np.vstack([sizes, np.log(np.hstack(levels)).T]))
    sizes, median, lower, upper = np.hstack(facts)
    return kept, sizes, median, upper - lower


def warn_of_distance(
    table: Table, rounds: Sequence[Round], past: Sequence[Round], method: str
) -> None:
    """Say if a round's bids are of another size than every past round's.

    Its median must be well beyond all of theirs, and by more than chance and
    their own differences in worth would explain. Few past rounds say little
    of those differences, so the margin is then wider.
    """
    past, past_sizes, usual, spreads = middles(past)
    if not past:
        return
    rounds, sizes, medians, _ = middles(rounds)
    # The median of n normal bids has the variance 0.86 IQR² / n.
    noise = 0.86 * np.average(spreads, weights=past_sizes - 0.99) ** 2
    between = usual.var(ddof=len(past) > 1) - np.mean(noise / past_sizes)
    chance = np.sqrt(max(between, 0) + noise / sizes)
    far = abs(medians - usual.mean()) > (3.5 + 10 / len(past)) * chance
    beyond = np.maximum(medians - usual.max(), usual.min() - medians)
    far &= beyond > np.log(2 if len(past) > 2 else 3)
    # Against the past bids themselves: where datasets are much alike, one
    # whose typical bid nobody ever made is far. One or two bids may be any
    # odd buyer's, so they need that too.
    every = np.concatenate([sold.bids for sold in past])
    least, most = np.quantile(np.log(every[every > 0]), [0.005, 0.995])
    unseen = np.maximum(medians - most, least - medians)
    alike = len(past) > 1 and between < noise / 2
    far |= alike & (unseen > np.log(1.5)) & (beyond > np.log(2))
    far &= (sizes > 2) | (unseen > np.log(3))
    if not far.any():
        return
    first = int(far.argmax())
    sold, side = rounds[first], medians[first] > usual.mean()
    advice = "the method auto can then set the history aside"
    if method == "bayes":
        advice = "it takes several bids to outweigh the history"
    warn(
        f"{table.source}: the bids on {sold.dataset!r}"
        f"{and_more(int(far.sum()), 'dataset')} lie far from the history: "
        f"typically {about(np.exp(medians[first]))}, well "
        f"{'above' if side else 'below'} its "
        f"{about(np.exp(np.median(usual)))}. Check that both are in the same "
        f"unit. If the dataset is really unlike the earlier ones, {advice}."
    )


def warn_of_features(
    table: Table, rounds: Sequence[Round], pricer: Pricer
) -> None:
    """Say which features could not be used, and for which datasets."""
    if not pricer.settings.features:
        return
    if not pricer.informed:
        why = "there is none"
        if pricer.history or not pricer.learns:
            why = f"the method {pricer.method} makes no use of one"
        warn(
            f"--feature has no effect: it is learnt from a history, and {why}."
        )
        return
    found = [(sold, pricer.doubts(sold.features)) for sold in rounds]
    found = [(sold, doubts) for sold, doubts in found if doubts]
    for sold, doubts in found[:NAMED]:
        warn(f"{place(table, sold)}: {sold.dataset!r}: {' '.join(doubts)}")
    if len(found) > NAMED:
        warn(
            f"{table.source}: a feature was left out for "
            f"{count(len(found) - NAMED, 'more dataset')}."
        )


def warn_of_copies(table: Table, history: Table) -> None:
    """Point out a round that the history seems to hold under another name.

    It is not left out, since then the amounts bid would choose the history.
    """
    named = table.named or history.named
    past = {np.sort(sold.bids).tobytes(): sold for sold in history.rounds}
    for sold in table.rounds:
        twin = past.get(np.sort(sold.bids).tobytes())
        # A few round numbers can agree by chance.
        if twin is None or len(set(sold.bids.tolist())) < 5:
            continue
        if not named or normalise(twin.dataset) != normalise(sold.dataset):
            warn(
                f"{twin.dataset!r} in {history.source} has the very bids of "
                f"{sold.dataset!r}. If they are one dataset, take it out of "
                "the history: otherwise bidders help to set their own prices."
            )
            return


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
