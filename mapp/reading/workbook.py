"""Read the sheet of an xlsx, ods or xls workbook that holds the bids."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from mapp.reading import limits, ods, xlsx
from mapp.reading.cells import Cell, Column, Sheet, Special, text
from mapp.reading.findings import Findings
from mapp.reading.headers import Wanted, find_header
from mapp.reading.headings import listing
from mapp.reading.table import normalise
from mapp.reading.worksheets import Package, Page, failed, formatted, truth
from mapp.validation.errors import InputError

_TABLE = re.compile(r"(?!__macosx/).*\.(csv|tsv|xlsx?|ods)")
_OF_WORKBOOKS = "_rels/.rels", "content.xml"
_MERGED = "is merged across rows, so it is not clear whose it is"


@contextmanager
def _undamaged(findings: Findings) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception:  # Each library fails on damage in ways of its own.
        findings.stop("damaged")


def unzipped(data: bytes, findings: Findings) -> bytes:
    """The one table in a zip archive, as forms send them, or else the data."""
    with _undamaged(findings):
        package = Package(findings.source, data)
        tables = list(filter(_TABLE.fullmatch, package.parts))
        if len(tables) == 1 and package.parts.keys().isdisjoint(_OF_WORKBOOKS):
            return package.read(tables[0]).getvalue()
    return data


def read_workbook(data: bytes, wanted: Wanted, findings: Findings) -> Sheet:
    """The sheet that was asked for, or else the only one with bids."""
    with _undamaged(findings):
        package = Package(findings.source, data)
        read = xlsx.read_pages if package.parts else _xls
        read = ods.read_pages if "content.xml" in package.parts else read
        pages = read(package)
        sheets = [_sheet(p, package) for p in _asked(pages, wanted, findings)]
    sure = [find_header(sheet, wanted).sure for sheet in sheets]
    best = [s for s, n in zip(sheets, sure, strict=True) if n == max(sure)]
    if len(best) > 1 and max(sure):
        names = listing(str(sheet.name) for sheet in best)
        findings.stop("several_sheets", names=names)
    sheet = max(best, key=lambda sheet: len(sheet.numbers))
    if len(pages) > 1:
        findings.source += f", sheet {listing([str(sheet.name)])}"
    return sheet


def _asked(pages: list[Page], wanted: Wanted, findings: Findings) -> Any:
    found, what = [page for page in pages if page.visible], "sheet is visible"
    lone = wanted.layout.borrowed and len(pages) == 1
    if wanted.layout.sheet is not None and not lone:
        name = str(wanted.layout.sheet)
        found = [p for p in pages if normalise(p.name) == normalise(name)]
        found = found or [p for n, p in enumerate(pages, 1) if str(n) == name]
        what = f"sheet is called {listing([name])}"
    names = listing(page.name for page in pages)
    return found or findings.stop("no_sheet", what=what, names=names)


def _sheet(page: Page, package: Package) -> Sheet:
    found = np.fromiter(page.cells, "i8,i8,O")
    rows, at = found["f0"], found["f1"]
    source = f"{package.source}, sheet {listing([page.name])}"
    if len(rows):
        limits.within(source, rows.max(), limits.ROWS, "rows")
        span = (int(np.ptp(rows)) + 1) * (int(np.ptp(at)) + 1)
        limits.within(source, span, limits.CELLS, "cells")
    sheet = Sheet.of(source, rows, at, Column.of(found["f2"]))
    package.spend(sheet.codes.size + rows.max(initial=0) // 10)
    sheet.name, sheet.hidden = page.name, page.hidden
    # A name merged down several rows stands in each of them.
    for top, bottom, column in page.merged:
        start, end = np.searchsorted(sheet.numbers, [top, bottom + 1])
        codes = sheet.codes[start:end, column : column + 1]
        if codes.size and codes[0] and sheet.numbers[start] == top:
            package.spend(codes.size)
            shown, codes[1:] = text(sheet.cells[codes[0, 0]]), len(sheet.cells)
            sheet.cells.append(Special(shown, fault=_MERGED))
    return sheet


class _Once(dict[int, int]):
    """A chain of sectors. xlrd would follow a loop in it for ever."""

    def __getitem__(self, sector: int) -> int:
        return self.pop(sector)


def _xls(package: Package) -> list[Page]:
    import xlrd

    file = xlrd.compdoc.CompDoc(package.data, quiet := io.StringIO())
    file.SSAT = _Once(enumerate(file.SSAT))
    data = file.get_named_stream("Workbook") or file.get_named_stream("Book")
    lean = dict.fromkeys(["formatting_info", "on_demand", "ragged_rows"], True)
    book = xlrd.open_workbook(None, quiet, file_contents=data or b"?", **lean)

    def read(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return failed(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return truth(cell.value)
        if isinstance(cell.value, str):
            return cell.value
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        code = getattr(style, "format_str", "") or ""
        return formatted(float(f"{cell.value:.15g}"), code, book.datemode)

    pages = []
    for sheet in map(book.sheet_by_index, range(book.nsheets)):
        rows = range(sheet.nrows)
        package.spend(sum(20 + 10 * sheet.row_len(r) for r in rows))
        found = ((r + 1, *p) for r in rows for p in enumerate(sheet.row(r)))
        own = [(r, c, read(cell)) for r, c, cell in found if cell.value != ""]
        hidden = {r + 1 for r, row in sheet.rowinfo_map.items() if row.hidden}
        merged = [(top + 1, end, c) for top, end, c, _ in sheet.merged_cells]
        pages += [Page(sheet.name, not sheet.visibility, own, hidden, merged)]
    return pages
