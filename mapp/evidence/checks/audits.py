"""Checks that the code whose rate is measured is what the theorem is about.

A rate forgives much. Posting the smaller price, or wasting half the bids,
leaves every slope as it was. And the two paths share the mechanism, so their
agreement cannot vouch for it. Each check here holds the code's output against
something that does not come from that code.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import wraps

import numpy as np
from numpy.random import Generator
from scipy import integrate

from mapp.evidence.checks.findings import Check, Measurement
from mapp.evidence.checks.rates import Sample, bootstrap
from mapp.mechanism import Estimator, Outcome
from mapp.numerics.arrays import Array
from mapp.rde import RDE
from mapp.validation.errors import InputError
from mapp.valuations import ScipyMarket

# The paths do the same arithmetic on the same counts, so they should differ
# by rounding alone. A price this far off loses about 1e-7 of the revenue.
AGREE = 5e-4
# Wasting half the bids doubles regret. The simulation's error is under 10%.
LEVEL_FACTOR = 1.5


def audit(key: str, what: str, value: float, limit: float = 0) -> Measurement:
    """Hold the code to a limit below 1, which a NaN counts as."""
    value = float(np.nan_to_num(value, nan=1, posinf=1))
    return Measurement.exact(key, what, value, at_most=limit, role="code")


def refusals_fail(check: Check) -> Check:
    """Count it against the code if it refuses the check's own valid input."""

    @wraps(check)
    def guarded(rng: Generator, full: bool) -> Iterator[Measurement]:
        try:
            yield from check(rng, full)
        except InputError as error:
            yield audit("refused", f"valid auctions refused ({error})", 1)

    return guarded


def paths_agree(pairs: Iterable[tuple[Outcome, Outcome]]) -> Measurement:
    """Compare auctions of drawn bids with auctions of those bids' counts."""
    gaps = [
        abs(drawn.group_prices / counted.group_prices - 1).max()
        for drawn, counted in pairs
    ]
    what = "largest relative gap between prices from bids and from counts"
    return audit("paths_gap", what, np.max(gaps), AGREE)


def against_the_rules(outcome: Outcome, estimator: Estimator) -> Array:
    """Say of each auction whether it broke one of MAPP's rules.

    The groups are halves. Each pays the price at the peak of the curve that
    the other's bids give, whoever bids that much buys, and the larger price
    is posted.
    """
    bids, prices = outcome.bids, outcome.auction_prices
    kept = outcome.posted_price == prices.max(axis=1)
    kept &= (outcome.buys == (bids >= prices)).all(axis=1)
    for group in 0, 1:
        own = outcome.groups == group
        demand = estimator.demand(bids[:, ~own])
        offers, sold = np.broadcast_arrays(demand.prices, demand.sold)
        top = (offers * sold).argmax(axis=1, keepdims=True)
        gap = abs(prices[:, own] - np.take_along_axis(offers, top, axis=1))
        # A smooth curve peaks within half a step of its highest point.
        kept &= gap.max(axis=1) <= 0.501 * np.diff(offers).max(axis=1)
        kept &= abs(2 * own.sum() - len(own)) <= 1
    return np.asarray(~kept, dtype=float)


def rules_kept(*broken: Array) -> Measurement:
    what = "share of auctions that break one of MAPP's rules"
    return audit("rules_broken", what, np.concatenate(broken).mean())


def history_read(rde: RDE, history: Sequence[Array]) -> Measurement:
    """Half a history gives the same rate, so count the rounds' scores."""
    unread = abs(len(history) - len(rde.fit(history).family.scores))
    return audit("rounds_unread", "past rounds that RDE did not read", unread)


def efficient_regret(market: ScipyMarket, bidders: float) -> float:
    """Return the mean regret of the MLE in a known family f ∝ f₀ exp(θv).

    This is the delta method. A group's estimate of θ has the variance
    2/(n Var v), which moves the price by ∂R′/∂θ over −R″, and a price that
    is δ off loses −R″δ²/2. The larger of two such prices has the same mean
    squared error as either.
    """
    truth = market.draw(np.random.default_rng(0), 1000)
    best, steps = truth.best_price, np.linspace(0, 1, 201)

    def integral(start: Array, g: Callable[[Array], Array]) -> Array:
        v = start[:, None] + (market.high - start[:, None]) * steps
        return np.asarray(integrate.simpson(g(v) * truth.density(v), x=v))

    low = np.full_like(best, market.low)
    centre = integral(low, lambda v: v)
    variance = integral(low, np.square) - centre**2
    f, rise = truth.density(best), truth.density(best + 1e-6)
    bend = 2 * f + best * (rise - f) / 1e-6
    pull = integral(best, lambda v: v - centre[:, None])
    pull -= best * (best - centre) * f
    return float(np.mean(pull**2 / (bend * variance * bidders)))


def level(regrets: Sample, market: ScipyMarket, bidders: float) -> Measurement:
    """Hold RDE's regret itself, and not only its slope, to the theory's."""
    what = (
        "RDE's mean regret over the MLE's in the known family, "
        f"{bidders:,.0f} bidders"
    )
    theory = efficient_regret(market, bidders)
    found = bootstrap("level", what, regrets.mean(axis=1), theory, role="code")
    return replace(found, at_least=1 / LEVEL_FACTOR, at_most=LEVEL_FACTOR)
