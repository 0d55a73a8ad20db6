"""Tell a formula that sums up the bids from one that works out a bid."""

import re

import numpy as np

from mapp.numerics.arrays import Mask
from mapp.reading import limits
from mapp.reading.cells import Formula
from mapp.reading.load.worksheets import column_index
from mapp.reading.sniff.entries import Entries

_CORNER = r"(\$?[A-Z]{1,3})(\$?\d+)?"
_AREA = re.compile(rf"(?<![\w$.]){_CORNER}(?::{_CORNER})?(?![\w(\[])")
_NAME = re.compile(r"([\w.]*)\[(?:\[#DATA\][,;])?\[?([^\[\]]+)\]\]?|[\w.]+")
_SHEET = re.compile(r"('(?:[^']|'')+'|[\w.]+)!([\w$:]+)")
_AGGREGATE = re.compile(
    r"\b(SUM|SUBTOTAL|AGGREGATE|AVERAGE|MEDIAN|COUNT|MAX|MIN|STDEV|VAR|MODE"
    r"|PERCENTILE|QUARTILE|LARGE|SMALL|GEOMEAN|TRIMMEAN)[\w.]*\("
)


def sum_up_bids(entries: Entries) -> Mask:
    """Which entries are formulas over other bids of their own column."""
    sheet, found = entries.grid.sheet, np.zeros(len(entries.numbers), bool)
    if sheet.formulas:
        body = range(entries.numbers[0], entries.numbers[-1] + 1)
        ranges = {k.upper(): v[:99].upper() for k, v in sheet.ranges.items()}
        places = np.c_[entries.numbers, entries.across].tolist()
        for i, (row, c) in enumerate(places):
            if formula := sheet.formulas.get((row, c)):
                spelt = _resolved(formula, sheet.name, ranges)
                found[i] = _sums_up(spelt, row, c, body)
    return found


def _resolved(formula: Formula, own: str, ranges: dict[str, str]) -> Formula:
    """With a range for each name, and nothing that is on another sheet."""

    def named(match: re.Match[str]) -> str:
        name = f"{match[1]}[{match[2]}]" if match[2] else match[0]
        return ranges.get(name, "_" if match[2] else name)

    def local(match: re.Match[str]) -> str:
        sheet = match[1].strip("'").replace("''", "'")
        return match[2] if sheet == own.upper() else "_"

    bare = re.sub(r'"[^"]*"|_XL\w+\.', "", formula.text[:500].upper())
    bare = _SHEET.sub(local, _NAME.sub(named, bare))
    return formula._replace(text=re.sub(r"\s", "", bare).lstrip("=+"))


def _sums_up(formula: Formula, row: int, column: int, body: range) -> bool:
    def down(number: str, otherwise: int) -> int:
        moved = 0 if "$" in number else formula.down
        return int(number.lstrip("$")) + moved if number else otherwise

    def across(letters: str) -> int:
        moved = 0 if "$" in letters else formula.across
        return column_index(letters.lstrip("$")) + moved

    cells, spans = list[bool](), list[bool]()
    for left, top, right, bottom in _AREA.findall(formula.text):
        first = max(down(top, 1), body[0])
        last = min(down(bottom if right else top, limits.ROWS), body[-1])
        bids = across(left) <= column <= across(right or left)
        bids &= first <= last and (first, last) != (row, row)
        (spans if right else cells).extend([bids] * bool(right or top))
    if any(spans):
        return bool(_AGGREGATE.search(formula.text))
    rest = _AREA.sub("", _AGGREGATE.sub("(", formula.text))
    added = re.fullmatch(r"[+,;()]*(/\d+)?", rest)
    return len(cells) > 1 and all(cells) and bool(added)
