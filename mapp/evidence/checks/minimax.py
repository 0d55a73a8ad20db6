"""The minimax rates: their logarithms, and flat and tied peaks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.random import Generator
from scipy import special, stats

from mapp import bound, limits
from mapp.evidence.checks.binned import Binned
from mapp.evidence.checks.findings import Claim, Measurement
from mapp.evidence.checks.rates import (
    REPLICATES,
    Series,
    estimate,
    resampled,
    resamples,
    tail,
)
from mapp.kde import KDE
from mapp.mechanism import ECDF, Estimator, run_auction
from mapp.numerics.arrays import Array
from mapp.valuations import Continuous, Market, Valuations

#: Each class's power of log n/n, and the constant of its lower bound.
GUARANTEES = {"Lipschitz": (2 / 3, 0.2), "known family": (1, 1 / 18_000)}
BIDDERS = 1000  # for a 1 − 1/n quantile, which takes many times n auctions
# Half the distance between the two columns' powers at order 4, 4/7 and 2/3.
TOLERANCE = 0.048
# A peak looks curved to a price whose error is less than a cell, and a coarse
# grid also misjudges the gap between two peaks. So the sizes stop where the
# error still spans a cell.
SIZES, CELLS = np.array([1e4, 1e6, 1e8]), 512
Rounds = Sequence[Valuations]


def limit(name: str) -> Measurement:
    """Hold the lemma's bound, on a proof's pairs, to the theorem's."""
    power, constant = GUARANTEES[name]
    least = min(
        limits.rare_regret(limits.hardest(n, np.log(n / 5))[name], n)
        / (constant * (np.log(n) / n) ** power)
        for n in (3e4, 1e7, 1e10)
    )
    what = f"the least possible guarantee, over the theorem's bound, {name}"
    key = f"{name.split()[0].lower()}_limit"
    return Measurement.exact(key, what, least, at_least=1)


def confusion(
    rng: Generator, key: str, on: str, pair: Continuous, bidders: float
) -> Measurement:
    """Find how often the likelihood ratio, the best rule, errs on a pair.

    That is half the integral of min(q₊, q₋). It is too rare to wait for, so
    the bids come from midway between the two markets, and are reweighted.
    """
    chances = Binned(pair.market, 360).chances(pair)
    midway = chances.mean(axis=0)
    counts = rng.multinomial(round(bidders), midway, (REPLICATES, 100))
    weights = np.exp((counts @ np.log(chances / midway).T).min(axis=2))
    logs = np.log10(bidders * resampled(weights.mean(axis=1))[0] / 2)
    what = f"log₁₀ of n times the chance that the best rule errs, {on}"
    return estimate(key, what, logs, REPLICATES, at_least=0)


def knowing(path: Binned, member: Valuations) -> Estimator:
    """Return RDE on counts, taught the tilts of one round without error."""
    middles = (path.edges[1:] + path.edges[:-1]) / 2
    tilts = np.outer(np.linspace(-0.2, 0.2, 9), middles)
    chances = special.softmax(np.log(path.chances(member)) + tilts, axis=1)
    return path.rde(components=1).fit(1e18 * chances)


def worst_in_n(key: str, on: str, ratios: Array) -> Measurement:
    """Require the 1 − 1/n quantile of regret to be under its ceiling."""
    draws = tail(
        ratios.reshape(REPLICATES, -1), BIDDERS, resamples(REPLICATES)
    )
    what = f"1 − 1/n quantile of regret over its ceiling, {on}"
    return estimate(key, what, draws, REPLICATES, at_most=1)


