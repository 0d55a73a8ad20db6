"""Cells, kept once each, so that no step looks twice at the same text."""

import operator
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from itertools import chain, count, islice
from struct import Struct
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mapp.numerics.arrays import Indices, Mask
from mapp.reading import limits
from mapp.reading.table import normalise

_SPACE = " \t\r\n\0\xa0\u200b\u200e\u200f\u2060\ufeff"
_EMAIL = re.compile(
    r"(?:[^<]*+<)?([^@\s<>,;]{1,64}+@[^@\s<>,;]{1,200}\.\w+)>?"
)


class Special(NamedTuple):
    """A cell that is more than its text or its number.

    `fault` says why it is no amount, if it is none. A `broken` cell is no
    name either.
    """

    text: str
    value: float = 0.0
    fault: str = ""
    currency: str = ""
    broken: bool = False


class Formula(NamedTuple):
    """A formula, as it was written for a cell some rows and columns back."""

    text: str
    down: int = 0
    across: int = 0


Cell: TypeAlias = str | float | Special
Row: TypeAlias = Mapping[int, Cell]  # its filled cells, by their columns
Reader: TypeAlias = Callable[[Any], Hashable]  # of one cell
DATE = "is a date or a time, not an amount"
ERROR = "is a spreadsheet error, not an amount"
PERCENTAGE = "is a percentage, not an amount"
NO_NUMBER = "is not a number"


def text(cell: Cell) -> str:
    """A cell as its author sees it."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Special):
        return cell.text
    return repr(cell).removesuffix(".0")


def trimmed(cell: Cell) -> Cell:
    """A cell as a grid holds it: text has no outer spaces."""
    return cell.strip().strip(_SPACE) if type(cell) is str else cell


def address(cell: Cell) -> str:
    """The email address that a cell is, alone or as in `Ann <a@b.org>`."""
    found = isinstance(cell, str) and "@" in cell and _EMAIL.fullmatch(cell)
    return found[1] if found else ""


@dataclass(frozen=True, eq=False)
class Column:
    """The values `cells[code]`, one for each of `codes`."""

    cells: list[Any]
    codes: Indices

    @staticmethod
    def of(values: Iterable[Hashable]) -> "Column":
        """Number values in the order in which they first occur."""
        each = iter(values)
        return Column.joined(iter(lambda: list(islice(each, 2**14)), []))

    @staticmethod
    def joined(blocks: Iterable[Iterable[Hashable]]) -> "Column":
        """The same for values that come in blocks, and are never all held."""
        # Codes are kept as bytes, which join quicker than integers convert.
        index: Any = defaultdict(map(Struct("n").pack, count()).__next__)
        found = (b"".join(map(index.__getitem__, block)) for block in blocks)
        codes = np.frombuffer(bytearray().join(found), np.intp)
        return Column(list(index), codes)

    def __getitem__(self, index: int) -> str:
        return text(self.cells[self.codes[index]])

    def take(self, indices: Indices) -> "Column":
        """The values at some indices."""
        return Column(self.cells, self.codes[indices])

    def count(self, which: Mask) -> int:
        """How many different values there are among some."""
        return int(np.count_nonzero(np.bincount(self.codes[which])))

    def map(self, function: Reader, kind: type = bool) -> NDArray[Any]:
        """An array of `function` of each value."""
        each = map(function, self.cells)
        results: NDArray[Any] = np.fromiter(each, kind, len(self.cells))
        if kind is not object and not results.any():
            return np.zeros(len(self.codes), kind)
        return results[self.codes]

    def apply(self, function: Reader) -> "Column":
        """A column of `function` of each value."""
        results = Column.of(map(function, self.cells))
        if len(results.cells) == len(self.cells):
            return Column(results.cells, self.codes)
        return Column(results.cells, results.codes[self.codes])

    @cached_property
    def once(self) -> Callable[[Reader], "Column"]:
        """`apply`, for a costly function whose results several steps need."""
        return cache(Column(self.cells, self.codes).apply)

    def otherwise(self, other: "Column") -> "Column":
        """These values, with another column's where they are empty."""
        theirs = other.codes + len(self.cells)
        codes = np.where(self.filled, self.codes, theirs)
        return Column(self.cells + other.cells, codes)

    @cached_property
    def filled(self) -> Mask:
        """Which values are not empty."""
        return self.map(partial(operator.ne, ""))

    @cached_property
    def keys(self) -> "Column":
        """The values as names are compared."""
        return self.texts.apply(normalise)

    @property
    def texts(self) -> "Column":
        """The values as their author sees them."""
        return self if set(map(type, self.cells)) == {str} else self.once(text)


