"""What a simulated auction costs, and what its speed costs in accuracy."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np

import mapp
from benchmarks.measure import Row, cpu_seconds
from mapp.bayes import prior as tilts
from mapp.numerics.arrays import Array
from tests import oracles

BETA, BIDDERS, BATCH = mapp.MARKETS["beta"], 50, 2000


def history_of(market: mapp.Market) -> Array:
    return market.history(np.random.default_rng(0), 200, 200)


def fitted(market: mapp.Market) -> dict[str, mapp.Estimator]:
    """Return each estimator with its default settings, ready to price."""
    return {
        name: getattr(mapp, name)(1, 10).fit(history_of(market))
        for name in ("KDE", "RDE", "Bayes")
    }


def draw_and_sort() -> None:
    """The yardstick: a batch of the beta market's bids, in bare NumPy."""
    rng = np.random.default_rng(1)
    a, mean = rng.uniform(5, 10, (BATCH, 1)), rng.uniform(0.4, 0.8, (BATCH, 1))
    np.sort(1 + 9 * rng.beta(a, a * (1 / mean - 1), (BATCH, BIDDERS)))


def end_to_end(estimator: mapp.Estimator) -> None:
    """Draw a batch of rounds and their bids, price them, and take regret."""
    rng = np.random.default_rng(1)
    truth = BETA.draw(rng, BATCH)
    outcome = mapp.run_auction(truth.sample(rng, BIDDERS), estimator)
    truth.regret(outcome.posted_price)


def speed() -> Iterator[Row]:
    estimators, targets = fitted(BETA), {"KDE": 10, "RDE": 30, "Bayes": 60}
    jobs = [partial(end_to_end, each) for each in estimators.values()]
    bare, *times = cpu_seconds(draw_and_sort, *jobs, repeats=25)
    yield Row("Drawing and sorting 50 bids", 1e6 * bare / BATCH, "µs")
    for name, seconds in zip(estimators, times, strict=True):
        yield Row(
            f"An auction with {name}, over that",
            seconds / bare,
            "×",
            f"{1e6 * seconds / BATCH:.1f} µs",
            most=targets[name],
        )
    for name, most in ("RDE", 0.1), ("Bayes", 2):
        fit = partial(estimators[name].fit, history_of(BETA))
        (seconds,) = cpu_seconds(fit, repeats=5)
        yield Row(f"Fitting {name} on 200x200", seconds, "s", most=most)

    bids = BETA.history(np.random.default_rng(1), 100_000, BIDDERS)
    (seconds,) = cpu_seconds(
        lambda: mapp.OnlineMAPP(len(bids), 1, 10).sell(bids), repeats=3
    )
    yield Row("Algorithm 1 on 100,000 such auctions", seconds, "s")


def gap(ours: Array, theirs: Array) -> tuple[float, float]:
    """Return the % between paired mean regrets, and its standard error."""
    change = 100 * (ours - theirs) / theirs.mean()
    return change.mean(), change.std(ddof=1) / np.sqrt(len(change))


def loop() -> Iterator[Row]:
    rng = np.random.default_rng(2)
    truth = BETA.draw(rng, BATCH)
    bids, history = truth.sample(rng, BIDDERS), history_of(BETA)

    def race(
        estimator: mapp.Estimator, price: Callable[[Array], float], least: int
    ) -> Iterator[Row]:
        name, prices = type(estimator).__name__, {}

        def looped() -> None:
            prices["loop"] = oracles.posted_prices(bids, price)

        def batched() -> None:
            prices["batch"] = mapp.run_auction(bids, estimator).posted_price

        (slow,) = cpu_seconds(looped, repeats=1)
        (fast,) = cpu_seconds(batched, repeats=10)
        yield Row(
            f"{name}: the loop's time over ours",
            slow / fast,
            "×",
            f"{1e3 * slow / BATCH:.2f} ms and {1e6 * fast / BATCH:.1f} µs",
            least=least,
        )
        ours, theirs = (truth.regret(prices[k]) for k in ("batch", "loop"))
        change, error = gap(ours, theirs)
        yield Row(
            f"{name}: the gap in mean regret",
            abs(change),
            "%",
            f"± {error:.2f}%; {theirs.mean():.4f} and {ours.mean():.4f}",
            most=2,
        )

    yield from race(mapp.KDE(1, 10), oracles.kde_price, 20)
    rde = mapp.RDE(1, 10).fit(history)
    yield from race(rde, oracles.SlowRDE(history).price, 300)


def regrets(
    market: mapp.Market, bidders: int, estimators: list[mapp.Estimator]
) -> Array:
    """Return each estimator's regret on the same 20,000 auctions."""
    rng, batches = np.random.default_rng(3), []
    for _ in range(20_000 // BATCH):
        truth = market.draw(rng, BATCH)
        bids = truth.sample(rng, bidders)
        outcomes = (mapp.run_auction(bids, each) for each in estimators)
        batches.append([truth.regret(o.posted_price) for o in outcomes])
    return np.hstack(batches)


def doubled(estimator: mapp.Estimator, history: Array) -> mapp.Estimator:
    """Return the same estimator with twice the cells."""
    if not isinstance(estimator, mapp.Bayes):
        return replace(estimator, cells=2 * estimator.cells).fit(history)
    with patch.object(tilts, "CELLS", 2 * tilts.CELLS):  # not a setting
        finer = replace(estimator).fit(history)
    finer.shades = estimator.shades  # or the rehearsal's luck would differ too
    return finer


def grid() -> Iterator[Row]:
    moves: dict[str, list[tuple[float, float, str]]] = {}
    for market in mapp.MARKETS.values():
        coarse = fitted(market)
        fine = [doubled(e, history_of(market)) for e in coarse.values()]
        for bidders in 10, 50, 100, 200:
            both = regrets(market, bidders, [*coarse.values(), *fine])
            for name, old, new in zip(coarse, *np.split(both, 2), strict=True):
                change, error = gap(new, old)
                cell = f"{market.name} with {bidders} bidders"
                moves.setdefault(name, []).append((abs(change), error, cell))
    for name, cells in moves.items():
        change, error, cell = max(cells)
        what = f"{name}: the largest move in mean regret"
        yield Row(what, change, "%", f"± {error:.2f}%; {cell}", most=2)
