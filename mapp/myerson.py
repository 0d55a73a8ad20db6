# %% [markdown]
r"""
# Myerson's auction, from samples and from a network
"""

# %%
from dataclasses import dataclass
from typing import Any, Protocol, Self

import autograd.numpy as anp
import numpy as np
from autograd import grad
from autograd.tracer import getval

from mapp.arrays import Array, History, Indices, check_count, flatten
from mapp.errors import InputError
from mapp.mechanism import (
    Demand,
    Estimator,
    check_fitted,
    check_somebody_bid,
)
from mapp.valuations import Continuous, iron


# %%
def virtual_value(truth: Continuous, values: Array) -> Array:
    """Return ν(v) = v − D(v) / f(v)."""
    return values - truth.sold(values) / truth.density(values)


# %%
class Ranking(Protocol):
    """A virtual value that never falls as the bid rises."""

    def virtual(self, bids: Array) -> Array:
        """Return each bid's virtual value."""

    def inverse(self, levels: Array) -> Array:
        """Return the least bid whose virtual value reaches each level."""


def single_item(bids: Array, ranking: Ranking) -> tuple[Indices, Array]:
    """Run Myerson's auction on ``(auctions, bidders)`` bids.

    Return each winner, or −1 for no sale, and what she pays. The first of
    the bidders who tie wins.
    """
    virtual = ranking.virtual(bids)
    winner, sold = virtual.argmax(axis=1), virtual.max(axis=1) >= 0
    ahead = np.arange(bids.shape[1]) - winner[:, None]
    # She must beat the bidders before her, and only match those after her.
    needed = np.where(ahead < 0, np.nextafter(virtual, np.inf), virtual)
    level = needed.max(axis=1, where=ahead != 0, initial=0)
    return np.where(sold, winner, -1), sold * ranking.inverse(level)


# %%
def midpoints(bidders: int) -> Array:
    """Return the quantile of each bid, from the lowest bid to the highest."""
    return (np.arange(bidders, 0, -1) - 0.5) / bidders


@dataclass(frozen=True, eq=False)
class Staircase:
    """Ironed virtual values that step up to ``levels`` at ``values``."""

    values: Array
    levels: Array

    @classmethod
    def from_sample(cls, sample: Array) -> Self:
        values, first = np.unique(np.sort(sample), return_index=True)
        quantiles = np.append(0, midpoints(len(sample))[first][::-1])
        ironed = iron(quantiles, quantiles * np.append(0, values[::-1]))
        slopes = (np.diff(ironed) / np.diff(quantiles))[::-1]
        # Bids under one straight piece must tie exactly, despite rounding.
        step = np.diff(slopes, prepend=-np.inf) > 1e-7 * values[-1]
        return cls(values[step], slopes[step])

    def virtual(self, bids: Array) -> Array:
        step = np.searchsorted(self.values, bids, side="right")
        return np.append(-np.inf, self.levels)[step]

    def inverse(self, levels: Array) -> Array:
        step = np.searchsorted(self.levels, levels)
        return self.values.take(step, mode="clip")


class EmpiricalMyerson(Estimator):
    """Posts the reserve price of the empirical Myerson auction."""

    def demand(self, bids: Array) -> Demand:
        check_somebody_bid(bids)
        return Demand(np.sort(bids), midpoints(bids.shape[1]))


# %%
def deciding_line(heights: Array) -> tuple[Indices, Indices]:
    """Find min over k of max over j, in ``(k, j, points)`` heights."""
    k = heights.max(axis=1).argmin(axis=0)
    return k, heights[k, :, np.arange(len(k))].argmax(axis=1)


@dataclass(frozen=True, eq=False)
class MinMax:
    """ν(b) = min over k of max over j of exp(α[k, j]) b + β[k, j].

    Only the deciding line has a gradient, so plain NumPy finds that line
    and autograd follows it alone.
    """

    weights: Any  # α and β, (2, k, j)

    def virtual(self, bids: Array) -> Any:
        alpha, beta = getval(self.weights)[..., None]
        k, j = deciding_line(np.exp(alpha) * bids.ravel() + beta)
        line = self.weights[:, k.reshape(bids.shape), j.reshape(bids.shape)]
        return anp.exp(line[0]) * bids + line[1]

    def inverse(self, levels: Any) -> Any:
        alpha, beta = getval(self.weights)[..., None]
        k, j = deciding_line((beta - getval(levels).ravel()) / np.exp(alpha))
        shape = levels.shape
        line = self.weights[:, k.reshape(shape), j.reshape(shape)]
        return (levels - line[1]) / anp.exp(line[0])


