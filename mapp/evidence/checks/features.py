"""The check that a dataset's features help, on a simulated market."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from mapp.evidence.checks.extensions import ratio
from mapp.evidence.checks.findings import Claim, Measurement
from mapp.extensions.features import Effect, Informed, ridge
from mapp.mechanism import ECDF, Pooled
from mapp.numerics.arrays import Array
from mapp.valuations import MARKETS


class Credulous(Informed):
    """Takes a column's least-squares fit at face value."""

    def effect(self, names: tuple[str, ...]) -> Effect | None:
        if not names:
            return None
        column, spread = self.columns[names[0]], 100
        design = spread * column.codings[0].columns(column.values)
        fit = ridge(design, self.levels, self.weights)
        return Effect({names[0]: (column.codings[0], spread)}, fit)


def with_columns(
    seller: Informed, values: Array, columns: dict[str, Array]
) -> float:
    """Learn from 18 datasets, and return a column's mean gain on the rest."""
    rows = np.transpose(list(columns.values())).tolist()
    known = [dict(zip(columns, row, strict=True)) for row in rows]
    seller.fit(values[:18], known[:18])

    def revenue(names: list[str]) -> float:
        total = 0.0
        for bids, row in zip(values[18:], known[18:], strict=True):
            pooled = seller.given({name: row[name] for name in names})
            price = pooled.demand(bids[None, :0]).best_price()
            total += price[0] * np.mean(bids >= price)
        return total

    return float(np.mean([revenue([name]) for name in columns])) - revenue([])


def informing(rng: Generator, full: bool) -> Iterator[Measurement]:
    sizes = rng.lognormal(0, 0.5, (500 if full else 100, 24))
    shapes = (
        MARKETS["beta"].history(rng, sizes.size, 40).reshape(*sizes.shape, -1)
    )
    values = sizes[..., None] * shapes
    best = np.array(
        [ECDF().demand(v[18:]).revenue.max(1).sum() for v in values]
    )

    def noise(columns: int) -> dict[str, Array]:
        return {str(i): rng.choice([*"abcdefgh"], 24) for i in range(columns)}

    gains = 100 * np.array(
        [
            [
                with_columns(Informed(Pooled()), past, {"size": size}),
                with_columns(Informed(Pooled()), past, noise(20)),
                with_columns(Credulous(Pooled()), past, noise(10)),
            ]
            for size, past in zip(sizes, values, strict=True)
        ]
    )
    what = "points of the best revenue added by"
    yield ratio("size", f"{what} the size", gains[:, 0], best, at_least=3)
    what += " noise"
    yield ratio("noise", what, gains[:, 1], best, at_least=-0.5)
    what += " that is taken at face value"
    credulous = ratio("credulous", what, gains[:, 2], best, at_least=-0.5)
    yield credulous.as_role("control")


CLAIMS = [
    Claim(
        "features",
        "Features help, and noise does no harm",
        "ours",
        "extensions/features",
        "A column that tells a dataset's worth adds at least 3 points of the "
        "best revenue, and one of noise costs at most half a point.",
        "Beta values times a size; a history of 18 datasets; the pooled "
        "price, which no bid corrects.",
        "holds",
        informing,
        seconds=3,
    ),
]
