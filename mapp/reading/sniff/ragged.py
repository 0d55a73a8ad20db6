"""Find the rows of a text that a stray quote or separator has spoilt."""

import re

import numpy as np

from mapp.numerics.arrays import Indices
from mapp.reading.cells import Cell
from mapp.reading.currencies import meanings
from mapp.reading.numerals import answer, numeral
from mapp.reading.sniff.entries import Entries
from mapp.reading.vocabulary import WORDS, mentions


def check_ragged(entries: Entries) -> None:
    """Rule out the rows that are cut, and doubt those that swallow others."""
    grid, before = entries.grid, entries.live
    if grid.widths is None or not (grid.separator and entries.header.first):
        return
    signs = {n: _swallows(entries, n) for n in grid.torn if n >= entries.top}
    entries.findings.add("swallowed", [n for n in signs if signs[n] == 2])
    entries.findings.add("several_lines", [n for n in signs if signs[n] == 1])
    _check_widths(entries, grid.widths)
    entries.misaligned = before & ~entries.live


def _swallows(entries: Entries, number: int) -> int:
    """Two stray quotes make one cell of all the rows between them.

    Returns 2 if a cell's lines are sure to be rows, and 1 if they may be.
    """
    grid, bid = entries.grid, entries.bids[0]
    index = int(np.searchsorted(grid.numbers[:-1], number))

    def fits(cell: Cell) -> bool:
        return not numeral(cell).fault or answer(cell) is not None

    own, torn = grid.row(index).get(bid, ""), grid.torn[number]
    cells = {bid: "1" if fits(own) else "?"} | torn
    row = [cells.get(c, "") for c in range(max(cells) + 1)]
    mark, at = grid.separator, min(torn)
    lines = [line.split(mark) for line in mark.join(row).splitlines()]
    maybe = sure = -(bid >= at)  # One line holds the row's own bid.
    for line in (line for line in lines[bid < at :] if line[bid:]):
        # Prose has spaces after its commas, and seldom as many as a row has.
        prose = not grid.spaced and any(c[:1] == " " for c in line[1:])
        whole, cell = line[max(at, bid) :] and not prose, line[bid].strip()
        maybe += bool(whole or (cell and fits(cell)))
        sure += bool(whole and fits(cell))
    return (maybe > 0) + (sure > 0)


def _check_widths(entries: Entries, widths: Indices) -> None:
    """Refuse a row in which an unquoted separator has cut a cell in two."""
    width, sizes = int(widths[entries.header.top]), widths[entries.rows.at]
    bid, grid = entries.bids[0], entries.grid
    after = entries.header.headings.get(bid + 1, [""])[0]
    # "Bid, EUR" above 1,5 is one heading, cut in two like its amounts.
    unheaded = bid + 1 < width and (not after or bool(meanings(after)))
    usual = sizes[sizes > max(bid, 1)].min(initial=width)
    cut = sizes > usual * (not unheaded and not mentions(after, WORDS.notes))
    guess = grid.separator == "," and entries.layout.separator is None
    if guess and not entries.wide and cut.any():
        rest = entries.rows[bid + 1]
        cut &= entries.amounts.map(re.compile(r"\D{0,5}[\d.]*\d").fullmatch)
        cut &= rest.map(re.compile(r"\d+(\.\d+)?\D{0,5}").fullmatch)
        thousands = rest.map(re.compile(r"\d{3}\b").match)
        cut &= unheaded | (sizes > width) | thousands
        entries.flag("cut", cut, rest=rest)
    over = grid.codes[:, width:].sum(axis=1)[entries.rows.at] > 0
    entries.flag("too_wide", over, size=sizes, width=width)
