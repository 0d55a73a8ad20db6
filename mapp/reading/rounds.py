"""Gather entries into one round for each dataset."""

from copy import copy
from itertools import pairwise, starmap
from typing import Any

import numpy as np

from mapp.numerics.arrays import Array, Indices
from mapp.reading.amounts import read_amounts
from mapp.reading.cells import Column, text
from mapp.reading.entries import Entries
from mapp.reading.numerals import is_amount, numeral
from mapp.reading.table import DEFAULT_DATASET, Round, normalise


def settle_repeats(entries: Entries, values: Array, rule: str) -> None:
    """Leave each bidder one bid on a dataset, where her first one stood."""
    names, rows, each = entries.bidders, entries.rows, np.arange(len(values))
    first = entries.firsts(names.keys.codes, entries.live) if names else each
    if rule == "refuse":
        differs = (first != each) & (values != values[first])
        entries.flag("repeated", differs, name=names, first=rows[first])
        entries.flag("an identical repeat", first != each)
        return
    ranked = np.lexsort((values * (rule == "highest"), first))
    best, counted = ranked[np.diff(first[ranked], append=-1) != 0], each.copy()
    counted[first[best]], live = best, entries.live & (first == each)
    entries.flag("a repeat", counted[first] != each, rule=rule)
    entries.live, entries.rows = live, rows[counted]
    values[:] = values[counted]


def describe(entries: Entries, name: str, at: int, decimal: str) -> Any:
    """A feature's value for each dataset that has one, by its number."""
    feature, column = copy(entries), entries.column(at)
    feature.amounts, feature.noun = column, f"feature {name!r} of"
    rows = ~entries.summaries & ~entries.nameless  # with a bid or without
    worded = column.map(lambda cell: numeral(cell).fault) & rows
    feature.live = given = worded | (column.map(is_amount) & rows)
    keys: Array | Indices
    if worded.any():
        values, keys = column.map(text, object), column.keys.codes
        feature.flag("categories", worded & (given.sum() > 2 * worded.sum()))
    else:
        values = keys = read_amounts(feature, decimal, firm=False)
    first = entries.firsts(0 * entries.at, given := feature.live)
    other, row = Column(column.cells, column.codes[first]), entries.rows[first]
    feature.flag("varies", keys != keys[first], other=other, first=row)
    found = entries.dataset[given].tolist(), values[given].tolist()
    return dict(reversed(list(zip(*found, strict=True))))


def gather(
    entries: Entries, values: Array, features: Any, **about: Any
) -> list[Round]:
    """The rounds of the live entries, in the order of their first rows."""
    order, starts = entries.grouped(entries.live)
    # An empty bid keeps its place, so that the others keep theirs.
    placed, heads = entries.grouped(~entries.summaries)
    if not (names := entries.bidders):
        sizes, places = np.diff(heads, append=len(placed)), 0 * entries.at
        places[placed] = np.arange(len(placed)) - heads.repeat(sizes)
        names = Column([str(n + 1) for n in range(places.max() + 1)], places)
    bidders = np.array(names.cells, object)[names.codes[order]]
    bids, rows = values[order], entries.rows[order]
    datasets = entries.datasets or Column([DEFAULT_DATASET], entries.dataset)
    texts = {
        k: np.array(c.cells, object)[c.codes[order]] for k, c in about.items()
    }
    found, firsts = {}, order[starts]
    spans = starmap(slice, pairwise([*starts.tolist(), len(order)]))
    for own, first in zip(spans, firsts.tolist(), strict=True):
        key = int(entries.dataset[first])
        known = {name: each.get(key) for name, each in features.items()}
        given = tuple(bidders[own].tolist()), bids[own], rows[own].tolist()
        found[key] = Round(
            datasets[first],
            *given,
            known,
            **{k: tuple(t[own].tolist()) for k, t in texts.items()},
        )
    keys = entries.dataset[np.sort(placed[heads])].tolist()
    rounds, seen = [found[k] for k in keys if k in found], dict[str, str]()
    # A slip in a dataset's name would quietly split its auction in two.
    for sold in rounds:
        name = sold.dataset
        loose = "".join(normalise(name).split()).rstrip(".,;:")
        if (twin := seen.setdefault(loose, name)) != name:
            entries.findings.add("twins", sold.rows[:1], name=name, other=twin)
            break
    return rounds
