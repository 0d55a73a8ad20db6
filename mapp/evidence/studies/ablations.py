"""What each piece of the default method earns, and what a slip costs."""

from collections.abc import Sequence
from typing import Any
from unittest.mock import patch

import numpy as np
from numpy.random import default_rng
from scipy import stats

from mapp.bayes.default import Bayes
from mapp.bayes.no_history import Piled
from mapp.bayes.prior import TILTS
from mapp.evidence.real_data import data_file
from mapp.evidence.studies.market_families import (
    FAMILIES,
    KINDS,
    piled_markets,
    random_market,
)
from mapp.mechanism import Estimator, run_auction
from mapp.numerics.arrays import Array
from mapp.valuations import MARKETS, Market

Row = tuple[str, str, float, float]  # an idea, a market, with it and without
SLIPS = (10, 10), (10, 10_000), (40, 10), (40, 10_000)  # bidders, factor
REAL = {
    "block G": "aws3_block_g.csv",
    "snacks": "snacks.csv",
    "products": "products.csv",
    "goods": "goods.csv",
}


def earned(
    market: Market, n: int, *sellers: Estimator, seed: int, slip: float = 1
) -> Array:
    """Return each seller's mean share of the best revenue, on shared bids.

    The first bid of every auction is multiplied by ``slip``.
    """
    rng = default_rng([seed, n])
    truth = market.draw(rng, 1000)
    bids = truth.sample(rng, n) * np.append(slip, np.ones(n - 1))
    posted = [run_auction(bids, seller).posted_price for seller in sellers]
    shares = [truth.revenue(p) / truth.best_revenue for p in posted]
    return np.asarray(np.mean(shares, axis=1))


def switch_off(
    name: str, off: Any, past: Market | None, now: Market, n: int
) -> tuple[str, float, float]:
    """Price with and without one piece: by Bayes, or with no past by Piled."""

    def share(seed: int) -> float:
        seller: Estimator = Piled()
        if past:
            seller = Bayes().fit(past.history(default_rng(seed), 200, 200))
        return float(earned(now, n, seller, seed=seed)[0])

    with_it = float(np.mean([share(seed) for seed in range(4)]))
    with patch(f"mapp.{name}", off):
        without = float(np.mean([share(seed) for seed in range(4)]))
    return f"{now.name}, {n} bidders", with_it, without


def ideas() -> list[Row]:
    """Switch each of Bayes's ideas off, where it matters."""
    beta, tens, worth = MARKETS["beta"], piled_markets()[0], FAMILIES[-1]
    falling, pareto = MARKETS["truncpareto"], FAMILIES[7]
    dearer = Market.from_scipy(stats.norm(30, 4), 0, 60, "five times dearer")
    same = np.eye(TILTS)
    cases: dict[str, tuple[Any, ...]] = {
        "piles": ("tilts.PILE", np.inf, tens, tens, 20),
        "imitation": ("tilts.FEW_ROUNDS", np.inf, beta, beta, 200),
        "damping": ("tilts.denoiser", lambda _: same, falling, falling, 200),
        "matching": ("tilts.MATCHINGS", 0, pareto, pareto, 20),
        "worth": ("worth.RATIO", np.inf, worth, worth, 20),
        "novelty": ("worth.SURPRISE", np.inf, beta, dearer, 20),
    }
    return [(idea, *switch_off(*case)) for idea, case in cases.items()]


def piled_ideas() -> list[Row]:
    """Switch each of Piled's ideas off, where it matters."""
    clusters, pareto = piled_markets()[4], FAMILIES[7]
    menu = Market.from_sample([10] * 4 + [25, 100] * 3, "10, 25 or 100")

    def never(ranked: Array) -> Any:
        return ranked[:, :1] < 0

    cases: dict[str, tuple[Any, ...]] = {
        "round amounts": ("piles.all_round", never, None, menu, 6),
        "a sharp lower edge": ("piles.ENOUGH", np.inf, None, pareto, 50),
        "clusters": ("piles.HALVINGS", 0, None, clusters, 10),
        "a menu": ("piles.MENU", 0, None, menu, 10),
        "the shade": ("piles.EASING", 1e9, None, MARKETS["beta"], 10),
    }
    return [(idea, *switch_off(*case)) for idea, case in cases.items()]


def slips_in(markets: Sequence[Market]) -> list[float]:
    """Return what Piled keeps after each of the ``SLIPS``, over markets.

    Then comes what its guard gains on clean bids, with 10 and 40 bidders.
    """

    def share(n: int, slip: float = 1) -> float:
        shares = [
            earned(market, n, Piled(), seed=seed, slip=slip)
            for seed, market in enumerate(markets)
        ]
        return float(np.mean(shares))

    clean = {n: share(n) for n in (10, 40)}
    with patch(
        "mapp.bayes.no_history.ceiling", lambda others: others[:, :1] + np.inf
    ):
        gains = [clean[n] - share(n) for n in clean]
    return [share(n, slip) / clean[n] for n, slip in SLIPS] + gains


def slips(each: int = 20) -> dict[str, list[float]]:
    rng = default_rng(12)
    return {
        kind: slips_in([random_market(kind, rng) for _ in range(each)])
        for kind in KINDS
    }


def real_bids() -> dict[str, list[float]]:
    """Do the same on the first twelve goods of each file that is at hand."""
    found = {}
    for name, file in REAL.items():
        if not (path := data_file(file)):
            return {}
        rows = np.genfromtxt(path, None, delimiter=",", names=True)
        goods = [rows["bid"]] * 12
        if "dataset" in (rows.dtype.names or ()):
            first = np.unique(rows["dataset"])[:12]
            goods = [rows["bid"][rows["dataset"] == good] for good in first]
        found[name] = slips_in([Market.from_sample(bids) for bids in goods])
    return found
