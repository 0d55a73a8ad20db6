"""Find the one decimal mark of a column of amounts.

Only amounts such as 1,234 and 1.234 depend on the convention. Each has a
usual reading. One bidder's spelling may confirm that reading but never
overturn it, or a bidder could shrink the others' bids a thousandfold, and
their own price with them.
"""

import numpy as np

from mapp.numerics.arrays import Mask
from mapp.reading.cells import Column
from mapp.reading.currencies import meanings
from mapp.reading.numerals import Numeral, numeral, values_in
from mapp.reading.sniff.entries import Entries


def decimal_mark(entries: Entries, firm: bool) -> str:
    """The option's mark if it fits or is `firm`, and else the column's own."""
    spelt, given = entries.amounts.once(numeral), entries.layout.decimal_mark
    marks = spelt.apply(lambda n: n.decimals)
    shown = {d: marks.map(d.__eq__) & entries.live for d in ".,"}
    if given and (firm or not shown[",."[given == ","]].any()):
        return given
    who = entries.bidders.keys.codes if entries.bidders else entries.numbers
    votes = {d: np.count_nonzero(np.bincount(who[shown[d]])) for d in shown}
    decimal, lost = sorted(shown, key=lambda d: (-votes[d], shown[d].argmax()))
    witnesses, odd, several = shown[decimal], shown[lost], votes[decimal] > 1
    at = int(witnesses.argmax())
    other, row = entries.amounts[at], int(entries.numbers[at])
    # Rows may be left out only by a majority that no one bidder could make.
    kind = "outvoted" if votes[decimal] > votes[lost] + 1 else "opposite"
    entries.flag(kind, odd, other=other, first=row)
    unsure = spelt.map(lambda n: n.open_mark) & entries.live
    if several or not unsure.any():
        return decimal
    detail = f", and one bidder's way in row {row} is too little to go by"
    if witnesses.any():
        mark = entries.grid.separator
        unsure &= spelt.map(lambda n: _usual(n, mark) != decimal)
    else:
        unsure, detail = unsure & _in_doubt(entries, spelt, unsure), ""
    both = [values_in(entries.amounts, d) for d in ".,"]
    small, large = np.sort(np.abs(both), axis=0)
    entries.flag("ambiguous", unsure, small=small, large=large, detail=detail)
    return decimal


def _usual(spelt: Numeral, separator: str) -> str:
    """The decimal mark under which 1,234 or 1.234 is usually meant.

    Money seldom has three decimals, so the mark groups thousands, unless
    it is a point and nothing hints at a country that groups with points.
    """
    hinted = separator == ";" or not _english(spelt)
    return "," if spelt.open_mark == "." and hinted else "."


def _english(spelt: Numeral) -> bool:
    return all(meanings(mark) & {"USD", "GBP"} for mark in spelt.currencies)


def _in_doubt(entries: Entries, spelt: Column, unsure: Mask) -> bool:
    """With no witness, only $1,234 and the 4.125 of programs are clear."""
    mark = entries.grid.separator
    found = [spelt.cells[code] for code in np.unique(spelt.codes[unsure])]
    if all(n.open_mark == "," and n.currencies and _english(n) for n in found):
        return mark == ";"
    worded = spelt.map(lambda n: n.plain) & entries.live
    typical = unsure.sum() >= 5 and unsure[worded].all()
    bare = all(n.open_mark == "." and not n.currencies for n in found)
    if mark == ";" or not bare or not (mark == "," or typical):
        return True
    if mark != "," or not typical:
        entries.flag("guessed_point", unsure & (unsure.cumsum() == 1))
    return False
