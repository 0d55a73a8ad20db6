"""Means, ratios and slopes, with the simulation's error in their intervals.

A simulation is a set of independent replicates, each with its own history
and its own auctions. Resampling whole replicates therefore carries both
kinds of luck into an interval.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import stats

from mapp.evidence.checks.findings import Curve, Measurement, Role
from mapp.numerics.arrays import Array, Indices

LEVEL = 0.99
REPLICATES = 16
RESAMPLES = 400
#: The rule that a ratio is within 5% of 1.
CLOSE_TO_1: dict[str, Any] = {"at_least": 0.95, "at_most": 1.05}

# What each replicate found at one size, (replicates, draws).
Sample = Array
# A statistic of the replicates in each row of (resamples, replicates) picks.
Statistic = Callable[[Sample, float, Indices], Array]


def mean(sample: Sample, size: float, picks: Indices) -> Array:
    return np.asarray(sample.mean(axis=1)[picks].mean(axis=1))


def tail(sample: Sample, size: float, picks: Indices) -> Array:
    """Return the 1 − 1/size quantile of the picked replicates, pooled."""
    above = max(round(sample.size / size), 1)
    # No replicate can have more than this many draws in the pool's tail.
    tops = np.sort(sample)[:, -above - 1 :]
    pools = np.sort(tops[picks].reshape(len(picks), -1))
    return np.asarray(pools[:, -above - 1 : -above + 1 or None].mean(axis=1))


def worst_in(count: int) -> Statistic:
    """Return the 1 − 1/count quantile, the same one at every size."""
    return lambda sample, size, picks: tail(sample, count, picks)


def resamples(replicates: int) -> Indices:
    """Return the replicates as they are, and then bootstrap picks of them."""
    shape = RESAMPLES, replicates
    picks = np.random.default_rng(0).integers(replicates, size=shape)
    return np.vstack([np.arange(replicates), picks])


def resampled(*sides: Array) -> list[Array]:
    """Average each side over the same resamples of the same replicates."""
    picks = resamples(min(map(len, sides)))
    return [side[picks].mean(axis=1) for side in sides]


def interval(
    draws: Array, replicates: int, comparisons: int = 1
) -> tuple[Array, Array, Array]:
    """Return a value and its interval, from its value on ``resamples``.

    Student's t allows for an error that is itself estimated from few
    replicates.
    """
    error = draws[1:].std(axis=0) * np.sqrt(replicates / (replicates - 1))
    reach = stats.t.isf((1 - LEVEL) / 2 / comparisons, replicates - 1) * error
    return draws[0], draws[0] - reach, draws[0] + reach


def estimate(
    key: str, what: str, draws: Array, replicates: int, **rule: Any
) -> Measurement:
    """Measure a statistic, given its value on each of ``resamples``."""
    value, low, high = map(float, interval(draws, replicates))
    return Measurement(key, what, value, low, high, **rule)


def bootstrap(
    key: str, what: str, top: Array, bottom: Array | float = 1, **rule: Any
) -> Measurement:
    """Measure a mean, or a ratio of means, from each replicate's own."""
    draws = np.divide(*resampled(*np.broadcast_arrays(top, bottom)))
    return estimate(key, what, draws, len(top), **rule)


def ratio(
    key: str, what: str, top: Array, bottom: Array | float = 1, **rule: Any
) -> Measurement:
    """Measure the same from independent pairs, by the delta method."""
    value = float(top.mean() / np.mean(bottom))
    error = stats.sem(top - value * bottom) / np.mean(bottom)
    reach = float(stats.t.isf((1 - LEVEL) / 2, len(top) - 1) * error)
    return Measurement(key, what, value, value - reach, value + reach, **rule)


def slopes(sizes: Array, logs: Array) -> Array:
    """Regress each row of ``(rows, sizes)`` logarithms on log size."""
    centred = np.log(sizes) - np.log(sizes).mean()
    return np.asarray(logs @ centred / (centred @ centred))


@dataclass(frozen=True, eq=False)
class Series:
    """A simulation repeated at growing sizes."""

    sizes: Array
    samples: Sequence[Sample]
    x: str = "bidders n"

    def slope(
        self,
        key: str,
        what: str,
        y: str = "mean regret",
        statistic: Statistic = mean,
        bound: list[float] | None = None,
        **rule: Any,
    ) -> Measurement:
        """Fit the least-squares slope of a statistic's logarithm."""
        sizes, replicates = self.sizes, len(self.samples[0])
        picks = resamples(replicates)
        pairs = zip(self.samples, sizes, strict=True)
        logs = np.log([statistic(*pair, picks) for pair in pairs]).T
        values, lows, highs = np.exp(interval(logs, replicates)).tolist()
        curve = Curve(self.x, y, sizes.tolist(), values, lows, highs, bound)
        draws = slopes(sizes, logs)
        return estimate(key, what, draws, replicates, curve=curve, **rule)


@dataclass(frozen=True)
class Rate:
    """The rule that a statistic's slope keeps up with a bound's.

    Both are fitted over the same sizes, which gives the bound's logarithms
    their due, and cancels its unknown constant.
    """

    bound: Callable[[Array], Array]
    margin: float = 0
    what: str = "slope of mean regret"
    y: str = "mean regret"
    statistic: Statistic = mean

    def __call__(
        self, key: str, on: str, series: Series, role: Role = "stated"
    ) -> Measurement:
        what, bound = f"{self.what}, {on}", self.bound(series.sizes)
        found = series.slope(
            key, what, self.y, self.statistic, bound.tolist(), role=role
        )
        allowed = float(slopes(series.sizes, np.log(bound)))
        if series.sizes[0] > series.sizes[-1]:  # an error: steeper is larger
            return replace(found, at_least=allowed - self.margin)
        return replace(found, at_most=allowed + self.margin)
