"""Checks of Propositions 1 and 2: searches for a bidder who could do better.

These claims are exact, so their rule is too: no gain at all, beyond
rounding, in any profile tried.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import product

import numpy as np
from numpy.random import Generator

from mapp.evidence.checks.audits import audit
from mapp.evidence.checks.deviations import ROUNDING, Search, profiles
from mapp.evidence.checks.findings import Claim, Measurement
from mapp.extensions.returning import Snapped
from mapp.kde import KDE
from mapp.mechanism import ECDF, MAPP, Estimator, Outcome, Pooled, run_auction
from mapp.methods import METHODS
from mapp.numerics.arrays import Array
from mapp.rde import RDE
from mapp.valuations import MARKETS

__all__ = [
    "FOOTFALL",
    "ROUNDING",
    "proposition_1",
    "proposition_2",
    "two_prices",
]

SIZES = [2, 3, 10, 25]
MORE_GROUPS = 3, 7
FOOTFALL = MARKETS["beta"]

Rule = Callable[[Array], Outcome]


def mapp_with(estimator: Estimator, groups: int = 2) -> Rule:
    return MAPP(estimator, groups).run


@dataclass(frozen=True)
class Ruled:
    """A mechanism that is one function."""

    run: Rule


def smaller_price_posted(bids: Array) -> Outcome:
    outcome = run_auction(bids, KDE(1, 10))
    return replace(outcome, posted=outcome.group_prices.min(axis=1))


def prices_from_all_bids(bids: Array) -> Outcome:
    price = KDE(1, 10).demand(np.clip(bids, 1, 10)).best_price()
    return Outcome(bids, np.zeros(bids.shape[1], np.intp), price[:, None])


def last_group_forgotten(bids: Array) -> Outcome:
    outcome = run_auction(bids, KDE(1, 10), groups=3)
    return replace(outcome, posted=outcome.group_prices[:, :2].max(axis=1))


def own_prices(bids: Array) -> Outcome:
    return run_auction(bids, KDE(1, 10), groups=bids.shape[1])


@cache
def mechanisms() -> dict[str, Rule]:
    """Return MAPP with each named method, and with some other settings."""
    rng = np.random.default_rng(0)
    history = FOOTFALL.history(rng, 60, 60)
    uneven = history * rng.lognormal(0, 2, (60, 1))
    estimators = {
        method.label: method.make(1, 10).fit(history)
        for method in METHODS.values()
    } | {
        "Bayes on datasets of any scale": METHODS["bayes"].make().fit(uneven),
        "KDE with no range": KDE(),
        "KDE snapped to a lattice": Snapped(KDE(1, 10)),
        "RDE by MAP with no range": RDE(estimate="map").fit(history),
    }
    return {
        name: partial(run_auction, estimator=estimator)
        for name, estimator in estimators.items()
    }


def with_more_groups() -> dict[str, Rule]:
    return {
        f"{name} with {groups} groups": mapp_with(estimator, groups)
        for name, estimator in {"eCDF": ECDF(), "KDE": KDE(1, 10)}.items()
        for groups in MORE_GROUPS
    }


def by_brute_force(rng: Generator) -> Measurement:
    """Work out each eCDF auction bid by bid, for any number of groups.

    The pooled price is the eCDF of a history, and is checked too.
    """
    wrong = []
    for bidders, groups in product(SIZES, (2, *MORE_GROUPS)):
        bids = profiles(rng, FOOTFALL, bidders, 5)
        sale = run_auction(bids, ECDF(2, 8), groups)
        group_of = np.arange(bidders) % groups
        for row, prices, posted, buys in zip(
            bids,
            sale.auction_prices,
            sale.posted_price,
            sale.buys,
            strict=True,
        ):
            kept = posted == prices.max() and all(buys == (row >= prices))
            for price, group in zip(prices, group_of, strict=True):
                seen = row[group_of != group].clip(2, 8)
                best = max(seen * (seen >= seen[:, None]).sum(axis=1))
                kept &= price * np.sum(seen >= price) >= best - ROUNDING
            wrong.append(not kept)
    past = profiles(rng, FOOTFALL, 10, 5)
    pooled, seen = Pooled(2, 8).fit(past), past.ravel().clip(2, 8)
    reaching = np.mean(seen >= seen[:, None], axis=1)
    for curve in pooled.demand(past), ECDF().demand(seen[None]):
        wrong.append(not np.allclose(curve.at(seen), reaching))
    what = "share of auctions that differ from MAPP worked out bid by bid"
    return audit("rules_broken", what, float(np.mean(wrong)))


def gain_by_waiting(mechanism: Rule, values: Array) -> float:
    """Return the most that staying out of the auction would have saved.

    Waiting never gives less than 0, so this also finds any bidder who loses.
    """
    outcome = mechanism(values)
    now = (values - outcome.auction_prices) * outcome.buys
    later = np.maximum(values - outcome.posted_price[:, None], 0)
    return float(np.max(later - now))


def price_levels(mechanism: Rule, values: Array) -> float:
    """Return the most distinct prices in one sale, the posted one included."""
    outcome = mechanism(values)
    prices = np.column_stack([outcome.auction_prices, outcome.posted_price])
    return float(1 + np.count_nonzero(np.diff(np.sort(prices)), axis=1).max())


def report(
    find: Callable[[Rule], float],
    what: str,
    limit: float,
    rules: dict[str, Rule],
    broken: dict[str, Rule],
) -> Iterator[Measurement]:
    """Report what ``find`` finds, for each rule and for each control."""
    for name, rule in (rules | broken).items():
        yield Measurement.exact(
            re.sub(r"\W+", "_", name.lower()),
            f"{what}, {name}",
            find(rule),
            at_most=limit,
            role="control" if name in broken else "stated",
        )


def worst(
    rng: Generator, each: int, find: Callable[[Rule, Array], float]
) -> Callable[[Rule], float]:
    """Return the most that ``find`` finds, over auctions of every size."""
    tried = [profiles(rng, FOOTFALL, bidders, each) for bidders in SIZES]
    return lambda rule: max(find(rule, values) for values in tried)


def proposition_1(rng: Generator, full: bool) -> Iterator[Measurement]:
    broken: dict[str, Rule] = {
        "the smaller price posted": smaller_price_posted,
        "the last of three groups forgotten": last_group_forgotten,
    }
    find = worst(rng, 600 if full else 200, gain_by_waiting)
    what = "largest gain by waiting"
    rules = mechanisms() | with_more_groups()
    yield from report(find, what, ROUNDING, rules, broken)
    yield by_brute_force(rng)


def proposition_2(rng: Generator, full: bool) -> Iterator[Measurement]:
    def gain(rule: Rule) -> float:
        search = Search(Ruled(rule), FOOTFALL, rng)
        witness = search.witness(SIZES, each=6 if full else 2)
        return witness.gain if witness else 0

    broken: dict[str, Rule] = {
        "prices from all bids": prices_from_all_bids,
        "the smaller price posted": smaller_price_posted,
        "the last of three groups forgotten": last_group_forgotten,
    }
    rules = mechanisms() | with_more_groups()
    return report(gain, "gain by a lie", ROUNDING, rules, broken)


def two_prices(rng: Generator, full: bool) -> Iterator[Measurement]:
    broken: dict[str, Rule] = {"a price for each bidder": own_prices}
    find = worst(rng, 500 if full else 50, price_levels)
    return report(find, "most prices in one sale", 2, mechanisms(), broken)


CLAIMS = [
    Claim(
        "proposition-1",
        "Proposition 1",
        "paper",
        "mechanism",
        "MAPP is individually rational: a truthful bidder never loses, and "
        "never gains by waiting for the posted price.",
        "Any estimator and any number of groups. Her bid stays in the "
        "auction, so the groups are the same whether she buys or waits.",
        "holds",
        proposition_1,
    ),
    Claim(
        "proposition-2",
        "Proposition 2",
        "paper",
        "mechanism",
        "MAPP is incentive compatible: no lie pays, in either phase.",
        "Any estimator and any number of groups; one bidder in one round.",
        "holds",
        proposition_2,
        seconds=4,
    ),
    Claim(
        "two-prices",
        "At most two prices",
        "paper",
        "mechanism",
        "A dataset is sold at no more than two prices.",
        "Two groups.",
        "holds",
        two_prices,
    ),
]
