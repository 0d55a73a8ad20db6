"""Make sense of bids that are already in memory."""

import datetime
import math
import numbers
from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import suppress
from decimal import Decimal
from itertools import chain, zip_longest
from typing import Any

import numpy as np

from mapp.reading import cells
from mapp.reading.cells import Cell, Column, Grid, Special, text, trimmed
from mapp.reading.findings import Findings
from mapp.reading.headings import Wanted, role_of
from mapp.reading.numerals import is_amount
from mapp.reading.table import normalise

Columns = list[tuple[Any, Any]]  # each with its heading


def as_grid(data: Any, wanted: Wanted, findings: Findings) -> Grid:
    """Data in any of its forms, as a grid whose header is row 0."""
    data = list(data) if isinstance(data, tuple | Iterator) else data
    table, rows = _columns(data, wanted), None
    if not table:
        table, rows = _collection(data, findings)
    found = [[str(name), *map(to_cell, _items(own))] for name, own in table]
    if len(set(map(len, found))) > 1:
        findings.stop("uneven")
    every = Column.of(chain([""], *found)).apply(trimmed)
    codes = every.codes[1:].reshape(len(found), -1).T
    numbers = np.array(rows or range(len(codes)))
    return Grid(every.cells, codes, numbers, literal=bool(rows), separator=",")


def _columns(data: Any, wanted: Wanted) -> Columns:
    """The columns of data that has named ones."""
    if hasattr(data, "to_pydict"):
        data = data.to_pydict()
    if hasattr(data, "iloc") and data.ndim == 1 and data.index.nlevels > 1:
        data = data.to_frame(wanted.main)
    if hasattr(data, "iloc") and data.ndim == 2:
        roles = wanted.among(dict(enumerate(map(str, data.columns))))
        if any(data.index.names):
            data = data.reset_index(allow_duplicates=True)
        elif data.index.inferred_type == "string" and "bidder" not in roles:
            data = data.reset_index(names="bidder", allow_duplicates=True)
        return list(data.items())
    if hasattr(data, "columns") and not hasattr(data, "iloc"):
        return [(name, data[name]) for name in data.columns]
    if isinstance(data, np.ndarray) and data.dtype.names:
        return [(name, data[name]) for name in data.dtype.names]
    if isinstance(data, Mapping) and all(map(_is_many, data.values())):
        return list(data.items()) * _are_headings(data, wanted)
    return _records(data, wanted) if isinstance(data, list) else []


def _records(data: list[Any], wanted: Wanted) -> Columns:
    """Rows as dictionaries, named tuples or ([dataset,] bidder, bid)."""
    if not data or not all(map(_is_many, data)):
        return []
    if all(hasattr(row, "_asdict") for row in data):
        data = [row._asdict() for row in data]
    if all(isinstance(row, Mapping) for row in data):
        keys = dict.fromkeys(key for row in data for key in row)
        names = keys if _are_headings(keys, wanted) else {}
        return [(name, [row.get(name) for row in data]) for name in names]
    if not all(isinstance(row, list | tuple) and row for row in data):
        return []
    if not _are_headings(data[0], wanted):
        worded = (isinstance(r[0], str) and not is_amount(r[0]) for r in data)
        if {len(row) for row in data} not in ({2}, {3}) or not any(worded):
            return []
        data = [("dataset", "bidder", wanted.main)[-len(data[0]) :], *data]
    return [(name or "", own) for name, *own in zip_longest(*data)]


def _are_headings(keys: Iterable[Any], wanted: Wanted) -> bool:
    """Whether keys name columns: one dataset may well be called "price"."""
    names = list(keys)
    if not all(isinstance(name, str) for name in names):
        return False
    row = dict(enumerate(names))
    meant = "bid" in wanted.among(row) or not wanted.layout.borrowed
    if (wanted.named("bid") and meant) or wanted.layout.segment in names:
        return True
    found = wanted.without("bid_column").among(row)
    if wanted.main not in found:
        return "bidder" in names
    sure = any(not role_of(names[c]).synonym for c in found[wanted.main])
    return sure or len(found) > 1 or len(names) == 1


def _collection(data: Any, findings: Findings) -> tuple[Columns, list[int]]:
    """One round or several as columns, and each bid's place in its round."""
    pairs = _pairs(data, findings)
    several = any(nested := [_is_many(value) for _, value in pairs])
    if several and not all(nested):
        findings.stop("mixture")
    rows, seen, datasets, bidders, bids = [0], set(), [], [], []
    for number, (key, own) in enumerate(pairs if several else [(None, 0)], 1):
        name = f"round {number}" if key is None else key
        own = _pairs(own, findings) if several else pairs
        if normalise(name) in seen:
            findings.stop("same_key", name=name)
        if (several and not own) or "" in (name, *dict(own)):
            findings.stop("empty_key", name=name)
        seen.add(normalise(name))
        rows += range(1, len(own) + 1)
        datasets += [name] * len(own)
        bidders += [who or str(n) for n, (who, _) in enumerate(own, 1)]
        bids += [bid for _, bid in own]
    # A round that is known only by its number goes under that heading.
    table = [("dataset" if key else "round", datasets)] * several
    named = bidders != list(map(str, rows[1:]))
    return [*table, *[("bidder", bidders)] * named, ("bid", bids)], rows


def _pairs(data: Any, findings: Findings) -> list[tuple[str | None, Any]]:
    """The items of a collection, each with its name if it has one."""
    if not _is_many(data) or isinstance(data, Set) or hasattr(data, "columns"):
        findings.stop("not_data", what=type(data).__name__)
    index = data.index if hasattr(data, "iloc") else None
    if index is not None and (index.name or index.dtype.kind not in "iu"):
        keys = index
    elif isinstance(data, Mapping):
        keys = data
    else:
        return [(None, value) for value in _items(data)]
    names = (text(trimmed(to_cell(key))) for key in keys)
    return list(zip(names, _items(data), strict=True))


def _is_many(value: object) -> bool:
    if isinstance(value, float | int | str | bytes):
        return False
    return isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0


def _items(values: Any) -> list[Any]:
    """A collection's values, as plain Python ones where nothing is lost."""
    if isinstance(values, Mapping):
        return list(values.values())
    dtype = getattr(values, "dtype", None)
    if dtype in (np.float32, np.float16) and not np.ma.isMaskedArray(values):
        return list(np.asarray(values))
    if isinstance(values, np.ndarray) and values.dtype.kind in "mM":
        return list(values)
    return list(values.tolist() if hasattr(values, "tolist") else values)


def to_cell(value: Any) -> Cell:
    """Text stays text, a number becomes a float, and a gap is empty."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, float):
        return "" if math.isnan(value) else float(value)
    if isinstance(value, bool | np.bool_):
        return Special(str(value).upper(), fault=cells.NO_NUMBER)
    # pandas' gaps are known by name, so that pandas need not be imported.
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, datetime.date | datetime.time | np.datetime64):
        shown = str(value).removesuffix(" 00:00:00")
        return Special(shown, fault=cells.DATE)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return "" if np.ma.is_masked(value) else to_cell(value[()])
    if isinstance(value, np.floating):
        # By its digits: as a double, a float32's 2.58 is 2.5799999.
        return to_cell(float(str(value)))
    real = isinstance(value, numbers.Real | Decimal)
    if real and not isinstance(value, np.timedelta64):
        with suppress(OverflowError, ValueError):
            # A long identifier must keep the digits that a float would lose.
            big = (number := float(value)) > 2**53
            return Special(str(value), number) if big else to_cell(number)
        return math.inf
    return Special(str(value), fault=cells.NO_NUMBER)
