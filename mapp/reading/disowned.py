"""Warn of the rows that a form or a shop itself says do not stand.

There is one rule: a cell, read with its heading, denies its row. It may say
so outright (Status: Failed), affirm a heading that does (Refunded: 25.00), or
deny a heading that upholds the row (Finished: False).
"""

from functools import partial

import numpy as np

from mapp.numerics.arrays import Mask
from mapp.reading.cells import Cell, Column, text
from mapp.reading.numerals import answer, given_in, is_given, value
from mapp.reading.sniff.entries import Entries
from mapp.reading.vocabulary import WORDS, heading_words, lexicon, mentions

_STATES = 30  # different cells, at most, in a column of states


def warn_of_disowned(entries: Entries) -> set[int]:
    """Name each such row once, and return the columns that judge rows."""
    titles = {c: entries.header.title(c) for c in entries.unused}
    # A question is the respondent's to answer, and not the form's verdict.
    titles = {
        c: t for c, t in titles.items() if "?" not in t[:-1] and _brief(t, 4)
    }
    left, judges = entries.live.copy(), set()
    for c, title in titles.items():
        if len((column := entries.rows[c]).cells) > _STATES:
            continue
        status = mentions(title, WORDS.status) and any(
            map(_upholds, column.cells)
        )
        for code, cell in enumerate(column.cells):
            if _denies(cell) or (
                status and is_given(cell) and not _upholds(cell)
            ):
                facts = {
                    "mark": text(cell),
                    "names": entries.header.listing([c]),
                }
                left &= ~entries.flag(
                    "marked", left & (column.codes == code), **facts
                )
                judges.add(c)
    for kind, heads, rule in (
        ("undone", _denies, _affirmed),
        ("unfinished", _upholds, _denied),
    ):
        marks = {
            c: rule(entries.rows[c], t) & left
            for c, t in titles.items()
            if heads(t)
        }
        judges.update(marks)
        if found := [c for c in marks if marks[c].any()]:
            which = np.any([marks[c] for c in found], axis=0)
            left &= ~entries.flag(
                kind, which, names=entries.header.listing(found)
            )
    return judges


def _brief(phrase: str, most: int) -> bool:
    return len(heading_words(phrase)) <= most and not mentions(
        phrase, WORDS.consent
    )


def _says(cell: Cell, listed: str, negated: bool = False) -> bool:
    said = heading_words(text(cell))
    known = not lexicon(listed).isdisjoint([*said, "".join(said)])
    return (
        known and len(said) <= 4 and negated == ("not" in said or "no" in said)
    )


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
    given, steps = given_in(column), column.map(partial(value, "."), float)
    found = column.map(lambda c: answer(c) is False) | (
        ~given & (given.mean() > 0.5)
    )
    end = np.nanmax(steps, initial=0)
    if mentions(title, "progress complete") and end in (1, 2, 100):
        found |= steps < end
    return np.asarray(found)
