"""What an experiment found."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from itertools import product
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from mapp.experiments import standard_error
from mapp.numerics.arrays import Array, Indices
from mapp.simulation.chunks import MEASURES, Chunk
from mapp.simulation.markdown import table
from mapp.simulation.plan import Plan
from mapp.valuations import MARKETS, Market

if TYPE_CHECKING:
    from mapp.figures.style import Captioned


@dataclass(frozen=True)
class Cell:
    """One method on one market with one number of bidders.

    Regret is in money per buyer. What cannot be known is None: an error
    from one experiment, or dollars in a market that has none.
    """

    market: str
    bidders: int
    method: str
    history: str | None  #: Its size, if the method learns from one.
    mean_regret: float  #: At the posted price.
    standard_error: float | None
    spread: float | None  #: The standard deviation of ``regrets``.
    auction_regret: float  #: The mean at the bidders' own prices.
    auction_standard_error: float | None
    posted_price: float  #: The mean, as are the next two.
    best_price: float
    best_revenue: float
    dollar_regret: float | None  #: At the posted price, on ``aws3``.
    dollar_standard_error: float | None
    #: Each experiment's average regret at the posted price.
    regrets: Array = field(repr=False, compare=False)
    #: And at the auction prices.
    auction_regrets: Array = field(repr=False, compare=False)

    def row(self) -> dict[str, Any]:
        """Return everything but the arrays."""
        return {f.name: getattr(self, f.name) for f in fields(self) if f.repr}


def known(number: float) -> float | None:
    return None if np.isnan(number) else float(number)


def binned(regrets: Array) -> dict[str, Any]:
    """Count average regrets in equal bins from the least to the greatest."""
    least, most = float(regrets.min()), float(regrets.max())
    most = max(most, least * 1.001 + 1e-12)
    bins = int(np.clip(np.sqrt(len(regrets)), 1, 20))
    counts = np.histogram(regrets, bins, (least, most))[0]
    return {"least": least, "most": most, "counts": counts.tolist()}


def summarise(averages: Array, histories: Indices) -> dict[str, Any]:
    """Turn ``(measures, experiments)`` averages into a cell's figures."""
    of = dict(zip(MEASURES, averages, strict=True))
    mean = {name: known(values.mean()) for name, values in of.items()}
    error = {name: known(standard_error(of[name], histories)) for name in of}
    several = len(histories) > 1
    return {
        "mean_regret": mean.pop("regret"),
        **mean,
        "standard_error": error["regret"],
        "auction_standard_error": error["auction_regret"],
        "dollar_standard_error": error["dollar_regret"],
        "spread": float(of["regret"].std(ddof=1)) if several else None,
        "regrets": of["regret"],
        "auction_regrets": of["auction_regret"],
    }


def note_on(market: Market) -> str:
    """Say where a market's values come from."""
    origin = "simulated values" if market in MARKETS.values() else ""
    return str(getattr(market, "label", origin))


def sources(notes: Mapping[str, str]) -> list[str]:
    """Give each note once, after the markets that it is about."""
    return [
        f"{', '.join(name for name in notes if notes[name] == note)} ({note})"
        for note in dict.fromkeys(notes.values())
        if note
    ]


def with_error(mean: float, error: float | None) -> str:
    """Write a mean to the precision of its standard error."""
    if not error or error < 1e-9 * abs(mean):
        return f"{mean:.4g}" if mean < 1000 else f"{mean:,.0f}"
    places = max(0, 1 - int(np.floor(np.log10(error))))
    return f"{mean:,.{places}f} ± {error:,.{places}f}"


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """The cells of an experiment. ``results["beta", 50, "rde"]`` is one."""

    cells: tuple[Cell, ...]
    notes: dict[str, str]  #: Where each market's values come from.
    #: The number of each experiment's history, ``(experiments,)``.
    history_of: Indices

    @classmethod
    def of(cls, plan: Plan, chunks: Iterable[Chunk]) -> Self:
        # Chunks finish in any order.
        ordered = sorted(chunks, key=lambda chunk: chunk.history)
        cells, alone = [], np.arange(plan.experiments)
        for place, market in enumerate(plan.markets):
            own = [c.averages for c in ordered if c.market == place]
            averages = np.concatenate(own, axis=-1)
            for (i, bidders), (j, method) in product(
                enumerate(plan.bidders), enumerate(plan.methods)
            ):
                size = method.history and "{}x{}".format(*method.history)
                shared = plan.history_of if size else alone
                found = summarise(averages[i, j], shared)
                cells.append(
                    Cell(market.name, bidders, method.name, size, **found)
                )
        notes = {market.name: note_on(market) for market in plan.markets}
        return cls(tuple(cells), notes, plan.history_of)

    def __getitem__(self, key: tuple[str, int, str]) -> Cell:
        by_key = {(c.market, c.bidders, c.method): c for c in self.cells}
        if key not in by_key:
            example = next(iter(by_key))
            raise KeyError(f"no cell {key!r}: ask for one like {example!r}")
        return by_key[key]

    def rows(self) -> list[dict[str, Any]]:
        """Return a tidy table, a row for each cell, as pandas takes it."""
        return [cell.row() for cell in self.cells]

    def curves(self) -> "Captioned":
        """Draw mean regret against the number of bidders."""
        from mapp.figures.regrets import curves

        return curves(self.rows(), "; ".join(sources(self.notes)))

    def histograms(self, market: str) -> "Captioned":
        """Draw the experiments' average regrets, as the paper does."""
        from mapp.figures.regrets import histograms

        own = [cell for cell in self.cells if cell.market == market]
        if not own:
            raise KeyError(f"no market {market!r} among {list(self.notes)}")
        rows = [cell.row() | binned(cell.regrets) for cell in own]
        return histograms(rows, self.notes[market])

    def lines(self) -> list[list[str]]:
        header = ["market", "bidders", "method", "regret at posted price"]
        return [[*header, "at auction prices"]] + [
            [
                c.market,
                str(c.bidders),
                c.method,
                with_error(c.mean_regret, c.standard_error),
                with_error(c.auction_regret, c.auction_standard_error),
            ]
            for c in self.cells
        ]

    def __repr__(self) -> str:
        lines = self.lines()
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        rows = ("  ".join(map(str.ljust, row, widths)) for row in lines)
        return "\n".join([*map(str.rstrip, rows), *sources(self.notes)])

    def _repr_markdown_(self) -> str:
        header, *rows = self.lines()
        return "\n\n".join(
            [table(header, rows).markdown, *sources(self.notes)]
        )
