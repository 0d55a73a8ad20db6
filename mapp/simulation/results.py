"""What an experiment found."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from itertools import combinations, permutations
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from mapp.experiments import standard_error
from mapp.numerics.arrays import Array, Indices
from mapp.simulation import latex, paper
from mapp.simulation.chunks import MEASURES, Chunk
from mapp.simulation.markdown import table
from mapp.simulation.plan import Plan
from mapp.simulation.sellers import is_policy
from mapp.validation.arguments import check_choice
from mapp.validation.errors import InputError
from mapp.valuations import MARKETS, Market

if TYPE_CHECKING:
    from mapp.figures.style import Captioned

TWO_ECDFS = (
    "Here ecdf counts a bid equal to the price as a sale, and so loses more "
    "than myerson. The paper's eCDF does not count that bid, and loses less: "
    "it is the method ecdf-strict, and what ecdf means under --paper."
)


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
    #: Regret at the posted price, added up over an experiment's first rounds
    #: and averaged over the experiments, at each of ``results.checkpoints``.
    cumulative_regrets: Array = field(repr=False, compare=False)
    #: Their standard errors, which are NaN where they cannot be known.
    cumulative_errors: Array = field(repr=False, compare=False)

    @property
    def label(self) -> dict[str, Any]:
        """The market, bidders and method, with which a tidy row begins."""
        return {k: getattr(self, k) for k in ("market", "bidders", "method")}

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


def accumulate(sums: Array, sizes: Indices, shared: bool) -> dict[str, Array]:
    """Turn ``(histories, 2, checkpoints)`` running totals into a mean curve.

    The histories have ``sizes`` experiments each. This is ``standard_error``,
    from sums: of each history's experiments if the method has ``shared``
    them, and otherwise of the experiments' squares.
    """
    count, (totals, squares) = sizes.sum(), sums.swapaxes(0, 1)
    mean = totals.sum(axis=0) / count
    if shared:
        scatter = np.sum((totals - sizes[:, None] * mean) ** 2, axis=0)
    else:
        scatter = np.maximum(squares.sum(axis=0) - count * mean**2, 0)
    clusters = len(sizes) if shared else count
    scale = clusters / (clusters - 1) if clusters > 1 else np.nan
    errors = np.sqrt(scatter * scale) / count
    return {"cumulative_regrets": mean, "cumulative_errors": errors}


def remarks_on(plan: Plan) -> tuple[str, ...]:
    """Say what a reader must know to set a table beside the paper's."""
    if plan.paper:
        return (paper.SUMMARY,)
    kinds = {type(method.estimator).__name__ for method in plan.methods}
    return (TWO_ECDFS,) * ({"ECDF", "EmpiricalMyerson"} <= kinds)


