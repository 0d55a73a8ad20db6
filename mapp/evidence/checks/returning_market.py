"""Search a market for a plan of lies and absences that pays in the end.

Buyer 0 is the one who plans, and everybody else bids her value.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from mapp.bayes.default import Bayes, VagueBayes
from mapp.evidence.checks.deviations import ROUNDING, no_gain
from mapp.evidence.checks.findings import Claim, Measurement
from mapp.evidence.checks.incentives import Rule, gain_by_lying, report
from mapp.evidence.checks.markets import FOOTFALL
from mapp.evidence.vendor import PLAIN, rounds_of, sale
from mapp.extensions.features import Informed
from mapp.extensions.terms import run_discounted, run_sale
from mapp.kde import KDE
from mapp.mechanism import Outcome
from mapp.numerics.arrays import Array
from mapp.reading.table import Round
from mapp.selling.pricing import MarketRules
from mapp.selling.settings import Settings
from mapp.valuations import MARKETS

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
# Under the seller's terms, values are in proportion to the datasets' sizes.
SIZES = np.geomspace(0.3, 3, 8)
TERMS = Settings(later=20, cost=2, features=("size",))
# The settings, the standing groups, and so many markets and plans.
SEARCHES_WITH_TERMS = [
    (replace(TERMS, method="pooled"), None, 4, 5),
    (replace(TERMS, method="kde", later=0), 2, 10, 3),
    (replace(TERMS, method="rde", later=0, tick=0.5), 3, 1, 4),
    (TERMS, 2, 1, 2),
]


def without(sold: Round, seat: int) -> Round:
    others = sold.bidders[:seat] + sold.bidders[seat + 1 :]
    return replace(sold, bidders=others, bids=np.delete(sold.bids, seat))


def utility(
    rules: MarketRules, settings: Settings, honest: list[Round], plan: Array
) -> float:
    """Return what buyer 0 gains in all, if she bids ``plan`` × her values.

    The plan is for the last of the rounds. Where she loses or stays away, she
    may buy at the posted price.
    """
    past, gained = honest[: -len(plan)], 0.0
    for week, truth in enumerate(honest[-len(plan) :]):
        value, came = truth.bids[0], not np.isnan(plan[week])
        bids = np.append(value * plan[week], truth.bids[1:])
        sold = replace(truth, bids=bids) if came else without(truth, 0)
        if week >= IMPORTED:
            (auction,) = sale([sold], past, settings, rules)
            if came and auction.buys[0]:
                gained += value - auction.prices[0]
            else:
                gained += max(value - auction.posted_price, 0)
        past.append(sold)
    return gained


def best_gain(
    rules: MarketRules, settings: Settings, honest: list[Round], plans: Array
) -> float:
    following = partial(utility, rules, settings, honest)
    return max(map(following, plans)) - following(np.ones(plans.shape[1]))


def absences(
    rng: Generator, settings: Settings, markets: int
) -> Iterator[Measurement]:
    """Let each regular in turn stay away, and buy at the posted price."""
    ours, naive = [], []
    for i in range(markets):
        values = MARKETS["truncnorm"].history(rng, 3, REGULARS)
        *past, today = rounds_of(values, "{}")
        today = replace(today, dataset="today")
        rules = MarketRules(rng.bytes(16), (None, 3, 20)[i % 3])
        (asked,) = sale([today], past, settings, rules)
        for her, price in enumerate(asked.prices):
            (sold,) = sale([without(today, her)], past, settings, rules)
            ours.append(price - sold.posted_price)
            naive.append(price - max(sold.prices))
    what = "largest saving by staying away"
    yield no_gain("absent", what, ours)
    what += ", if only the bidders' prices set the posted one"
    yield no_gain("forgotten", what, naive, "control")


@Claim(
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
    seconds=4,
)
def across_rounds(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Try the same plans on a market for returning buyers and a plain one."""
    ours, plain = [], []
    for settings, groups, sold, trials, tries in SEARCHES:
        for _ in range(trials * (5 if full else 1)):
            values = FOOTFALL.history(rng, IMPORTED + sold, REGULARS)
            values[:, 0] = values.max(axis=1) + 1  # She always wants to buy.
            plans = rng.choice(MULTIPLES, (tries, len(values)))
            plans[::2, IMPORTED:] = 1  # Half of the plans lie only at first.
            weeks = rounds_of(values)
            rules = MarketRules(rng.bytes(16), groups)
            ours.append(best_gain(rules, settings, weeks, plans))
            plain.append(best_gain(PLAIN, settings, weeks, plans))
    yield from absences(rng, Settings(method="pooled"), 40 if full else 12)
    what = "largest gain from a plan of lies and absences"
    yield no_gain("gain", what, ours)
    yield no_gain("plain_gain", f"{what}, in a plain market", plain, "control")


