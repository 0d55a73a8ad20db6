"""Say what a table that gives no bids seems to be, and what would read it."""

from itertools import islice

import numpy as np

from mapp.numerics.arrays import Array
from mapp.reading.cells import Column, Rows, text
from mapp.reading.headings import role_of
from mapp.reading.numerals import (
    RANGE,
    amounts_in,
    answer,
    answers_in,
    is_amount,
    numeral,
    values_in,
)
from mapp.reading.sniff.entries import Body
from mapp.reading.sniff.headers import Header
from mapp.reading.vocabulary import WORDS, mentions

FEW = 12  # different cells, at most, in a column of answers


def advise(body: Body) -> None:
    """Add what the unused columns hold to a refusal."""
    if body.wanted.main != "bid":
        return
    sample, header = Rows(body.grid, body.rows.at[:200]), body.header
    titles = dict(islice(body.unused.items(), 2000))
    free = [c for c in titles if header.role(c).name in ("", "bid")]
    full = [c for c in free if holds_amounts(sample[c])]
    if _runs_across(body.rows, header, full):
        body.findings.add("across")
    elif full := [c for c in full if not mentions(titles[c], WORDS.counts)]:
        varied = [c for c in full if len(sample[c].cells) > 1] or full
        body.findings.add("full", names=header.listing(varied[:12]))
    for c in free:
        if holds_ranges(sample[c]):
            body.note("ranges", [c])
    for c in full[:3]:
        bids = values_in(sample[c], ".")
        for k in free:
            if k != c and offered(sample[k], titles[k], titles[c], bids) > 1:
                body.note("seem_offers", [c, k])


def holds_amounts(column: Column) -> bool:
    """Whether two or more cells, and most of the filled ones, are amounts."""
    return bool(2 * amounts_in(column).sum() > max(column.filled.sum(), 2))


def holds_ranges(column: Column) -> bool:
    """Whether the cells are bands to choose from, such as $5-$10."""
    ranges = column.once(numeral).map(lambda n: n.fault == RANGE).sum()
    return bool(ranges > max(amounts_in(column).sum(), 1))


def _runs_across(rows: Rows, header: Header, full: list[int]) -> bool:
    """Whether each bidder has a column, where she should have a row."""
    for index in range(min(len(rows.grid.numbers), 50)):
        label, *rest = [*rows.grid.row(index).values()] or [""]
        count = sum(map(is_amount, rest))
        if role_of(text(label)).name == "bid" and count > 1:
            return True
        if count == len(rest) > 2 and not (full or is_amount(label)):
            return True
    roles = [header.role(c).name for c in header.headings]
    if len(rows.at) == 1:  # a row of names, and a row of bids
        full = [c for c in header.headings if is_amount(rows[c].cells[0])]
    lots = len(rows.at) == 1 or "dataset" in roles
    plain = {"bid", "bidder"}.isdisjoint(roles)
    return lots and plain and len(full) >= max(3, len(roles) - 1)


def offered(column: Column, title: str, chosen: str, bids: Array) -> int:
    """Whether a column holds answers to the prices under the `chosen` heading.

    Set prices repeat, and fewer say yes to higher ones. Bids do neither.
    Returns 2 or more if the amounts are offered prices, and 1 if they may be.
    """
    if len(column.cells) > FEW or mentions(title, WORDS.consent):
        return 0
    known = answers_in(column) & ~np.isnan(bids)
    if known.sum() < max(len(bids) / 2, 2):
        return 0
    yes, prices = column.map(answer)[known], bids[known]
    counts, both = np.unique(prices, return_counts=True)[1], yes.std() > 0
    falling = bool(both and prices[yes].mean() <= prices[~yes].mean())
    few = 2 * len(counts) <= len(prices)
    own = mentions(chosen, WORDS.own, WORDS.roles["bid"][0])
    offer = mentions(chosen, WORDS.offers) and not own
    signs = offer + falling + few
    if role_of(title).name == "bought" and not own:  # and nothing but that
        return signs
    aside = mentions(title, "like")  # as in "Would you like a sample?"
    willing = mentions(title, WORDS.willing) and not aside and not own
    if both and (willing or mentions(title, *WORDS.roles["bought"])):
        return 2 * (signs > 1)
    balanced = np.ptp(counts) <= 1 and not is_amount(column[0])
    return 2 * bool(signs == 3 and balanced)