def cost_of(chunks: list[Chunk]) -> dict[str, Any]:
    peak = max(chunk.peak_bytes for chunk in chunks)
    return {
        "cpu_seconds": round(sum(chunk.cpu_seconds for chunk in chunks), 1),
        "peak_worker_megabytes": round(peak / 1e6) if peak > 0 else None,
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


def with_error(mean: float, error: float | None, form: str = "{} ± {}") -> str:
    """Write a mean to the precision of its standard error."""
    if not error or error < 1e-9 * abs(mean):
        return f"{mean:.4g}" if abs(mean) < 1000 else f"{mean:,.0f}"
    places = max(0, 1 - int(np.floor(np.log10(error))))
    return form.format(f"{mean:,.{places}f}", f"{error:,.{places}f}")


def aligned(lines: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    rows = ("  ".join(map(str.ljust, row, widths)) for row in lines)
    return "\n".join(map(str.rstrip, rows))


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """The cells of an experiment. ``results["beta", 50, "rde"]`` is one."""

    cells: tuple[Cell, ...]
    notes: dict[str, str]  #: Where each market's values come from.
    #: The number of each experiment's history, ``(experiments,)``.
    history_of: Indices
    #: The numbers of rounds at which cumulative regret is given.
    checkpoints: Indices
    policies: tuple[str, ...] = ()  #: The methods that learn as they sell.
    remarks: tuple[str, ...] = ()  #: On the conventions behind the names.
    #: The run's ``cpu_seconds`` and its ``peak_worker_megabytes``.
    cost: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, plan: Plan, chunks: Iterable[Chunk]) -> Self:
        # Chunks finish in any order.
        ordered = sorted(chunks, key=lambda chunk: chunk.history)
        cells, history_of = [], plan.history_of
        sizes, alone = np.bincount(history_of), np.arange(plan.experiments)
        for place, market in enumerate(plan.markets):
            own = [chunk for chunk in ordered if chunk.market == place]
            averages = np.concatenate([c.averages for c in own], axis=-1)
            sums = np.array([chunk.cumulative for chunk in own])
            for i, j in np.ndindex(len(plan.bidders), len(plan.methods)):
                method = plan.methods[j]
                size = method.history and "{}x{}".format(*method.history)
                clusters = history_of if size else alone
                found = summarise(averages[i, j], clusters)
                found |= accumulate(sums[:, i, j], sizes, bool(size))
                label = market.name, plan.bidders[i], method.name
                cells.append(Cell(*label, size, **found))
        return cls(
            tuple(cells),
            {market.name: note_on(market) for market in plan.markets},
            history_of,
            plan.checkpoints,
            tuple(m.name for m in plan.methods if is_policy(m.estimator)),
            remarks_on(plan),
            cost_of(ordered),
        )

    def __getitem__(self, key: tuple[str, int, str]) -> Cell:
        by_key = {(c.market, c.bidders, c.method): c for c in self.cells}
        if key not in by_key:
            example = next(iter(by_key))
            raise KeyError(f"no cell {key!r}: ask for one like {example!r}")
        return by_key[key]

    def rows(self) -> list[dict[str, Any]]:
        """Return a tidy table, a row for each cell, as pandas takes it."""
        return [cell.row() for cell in self.cells]

    def settings(self) -> dict[tuple[str, int], list[Cell]]:
        """Return the cells of each market and number of bidders."""
        found: dict[tuple[str, int], list[Cell]] = {}
        for cell in self.cells:
            found.setdefault((cell.market, cell.bidders), []).append(cell)
        return found

    def difference(self, cell: Cell, other: Cell) -> dict[str, Any]:
        """Return how much more ``cell`` loses than ``other``, as a tidy row.

        Both met the same bids, so the experiments are compared in pairs. If
        either learnt from a history, the error is clustered by history.
        """
        if (cell.market, cell.bidders) != (other.market, other.bidders):
            raise InputError(
                "only cells of one market and number of bidders are paired"
            )
        row = cell.label | {"against": other.method}
        shared = cell.history or other.history
        clusters = self.history_of if shared else np.arange(len(cell.regrets))
        for prefix, gaps in (
            ("", cell.regrets - other.regrets),
            ("auction_", cell.auction_regrets - other.auction_regrets),
        ):
            error = standard_error(gaps, clusters)
            row[f"{prefix}difference"] = float(gaps.mean())
            row[f"{prefix}standard_error"] = known(error)
        return row

    def differences(self, against: str | None = None) -> list[dict[str, Any]]:
        """Return a tidy table of paired differences in mean regret.

        Every other method is compared with the one that ``against`` names.
        By default, each pair of methods is compared once.
        """
        if against is not None:
            names = dict.fromkeys(cell.method for cell in self.cells)
            check_choice("method", against, names)
        pairs = permutations if against else combinations
        return [
            self.difference(cell, other)
            for cells in self.settings().values()
            for cell, other in pairs(cells, 2)
            if against in (None, other.method)
        ]

    def cumulative_regret(self) -> list[dict[str, Any]]:
        """Return a tidy table of mean regret, added up to each checkpoint."""
        return [
            {
                **cell.label,
                "round": int(sold),
                "cumulative_regret": float(total),
                "standard_error": known(error),
            }
            for cell in self.cells
            for sold, total, error in zip(
                self.checkpoints,
                cell.cumulative_regrets,
                cell.cumulative_errors,
                strict=True,
            )
        ]

    def latex(self, against: str | None = None) -> str:
        """Return a LaTeX table of mean regret, a column for each size.

        With ``against``, it has the paired differences from that method.
        Standard errors are in brackets, and the table needs no package.
        """
        rows = self.differences(against) if against else self.rows()
        column = "difference" if against else "mean_regret"
        sizes = dict.fromkeys(cell.bidders for cell in self.cells)
        blocks: dict[str, dict[str, list[str]]] = {}
        for row in rows:
            entry = with_error(row[column], row["standard_error"], "{} ({})")
            block = blocks.setdefault(row["market"], {})
            block.setdefault(row["method"], []).append(entry)
        what = f" less that of {against}" if against else ""
        about = f"Mean regret{what} (standard error), with n bidders."
        return latex.tabular(sizes, blocks, [about, *self.footnotes])

    @property
    def footnotes(self) -> list[str]:
        """Where the values come from, and what the methods' names mean."""
        return [*sources(self.notes), *self.remarks]

    def curves(self) -> "Captioned":
        """Return a figure of mean regret against the number of bidders.

        With a policy and only one number of bidders, it is ``trajectories``.
        """
        from mapp.figures.regrets import curves

        if self.policies and len({c.bidders for c in self.cells}) == 1:
            return self.trajectories()
        return curves(self.rows(), "; ".join(sources(self.notes)))

    def trajectories(self) -> "Captioned":
        """Return a figure of cumulative regret against the rounds sold."""
        from mapp.figures.regrets import trajectories

        note = "; ".join(sources(self.notes))
        return trajectories(self.cumulative_regret(), note)

    def histograms(self, market: str) -> "Captioned":
        """Return the paper's figure of average regrets, for one ``market``."""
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
        return "\n".join([aligned(self.lines()), *self.footnotes])

    def _repr_markdown_(self) -> str:
        header, *rows = self.lines()
        return "\n\n".join([table(header, rows).markdown, *self.footnotes])
