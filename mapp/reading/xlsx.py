"""The cells of an xlsx workbook, in one pass over each sheet's XML.

Libraries either fill the whole rectangle between far cells, or drop what
tells a bid from an error, a percentage, a total or another currency.
"""

import posixpath
import re
from typing import Any
from xml.etree.ElementTree import Element, iterparse, parse

from mapp.reading import worksheets
from mapp.reading.cells import Cell
from mapp.reading.worksheets import Package, Page, column_index, computed

# The formats that a workbook may give by their ids alone.
_DATES = *range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59)
_IDS = {"$0": (5, 6, 7, 8, 42, 44), "0%": (9, 10, 67, 68), "d": _DATES}
_BUILT_IN = {str(n): code for code, ids in _IDS.items() for n in ids}
_ESCAPE = re.compile("_x(?![Dd][89A-Fa-f])([0-9A-Fa-f]{4})_")
_NAME = re.compile(r"(?<=\()([\w.]+)(?=[,)])")  # of a range
_TRUE = "1", "true"
_KINDS: dict[str, Any] = {"e": worksheets.failed, "d": worksheets.dated}
_KINDS["b"] = lambda raw: worksheets.truth(raw in _TRUE)


def read_pages(package: Package) -> list[Page]:
    """Every sheet, found as all the parts are: by their relationships."""
    path = dict(_links(package, "").values())["officeDocument"]
    book, links = parse(package.read(path)).getroot(), _links(package, path)
    parts, strings, formats = dict(links.values()), [], {}
    if part := parts.get("sharedStrings"):
        strings = [*map(_string, parse(package.read(part)).findall("{*}si"))]
    if part := parts.get("styles"):
        styles, codes = parse(package.read(part)), dict(_BUILT_IN)
        for entry in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[entry.get("numFmtId", "")] = entry.get("formatCode", "")
        for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
            formats[str(index)] = codes.get(style.get("numFmtId", ""), "")
    flags = {key for each in book for key, on in each.items() if on in _TRUE}

    def value(cell: Element, space: str, result: bool) -> Cell | None:
        kind, raw = cell.get("t", "n"), cell.findtext(space + "v", "")
        if kind in ("inlineStr", "str"):
            return _string(cell) or _unescape(raw)
        if not raw.strip():
            return None
        if kind != "n":
            return strings[int(raw)] if kind == "s" else _KINDS[kind](raw)
        # A spreadsheet shows, and compares, a result to 15 digits.
        number = float(f"{float(raw):.15g}" if result else raw)
        # Programs that cannot calculate store 0 and ask for a calculation.
        if result and not number and "fullCalcOnLoad" in flags:
            return None
        code = formats.get(cell.get("s", "0"), "")
        return worksheets.formatted(number, code, "date1904" in flags)

    defined = book.iterfind("{*}definedNames/{*}definedName")
    names = {e.get("name", "").upper(): (e.text or "")[:99] for e in defined}
    found = []
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        (link,) = (v for key, v in sheet.items() if key.endswith("}id"))
        if links[link][0] == "worksheet":
            visible = sheet.get("state", "visible") == "visible"
            found.append(page := Page(sheet.get("name", ""), visible))
            page.cells = _cells(page, package, links[link][1], value, names)
    return found


def _links(package: Package, part: str) -> dict[Any, tuple[str, str]]:
    """The kind and the path of each part that a part refers to."""
    (folder, name), found = posixpath.split(part), {}
    for link in parse(package.read(f"{folder}/_rels/{name}.rels")).getroot():
        path = posixpath.join("/", folder, link.get("Target", ""))
        kind = link.get("Type", "").rpartition("/")[2]
        found[link.get("Id")] = kind, posixpath.normpath(path).lstrip("/")
    return found


def _cells(
    page: Page, package: Package, part: str, value: Any, names: dict[str, str]
) -> Any:
    row, shared = 0, dict[str | None, tuple[str, int]]()
    own = re.compile(f"'?{re.escape(page.name)}'?!")
    for _, element in iterparse(package.read(part)):
        if element.tag.endswith("}mergeCell"):
            ends = re.findall(r"([A-Za-z]+)(\d+)", element.get("ref", ""))
            (letters, top), (_, bottom) = ends[0], ends[-1]
            page.merged.append((int(top), int(bottom), column_index(letters)))
        if not element.tag.endswith("}row"):
            continue
        space, at = element.tag[:-3], -1
        row = int(element.get("r") or row + 1)
        for cell in element.findall(space + "c"):
            letters = (place := cell.get("r", "")).rstrip("0123456789")
            at = column_index(letters) if letters else at + 1
            row = int(place[len(letters) :] or row)
            formula = cell.find(space + "f")
            found = value(cell, space, formula is not None)
            if formula is not None:
                words = _NAME.split((formula.text or "")[:500])
                spelt = "".join(names.get(w.upper(), w) for w in words)
                written = own.sub("", spelt), at
                if formula.get("t") == "shared":
                    written = shared.setdefault(formula.get("si"), written)
                found = computed(found, written[0], at, at - written[1])
            if found is not None:
                yield row, at, found
        if element.get("hidden") in _TRUE:
            page.hidden.add(row)
        element.clear()


def _string(item: Element) -> str:
    """The text of all its runs, without any guide to pronunciation."""
    guides = {e for r in item.iter() if r.tag.endswith("}rPh") for e in r}
    runs = (e for e in item.iter() if e.tag[-2:] == "}t" and e not in guides)
    return _unescape("".join(run.text or "" for run in runs))


def _unescape(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
