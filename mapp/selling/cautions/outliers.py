"""Warnings about single bids that are far above the rest."""

from collections.abc import Sequence

import numpy as np

from mapp.bayes.outliers import outliers, outliers_in_history
from mapp.numerics.arrays import Array
from mapp.reading.table import Round, Table
from mapp.selling.cautions.bids import NAMED, RECENT, place, warn
from mapp.selling.groups import batches
from mapp.selling.labels import Stacked
from mapp.selling.pricer import Pricer
from mapp.selling.settings import Settings


def comparable(rounds: Sequence[Round], settings: Settings) -> list[Array]:
    """Return the bids; with segments, each over its segment's median bid.

    A fund's bid is no outlier for being far above the academics'.
    """
    if not settings.segment:
        return [sold.bids for sold in rounds]
    every = Stacked(rounds)
    bids, kinds = every.bids, every.segments
    for name in np.unique(kinds[bids > 0]):
        bids[kinds == name] /= np.median(bids[(kinds == name) & (bids > 0)])
    return every.split(bids)


def warn_of_outliers(
    table: Table, rounds: Sequence[Round], pricer: Pricer
) -> None:
    """Name the bids on sale that are far above the rest."""
    found: list[tuple[Round, int]] = []
    every = comparable([*rounds, *pricer.past], pricer.settings)
    judged = dict(zip(rounds, every, strict=False))
    history = every[len(rounds) :]
    for batch in batches(rounds):
        bids = np.array([judged[sold] for sold in batch])
        places = np.argwhere(outliers(bids, history)).tolist()
        found += [(batch[i], bidder) for i, bidder in places]
    effect = weight(pricer.settings)
    if len({id(sold) for sold, _ in found}) < len(found):
        effect = (
            "Among several on one dataset, such an outlier may set other "
            "people's prices unless --high bounds them"
        )
    if found:
        warn(
            f"{name_outliers(table, found)} {effect}, and it buys at its "
            "real amount. If it is mistyped, correct it."
        )


def warn_of_past_outliers(
    history: Table, settings: Settings, market: bool
) -> None:
    """Name the past bids that are far above the rest.

    A market's rounds cannot be edited, so only its latest are pointed out.
    """
    masks = outliers_in_history(comparable(history.rounds, settings))
    marked = list(zip(history.rounds, masks, strict=True))
    found = [
        (sold, int(bidder))
        for sold, mask in (marked[-RECENT:] if market else marked)
        for bidder in mask.nonzero()[0]
    ]
    if found:
        remedy = "correct the history, or void its round in a market"
        if market:
            remedy = "`mapp market void` withdraws its round"
        warn(
            f"{name_outliers(history, found)} {weight(settings)}. If it is "
            f"mistyped, {remedy}."
        )


def name_outliers(table: Table, found: list[tuple[Round, int]]) -> str:
    """Say where the first few outliers are, and count the rest."""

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


def weight(settings: Settings) -> str:
    """Say what the method makes of an outlier."""
    if settings.method in ("auto", "bayes", "bayes-vague"):
        return "Such an outlier counts for less in setting prices"
    return (
        f"Unlike auto, the method {settings.method_name} may let such an "
        "outlier set other people's prices"
    )
