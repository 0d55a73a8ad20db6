"""Make every guess: the dialect, the header, the columns and the rows.

No guess that decides how a row is read looks at another row's bid.
"""

import numpy as np

from mapp.numerics.arrays import Mask
from mapp.reading.cells import Grid, text
from mapp.reading.findings import Findings
from mapp.reading.headings import Wanted
from mapp.reading.numerals import amounts_in, given_in, numeral
from mapp.reading.sniff.columns import choose_columns
from mapp.reading.sniff.decimals import decimal_mark
from mapp.reading.sniff.entries import Entries
from mapp.reading.sniff.headers import find_header
from mapp.reading.sniff.ragged import check_ragged
from mapp.reading.sniff.summaries import find_summaries, is_footer


def sniff(grid: Grid, wanted: Wanted, findings: Findings) -> Entries:
    """A grid, seen through the layout that the options and guesses give it."""
    header, layout = find_header(grid, wanted), wanted.layout
    if not header.headings:
        findings.stop("blank" if layout.header_row is None else "blank_row")
    entries = choose_columns(grid, header, findings)
    if not len(entries.numbers):
        return entries
    if not grid.literal:
        check_ragged(entries)
        entries.summaries = find_summaries(entries)
    features = zip(layout.features, entries.columns["feature"], strict=False)
    for name, column in features:
        entries.others[name] = _feature(entries, name, column)
    for column in entries.columns["price"]:
        price = entries.others["price"] = entries.view(column, "price")
        price.decimal = decimal_mark(price, firm=True)
    if entries.bidders:  # A row with neither is about something else.
        entries.live &= entries.has_bidder | given_in(entries.amounts)
    if wanted.main == "bid":
        entries.decimal = decimal_mark(entries, firm=not layout.borrowed)
    return entries


def _feature(entries: Entries, name: str, column: int) -> Entries:
    """A feature's entries: numbers if all are, and otherwise categories."""
    view = entries.view(column, f"feature {name!r} of")
    if not entries.datasets:
        view.live &= entries.has_bidder | ~_remarks(entries, column)
    worded = view.amounts.once(numeral).map(lambda n: n.fault) & view.live
    if not worded.any():
        view.decimal = decimal_mark(view, firm=False)
    elif (amounts_in(view.amounts) & view.live).sum() > worded.sum():
        view.flag("categories", worded)
    return view


def _remarks(entries: Entries, column: int) -> Mask:
    """Which rows hold, bids aside, only a remark that fell in this column."""
    others = np.delete(entries.grid.codes, [column, *entries.bids], axis=1)
    prose = entries.rows[column].map(lambda cell: is_footer(text(cell)))
    alone = others.sum(axis=1)[entries.rows.at] == 0
    return np.asarray(alone & (prose | bool(entries.bidders)))
