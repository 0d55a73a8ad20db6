"""The cells of an OpenDocument spreadsheet."""

import re
from itertools import product
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from mapp.reading.cells import PERCENTAGE, Special, text
from mapp.reading.numerals import numeral
from mapp.reading.worksheets import (
    Package,
    Page,
    computed,
    dated,
    failed,
    truth,
)


def read_pages(package: Package) -> list[Page]:
    """Every sheet. Repeated cells are spelt out only if they are filled."""
    pages, page, unseen, row, found = [], Page(""), set(), 1, list[Any]()
    for _, element in iterparse(package.read("content.xml")):
        if element.tag.endswith("}style"):
            if any(_keys(e).get("display") == "false" for e in element):
                unseen.add(_keys(element).get("name"))
        elif element.tag.endswith("}table"):
            page.name, page.cells = _keys(element).get("name", ""), found
            page.visible = _keys(element).get("style-name", "") not in unseen
            pages.append(page)
            page, found, row = Page(""), [], 1
        elif element.tag.endswith("}table-row"):
            own, at = _keys(element), 0
            down = range(row, row + int(own.get("number-rows-repeated", 1)))
            for child in element:
                keys = _keys(child)
                width = int(keys.get("number-columns-repeated", 1))
                if (cell := _cell(child, keys, at)) != "":
                    package.spend(30 * max(len(down), 1) * max(width, 1))
                    found += product(down, range(at, at + width), [cell])
                if span := keys.get("number-rows-spanned"):
                    page.merged.append((row, row + int(span) - 1, at))
                at += width
            if own.get("visibility", "visible") != "visible":
                page.hidden.add(row)
            row = down.stop
            element.clear()
    return pages


def _keys(element: Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _cell(element: Element, keys: dict[str, str], column: int) -> Any:
    lines = element.findall("{*}p")
    for gap in (e for line in lines for e in line.findall(".//{*}s")):
        gap.text = " " * min(int(_keys(gap).get("c", 1)), 9)
    shown = "\n".join("".join(line.itertext()) for line in lines)
    cell: Any = shown or keys.get("string-value", "")
    if (kind := keys.get("value-type")) in ("float", "currency"):
        number = float(f"{float(keys['value']):.15g}")
        # Its text shows what its format adds: a currency, or leading zeros.
        mark = keys.get("currency") or "".join(numeral(shown).currencies[:1])
        name = shown if re.fullmatch(r"0\d+", shown) else text(number)
        cell = Special(name, number, currency=mark)
    elif kind in ("date", "time"):
        cell = dated(keys.get("date-value", shown))
    elif kind == "percentage":
        cell = Special(shown or "%", fault=PERCENTAGE)
    elif kind == "boolean":
        cell = truth(keys["boolean-value"] == "true")
    elif kind == "error":
        cell = failed(shown)
    if formula := keys.get("formula", "")[:500].partition("=")[2]:
        formula = re.sub(r"\[[^.\]][^\]]*\]", "_", formula)  # other sheets
        formula = re.sub(r"\[\.|\]|(?<=:)\.", "", formula)
        return computed(cell if kind or lines else None, formula, column)
    return cell
