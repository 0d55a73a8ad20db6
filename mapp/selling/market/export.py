"""A market as one table, which `--history` reads."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mapp.reading.cells import Column
from mapp.reading.table import normalise
from mapp.selling.market.conversion import auction_of
from mapp.selling.market.history import is_accounted
from mapp.selling.outputs import sheets
from mapp.selling.outputs.paths import Kind, further_headings
from mapp.store.records import StoredRound, price_for
from mapp.store.rounds import Store

# Every export has these, which tells it from a sale's sheet of prices.
LATER = (
    *("later_buyer", "later_revenue", "forecast_low", "forecast_high"),
    "later_date",
)
TAKEN = {*sheets.HEADER, *LATER}


@dataclass(frozen=True)
class Export:
    """A market's table, and what an earlier export of it looks like."""

    columns: dict[str, Column]
    rounds: int
    headings: set[str]  # beyond a sale's, that an earlier export may have
    old: bool  # whether a release that could leave out LATER made the market

    @property
    def kind(self) -> Kind:
        return Kind("an export of this market", sheets.SUFFIXES, self.wrote)

    def wrote(self, path: Path) -> bool:
        further = further_headings(path)
        if further is None or not self.headings.issuperset(further):
            return False
        return self.old or LATER[0] in further


def export_of(store: Store) -> Export:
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
    later = list(later_rows(store))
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
    columns = {heading if n == "segment" else n: c for n, c in columns.items()}
    headings = {*LATER, *sheets.OPTIONAL}
    for entry in store.entries:
        headings.update(map(feature_heading, entry.round.features))
        headings.add(entry.segment_column or "segment")
    old = store.made_by.startswith(("1.0.", "1.1."))
    return Export(columns, len(entries), headings, old)


def feature_heading(name: str) -> str:
    taken = normalise(name) in {*TAKEN, *sheets.OPTIONAL}
    return f"feature {name}" if taken else name


def later_rows(store: Store) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each answer that counts, with the number of its round."""
    answered = store.tallies()
    for entry in store.entries:
        if entry.number in answered and is_accounted(store, entry):
            yield from ((entry.number, row) for row in rows_of(store, entry))


def rows_of(store: Store, entry: StoredRound) -> Iterator[dict[str, Any]]:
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
                and price_for(auction.postings[0].prices, answer.segment),
                "segment": answer.segment or None,
            }
        )
