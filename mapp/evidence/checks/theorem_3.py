"""Theorem 3: the average regret of Algorithm 1, which is ``OnlineMAPP``."""

from collections.abc import Iterator
from itertools import chain
from math import ceil, sqrt

import numpy as np
from numpy.random import Generator

from mapp.evidence.checks import audits, formulas
from mapp.evidence.checks.binned import Binned, Drawn, auctions
from mapp.evidence.checks.findings import Claim, Measurement
from mapp.evidence.checks.markets import FLAT, REGULAR
from mapp.evidence.checks.rates import REPLICATES, Rate, Series
from mapp.evidence.checks.theorems import (
    MARGIN_IN_T,
    WIDE_BOX,
    grid_share,
    online_bound,
    share_lost,
)
from mapp.kde import KDE
from mapp.numerics.arrays import Array
from mapp.online import OnlineMAPP
from mapp.rde import RDE

# Far horizons explore for τ = √T/400 rounds: the theorem leaves the constant
# open, and every one of those rounds is run.
HASTE = 400
# The near control's later rounds have T^(-0.08) times the bids they should.
SHORTFALL = 0.08
AVERAGE = Rate(
    online_bound, MARGIN_IN_T, "slope in T of average regret", "average regret"
)
# For each horizon, sellers whose rounds of many bids are over, each with her
# regrets in those rounds.
Explored = dict[float, list[tuple[OnlineMAPP, Array]]]


def online_design(horizon: Array | float, constant: float = 100) -> Array:
    """Return the bids a round in exploration and in exploitation."""
    scale = constant / np.log(horizon) ** 2
    return np.array([scale * horizon**0.75, scale * horizon**0.5])


def seller_on(path: Drawn, horizon: float, box: float = 1.0) -> OnlineMAPP:
    learner = path.rde(components=1, box=box)
    return OnlineMAPP(round(horizon), cold=path.kde(), learner=learner)


def explore(
    rng: Generator,
    path: Drawn,
    horizons: Array,
    constant: float,
    replicates: int,
    haste: float = 1,
    box: float = 1.0,
) -> Explored:
    """Bring each seller many bids in each of her first √T / haste rounds."""

    def start(horizon: float) -> tuple[OnlineMAPP, Array]:
        told = round(horizon / haste**2)
        n = online_design(horizon, constant)[0]
        seller = seller_on(path, told, box)
        return seller, path.regrets(rng, seller.sell, n, ceil(sqrt(told)))

    return {t: [start(t) for _ in range(replicates)] for t in horizons}


def exploit(
    rng: Generator,
    path: Drawn,
    explored: Explored,
    bids: Array,
    rounds: int,
    by_kde: bool = False,
) -> Series:
    """Return average regrets, if later rounds have ``bids`` at each horizon.

    Those rounds are independent and alike, so a sample stands for them all.
    """
    samples = []
    for (horizon, sellers), n in zip(explored.items(), bids, strict=True):
        later, averages = path.at(n), []
        for seller, early in sellers:
            sell = auctions(later.kde()) if by_kde else seller.sell
            late = later.regrets(rng, sell, n, rounds)
            share = len(early) / horizon
            averages.append([share * early.mean() + (1 - share) * late.mean()])
        samples.append(np.array(averages))
    return Series(np.array(list(explored)), samples, "horizon T")


