"""Keep a table apart from any other that is stacked under it."""

import re

import numpy as np

from mapp.numerics.arrays import Mask
from mapp.reading.cells import NO_NUMBER, Cell, Column, Rows, address, text
from mapp.reading.findings import Findings
from mapp.reading.headings import forms, listing, role_of
from mapp.reading.numerals import amounts_in, answer, is_amount, numeral
from mapp.reading.sniff.headers import STAMP, Header
from mapp.reading.vocabulary import WORDS, lexicon, mentions

_TRIED = 2000  # rows, at most, are tried as the header of another table


def own_rows(
    rows: Rows, header: Header, bids: list[int], findings: Findings
) -> Rows:
    """The rows under the header, and under each repeat that continues it.

    Another table is refused, and never just cut off: if a word in the column
    of bids could end the table, one bidder could strike out those below her.
    """
    grid, wanted = rows.grid, header.wanted
    if grid.literal or not len(rows.at):
        return rows
    repeats = [
        _repeats(rows, header, i) for i in range(header.top, header.first)
    ]
    again = repeats[0] if repeats else rows.at < 0
    main = rows[bids[0]]
    given = amounts_in(main) if wanted.main == "bid" else main.map(_answers)
    other = _headers(rows, bids[0], ~again & (given.cumsum() > 0) & ~given)
    if not (other.any() or np.any(repeats)):
        return rows
    datasets = any(header.role(c).name == "dataset" for c in header.headings)
    if not (datasets or wanted.named("dataset")):
        # Nothing but its title, or a gap, would say whose such bids are.
        sizes = np.count_nonzero(grid.codes[rows.at - 1], axis=1)
        titled = (sizes == 1) & (len(header.headings) > 1)
        other |= again & (rows.apart | titled) & (given.cumsum() > 0)
        findings.add("header_again", rows.numbers[again & ~other])
    start = np.maximum.accumulate((again | other) * np.arange(len(again)))
    foreign = other[start]
    if wanted.layout.header_row is not None:
        findings.add("another table", rows.numbers[foreign])
        return Rows(grid, rows.at[~foreign & ~np.any(repeats, axis=0)])
    tables = np.unique(start[foreign & given])
    for i in tables[:3].tolist():
        cells = listing(map(text, grid.row(rows.at[i]).values()), 8)
        same = ", or --dataset-column none to join the two" * bool(again[i])
        top = int(grid.numbers[header.top])
        findings.add(
            "second_table", [rows.numbers[i]], cells=cells, top=top, same=same
        )
    return Rows(
        grid, rows.at[~np.isin(start, tables) & ~np.any(repeats, axis=0)]
    )


def _answers(cell: Cell) -> bool:
    return answer(cell) is not None


def _repeats(rows: Rows, header: Header, index: int) -> Mask:
    """Which rows repeat a row of the header."""
    own = rows.grid.row(index)
    same = np.full(len(rows.at), bool(own))
    for c in header.headings:
        if same.any():
            column, heading = rows[c].texts, text(own.get(c, "")).lower()
            lower = Column(list(map(str.lower, column.cells)), column.codes)
            same &= lower.map(heading.__eq__)
    return same


def _is_figure(cell: Cell) -> bool:
    return bool(is_amount(cell) or STAMP.match(text(cell)) or address(cell))


def _is_word(cell: Cell) -> bool:
    worded = re.match(r"[^\W\d]", text(cell)) and not re.search(
        r"\b\d", text(cell)
    )
    return bool(worded) and numeral(cell).fault == NO_NUMBER


def _headers(rows: Rows, bid: int, unread: Mask) -> Mask:
    """Which rows have a word for a bid, and look like headings otherwise."""
    found, grid = np.zeros(len(rows.at), bool), rows.grid
    if not unread.any():
        return found
    sample = [grid.row(index) for index in rows.at[:9]]
    figures = [c for row in sample for c in row if _is_figure(row[c])]
    numeric = {c for c in figures if 2 * figures.count(c) > len(sample)}
    known = lexicon(WORDS.offers, WORDS.asides, WORDS.headings)
    for i in np.flatnonzero((unread & rows[bid].map(_is_word))[:-1])[:_TRIED]:
        above, row, below = (grid.row(rows.at[i] + k) for k in (-1, 0, 1))
        # Some programs start every row of a table with its name and date.
        own = {
            c: v
            for c, v in row.items()
            if v not in (above.get(c), below.get(c))
        }
        said = [text(cell) for cell in own.values()]
        label = len(row) == 1 and mentions(text(row[bid]), WORDS.totals)
        if bid in own and not label and not any(map(_is_figure, own.values())):
            found[i] = (
                any(role_of(s).name or forms(s)[2] in known for s in said)
                or len({own[c] for c in numeric & own.keys()}) > 2
                or (rows.apart[i] and own == row)
            )
    return found
