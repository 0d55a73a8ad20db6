"""Read a table of bids from a file, standard input or data in memory."""

import csv
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from mapp.selling.table import DEFAULT_DATASET, Layout, Round, Table

__all__ = ["Layout", "read_table"]


def read_table(
    source: Any, *, history: bool = False, layout: Layout = Layout()
) -> Table:
    """The rounds in a path, "-", a Table or data in memory."""
    if isinstance(source, Table):
        return source
    found: dict[str, list[tuple[str, float, int]]] = {}
    name = "history" if history else "bids"
    if isinstance(source, str | os.PathLike):
        name = str(source)
        text = sys.stdin.read() if name == "-" else Path(name).read_text()
        for i, row in enumerate(csv.DictReader(text.splitlines()), 1):
            found.setdefault(row.get("dataset", DEFAULT_DATASET), []).append(
                (row.get("bidder", str(i)), float(row["bid"]), i + 1)
            )
    else:
        if not isinstance(source, Mapping):
            source = (
                {f"round {i}": bids for i, bids in enumerate(source, 1)}
                if np.ndim(source[0])
                else {DEFAULT_DATASET: source}
            )
        for key, bids in source.items():
            found[key] = [(str(i), b, i) for i, b in enumerate(bids, 1)]
    rounds = []
    for key, entries in found.items():
        bidders, bids, rows = zip(*entries, strict=True)
        rounds.append(Round(key, bidders, np.array(bids, float), rows))
    return Table(name, tuple(rounds))
