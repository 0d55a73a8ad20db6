"""What a simulated auction costs, and what its speed costs in accuracy."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

import mapp
from benchmarks.measure import Row, cpu_seconds
from mapp.numerics.arrays import Array
from tests import oracles

BETA, BIDDERS, BATCH = mapp.MARKETS["beta"], 50, 1000
SHORT, TIMED = 2500, 50_000  # auctions
COMPARED = 10_000  # auctions on each grid


def history_of(market: mapp.Market) -> Array:
    return market.history(np.random.default_rng(0), 200, 200)


def fitted(
    market: mapp.Market, names: Iterable[str]
) -> dict[str, mapp.Estimator]:
    """Return each estimator with its default settings, ready to price."""
    return {
        name: getattr(mapp, name)(1, 10).fit(history_of(market))
        for name in names
    }


def draw_and_sort() -> None:
    """The yardstick: the beta market's bids, in bare NumPy."""
    rng, size = np.random.default_rng(1), (BATCH, 1)
    for _ in range(TIMED // BATCH):
        a, mean = rng.uniform(5, 10, size), rng.uniform(0.4, 0.8, size)
        np.sort(1 + 9 * rng.beta(a, a * (1 / mean - 1), (BATCH, BIDDERS)))


def through_experiment(method: str, auctions: int) -> None:
    mapp.experiment(BETA, BIDDERS, method, experiments=1, rounds=auctions)


def speed() -> Iterator[Row]:
    targets = {"KDE": 3, "RDE": 4.5, "Bayes": 8}
    for name, most in targets.items():
        run = partial(through_experiment, name.lower())
        # The difference leaves out starting up and fitting.
        jobs = partial(run, SHORT), partial(run, SHORT + TIMED)
        bare, short, long = cpu_seconds(draw_and_sort, *jobs, repeats=7)
        each = [1e6 * seconds / TIMED for seconds in (long - short, bare)]
        what = f"{name}, in a batch, over drawing and sorting"
        detail = "{:.1f} µs and {:.1f} µs".format(*each)
        yield Row(what, each[0] / each[1], "×", detail, most=most)

    estimators = fitted(BETA, targets)
    bids = BETA.history(np.random.default_rng(1), 100, BIDDERS)
    for name, estimator in estimators.items():
        jobs = (partial(mapp.run_auction, row, estimator) for row in bids)
        alone = np.mean(cpu_seconds(*jobs, repeats=3))
        yield Row(f"{name}, one auction alone", 1e3 * float(alone), "ms")
    for name, most in ("RDE", 0.1), ("Bayes", 2):
        fit = partial(estimators[name].fit, history_of(BETA))
        (seconds,) = cpu_seconds(fit, repeats=2)
        yield Row(f"Fitting {name} on 200x200", seconds, "s", most=most)

    bids = BETA.history(np.random.default_rng(1), 100_000, BIDDERS)
    (seconds,) = cpu_seconds(
        lambda: mapp.OnlineMAPP(len(bids), 1, 10).sell(bids), repeats=1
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
    """Return each estimator's regret on the same auctions."""
    rng, batches = np.random.default_rng(3), []
    for _ in range(COMPARED // BATCH):
        truth = market.draw(rng, BATCH)
        bids = truth.sample(rng, bidders)
        outcomes = (mapp.run_auction(bids, each) for each in estimators)
        batches.append([truth.regret(o.posted_price) for o in outcomes])
    return np.hstack(batches)


def grid() -> Iterator[Row]:
    moves: dict[str, list[tuple[float, float, str]]] = {}
    for market in mapp.MARKETS.values():
        coarse = fitted(market, ("KDE", "RDE"))
        fine = [
            replace(each, cells=2 * each.cells).fit(history_of(market))
            for each in coarse.values()
        ]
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
