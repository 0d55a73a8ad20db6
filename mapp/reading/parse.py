"""Read a grid by its sniffed layout. Nothing is guessed here."""

import re
from itertools import pairwise
from typing import Any

import numpy as np

from mapp.numerics.arrays import Array
from mapp.reading import limits
from mapp.reading.cells import Column, address, text
from mapp.reading.currencies import compatible, currencies_in, meanings
from mapp.reading.dates import iso_dates
from mapp.reading.headings import listing
from mapp.reading.numerals import (
    answer,
    answers_in,
    given_in,
    is_given,
    numeral,
    values_in,
)
from mapp.reading.sniff.entries import Entries
from mapp.reading.table import DEFAULT_DATASET, Answer, Round
from mapp.reading.vocabulary import WORDS, mentions, words


def read_amounts(entries: Entries) -> Array:
    """Each live entry's amount, or else NaN."""
    spelt, mark = entries.amounts.once(numeral), entries.decimal
    causes = spelt.apply(lambda n: n.fault)
    entries.flag("no_amount", causes.filled, cause=causes)
    other = spelt.map(lambda n: n.decimals and mark not in n.decimals)
    entries.flag("other_mark", other, mark=mark)
    values = values_in(entries.amounts, mark) + 0.0  # not -0
    if entries.noun in ("bid", "price"):
        entries.flag("out_of_range", values < 0, cause="negative")
    huge = abs(values) > limits.AMOUNT
    entries.flag("out_of_range", huge, cause="infinite or too large")
    return np.where(entries.live, values, np.nan)


def read_currency(entries: Entries) -> str | None:
    """The one currency of the amounts, their headings and any column of it."""
    rows, top = dict[str, int](), entries.top
    columns = [entries.amounts.once(numeral).apply(lambda n: n.currencies)]
    for c, own in entries.header.headings.items():
        title = " ".join(own)
        rest = set(words(title)) - {"bid", "code"}
        if c in entries.bids:
            if entries.wide:  # "ALL sites" is a dataset, and not in lek.
                title = " ".join(re.findall(r"\(.*?\)|\bin \w+|\W", title))
            if mentions(title, WORDS.scales) or "%" in title:
                entries.note("scaled", names=listing([title]))
            else:
                rows |= dict.fromkeys(currencies_in(title), top)
        elif len(rest) == 1 and mentions(min(rest), WORDS.currency):
            columns.append(entries.rows[c].apply(lambda v: (text(v),)))
    for column in columns:
        marked = np.flatnonzero(column.map(any) & entries.live)
        for i in marked[np.unique(column.codes[marked], True)[1]][:50]:
            for mark in column.cells[column.codes[i]]:
                rows.setdefault(mark, int(entries.numbers[i]))
    marks = sorted(rows, key=rows.__getitem__)
    for k, mark in enumerate(marks):
        for other in [m for m in marks[:k] if not compatible(mark, m)][:1]:
            facts = {"mark": mark, "other": other, "first": rows[other]}
            entries.findings.add("currencies", [rows[mark]], (), **facts)
    # The most telling mark, whatever the order of the rows.
    marks.sort(key=lambda mark: (len(meanings(mark)), len(mark), mark))
    return marks[0] if marks else None


def settle_repeats(entries: Entries, values: Array) -> None:
    """Leave each bidder one bid on a dataset, where her first one stood."""
    if not (names := entries.bidders):
        return
    rule, rows = entries.layout.repeats, entries.numbers
    first = entries.firsts(names.keys.codes, entries.live)
    each = np.arange(len(rows))
    if (first == each).all():
        return
    if rule == "refuse":
        differs = (first != each) & (values != values[first])
        entries.flag("repeated", differs, name=names, first=rows[first])
        entries.flag("an identical repeat", first != each)
        return
    ranked = np.lexsort((values * (rule == "highest"), first))
    best, counted = ranked[np.diff(first[ranked], append=-1) != 0], each.copy()
    counted[first[best]], live = best, entries.live & (first == each)
    entries.flag("a repeat", counted[first] != each, rule=rule)
    entries.live, entries.numbers = live, rows[counted]
    values[:] = values[counted]


