"""Follow `mapp.plan`'s advice on fresh rounds, and count the money."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from mapp.bayes.default import Bayes
from mapp.evidence.checks.findings import Claim, Measurement
from mapp.evidence.checks.markets import FOOTFALL, trained
from mapp.evidence.checks.rates import CLOSE_TO_1, estimate, ratio, resamples
from mapp.extensions.terms import run_sale
from mapp.mechanism import Pooled
from mapp.numerics.arrays import Array
from mapp.reading.sources import read_table
from mapp.selling.advice.plans import Plan
from mapp.selling.planning import plan
from mapp.validation.errors import InputWarning

BUYERS = 300


@dataclass(frozen=True, eq=False)
class Trial:
    """A plan, and what each fresh round earned with it and with no auction."""

    advice: Plan
    warned: bool  # that the history is thin, or the interval untrustworthy
    earned: Array
    without: Array


def follow(history: Any, fresh: Array) -> Trial:
    """Plan from a history, and then sell to ``(rounds, buyers)`` values.

    An invitation costs 5% of the mean bid, and an auction one mean bid.
    """
    table = read_table(history, history=True)
    past = [sold.bids for sold in table.rounds]
    fixed = float(np.mean(past))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        advice = plan(
            table, fresh.shape[1], invite_cost=fixed / 20, auction_cost=fixed
        )
    said = " ".join(str(each.message) for each in caught)
    warned = "is thin" in said or "cannot be trusted" in said
    without = advice.price * np.sum(fresh >= advice.price, axis=1)
    if not (n := advice.bidders):
        return Trial(advice, warned, without, without)
    sale = run_sale(fresh[:, :n], Bayes().fit(past), later=advice.later)
    posted = sale.posted_price[:, None]
    paid = np.sum(sale.auction_prices * sale.buys, axis=1)
    paid += np.sum(posted * (fresh[:, n:] >= posted), axis=1)
    return Trial(advice, warned, paid - fixed * (1 + n / 20), without)


@Claim(
    "plan-forecast",
    "The plan's forecast comes true",
    "ours",
    "extensions/invitations",
    "A plan's forecast is within 5% of what its advice earns.",
    "The beta market, with 300 buyers and a 1200x25 history.",
    "holds",
    seconds=6,
)
def forecast(rng: Generator, full: bool) -> Iterator[Measurement]:
    # So many rounds that the history's own luck is under 1%.
    history = FOOTFALL.history(rng, 1200, 25)
    fresh = FOOTFALL.history(rng, 6000 if full else 1200, BUYERS)
    trial = follow(history, np.vstack([fresh, 0.8 * fresh]))
    same, fallen = np.split(trial.earned, 2)
    hoped = np.full(len(fresh), trial.advice.profit)
    what = "the forecast over what the advice earned"
    yield ratio("ratio", what, hoped, same, **CLOSE_TO_1)
    what += ", after values fell by a fifth"
    yield ratio("fallen", what, hoped, fallen, role="control", **CLOSE_TO_1)


@Claim(
    "square-root",
    "Invite about the square root",
    "ours",
    "extensions/invitations",
    "The best number to invite grows like the square root of the number "
    "of buyers: its power is within 0.1 of a half.",
    "Bayes on the beta market, 1,000 to 32,000 buyers, and invitations "
    "at 1 each.",
    "holds",
    seconds=2,
)
def square_root(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Find the best number by trying each, for ever more buyers."""
    replicates, rounds = 32, 300 if full else 75
    truth = FOOTFALL.draw(rng, replicates * rounds)
    numbers, buyers = 2 ** np.arange(3, 10), 1000 * 2 ** np.arange(6)
    bids, fine = truth.sample(rng, numbers[-1]), np.geomspace(8, 512, 800)
    rule = {"at_least": 0.4, "at_most": 0.6}

    def slope(key: str, name: str, estimator: Any) -> Measurement:
        # Nearly all of so many buyers come later, whatever their number.
        sales = (
            run_sale(bids[:, :n], estimator, later=10**6) for n in numbers
        )
        lost = np.array([truth.regret(sale.posted_price) for sale in sales])
        means = lost.reshape(len(numbers), replicates, -1).mean(axis=2)
        logs = np.log(means[:, resamples(replicates)].mean(axis=2))
        curves = np.polyfit(np.log(numbers), logs, 2)
        regret = np.exp(np.vander(np.log(fine), 3) @ curves).T
        best = [fine[np.argmin(n * regret + fine, axis=1)] for n in buyers]
        slopes = np.polyfit(np.log(buyers), np.log(best), 1)[0].round(9)
        what = f"slope of the best number on the buyers, {name}"
        return estimate(key, what, slopes, replicates, **rule)

    yield slope("slope", "Bayes", trained(rng))
    pooled = Pooled().fit(bids[:20, :5])
    name = "the pooled price, which no bid improves"
    yield slope("pooled", name, pooled).as_role("control")
