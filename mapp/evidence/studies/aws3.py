"""The paper's real market: last bids in the FCC's Auction 97 (AWS-3).

Block G is the truth. The other five blocks are the history: real if the
FCC's own file is given, and otherwise simulated stand-ins.

The reader is tested on generated files with the columns and the size of the
FCC's. It has not met the real one.
"""

import csv
import math
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
from numpy.random import Generator

from mapp.evidence.checks.aws3_blocks import (
    BLOCK_G_FILE,
    FCC_FILE,
    PUBLISHED,
    Summary,
    available,
    rescale,
    stand_in,
)
from mapp.evidence.real_data import data_file
from mapp.numerics.arrays import Array
from mapp.validation.errors import InputError, InputWarning
from mapp.valuations import Empirical, SampleMarket

__all__ = [
    "PUBLISHED",
    "Aws3",
    "available",
    "market",
    "read_fcc",
    "rescale",
    "stand_in",
    "table_1",
]

COLUMNS = ("round", "item_name", "block", "bidder_name", "bid_amount")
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


@dataclass(frozen=True, eq=False)
class Aws3(SampleMarket):
    """Every round resamples block G; a past round resamples another block."""

    blocks: Mapping[str, Array]  #: Each block's bids in dollars, sorted.
    simulated_history: bool  #: Whether the blocks but G are stand-ins.
    rescaled: bool = True  #: False if this market's unit is the dollar.

    @property
    def label(self) -> str:
        """What a table or a figure of this market must say of it."""
        kind = "simulated stand-ins" if self.simulated_history else "real"
        return (
            "AWS-3: block G is real (FCC, Auction 97); "
            f"the training blocks are {kind}"
        )

    def history(self, rng: Generator, rounds: int, bidders: int) -> Array:
        training = [bids for name, bids in self.blocks.items() if name != "G"]
        history = np.empty((rounds, bidders))
        for turn, dollars in enumerate(training):
            share = history[turn :: len(training)]
            bids = rescale(dollars) if self.rescaled else dollars
            share[:] = rng.choice(bids, share.shape)
        return history

    def in_dollars(self) -> Self:
        """Return the same market with no logarithm and no rescaling."""
        g = self.blocks["G"]
        low, high = float(g[0]), float(g[-1])
        return replace(self, low=low, high=high, values=g, rescaled=False)

    def dollars(self, prices: Array) -> Array:
        """Turn this market's prices into dollars."""
        if not self.rescaled:
            return prices
        least, most = self.blocks["G"][[0, -1]]
        exact: Array = least * (most / least) ** ((prices - 1) / 9)
        # To the cent, or a price on a pile of bids could land just above it.
        return exact.round(2)

    def dollar_regret(self, prices: Array) -> Array:
        """Return the dollars a buyer that this market's prices lose."""
        truth = Empirical(self.blocks["G"], len(prices))
        return truth.regret(self.dollars(prices))


def market(fcc: str | Path | None = None) -> Aws3:
    """Return the AWS-3 market on the paper's rescaled log scale.

    Given the FCC's CSV, as ``fcc`` or as ``aws3_fcc.csv`` in ``$MAPP_DATA``,
    every block is real. Otherwise block G comes from ``aws3_block_g.csv``
    there, and the other five are simulated.
    """
    fcc = fcc or data_file(FCC_FILE)
    if fcc:
        source, real = Path(fcc), read_fcc(fcc)
    elif path := data_file(BLOCK_G_FILE):
        source, real = path, {"G": read_block(path)}
    else:
        raise InputError(
            f"the aws3 market needs real bids: set MAPP_DATA to a folder "
            f"that holds {BLOCK_G_FILE} or {FCC_FILE} (the book's page on "
            "data says where to get them)"
        )
    for block in PUBLISHED if fcc else real:
        check_block(source, block, real.get(block, np.empty(0)))
    blocks = {b: real[b] if b in real else stand_in(b) for b in PUBLISHED}
    return Aws3("aws3", 1, 10, rescale(blocks["G"]), blocks, not fcc)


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