def read_feature(feature: Entries) -> dict[int, Any]:
    """A feature's value for each dataset that has one, by its number."""
    column, dataset = feature.amounts, feature.dataset
    feature.live = feature.live & given_in(column)
    if feature.decimal:
        keys: Any = read_amounts(feature)
        values = keys
    else:
        values, keys = column.map(text, object), column.keys.codes
    first = feature.firsts(0 * dataset, given := feature.live)
    other, row = column.take(first), feature.numbers[first]
    feature.flag("varies", keys != keys[first], other=other, first=row)
    # Or else an amount that splits its row could hide what that row says.
    feature.live = feature.misaligned
    feature.flag("lost_feature", ~np.isin(dataset, dataset[given]))
    at = np.unique(first[given])
    return dict(zip(dataset[at].tolist(), values[at].tolist(), strict=True))


def about_bidders(entries: Entries) -> dict[str, Column]:
    """The segment and the address of each entry's bidder, where known.

    Any of her rows on the dataset may give them, with a bid or without.
    """
    found: dict[str, Column] = {}
    for role, read in ("segment", text), ("email", address):
        for c in reversed(entries.columns[role]):
            own = entries.rows[c].once(read)
            found[role] = own.otherwise(found[role]) if role in found else own
        if role not in found or not entries.bidders:
            continue
        view, own = entries.view(c, role), found[role]
        named = view.live & entries.has_bidder
        first = entries.firsts(entries.bidders.keys.codes, named)
        source, given = np.arange(len(first)), np.flatnonzero(own.filled)[::-1]
        source[first[given]] = given
        found[role] = hers = own.take(source[first])
        if role == "segment":
            differs = own.filled & (own.keys.codes != hers.keys.codes)
            row = entries.numbers[source[first]]
            view.flag("two_segments", differs, other=hers, first=row)
    return {f"{role}s": column for role, column in found.items()}


def gather(
    entries: Entries,
    values: Array,
    features: dict[str, dict[int, Any]],
    about: dict[str, Column],
) -> list[Round]:
    """The rounds of the live entries, in the order of their first rows."""
    # An empty bid keeps its place, so that the others keep theirs.
    placed, count = np.flatnonzero(~entries.summaries), len(values)
    head, _ = entries.extent(~entries.summaries)
    placed = np.sort(head[placed] * count + placed) % count
    if not (names := entries.bidders):
        heads, places = head[placed], np.zeros(count, np.intp)
        places[placed] = np.arange(len(placed)) - heads.searchsorted(heads)
        names = Column([str(n + 1) for n in range(places.max() + 1)], places)
    order = placed[entries.live[placed]]
    texts = {
        name: np.array(own.cells, object)[own.codes[order]]
        for name, own in ({"bidders": names} | about).items()
    }
    bids, rows, heads = values[order], entries.numbers[order], head[order]
    datasets = entries.datasets or Column([DEFAULT_DATASET], entries.dataset)
    bounds, found = np.flatnonzero(np.diff(heads, prepend=-1, append=-2)), []
    for start, end in pairwise(bounds.tolist()):
        own, first = slice(start, end), heads[start]
        known = {n: f.get(entries.dataset[first]) for n, f in features.items()}
        given: Any = {n: tuple(t[own].tolist()) for n, t in texts.items()}
        given["bids"], given["rows"] = bids[own], rows[own].tolist()
        found.append(Round(datasets[first], features=known, **given))
    return found


def read_answers(entries: Entries) -> list[Answer]:
    """The live entries of a table of later sales."""
    entries.flag("empty", ~given_in(entries.amounts))
    entries.flag("no_answer", ~answers_in(entries.amounts))
    bought, currency = entries.amounts.map(answer, object), None
    prices = np.full(len(bought), None)
    if asked := entries.others.get("price"):
        asked.live = entries.live
        amounts = read_amounts(asked)
        np.copyto(prices, amounts, where=~np.isnan(amounts))
        entries.live, currency = asked.live, read_currency(asked)
    dates = blank = Column([""], 0 * entries.dataset)
    for c in entries.columns["date"]:
        written = entries.rows[c].apply(lambda v: text(v) * is_given(v))
        dates = Column(iso_dates(written.cells), written.codes)
        entries.flag("no_date", written.filled & ~dates.filled, date=written)
    kinds = next((entries.rows[c] for c in entries.columns["segment"]), blank)
    datasets, buyers = entries.datasets or blank, entries.bidders or blank
    return [
        Answer(
            *(int(entries.numbers[i]), datasets[i], buyers[i], bought[i]),
            *(prices[i], dates[i] or None, kinds[i], currency),
        )
        for i in np.flatnonzero(entries.live).tolist()
    ]
