"""Checks of our own claims on the whole sale, all on simulated markets."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import stats

from mapp.bayes.default import Bayes
from mapp.evidence.checks import rates, terms_incentives
from mapp.evidence.checks.findings import Claim, Measurement
from mapp.extensions.signalling import KINDS, best_profit, earned, signalled
from mapp.extensions.terms import run_discounted, run_sale
from mapp.kde import KDE
from mapp.mechanism import ECDF, Outcome, Pooled, run_auction
from mapp.numerics.arrays import Array
from mapp.rde import RDE
from mapp.valuations import MARKETS, Valuations

FOOTFALL = MARKETS["beta"]
CLOSE: dict[str, Any] = {"at_least": 0.95, "at_most": 1.05}


def ratio(
    key: str, what: str, top: Array, bottom: Array, **rule: Any
) -> Measurement:
    """Return a ratio of means, from independent pairs."""
    value = float(top.mean() / bottom.mean())
    error = stats.sem(top - value * bottom) / bottom.mean()
    reach = float(stats.t.isf((1 - rates.LEVEL) / 2, len(top) - 1) * error)
    return Measurement(key, what, value, value - reach, value + reach, **rule)


def trained(rng: Generator) -> Bayes:
    return Bayes(1, 10).fit(FOOTFALL.history(rng, 200, 200))


def both_kinds(rng: Generator, full: bool) -> Iterator[Measurement]:
    truth = FOOTFALL.draw(rng, 20_000 if full else 2000)
    bids, bayes = truth.sample(rng, 20), trained(rng)

    def lost(sale: Outcome, later: int) -> Array:
        each = truth.regret(sale.group_prices).mean(axis=1)
        return np.asarray(20 * each + later * truth.regret(sale.posted_price))

    usual = run_auction(bids, bayes)
    told = {m: run_sale(bids, bayes, later=m) for m in (0, 10_000)}
    for later, wrong in (0, 10_000), (10_000, 0):
        for key, said in ("right", later), ("wrong", wrong):
            found = ratio(
                f"{key}_{later}",
                f"regret with {later:,} later buyers, if told of {said:,}, "
                "over that if not told",
                lost(told[said], later),
                lost(usual, later),
                at_most=1,
            )
            yield found if said == later else found.as_role("control")


def profit_at(truth: Valuations, prices: Array, cost: float) -> Array:
    """Return the profit from one buyer at ``(rounds, prices)`` prices."""
    return np.asarray((prices - cost) * truth.sold(prices))


def for_profit(rng: Generator, full: bool) -> Iterator[Measurement]:
    truth, cost = FOOTFALL.draw(rng, 10_000 if full else 1000), 4
    bids, bayes = truth.sample(rng, 50), trained(rng)
    best = profit_at(truth, np.linspace(cost, 10, 121)[None], cost).max(axis=1)

    def share(key: str, what: str, posted: Array) -> Measurement:
        made = profit_at(truth, posted[:, None], cost)[:, 0]
        what = f"share of the best profit, {what}"
        return ratio(key, what, made, best, at_least=0.99)

    posted = run_sale(bids, bayes, cost=cost).posted_price
    yield share("share", "Bayes", posted)
    raised = np.maximum(run_auction(bids, bayes).posted_price, cost)
    what = "if the price for revenue is only raised to the cost"
    yield share("raised", what, raised).as_role("control")

    past, few = FOOTFALL.history(rng, 30, 30), bids[:200, :6]
    methods = bayes, ECDF(), KDE(1, 10), Pooled().fit(past), RDE().fit(past)
    least = min(run_sale(few, m, cost=7).group_prices.min() for m in methods)
    what = "least price of five methods, with a cost of 7"
    yield Measurement.exact("least", what, least, at_least=7)


def discount(rng: Generator, full: bool) -> Iterator[Measurement]:
    truth = FOOTFALL.draw(rng, 10_000 if full else 1000)
    bids, bayes = truth.sample(rng, 50), trained(rng)
    two = run_discounted(bids, bayes, regular=0, new=4)

    def gain(key: str, regular: float, new: float) -> Measurement:
        def made(sale: Outcome) -> Array:
            first = profit_at(truth, sale.group_prices, regular).mean(axis=1)
            later = profit_at(truth, sale.posted_price[:, None], new)[:, 0]
            return np.asarray(first + later)

        one = run_sale(bids, bayes, cost=(regular + new) / 2)
        what = (
            "profit with the discount over that without, if a regular costs "
            f"{regular} and a new buyer {new}"
        )
        return ratio(key, what, made(two), made(one), at_least=1)

    yield gain("gain", 0, 4)
    yield gain("same_cost", 2, 2).as_role("control")


def signals(rng: Generator, full: bool) -> Iterator[Measurement]:
    rounds = 40_000 if full else 16_000
    for kind, accuracy in product(KINDS, [0.25, 1]):
        values = signalled(rng, kind, accuracy, rounds, 250)[0]
        posted = run_auction(values[:, :200], ECDF()).posted_price
        exact = np.full(rounds, best_profit(kind, accuracy))
        key = f"{kind.replace(' ', '_')}_{accuracy}"
        what = f"revenue over the formula's, {kind} of accuracy {accuracy}"
        yield ratio(key, what, earned(posted, values[:, 200:]), exact, **CLOSE)
    values = signalled(rng, "public report", 1, rounds, 10)[0]
    made = earned(Pooled().fit(values).curve.best_price(), values)
    exact = np.full(rounds, best_profit("public report", 1))
    what = "the same for a public report, at one price for every dataset"
    yield ratio("fixed", what, made, exact, role="control", **CLOSE)


CLAIMS = [
    Claim(
        "sale-truthful",
        "Truthful for the whole sale",
        "ours",
        "extensions/terms",
        "No lie or wait pays when the seller expects later buyers, has a "
        "cost, gives bidders a discount or uses features.",
        "One round in a plain market, where to wait is to bid and lose; and "
        "several in a market for returning buyers, where she may also stay "
        "away. The features are fixed before anybody bids.",
        "holds",
        terms_incentives.truthful,
        seconds=6,
    ),
    Claim(
        "later-buyers",
        "Counting the later buyers pays",
        "ours",
        "extensions/terms",
        "Told how many later buyers to expect, the seller loses less from "
        "them and the bidders together.",
        "Bayes on the beta market, with 20 bidders and a 200x200 history.",
        "holds",
        both_kinds,
    ),
    Claim(
        "delivery-cost",
        "Pricing for profit",
        "ours",
        "extensions/terms",
        "Given a cost, Bayes earns 99% of the best profit, and no method "
        "charges less than the cost.",
        "The beta market, 50 bidders, a 200x200 history and a cost of 4.",
        "holds",
        for_profit,
    ),
    Claim(
        "discount",
        "A discount for bidding pays",
        "ours",
        "extensions/terms",
        "If a regular costs less to serve than a new buyer, pricing each for "
        "her own cost earns more than pricing both for the mean cost.",
        "Bayes on the beta market; 50 regulars, who bid, and 50 new buyers "
        "with like values.",
        "holds",
        discount,
    ),
    Claim(
        "signalling",
        "The formula for signals",
        "ours",
        "extensions/signalling",
        "Under public and private signals, MAPP earns within 5% of what the "
        "model's closed form gives.",
        "A dataset worth 2 or 10; eCDF with 200 bidders, who learn nothing "
        "from prices.",
        "holds",
        signals,
    ),
]
