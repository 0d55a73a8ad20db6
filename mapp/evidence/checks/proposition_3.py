"""Proposition 3: regret against the square of the density's error."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from mapp import bound
from mapp.evidence.checks.findings import Claim, Measurement
from mapp.evidence.checks.markets import UNEQUAL_PEAKS
from mapp.evidence.checks.rates import REPLICATES, Rate, Series
from mapp.evidence.checks.theorems import MARGIN, grid_share
from mapp.valuations import MARKETS, Market

SQUARE = Rate(
    np.square, MARGIN, "power of ε in the worst regret", "worst regret"
)
CURVED = {
    "slope": MARKETS["truncnorm"],
    "truncpareto_slope": MARKETS["truncpareto"],
    "two_peaks_slope": UNEQUAL_PEAKS,
}


def worst_regrets(rng: Generator, market: Market, full: bool) -> Series:
    """Find the worst regret over many shapes of error, at each sup-norm."""
    sizes = 1e-3 / 10 ** (np.arange(7 if full else 5) / 2)

    def worst() -> list[float]:
        truth, shapes = market.draw(rng, 1), bound.random_shapes(rng, 25)
        return [bound.cost(truth, size * shapes).max() for size in sizes]

    regrets = np.array([worst() for _ in range(REPLICATES // 2)]).T[..., None]
    return Series(sizes, list(regrets), "sup-norm error ε")


@Claim(
    "proposition-3",
    "Proposition 3",
    "paper",
    "bound",
    "Regret is of the order of the squared sup-norm error of the density.",
    "Stated: Assumption 1 and an interior best price. Also needed: "
    "revenue that is curved at its peak, and no second peak that nearly "
    "ties with it.",
    "holds with conditions",
)
def proposition_3(rng: Generator, full: bool) -> Iterator[Measurement]:
    curved = [
        SQUARE(key, market.name, worst_regrets(rng, market, full), "condition")
        for key, market in CURVED.items()
    ]
    flat, flatter = (worst_regrets(rng, bound.peak(k), full) for k in (4, 8))
    yield SQUARE("flat_slope", "flat peak", flat)
    yield from curved
    on = "a flatter peak, of order 8"
    yield SQUARE("flatter_slope", on, flatter, "control")
    exact = np.zeros((1, len(bound.MIDDLES)))
    lost = [bound.cost(m.draw(rng, 1), exact) for m in [*CURVED.values()] * 4]
    smallest = min(min(m.curve.values) for m in curved if m.curve)
    yield grid_share(abs(np.mean(lost)) / smallest)