@dataclass
class Worksheet:
    """A sheet's (row from 1, column from 0, cell), read as they are asked for.

    By their end it knows the rest: the (first row, last row, column) of what
    is `merged`, `formulas` by row and column, and `ranges` by name.
    """

    name: str = ""
    visible: bool = True
    cells: Iterable[tuple[int, int, Cell]] = ()
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    formulas: dict[tuple[int, int], Formula] = field(default_factory=dict)
    ranges: dict[str, str] = field(default_factory=dict)


@dataclass(eq=False)
class Grid:
    """The rows that are not blank: their `numbers`, and `codes` into `cells`.

    Code 0 is the empty cell. Rows are numbered from 1, and columns from 0.
    A grid is `literal` if we made it of lists, and so it holds only bids.
    """

    cells: list[Cell]
    codes: Indices
    numbers: Indices
    format: str = "data in memory"
    literal: bool = False
    # Text has each row's own length, and its cells of several lines as they
    # were typed. It is `spaced` if most separators have a space after them.
    encoding: str | None = None
    separator: str = ""
    widths: Indices | None = None
    torn: dict[int, dict[int, str]] = field(default_factory=dict)
    spaced: bool = False
    sheet: Worksheet = field(default_factory=Worksheet)

    @staticmethod
    def of(source: str, rows: Any, at: Any, found: Column) -> "Grid":
        """Put cells in their `rows`, `at` their columns."""
        cells = Column.of(chain([""], map(trimmed, found.cells)))
        codes = cells.codes[1:].astype(np.int32)[found.codes]
        if not (filled := codes > 0).all():
            rows, at, codes = rows[filled], at[filled], codes[filled]
        numbers = np.flatnonzero(used := np.bincount(rows))
        width = int(at.max(initial=0)) + 1
        limits.within(source, width, limits.COLUMNS, "columns")
        limits.within(source, len(numbers) * width, limits.CELLS, "cells")
        grid: Any = np.zeros((len(numbers), width), np.int32)
        grid[(np.cumsum(used > 0) - 1)[rows], at] = codes
        return Grid(cells.cells, grid, numbers)

    def row(self, index: int) -> Row:
        """A row's filled cells, by their columns."""
        codes = self.codes[index]
        return {c: self.cells[codes[c]] for c in codes.nonzero()[0].tolist()}

    def pick(self, rows: Indices, at: Any) -> Column:
        """The cells in some rows, `at` one column or at one for each."""
        inside = np.max(at, initial=0) < self.codes.shape[1]
        codes = self.codes[rows, at].astype(np.intp) if inside else 0 * rows
        slot, each = np.empty(len(self.cells), np.intp), np.arange(len(codes))
        slot[codes] = each
        used = codes[slot[codes] == each]
        slot[used] = each[: len(used)]
        return Column([self.cells[c] for c in used.tolist()], slot[codes])


class Rows(dict[int, Column]):
    """The rows `at` some indices of a grid, as columns made on demand."""

    def __init__(self, grid: Grid, at: Indices) -> None:
        self.grid, self.at, self.numbers = grid, at, grid.numbers[at]

    def __missing__(self, column: int) -> Column:
        return self.setdefault(column, self.grid.pick(self.at, column))

    @cached_property
    def apart(self) -> Mask:
        """Which rows have more blank lines above them than the others have."""
        steps = np.diff(self.grid.numbers, prepend=0)[self.at]
        return np.asarray(steps > steps.min())
