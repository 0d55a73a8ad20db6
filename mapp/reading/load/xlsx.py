"""The cells of an xlsx workbook, in one pass over each sheet's XML.

Libraries either fill the whole rectangle between far cells, or drop what
tells a bid from an error, a percentage, a total or another currency.
"""

import posixpath
import re
from typing import Any
from xml.etree.ElementTree import Element

from mapp.reading.cells import Cell, Formula, Worksheet
from mapp.reading.load import worksheets
from mapp.reading.load.worksheets import UNSAVED, Package, column_index

# The formats that a workbook may give by their ids alone.
_DATES = *range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59)
_IDS = {"$0": (5, 6, 7, 8, 42, 44), "0%": (9, 10, 67, 68), "d": _DATES}
_BUILT_IN = {str(n): code for code, ids in _IDS.items() for n in ids}
_ESCAPE = re.compile("_x(?![Dd][89A-Fa-f])([0-9A-Fa-f]{4})_")
_OF_SHEETS = "}row", "}col", "}mergeCell", "}tableParts"
_TRUE = "1", "true"
_KINDS: dict[str, Any] = {"e": worksheets.failed, "d": worksheets.dated}
_KINDS["b"] = lambda raw: worksheets.truth(raw in _TRUE)


def read_sheets(package: Package) -> list[Worksheet]:
    """Every sheet, found as all the parts are: by their relationships."""
    path = dict(_links(package, "").values())["officeDocument"]
    book, links = package.xml(path), _links(package, path)
    parts, strings, formats = dict(links.values()), [], {}
    if part := parts.get("sharedStrings"):
        items = package.xml(part).findall("{*}si")
        strings = [_unescape(_runs(item)) for item in items]
    if part := parts.get("styles"):
        styles, codes = package.xml(part), dict(_BUILT_IN)
        for entry in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[entry.get("numFmtId", "")] = entry.get("formatCode", "")
        for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
            formats[str(index)] = codes.get(style.get("numFmtId", ""), "")
    flags = {key for each in book for key, on in each.items() if on in _TRUE}

    def value(cell: Element, space: str, result: bool) -> Cell | None:
        kind, raw = cell.get("t", "n"), cell.findtext(space + "v", "")
        if kind in ("inlineStr", "str"):
            return _unescape(_runs(cell) or raw)
        if not raw.strip():
            return None
        if kind != "n":
            return strings[int(raw)] if kind == "s" else _KINDS[kind](raw)
        number = worksheets.rounded(raw) if result else float(raw)
        # Programs that cannot calculate store 0 and ask for a calculation.
        if result and not number and "fullCalcOnLoad" in flags:
            return None
        code = formats.get(cell.get("s", "0"), "")
        return worksheets.formatted(number, code, "date1904" in flags)

    defined = book.iterfind("{*}definedNames/{*}definedName")
    names = {e.get("name", ""): e.text or "" for e in defined}
    found = []
    for entry in book.iterfind("{*}sheets/{*}sheet"):
        (link,) = (v for key, v in entry.items() if key.endswith("}id"))
        if links[link][0] == "worksheet":
            sheet = Worksheet(entry.get("name", ""), ranges=dict(names))
            sheet.visible = entry.get("state", "visible") == "visible"
            sheet.cells = _cells(sheet, package, links[link][1], value)
            found.append(sheet)
    return found


def _links(package: Package, part: str) -> dict[Any, tuple[str, str]]:
    """The kind and the path of each part that a part refers to."""
    (folder, name), found = posixpath.split(part), {}
    for link in package.xml(f"{folder}/_rels/{name}.rels"):
        path = posixpath.join("/", folder, link.get("Target", ""))
        kind = link.get("Type", "").rpartition("/")[2]
        found[link.get("Id")] = kind, posixpath.normpath(path).lstrip("/")
    return found


def _cells(sheet: Worksheet, package: Package, part: str, value: Any) -> Any:
    row, shared = 0, dict[str | None, tuple[str, int, int]]()
    for kind, element in package.stream(part, *_OF_SHEETS):
        space = element.tag.removesuffix(kind)
        hidden = element.get("hidden") in _TRUE
        if kind == "row":
            row, at = int(element.get("r") or row + 1), -1
            for cell in element.findall(space + "c"):
                letters = (place := cell.get("r", "")).rstrip("0123456789")
                at = column_index(letters) if letters else at + 1
                row = int(place[len(letters) :] or row)
                formula = cell.find(space + "f")
                found = value(cell, space, formula is not None)
                if formula is not None:
                    first = formula.text or "", row, at
                    if formula.get("t") == "shared":
                        first = shared.setdefault(formula.get("si"), first)
                    moved = row - first[1], at - first[2]
                    sheet.formulas[row, at] = Formula(first[0], *moved)
                    found = UNSAVED if found is None else found
                if found is not None:
                    yield row, at, found
            sheet.hidden_rows.update([row] * hidden)
        elif kind == "col" and (hidden or element.get("width") == "0"):
            left, right = (int(element.attrib[k]) for k in ("min", "max"))
            sheet.hidden_columns.append(range(left - 1, right))
        elif kind == "mergeCell":
            left, top, bottom = _corners(element)
            sheet.merged.append((top, bottom, left))
        elif kind == "tableParts" and len(element) and sheet.formulas:
            for role, path in _links(package, part).values():
                if role == "table":
                    sheet.ranges |= _table(package.xml(path))


def _corners(element: Element) -> tuple[int, int, int]:
    """The first column, and the first and last rows, of what it refers to."""
    ends = re.findall(r"([A-Za-z]+)(\d+)", element.get("ref", ""))
    return column_index(ends[0][0]), int(ends[0][1]), int(ends[-1][1])


def _table(table: Element) -> dict[str, str]:
    """The range that `Bids[Amount]`, or just `[Amount]`, stands for."""
    from xlsxwriter.utility import xl_range

    left, top, bottom = _corners(table)
    return {
        f"{name}[{column.get('name')}]": xl_range(top, at, bottom - 1, at)
        for at, column in enumerate(table.iterfind("*/{*}tableColumn"), left)
        for name in (table.get("displayName"), "")
    }


def _runs(item: Element) -> str:
    """The text of all its runs, without any guide to pronunciation."""
    if item.tag.endswith("}t"):
        return item.text or ""
    return "" if item.tag.endswith("}rPh") else "".join(map(_runs, item))


def _unescape(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
