"""The fixed benchmark of the default method, on which releases are compared.

It imports only what release 1.1.0 also had. `book/results/bayes-1.1.0.json`
holds each function of `TRIALS`, given that release's default: `Piled` with no
history and `Bayes` with one.
"""

import os
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator, default_rng
from scipy import special

from mapp.kde import KDE
from mapp.mechanism import ECDF, Estimator, Pooled, run_auction
from mapp.numerics.arrays import Array
from mapp.rde import RDE

SEED = 2  # the constants were chosen on other draws from these markets
BIDDERS = 4, 10, 20, 50, 200
HISTORIES = (1, 15), (5, 15), (30, 15), (100, 60)
MISTAKES = (
    (10, [10]),
    (10, [100]),
    (10, [1e4]),
    (20, [100, 100]),
    (40, [10]),
    (40, [10, 10]),
    (40, [100, 100]),
)
LATER = 1500  # buyers whose values stand for a round's true demand
Shape = tuple[int, int]
Values = Callable[[Generator, Shape], Array]
#: Makes the estimator for a history, which may be empty.
Method = Callable[[Sequence[Array] | Array], Estimator]
Stored = dict[str, Any]


def to_digits(values: Array, digits: int) -> Array:
    unit = 10 ** (np.floor(np.log10(values.clip(1e-9))) - digits + 1)
    return np.asarray(np.round(np.round(values / unit) * unit, 9))


def scaled(values: Values, variety: float = 0.3) -> Values:
    """Give each round a level of its own, whose log has this deviation."""
    return lambda r, s: r.lognormal(0, variety, (s[0], 1)) * values(r, s)


def lognormal(spread: float) -> Values:
    return lambda r, s: r.lognormal(4, spread, s)


def kinds(shares: list[float], medians: list[float], spread: float) -> Values:
    return lambda r, s: (
        r.choice(medians, s, p=shares) * r.lognormal(0, spread, s)
    )


def thin(r: Generator, s: Shape) -> Array:
    spreads = 0.2 * r.lognormal(0, 0.6, (s[0], 1))
    return r.lognormal(r.normal(4.6, 1.5, (s[0], 1)), spreads, s)


def survey(r: Generator, s: Shape) -> Array:
    """Values with a tapering tail, each moved to the nearest usual amount."""
    usual = np.outer([1, 10, 100, 1000], [1, 1.5, 2, 2.5, 3, 4, 5, 8]).ravel()
    logs = r.normal(2.5, 0.3, (s[0], 1)) + 0.65 * r.standard_t(4, s)
    return usual[np.searchsorted(np.log(usual[1:] * usual[:-1]) / 2, logs)]


GAMMA = scaled(lambda r, s: r.gamma(4, 14, s))
MARKETS: dict[str, Values] = {
    "lognormal 0.25": scaled(lognormal(0.25)),
    "lognormal 0.6": scaled(lognormal(0.6)),
    "lognormal 1.2": scaled(lognormal(1.2), 0.4),
    "lognormal 2": scaled(lognormal(2), 0.5),
    "Pareto 1.5": scaled(lambda r, s: 10 + 10 * r.pareto(1.5, s)),
    "Pareto 3": scaled(lambda r, s: 10 + 10 * r.pareto(3, s)),
    "Lomax 2": scaled(lambda r, s: 10 * r.pareto(2, s)),
    "exponential": scaled(lambda r, s: r.exponential(20, s)),
    "Weibull 0.7": scaled(lambda r, s: 10 * r.weibull(0.7, s)),
    "uniform": scaled(lambda r, s: r.uniform(0, 100, s), 0.25),
    "three kinds": scaled(kinds([0.15, 0.35, 0.5], [3e3, 900, 300], 0.8), 0.4),
    "two kinds, 12-fold": scaled(kinds([0.2, 0.8], [1200, 100], 0.35), 0.4),
    "two tight clusters": kinds([0.35, 0.65], [80, 30], 0.04),
    "rounded to tens": lambda r, s: GAMMA(r, s).round(-1),
    "a rounded long tail": survey,
    "10, 25 or 100": kinds([0.4, 0.3, 0.3], [10, 25, 100], 0),
    "30% bid zero": lambda r, s: GAMMA(r, s) * (r.random(s) > 0.3),
    "levels far apart": thin,
    "the same, to one digit": lambda r, s: to_digits(
        scaled(GAMMA, 1.5)(r, s), 1
    ),
}


