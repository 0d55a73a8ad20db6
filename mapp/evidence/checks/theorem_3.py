"""Theorem 3: the average regret of Algorithm 1, which is ``OnlineMAPP``."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from math import ceil, log, sqrt

import numpy as np
from numpy.random import Generator

from mapp.evidence.checks import audits, formulas
from mapp.evidence.checks.binned import Binned, Drawn, auctions
from mapp.evidence.checks.findings import Claim, Measurement, Role
from mapp.evidence.checks.markets import FLAT, REGULAR
from mapp.evidence.checks.rates import REPLICATES, Series, within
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


def online_design(
    horizon: float, constant: float = 100
) -> tuple[float, float]:
    """Return the bids a round in exploration and in exploitation."""
    scale = constant / log(horizon) ** 2
    return scale * horizon**0.75, scale * horizon**0.5


def seller_on(path: Drawn, horizon: float, box: float = 1.0) -> OnlineMAPP:
    learner = path.rde(components=1, box=box)
    return OnlineMAPP(round(horizon), cold=path.kde(), learner=learner)


@dataclass(frozen=True)
class Trajectory:
    """A seller whose rounds of many bids are over, and what they lost."""

    horizon: float
    seller: OnlineMAPP
    early: Array

    def average(self, late: Array) -> float:
        """Return the average regret, given a sample of later rounds' regret.

        Those rounds are independent and alike, so the sample stands for all.
        """
        share = len(self.early) / self.horizon
        return float(share * self.early.mean() + (1 - share) * late.mean())


# Draws a sample of a trajectory's later rounds, and returns their regrets.
Late = Callable[[Trajectory], Array]


def explore(
    rng: Generator,
    path: Drawn,
    horizon: float,
    bids: float,
    haste: float = 1,
    box: float = 1.0,
) -> Trajectory:
    """Bring a seller many bids in each of the first √T / haste rounds."""
    told = round(horizon / haste**2)
    seller = seller_on(path, told, box)
    early = path.regrets(rng, seller.sell, bids, ceil(sqrt(told)))
    return Trajectory(horizon, seller, early)


def rate(
    key: str,
    on: str,
    role: Role,
    trajectories: list[list[Trajectory]],
    late: Late,
) -> Measurement:
    """Fit the slope, given a list of replicates for each horizon."""
    horizons = np.array([each[0].horizon for each in trajectories])
    runs = [
        np.array([[c.average(late(c))] for c in each]) for each in trajectories
    ]
    slope = Series(horizons, runs, "horizon T").slope(
        key, f"slope in T of average regret, {on}", "average regret"
    )
    return within(slope, online_bound, MARGIN_IN_T).as_role(role)


def far(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Horizons at which the bound is steep, by counts."""
    horizons, rounds = np.logspace(8, 12, 3), 1000 if full else 500
    path, flat = Binned(REGULAR, 128), Binned(FLAT, 256)

    def started(
        path: Binned, t: float, constant: float = 100, many: int = REPLICATES
    ) -> list[Trajectory]:
        bids = online_design(t, constant)[0]
        return [
            explore(rng, path, t, bids, HASTE, WIDE_BOX) for _ in range(many)
        ]

    def later(path: Binned, constant: float = 100, power: float = 0) -> Late:
        def late(trajectory: Trajectory) -> Array:
            slowed = (trajectory.horizon / horizons[0]) ** -power
            bids = online_design(trajectory.horizon, constant)[1] * slowed
            return path.regrets(rng, trajectory.seller.sell, bids, rounds)

        return late

    def with_kde(trajectory: Trajectory) -> Array:
        bids = online_design(trajectory.horizon)[1]
        return path.regrets(rng, auctions(path.kde()), bids, rounds // 5)

    trajectories = [started(path, t) for t in horizons]
    slope = rate(
        "slope", "Algorithm 1", "condition", trajectories, later(path)
    )
    yield slope
    last = np.array(
        [later(path)(trajectory) for trajectory in trajectories[-1]]
    )
    yield audits.level(last, REGULAR, online_design(horizons[-1])[1])
    wrong = [
        len(c.seller.history) != len(c.early) for c in chain(*trajectories)
    ]
    what = "sellers who explored for other than τ rounds"
    yield audits.audit("tau_wrong", what, sum(wrong))
    # It takes more bids for the flat member to outweigh the curved ones.
    others = [started(flat, t, 10_000, REPLICATES // 2) for t in horizons]
    late = later(flat, 10_000)
    slow = rate("flat_slope", "a flat peak", "stated", others, late)
    yield slow
    yield grid_share(share_lost(rng, path, slope), share_lost(rng, flat, slow))
    on = "later rounds whose bids grow slightly too slowly"
    late = later(path, power=SHORTFALL)
    yield rate("slow_slope", on, "control", trajectories, late)
    on = "a seller who keeps to KDE"
    yield rate("kde_slope", on, "control", trajectories, with_kde)


def near(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Horizons whose bids can be drawn, with all ⌈√T⌉ rounds explored."""
    horizons, drawn = np.logspace(3, 5, 3), Drawn(REGULAR, 64)
    trajectories = [
        [
            explore(rng, drawn, t, online_design(t, 50)[0])
            for _ in range(3 * REPLICATES)
        ]
        for t in horizons
    ]

    def late(trajectory: Trajectory) -> Array:
        bids = online_design(trajectory.horizon, 500)[1]
        return drawn.regrets(
            rng, trajectory.seller.sell, bids, 200 if full else 100
        )

    def thick(trajectory: Trajectory) -> Array:
        bids = online_design(trajectory.horizon, 50)[0]
        path = Binned(REGULAR, 64, growth=5).at(bids)
        return path.regrets(rng, auctions(path.kde()), bids, 30)

    on = "Algorithm 1, from drawn bids"
    yield rate("bids_slope", on, "condition", trajectories, late)
    on = "KDE with exploration's many bids in every round"
    yield rate("thick_kde_slope", on, "context", trajectories, thick)
    counted, pairs = Binned(REGULAR, 64), []
    for t in horizons:
        one, other = seller_on(drawn, t), seller_on(counted, t)
        sizes = online_design(t, 50)[0], online_design(t, 500)[1]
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


@audits.refusals_fail
def measure(rng: Generator, full: bool) -> Iterator[Measurement]:
    yield from every_round(rng)
    yield from formulas.rde(rng)  # her learner, by default
    yield without_a_horizon(rng)
    yield from far(rng, full)
    yield from near(rng, full)


CLAIMS = [
    Claim(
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
        measure,
        seconds=10,
    ),
]
