"""The stored results of the chapters on the default method."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np
from numpy.random import default_rng
from scipy import stats

from mapp import valuations
from mapp.bayes.default import Bayes
from mapp.bayes.model import WIDE_ODDS
from mapp.bayes.oracle import oracle_prices
from mapp.bayes.outliers import outliers
from mapp.bayes.shapes import candidates
from mapp.evidence.real_data import data_file
from mapp.evidence.studies import bayes_benchmark as benchmark
from mapp.evidence.studies.bayes_benchmark import (
    MARKETS,
    SEED,
    Stored,
    generator,
)
from mapp.evidence.studies.stored import read_results
from mapp.mechanism import Estimator, run_auction
from mapp.numerics.arrays import Array
from mapp.rde import RDE

FILE = "bayes.json"
COMMAND = 'make results PARTS="bayes"'
BIDDERS = 10, 50, 200


def load() -> Stored:
    return read_results(FILE)


def released() -> Stored:
    """Return what release 1.1.0 scored on the benchmark."""
    return read_results("bayes-1.1.0.json")


def default(history: Sequence[Array] | Array) -> Estimator:
    return Bayes().fit(history) if len(history) else Bayes()


def past(values: benchmark.Values, size: benchmark.Shape, seed: int) -> Array:
    return values(generator(size, seed), size) if size[0] else np.empty(size)


def benchmarked(part: str) -> Any:
    """Run a part of the benchmark, or keep it if its real bids are absent."""
    absent = part in ("block_g", "real") and not data_file("goods.csv")
    return load()[part] if absent else benchmark.TRIALS[part](default)


def near_the_oracle(histories: int = 12, rounds: int = 1000) -> Stored:
    """Mean regrets by market, bidders and method, with standard errors."""
    rng, found = default_rng(SEED), {}
    for name, market in valuations.MARKETS.items():
        runs: dict[int, dict[str, list[Any]]] = {n: {} for n in BIDDERS}
        for _ in range(histories):
            weeks = market.history(rng, 200, 200)
            bayes = Bayes(1, 10).fit(weeks)
            plain = Bayes(1, 10, shade=False)
            plain.beliefs = bayes.beliefs
            steps: dict[str, tuple[Estimator, int]] = {
                "rde": (RDE(1, 10).fit(weeks), 2),
                "rde, map": (RDE(1, 10, estimate="map").fit(weeks), 2),
                "bayes, no markdown": (plain, 2),
                "bayes": (bayes, 2),
                "bayes, ten groups": (bayes, 10),
            }
            for n, cell in runs.items():
                truth = market.draw(rng, rounds)
                bids = truth.sample(rng, n)
                prices = {
                    method: run_auction(bids, *step).group_prices
                    for method, step in steps.items()
                }
                prices["oracle"] = oracle_prices(market, bids, rng)[:, None]
                for method, asked in prices.items():
                    lost = truth.regret(asked.max(axis=1)), truth.regret(asked)
                    cell.setdefault(method, []).append(
                        [x.mean() for x in lost]
                    )
        found[name] = {
            str(n): {
                method: {
                    "posted": np.mean(means, axis=0)[0],
                    "error": stats.sem(means)[0],
                    "auction": np.mean(means, axis=0)[1],
                }
                for method, means in cell.items()
            }
            for n, cell in runs.items()
        }
    return found


def ratios(stored: Stored, price: str = "posted") -> dict[str, Array]:
    """Return each method's regret over the oracle's, for every cell."""
    cells = [c for each in stored["oracle"].values() for c in each.values()]
    return {
        method: np.array(
            [c[method][price] / c["oracle"][price] for c in cells]
        )
        for method in cells[0]
    }


def over_the_oracle(stored: Stored, price: str = "posted") -> dict[str, float]:
    """Return the geometric means of those ratios."""
    return {m: float(stats.gmean(r)) for m, r in ratios(stored, price).items()}


def covered(
    values: benchmark.Values, seller: Estimator, n: int, seed: int
) -> float:
    """Return how often the 90% interval holds the posted price's revenue."""
    every = values(generator("interval", n, seed), (100, n + 4000))
    bids, later = np.split(every, [n], axis=1)
    posted = run_auction(bids, seller).posted_price
    true = posted * np.mean(later >= posted[:, None], axis=1)
    low, high = seller.revenue_interval(bids, posted) or (np.inf, np.inf)
    return float(np.mean((low <= true) & (true <= high)))


