"""Slopes on log-log axes, with the simulation's error in their intervals.

A simulation is a set of independent replicates, each with its own history
and its own auctions. Resampling whole replicates therefore carries both
kinds of luck into an interval.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from mapp.evidence.checks.findings import Curve, Measurement
from mapp.numerics.arrays import Array, Indices

LEVEL = 0.99
REPLICATES = 16
RESAMPLES = 400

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


def ninetieth(sample: Sample, size: float, picks: Indices) -> Array:
    return tail(sample, 10, picks)


def resamples(replicates: int) -> Indices:
    """Return the replicates as they are, and then bootstrap picks of them."""
    shape = RESAMPLES, replicates
    picks = np.random.default_rng(0).integers(replicates, size=shape)
    return np.vstack([np.arange(replicates), picks])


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
    ) -> Measurement:
        """Fit the least-squares slope of a statistic's logarithm."""
        replicates = len(self.samples[0])
        picks = resamples(replicates)
        pairs = zip(self.samples, self.sizes, strict=True)
        logs = np.log([statistic(*pair, picks) for pair in pairs]).T
        points = (np.exp(each).tolist() for each in interval(logs, replicates))
        values, lows, highs = points
        curve = Curve(self.x, y, self.sizes.tolist(), values, lows, highs)
        fitted = interval(slopes(self.sizes, logs), replicates)
        value, low, high = map(float, fitted)
        return Measurement(key, what, value, low, high, curve=curve)


def within(
    slope: Measurement, bound: Callable[[Array], Array], margin: float = 0.0
) -> Measurement:
    """Require a slope to keep up with a bound's, over the same sizes.

    Comparing over the same sizes gives the bound's logarithms their due,
    and cancels its unknown constant.
    """
    assert slope.curve
    sizes = np.array(slope.curve.sizes)
    allowed = float(slopes(sizes, np.log(bound(sizes))[None])[0])
    curve = replace(slope.curve, bound=bound(sizes).tolist())
    if sizes[0] > sizes[-1]:  # an error that shrinks: steeper is larger
        return replace(slope, at_least=allowed - margin, curve=curve)
    return replace(slope, at_most=allowed + margin, curve=curve)
