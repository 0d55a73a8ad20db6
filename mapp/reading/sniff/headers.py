"""Find the header: the row that names the columns, and any rows that add."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mapp.reading import limits
from mapp.reading.cells import Grid, Row, text
from mapp.reading.currencies import currencies_in
from mapp.reading.headings import (
    Role,
    Wanted,
    called,
    forms,
    listing,
    plain,
    role_of,
)
from mapp.reading.numerals import is_amount
from mapp.reading.vocabulary import WORDS, mentions

STAMP = re.compile(r"\d+[-/.]\d+[-/.]\d+")


@dataclass(frozen=True)
class Header:
    """Each column's `headings`, from row `top` to before the row `first`.

    `sure` is 3 above amounts, 2 with the main column named in whole, 1 with
    it named in part or alone in its sheet, and 0 if it is not found.
    """

    top: int
    first: int
    headings: dict[int, list[str]]
    wanted: Wanted
    sure: int = 0

    def lookup(self, name: str) -> list[int]:
        """The columns with a whole heading, else a part, else a number."""
        part, own = forms(name)[0], self.headings
        found = called(name, own)
        fits = {c for c in own for h in own[c] if part in forms(h)[0]}
        if not found and len(fits) != 1 and re.fullmatch(r"\d{1,5}", name):
            return [int(name) - 1] * (0 < int(name) <= max(own, default=0) + 1)
        return found or sorted(fits)

    def title(self, column: int) -> str:
        """What to call a column: as an option did, or by its first heading."""
        own = self.headings.get(column) or [f"column {column + 1}"]
        parts = [forms(name)[0] for name in self.wanted.named("bid")]
        return min(own, key=lambda h: all(p not in forms(h)[0] for p in parts))

    def role(self, column: int) -> Role:
        """The first role that any of a column's headings names."""
        roles = map(role_of, self.headings.get(column, ()))
        return next((role for role in roles if role.name), Role())

    def listing(self, columns: Iterable[int]) -> str:
        """Some columns' titles, for a message."""
        return listing(map(self.title, columns))


def search(rows: Sequence[Row], wanted: Wanted) -> tuple[int, int, int] | None:
    """The row above the bids that names most roles: titles name fewer.

    Returns its index, how many it names, and how many amounts were seen.
    """
    top, amounts, best = 0, 0, dict[str, list[int]]()
    for index, row in enumerate(rows):
        if any(is_amount(row.get(c, "")) for c in best.get(wanted.main, ())):
            amounts += 1  # One may still be part of a title, such as a year.
            if amounts == 2:
                break
            continue
        found = wanted.among(row)
        if wanted.main in found and len(found) >= len(best) + amounts:
            top, amounts, best = index, 0, found
    # A title such as "Bids", above a table with headings of its own.
    if not best or (not amounts and len(rows[top]) == 1 < max(map(len, rows))):
        return None
    return top, len(best), amounts


def find_header(grid: Grid, wanted: Wanted) -> Header:
    """The header that has the main column, or else the likeliest one."""
    if wanted.layout.header_row is not None:
        given = _given(grid, wanted.layout.header_row, wanted)
        if wanted.layout.borrowed and given.sure < 2:
            guessed = find_header(grid, wanted.without("header_row"))
            return guessed if guessed.sure > 1 else given
        return given
    count = min(len(grid.numbers), limits.HEADER_ROWS)
    rows = [grid.row(i) for i in range(count)]
    found, usual = search(rows, wanted), wanted.without("bid_column")
    if wanted.layout.borrowed and not found and search(rows, usual):
        return find_header(grid, usual)
    if found:
        top = found[0]
        above = rows[top - 1] if top and wanted.named("bid") else {}
        if len(above) > 1 and min(above) < min(rows[top]):
            top -= _continues(rows, top - 1, top)
        return _stack(rows, top, wanted, 3 if found[2] else 2)
    used = {column for row in rows for column in row}
    named = any(map(wanted.named, ("bid", "bidder", "dataset")))
    if len(used) == 1 and not named and is_amount(*rows[0].values()):
        return Header(0, 0, {min(used): []}, wanted, 1)
    headers = [_stack(rows, i, wanted, 0) for i in _likely(rows, wanted)]
    for header in headers:
        if any(map(header.lookup, wanted.named(wanted.main))):
            return replace(header, sure=1)
    return headers[0] if headers else Header(0, 0, {}, wanted)


