"""Which method would have earned most? Replay a history to find out."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from mapp.mechanism import Estimator, deal, sell
from mapp.methods import BACKTESTED, HISTORYLESS, LEARNERS
from mapp.numerics.arrays import Array
from mapp.reading.sources import read_table
from mapp.reading.table import Layout, Round, Table
from mapp.selling.cautions import bids as cautions
from mapp.selling.cautions.bids import warn
from mapp.selling.groups import BATCH, shuffle
from mapp.selling.money import about, count
from mapp.selling.pricer import Pricer
from mapp.selling.pricing import review_history
from mapp.selling.sale import html_table
from mapp.selling.settings import Settings
from mapp.validation.arguments import check_count
from mapp.validation.errors import InputError
from mapp.validation.estimators import can

AUCTIONS = 4000  # to replay, unless that is under 1 or over 100 a dataset
INFORMED = "+features"  # after the name of a method that was given them


@dataclass(frozen=True)
class Score:
    """What a method's posted prices earned from buyers that it never saw."""

    method: str  #: Its name, and ``+features`` if it was given them.
    #: Its share of what the best price in hindsight earns, averaged over
    #: datasets. With a cost both are profits, and with a number of later
    #: buyers both count the bidders too.
    share: float
    standard_error: float  #: The standard error of ``share``.
    behind: float  #: The best method's share, less this one's.
    behind_error: float  #: Its standard error, paired on the same auctions.
    revenue: float  #: Money from each later buyer, averaged over datasets.
    revenue_error: float  #: The standard error of ``revenue``.
    profit: float = 0.0  #: ``revenue``, less the cost of serving the buyers.
    #: Like ``share``, but of the sum over datasets: dear ones count more.
    total_share: float = 0.0
    #: What the features added to ``total_share``, if it was given any.
    gain: float | None = None
    gain_error: float | None = None  #: Its standard error, paired.


@dataclass(frozen=True, repr=False)
class Backtest:
    """The methods' scores, best first. ``result["kde"]`` picks one."""

    methods: tuple[Score, ...]  #: The scores.
    bidders: int  #: The number of bidders in each auction.
    datasets: int  #: The number of datasets scored.
    auctions: int  #: The number of auctions that each method priced.
    currency: str | None = None  #: The mark that the amounts carried.
    cost: float | None = None  #: What it costs to serve one buyer, if given.
    later: int | None = None  #: The number of later buyers, if given.
    features: tuple[str, ...] = ()  #: The columns that were tried.

    @property
    def best(self) -> str:
        """The method with the largest share."""
        return self.methods[0].method

    def __getitem__(self, method: str) -> Score:
        return {score.method: score for score in self.methods}[method]

    def to_dict(self) -> dict[str, Any]:
        """Return the result as ``mapp backtest --json`` prints it."""
        scores = [asdict(score) for score in self.methods]
        return {"best": self.best, **asdict(self), "methods": scores}

    def table(self) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
        """Return a header and rows of text, for people to read."""
        header = ["method", "share of best", "points behind"]
        header += ["of the total"] * bool(self.features)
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
        header, rows = self.table()
        columns = zip(header, *rows, strict=True)
        first, *widths = (max(map(len, column)) + 2 for column in columns)
        return "\n".join(
            name.ljust(first) + "".join(map(str.rjust, cells, widths))
            for name, *cells in [header, *rows]
        )

    def _repr_html_(self) -> str:
        bidders = count(self.bidders, "bidder")
        caption = f"{self.datasets:,} datasets, {bidders} an auction"
        return html_table(caption, *self.table())


