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
    four = list(mapp.MARKETS.values())
    for name, settings, markets, seeds in [
        ("The authors' 50,000 steps, on beta", PAPERS_TRAINING, four[:1], 1),
        ("Our 100 steps, on the same history", {}, four[:1], 1),
        ("Our 10 steps, on all four", {"steps": 10}, four, 3),
        ("Our 30 steps, on all four", {"steps": 30}, four, 3),
        ("Our 100 steps (the default), on all four", {}, four, 3),
    ]:
        start = time.process_time()
        lost = [
            shortfall(market, seed, **settings)
            for market in markets
            for seed in range(seeds)
        ]
        seconds = (time.process_time() - start) / len(lost)
        detail = (
            f"worst of {len(lost)}: {max(lost):.2f}%; {seconds:.2g} s each"
        )
        yield Row(name, float(np.mean(lost)), "%", detail)
