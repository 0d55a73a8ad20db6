"""A market as one table, which `--history` reads."""

import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mapp.reading.cells import Column
from mapp.reading.sources import read_table
from mapp.reading.table import normalise
from mapp.selling.market.conversion import auction_of
from mapp.selling.market.history import is_accounted
from mapp.selling.outputs import sheets
from mapp.selling.outputs.paths import Kind, check_outputs, further_headings
from mapp.store.records import StoredRound
from mapp.store.rounds import Store, opened
from mapp.store.staging import staged
from mapp.validation.errors import InputError

# Every export has these, which tells it from a sale's sheet of prices.
LATER = (
    *("later_buyer", "later_revenue", "forecast_low", "forecast_high"),
    "later_date",
)
TAKEN = {*sheets.HEADER, *LATER}


def write_export(path: Path, out: Path) -> int:
    """Export the market at `path`, and return the number of its rounds."""
    with opened(path) as store:
        wrote = partial(is_export, store)
        kind = Kind("an export of this market", sheets.SUFFIXES, wrote)
        check_outputs([(out, kind)], None, [], path)
        columns, rounds = export_of(store), len(store.standing())
    with staged() as stage:
        stage(out, partial(sheets.write_columns, columns, out.suffix))
    return rounds


def is_export(store: Store, path: Path) -> bool:
    """Whether a file is an earlier export of this market."""
    headings = {*LATER, *sheets.OPTIONAL}
    for entry in store.entries:
        headings.update(map(feature_heading, entry.round.features))
        headings.add(entry.segment_column or "segment")
    further = further_headings(path)
    if further is None or not headings.issuperset(further):
        return False
    return LATER[0] in further or (
        store.predates_format_3() and has_every_round(store, path)
    )


def has_every_round(store: Store, path: Path) -> bool:
    """Whether a table has the datasets that the market had at some time.

    Nothing else tells an export of 1.0 or 1.1 from a sale's sheet of prices.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            rounds = read_table(path, history=True).rounds
    except InputError:
        return False
    names = {normalise(sold.dataset) for sold in rounds}
    unseen = set(names)
    for entry in store.entries:
        name = normalise(entry.round.dataset)
        if not unseen or not (entry.void or name in names):
            break
        unseen.discard(name)
    return not unseen


def export_of(store: Store) -> dict[str, Column]:
    """A row for each bid that counts, and one for each later buyer."""
    entries = store.standing()
    sold = [auction_of(store, e) if e.auction else e.round for e in entries]
    columns = sheets.columns_of(sold, [entry.round for entry in entries])
    each = columns["dataset"].codes
    features = {  # by the form in which names are compared
        normalise(name): feature_heading(name)
        for entry in reversed(entries)
        for name in entry.round.features
    }
    known = [
        {normalise(name): value for name, value in e.round.features.items()}
        for e in entries
    ]
    answered = store.tallies()
    later = [
        (entry.number, row)
        for entry in store.entries
        if entry.number in answered and is_accounted(store, entry)
        for row in rows_of(store, entry)
    ]
    if any(row["segment"] for _, row in later):
        columns.setdefault("segment", Column([None], 0 * each))
    for key, heading in sorted(features.items(), key=lambda pair: pair[1]):
        columns[heading] = Column([own.get(key) for own in known], each)
    columns |= dict.fromkeys(LATER, Column([None], 0 * each))

    # Each round's later buyers follow its bids.
    numbers = np.array([entry.number for entry in entries], int)[each]
    order = np.r_[numbers, [n for n, _ in later]].argsort(kind="stable")
    for heading, top in columns.items():
        under = Column.of(row.get(heading) for _, row in later)
        codes = np.r_[top.codes, under.codes + len(top.cells)][order]
        columns[heading] = Column([*top.cells, *under.cells], codes)

    # Under the seller's own heading, --segment reads it as it reads her bids.
    heading = store.segment_column() or "segment"
    if normalise(heading) in {*TAKEN, "email", *features} or heading.isdigit():
        heading = "segment"
    return {heading if n == "segment" else n: c for n, c in columns.items()}


def feature_heading(name: str) -> str:
    taken = normalise(name) in {*TAKEN, *sheets.OPTIONAL}
    return f"feature {name}" if taken else name


def rows_of(store: Store, entry: StoredRound) -> Iterator[dict[str, Any]]:
    """A row for each of a round's answers that counts."""
    sold, auction = entry.round, entry.auction
    shared = {feature_heading(n): value for n, value in sold.features.items()}
    least, most = (auction and auction.interval) or (None, None)
    for answer in store.answers(sold.dataset):
        if answer.round != entry.number or answer.replaced_by:
            continue
        paid = answer.price * answer.bought
        own = answer.buyer, paid, least, most, answer.date
        yield (
            shared
            | dict(zip(LATER, own, strict=True))
            | {
                "dataset": sold.dataset,
                "price": answer.price,
                "buys": answer.bought,
                "posted_price": auction
                and auction.postings[0].prices.to(answer.segment),
                "segment": answer.segment or None,
            }
        )
