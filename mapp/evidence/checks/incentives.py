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
from mapp.evidence.checks.markets import FOOTFALL
from mapp.extensions.collusion import Snapped
from mapp.kde import KDE
from mapp.mechanism import ECDF, MAPP, Outcome, Pooled, run_auction
from mapp.methods import METHODS
from mapp.numerics.arrays import Array
from mapp.rde import RDE

SIZES = [2, 3, 10, 25]
MORE_GROUPS = 3, 7

Rule = Callable[[Array], Outcome]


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
    return {name: MAPP(each).run for name, each in estimators.items()}


WITH_MORE_GROUPS = {
    f"{name} with {groups} groups": MAPP(estimator, groups).run
    for name, estimator in {"eCDF": ECDF(), "KDE": KDE(1, 10)}.items()
    for groups in MORE_GROUPS
}
TOO_CHEAP_LATER: dict[str, Rule] = {
    "the smaller price posted": smaller_price_posted,
    "the last of three groups forgotten": last_group_forgotten,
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
        for i, row in enumerate(bids):
            prices, buys = sale.auction_prices[i], sale.buys[i]
            kept = sale.posted_price[i] == prices.max()
            kept &= all(buys == (row >= prices))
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


def gain_by_lying(
    rng: Generator, sizes: list[int], each: int, mechanism: Rule
) -> float:
    """Return what the first lie or wait found to pay gains, or else 0."""
    witness = Search(Ruled(mechanism), FOOTFALL, rng).witness(sizes, each)
    return witness.gain if witness else 0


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


@Claim(
    "proposition-1",
    "Proposition 1",
    "paper",
    "mechanism",
    "MAPP is individually rational: a truthful bidder never loses, and "
    "never gains by waiting for the posted price.",
    "Any estimator and any number of groups. Her bid stays in the "
    "auction, so the groups are the same whether she buys or waits.",
    "holds",
)
def proposition_1(rng: Generator, full: bool) -> Iterator[Measurement]:
    find = worst(rng, 600 if full else 200, gain_by_waiting)
    what = "largest gain by waiting"
    rules = mechanisms() | WITH_MORE_GROUPS
    yield from report(find, what, ROUNDING, rules, TOO_CHEAP_LATER)
    yield by_brute_force(rng)


@Claim(
    "proposition-2",
    "Proposition 2",
    "paper",
    "mechanism",
    "MAPP is incentive compatible: no lie pays, in either phase.",
    "Any estimator and any number of groups; one bidder in one round.",
    "holds",
    seconds=4,
)
def proposition_2(rng: Generator, full: bool) -> Iterator[Measurement]:
    gain = partial(gain_by_lying, rng, SIZES, 6 if full else 2)
    broken = {"prices from all bids": prices_from_all_bids, **TOO_CHEAP_LATER}
    rules = mechanisms() | WITH_MORE_GROUPS
    return report(gain, "gain by a lie", ROUNDING, rules, broken)


@Claim(
    "two-prices",
    "At most two prices",
    "paper",
    "mechanism",
    "A dataset is sold at no more than two prices.",
    "Two groups.",
    "holds",
)
def two_prices(rng: Generator, full: bool) -> Iterator[Measurement]:
    broken: dict[str, Rule] = {"a price for each bidder": own_prices}
    find = worst(rng, 500 if full else 50, price_levels)
    return report(find, "most prices in one sale", 2, mechanisms(), broken)
