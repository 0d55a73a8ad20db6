"""What a backtest found, and how it is shown."""

from dataclasses import asdict, dataclass
from typing import Any

from mapp.selling.money import about, count
from mapp.selling.tables import aligned, html_table

# After the name of a method that was given these columns.
INFORMED, SEGMENTED = "+features", "+segments"
FEWEST = 10  # datasets: with fewer, a standard error is itself too rough


@dataclass(frozen=True)
class Score:
    """What a method's posted prices earned from buyers that it never saw."""

    #: Its name, with ``+features`` and ``+segments`` if it was given them.
    method: str
    #: Its share of what the best single price in hindsight earns, averaged
    #: over datasets. With segments it may pass 1. With a cost both amounts
    #: are profits, and with a number of later buyers both count the bidders.
    share: float
    standard_error: float  #: The standard error of ``share``.
    behind: float  #: The best method's share, less this one's.
    behind_error: float  #: Its standard error, paired on the same auctions.
    revenue: float  #: Money from each later buyer, averaged over datasets.
    revenue_error: float  #: The standard error of ``revenue``.
    profit: float = 0.0  #: ``revenue``, less the cost of serving the buyers.
    #: Like ``share``, but of the sum over datasets: dear ones count more.
    total_share: float = 0.0
    #: What the last column in its name added to ``total_share``, if any.
    gain: float | None = None
    gain_error: float | None = None  #: Its standard error, paired.
    #: Its ``total_share``, less the current method's with the same columns.
    lead: float = 0.0
    lead_error: float = 0.0  #: Its standard error, paired.


@dataclass(frozen=True, repr=False)
class Backtest:
    """Scores, and whether to switch. ``result["kde"]`` picks one score."""

    methods: tuple[Score, ...]  #: The scores, from the largest share down.
    bidders: int  #: The number of bidders in each auction.
    datasets: int  #: The number of datasets scored.
    auctions: int  #: The number of auctions that each method priced.
    currency: str | None = None  #: The mark that the amounts carried.
    cost: float | None = None  #: What it costs to serve one buyer, if given.
    later: int | None = None  #: The number of later buyers, if given.
    features: tuple[str, ...] = ()  #: The columns that were tried.
    segment: str | None = None  #: The column of segments, if one was tried.
    returning: bool = False  #: Whether prices were set for returning buyers.
    current: str = ""  #: The method in use, which the others must beat.
    #: The method to use: ``current``, unless another clearly earned more.
    recommended: str = ""

    @property
    def best(self) -> str:
        """The method with the largest share, perhaps by luck."""
        return self.methods[0].method

    @property
    def advice(self) -> str:
        """Whether to change the method, in a sentence."""
        if self.recommended == self.current:
            why = "no other method earned clearly more money"
            if self.datasets < FEWEST:
                why = f"it takes {FEWEST} datasets to justify a switch"
            return f"Keep {self.current}: {why}."
        # It was judged with all its columns, so under its longest name.
        own = (
            s
            for s in self.methods
            if s.method.split("+")[0] == self.recommended
        )
        score = max(own, key=lambda score: len(score.method))
        return (
            f"Switch from {self.current} to {self.recommended}: it earned "
            f"{100 * score.lead:.1f} ± {100 * score.lead_error:.1f} points "
            "more of the total."
        )

    def __getitem__(self, method: str) -> Score:
        return {score.method: score for score in self.methods}[method]

    def to_dict(self) -> dict[str, Any]:
        """Return the result as ``mapp backtest --json`` prints it."""
        scores = [asdict(score) for score in self.methods]
        return {"best": self.best, **asdict(self), "methods": scores}

    def table(self) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
        """Return a header and rows of text, for people to read."""
        header = ["method", "share of best", "points behind", "of the total"]
        header += ["per later buyer"] + ["profit"] * (self.cost is not None)
        rows = []
        for rank, score in enumerate(self.methods):
            cells = {
                "method": score.method,
                "share of best": f"{score.share:.1%} ± "
                f"{100 * score.standard_error:.1f}",
                "points behind": bool(rank)
                * f"{100 * score.behind:.1f} ± {100 * score.behind_error:.1f}",
                "of the total": f"{score.total_share:.1%}",
                "per later buyer": f"{about(score.revenue, self.currency)} ± "
                f"{about(score.revenue_error)}",
                "profit": about(score.profit, self.currency),
            }
            rows.append(tuple(cells[name] for name in header))
        return tuple(header), rows

    def __repr__(self) -> str:
        return f"{aligned(*self.table())}\n{self.advice}"

    def _repr_html_(self) -> str:
        bidders = count(self.bidders, "bidder")
        caption = f"{self.datasets:,} datasets, {bidders} an auction"
        return html_table(f"{caption}. {self.advice}", *self.table())
