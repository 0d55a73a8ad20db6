"""Proposition 3: regret against the square of the density's error."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from mapp import bound
from mapp.evidence.checks.findings import Claim, Measurement
from mapp.evidence.checks.markets import UNEQUAL_PEAKS
from mapp.evidence.checks.rates import REPLICATES, Series, within
from mapp.evidence.checks.theorems import MARGIN, grid_share
from mapp.valuations import MARKETS, Market


def power_of_error(
    rng: Generator, market: Market, key: str, on: str, full: bool
) -> Measurement:
    """Fit the worst regret over 100 shapes against their sup-norm."""
    sizes = 1e-3 / 10 ** (np.arange(7 if full else 5) / 2)

    def worst() -> list[float]:
        truth, shapes = market.draw(rng, 1), bound.random_shapes(rng, 25)
        return [bound.cost(truth, size * shapes).max() for size in sizes]

    regrets = np.array([worst() for _ in range(REPLICATES // 2)]).T[..., None]
    series = Series(sizes, list(regrets), "sup-norm error ε")
    what = f"power of ε in the worst regret, {on}"
    return within(series.slope(key, what, "worst regret"), np.square, MARGIN)


def proposition_3(rng: Generator, full: bool) -> Iterator[Measurement]:
    curved = [
        power_of_error(rng, market, key, market.name, full)
        for key, market in [
            ("slope", MARKETS["truncnorm"]),
            ("truncpareto_slope", MARKETS["truncpareto"]),
            ("two_peaks_slope", UNEQUAL_PEAKS),
        ]
    ]
    yield power_of_error(rng, bound.peak(4), "flat_slope", "flat peak", full)
    yield from (m.as_role("condition") for m in curved)
    flatter = "a flatter peak, of order 8"
    found = power_of_error(rng, bound.peak(8), "flatter_slope", flatter, full)
    yield found.as_role("control")
    exact = np.zeros((1, len(bound.MIDDLES)))
    markets = MARKETS["truncnorm"], MARKETS["truncpareto"], UNEQUAL_PEAKS
    lost = [bound.cost(m.draw(rng, 1), exact) for m in markets * 4]
    smallest = min(min(m.curve.values) for m in curved if m.curve)
    yield grid_share(abs(np.mean(lost)) / smallest)


CLAIMS = [
    Claim(
        "proposition-3",
        "Proposition 3",
        "paper",
        "bound",
        "Regret is of the order of the squared sup-norm error of the density.",
        "Stated: Assumption 1 and an interior best price. Also needed: "
        "revenue that is curved at its peak, and no second peak that nearly "
        "ties with it.",
        "holds with conditions",
        proposition_3,
    ),
]