def coverage(seeds: int = 6) -> Stored:
    """That share with 10 and 50 bidders, for three lengths of history."""
    markets: dict[str, benchmark.Values] = MARKETS | {
        "Pareto 1.2": benchmark.scaled(lambda r, s: 1 + r.pareto(1.2, s)),
        "beta": lambda r, s: valuations.MARKETS["beta"].history(r, *s),
    }
    found: Stored = {}
    for name in (
        *list(MARKETS)[1:7],
        "Pareto 1.2",
        "three kinds",
        "two kinds, 12-fold",
        "beta",
    ):
        values, found[name] = markets[name], []
        for size in (0, 15), (10, 15), (60, 40):
            pasts = (past(values, size, seed) for seed in range(seeds))
            held = [
                [covered(values, seller, n, seed) for n in (10, 50)]
                for seed, seller in enumerate(map(default, pasts))
            ]
            found[name] += list(np.mean(held, axis=0))
    return found


def alarms() -> Stored:
    """How often 20 honest bids raise a warning, and one that is 100 times."""
    found = {}
    for name, values in MARKETS.items():
        bids = values(generator("alarms"), (1000, 20))
        wrong = bids[bids[:, 0] > 0] * np.r_[100, np.ones(19)]
        found[name] = (
            outliers(bids).any(1).mean(),
            outliers(wrong)[:, 0].mean(),
        )
    return found


def pieces() -> Stored:
    """The share with and without each piece, in a market that needs it."""

    def first(value: Any, *_: Any) -> Any:
        return value

    def constant(value: Any) -> Callable[..., Any]:
        return lambda *_: value

    offs: dict[str, tuple[str, Any]] = {
        "relative weights": (
            "curves.relative_demand",
            lambda posterior: posterior.weights @ candidates().sold,
        ),
        "the guard": ("curves.guarded", first),
        "the lattice": ("rounding.divides", lambda _, bids: bids[:, :1] < 0),
        "following the bids": ("curves.follow_bids", first),
        "the menu": ("curves.Curves.with_menu", lambda _, sold: sold),
        "the markdown": ("default.MARKDOWN", 0),
        "a learnt prior": (
            "default.prior_of",
            constant(Bayes().beliefs.prior),
        ),
        "familiar curves": ("default.familiar_share", constant(1e-30)),
        "fresh curves": ("default.familiar_share", constant(1 - 1e-15)),
    }
    none, some, menu = (0, 15), (30, 15), "10, 25 or 100"
    cases = [  # for each in turn, a market, a history and the bidders
        ("lognormal 0.6", none, 10),
        ("three kinds", none, 10),
        ("rounded to tens", none, 10),
        ("lognormal 2", none, 200),
        (menu, none, 10),
        ("Pareto 3", none, 10),
        ("two kinds, 12-fold", some, 10),
        (menu, some, 10),
        ("levels far apart", some, 10),
    ]

    def share(market: str, size: benchmark.Shape, n: int) -> float:
        pasts = [past(MARKETS[market], size, seed) for seed in range(3)]
        each = [
            benchmark.shares(MARKETS[market], default(p), n) for p in pasts
        ]
        return float(np.mean(each))

    found = {}
    for (piece, (name, off)), case in zip(offs.items(), cases, strict=True):
        with patch(f"mapp.bayes.{name}", off):
            without = share(*case)
        found[piece] = f"{case[0]}; {case[2]} bidders", share(*case), without
    return found


def wide_odds() -> Stored:
    """What block G gains from the odds of a very wide market, and who pays."""
    if not data_file("aws3_block_g.csv"):
        return dict(load()["wide_odds"])
    found = {}
    for odds in 0, WIDE_ODDS / 3, WIDE_ODDS:
        with patch("mapp.bayes.model.WIDE_ODDS", odds):
            *honest, mistyped = (
                benchmark.shares(MARKETS[name], Bayes(), 10, 2000, factors)
                for name, factors in [
                    ("exponential", []),
                    ("Weibull 0.7", []),
                    ("three kinds", []),
                    ("three kinds", [100]),
                ]
            )
            block_g = benchmark.block_g(default)["bayes"][:2]
        found[f"{odds:.2g}"] = [*block_g, *np.mean([*honest, mistyped], 1)]
    return found


PARTS: dict[str, Callable[[], Any]] = {
    **{part: partial(benchmarked, part) for part in benchmark.TRIALS},
    "oracle": near_the_oracle,
    "coverage": coverage,
    "alarms": alarms,
    "pieces": pieces,
    "wide_odds": wide_odds,
}
