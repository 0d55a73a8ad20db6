"""Checks of our claims on segments and on later buyers' answers."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from mapp.evidence.checks.deviations import no_gain
from mapp.evidence.checks.findings import Claim, Measurement
from mapp.evidence.checks.rates import ratio
from mapp.evidence.vendor import Vendor, sale
from mapp.numerics.arrays import Array
from mapp.reading.table import Round, Table, Tally
from mapp.selling.repricing import reprice
from mapp.selling.sale import Auction
from mapp.selling.settings import Settings

PAST, FRESH = 20, 10  # weeks
ONE_PRICE, BY_KIND = Settings(), Settings(segment="kind")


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
    auctions = sale(rounds[PAST:], rounds[:PAST], settings)
    effects = season.effects[PAST:]
    shares = [
        vendor.share(*vendor.met(auction, effect), effect)
        for auction, effect in zip(auctions, effects, strict=True)
    ]
    return float(np.mean(shares))


def runs(
    seeds: list[int], vendor: Vendor, settings: Settings, learn: bool = False
) -> Array:
    return np.array([earned(vendor, settings, s, learn) for s in seeds])


@Claim(
    "segments",
    "A price for each kind beats any single price",
    "ours",
    "extensions/segments",
    "Pricing by segment earns 1.25 times the best single price, and a "
    "column that means nothing costs at most 1.5 points.",
    "The vendor's market, with 15 bidders and 20 past weeks.",
    "holds",
    seconds=6,
)
def segments(rng: Generator, full: bool) -> Iterator[Measurement]:
    seeds = rng.integers(2**62, size=60 if full else 20).tolist()
    split, single = (runs(seeds, Vendor(), s) for s in (BY_KIND, ONE_PRICE))
    what = "revenue over the best single price's"
    yield ratio("gain", what, split, at_least=1.25)
    what += ", at one price"
    yield ratio("single", what, single, at_least=1.25, role="control")
    idle = runs(seeds, Vendor(meaningless=True), BY_KIND)
    what = "points lost to a column that means nothing"
    yield ratio("meaningless", what, 100 * (single - idle), at_most=1.5)


def lies(
    rng: Generator, markets: int
) -> Iterator[tuple[list[Round], Round, Auction, Auction]]:
    """Yield a history, a round in which bidder 0 lies, and both outcomes."""
    for i in range(markets):
        *past, today = Vendor(bidders=12).season(rng, 1 + i % 3).rounds
        (honest,) = sale([today], past, BY_KIND)
        for lie in 0, 0.3, 30:
            lying = replace(today, bids=today.bids * np.r_[lie, np.ones(11)])
            (sold,) = sale([lying], past, BY_KIND)
            yield past, lying, honest, sold


@Claim(
    "segments-truthful",
    "Truthful with segments",
    "ours",
    "extensions/segments",
    "With a price for each segment, no lie or wait pays.",
    "The seller assigns the segments; up to two past weeks.",
    "holds",
    seconds=2,
)
def segments_truthful(rng: Generator, full: bool) -> Iterator[Measurement]:
    ours, posing = [], []
    for _, _, honest, sold in lies(rng, 30 if full else 9):
        later = sold.posted_prices[sold.segments[0]]
        ours.append(honest.prices[0] - min(sold.prices[0], later))
        posing.append(honest.prices[0] - min(sold.posted_prices.values()))
    what = "largest saving by a lie or a wait"
    yield no_gain("saving", what, ours)
    what += ", if she may choose her segment"
    yield no_gain("control", what, posing, "control")


@Claim(
    "answers",
    "Answers correct for unlike visitors",
    "ours",
    "extensions/answers",
    "Learning from yes and no earns 90% of the best single price, whether "
    "visitors' values are 0.4, 1 or 2.5 times the bidders'.",
    "The vendor's market, with 100 answers to each of 20 past weeks.",
    "holds",
    seconds=4,
)
def answers(rng: Generator, full: bool) -> Iterator[Measurement]:
    seeds = rng.integers(2**62, size=30 if full else 10).tolist()
    what = "share of the best single price's revenue"
    for factor in 0.4, 1, 2.5:
        shares = runs(seeds, Vendor(visitors=factor), ONE_PRICE, learn=True)
        said = f"{what}, visitors at {factor:g} times the bidders' values"
        yield ratio(f"share_{factor}", said, shares, at_least=0.9)
    shares = runs(seeds, Vendor(visitors=2.5), ONE_PRICE)
    said += ", from bids alone"
    yield ratio("alone", said, shares, at_least=0.9, role="control")


@Claim(
    "answers-truthful",
    "Truthful with repricing",
    "ours",
    "extensions/answers",
    "No bidder gains by waiting for a dataset to be repriced.",
    "A posted price never falls below an auction price of its segment.",
    "holds",
    seconds=2,
)
def answers_truthful(rng: Generator, full: bool) -> Iterator[Measurement]:
    ours, unbounded = [], []
    for past, lying, honest, sold in lies(rng, 12 if full else 3):
        refusals = (Tally(k, p, 0, 50) for k, p in sold.posted_prices.items())
        refused, hers = replace(lying, answers=(*refusals,)), sold.segments[0]
        history, price = Table("past", tuple(past)), honest.prices[0]
        posted = partial(reprice, refused, history, BY_KIND)
        ours.append(price - posted(sold.least_prices)[hers])
        unbounded.append(price - posted({hers: 0})[hers])
    what = "largest saving by waiting until every visitor has refused"
    yield no_gain("saving", what, ours)
    what += ", if the price may fall freely"
    yield no_gain("control", what, unbounded, "control")
