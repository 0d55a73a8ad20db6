"""Keep a table apart from any other that is stacked under it."""

import re
from collections import Counter

import numpy as np

from mapp.numerics.arrays import Mask
from mapp.reading.cells import NO_NUMBER, Cell, Column, Rows, address, text
from mapp.reading.headings import forms, listing, role_of
from mapp.reading.numerals import amounts_in, answers_in, is_amount, numeral
from mapp.reading.sniff.entries import Body
from mapp.reading.sniff.headers import STAMP, Header
from mapp.reading.vocabulary import WORDS, lexicon, mentions

_WORD = re.compile(r"(?s)(?!.*\b\d)[^\W\d]")  # and no number beside it
_TRIED = 2000  # rows, at most, are tried as the header of another table


def own_rows(body: Body) -> Rows:
    """The rows under the header, and under each repeat that continues it.

    Another table is refused, and never just cut off: if a word in the column
    of bids could end the table, one bidder could strike out those below her.
    """
    rows, header, grid, wanted = body.rows, body.header, body.grid, body.wanted
    if grid.literal or not len(rows.at):
        return rows
    each = [_repeats(rows, header, i) for i in range(header.top, header.first)]
    again, repeats = each[0] if each else rows.at < 0, np.any(each, axis=0)
    bid, add = body.columns[wanted.main][0], body.findings.add
    given = (amounts_in if wanted.main == "bid" else answers_in)(rows[bid])
    other = _headers(rows, bid, ~again & (given.cumsum() > given))
    if not (other.any() or repeats.any()):
        return rows
    datasets = any(header.role(c).name == "dataset" for c in header.headings)
    if not (datasets or wanted.named("dataset")):
        # Nothing but its title, or a gap, would say whose such bids are.
        sizes = np.count_nonzero(grid.codes[rows.at - 1], axis=1)
        titled = (sizes == 1) & (len(header.headings) > 1)
        other |= again & (rows.apart | titled) & (given.cumsum() > 0)
        add("header_again", rows.numbers[again & ~other])
    start = np.maximum.accumulate((again | other) * np.arange(len(again)))
    foreign = other[start]
    if wanted.layout.header_row is not None:
        add("another table", rows.numbers[foreign])
        return Rows(grid, rows.at[~foreign & ~repeats])
    tables = np.unique(start[foreign & given])
    for i in tables[:3].tolist():
        row, cells = rows.numbers[i], grid.row(rows.at[i]).values()
        names = listing(map(text, cells), 8)
        same = ", or --dataset-column none to join the two" * bool(again[i])
        add("second_table", [row], cells=names, top=body.top, same=same)
    return Rows(grid, rows.at[~np.isin(start, tables) & ~repeats])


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


def _is_heading(cell: Cell) -> bool:
    known = lexicon(WORDS.offers, WORDS.asides, WORDS.headings) - {"total"}
    return bool(role_of(text(cell)).name) or forms(text(cell))[2] in known


def _headers(rows: Rows, bid: int, tried: Mask) -> Mask:
    """Which of the `tried` rows look like the head of another table."""
    found, grid = np.zeros(len(rows.at), bool), rows.grid
    worded = rows[bid].once(numeral).map(lambda n: n.fault == NO_NUMBER)
    sample = [grid.row(index) for index in rows.at[:9]]
    figures = Counter(c for row in sample for c in row if _is_figure(row[c]))
    numeric = {c for c, count in figures.items() if 2 * count > len(sample)}
    for i in np.flatnonzero((tried & (worded | rows.apart))[:-1])[:_TRIED]:
        above, row, below = (grid.row(rows.at[i] + k) for k in (-1, 0, 1))
        # Some programs start every row of a table with its name and date.
        beside = {*above.items(), *below.items()}
        own = {c: cell for c, cell in row.items() if (c, cell) not in beside}
        rest = [cell for c, cell in row.items() if c != bid]
        if not (worded[i] and bid in own and _WORD.match(text(own[bid]))):
            headed = bool(rest) and all(map(_is_heading, rest))
            found[i] = rows.apart[i] and headed
        elif rest or not mentions(text(own[bid]), WORDS.totals):
            found[i] = not any(map(_is_figure, own.values())) and (
                any(map(_is_heading, own.values()))
                or len({own[c] for c in numeric & own.keys()}) > 2
                or (rows.apart[i] and own == row)
            )
    return found