def backtest(
    history: Any,
    bidders: int = 10,
    *,
    methods: Sequence[str | Estimator] = BACKTESTED,
    low: float | None = None,
    high: float | None = None,
    groups: int = 2,
    seed: int = 0,
    tick: float | None = None,
    later: int | None = None,
    cost: float | None = None,
    features: str | Sequence[str] = (),
    **layout: Any,
) -> Backtest:
    """Score each method on datasets and buyers that it did not see.

    Half the datasets are the history for the other half, and then the
    halves swap. On each dataset ``bidders`` people, drawn at random, bid in
    the auction, and the rest come later and meet its posted price. Standard
    errors count datasets, not draws. The other arguments are ``price``'s.

    With ``features``, each method that learns is scored both with them and
    without. With ``later``, the score counts what the bidders paid too, and
    each later buyer stands for her share of so many.
    """
    check_count("bidders", bidders, least=1)
    one = isinstance(methods, str) or can(methods, "demand")
    contenders: Any = [methods] if one else methods
    if bidders == 1:  # The other methods need somebody else's bid.
        contenders = [m for m in contenders if m not in HISTORYLESS]
    if not contenders:
        raise InputError(
            f"no method to score; one bidder needs {', '.join(LEARNERS)}"
        )
    reading = Layout(features=features, **layout)
    columns = tuple(reading.features)
    shared = Settings(low, high, "auto", groups, seed, tick, later, cost)
    settings = [replace(shared, method=method) for method in contenders]
    twins = [i for i, s in enumerate(settings) if columns and Pricer(s).learns]
    table = read_table(history, history=True, layout=reading)
    require_features(table, columns)
    review_history(table, shared)
    if columns and not twins:
        warn("the features have no effect: none of these methods learns")

    scored, others = split(table, bidders, seed)
    names = unique([Pricer.of(s, scored[:1]).method for s in settings])
    names += [names[i] + INFORMED for i in twins]
    plain = dict(enumerate(twins, len(settings)))
    settings += [replace(settings[i], features=columns) for i in twins]
    rng = np.random.default_rng(seed % 2**64)
    draws = min(max(AUCTIONS // len(scored), 1), 100)
    takings, best, auctions = [], [], 0
    for half in 0, 1:
        past, rounds = scored[1 - half :: 2] + others, scored[half::2]
        pricers = [Pricer.of(setting, past) for setting in settings]
        if twins:
            cautions.warn_of_features(table, rounds, pricers[-1])
        replays = [
            Replay.of(np.sort(sold.bids), bidders, draws, rng, cost, later)
            for sold in rounds
        ]
        takings.append([replay_all(rounds, replays, p) for p in pricers])
        best += [replay.best for replay in replays]
        auctions += sum(len(replay.early) for replay in replays)
    scores = rank(names, np.hstack(takings), np.array(best), plain)
    return Backtest(
        scores,
        bidders,
        len(scored),
        auctions,
        table.currency,
        shared.cost,
        later,
        columns,
    )


def require_features(table: Table, names: Sequence[str]) -> None:
    """Refuse a feature of which nothing is known: it would seem useless."""
    for name in names:
        if all(sold.features.get(name) is None for sold in table.rounds):
            raise InputError(
                f"{table.source}: no dataset has a value for {name!r}. Fill "
                "in that column, or add it to a market with `mapp market "
                "import --feature`."
            )


def split(
    table: Table, bidders: int, seed: int
) -> tuple[list[Round], list[Round]]:
    """Return the datasets that can be scored, shuffled, and the rest."""
    order = shuffle(seed, "", [sold.dataset for sold in table.rounds])
    scored: list[Round] = []
    others: list[Round] = []
    for sold in (table.rounds[i] for i in order):
        (scored if len(sold.bids) > bidders else others).append(sold)
    if len(scored) < 2:
        sizes = sorted(len(sold.bids) for sold in table.rounds)
        remedy = "Come back when more have been sold."
        if len(sizes) > 1 and sizes[-2] > 1:
            remedy = f"Try --bidders {(sizes[-2] + 1) // 2}."
        raise InputError(
            f"{table.source}: a backtest needs two datasets with more than "
            f"{count(bidders, 'bid')}, so that some buyers can come later, "
            f"and found {len(scored)}. {remedy}"
        )
    if others:
        warn(
            f"{table.source}: datasets with {count(bidders, 'bid')} or fewer "
            f"({len(others):,} of {len(order):,}) leave no later buyers, so "
            "they serve only as history."
        )
    if len(scored) < 10:
        warn(f"with {len(scored)} datasets, the standard errors are rough")
    return scored, others


@dataclass(frozen=True, eq=False)
class Replay:
    """One dataset's buyers, divided again and again into early and late."""

    bids: Array  # sorted
    early: Array  # (draws, bidders)
    best: float  # for each buyer, at the best price in hindsight
    cost: float
    weight: float  # of the bidders, among all the buyers who count

    @classmethod
    def of(
        cls,
        bids: Array,
        bidders: int,
        draws: int,
        rng: np.random.Generator,
        cost: float | None = None,
        later: int | None = None,
    ) -> "Replay":
        draws = min(draws, max(1_000_000 // len(bids), 1))  # to bound memory
        dealt = rng.permuted(np.tile(bids, (draws, 1)), axis=1)
        weight = 0.0 if later is None else bidders / (bidders + later)
        late = len(bids) - bidders
        each = np.repeat(
            [weight / bidders, (1 - weight) / late], [bidders, late]
        )
        order, cost = np.argsort(-dealt), cost or 0.0
        margins = np.maximum(np.take_along_axis(dealt, order, 1) - cost, 0)
        best = (margins * each[order].cumsum(axis=1)).max(axis=1).mean()
        return cls(bids, dealt[:, :bidders].copy(), float(best), cost, weight)

    def takings(self, prices: Array, posted: Array) -> Array:
        """Return the score, and the revenue and profit from a later buyer.

        ``prices`` has an entry for each early bid, and ``posted`` for each
        draw. The score is the profit from each buyer who counts.
        """
        willing = len(self.bids) - np.searchsorted(self.bids, posted)
        willing -= (self.early >= posted[:, None]).sum(axis=1)
        sold = willing / (len(self.bids) - self.early.shape[1])
        profit = np.mean((posted - self.cost) * sold)
        auction = np.mean((prices - self.cost) * (self.early >= prices))
        score = self.weight * auction + (1 - self.weight) * profit
        return np.array([score, np.mean(posted * sold), profit])


def replay_all(
    rounds: list[Round], replays: list[Replay], pricer: Pricer
) -> Array:
    """Return one method's takings on each dataset, ``(datasets, 3)``."""
    takings = []
    step = 1 if pricer.informed else max(BATCH // len(replays[0].early), 1)
    for start in range(0, len(rounds), step):
        batch = replays[start : start + step]
        bids = np.vstack([replay.early for replay in batch])
        seller = pricer.seller(rounds[start].features)
        outcome = sell(deal(bids, pricer.settings.groups), seller)
        prices, posted = outcome.auction_prices, outcome.posted_price
        ends = np.cumsum([len(replay.early) for replay in batch])[:-1]
        parts = np.split(prices, ends), np.split(posted, ends)
        takings += list(map(Replay.takings, batch, *parts))
    return np.array(takings)


def unique(names: list[str]) -> list[str]:
    """Number the names that come more than once."""
    return [
        f"{name} {names[: i + 1].count(name)}" if name in names[:i] else name
        for i, name in enumerate(names)
    ]


def rank(
    names: list[str], takings: Array, best: Array, plain: dict[int, int]
) -> tuple[Score, ...]:
    """Score ``(methods, datasets, 3)`` takings against each dataset's best.

    ``plain`` leads from a method with features to the same one without.
    """
    earned, revenue, profit = takings.transpose(2, 0, 1)
    shares = earned[:, best > 0] / best[best > 0]
    if shares.shape[1] < 2:
        raise InputError(
            "a backtest needs two datasets with bids above 0, and above the "
            "cost if there is one"
        )
    order = np.argsort(-shares.mean(axis=1), kind="stable").tolist()

    def of_total(amounts: Array) -> tuple[float, float]:
        share = float(amounts.mean() / best.mean())
        return share, mean_and_error((amounts - share * best) / best.mean())[1]

    return tuple(
        Score(
            names[i],
            *mean_and_error(shares[i]),
            *mean_and_error(shares[order[0]] - shares[i]),
            *mean_and_error(revenue[i]),
            float(profit[i].mean()),
            of_total(earned[i])[0],
            *(of_total(earned[i] - earned[plain[i]]) if i in plain else ()),
        )
        for i in order
    )


def mean_and_error(sample: Array) -> tuple[float, float]:
    unit = abs(sample).max() or 1.0  # Squares of large amounts overflow.
    error = (sample / unit).std(ddof=1) * unit / np.sqrt(len(sample))
    return float(sample.mean()), float(error)
