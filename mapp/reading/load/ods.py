"""The cells of an OpenDocument spreadsheet."""

import re
from itertools import product
from typing import Any
from xml.etree.ElementTree import Element

from mapp.reading.cells import Cell, Formula, Special, Worksheet, text
from mapp.reading.currencies import localised
from mapp.reading.load import worksheets
from mapp.reading.load.worksheets import UNSAVED, Package
from mapp.reading.numerals import numeral

_REFERENCE = re.compile(r"\[\$?([^\]:]*)\.([$\w]+)(?:(:)[^\]]*\.([$\w]+))?\]")
_BLANKS = {"s": " ", "tab": "\t", "line-break": "\n"}
_PARTS = "}table-row", "}table-column", "}table", "}named-range", "styles"


def read_sheets(package: Package) -> list[Worksheet]:
    """Every sheet. Repeated cells are spelt out only if they are filled."""
    styles, ranges = dict[str, dict[str, str]](), dict[str, str]()
    if "styles.xml" in package.parts:
        _add_styles(package.xml("styles.xml"), styles)
    sheets, sheet, row = list[Worksheet](), Worksheet(), 1
    cells, defaults = list[Any](), list[str]()  # the style of each column
    for kind, element in package.stream("content.xml", *_PARTS):
        own = _keys(element)
        hidden = own.get("visibility", "visible") != "visible"
        if kind == "table-row":
            down = range(row, row + int(own.get("number-rows-repeated", 1)))
            at = 0
            for child in element:
                keys = _keys(child)
                width = int(keys.get("number-columns-repeated", 1))
                name = keys.get("style-name") or "".join(defaults[at : at + 1])
                if (cell := _cell(child, keys, styles.get(name, {}))) != "":
                    package.spend(100 * max(len(down), 1) * max(width, 1))
                    cells += product(down, range(at, at + width), [cell])
                if formula := keys.get("formula"):
                    sheet.formulas[row, at] = Formula(_as_in_xlsx(formula))
                if span := keys.get("number-rows-spanned"):
                    sheet.merged.append((row, row + int(span) - 1, at))
                at += width
            sheet.hidden_rows.update(down[:999] if hidden else ())
            row = down.stop
        elif kind == "table-column":
            at = len(defaults)
            width = int(own.get("number-columns-repeated", 1))
            sheet.hidden_columns += [range(at, at + width)] * hidden
            name = own.get("default-cell-style-name", "")
            defaults += [name] * min(width, 2**14 - at)
        elif kind == "table":
            style = styles.get(own.get("style-name", ""), {})
            sheet.name, sheet.cells = own.get("name", ""), cells
            sheet.visible = style.get("display") != "false"
            sheet.ranges = ranges
            sheets.append(sheet)
            sheet, row, cells, defaults = Worksheet(), 1, [], []
        elif kind == "named-range":
            ranges[own["name"]] = _as_in_xlsx(f"[{own['cell-range-address']}]")
        else:
            _add_styles(element, styles)
    return sheets


def _keys(element: Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _add_styles(root: Element, known: dict[str, dict[str, str]]) -> None:
    """Note whether each style is displayed, and its currency's country."""
    for style in (e for e in root.iter() if e.tag.endswith("style")):
        own = _keys(style)
        base = own.get("data-style-name") or own.get("parent-style-name", "")
        found = dict(known.get(base, {}))
        for part in style:
            if part.tag.endswith(("}currency-symbol", "}table-properties")):
                found |= _keys(part)
        known[own.get("name", "?")] = found


def _as_in_xlsx(formula: str) -> str:
    """`of:=SUM([$Bids.B2:.B5])` as `=SUM(Bids!B2:B5)`."""
    spelt = _REFERENCE.sub(r"\1!\2\3\4", formula[:500].removeprefix("of:"))
    return re.sub(r"(?<![\w'])!", "", spelt)


def _shown(part: Element) -> str:
    """A paragraph's text, without any guide to pronunciation."""
    if (kind := part.tag.rpartition("}")[2]) in _BLANKS:
        return _BLANKS[kind] * min(int(_keys(part).get("c", 1)), 99)
    inner = "".join(_shown(child) + (child.tail or "") for child in part)
    return "" if kind == "ruby-text" else (part.text or "") + inner


def _cell(element: Element, keys: dict[str, str], style: Any) -> Cell:
    lines = [_shown(line) for line in element if line.tag.endswith("}p")]
    shown, kind = "\n".join(lines), keys.get("value-type")
    if kind in ("float", "currency"):
        number = worksheets.rounded(keys["value"])
        # Its text shows what its format adds: a currency, or leading zeros.
        mark = keys.get("currency") or "".join(numeral(shown).currencies[:1])
        name = shown if re.fullmatch(r"0\d+|\d{16,}", shown) else text(number)
        mark = mark and localised(mark, style.get("country", ""))
        return Special(name, number, currency=mark)
    if kind in ("date", "time"):
        return worksheets.dated(keys.get("date-value", shown))
    if kind == "percentage":
        return worksheets.percentage(shown or "%")
    if kind == "boolean":
        return worksheets.truth(keys["boolean-value"] == "true")
    if kind == "error":
        return worksheets.failed(shown)
    if "formula" in keys and not (kind or lines):
        return UNSAVED
    return shown or keys.get("string-value", "")
