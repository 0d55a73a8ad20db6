"""Bidders' outcomes as CSV or as a workbook."""

import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from html import escape
from itertools import chain, repeat
from pathlib import Path
from typing import Any, TypeAlias
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np

from mapp.numerics.arrays import Array
from mapp.reading.cells import Column
from mapp.reading.spelling import guard, spell
from mapp.reading.table import Round
from mapp.selling.sale import Auction
from mapp.validation.errors import InputError

Value: TypeAlias = str | float | bool | None
SUFFIXES = (".csv", ".xlsx")
HEADER = ("dataset", "bidder", "bid", "group", "price", "buys", "posted_price")
OPTIONAL = ("segment", "email")  # which follow, where any is known
SHEET_ROWS, CELL_LENGTH = 1_048_576, 32_767  # Excel's limits
BLOCK = 20_000  # rows are put together at a time
NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
# What XML cannot hold is spelt _x001B_, and so is an _ that would seem to
# start such a spelling, even one that the next spelling's _ would end.
_CONTROL = r"\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff"
UNWRITABLE = re.compile(rf"[{_CONTROL}]|_(?=x[0-9A-Fa-f]{{4}}[_{_CONTROL}])")


def write_sheet(sale: Iterable[Auction], suffix: str, path: Path) -> None:
    """Write a row for each bid."""
    auctions = list(sale)
    write_columns(columns_of(auctions, auctions), suffix, path)


def columns_of(
    rounds: Sequence[Auction | Round], people: Sequence[Auction | Round]
) -> dict[str, Column]:
    """Each bid's outcome, by heading. A round with no auction has none.

    `people` are the same rounds, with all that is known of their bidders.
    """
    sizes = [len(sold.bids) for sold in rounds]
    each = np.arange(len(rounds)).repeat(sizes)
    auctions = [sold for sold in rounds if isinstance(sold, Auction)]
    priced = np.array([isinstance(r, Auction) for r in rounds], bool)[each]
    bids = np.concatenate([[], *(sold.bids for sold in rounds)])
    prices = np.concatenate([[], *(sold.prices for sold in auctions)])
    groups = np.concatenate([each[:0], *(sold.groups for sold in auctions)])
    buys = (bids[priced] >= prices).astype(np.intp)

    def where_priced(column: Column) -> Column:
        if priced.all():
            return column
        codes = np.full(len(each), len(column.cells))
        codes[priced] = column.codes
        return Column([*column.cells, None], codes)

    values = (
        Column([sold.dataset for sold in rounds], each),
        Column.joined(sold.bidders for sold in rounds),
        amounts_column(bids),
        where_priced(Column(list(range(groups.max(initial=0) + 1)), groups)),
        where_priced(amounts_column(prices)),
        where_priced(Column([False, True], buys)),
        Column([getattr(sold, "posted_price", None) for sold in rounds], each),
    )
    columns = dict(zip(HEADER, values, strict=True))
    if any(getattr(sold, "posted_prices", ()) for sold in rounds):
        columns["posted_price"] = Column.joined(map(posted_to_each, rounds))
    for heading in OPTIONAL:
        known = [getattr(sold, f"{heading}s") for sold in people]
        if any(map(any, known)):
            pairs = zip(known, sizes, strict=True)
            found = Column.joined(own or [""] * size for own, size in pairs)
            cells = [cell or None for cell in found.cells]
            columns[heading] = Column(cells, found.codes)
    return columns


def amounts_column(amounts: Array) -> Column:
    """Number the distinct amounts. Many of a few whole cents need no sort."""
    if 0 < amounts.max(initial=0) < len(amounts) / 10:
        cents = np.rint(100 * amounts).astype(np.intp)
        if np.array_equal(cents / 100, amounts):
            used = np.bincount(cents) > 0
            distinct = np.flatnonzero(used) / 100
            return Column(distinct.tolist(), (used.cumsum() - 1)[cents])
    distinct, places = np.unique(amounts, return_inverse=True)
    return Column(distinct.tolist(), places)


def posted_to_each(sold: Auction | Round) -> Sequence[float | None]:
    """The posted price that each bidder meets: her own segment's."""
    if not isinstance(sold, Auction):
        return [None] * len(sold.bids)
    segments = sold.segments or [""] * len(sold.bids)
    return [*map(cache(sold._posted.to), segments)]


def write_columns(columns: dict[str, Column], suffix: str, path: Path) -> None:
    """Write any table. Text stays text, and None is an empty cell."""
    write = write_workbook if suffix.lower() == ".xlsx" else write_csv
    write(columns, path)


