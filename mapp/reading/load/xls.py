"""The cells of a workbook of Excel 97, through xlrd."""

import io
from collections.abc import Iterator
from contextlib import suppress
from struct import unpack_from
from typing import Any

import xlrd

from mapp.reading.cells import Cell, Formula, Worksheet
from mapp.reading.load import worksheets
from mapp.reading.load.worksheets import Package

_FORMULA, _END, _SHARED = 0x06, 0x0A, 0x4BC  # kinds of record


class _Once(dict[int, int]):
    """A chain of sectors. xlrd would follow a loop in it for ever."""

    def __getitem__(self, sector: int) -> int:
        return self.pop(sector)


def read_sheets(package: Package) -> list[Worksheet]:
    """Every sheet."""
    file = xlrd.compdoc.CompDoc(package.data, quiet := io.StringIO())
    file.SSAT = _Once(enumerate(file.SSAT))
    data = file.get_named_stream("Workbook") or file.get_named_stream("Book")
    lean = dict.fromkeys(["formatting_info", "on_demand", "ragged_rows"], True)
    book = xlrd.open_workbook(None, quiet, file_contents=data or b"?", **lean)

    def read(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return worksheets.failed(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return worksheets.truth(cell.value)
        if isinstance(cell.value, str):
            return cell.value
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        code = getattr(style, "format_str", "") or ""
        number = worksheets.rounded(cell.value)
        return worksheets.formatted(number, code, book.datemode)

    sheets = []
    names = {n.name: n.result.text for n in book.name_obj_list if n.result}
    for index, own in enumerate(map(book.sheet_by_index, range(book.nsheets))):
        rows = range(own.nrows)
        package.spend(sum(200 + 100 * own.row_len(r) for r in rows))
        found = ((r + 1, *p) for r in rows for p in enumerate(own.row(r)))
        sheet = Worksheet(
            own.name,
            not own.visibility,
            [(r, c, read(cell)) for r, c, cell in found if cell.value != ""],
            {r + 1 for r, row in own.rowinfo_map.items() if row.hidden},
            [range(c, c + 1) for c, k in own.colinfo_map.items() if k.hidden],
            [(top + 1, end, c) for top, end, c, _ in own.merged_cells],
            dict(_formulas(book, data, book._sh_abs_posn[index])),
            names,
        )
        sheets.append(sheet)
    return sheets


def _formulas(book: Any, data: bytes, at: int) -> Iterator[Any]:
    """The formulas of the sheet whose records start there. xlrd skips them."""
    kind, shared, place = 0, dict[Any, bytes](), (0, 0)
    while kind != _END and at + 4 <= len(data):
        kind, size = unpack_from("<HH", data, at)
        record, at = data[at + 4 : at + 4 + size], at + 4 + size
        if kind not in (_FORMULA, _SHARED):
            continue
        with suppress(Exception):  # xlrd cannot spell every formula.
            if kind == _FORMULA:
                place, code = unpack_from("<HH", record), record[22:]
            else:
                code = shared[place] = record[10:]
            origin = place if kind == _SHARED else (0, 0)
            if code[0] == 1:  # It only points to a cell that shares its own.
                code, origin = shared[unpack_from("<HH", code, 1)], place
            # As a cell's formula, xlrd fails on a range with a sheet's name.
            spelt = xlrd.decompile_formula(
                book, code, len(code), xlrd.FMLA_TYPE_SHARED, *origin
            )
            yield (place[0] + 1, place[1]), Formula(spelt or "")
