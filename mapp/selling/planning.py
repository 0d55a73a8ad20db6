"""How many buyers to invite, if any? Simulate the sale to find out."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from mapp.extensions.invitations import interval
from mapp.mechanism import Estimator
from mapp.numerics.arrays import Array
from mapp.reading.table import Layout, Table
from mapp.selling.advice.fixed_price import fixed_price
from mapp.selling.advice.history import read_history
from mapp.selling.advice.plans import Forecast, Plan
from mapp.selling.advice.simulation import Effort, Simulation
from mapp.selling.cautions.bids import warn
from mapp.selling.labels import spellings
from mapp.selling.money import count
from mapp.selling.pricer import LEVEL, ranked
from mapp.selling.settings import LARGEST_INTEGER, Settings
from mapp.validation.arguments import as_amounts, check_count
from mapp.validation.errors import InputError

# An auction must gain this share of the sale: less is within the noise.
WORTHWHILE = 0.002
THIN_DATASETS, THIN_BIDS = 20, 500
# With a larger relative error, a few datasets or buyers carry the forecast,
# and the interval covers too seldom.
ROUGH = 0.2


def plan(
    history: Any,
    buyers: int,
    *,
    invite_cost: float = 0.0,
    auction_cost: float = 0.0,
    cost: float | None = None,
    low: float | None = None,
    high: float | None = None,
    groups: int | None = None,
    tick: float | None = None,
    method: str | Estimator = "auto",
    seed: int = 0,
    features: str | Sequence[str] = (),
    segment: str | None = None,
    returning: bool = False,
    **layout: Any,
) -> Plan:
    """Say how many of a dataset's buyers to invite to its auction, if any.

    Everybody who is invited bids, and the rest meet the posted price. To
    follow the plan, give its ``later`` to ``price``, with the same history
    and terms. The plan works ``later`` out, so it is no argument here.

    Args:
        history: The bids on earlier datasets, in any form that ``price``
            takes. The next dataset and its buyers are taken to be like these.
        buyers: How many may buy the next dataset, bidders included.
        invite_cost: What each invitation costs. By default, nothing.
        auction_cost: What holding an auction costs. By default, nothing.
        cost: What it costs to serve one buyer. By default, nothing.
        low: The lowest price, if any. A bid below it never counts as a buyer.
        high: The highest price, if any.
        groups: The number of groups of bidders. The default is two, or a
            group for each buyer if ``returning``.
        tick: Prices are rounded down to a multiple of this, or else to a cent.
        method: The name or the ``Estimator`` that would set the auction's
            prices. The default, ``"auto"``, is ``"bayes"``.
        seed: Draws the simulated auctions. The default is 0.
        features: Columns of the history that describe each dataset, by
            default none. They inform the auction's prices. The price for no
            auction is one for every dataset, whatever its features.
        segment: A column that holds each buyer's kind, by default none. Each
            kind gets its own prices, and the buyers are taken to be mixed as
            the past bidders were.
        returning: Whether to price as a market for returning buyers does,
            which needs a history that names its bidders. False by default.
        layout: How to read the history: the keywords ``bid_column``,
            ``sheet``, ``decimal`` and the rest that ``price`` lists.

    Returns:
        A ``Plan``, with the number of ``bidders`` to invite, the ``profit`` to
        expect and its 90% ``interval``, the ``price`` to post if no auction is
        held, and ``forecasts`` for several other numbers. An ``InputWarning``
        says when the history cannot support the interval.
    """
    check_buyers(buyers, layout.pop("later", None))
    invite = amount_of("the cost of an invitation", invite_cost)
    fixed = amount_of("the cost of an auction", auction_cost)
    reading = Layout.of(features=features, segment=segment, **layout)
    terms = Settings(low, high, method, seed=seed, tick=tick, cost=cost)
    table, settings, rules = read_history(
        history, reading, terms, groups, returning
    )
    check_history(table, settings)

    rng = np.random.default_rng(seed % 2**64)
    past = ranked(table.rounds, settings.features)
    alone = fixed_price(past, settings.terms, rng)
    rows = np.array([[0], [alone.expected], [alone.error]])
    if buyers > 1:
        stage = Simulation(settings, past, rules, int(buyers), rng)
        rows = np.hstack([rows, auctions(stage, alone.expected, invite)])
    numbers, each, errors = rows
    if not table.anonymous:
        errors = np.hypot(errors, alone.buyers_error)
    # Even if every past bidder would have bought, the next one might not.
    errors = np.maximum(errors, 1 / sum(len(sold.bids) for sold in past))
    gross = buyers * each
    spent = invite * numbers + fixed * (numbers > 0)
    profit = gross - spent
    if not np.isfinite(profit).all():
        raise InputError("the profit is too large to count: use larger units")
    best = int(np.argmax(profit - WORTHWHILE * gross[0] * (numbers > 0)))

    def forecast(i: int) -> Forecast:
        ends = interval(gross[i], errors[i], len(past), LEVEL)
        least, most = (ends - spent[i]).tolist()
        return Forecast(int(numbers[i]), float(profit[i]), (least, most))

    chosen = forecast(best)
    if chosen.bidders == Effort.of(settings, rules).bidders < buyers:
        warn(
            f"no auction of over {chosen.bidders:,} bidders was tried, and a "
            "larger one may earn a little more. Does an invitation cost so "
            "little?"
        )
    warn_of_forecast(table, gross[best], errors[best])
    near = (chosen.bidders or 8) * np.array([0.25, 0.5, 1, 2, 4])
    shown = np.searchsorted(numbers, near.round()).clip(0, len(numbers) - 1)
    spelt = spellings(table.rounds)
    return Plan(
        chosen.bidders,
        chosen.profit,
        chosen.interval,
        int(buyers) - chosen.bidders,
        max(alone.prices.values()),
        tuple(map(forecast, sorted({0, *shown.tolist()}))),
        len(table.rounds),
        table.currency,
        {spelt[key]: price for key, price in alone.prices.items() if key},
    )


def auctions(stage: Simulation, without: float, invite: float) -> Array:
    """Return three rows: the numbers to invite, profits a buyer, and errors.

    Each error is a share of its profit. No auction would earn `without`.
    """
    ideal = stage.ideal()
    sizes = sizes_to_try(stage, invite, ideal - without)
    drawn, seen, unseen = stage.profits(sizes)
    curve, numbers = drawn @ stage.weights, np.arange(2, sizes[-1] + 1)
    # The sizes tried are joined by power laws, as regret follows one.
    ceiling = max(ideal, *curve) * (1 + 1e-6) + 1e-300
    lost = np.interp(np.log(numbers), np.log(sizes), np.log(ceiling - curve))
    shape = np.maximum(ceiling - np.exp(lost), 0)
    # The drawn curves give a smooth shape, and the real bids its height.
    above, below = (np.sum(each @ stage.weights) for each in (seen, unseen))
    if not (curve.any() and above + below):
        return np.array([numbers, 0 * shape, 0 * shape])
    height = (above + below) / 2 / curve.sum()
    errors = np.interp(numbers, sizes, [*map(stage.error, seen + unseen)])
    # Each bound is taken to lie two standard errors from the middle.
    errors = np.hypot(errors, (above - below) / (above + below) / 2)
    return np.array([numbers, height * shape, errors])


def sizes_to_try(stage: Simulation, invite: float, gain: float) -> list[int]:
    """Double the auction until it costs more than it could ever gain."""
    most = min(stage.buyers, stage.effort.bidders)
    sizes = [2]
    while sizes[-1] < most:
        if sizes[-1] >= 32 and sizes[-1] * invite > stage.buyers * gain:
            break
        sizes.append(min(2 * sizes[-1], most))
    return sizes


def check_buyers(buyers: int, later: int | None) -> None:
    check_count("buyers", buyers, least=1)
    if buyers > LARGEST_INTEGER:
        raise InputError(f"buyers must have at most 18 digits, not {buyers}")
    if later is not None:
        raise InputError(
            "a plan works out the number of later buyers, who are all those "
            "not invited: leave out --later, and count them in --buyers"
        )


def amount_of(what: str, amount: object) -> float:
    if not isinstance(amount, Real):
        raise InputError(f"{what} must be a number, not {amount!r}")
    return float(as_amounts(float(amount), what))


def check_history(table: Table, settings: Settings) -> None:
    history = [sold.bids for sold in table.rounds]
    if sum(len(bids) > 1 and bids.any() for bids in history) < 2:
        raise InputError(
            f"{table.source}: a plan rests on how datasets differ, so it "
            "needs two datasets with two or more bids each, not all of them "
            "0. Until then, hold auctions: their bids will be the history."
        )
    bids = sum(map(len, history))
    if len(history) < THIN_DATASETS or bids < THIN_BIDS:
        warn(
            f"{table.source}: the history is thin ({count(bids, 'bid')} on "
            f"{count(len(history), 'dataset')}), so the plan is rough. An "
            "auction also adds to the history, which the plan does not count."
        )
    if settings.features and not settings.learns:
        warn(
            "--feature has no effect: it is learnt from a history, and the "
            f"method {settings.method_name} makes no use of one."
        )


def warn_of_forecast(table: Table, gross: float, error: float) -> None:
    if not gross:
        warn("no buyer is expected to pay more than the cost or the low end")
    elif error > ROUGH:
        warn(
            f"{table.source}: a few datasets or a few buyers make most of "
            f"the forecast, so its interval cannot be trusted to hold "
            f"{LEVEL:.0%} of the time. Bids from more buyers, on more "
            "datasets, would mend that."
        )
