"""The lower bounds: no seller beats the rates of Theorems 1 and 2."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy import special

from mapp import limits
from mapp.evidence.checks.binned import Binned
from mapp.evidence.checks.findings import Claim, Curve, Measurement
from mapp.evidence.checks.rates import REPLICATES, Series, bootstrap, slopes
from mapp.mechanism import run_auction
from mapp.numerics.arrays import Array
from mapp.valuations import Continuous, ScipyMarket

SIZES = 1600 * 10.0 ** np.arange(4)
# The bounds are exact, and reach their powers only in the limit.
SLACK = 0.02


class Elsewhere(limits.Bump):
    """The same bump at 8: as hard to estimate, but it moves no price."""

    def pdf(self, v: Array) -> Array:
        return super().pdf(v - 3)

    def cdf(self, v: Array) -> Array:
        return super().cdf(v - 3) + 1 / 3


def power(
    key: str, on: str, pairs: list[Continuous], rate: float
) -> Measurement:
    """Require Le Cam's bound to fall no faster than n to the power rate."""
    least = list(map(limits.least_regret, pairs, SIZES))
    sizes, bound = SIZES.tolist(), (SIZES**rate).tolist()
    y = "least regret of any seller"
    return Measurement.exact(
        key,
        f"slope of the {y}, {on}",
        slopes(SIZES, np.log(least)),
        at_least=rate - SLACK,
        curve=Curve("bidders n", y, sizes, least, least, least, bound),
    )


def best_seller(rng: Generator, name: str, rounds: int) -> Measurement:
    """Hold the bound to a seller who knows that it is one of the two."""
    n = SIZES[1]
    pair = limits.hardest(n)[name]
    path = Binned(pair.market, 180)
    seen = path.bids(rng, pair, n, rounds).reshape(2, rounds, -1, 2).sum(3)
    first = special.expit(seen @ np.subtract(*np.log(path.chances(pair))))
    prices = np.linspace(pair.best_price[0], pair.best_price[1], 101)
    one, other = pair.regret(prices[None])
    feared = other + first[..., None] * (one - other)
    regrets = pair.regret(prices[feared.argmin(axis=2)]).mean(axis=0)
    means = regrets.reshape(REPLICATES, -1).mean(axis=1)
    what = f"regret of the Bayes rule for the pair, over the bound, {name}"
    key = f"{name.split()[0].lower()}_ratio"
    return bootstrap(
        key, what, means, limits.least_regret(pair, n), at_least=1
    )


def kde_on_the_pairs(rng: Generator, rounds: int) -> Measurement:
    samples = []
    for n in SIZES:
        pair = limits.hardest(n)["Lipschitz"]
        path = Binned(pair.market, 64, growth=4).at(n)
        rows = path.bids(rng, pair, n, rounds)
        prices = run_auction(rows, path.kde()).posted_price.reshape(2, -1)
        samples.append(pair.regret(prices).T.reshape(REPLICATES, -1))
    what = "slope of mean regret, KDE on the Lipschitz pairs"
    return Series(SIZES, samples).slope("kde_slope", what, role="context")


@Claim(
    "optimal-rates",
    "The rates are optimal",
    "paper",
    "limits",
    "No seller beats the rates of Theorems 1 and 2, logarithms aside.",
    "In the worst case, over Lipschitz densities and over a smooth "
    "family. The paper's argument has a gap, since Proposition 3 bounds "
    "regret only from above; Le Cam's two points close it.",
    "holds",
    seconds=0.4,
)
def optimal_rates(rng: Generator, full: bool) -> Iterator[Measurement]:
    rounds = 4800 if full else 800
    for key, name, rate in [
        ("slope", "Lipschitz", -2 / 3),
        ("known_slope", "known family", -1),
    ]:
        yield power(key, name, [limits.hardest(n)[name] for n in SIZES], rate)
    yield best_seller(rng, "Lipschitz", rounds)
    yield best_seller(rng, "known family", rounds)
    narrow = [limits.bumped((SIZES[0] / n) ** 0.5) for n in SIZES]
    on = "bumps that narrow too fast"
    yield power("narrow_slope", on, narrow, -2 / 3).as_role("control")
    market = ScipyMarket("elsewhere", 1, 10, Elsewhere, {})
    moved = replace(limits.hardest(SIZES[0])["Lipschitz"], market=market)
    yield Measurement.exact(
        "elsewhere",
        "n^(2/3) times the least regret, bumps away from the best price",
        round(limits.least_regret(moved, SIZES[0]) * SIZES[0] ** (2 / 3), 9),
        at_least=0.07,  # which the proof gives for bumps at that price
        role="control",
    )
    yield kde_on_the_pairs(rng, rounds // 2)