def far(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Horizons at which the bound is steep, by counts."""
    horizons, rounds = np.logspace(8, 12, 3), 1000 if full else 500
    path, flat = Binned(REGULAR, 128), Binned(FLAT, 256)
    explored = explore(rng, path, horizons, 100, REPLICATES, HASTE, WIDE_BOX)
    bids = online_design(horizons)[1]
    series = exploit(rng, path, explored, bids, rounds)
    slope = AVERAGE("slope", "Algorithm 1", series, "condition")
    yield slope
    sellers = [seller for seller, _ in explored[horizons[-1]]]
    last = [path.regrets(rng, s.sell, bids[-1], rounds) for s in sellers]
    yield audits.level(np.array(last), REGULAR, bids[-1])
    every = chain(*explored.values())
    wrong = sum(len(seller.history) != len(early) for seller, early in every)
    what = "sellers who explored for other than τ rounds"
    yield audits.audit("tau_wrong", what, wrong)
    # It takes more bids for the flat member to outweigh the curved ones.
    more, half = online_design(horizons, 1e4)[1], REPLICATES // 2
    others = explore(rng, flat, horizons, 1e4, half, HASTE, WIDE_BOX)
    series = exploit(rng, flat, others, more, rounds)
    slow = AVERAGE("flat_slope", "a flat peak", series)
    yield slow
    yield grid_share(share_lost(rng, path, slope), share_lost(rng, flat, slow))
    fewer = bids * (horizons / horizons[0]) ** -SHORTFALL
    series = exploit(rng, path, explored, fewer, rounds)
    on = "later rounds whose bids grow slightly too slowly"
    yield AVERAGE("slow_slope", on, series, "control")
    series = exploit(rng, path, explored, bids, rounds // 5, by_kde=True)
    yield AVERAGE("kde_slope", "a seller who keeps to KDE", series, "control")


def near(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Horizons whose bids can be drawn, with all ⌈√T⌉ rounds explored."""
    horizons, drawn = np.logspace(3, 5, 3), Drawn(REGULAR, 64)
    many, few = online_design(horizons, 50)[0], online_design(horizons, 500)[1]
    explored = explore(rng, drawn, horizons, 50, 3 * REPLICATES)
    series = exploit(rng, drawn, explored, few, 200 if full else 100)
    on = "Algorithm 1, from drawn bids"
    yield AVERAGE("bids_slope", on, series, "condition")
    growing = Binned(REGULAR, 64, growth=5)
    series = exploit(rng, growing, explored, many, 30, by_kde=True)
    on = "KDE with exploration's many bids in every round"
    yield AVERAGE("thick_kde_slope", on, series, "context")
    counted, pairs = Binned(REGULAR, 64), []
    for t, *sizes in zip(horizons, many, few, strict=True):
        one, other = seller_on(drawn, t), seller_on(counted, t)
        for rounds, n in zip((ceil(sqrt(t)), 100), sizes, strict=True):
            bids = drawn.bids(rng, REGULAR.draw(rng, rounds), n)
            counts = counted.count_groups(bids)
            pairs.append((one.sell(bids), other.sell(counts)))
    yield audits.paths_agree(pairs)


def every_round(rng: Generator) -> Iterator[Measurement]:
    """Audit every round of a seller with the default settings.

    She is handed single rounds and batches, one of which spans round τ.
    """
    horizon, tau = 5000, 71
    bids = REGULAR.history(rng, horizon, 60)
    seller = OnlineMAPP(horizon, 1, 10)
    sales = [seller.sell(part) for part in np.split(bids, [1, 50, 90, 91])]
    prices = np.vstack([sale.auction_prices for sale in sales])
    cheaper = prices == prices.min(axis=1, keepdims=True)
    right = sum(
        len(kept) == 30 and np.isin(kept, bids[t, cheaper[t]]).all()
        for t, kept in enumerate(seller.history[:tau])
    )
    wrong = max(tau, len(seller.history)) - right
    what = "rounds by which the history is not the first τ lower-priced groups"
    yield audits.audit("history_wrong", what, float(wrong))
    stages = KDE(1, 10), RDE(1, 10).fit(seller.history)
    as_kde, as_rde = (
        np.concatenate([audits.against_the_rules(s, stage) for s in sales])
        for stage in stages
    )
    yield audits.rules_kept(as_kde[:tau], as_rde[tau:])
    yield audits.history_read(RDE(1, 10), seller.history)
    yield from formulas.kde(rng)


def without_a_horizon(rng: Generator) -> Measurement:
    """She fits to all bids at round 2, and whenever they grow by a quarter."""
    bids, seller = REGULAR.history(rng, 60, 60), OnlineMAPP(low=1, high=10)
    fits = [2, 3, 4, 5, 7, 9, 12, 15, 19, 24, 30, 38, 48]
    stages = [KDE(1, 10), *(RDE(1, 10).fit(bids[:sold]) for sold in fits)]
    broken = [
        audits.against_the_rules(seller.sell(part), stage)
        for part, stage in zip(np.split(bids, fits), stages, strict=True)
    ]
    what = "share of rounds mispriced by a seller with no horizon"
    return audits.audit("open_wrong", what, np.concatenate(broken).mean())


@Claim(
    "theorem-3",
    "Theorem 3",
    "paper",
    "online",
    "Algorithm 1's average regret is of order (log T)²/√T.",
    "Stated: Theorem 2's, with τ ∝ √T rounds of order T^(3/4)/(log T)² "
    "bids, then rounds of order √T/(log T)²; we take K = 1. Also needed: "
    "revenue that is curved at its peak. Our proof asks for all of "
    "Theorem 2's conditions.",
    "holds with conditions",
    seconds=10,
)
@audits.refusals_fail
def theorem_3(rng: Generator, full: bool) -> Iterator[Measurement]:
    yield from every_round(rng)
    yield from formulas.rde(rng)  # her learner, by default
    yield without_a_horizon(rng)
    yield from far(rng, full)
    yield from near(rng, full)
