"""Warnings about bids that do not suit the seller's terms or history."""

import warnings
from collections.abc import Iterable, Sequence

import numpy as np

from mapp.reading.table import Round, Table, normalise
from mapp.selling.labels import Stacked
from mapp.selling.money import count
from mapp.selling.pricer import Pricer
from mapp.selling.sale import Auction
from mapp.selling.settings import Settings
from mapp.validation.errors import InputError, InputWarning

MANY = 0.1  # of the bids: so many beyond one end put the range in doubt
NAMED = 5  # cases that a warning names; it counts the rest
RECENT = 3  # of a market's rounds, whose oddities are still pointed out


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=4)


def place(table: Table, sold: Round, bidder: int = 0) -> str:
    """Where a bid is, for a message."""
    row = f", row {sold.rows[bidder]}" if len(sold.rows) else ""
    return table.source + row


def and_more(number: int, noun: str) -> str:
    """What follows the first of so many: " and 2 other datasets"."""
    return f" and {count(number - 1, f'other {noun}')}" * (number > 1)


def some(rounds: Sequence[Round | Auction]) -> str:
    """The first of some datasets, and how many more there are."""
    more = f" and {len(rounds) - 1:,} more" * (len(rounds) > 1)
    return repr(rounds[0].dataset) + more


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
    bids = (every := Stacked(table.rounds)).bids
    below, above = bids < low, bids > high
    if not (outside := np.flatnonzero(below | above)).size:
        return
    first = every.rounds[outside[0]]
    sold, bidder = table.rounds[first], outside[0] - every.sizes[:first].sum()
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


def warn_of_terms(
    table: Table, settings: Settings, together: bool = False
) -> None:
    """Say if the cost or the tick is above every bid on some dataset.

    With `together`, the table is a history, and its bids count as one lot.
    """
    if not table.rounds or not (settings.cost or settings.tick):
        return
    tops = np.array([sold.bids.max() for sold in table.rounds])
    terms = [
        ("cost", settings.cost, "no price is below the cost"),
        ("tick", settings.tick, "prices are multiples of the tick"),
    ]
    for name, amount, rule in terms:
        above = tops < (amount or 0)
        if not (above.all() if together else above.any()):
            continue
        first = int(np.argmax(np.where(above, tops, -1)))
        where = f"on {table.rounds[first].dataset!r}"
        where += and_more(int(above.sum()), "dataset")
        warn(
            f"{table.source}: --{name} {amount:.15g} is above every bid "
            f"{'in the history' if together else where} (the highest is "
            f"{tops[first]:.15g}), and {rule}, so none of these bidders can "
            f"buy. Check that the {name} is in the same unit as the bids."
        )


def warn_of_features(
    table: Table, rounds: Sequence[Round], pricer: Pricer
) -> None:
    """Say which features could not be used, and for which datasets."""
    if not pricer.settings.features:
        return
    if not (informed := pricer.informed):
        why = "there is none"
        if not pricer.settings.learns:
            why = f"the method {pricer.method} makes no use of one"
        warn(
            f"--feature has no effect: it is learnt from a history, and {why}."
        )
        return
    found = [
        (sold, " ".join(faults))
        for sold in rounds
        if (faults := informed.warnings(sold.features))
    ]
    for sold, said in found[:NAMED]:
        warn(f"{place(table, sold)}: {sold.dataset!r}: {said}")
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
