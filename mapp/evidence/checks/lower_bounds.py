"""The lower bounds: no seller beats the rates of Theorems 1 and 2."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy import special

from mapp import limits
from mapp.evidence.checks.binned import Binned, dealt
from mapp.evidence.checks.findings import Claim, Curve, Measurement
from mapp.evidence.checks.rates import (
    REPLICATES,
    Series,
    interval,
    resamples,
    slopes,
)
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
    key: str, on: str, pair: Callable[[float], Continuous], rate: float
) -> Measurement:
    """Require Le Cam's bound to fall no faster than n to the power rate."""
    least = [limits.least_regret(pair(n), n) for n in SIZES]
    sizes, bound = SIZES.tolist(), (SIZES**rate).tolist()
    y = "least regret of any seller"
    return Measurement.exact(
        key,
        f"slope of the {y}, {on}",
        slopes(SIZES, np.log([least]))[0],
        at_least=rate - SLACK,
        curve=Curve("bidders n", y, sizes, least, least, least, bound),
    )


def counts(
    rng: Generator, path: Binned, pair: Continuous, n: float, rounds: int
) -> Array:
    """Return ``(2 markets, rounds, 2 groups, cells)`` counts."""
    chances = path.chances(pair)[:, None, None]
    halves = np.full((2, rounds, 2), round(n / 2))
    return rng.multinomial(halves, chances).astype(float)


def best_seller(rng: Generator, name: str, rounds: int) -> Measurement:
    """Hold the bound to a seller who knows that it is one of the two."""
    n = SIZES[1]
    pair = limits.hardest(n)[name]
    path = Binned(pair.market, 180)
    seen = counts(rng, path, pair, n, rounds).sum(axis=2)
    first = special.expit(seen @ np.subtract(*np.log(path.chances(pair))))
    prices = np.linspace(pair.best_price[0], pair.best_price[1], 101)
    one, other = pair.regret(prices[None])
    feared = other + first[..., None] * (one - other)
    regrets = pair.regret(prices[feared.argmin(axis=2)]).mean(axis=0)
    means = regrets.reshape(REPLICATES, -1).mean(axis=1)
    draws = means[resamples(REPLICATES)].mean(axis=1)
    ratios = draws / limits.least_regret(pair, n)
    value, low, high = map(float, interval(ratios, REPLICATES))
    what = f"regret of the Bayes rule for the pair, over the bound, {name}"
    key = f"{name.split()[0].lower()}_ratio"
    return Measurement(key, what, value, low, high, at_least=1)


def kde_on_the_pairs(rng: Generator, rounds: int) -> Measurement:
    samples = []
    for n in SIZES:
        pair = limits.hardest(n)["Lipschitz"]
        path = Binned(pair.market, 64, growth=4).at(n)
        rows = dealt(np.vstack([*counts(rng, path, pair, n, rounds)]))
        prices = run_auction(rows, path.kde()).posted_price.reshape(2, -1)
        samples.append(pair.regret(prices).T.reshape(REPLICATES, -1))
    what = "slope of mean regret, KDE on the Lipschitz pairs"
    return Series(SIZES, samples).slope("kde_slope", what).as_role("context")


def measure(rng: Generator, full: bool) -> Iterator[Measurement]:
    def hardest(name: str) -> Callable[[float], Continuous]:
        return lambda n: limits.hardest(n)[name]

    def narrow(n: float) -> Continuous:
        return limits.bumped((SIZES[0] / n) ** 0.5)

    rounds = 4800 if full else 800
    yield power("slope", "Lipschitz", hardest("Lipschitz"), -2 / 3)
    yield power("known_slope", "known family", hardest("known family"), -1)
    yield best_seller(rng, "Lipschitz", rounds)
    yield best_seller(rng, "known family", rounds)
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


CLAIMS = [
    Claim(
        "optimal-rates",
        "The rates are optimal",
        "paper",
        "limits",
        "No seller beats the rates of Theorems 1 and 2, logarithms aside.",
        "In the worst case, over Lipschitz densities and over a smooth "
        "family. The paper's argument has a gap, since Proposition 3 bounds "
        "regret only from above; Le Cam's two points close it.",
        "holds",
        measure,
        seconds=0.4,
    )
]
