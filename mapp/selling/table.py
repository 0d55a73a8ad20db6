"""Bids as the rest of the package sees them, and the options for reading."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from mapp.arrays import Array

# Groups are hashed from the dataset's name, so the file's name cannot serve.
DEFAULT_DATASET = "dataset"


@dataclass(frozen=True, eq=False)
class Round:
    """The bids on one dataset, in the order in which they were given.

    `rows` holds each bid's row in its source, counted from 1, for messages.
    """

    dataset: str
    bidders: tuple[str, ...]
    bids: Array
    rows: Sequence[int] = ()


@dataclass(frozen=True, eq=False)
class Table:
    """The rounds of one source, in the order of their first rows.

    `named` is false when the source gave no dataset names, so that the
    rounds carry made-up ones.
    """

    source: str
    rounds: tuple[Round, ...]
    currency: str | None = None
    named: bool = True


@dataclass(frozen=True)
class Layout:
    """What a file leaves open. Whatever is None is worked out from it."""

    bid_column: str | None = None
    bidder_column: str | None = None
    dataset_column: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None


def normalise(name: str) -> str:
    """The form in which two names are compared."""
    if name.isascii():
        return name.lower().strip()
    folded = unicodedata.normalize("NFKC", name).casefold()
    return unicodedata.normalize("NFKC", folded).strip()
