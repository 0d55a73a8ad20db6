"""Is MyersonNet's short training as good as the authors' long one?"""

import time
from collections.abc import Iterator

import numpy as np

import mapp
from benchmarks.measure import Row
from mapp.myerson import PAPERS_TRAINING, MyersonNet


def shortfall(market: mapp.Market, seed: int, **settings: object) -> float:
    """Return the % of the history's best revenue that the reserve loses."""
    rng = np.random.default_rng(seed)
    history = market.history(rng, 200, 200)
    reserve = MyersonNet(seed=seed, **settings).fit(history).reserve
    truth = mapp.Market.from_sample(history).draw(rng, 1)
    return 100 * truth.regret(np.array([reserve]))[0] / truth.best_revenue[0]


def training() -> Iterator[Row]:
    for name, settings, seeds in [
        ("The authors' settings, 50,000 steps", PAPERS_TRAINING, 1),
        ("Our settings, 10 steps", {"steps": 10}, 5),
        ("Our settings, 30 steps", {"steps": 30}, 5),
        ("Our settings, 100 steps (the default)", {}, 5),
        ("Our settings, 300 steps", {"steps": 300}, 5),
    ]:
        start = time.process_time()
        lost = [
            shortfall(market, seed, **settings)
            for market in mapp.MARKETS.values()
            for seed in range(seeds)
        ]
        seconds = (time.process_time() - start) / len(lost)
        detail = (
            f"worst of {len(lost)}: {max(lost):.2f}%; {seconds:.2g} s each"
        )
        yield Row(name, float(np.mean(lost)), "%", detail)
