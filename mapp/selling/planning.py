"""How many buyers to invite, if any? Rehearse the sale to find out."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from mapp.extensions.invitations import imagine, per_buyer
from mapp.mechanism import Pooled, decide
from mapp.numerics.arrays import Array, Indices
from mapp.reading.sources import read_table
from mapp.reading.table import Layout
from mapp.selling.cautions.bids import warn, warn_of_range
from mapp.selling.money import about, count, money
from mapp.selling.pricer import LEVEL, Pricer
from mapp.selling.sale import html_table
from mapp.selling.settings import LARGEST_INTEGER, Settings
from mapp.validation.arguments import as_amounts, check_count
from mapp.validation.errors import InputError

AUCTIONS = 1500  # rehearsed at each size
MOST_BIDDERS = 2048
# An auction must gain this share of the sale: less is within the noise.
WORTHWHILE = 0.002
FOLDS = 10
THIN_DATASETS, THIN_BIDS = 20, 500


@dataclass(frozen=True)
class Forecast:
    """The expected profit from one dataset, with so many invited to bid."""

    bidders: int  #: The number invited, or 0 for no auction.
    profit: float  #: From all the buyers, net of every cost.
    #: A 90% interval for ``profit``, which is a mean over future datasets.
    interval: tuple[float, float]


@dataclass(frozen=True, repr=False)
class Plan:
    """How many buyers to invite, and what to expect."""

    bidders: int  #: The number to invite: 0 if no auction is worth holding.
    profit: float  #: Expected from all the buyers, net of every cost.
    interval: tuple[float, float]  #: A 90% interval for ``profit``.
    later: int  #: The buyers who are not invited: ``price``'s ``later``.
    price: float  #: The price to post if no auction is held.
    forecasts: tuple[Forecast, ...]  #: For several numbers, from 0 up.
    datasets: int  #: The number of datasets in the history.
    currency: str | None = None  #: The mark that the amounts carried.

    @property
    def advice(self) -> str:
        """The plan, in a sentence."""
        if not self.bidders:
            post = money(self.price, self.currency)
            return f"No auction is worth holding: post {post}."
        buyers = count(self.bidders + self.later, "buyer")
        return f"Invite {self.bidders:,} of the {buyers} to bid."

    def to_dict(self) -> dict[str, Any]:
        """Return the result as ``mapp plan --json`` prints it."""
        forecasts = [
            asdict(row) | {"interval": list(row.interval)}
            for row in self.forecasts
        ]
        lists = {"interval": list(self.interval), "forecasts": forecasts}
        return asdict(self) | lists

    def table(self) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
        """Return a header and rows of text, for people to read."""
        # The rows differ by little, so all show the same, fine, digits.
        size = max(abs(row.profit) for row in self.forecasts) or 1.0
        places = max(0, 3 - int(np.floor(np.log10(size))))

        def show(amount: float, plus: str = "") -> str:
            digits = f"{abs(amount):,.{places}f}"
            if not 1e-6 < size < 1e15:
                digits = f"{abs(amount):.4g}"
            mark = about(0, self.currency).partition("0")[0]
            return ("-" if amount < 0 else plus) + mark + digits

        header = "invited", "profit", f"{LEVEL:.0%} interval", "over none", ""
        return header, [
            (
                f"{row.bidders:,}" if row.bidders else "none",
                show(row.profit),
                " to ".join(map(show, row.interval)),
                show(row.profit - self.forecasts[0].profit, "+")
                * bool(row.bidders),
                "best" * (row.bidders == self.bidders),
            )
            for row in self.forecasts
        ]

    def __repr__(self) -> str:
        header, rows = self.table()
        widths = [max(map(len, c)) for c in zip(header, *rows, strict=True)]
        lines = (
            "  ".join(map(str.rjust, row, widths)).rstrip()
            for row in [header, *rows]
        )
        return "\n".join([self.advice, *lines])

    def _repr_html_(self) -> str:
        return html_table(self.advice, *self.table())


def plan(
    history: Any,
    buyers: int,
    *,
    invite_cost: float = 0.0,
    auction_cost: float = 0.0,
    cost: float | None = None,
    low: float | None = None,
    high: float | None = None,
    groups: int = 2,
    tick: float | None = None,
    **layout: Any,
) -> Plan:
    """Say how many of a dataset's ``buyers`` to invite to its auction.

    Each invitation costs ``invite_cost``, and holding an auction costs
    ``auction_cost``. Everybody invited bids, and the rest meet the posted
    price. To follow the plan, give its ``later`` to ``price``, with the same
    history. The other arguments are ``price``'s.
    """
    check_count("buyers", buyers, least=1)
    if buyers > LARGEST_INTEGER:
        raise InputError(f"buyers must have at most 18 digits, not {buyers}")
    invite = amount_of("the cost of an invitation", invite_cost)
    fixed = amount_of("the cost of an auction", auction_cost)
    settings = Settings(low, high, "bayes", groups, tick=tick, cost=cost)
    table = read_table(history, history=True, layout=Layout(**layout))
    warn_of_range(table, settings)
    pricer = Pricer.of(settings, table.rounds)
    check_history(table.source, pricer.history)

    stage = Rehearsal(pricer, int(buyers))
    sizes, earned = stage.learning_curve(invite)
    numbers = np.arange(2, sizes[-1] + 1) if sizes else np.empty(0, int)
    gross = np.append(stage.alone, stage.between(numbers, sizes, earned))
    numbers, gross = np.append(0, numbers), buyers * gross
    profit = gross - invite * numbers - fixed * (numbers > 0)
    best = int(np.argmax(profit - WORTHWHILE * gross[0] * (numbers > 0)))
    if not np.isfinite(profit).all():
        raise InputError("the profit is too large to count: use larger units")

    def forecast(i: int) -> Forecast:
        reach = gross[i] * stage.doubt(auction=bool(i))
        ends = profit[i] - min(reach, gross[i]), profit[i] + reach
        return Forecast(
            int(numbers[i]), float(profit[i]), (float(ends[0]), float(ends[1]))
        )

    chosen = forecast(best)
    warn_of_limits(chosen, gross[best], buyers)
    near = (chosen.bidders or 8) * np.array([0.25, 0.5, 1, 2, 4])
    rows = np.searchsorted(numbers, near.round()).clip(0, len(numbers) - 1)
    return Plan(
        chosen.bidders,
        chosen.profit,
        chosen.interval,
        int(buyers) - chosen.bidders,
        stage.price,
        tuple(map(forecast, sorted({0, *rows.tolist()}))),
        len(pricer.history),
        table.currency,
    )


def amount_of(what: str, amount: object) -> float:
    if not isinstance(amount, Real):
        raise InputError(f"{what} must be a number, not {amount!r}")
    return float(as_amounts(float(amount), what))


def check_history(source: str, history: Sequence[Array]) -> None:
    if sum(len(bids) > 1 and bids.any() for bids in history) < 2:
        raise InputError(
            f"{source}: a plan rests on how datasets differ, so it needs two "
            "datasets with two or more bids each, not all of them 0. Until "
            "then, hold auctions: their bids will be the history."
        )
    bids = sum(map(len, history))
    if len(history) < THIN_DATASETS or bids < THIN_BIDS:
        warn(
            f"{source}: the history is thin ({count(bids, 'bid')} on "
            f"{count(len(history), 'dataset')}), so the plan is rough, and "
            "may promise too much. An auction also adds to the history, which "
            "the plan does not count."
        )


def warn_of_limits(chosen: Forecast, gross: float, buyers: int) -> None:
    if chosen.bidders == MOST_BIDDERS < buyers:
        warn(
            f"no auction of over {MOST_BIDDERS:,} bidders was tried, and a "
            "larger one may earn a little more. Does an invitation cost so "
            "little?"
        )
    if not gross:
        warn("no buyer is expected to pay more than the cost or the low end")


class Rehearsal:
    """Sales of datasets like the past ones. Profits are for one buyer."""

    def __init__(self, pricer: Pricer, buyers: int) -> None:
        self.settings, self.buyers = pricer.settings, buyers
        self.bayes: Any = pricer.estimator
        # Bids below the range are clipped up to it to set prices, but those
        # buyers do not buy. So what buyers will do is learnt without that end.
        self.world: Any = self.bayes
        if pricer.lowest < (self.settings.low or 0):
            unbounded = replace(self.settings, low=None)
            self.world = replace(pricer, settings=unbounded).estimator
        self.history = [self.world.clip(bids) for bids in pricer.history]
        self.cost = self.settings.cost or 0.0
        self.rng = np.random.default_rng(0)  # the same history, the same plan

        # Dear datasets decide the profit, so they are rehearsed more often,
        # and each rehearsal of one counts for less.
        means = np.array([bids.mean() for bids in self.history])
        often = means / means.mean() + 0.2
        order = np.argsort(often, kind="stable")
        marks = (np.arange(AUCTIONS) + 0.5) / AUCTIONS * often.sum()
        rounds = np.sort(order[np.searchsorted(often[order].cumsum(), marks)])
        self.weights = 1 / often[rounds] / np.sum(1 / often[rounds])
        self.truth = imagine(self.world, self.history, rounds, self.rng)
        margins = np.maximum(self.truth.prices - self.cost, 0)
        self.ideal = self.weights @ np.max(margins * self.truth.shares, axis=1)

        self.price, self.prices = self.fixed_prices()
        sold = self.truth.sold(self.prices[rounds, None])[:, 0]
        self.alone = self.weights @ ((self.prices[rounds] - self.cost) * sold)

    def fixed_prices(self) -> tuple[float, Array]:
        """Return the price for no auction, and one to try on each round."""

        def best(estimator: Any) -> float:
            terms = self.settings.terms
            price = decide(estimator.demand(np.empty((1, 0))), terms)
            return float(terms.round_down(price)[0])

        history, fold = self.history, np.arange(len(self.history)) % FOLDS
        others = [
            [history[i] for i in np.flatnonzero(fold != left_out)]
            for left_out in range(fold.max() + 1)
        ]
        prices = np.array([best(Pooled().fit(past)) for past in others])
        return best(Pooled().fit(history)), prices[fold]

    def learning_curve(self, invite: float) -> tuple[list[int], list[float]]:
        """Double the auction until it costs more than it could ever gain."""
        most = min(self.buyers, MOST_BIDDERS)
        at_stake = self.buyers * (self.ideal - self.alone)
        sizes: list[int] = []
        for size in (min(2**power, most) for power in range(1, 12)):
            if size < 2 or size in sizes:
                break
            sizes.append(size)
            if size >= 32 and size * invite > at_stake:
                break
        # Each auction adds bidders to the last, so that luck cancels.
        bids = self.truth.sample(self.rng, max(sizes, default=0))
        terms = self.buyers, self.cost, self.settings.groups
        return sizes, [
            self.weights
            @ per_buyer(
                self.truth,
                bids[:, :n],
                self.bayes,
                *terms,
                self.settings.terms.round_down,
            )
            for n in sizes
        ]

    def between(
        self, numbers: Indices, sizes: list[int], earned: list[float]
    ) -> Array:
        """Join the sizes tried by power laws, as regret follows one."""
        if not sizes:
            return np.empty(0)
        ceiling = max(self.ideal, *earned) * (1 + 1e-6) + 1e-300
        lost = np.log(ceiling - np.array(earned))
        joined = np.interp(np.log(numbers), np.log(sizes), lost)
        return np.asarray(np.maximum(ceiling - np.exp(joined), 0))

    def doubt(self, auction: bool) -> float:
        """Return the interval's half-width, as a share of the forecast.

        It comes from how much the past datasets' real bids would have paid.
        """
        from scipy.special import stdtrit

        paid = np.array(
            [
                self.paid(bids, None if auction else price)
                for bids, price in zip(self.history, self.prices, strict=True)
            ]
        )
        if not paid.any():
            return 0.0
        error = np.std(paid / paid.mean(), ddof=1) / np.sqrt(len(paid))
        return float(stdtrit(len(paid) - 1, (1 + LEVEL) / 2) * error)

    def paid(self, bids: Array, price: float | None) -> float:
        """The profit from sorted bids at a price, or else at their best."""
        if price is not None:
            return float((price - self.cost) * np.mean(bids >= price))
        shares = np.arange(len(bids), 0, -1) / len(bids)
        shares *= bids >= self.settings.terms.least
        return max(float(np.max((bids - self.cost) * shares)), 0.0)
