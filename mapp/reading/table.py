"""Bids as the rest of the package sees them, and the options for reading."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from difflib import get_close_matches
from functools import partial
from numbers import Integral
from typing import Any, NamedTuple

from mapp.numerics.arrays import Array
from mapp.validation.arguments import check_choice
from mapp.validation.errors import InputError

# Groups are hashed from the dataset's name, so the file's name cannot serve.
DEFAULT_DATASET = "dataset"


class Tally(NamedTuple):
    """How many later buyers of one segment took a price, and refused it."""

    segment: str  # "" if it is not known
    price: float
    yes: int
    no: int


@dataclass(frozen=True, eq=False)
class Round:
    """The bids on one dataset, in the order in which they were given.

    `rows` holds each bid's row in its source, counted from 1, for messages.
    `features` holds what the seller knew of the dataset, by the name that
    she gave each column: a number, a category, or None if it is missing.
    `segments` and `emails` have an entry for each bidder, or none at all; a
    blank is "".
    """

    dataset: str
    bidders: tuple[str, ...]
    bids: Array
    rows: Sequence[int] = ()
    features: Mapping[str, float | str | None] = field(default_factory=dict)
    segments: tuple[str, ...] = ()
    emails: tuple[str, ...] = ()
    answers: tuple[Tally, ...] = ()  # only in a market that learns from them


@dataclass(frozen=True)
class Understood:
    """How a table was read, in its own headings. None is what it lacks.

    `left_out` holds the number of each row that gave no bid, and why.
    """

    sheet: str | None = None
    header_row: int | None = None
    bid_columns: tuple[str, ...] = ()
    bidder_column: str | None = None
    dataset_column: str | None = None
    left_out: tuple[tuple[int, str], ...] = ()
    format: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    segment_column: str | None = None
    email_column: str | None = None
    feature_columns: tuple[str, ...] = ()
    unused_columns: tuple[str, ...] = ()

    def describe(self) -> list[tuple[str, str]]:
        """A label and a text for each part of the layout that applies."""

        def quoted(*names: str | None) -> str:
            return ", ".join(repr(name) for name in names if name)

        parts = {
            "Format": self.format,
            "Sheet": quoted(self.sheet),
            "Encoding": self.encoding,
            "Separator": quoted(self.separator),
            "Header": f"row {self.header_row}" if self.header_row else "none",
            "Bids": quoted(*self.bid_columns),
            "Decimal mark": self.decimal,
            "Bidders": quoted(self.bidder_column) or "numbered by row",
            "Datasets": quoted(self.dataset_column)
            or ("one for each column of bids" if self.bid_columns[1:] else ""),
            "Segments": quoted(self.segment_column),
            "Emails": quoted(self.email_column),
            "Features": quoted(*self.feature_columns),
            "Not used": quoted(*self.unused_columns[:20])
            + ", ..." * (len(self.unused_columns) > 20),
        }
        return [(label, text) for label, text in parts.items() if text]

    def to_dict(self) -> dict[str, Any]:
        """Every field, as JSON can hold it."""
        found = {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in vars(self).items()
        }
        found["left_out"] = [{"row": r, "why": w} for r, w in self.left_out]
        return found


@dataclass(frozen=True, eq=False)
class Table:
    """The rounds of one source, in the order of their first rows.

    `named` is false when the source gave no dataset names, so that the
    rounds carry made-up ones. `anonymous` is true when it gave no bidders'
    names, so that those are made up. `stood_in` is a row whose empty name
    made another column name them all, or 0.
    """

    source: str
    rounds: tuple[Round, ...]
    currency: str | None = None
    named: bool = True
    anonymous: bool = False
    understood: Understood = Understood()
    stood_in: int = 0


class Answer(NamedTuple):
    """Whether a later buyer bought a dataset, and the row that says so."""

    row: int
    dataset: str
    buyer: str
    bought: bool
    price: float | None = None
    date: str | None = None  # as 2026-03-31
    segment: str = ""
    currency: str | None = None  # of the price


@dataclass(frozen=True)
class Layout:
    """What a file leaves open. Whatever is None is worked out from it.

    `borrowed` options were given for another file, and hold where they fit.
    """

    bid_column: str | Sequence[str] | None = None
    bidder_column: str | None = None
    dataset_column: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    repeats: str = "refuse"
    skip_unreadable: bool = False
    features: Sequence[str] = ()
    borrowed: bool = False
    segment: str | None = None  # the column that names each buyer's segment
    separator: str | None = None
    header_row: int | None = None  # 0 if there is no header
    own_sheet: bool = False  # whether `sheet` is not among the borrowed

    def __post_init__(self) -> None:
        check_choice("repeats", self.repeats, ("refuse", "last", "highest"))
        if self.skip_unreadable not in (True, False):
            raise InputError("skip_unreadable must be True or False.")
        if self.decimal is not None and not self.decimal_mark:
            raise InputError("--decimal must be point or comma.")
        settle, bids = partial(object.__setattr__, self), self.bid_columns
        settle("bid_column", bids if bids[1:] else next(iter(bids), None))
        settle("features", _headings("features", self.features))
        if len(segments := _headings("segment", self.segment)) > 1:
            raise InputError("segment needs one heading, not several.")
        settle("segment", next(iter(segments), None))
        if self.separator in ("tab", "\\t"):
            settle("separator", "\t")
        mark, row = self.separator, self.header_row
        if mark is not None and not re.fullmatch(r'[^\w\r\n"]', str(mark)):
            raise InputError("--separator must be one mark, such as ; or tab.")
        if row is not None and not (isinstance(row, Integral) and row >= 0):
            raise InputError("--header-row must be a row's number, or 0.")

    @classmethod
    def of(cls, **options: Any) -> "Layout":
        """The layout with these options. An unknown one is an InputError."""
        names = {each.name for each in fields(cls)}
        known = sorted(names - {"borrowed", "own_sheet"})
        for name in sorted(options.keys() - names):
            near = get_close_matches(name, known, 1)
            raise InputError(
                f"unknown keyword {name!r}. "
                + (f"Did you mean {near[0]!r}? " if near else "")
                + f"The options for reading are {', '.join(known)}."
            )
        return cls(**options)

    @property
    def bid_columns(self) -> tuple[str, ...]:
        """The columns of bids that were named: none, one or several."""
        return _headings("bid_column", self.bid_column)

    @property
    def decimal_mark(self) -> str:
        """The mark that `decimal` names, if it names one."""
        marks = {"point": ".", ".": ".", "comma": ",", ",": ","}
        return marks.get(str(self.decimal).lower(), "")

    def for_history(self, sheet: str | None = None) -> "Layout":
        """These options, for a history that may have ordinary headings."""
        own = replace(self, sheet=sheet or self.sheet, own_sheet=bool(sheet))
        return replace(own, borrowed=True)


def _headings(option: str, given: Any) -> tuple[str, ...]:
    many = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    names = list(given) if many else [given] * (given is not None)
    for name in names:
        if not isinstance(name, str | Integral) or not str(name).strip():
            raise InputError(f"{option} needs a heading, not {name!r}.")
    return tuple(dict.fromkeys(map(str, names)))


def normalise(name: str) -> str:
    """The form in which two names are compared."""
    if name.isascii():
        return name.lower().strip()
    folded = unicodedata.normalize("NFKC", name).casefold()
    return unicodedata.normalize("NFKC", folded).strip()
