"""Simulated markets that are unlike the paper's four."""

from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import stats

from mapp.numerics.arrays import Array
from mapp.valuations import TWO_PEAKS, Market


def u_shaped(a: Array, b: Array) -> Any:
    return stats.beta(a, b, loc=1, scale=9)


def lognormal(s: Array, centre: Array) -> Any:
    return stats.lognorm(s, scale=np.exp(centre))


scipy = Market.from_scipy
FAMILIES = [
    TWO_PEAKS,
    scipy(stats.gamma, 0, 30, "gamma", a=(2, 6), scale=(0.8, 2)),
    scipy(lognormal, 0, 200, "lognormal", s=(0.3, 0.8), centre=(2.3, 3.4)),
    scipy(stats.weibull_min, 0, 50, "Weibull", c=(1, 4), scale=(5, 15)),
    scipy(stats.triang, 1, 10, "triangular", c=(0.05, 0.95), loc=1, scale=9),
    scipy(stats.uniform, 0, 20, "uniform", loc=(1, 5), scale=(4, 12)),
    scipy(u_shaped, 1, 10, "U-shaped", a=(0.4, 0.9), b=(0.4, 0.9)),
    scipy(stats.pareto, 0, 60, "Pareto", b=(1.5, 3), scale=(2, 6)),
    scipy(lognormal, 0, 1e5, "worth 20 to 20,000", s=0.25, centre=(3, 9.9)),
]
KINDS = "smooth", "rounded", "some bid zero", "a few amounts"


def piled_markets(size: int = 20_000) -> list[Market]:
    """Return markets whose bids pile up, cluster, or fill a sliver."""
    rng = np.random.default_rng(0)
    smooth, coin = rng.lognormal(4, 0.4, size), rng.random(size)
    amounts, chances = [0, 10, 20, 50, 100], [0.2, 0.15, 0.15, 0.4, 0.1]
    clusters = np.where(coin < 0.25, 80, 30) * rng.normal(1, 0.03, size)
    samples = {
        "rounded to tens": smooth.round(-1),
        "five amounts": rng.choice(amounts, size, p=chances),
        "half bid 50": np.where(coin < 0.5, 50, smooth),
        "a third bid zero": smooth * (coin > 1 / 3),
        "two tight clusters": clusters,
        "a sliver of the range": rng.normal(5000, 150, size),
    }
    return [Market.from_sample(bids, name) for name, bids in samples.items()]


def random_values(rng: Generator, size: int) -> Array:
    """Draw values from one of seven smooth families, with a random shape."""
    top = rng.random(size) < rng.uniform(0.15, 0.7)
    peaks = np.where(top, 30 * rng.uniform(1.5, 5), 30)
    choices = [
        rng.lognormal(4, 0.1 * 16 ** rng.random(), size),
        rng.uniform(rng.choice([0, 20, 50]), 100, size),
        rng.gamma(rng.uniform(0.8, 6), 20, size),
        10 + 90 * rng.beta(rng.uniform(1, 6), rng.uniform(1, 6), size),
        abs(rng.normal(500, rng.uniform(5, 100), size)),
        np.minimum(20 + 20 * rng.pareto(rng.uniform(1.2, 4), size), 400),
        peaks * rng.lognormal(0, rng.uniform(0.02, 0.25), size),
    ]
    return np.asarray(choices[rng.integers(len(choices))])


def random_market(kind: str, rng: Generator, size: int = 20_000) -> Market:
    """Draw a market of one of the ``KINDS``."""
    values = random_values(rng, size)
    if kind == "rounded":
        unit = 10 ** np.floor(np.log10(np.median(values)))
        step = unit * rng.choice([0.2, 0.5, 1])
        rounds = rng.random(size) < rng.choice([0.4, 0.7, 1])
        values = np.where(rounds, np.round(values / step) * step, values)
    elif kind == "some bid zero":
        values = values * (rng.random(size) > rng.uniform(0.1, 0.5))
    elif kind == "a few amounts":
        usual = [0, 5, 10, 15, 20, 25, 30, 40, 50, 60, 75, 80, 100]
        amounts = rng.choice(usual, rng.integers(2, 7), replace=False)
        chances = rng.dirichlet(np.full(len(amounts), 2))
        values = rng.choice(amounts, size, p=chances)
    return Market.from_sample(values, kind)
