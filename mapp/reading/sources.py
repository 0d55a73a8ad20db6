"""Read a table from a file, standard input or data in memory."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from copy import copy
from typing import Any

import numpy as np

from mapp.reading import doubts, frames, limits, rounds, totals
from mapp.reading.amounts import read_amounts, read_currency
from mapp.reading.cells import Column, Sheet, text
from mapp.reading.dates import iso_dates
from mapp.reading.decoding import decode
from mapp.reading.delimited import split
from mapp.reading.entries import EMAIL, Entries
from mapp.reading.findings import Findings
from mapp.reading.headers import Wanted, find_header
from mapp.reading.headings import mentions, role_of
from mapp.reading.numerals import answer
from mapp.reading.table import Answer, Layout, Table, Understood
from mapp.reading.workbook import read_workbook, unzipped
from mapp.validation.paths import expanded

__all__ = ["Layout", "read_sales", "read_table"]

_AUTOMATIC = Layout()
_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"  # how such files begin


def read_table(
    source: Any, *, history: bool = False, layout: Layout = _AUTOMATIC
) -> Table:
    """The rounds in a path, "-", an open file, a Table or data in memory.

    Raises one `InputError` for all that cannot be read with certainty, and
    warns with `InputWarning` of whatever was skipped or guessed. A history
    must tell its rounds apart; an empty list is a history of no rounds.
    """
    if isinstance(source, Table):
        return source
    name = "history" if history else "bids"
    findings = Findings(name, layout.skip_unreadable)
    entries = _entries(source, Wanted(layout, "bid", history), findings)
    sheet, title = entries.sheet, entries.header.title
    if not entries.rows.size:
        if history and sheet.literal:
            return Table(findings.source, (), named=False)
        findings.stop("no_bids")
    if history and not entries.datasets and not sheet.literal:
        findings.stop("no_datasets", entries.top)
    at = {n: entries.find(n, "feature", "--feature") for n in layout.features}
    if sheet.literal and layout.segment:
        if not history:
            entries.lacks(f"column {layout.segment!r}", "--segment")
        findings.add("no_segments", [0], name=layout.segment)
    if not sheet.literal:
        doubts.check_rows(entries)
        kinds = totals.drop_plain_summaries(entries)
    if entries.bidders:  # A row with neither is about something else.
        entries.live &= entries.has_bidder | entries.given
    values = read_amounts(entries, layout.decimal_mark, not layout.borrowed)
    currency = read_currency(entries)
    entries.flag("empty", np.isnan(values))
    if not sheet.literal:
        totals.drop_summaries(entries, values, kinds)
    rounds.settle_repeats(entries, values, layout.repeats)
    doubts.check_columns(entries, values)
    mark = layout.decimal_mark
    features = {n: rounds.describe(entries, n, at[n], mark) for n in at}
    about = {}
    for c in entries.segments:
        about["segments"] = entries.column(c).apply(text)
    for c in (emails := entries.emails()):
        about["emails"] = entries.column(c).apply(
            lambda cell: text(cell) if EMAIL.fullmatch(text(cell)) else ""
        )
    found = tuple(rounds.gather(entries, values, features, **about))
    findings.close()
    if not found:
        Findings(findings.source).stop("no_bids")
    names = " + ".join(map(title, entries.names)) if entries.bidders else None
    sets = title(*entries.sets) if entries.datasets and entries.sets else None
    top = (entries.header.first and entries.top) or None
    left, bids = sorted(findings.left_out), map(title, entries.bids)
    how = Understood(
        sheet.name,
        top,
        (*bids,),
        names,
        sets,
        (*left,),
        separator=sheet.separator or None,
        segment_column=next(map(title, entries.segments), None),
        email_column=next(map(title, emails), None),
        feature_columns=tuple(map(title, at.values())),
    )
    named = sets == "dataset" if sheet.literal else bool(entries.datasets)
    naming = named, not names, how, entries.stood_in
    return Table(findings.source, found, currency, *naming)


def read_sales(source: Any, layout: Layout = _AUTOMATIC) -> list[Answer]:
    """The rows of a table with the columns dataset, buyer and bought."""
    findings = Findings("sales", layout.skip_unreadable)
    entries = _entries(source, Wanted(layout, "bought", True), findings)
    buyers, datasets, said = entries.bidders, entries.datasets, entries.amounts
    if not buyers or not datasets:
        entries.lacks("dataset column" if buyers else "buyer column")
    doubts.check_rows(entries)
    totals.drop_plain_summaries(entries, lambda c: answer(c) is not None)
    entries.flag("empty", ~entries.given)
    entries.flag("no_answer", said.map(lambda cell: answer(cell) is None))
    entries.flag_nameless()
    free = {
        c: entries.header.title(c)
        for c in entries.header.headings
        if c not in entries.taken
    }
    prices: list[Any] = [None] * len(entries.rows)
    dates, segments = list(prices), [""] * len(prices)
    for c in [
        c
        for c in free
        if role_of(free[c])[0] == "bid" or mentions(free[c], "price")
    ][:1]:
        asked = copy(entries)
        asked.amounts, asked.noun = entries.column(c), "price"
        values = read_amounts(asked, layout.decimal_mark)
        asked.flag("out_of_range", values < 0, cause="negative")
        prices = [None if np.isnan(v) else v for v in values.tolist()]
        entries.live = asked.live
    for c in [
        c
        for c in free
        if mentions(free[c], "date datum fecha timestamp when day")
    ][:1]:
        written = entries.column(c).apply(text)
        read = Column(iso_dates(written.cells), written.codes)
        entries.flag(
            "no_date", written.map(bool) & ~read.map(bool), date=written
        )
        dates = read.map(lambda date: date or None, object).tolist()
    for c in entries.segments:
        segments = entries.column(c).map(text, object).tolist()
    findings.close()
    rows, bought = entries.rows.tolist(), said.map(answer).tolist()
    live = np.flatnonzero(entries.live).tolist()
    return [
        Answer(
            rows[i],
            datasets[i],
            buyers[i],
            bought[i],
            prices[i],
            dates[i],
            segments[i],
        )
        for i in live
    ]


def _entries(source: Any, wanted: Wanted, findings: Findings) -> Entries:
    opened = hasattr(source, "read") and not hasattr(source, "iloc")
    if opened or isinstance(source, str | os.PathLike):
        sheet = _read_file(source, wanted, findings)
    else:
        data = list(source) if isinstance(source, tuple | Iterator) else source
        sheet = frames.as_sheet(data, wanted, findings)
    wanted = Wanted(_AUTOMATIC, wanted.main) if sheet.literal else wanted
    return Entries(sheet, find_header(sheet, wanted), findings)


def _read_file(source: Any, wanted: Wanted, findings: Findings) -> Sheet:
    """Tell a workbook from text by its content, whatever its extension."""
    try:
        with ExitStack() as stack:
            if str(source) == "-":
                findings.source = "standard input"
                source = getattr(sys.stdin, "buffer", sys.stdin)
            elif isinstance(source, str | os.PathLike):
                findings.source = os.fsdecode(source)
                source = stack.enter_context(expanded(source).open("rb"))
            data = source.read(limits.FILE_BYTES + 1) if source else b""
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        findings.stop("unopened", cause=cause)
    limits.within(findings.source, len(data), limits.FILE_BYTES, "bytes")
    if isinstance(data, str):
        return split(data.removeprefix("\ufeff"), wanted, findings)
    data = unzipped(data, findings) if data.startswith(_ZIP) else data
    if data.startswith((_ZIP, _XLS)):
        return read_workbook(data, wanted, findings)
    return split(decode(data, wanted.layout, findings), wanted, findings)
