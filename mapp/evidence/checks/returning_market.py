"""Search a market for a plan of lies and absences that pays in the end."""

import warnings
from collections.abc import Callable, Iterator

import numpy as np
from numpy.random import Generator

from mapp.evidence.checks.findings import Claim, Measurement
from mapp.numerics.arrays import Array
from mapp.reading.table import Round, Table
from mapp.selling.pricing import MarketRules, price_table
from mapp.selling.sale import Sale
from mapp.selling.settings import Settings
from mapp.validation.errors import InputWarning
from mapp.valuations import MARKETS

Seller = Callable[[Table, Table, Settings], Sale]

ROUNDING = 1e-9  # a smaller gain is none
# What she may bid in a round, as a multiple of her value. NaN is absence.
MULTIPLES = np.array([np.nan, 0, 0.5, 0.8, 1, 1.5, 100])
# The settings, the standing groups, and so many rounds, trials and plans.
SEARCHES = [
    (Settings(method="pooled"), None, 4, 3, 8),
    (Settings(method="pooled", tick=0.5, cost=2), 3, 4, 3, 8),
    (Settings(method="rde", later=20), None, 3, 1, 6),
    (Settings(), 2, 1, 1, 2),
]
REGULARS, IMPORTED = 4, 2  # The first rounds are history, and are not sold.


def market(secret: bytes | None = None, groups: int | None = None) -> Seller:
    """Return a market's way to sell: to returning buyers, given a secret."""

    def sale(table: Table, past: Table, settings: Settings) -> Sale:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            return price_table(
                table, past, settings, MarketRules(secret, groups)
            )

    return sale


def utility(
    seller: Seller, settings: Settings, values: Array, plan: Array
) -> float:
    """Return what buyer 0 gains in all, if she bids ``plan`` × her values.

    Where she loses or stays away, she may buy at the posted price.
    """
    names = np.array([f"buyer {i}" for i in range(values.shape[1])])
    rounds, gained = [], 0.0
    for week, (worth, multiple) in enumerate(zip(values, plan, strict=True)):
        bids = np.append(worth[0] * multiple, worth[1:])
        came = ~np.isnan(bids)
        sold = Round(f"week {week}", tuple(names[came].tolist()), bids[came])
        rounds.append(sold)
        if week < IMPORTED:
            continue
        past = Table("market", tuple(rounds[:-1]))
        (auction,) = seller(Table("bids", (sold,)), past, settings)
        if came[0] and auction.buys[0]:
            gained += worth[0] - auction.prices[0]
        else:
            gained += max(worth[0] - auction.posted_price, 0)
    return gained


def best_gain(
    seller: Seller, settings: Settings, values: Array, plans: Array
) -> float:
    honest = utility(seller, settings, values, np.ones(len(values)))
    return max(utility(seller, settings, values, p) for p in plans) - honest


def absences(
    rng: Generator, settings: Settings, markets: int
) -> Iterator[Measurement]:
    """Let each regular in turn stay away, and buy at the posted price."""
    names, savings = tuple(f"buyer {i}" for i in range(REGULARS)), []
    for i in range(markets):
        *before, bids = MARKETS["truncnorm"].history(rng, 3, REGULARS)
        rounds = (Round(str(t), names, b) for t, b in enumerate(before))
        past = Table("market", tuple(rounds))
        seller = market(rng.bytes(16), (None, 3, 20)[i % 3])
        today = Round("today", names, bids)
        (asked,) = seller(Table("bids", (today,)), past, settings)
        for her, price in enumerate(asked.prices):
            rest = Round(
                "today", names[:her] + names[her + 1 :], np.delete(bids, her)
            )
            (sold,) = seller(Table("bids", (rest,)), past, settings)
            savings.append(
                [price - sold.posted_price, price - max(sold.prices)]
            )
    ours, naive = np.max(savings, axis=0)
    what = "largest saving by staying away"
    yield Measurement.exact("absent", what, ours, at_most=ROUNDING)
    what += ", if only the bidders' prices set the posted one"
    control = Measurement.exact("forgotten", what, naive, at_most=ROUNDING)
    yield control.as_role("control")


def across_rounds(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Try the same plans on a market for returning buyers and a plain one."""
    ours, plain = [], []
    for settings, groups, sold, trials, tries in SEARCHES:
        for _ in range(trials * (5 if full else 1)):
            values = MARKETS["beta"].history(rng, IMPORTED + sold, REGULARS)
            values[:, 0] = values.max(axis=1) + 1  # She always wants to buy.
            plans = rng.choice(MULTIPLES, (tries, len(values)))
            plans[::2, IMPORTED:] = 1  # Half of the plans lie only at first.
            returning = market(rng.bytes(16), groups)
            ours.append(best_gain(returning, settings, values, plans))
            plain.append(best_gain(market(), settings, values, plans))
    yield from absences(rng, Settings(method="pooled"), 40 if full else 12)
    what = "largest gain from a plan of lies and absences"
    yield Measurement.exact("gain", what, max(ours), at_most=ROUNDING)
    yield Measurement.exact(
        "plain_gain",
        f"{what}, in a plain market",
        max(plain),
        at_most=ROUNDING,
        role="control",
    )


CLAIMS = [
    Claim(
        "returning-market",
        "Truthful for buyers who return",
        "ours",
        "extensions/returning",
        "In a market for returning buyers, no plan of lies and absences over "
        "several rounds pays.",
        "One buyer under one name, among four regulars; a group each or "
        "standing groups; the pooled price, RDE and Bayes; with and without "
        "a tick, a cost and later buyers.",
        "holds",
        across_rounds,
        seconds=4,
    )
]
