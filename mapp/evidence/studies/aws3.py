"""The paper's real market: last bids in the FCC's Auction 97 (AWS-3).

Block G is the truth. The other five blocks are the history: real if the
FCC's own file is given, and otherwise read from the paper's figure.

The reader is tested on generated files with the columns and the size of the
FCC's. It has not met the real one.
"""

import csv
import math
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from mapp.evidence.aws3_blocks import (
    BLOCK_G_FILE,
    FCC_FILE,
    PUBLISHED,
    Aws3,
    Summary,
)
from mapp.evidence.aws3_blocks import available as available
from mapp.evidence.real_data import data_file
from mapp.numerics.arrays import Array
from mapp.validation.errors import InputError, InputWarning

COLUMNS = ("round", "item_name", "block", "bidder_name", "bid_amount")
FROM_THE_PAPER = "the paper's table and figure"
BLANKS = frozenset({"", "NA", "N/A", "NULL"})


def read_columns(
    path: Path, names: tuple[str, ...]
) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and named cells of each row that has them all.

    Only one row is in memory at a time.
    """
    # Names are only compared, so stray bytes in them need not be decoded.
    with path.open(
        encoding="utf-8-sig", errors="surrogateescape", newline=""
    ) as file:
        rows = csv.reader(file, strict=True)
        try:
            header = [name.strip().lower() for name in next(rows, [])]
            if missing := [name for name in names if name not in header]:
                raise InputError(
                    f"{path}, line 1: no column is called {missing[0]!r}; "
                    f"this file must have {', '.join(names)}"
                )
            places = [header.index(name) for name in names]
            for row in filter(None, rows):
                if len(row) != len(header):
                    raise csv.Error(
                        f"{len(row)} cells under {len(header)} headers; "
                        "is the file cut short?"
                    )
                cells = [row[place].strip() for place in places]
                if BLANKS.isdisjoint(cells):
                    yield rows.line_num, cells
        except csv.Error as error:
            where = f"{path}, line {rows.line_num}"
            raise InputError(f"{where}: {error}") from None


def positive(text: str, column: str, path: Path, line: int) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise InputError(
            f"{path}, line {line}: {column} must be a plain number above 0, "
            f"not {text!r}"
        )
    return number


def read_fcc(path: str | Path) -> dict[str, Array]:
    """Return each block's last bids, in dollars, from the FCC's CSV.

    A last bid is a bidder's bid on a licence in the latest round in which
    she bid on it. A row that lacks any of ``COLUMNS`` is not a bid.
    """
    path = Path(path)
    last: dict[tuple[str, str, str], tuple[float, float]] = {}
    for line, cells in read_columns(path, COLUMNS):
        number, licence, block, bidder, amount = cells
        bid = (
            positive(number, "round", path, line),
            positive(amount, "bid_amount", path, line),
        )
        key = block, licence, bidder
        last[key] = max(bid, last.get(key, bid))
    blocks = defaultdict(list)
    for (block, _, _), (_, dollars) in last.items():
        blocks[block].append(dollars)
    return {block: np.sort(blocks[block]) for block in sorted(blocks)}


def read_block(path: Path) -> Array:
    """Return the dollars in a file's one column, ``bid``."""
    rows = read_columns(path, ("bid",))
    return np.sort([positive(bid, "bid", path, line) for line, (bid,) in rows])


def table_1(blocks: Mapping[str, Array]) -> dict[str, Summary]:
    """Summarise each block's dollars as the paper's Table 1 does."""
    logs = {block: np.log(dollars) for block, dollars in blocks.items()}
    return {
        block: Summary(
            len(x), *map(float, (x.min(), x.max(), x.mean(), x.std()))
        )
        for block, x in logs.items()
    }


def market(fcc: str | Path | None = None) -> Aws3:
    """Return the AWS-3 market on the paper's rescaled log scale.

    Given the FCC's CSV, as ``fcc`` or as ``aws3_fcc.csv`` in ``$MAPP_DATA``,
    every block is real. Otherwise block G is real if ``aws3_block_g.csv`` is
    there. Any other block is read from the paper's figure.
    """
    fcc = fcc or data_file(FCC_FILE)
    if fcc:
        source, real = Path(fcc), read_fcc(fcc)
    elif path := data_file(BLOCK_G_FILE):
        source, real = path, {"G": read_block(path)}
    else:
        return Aws3.of({})
    for block in PUBLISHED if fcc else real:
        check_block(source, block, real.get(block, np.empty(0)))
    return Aws3.of(real)


def table_rows(market: Aws3) -> list[dict[str, Any]]:
    """Return the paper's Table 1 as tidy rows, each with its source."""
    return [
        {
            "block": block,
            "bids": row.bids,
            "least_log_bid": round(row.least, 2),
            "greatest_log_bid": round(row.most, 2),
            "mean_log_bid": round(row.mean, 2),
            "source": "real bids" if block in market.real else FROM_THE_PAPER,
        }
        for block, row in table_1(market.blocks).items()
    ]


def check_block(source: Path, block: str, dollars: Array) -> None:
    """Refuse a block with no spread, and warn of one unlike the paper's."""
    if len(np.unique(dollars)) < 2:
        raise InputError(
            f"{source}: block {block} needs at least two different bids"
        )
    found, paper = table_1({block: dollars})[block], PUBLISHED[block]
    if not np.allclose(found[:3], paper[:3], rtol=0, atol=0.01):
        told = "{} bids with logs from {:.2f} to {:.2f}".format
        warnings.warn(
            f"{source}: block {block} has {told(*found)}, "
            f"but the paper's Table 1 has {told(*paper)}",
            InputWarning,
            stacklevel=3,
        )