def _given(grid: Grid, number: int, wanted: Wanted) -> Header:
    """The header in a row that an option gives, or none for row 0."""
    if not number and grid.numbers.all():
        used = np.flatnonzero(grid.codes.any(axis=0)).tolist()
        return Header(0, 0, {c: [] for c in used}, wanted, int(len(used) == 1))
    top = int(np.searchsorted(grid.numbers, number))
    if number not in grid.numbers:
        return Header(0, 0, {}, wanted)
    rows = [grid.row(i) for i in range(top, min(top + 12, len(grid.numbers)))]
    sure = 2 if wanted.main in wanted.among(rows[0]) else 0
    header = _stack(rows, 0, wanted, sure)
    return replace(header, top=top, first=top + header.first)


def _likely(rows: Sequence[Row], wanted: Wanted) -> list[int]:
    """The rows down to where numbers begin, the most like a header first."""
    wide = any(len(row) > 1 for row in rows)
    left = min((min(row) for row in rows if row), default=0)
    scores, before = {}, False
    for index, row in enumerate(rows):
        title = wide and list(row) == [left]
        numbers = not title and any(map(is_amount, row.values()))
        if numbers and before:
            break
        roles, before = len(wanted.among(row)), numbers
        scores[index] = not title, roles, not numbers, len(row) * (not numbers)
    return sorted(scores, key=scores.__getitem__, reverse=True)[:5]


def _stack(rows: Sequence[Row], top: int, wanted: Wanted, sure: int) -> Header:
    """Take in the rows that give a column's question, code or unit."""
    first = top + 1
    for index in range(top + 1, min(top + 4, len(rows))):
        if any(map(is_amount, rows[index].values())):
            break
        if _continues(rows, top, index):
            first = index + 1
    own: dict[int, list[str]] = {}
    for column, cell in (pair for r in rows[top:first] for pair in r.items()):
        if not text(cell).startswith('{"'):
            own.setdefault(column, []).append(plain(text(cell)))
    return Header(top, first, dict(sorted(own.items())), wanted, sure)


def _continues(rows: Sequence[Row], top: int, index: int) -> bool:
    """Whether a row with no amount belongs to the header, not to a bidder."""
    head, below = rows[top], rows[index + 1 : index + 8]
    row = {c: text(cell) for c, cell in rows[index].items() if cell != "-"}
    if not row or any(map(STAMP.match, row.values())):
        return bool(rows[index]) and not row and len(head) > 1
    roles = {c: role_of(text(head.get(c, ""))).name for c in row}
    for c, cell in row.items():
        # Codes for a machine, headings again, or words above the timestamps.
        again = forms(cell)[1] == forms(text(head.get(c, "")))[1] != ""
        again |= cell.startswith('{"')
        # A bidder may type anything, so her cell alone shows nothing.
        if roles[c] in ("bid", "bidder") and len(head) > 1:
            others = [v for k, v in row.items() if k != c] or [""]
            again &= all(role_of(v).name or v[:1] == "{" for v in others)
        stamps = below and all(STAMP.match(text(r.get(c, ""))) for r in below)
        if again or (stamps and roles[c] != "bid"):
            return True
    said = " ".join(row.values())
    unit = currencies_in(said) or mentions(said, WORDS.scales)
    named = {"bidder", "dataset"} & set(roles.values())
    if unit and len(said) < 30 and not named:
        return not re.search("[1-9]", said)
    # Nothing says whose the row is, in the column that every other row fills.
    key = min(head, default=0)
    keyed = len(head) > 1 and below and all(key in other for other in below)
    gap = role_of(text(head.get(key, ""))).name == "bid"  # only an empty bid
    return bool(keyed) and not (key in row or gap or "bidder" in named)
