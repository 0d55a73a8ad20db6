"""Bidders' outcomes as CSV or as a workbook."""

import csv
import io
from collections.abc import Iterable
from functools import lru_cache
from itertools import repeat
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from mapp.errors import InputError
from mapp.selling.sale import Auction
from mapp.selling.spelling import guard, spell
from mapp.selling.table import Round

SUFFIXES = (".csv", ".xlsx")
HEADER = ("dataset", "bidder", "bid", "group", "price", "buys", "posted_price")
SHEET_ROWS, CELL_LENGTH = 1_048_576, 32_767  # Excel's limits


def write_sheet(
    rounds: Iterable[Auction | Round], suffix: str, path: Path
) -> None:
    """Write a row for each bid. A round with no prices leaves them empty."""
    write = write_workbook if suffix.lower() == ".xlsx" else write_csv
    write(list(rounds), path)


def write_csv(rounds: list[Auction | Round], path: Path) -> None:
    spelt = lru_cache(maxsize=2**16)(spell)
    rows: Iterable[tuple[Any, ...]]
    ascii_only = all(
        sold.dataset.isascii() and "".join(sold.bidders).isascii()
        for sold in rounds
    )
    # Excel needs a byte-order mark to see UTF-8; scripts do better without.
    encoding = "ascii" if ascii_only else "utf-8-sig"
    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file)
        writer.writerow(HEADER)
        for sold in rounds:
            columns: list[Iterable[Any]] = [
                repeat(guard(sold.dataset)),
                map(guard, sold.bidders),
                map(spelt, sold.bids.tolist()),
            ]
            if isinstance(sold, Auction):
                columns += [
                    sold.groups.tolist(),
                    map(spelt, sold.prices.tolist()),
                    ["true" if buys else "false" for buys in sold.buys],
                    repeat(spell(sold.posted_price)),
                ]
            else:
                columns += [repeat("")] * 4
            rows = zip(*columns, strict=False)
            writer.writerows(rows)


def write_workbook(rounds: list[Auction | Round], path: Path) -> None:
    import xlsxwriter

    if sum(len(sold.bids) for sold in rounds) >= SHEET_ROWS:
        raise InputError(
            f"a sheet holds at most {SHEET_ROWS - 1:,} bids: write a .csv file"
        )
    packed = io.BytesIO()
    with TemporaryDirectory() as scratch:
        options = {"constant_memory": True, "tmpdir": scratch}
        book = xlsxwriter.Workbook(packed, options)
        sheet = book.add_worksheet("prices")
        sheet.set_column(0, 1, 26)
        sheet.set_column(2, 6, 13)
        sheet.freeze_panes(1, 0)
        sheet.write_row(0, 0, HEADER, book.add_format({"bold": True}))
        row = 0
        for sold in rounds:
            row = write_round(sheet, row, sold)
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None
    path.write_bytes(packed.getbuffer())


def write_round(sheet: Any, above: int, sold: Auction | Round) -> int:
    """Write a round under the row `above`, and return its last row."""
    priced = isinstance(sold, Auction)
    if isinstance(sold, Auction):
        outcomes, posted = list(sold.rows()), sold.posted_price
    for i, bid in enumerate(sold.bids.tolist()):
        row = above + 1 + i
        write_text(sheet, row, 0, sold.dataset)
        write_text(sheet, row, 1, sold.bidders[i])
        sheet.write_number(row, 2, bid)
        if priced:
            _, _, group, price, buys = outcomes[i]
            sheet.write_number(row, 3, group)
            sheet.write_number(row, 4, price)
            sheet.write_boolean(row, 5, buys)
            sheet.write_number(row, 6, posted)
    return above + len(sold.bids)


def write_text(sheet: Any, row: int, column: int, name: str) -> None:
    if len(name) > CELL_LENGTH:
        raise InputError(
            f"the name {name[:20]!r}... is too long for a workbook's cell: "
            "write a .csv file"
        )
    if name.startswith("<r>") and name.endswith("</r>"):
        # XlsxWriter would take this for its own markup, if left in one piece.
        sheet.write_rich_string(row, column, name[0], name[1], name[2:])
    else:
        sheet.write_string(row, column, name)
