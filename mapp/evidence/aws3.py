"""The paper's real market: last bids in the FCC's Auction 97 (AWS-3).

Block G is the truth. The other five blocks are the history: real if the
FCC's own file is given, and otherwise read from the paper's figure.

The reader is tested on generated files with the columns and the size of the
FCC's. It has not met the real one.

`aws3_curves.csv` is **read from a figure**, and is not the FCC's data. It has
each block's density of log bids at 101 points, taken pixel by pixel from the
left panel of Figure 3 of Gao et al. (arXiv:2503.10773). The image was
`workspace/plots/real_log.png` in github.com/yingqi-gao/MAPP at 4d04ace.
"""

import csv
import math
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.random import Generator

from mapp.evidence.real_data import data_file
from mapp.numerics.arrays import Array
from mapp.validation.errors import InputError, InputWarning
from mapp.valuations import Empirical, SampleMarket

BLOCK_G_FILE, FCC_FILE = "aws3_block_g.csv", "aws3_fcc.csv"
CURVES = Path(__file__).with_name("aws3_curves.csv")
COLUMNS = ("round", "item_name", "block", "bidder_name", "bid_amount")
FROM_THE_PAPER = "the paper's table and figure"
BLANKS = frozenset({"", "NA", "N/A", "NULL"})


class Summary(NamedTuple):
    """A block's number of bids, and statistics of their natural logs."""

    bids: int
    least: float
    most: float
    mean: float
    sd: float


#: The paper's Table 1, with each block's mean and standard deviation.
PUBLISHED = {
    "A1": Summary(679, 7.24, 16.54, 12.18, 1.73),
    "B1": Summary(846, 7.60, 19.74, 13.55, 2.04),
    "G": Summary(4286, 6.91, 20.54, 13.32, 2.08),
    "H": Summary(1126, 9.62, 20.97, 15.20, 2.00),
    "I": Summary(1037, 9.95, 21.00, 15.27, 2.09),
    "J": Summary(923, 10.76, 21.74, 16.20, 2.03),
}


@cache
def curve(block: str) -> tuple[Array, Array]:
    """Return log bids, and the density that the paper's figure gives each."""
    with CURVES.open(encoding="utf-8", newline="") as file:
        rows = [row[1:] for row in csv.reader(file) if row[0] == block]
    logs, density = np.array(rows, dtype=float).T
    return logs, density


@cache
def from_curve(block: str) -> Array:
    """Return dollars with the block's published count, extremes and shape.

    Their logs are evenly spaced quantiles of the curve. The curve is a kernel
    estimate, so it is a little wider than the real bids, and has none of
    their round numbers.
    """
    logs, density = curve(block)
    bids, least, most = PUBLISHED[block][:3]
    below = np.append(0, np.cumsum(density[1:] + density[:-1]))
    levels = np.linspace(0, below[-1], bids)
    points = np.linspace(least, most, len(logs))  # the same, to a pixel
    dollars: Array = np.exp(np.interp(levels, below, points)).round(2)
    return dollars


def rescale(dollars: Array) -> Array:
    """Map a block's logs linearly onto [1, 10], as the paper does."""
    logs = np.log(dollars)
    rescaled: Array = 1 + 9 * ((logs - logs.min()) / np.ptp(logs))
    return rescaled


def available() -> bool:
    """Say whether ``$MAPP_DATA`` holds block G, in either file."""
    return bool(data_file(FCC_FILE) or data_file(BLOCK_G_FILE))


@dataclass(frozen=True, eq=False)
class Aws3(SampleMarket):
    """Every round resamples block G; a past round resamples another block."""

    blocks: Mapping[str, Array]  #: Each block's bids in dollars, sorted.
    real: tuple[str, ...]  #: The blocks that are not read from the figure.
    rescaled: bool = True  #: False if this market's unit is the dollar.

    @classmethod
    def of(cls, real: Mapping[str, Array]) -> Self:
        """Take these real blocks, and the rest from the paper's figure."""
        blocks = {
            b: real[b] if b in real else from_curve(b) for b in PUBLISHED
        }
        have = tuple(block for block in PUBLISHED if block in real)
        return cls("aws3", 1, 10, rescale(blocks["G"]), blocks, have)

    @property
    def label(self) -> str:
        """What a table or a figure of this market must say of it."""
        if not self.real:
            return "AWS-3: all six blocks are read from the paper's figure"
        if len(self.real) == len(PUBLISHED):
            return "AWS-3: all six blocks are real, from the FCC's file"
        return (
            "AWS-3: block G is real, from the FCC's Auction 97; the training "
            "blocks are read from the paper's figure"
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
        # To the cent, or a price on a repeated bid could land just above it.
        return exact.round(2)

    def dollar_regret(self, prices: Array) -> Array:
        """Return the dollars a buyer that this market's prices lose."""
        truth = Empirical(self.blocks["G"], len(prices))
        return truth.regret(self.dollars(prices))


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