def without_a_family(rng: Generator, rounds: int) -> Iterator[Measurement]:
    """The ceiling is a large deviation, on values uniform from 1 to 10.

    A price s from 5 loses s²/9, and N bids misjudge that with a variance of
    25s/(9N). The normal tail is exp(−N s³/450), and we set it to 1/n.
    """
    truth = Market.from_scipy(stats.uniform(1, 9), 1, 10).draw(rng, 1)
    group = BIDDERS // 2
    ceiling = (450 * np.log(BIDDERS) / group) ** (2 / 3) / 9
    sellers = [
        (ECDF(), BIDDERS),
        (KDE(1, 10, bandwidth=4 * group ** (-1 / 3)), BIDDERS),
        (ECDF(), BIDDERS // 10),
    ]
    batches = []
    for _ in range(rounds // 500):
        bids = rng.uniform(1, 10, (500, BIDDERS))
        sales = (run_auction(bids[:, :n], seller) for seller, n in sellers)
        batches.append([sale.posted_price for sale in sales])
    posted = np.hstack(batches)
    ecdf, kde, few = (truth.regret(p[None]) / ceiling for p in posted)
    yield worst_in_n("ecdf_quantile", "eCDF", ecdf)
    yield worst_in_n("kde_quantile", "KDE", kde)
    on = "eCDF from a tenth of the bids"
    yield worst_in_n("tenth_quantile", on, few).as_role("control")


def within_a_family(rng: Generator, rounds: int) -> Iterator[Measurement]:
    """The MLE's regret from N bids is near Δ/(N KL) times a squared normal.

    A normal's square exceeds 2 log n less than once in n, and the ceiling
    allows half as much again for the skew of a finite sample.
    """
    pair = limits.tilted(0.01)
    mean = limits.summed_regret(pair) / limits.divergence(pair) / (BIDDERS / 2)
    ceiling = 3 * np.log(BIDDERS) * mean
    truth, path = first(limits.tilted(0)), Binned(pair.market, 64)
    rows = path.bids(rng, truth, BIDDERS, rounds)
    rde, kde = (
        truth.regret(run_auction(rows, seller).posted_price[None]) / ceiling
        for seller in (knowing(path, truth), path.kde())
    )
    yield worst_in_n("rde_quantile", "RDE in a known family", rde)
    on = "KDE, held to the family's ceiling"
    yield worst_in_n("no_family_quantile", on, kde).as_role("control")


def first(rounds: Continuous) -> Continuous:
    parameters = {name: each[:1] for name, each in rounds.parameters.items()}
    return replace(rounds, parameters=parameters, rounds=1)


@Claim(
    "exact-rates",
    "The exact minimax rates",
    "ours",
    "limits",
    "With probability 1 − 1/n, the least regret that a seller can "
    "guarantee is of order (log n/n)^(2/3) over Lipschitz densities, and "
    "log n/n in a regular family. MAPP attains both.",
    "A curved peak. The lower bounds are checked on the proof's pairs, "
    "and the upper ones at 1,000 bidders, against the normal tail.",
    "holds",
    seconds=1,
)
def exact_rates(rng: Generator, full: bool) -> Iterator[Measurement]:
    for name, n in ("Lipschitz", 1e7), ("known family", 1e12):
        yield limit(name)
        pair = limits.hardest(n, np.log(n / 5))[name]
        key = f"{name.split()[0].lower()}_confusion"
        yield confusion(rng, key, name, pair, n)
    wide = limits.hardest(1e12, np.log(1e12) ** 2)["known family"]
    on = "a pair far enough apart to force the paper's (log n)²"
    yield confusion(rng, "squared", on, wide, 1e12).as_role("control")
    rounds = 48_000 if full else 16_000
    yield from without_a_family(rng, rounds)
    yield from within_a_family(rng, rounds)


def at_power(key: str, on: str, series: Series, power: float) -> Measurement:
    """Require the slope to be −power: no shallower, and no steeper."""
    shape = (series.sizes**-power).tolist()
    found = series.slope(key, f"slope of mean regret, {on}", bound=shape)
    least, most = -power - TOLERANCE, -power + TOLERANCE
    return replace(found, at_least=least, at_most=most)


def below_the_tie(distance: float) -> Continuous:
    return limits.town(np.array([limits.tie() - distance]))


@Claim(
    "flat-and-tied",
    "The rates at flat and tied peaks",
    "ours",
    "limits",
    "At a peak of order k, mean regret falls like n^(−α), where α is "
    "k/(2k − 1) with KDE and k/(2k − 2) with RDE. Near a tie between two "
    "peaks, α is 1/2 with either.",
    "A bandwidth of order n^(−1/3), and a family that RDE knows. Each "
    "slope must be neither shallower nor steeper.",
    "holds",
    seconds=3.7,
)
def flat_and_tied(rng: Generator, full: bool) -> Iterator[Measurement]:
    rounds = 3840 if full else 1280

    def run(
        path: Binned, seller: Estimator, truths: Rounds, sizes: Array = SIZES
    ) -> Series:
        """Hold auctions of growing sizes, on one market for each size."""
        samples = []
        for truth, n in zip(truths, sizes, strict=True):
            sold = run_auction(path.bids(rng, truth, n, rounds), seller)
            regrets = truth.regret(sold.posted_price[None])
            samples.append(regrets.reshape(4 * REPLICATES, -1))
        return Series(sizes, samples)

    for name, order in product(("KDE", "RDE"), (3, 4)):
        path, family = Binned(bound.peak(order), CELLS), name == "RDE"
        truth = path.market.draw(rng, 1)
        if family:
            series = run(path, knowing(path, truth), [truth] * 3)
        else:
            # Smoothing lowers KDE's regret until its price's error, which is
            # larger than RDE's, spans many bandwidths.
            series = run(path, path.kde(), [truth] * 3, 100 * SIZES)
        key, on = f"{name.lower()}_{order}", f"{name} at order {order}"
        yield at_power(key, on, series, limits.power_of_n(order, family))
    on = "RDE at order 4, held to the power without a family"
    wrong = at_power("swapped", on, series, limits.power_of_n(4, False))
    yield wrong.as_role("control")

    path = Binned(below_the_tie(0).market, CELLS)
    rde = knowing(path, below_the_tie(0))
    for name, seller in ("KDE", path.kde()), ("RDE", rde):
        series = run(
            path, seller, [below_the_tie(0.5 / n**0.5) for n in SIZES]
        )
        on = f"{name} with θ within 1/√n of a tie"
        yield at_power(f"{name.lower()}_tied", on, series, 1 / 2)
    series = run(path, rde, [below_the_tie(0.05)] * 3)
    on = "RDE on two peaks that stay apart, held to a tie's power"
    yield at_power("apart", on, series, 1 / 2).as_role("control")