def unbounded(bids: Array) -> Outcome:
    """Post the price from all the bids, even if a bidder's is higher."""
    best = KDE(1, 10).demand(bids.clip(1, 10)).best_price()
    return replace(run_sale(bids, KDE(1, 10), later=0), posted=best)


def in_one_auction(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Run the search of Propositions 1 and 2 on the chapters' sales."""
    history = MARKETS["truncexpon"].history(rng, len(SIZES), 30)
    known = [{"size": size} for size in SIZES]
    informed = Informed(Bayes()).fit(history * SIZES[:, None], known)
    bayes, sized = Bayes(1, 10).fit(history), informed.given({"size": 1})
    rules: dict[str, Rule] = {
        "later buyers": partial(run_sale, estimator=bayes, later=1000),
        "a cost": partial(run_sale, estimator=VagueBayes(), cost=4),
        "a feature and both": partial(
            run_sale, estimator=sized, groups=3, later=30, cost=2
        ),
        "a discount for bidding": partial(
            run_discounted, estimator=KDE(1, 10), regular=1, new=4
        ),
    }
    gain = partial(gain_by_lying, rng, [2, 3, 10], 10 if full else 2)
    broken: dict[str, Rule] = {"the price from all bids posted": unbounded}
    return report(gain, "gain by a lie or a wait", ROUNDING, rules, broken)


def in_markets(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Sell a last week by the code of `mapp price`, with all three flags."""
    weeks, plain, ours, across = IMPORTED + 1, [], [], []
    for settings, groups, markets, tries in SEARCHES_WITH_TERMS:
        for _ in range(markets * (5 if full else 1)):
            sizes = np.append(SIZES, rng.uniform(1, 3, weeks))
            values = sizes[:, None] * FOOTFALL.history(rng, len(sizes), 5)
            older, values = values[:-weeks], values[-weeks:]
            values[:, 0] = 2 * values.max(axis=1)  # She always wants to buy.
            rounds = rounds_of(older, "old {}") + rounds_of(values)
            honest = [
                replace(sold, features={"size": size})
                for sold, size in zip(rounds, sizes.tolist(), strict=True)
            ]
            plans = rng.choice(MULTIPLES, (tries, weeks))
            plans[0] = 0, 0, 1  # One plan lies only before the last week,
            plans[1, -1] = 0  # and one loses that week's auction on purpose.
            # A plain market deals its groups among those who bid, so it
            # promises nothing of absence. There she waits by bidding 0.
            once = np.nan_to_num(plans[1:])
            once[:, :-1] = 1
            rules = MarketRules(rng.bytes(16), groups)
            plain.append(best_gain(PLAIN, settings, honest, once))
            ours.append(best_gain(rules, settings, honest, plans))
            across.append(best_gain(PLAIN, settings, honest, plans))
    what = "largest gain from a lie or a wait in one round, plain market"
    yield no_gain("plain", what, plain)
    what = "largest gain from lies and absences over rounds"
    yield no_gain("returning", f"{what}, returning market", ours)
    yield no_gain("across", f"{what}, plain market", across, "control")


@Claim(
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
    seconds=6,
)
def truthful(rng: Generator, full: bool) -> Iterator[Measurement]:
    yield from in_markets(rng, full)
    terms = Settings(method="pooled", later=20, cost=2, tick=0.1)
    yield from absences(rng, terms, 40 if full else 12)
    yield from in_one_auction(rng, full)
