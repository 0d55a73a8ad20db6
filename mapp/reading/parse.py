"""Read a grid by its sniffed layout. Nothing is guessed here."""

import re
from functools import partial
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
    value,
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
    values = entries.amounts.map(partial(value, mark), float) + 0.0  # not -0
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
                entries.findings.add("scaled", [top], names=listing([title]))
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
    first, each = (
        entries.firsts(names.keys.codes, entries.live),
        np.arange(len(rows)),
    )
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
    column = feature.amounts
    feature.live = feature.live & given_in(column)
    if feature.decimal:
        keys: Any = read_amounts(feature)
        values = keys
    else:
        values, keys = column.map(text, object), column.keys.codes
    first = feature.firsts(0 * feature.dataset, given := feature.live)
    other, row = (
        Column(column.cells, column.codes[first]),
        feature.numbers[first],
    )
    feature.flag("varies", keys != keys[first], other=other, first=row)
    # Or else an amount that splits its row could hide what that row says.
    feature.live = feature.misaligned
    feature.flag(
        "lost_feature", ~np.isin(feature.dataset, feature.dataset[given])
    )
    found = feature.dataset[given].tolist(), values[given].tolist()
    return dict(reversed(list(zip(*found, strict=True))))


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
        first = entries.firsts(
            entries.bidders.keys.codes, view.live & entries.has_bidder
        )
        source, given = np.arange(len(first)), np.flatnonzero(own.filled)[::-1]
        source[first[given]] = given
        found[role] = hers = Column(own.cells, own.codes[source[first]])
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
    dataset, count = entries.dataset, len(values)
    placed = np.sort(dataset * count + np.arange(count)) % count
    # An empty bid keeps its place, so that the others keep theirs.
    placed = placed[~entries.summaries[placed]]
    heads = np.flatnonzero(np.diff(dataset[placed], prepend=-1))
    if not (names := entries.bidders):
        sizes, places = np.diff(heads, append=len(placed)), 0 * dataset
        places[placed] = np.arange(len(placed)) - heads.repeat(sizes)
        names = Column([str(n + 1) for n in range(places.max() + 1)], places)
    order = placed[live := entries.live[placed]]
    starts = [*(live.cumsum() - live)[heads].tolist(), len(order)]
    texts = {
        name: np.array(own.cells, object)[own.codes[order]]
        for name, own in ({"bidders": names} | about).items()
    }
    bids, rows, found = values[order], entries.numbers[order], []
    datasets = entries.datasets or Column([DEFAULT_DATASET], dataset)
    heads = placed[heads]
    titles, keys = datasets.codes[heads].tolist(), dataset[heads].tolist()
    for k in heads.argsort().tolist():
        if starts[k] < starts[k + 1]:
            own = slice(starts[k], starts[k + 1])
            given: Any = {n: tuple(t[own].tolist()) for n, t in texts.items()}
            given["features"] = {
                n: f.get(keys[k]) for n, f in features.items()
            }
            given["bids"], given["rows"] = bids[own], rows[own].tolist()
            found.append(Round(datasets.cells[titles[k]], **given))
    return found


def read_answers(entries: Entries) -> list[Answer]:
    """The live entries of a table of later sales."""
    bought, blank = (
        entries.amounts.map(answer, object),
        [None] * len(entries.live),
    )
    entries.flag("empty", ~given_in(entries.amounts))
    entries.flag("no_answer", ~answers_in(entries.amounts))
    prices, dates, currency = list[Any](blank), list[Any](blank), None
    if asked := entries.others.get("price"):
        asked.live = entries.live
        prices = [None if p != p else p for p in read_amounts(asked).tolist()]
        entries.live, currency = asked.live, read_currency(asked)
    for c in entries.columns["date"]:
        written = entries.rows[c].apply(lambda v: text(v) * is_given(v))
        read = Column(iso_dates(written.cells), written.codes)
        entries.flag("no_date", written.filled & ~read.filled, date=written)
        dates = read.map(lambda date: date or None, object).tolist()
    nobody = Column([""], 0 * entries.dataset)
    kinds = next((entries.rows[c] for c in entries.columns["segment"]), nobody)
    datasets, buyers = entries.datasets or nobody, entries.bidders or nobody
    return [
        Answer(
            *(int(entries.numbers[i]), datasets[i], buyers[i], bought[i]),
            *(prices[i], dates[i], kinds[i], currency),
        )
        for i in np.flatnonzero(entries.live).tolist()
    ]
