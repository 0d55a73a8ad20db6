"""Checks of our claims on segments and on later buyers' answers."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from mapp.evidence.checks.deviations import ROUNDING
from mapp.evidence.checks.extensions import ratio
from mapp.evidence.checks.findings import Claim, Measurement
from mapp.evidence.checks.returning_market import market
from mapp.evidence.vendor import Vendor
from mapp.numerics.arrays import Array
from mapp.reading.table import Round, Table, Tally
from mapp.selling.repricing import reprice
from mapp.selling.sale import Auction
from mapp.selling.settings import Settings

PAST, FRESH = 20, 10  # weeks
ONE_PRICE, BY_KIND = Settings(), Settings(segment="kind")
PLAIN = market()


def earned(
    vendor: Vendor, settings: Settings, seed: int, learn: bool = False
) -> float:
    """Return the revenue from fresh datasets, over the best single price's."""
    rng = np.random.default_rng(seed)
    season = vendor.season(rng, PAST + FRESH)
    rounds = season.rounds
    if not settings.segment:
        rounds = [replace(sold, segments=()) for sold in rounds]
    for week in range(PAST * learn):  # Each was posted at its mean bid.
        price = rounds[week].bids.mean(keepdims=True)
        chance = vendor.shares @ vendor.sold(price, season.effects[week])
        yes = rng.binomial(100, chance[0])
        tally = Tally("", price[0], yes, 100 - yes)
        rounds[week] = replace(rounds[week], answers=(tally,))
    fresh, past = (
        Table("bids", (*rounds[PAST:],)),
        Table("past", (*rounds[:PAST],)),
    )
    sale = zip(
        PLAIN(fresh, past, settings), season.effects[PAST:], strict=True
    )
    shares = [
        np.dot(vendor.shares, np.prod(vendor.met(auction, effect), axis=0))
        / vendor.best_revenue(effect)
        for auction, effect in sale
    ]
    return float(np.mean(shares))


def runs(
    seeds: list[int], vendor: Vendor, settings: Settings, learn: bool = False
) -> Array:
    return np.array([earned(vendor, settings, s, learn) for s in seeds])


def segments(rng: Generator, full: bool) -> Iterator[Measurement]:
    seeds = rng.integers(2**62, size=60 if full else 20).tolist()
    ones, what = np.ones(len(seeds)), "revenue over the best single price's"
    split, single = (runs(seeds, Vendor(), s) for s in (BY_KIND, ONE_PRICE))
    yield ratio("gain", what, split, ones, at_least=1.25)
    one = ratio("single", f"{what}, at one price", single, ones, at_least=1.25)
    yield one.as_role("control")
    idle = runs(seeds, Vendor(meaningless=True), BY_KIND)
    lost = 100 * np.subtract(single, idle)
    what = "points lost to a column that means nothing"
    yield ratio("meaningless", what, lost, ones, at_most=1.5)


def answers(rng: Generator, full: bool) -> Iterator[Measurement]:
    seeds = rng.integers(2**62, size=30 if full else 10).tolist()
    ones, what = (
        np.ones(len(seeds)),
        "share of the best single price's revenue",
    )
    for factor in 0.4, 1, 2.5:
        shares = runs(seeds, Vendor(visitors=factor), ONE_PRICE, learn=True)
        said = f"{what}, visitors at {factor:g} times the bidders' values"
        yield ratio(f"share_{factor}", said, shares, ones, at_least=0.9)
    shares = runs(seeds, Vendor(visitors=2.5), ONE_PRICE)
    alone = ratio(
        "alone", f"{said}, from bids alone", shares, ones, at_least=0.9
    )
    yield alone.as_role("control")


def lies(
    rng: Generator, markets: int
) -> Iterator[tuple[Table, Round, Auction, Auction]]:
    """Yield a history, a round in which bidder 0 lies, and both outcomes."""
    for i in range(markets):
        *before, today = Vendor(bidders=12).season(rng, 1 + i % 3).rounds
        past = Table("past", tuple(before))
        (honest,) = PLAIN(Table("bids", (today,)), past, BY_KIND)
        for lie in 0, 0.3, 30:
            lying = replace(today, bids=today.bids * np.r_[lie, np.ones(11)])
            (sold,) = PLAIN(Table("bids", (lying,)), past, BY_KIND)
            yield past, lying, honest, sold


def exactly(
    what: str, ours: list[float], control: str, theirs: list[float]
) -> Iterator[Measurement]:
    yield Measurement.exact("saving", what, max(ours), at_most=ROUNDING)
    found = Measurement.exact(
        "control", f"{what}, {control}", max(theirs), at_most=ROUNDING
    )
    yield found.as_role("control")


def segments_truthful(rng: Generator, full: bool) -> Iterator[Measurement]:
    ours, posing = [], []
    for _, _, honest, sold in lies(rng, 30 if full else 9):
        later = sold.posted_prices[sold.segments[0]]
        ours.append(honest.prices[0] - min(sold.prices[0], later))
        posing.append(honest.prices[0] - min(sold.posted_prices.values()))
    what = "largest saving by a lie or a wait"
    return exactly(what, ours, "if she may choose her segment", posing)


def answers_truthful(rng: Generator, full: bool) -> Iterator[Measurement]:
    ours: list[float] = []
    unbounded: list[float] = []
    for past, lying, honest, sold in lies(rng, 12 if full else 3):
        refusals = (Tally(k, p, 0, 50) for k, p in sold.posted_prices.items())
        refused, hers = replace(lying, answers=(*refusals,)), sold.segments[0]
        for savings, least in (
            (ours, sold.least_prices),
            (unbounded, {hers: 0}),
        ):
            posted = reprice(refused, past, BY_KIND, least)
            savings.append(honest.prices[0] - posted[hers])
    what = "largest saving by waiting until every visitor has refused"
    return exactly(what, ours, "if the price may fall freely", unbounded)


CLAIMS = [
    Claim(
        "segments",
        "A price for each kind beats any single price",
        "ours",
        "extensions/segments",
        "Pricing by segment earns 1.25 times the best single price, and a "
        "column that means nothing costs at most 1.5 points.",
        "The vendor's market, with 15 bidders and 20 past weeks.",
        "holds",
        segments,
        seconds=6,
    ),
    Claim(
        "segments-truthful",
        "Truthful with segments",
        "ours",
        "extensions/segments",
        "With a price for each segment, no lie or wait pays.",
        "The seller assigns the segments; up to two past weeks.",
        "holds",
        segments_truthful,
        seconds=2,
    ),
    Claim(
        "answers",
        "Answers correct for unlike visitors",
        "ours",
        "extensions/answers",
        "Learning from yes and no earns 90% of the best single price, whether "
        "visitors' values are 0.4, 1 or 2.5 times the bidders'.",
        "The vendor's market, with 100 answers to each of 20 past weeks.",
        "holds",
        answers,
        seconds=4,
    ),
    Claim(
        "answers-truthful",
        "Truthful with repricing",
        "ours",
        "extensions/answers",
        "No bidder gains by waiting for a dataset to be repriced.",
        "A posted price never falls below an auction price of its segment.",
        "holds",
        answers_truthful,
        seconds=2,
    ),
]
