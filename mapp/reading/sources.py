"""Read a table from a file, standard input or data in memory."""

from typing import Any

import numpy as np

from mapp.reading import doubts, parse
from mapp.reading.cells import Grid
from mapp.reading.disowned import warn_of_disowned
from mapp.reading.findings import Findings
from mapp.reading.headings import Wanted
from mapp.reading.load import delimited, files, frames
from mapp.reading.sniff import dialect, sniff
from mapp.reading.sniff.advice import advise, holds_amounts, holds_ranges
from mapp.reading.sniff.entries import Entries
from mapp.reading.sniff.sheets import choose_sheet
from mapp.reading.table import Answer, Layout, Table

__all__ = ["Layout", "read_sales", "read_table"]

_AUTOMATIC = Layout()


def read_table(
    source: Any, *, history: bool = False, layout: Layout = _AUTOMATIC
) -> Table:
    """The rounds in a path, "-", an open file, a Table or data in memory.

    Raises one `InputError` for all that cannot be read with certainty, and
    warns with `InputWarning` of whatever was skipped or guessed. A `history`
    must tell its rounds apart; an empty list is a history of no rounds.
    `layout` holds the options that overrule the guesses.
    """
    if isinstance(source, Table):
        return source
    findings = Findings("history" if history else "bids", layout)
    grid, wanted = _load(source, Wanted(layout, "bid", history), findings)
    if history and grid.literal and len(grid.numbers) == 1:
        return Table(findings.source, (), named=False)
    entries = sniff(grid, wanted, findings)
    if not len(entries.numbers):
        _refuse_empty(entries)
    if history and not (entries.datasets or grid.literal or findings.unsound):
        entries.note("no_datasets")
    if not grid.literal:
        doubts.check_places(entries)
    if holds_ranges(entries.amounts):
        entries.note("ranges", entries.bids)
    values = parse.read_amounts(entries)
    currency = parse.read_currency(entries)
    entries.flag("empty", np.isnan(values))
    features = {k: parse.read_feature(v) for k, v in entries.others.items()}
    if not entries.live.any():
        _refuse_empty(entries)
    if findings.unsound:  # With the wrong columns, all else would mislead.
        findings.close()
    about = parse.about_bidders(entries)
    doubts.check_nameless(entries, values)
    if not grid.literal:
        doubts.check_sums(entries, values)
    bids = entries.live
    parse.settle_repeats(entries, values)
    if "repeated" in findings.kinds:
        doubts.offer_columns(entries, "dataset", bids)
        doubts.offer_columns(entries, "bidder", bids)
    rivals = doubts.check_rivals(entries, values)
    doubts.check_split(entries)
    doubts.check_unused(entries, rivals)
    rounds = parse.gather(entries, values, features, about)
    doubts.check_twins(entries, rounds)
    if not rounds:
        _refuse_empty(entries)
    several = bool(entries.live.sum() > 1)
    findings.close(usable=several and "ranges" not in findings.kinds)
    read = entries.understood()
    # The rounds of a list of lists go under a heading, but only by number.
    numbered = grid.literal and read.dataset_column != "dataset"
    return Table(
        findings.source,
        tuple(rounds),
        currency,
        named=bool(entries.datasets) and not numbered,
        anonymous=not entries.bidders,
        understood=read,
        stood_in=entries.stood_in,
    )


def read_sales(source: Any, layout: Layout = _AUTOMATIC) -> list[Answer]:
    """The rows of a table with the columns dataset, buyer and bought.

    It may also have a price, a date, and the column that `layout.segment`
    names. A buyer may occur twice: the caller judges a change of mind.
    """
    findings = Findings("sales", layout)
    grid, wanted = _load(source, Wanted(layout, "bought"), findings)
    entries = sniff(grid, wanted, findings)
    if findings.unsound or not len(entries.numbers):
        findings.close()
        return []
    if not (entries.bidders and entries.datasets):
        names = entries.header.listing(entries.header.headings)
        findings.stop("no_sales", what="buyer or dataset column", names=names)
    doubts.check_places(entries)
    entries.live &= ~entries.nameless | entries.amounts.filled
    doubts.check_nameless(entries, np.full(len(entries.live), np.nan))
    answers = parse.read_answers(entries)
    warn_of_disowned(entries)
    findings.close(usable=bool(answers))
    return answers


def _load(
    source: Any, wanted: Wanted, findings: Findings
) -> tuple[Grid, Wanted]:
    """The source's grid, and the options that apply to it."""
    layout = wanted.layout
    data = files.content(source, findings) if files.is_file(source) else None
    if data is None:
        grid = frames.as_grid(source, wanted, findings)
    elif isinstance(data, files.Workbook):
        grid = choose_sheet(data, wanted, findings)
    else:
        content, encoding = dialect.decode(data, layout, findings)
        content, separator = dialect.separator(content, wanted)
        grid = delimited.split(content, separator, findings)
        grid.encoding = encoding
    idle = ["sheet"] * (not grid.sheet.name)
    idle += ["encoding", "separator"] * (grid.format != "text")
    for name in (name for name in idle if getattr(layout, name) is not None):
        if not layout.borrowed or (name == "sheet" and layout.own_sheet):
            option = "history-" * layout.borrowed + name
            findings.add("idle", option=option, format=grid.format)
    if grid.literal:  # It has no header of its own for options to refer to.
        columns = "bid_column", "bidder_column", "dataset_column"
        wanted = wanted.without("header_row", *columns)
    return grid, wanted


def _refuse_empty(entries: Entries) -> None:
    """Refuse a table that leaves no bids, and say what might give some."""
    findings = entries.findings
    if not findings.refused:
        findings.add("no_bids")
    if not holds_amounts(entries.amounts):
        advise(entries)
    findings.close()