def generator(*key: object) -> Generator:
    return default_rng([SEED, zlib.crc32(repr(key).encode())])


def earnings(prices: Array, later: Array) -> tuple[Array, Array]:
    """Return the revenue a buyer at each row's price, and at its best one.

    The best price is one that more than 1 buyer in 500 would pay, since the
    very top of a sample overstates what a long tail offers.
    """
    size = later.shape[1]
    every = np.sort(later) * np.arange(size, 0, -1) / size
    best = every[:, : size - size // 500].max(axis=1)
    return prices * np.mean(later >= prices[:, None], axis=1), best


def shares(
    values: Values,
    seller: Estimator,
    n: int,
    auctions: int = 500,
    mistakes: Sequence[float] = (),
) -> Array:
    """Return each auction's share of the best revenue, at the posted price.

    Bids at random places are multiplied by the ``mistakes``.
    """
    rng = generator(n, auctions)
    bids, later = np.split(values(rng, (auctions, n + LATER)), [n], axis=1)
    factors = np.tile(
        np.r_[mistakes, np.ones(n - len(mistakes))], (auctions, 1)
    )
    sale = run_auction(bids * rng.permuted(factors, axis=1), seller)
    return np.asarray(np.divide(*earnings(sale.posted_price, later)))


def no_history(method: Method) -> Stored:
    """The mean share, and how often it is under a third, by bidders."""
    found: Stored = {}
    for name, values in MARKETS.items():
        each = np.array([shares(values, method([]), n) for n in BIDDERS])
        found[name] = {"mean": each.mean(1), "poor": np.mean(each < 1 / 3, 1)}
    return found


def with_history(method: Method, seeds: int = 6) -> Stored:
    """The share with 10 and 50 bidders: its mean, and its worst history."""

    def share(values: Values, size: Shape, seed: int) -> float:
        seller = method(values(generator(size, seed), size))
        return float(
            np.mean([shares(values, seller, n, 100) for n in (10, 50)])
        )

    found: Stored = {}
    for name, values in MARKETS.items():
        each = np.array(
            [[share(values, h, s) for s in range(seeds)] for h in HISTORIES]
        )
        found[name] = {"mean": each.mean(axis=1), "worst": each.min(axis=1)}
    return found


def mistyped(method: Method) -> Stored:
    """The share of revenue that is kept after each of the ``MISTAKES``."""
    return {
        name: [
            shares(values, method([]), n, 500, factors).mean()
            / shares(values, method([]), n).mean()
            for n, factors in MISTAKES
        ]
        for name, values in MARKETS.items()
    }


def vendor(method: Method, seasons: int = 48, datasets: int = 20) -> Stored:
    """Seasons of 15 of 60 regulars in three kinds, from the third round on.

    The very high prices come from a few seasons, so it takes many to count
    them.
    """
    weights, logs = np.array([0.15, 0.35, 0.5]), np.log([3000, 900, 300])

    def revenue(prices: Array) -> Array:
        z = (logs - np.log(prices)[:, None]) / np.hypot(0.5, 0.6)
        return np.asarray(prices * (special.ndtr(z) @ weights))

    ladder = np.geomspace(100, 1e4, 2000)
    best, found = ladder[revenue(ladder).argmax()], []
    for season in range(seasons):
        rng, history = generator("vendor", season), list[Array]()
        regulars = rng.choice(logs, 60, p=weights) + rng.normal(0, 0.5, 60)
        for past in range(30):
            who = rng.permuted(np.tile(regulars, (datasets, 1)), axis=1)
            level = rng.lognormal(0, 0.4, (datasets, 1))
            bids = to_digits(level * rng.lognormal(who[:, :15], 0.6), 2)
            if past >= 2:
                posted = run_auction(bids, method(history)).posted_price
                found.append(posted / level[:, 0])
            history.append(bids[0])
    prices = np.concatenate(found)
    earned = revenue(prices).reshape(seasons, -1) / revenue(ladder).max()
    return {
        "mean": earned.mean(),
        "worst": earned.mean(axis=1).min(),
        "prices": len(prices),
        "over four times": int(np.sum(prices > 4 * best)),
    }


def thin_rounds(method: Method, seeds: int = 16) -> list[float]:
    """The share of 2 to 9 bids that is paid, after 14,000 such rounds."""
    found = []
    for seed in range(seeds):
        rng = generator("thin", seed)
        past = zip(
            thin(rng, (14_000, 9)), rng.integers(2, 10, 14_000), strict=True
        )
        seller = method([bids[:n] for bids, n in past])
        sales = [
            run_auction(thin(rng, (400, n)), seller) for n in range(2, 10)
        ]
        paid = sum(np.sum(sale.auction_prices * sale.buys) for sale in sales)
        found.append(paid / sum(sale.bids.sum() for sale in sales))
    return found


def real_rounds(name: str) -> Array:
    """Return real bids from `$MAPP_DATA`, with a row for each good."""
    path = Path(os.environ["MAPP_DATA"]).expanduser() / f"{name}.csv"
    rows = np.genfromtxt(
        path, None, delimiter=",", names=True, encoding="utf8"
    )
    if "dataset" not in (rows.dtype.names or ()):
        return np.asarray(rows["bid"][None], dtype=float)
    goods = np.unique(rows["dataset"])
    return np.array([rows["bid"][rows["dataset"] == g] for g in goods], float)


def block_g(method: Method) -> Stored:
    """The share on block G in dollars, with no history, by bidders."""
    values = real_rounds("aws3_block_g")[0]
    found: Stored = {}
    for name, seller in (
        ("bayes", method([])),
        ("ecdf", ECDF()),
        ("kde", KDE()),
    ):
        found[name] = []
        for n in BIDDERS[1:]:
            bids = generator("G", n).choice(values, (40_000 // n, n))
            posted = run_auction(bids, seller).posted_price
            sold = 1 - np.searchsorted(np.sort(values), posted) / len(values)
            best = ECDF().demand(values[None]).revenue.max()
            found[name].append(np.mean(posted * sold) / best)
    return found


def real(method: Method, splits: int = 20) -> Stored:
    """Learn from half of a real set, and sell the rest to ten bidders.

    Block G is one good, so half of its bids are dealt into rounds of fifty.
    """
    found: Stored = {}
    for name in "snacks", "products", "goods", "aws3_block_g":
        goods = real_rounds(name)
        runs: Stored = {}
        for split in range(splits):
            rng = generator(name, split)
            if len(goods) > 1:
                past, new = np.array_split(rng.permutation(goods), 2)
            else:
                past, new = np.array_split(rng.permutation(goods[0]), 2)
                past, new = past[:2100].reshape(-1, 50), np.tile(new, (10, 1))
            bids, later = np.split(
                rng.permuted(new.repeat(10, 0), axis=1), [10], 1
            )
            rivals = {"ecdf": ECDF, "kde": KDE, "rde": RDE, "pooled": Pooled}
            sellers = {k: make().fit(past) for k, make in rivals.items()}
            for key, seller in ({"bayes": method(past)} | sellers).items():
                posted = run_auction(bids, seller).posted_price
                earned, best = earnings(posted, later)
                run = np.mean(earned / best), earned.sum() / best.sum()
                runs[key] = [*runs.get(key, []), run]
        found[name] = {
            key: {"mean": np.mean(run, 0), "worst": np.min(run, 0)}
            for key, run in runs.items()
        }
    return found


TRIALS: dict[str, Callable[[Method], Any]] = {
    part.__name__: part
    for part in (
        no_history,
        with_history,
        mistyped,
        vendor,
        thin_rounds,
        block_g,
        real,
    )
}
