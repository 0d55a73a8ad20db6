"""Warn of the rows that a form or a shop itself says do not stand.

There is one rule: a cell, read with its heading, denies its row. It may say
so outright (Status: Failed), affirm a heading that does (Refunded: 25.00), or
deny a heading that upholds the row (Finished: False).
"""

from collections.abc import Iterator

import numpy as np

from mapp.numerics.arrays import Mask
from mapp.reading.cells import Cell, Column, text
from mapp.reading.numerals import answer, given_in, is_given, value, values_in
from mapp.reading.sniff.entries import Entries
from mapp.reading.vocabulary import WORDS, heading_words, lexicon, mentions

_STATES = 30  # different cells, at most, in a column of states


def warn_of_disowned(entries: Entries) -> set[int]:
    """Name each such row once, and return the columns that judge rows."""
    titles = {c: t for c, t in entries.unused.items() if _is_field(t)}
    left, judges = entries.live.copy(), set()

    def warn(kind: str, which: Mask, columns: list[int], **facts: str) -> None:
        names = entries.header.listing(columns)
        left[entries.flag(kind, which & left, names=names, **facts)] = False

    for c, title in titles.items():
        column = entries.rows[c]
        for code in _disowning(column.cells, title):
            mark = text(column.cells[code])
            warn("marked", column.codes == code, [c], mark=mark)
            judges.add(c)
    for kind, heads, rule in (
        ("undone", _denies, _affirmed),
        ("unfinished", _upholds, _denied),
    ):
        columns = [c for c in titles if heads(titles[c])]
        marks = {c: rule(entries.rows[c], titles[c]) & left for c in columns}
        judges.update(columns)
        if found := [c for c in columns if marks[c].any()]:
            warn(kind, np.any([marks[c] for c in found], axis=0), found)
    return judges


def _is_field(title: str) -> bool:
    """A question is the respondent's to answer, and not the form's verdict."""
    asks = "?" in title[:-1] or len(heading_words(title)) > 4
    return not (asks or mentions(title, WORDS.consent))


def _disowning(cells: list[Cell], title: str) -> Iterator[int]:
    """Which of a column's different cells deny their rows outright."""
    if len(cells) > _STATES:
        return
    status = mentions(title, WORDS.status) and any(map(_upholds, cells))
    for code, cell in enumerate(cells):
        if _denies(cell) or (status and is_given(cell) and not _upholds(cell)):
            yield code


def _says(cell: Cell, listed: str, negated: bool = False) -> bool:
    said = heading_words(text(cell))
    known = not lexicon(listed).isdisjoint([*said, "".join(said)])
    denial = "not" in said or "no" in said
    return known and len(said) <= 4 and negated == denial


def _denies(cell: Cell) -> bool:
    return _says(cell, WORDS.disowning) or _says(cell, WORDS.standing, True)


def _upholds(cell: Cell) -> bool:
    return _says(cell, WORDS.standing) and not _denies(cell)


def _affirmed(column: Column, title: str) -> Mask:
    """A yes, a date or an amount above 0."""

    def empty(cell: Cell) -> bool:
        zero = 0 in (value(".", cell), value(",", cell))
        return zero or answer(cell) is False or mentions(text(cell), "not no")

    return np.asarray(given_in(column) & ~column.map(empty))


def _denied(column: Column, title: str) -> Mask:
    """A no, a gap where most rows have none, or progress short of the end."""
    given, steps = given_in(column), values_in(column, ".")
    found: Mask = column.map(lambda c: answer(c) is False)
    found |= ~given & (given.mean() > 0.5)
    end = np.nanmax(steps, initial=0)
    if mentions(title, "progress complete") and end in (1, 2, 100):
        found |= steps < end
    return found