def soft_revenue(weights: Any, bids: Array, temperature: float) -> Any:
    """Return the mean revenue if a softmax shares out the item."""
    net = MinMax(weights)
    virtual = net.virtual(bids)
    # A bidder's own entry becomes the 0 that stands for no sale.
    rival = anp.max(virtual[:, None] * (1 - np.eye(bids.shape[1])), axis=2)
    top = getval(virtual).max(axis=1, keepdims=True, initial=0)
    odds = anp.exp(temperature * (virtual - top))
    total = anp.sum(odds, axis=1, keepdims=True) + np.exp(-temperature * top)
    return anp.sum(odds / total * net.inverse(rival)) / len(bids)


# %%
@dataclass(kw_only=True)
class MyersonNet(Estimator):
    """Learns a virtual value from the history, and posts its reserve price.

    Adam takes ``steps`` steps, each on ``batch`` auctions of ``bidders``
    past bids. With ``cooling`` the learning rate falls steadily to zero.
    ``MyersonNet(**PAPERS_TRAINING)`` trains as the paper's authors did.
    """

    steps: int = 100
    learning_rate: float = 0.01
    cooling: bool = True
    batch: int = 256
    temperature: float = 100
    bidders: int = 2
    seed: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in "steps", "batch", "bidders":
            check_count(name, getattr(self, name), least=1)
        check_count("seed", self.seed, least=0)
        for name in "learning_rate", "temperature":
            if not 0 < getattr(self, name) < np.inf:
                raise InputError(f"{name} must be a number above 0")

    def fit(self, history: History) -> Self:
        self.past = np.sort(self.clip(flatten(history)[0]))
        # The network counts in top bids, so that money's unit is no matter.
        self.unit = self.past[-1] or 1.0
        self.net = MinMax(self.train(self.past / self.unit))
        return self

    def train(self, bids: Array) -> Array:
        """Climb the soft revenue from a reserve at the mean bid."""
        rng = np.random.default_rng(self.seed)
        weights = rng.normal(0, 0.1, (2, 10, 10))
        weights[1] -= MinMax(weights).virtual(bids.mean(keepdims=True))
        gradient, mean, square = grad(soft_revenue), 0.0, 0.0
        for t in range(1, self.steps + 1):
            auctions = rng.choice(bids, (self.batch, self.bidders))
            slope = gradient(weights, auctions, self.temperature)
            mean = 0.9 * mean + 0.1 * slope
            square = 0.999 * square + 0.001 * slope**2
            size = np.sqrt(square / (1 - 0.999**t)) + 1e-8
            rate = self.learning_rate * (1 - self.cooling * t / self.steps)
            weights += rate * mean / (1 - 0.9**t) / size
        return weights

    def virtual(self, bids: Array) -> Array:
        """Return each bid's learnt virtual value."""
        check_fitted(self, "net")
        return np.asarray(self.unit * self.net.virtual(bids / self.unit))

    def inverse(self, levels: Array) -> Array:
        """Return the bid that has each virtual value."""
        check_fitted(self, "net")
        return np.asarray(self.unit * self.net.inverse(levels / self.unit))

    @property
    def reserve(self) -> float:
        """The price whose virtual value is zero, within the past bids."""
        price = self.inverse(np.zeros(1))[0]
        return float(np.clip(price, self.past[0], self.past[-1]))

    def demand(self, bids: Array) -> Demand:
        price = np.array([self.reserve])
        below = np.searchsorted(self.past, price) / len(self.past)
        return Demand(price, 1 - below)


PAPERS_TRAINING: dict[str, Any] = {
    "steps": 50_000,
    "learning_rate": 1e-3,
    "cooling": False,
    "batch": 64,
    "temperature": 1000,
}
