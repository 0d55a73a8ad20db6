"""Checks of what a reader might take from the paper, and should not."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from numpy.random import Generator
from scipy import stats
from scipy.optimize import brentq

from mapp.evidence.checks.binned import Drawn
from mapp.evidence.checks.deviations import ROUNDING, no_gain
from mapp.evidence.checks.findings import Claim, Measurement
from mapp.evidence.checks.markets import FOOTFALL, REGULAR
from mapp.evidence.checks.rates import LEVEL, bootstrap
from mapp.evidence.checks.theorem_3 import online_design
from mapp.evidence.checks.theorems import online_bound, rde_bound
from mapp.kde import KDE
from mapp.mechanism import Estimator, Outcome, run_auction
from mapp.numerics.arrays import Array, Indices
from mapp.online import OnlineMAPP
from mapp.rde import RDE
from mapp.valuations import MARKETS

# "Away from zero", for a density that averages 0.11 and its slope.
AWAY = 1e-6


def deals(bidders: int) -> Indices:
    """Return an order of the bidders for each way to split them in two."""
    everyone = np.arange(bidders)
    orders = []
    for first in combinations(everyone, len(everyone[::2])):
        order = everyone.copy()
        order[::2], order[1::2] = first, np.delete(everyone, first)
        orders.append(order)
    return np.array(orders)


def saving(others: Array, estimator: Estimator) -> Array:
    """Return what staying away saves a buyer who would buy at any price.

    ``others`` is ``(auctions, bidders)``, without her. The result is her mean
    auction price over the deals, less the mean posted price in her absence.
    """

    def every_deal(bids: Array) -> tuple[Outcome, Indices]:
        orders = deals(bids.shape[1])
        dealt = bids[:, orders].reshape(-1, bids.shape[1])
        return run_auction(dealt, estimator), np.tile(orders, (len(bids), 1))

    hers = others.max(axis=1, keepdims=True)  # which cannot move her price
    present, orders = every_deal(np.hstack([hers, others]))
    bidding = present.auction_prices[orders == 0].reshape(len(others), -1)
    away = every_deal(others)[0].posted_price.reshape(len(others), -1)
    return np.asarray(bidding.mean(axis=1) - away.mean(axis=1))


@Claim(
    "staying-away",
    "Staying away never pays",
    "implied",
    "claims",
    "A buyer cannot expect to pay less by not bidding at all, and buying "
    "at the posted price.",
    "Two equal groups, which are dealt again in her absence; she knows "
    "the others' bids, but not the deal.",
    "fails",
    section="staying-away-measured",
)
def staying_away(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Proposition 1 compares her two prices in one auction, with her in it.

    If she stays away, the other bidders are dealt into groups again. Every
    deal is enumerated here, so each expected price is exact.
    """
    auctions = 6000 if full else 3000
    pasts = (FOOTFALL.history(rng, 200, 200) for _ in range(4))
    sellers = [*(RDE(1, 10).fit(past) for past in pasts), KDE(1, 10)]

    def savings(*sizes: int) -> Array:
        """Search bids from the whole range, typical or not."""
        each = [
            saving(rng.uniform(1, 10, (auctions // n, n - 1)), estimator)
            for estimator in sellers
            for n in sizes
        ]
        return np.concatenate(each)

    what = "largest expected saving by staying away, "
    odd, even = what + "3 or 5 bidders", what + "4 or 6 bidders"
    yield no_gain("gain", odd, savings(3, 5))
    yield no_gain("even_gain", even, savings(4, 6), "baseline")
    saved = saving(FOOTFALL.history(rng, 3 * auctions, 2), sellers[0])
    what = "share of footfall auctions in which it pays, RDE, 3 bidders"
    share = np.mean(saved > ROUNDING)
    yield Measurement.exact("share", what, share, role="context")
    ends = stats.norm.interval(LEVEL, saved.mean(), stats.sem(saved))
    value, low, high = map(float, (saved.mean(), *ends))
    what = "mean saving in those auctions, if she always stays away"
    yield Measurement("mean", what, value, low, high, role="context")


@Claim(
    "theorem-3-logarithm",
    "Theorem 3's logarithm",
    "implied",
    "online",
    "Theorem 2 yields Theorem 3's power of log T, which is 2.",
    "Substitution gives 4. The stated 2 is right all the same, and the "
    "chapter proves it without Theorem 2. No simulation can choose, "
    "since regret that meets the tighter bound meets the looser too.",
    "not testable",
)
def logarithm(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Arithmetic only: whatever meets the tighter bound meets the looser."""
    horizons = np.array([1e150, 1e300])
    bids = online_design(horizons, constant=1)[1]
    rise = np.diff(np.log(rde_bound(bids) / online_bound(horizons)))
    power = rise[0] / np.diff(np.log(np.log(horizons)))[0]
    what = "power of log T in Theorem 2's bound for a later round"
    yield Measurement.exact("power", what, 2 + power, role="context")
    two = brentq(lambda t: online_design(t, constant=1)[1] - 2, 100, 1e9)
    what = "horizon at which a later round, with constant 1, has 2 bids"
    yield Measurement.exact("horizon", what, two, role="context")


@Claim(
    "assumptions",
    "The markets meet the assumptions",
    "implied",
    "claims",
    "The four simulated markets are instances of the theory.",
    "A density above 0 (Assumption 1) with a slope away from 0 "
    "(Assumption 2), over the whole range.",
    "fails",
)
def assumptions(rng: Generator, full: bool) -> Iterator[Measurement]:
    values = np.linspace(1, 10, 901)
    for name, market in MARKETS.items():
        density = market.draw(rng, 200).density(values[None])
        slope = np.diff(density) / np.diff(values)
        # A slope that takes both signs passes through 0.
        steepness = np.maximum(slope.min(axis=1), -slope.max(axis=1)).clip(0)
        for key, what, least in [
            ("density", "least density (Assumption 1)", density.min()),
            ("slope", "least |f′| (Assumption 2)", steepness.min()),
        ]:
            # A normal's tail is above 0 wherever it is cut, however thin.
            limit = AWAY**2 if key == "density" else AWAY
            yield Measurement.exact(
                f"{name}_{key}", f"{what}, {name}", least, at_least=limit
            )


@Claim(
    "lower-group",
    "The lower-priced group is a fair sample",
    "implied",
    "online",
    "The bids that Algorithm 1 trains on are a sample of their round.",
    "KDE prices; a fair sample's mean is within 1% of the whole's.",
    "fails",
)
def lower_group(rng: Generator, full: bool) -> Iterator[Measurement]:
    """An unbiased group's mean is that of all bids, to within 1%."""
    rounds, replicates = 2000 if full else 200, 32
    for bidders in 20, 200:
        bids = REGULAR.history(rng, replicates * rounds, bidders)
        outcome = run_auction(bids, KDE(1, 10))
        cheaper = outcome.group_prices.argmin(axis=1)
        kept = bids[outcome.groups == cheaper[:, None]]
        theirs, everyone = (
            each.reshape(replicates, -1).mean(axis=1) for each in (kept, bids)
        )
        key = f"ratio_{bidders}"
        what = f"its mean bid over everybody's, truncexpon, {bidders} bidders"
        found = bootstrap(key, what, theirs, everyone, at_most=1.01)
        yield found if bidders == 20 else found.as_role("context")
    path = Drawn(REGULAR, 64)

    def learn_and_sell() -> list[float]:
        past, truth = REGULAR.history(rng, 100, 20), REGULAR.draw(rng, rounds)
        today, regrets = truth.sample(rng, 20), []
        for kept in "lower", "all":
            learner = path.rde(components=1)
            seller = OnlineMAPP(
                100**2, cold=path.kde(), learner=learner, train_on=kept
            )
            seller.sell(past)
            regrets.append(truth.regret(seller.sell(today).posted_price))
        return list(np.mean(regrets, axis=1))

    lower, both = np.array([learn_and_sell() for _ in range(replicates)]).T
    what = (
        "RDE's regret, trained on that group over trained on all, 20 bidders"
    )
    yield bootstrap("regret_ratio", what, lower, both, role="context")


@Claim(
    "returning-buyer",
    "Truthful across rounds",
    "implied",
    "online",
    "A buyer who returns cannot gain by lying.",
    "Algorithm 1, with 10 bidders in each of 100 rounds.",
    "fails",
)
def returning_buyer(rng: Generator, full: bool) -> Iterator[Measurement]:
    """One buyer underbids by a tenth, but only while Algorithm 1 explores."""

    def utility(values: Array, factor: float) -> float:
        bids = values.copy()
        bids[:10, 0] *= factor
        seller = OnlineMAPP(100, 1, 10, learner=RDE(components=2))
        return float(seller.sell(bids).utility(values)[:, 0].sum())

    runs = [FOOTFALL.history(rng, 100, 10) for _ in range(200 if full else 30)]
    gains = np.array([utility(v, 0.9) - utility(v, 1) for v in runs])
    what = "largest gain over 100 rounds from underbidding in the first ten"
    yield no_gain("gain", what, gains)
    yield bootstrap("mean", "mean gain", gains, role="context")


@Claim(
    "collusion",
    "Truthful for two together",
    "implied",
    "extensions/collusion",
    "Two bidders cannot both gain by lying.",
    "KDE prices, 10 bidders.",
    "fails",
    section="collusion",
)
def collusion(rng: Generator, full: bool) -> Iterator[Measurement]:
    """Two bidders, one in each group, both underbid by a tenth."""
    values = FOOTFALL.history(rng, 5000 if full else 500, 10)
    lowered = values * np.where(np.arange(10) < 2, 0.9, 1)
    honest, agreed = (
        run_auction(bids, KDE(1, 10)).utility(values)[:, :2]
        for bids in (values, lowered)
    )
    both = (agreed - honest).min(axis=1)
    what = "largest gain to each of two who agree to underbid"
    yield no_gain("gain", what, both)
    what = "share of auctions in which both gain"
    share = np.mean(both > ROUNDING)
    yield Measurement.exact("share", what, share, role="context")