def _blocks(columns: list[Column]) -> Iterator[str]:
    """Join columns of text row by row. Each distinct piece is made once."""
    columns = list(_merged(columns))
    pieces = [np.array(column.cells, object) for column in columns]
    for start in range(0, len(columns[0].codes), BLOCK):
        codes = [column.codes[start : start + BLOCK] for column in columns]
        block = [""] * (len(codes[0]) * len(columns))
        for at, own in enumerate(pieces):
            block[at :: len(columns)] = own[codes[at]].tolist()
        yield "".join(block)


def _merged(columns: list[Column]) -> Iterator[Column]:
    """Join neighbours that have few pieces, to leave fewer for each row."""
    left, *rest = columns
    for right in rest:
        if len(left.cells) * len(right.cells) > len(left.codes) / 20:
            yield left
            left = right
        else:
            cells = [a + b for a in left.cells for b in right.cells]
            left = Column(cells, left.codes * len(right.cells) + right.codes)
    yield left


def _spelt(column: Column, cell: Callable[[Any], str], end: str) -> Column:
    return Column([cell(value) + end for value in column.cells], column.codes)


def write_csv(columns: dict[str, Column], path: Path) -> None:
    ends = [","] * (len(columns) - 1) + ["\r\n"]
    spelt = list(map(_spelt, columns.values(), repeat(csv_cell), ends))
    top = ",".join(map(csv_cell, columns)) + "\r\n"
    plain = all("".join(c.cells).isascii() for c in spelt) and top.isascii()
    # Excel needs a byte-order mark to see UTF-8; scripts do better without.
    encoding = "ascii" if plain else "utf-8-sig"
    with path.open("w", encoding=encoding, newline="") as file:
        file.writelines(chain([top], _blocks(spelt)))


def csv_cell(value: Value) -> str:
    """A value as one cell, also where ; or a tab is taken to part cells."""
    if isinstance(value, str):
        text = guard(value)
        quoted = NEEDS_QUOTES.search(text)
        return '"' + text.replace('"', '""') + '"' if quoted else text
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else spell(value)


def write_workbook(columns: dict[str, Column], path: Path) -> None:
    """Let XlsxWriter make a workbook with a header, and add the rows to it.

    Its own way, a cell at a time, takes a minute over a million bids.
    """
    from xlsxwriter.utility import xl_col_to_name

    rows = len(columns["dataset"].codes)
    if rows >= SHEET_ROWS:
        raise InputError(
            f"a sheet holds at most {SHEET_ROWS - 1:,} bids: write a .csv file"
        )
    number = Column([str(n + 2) for n in range(rows)], np.arange(rows))

    def same(text: str) -> Column:
        return Column([text], 0 * number.codes)

    pieces = [same('<row r="'), number, same('">')]
    for at, column in enumerate(columns.values()):
        pieces += [same(f'<c r="{xl_col_to_name(at)}'), number]
        pieces.append(_spelt(column, xml_cell, "</c>"))
    sheet, last = "xl/worksheets/sheet1.xml", xl_col_to_name(len(columns) - 1)
    with (
        ZipFile(headed_workbook(list(columns))) as headed,
        ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as book,
    ):
        for part in headed.namelist():
            if part != sheet:
                book.writestr(part, headed.read(part))
        xml = headed.read(sheet).decode()
        xml = xml.replace(f'"A1:{last}1"', f'"A1:{last}{rows + 1}"')
        before, end, after = xml.partition("</sheetData>")
        body = _blocks([*pieces, same("</row>")])
        with book.open(sheet, "w") as file:
            for text in chain([before], body, [end + after]):
                file.write(text.encode())


def headed_workbook(header: Sequence[str]) -> io.BytesIO:
    import xlsxwriter

    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"in_memory": True}) as book:
        sheet = book.add_worksheet("prices")
        sheet.set_column(0, 1, 26)
        sheet.set_column(2, max(len(header) - 1, 2), 13)
        sheet.freeze_panes(1, 0)
        bold = book.add_format({"bold": True})
        for at, heading in enumerate(header):
            sheet.write_string(0, at, heading, bold)
    return packed


def xml_cell(value: Value) -> str:
    """A cell after its place. Text is text, whatever it looks like."""
    if isinstance(value, bool):
        return f'" t="b"><v>{int(value)}</v>'
    if not isinstance(value, str):
        return '">' if value is None else f'"><v>{value}</v>'
    if len(value) > CELL_LENGTH:
        raise InputError(
            f"the name {value[:20]!r}... is too long for a workbook's cell: "
            "write a .csv file"
        )
    text = escape(value, quote=False).replace("\r", "&#13;")
    text = UNWRITABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    return f'" t="inlineStr"><is><t xml:space="preserve">{text}</t></is>'
