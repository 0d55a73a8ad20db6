# %%
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from mapp.arrays import Array, History, check_choice, check_count, flatten
from mapp.grid import Grid, tally
from mapp.kde import KDE, demand_on, smooth
from mapp.mechanism import Demand, Estimator, check_fitted
from mapp.newton import climb

# %%
FLOOR = 1e-3  # of the uniform density


def centred_logs(shares: Array) -> Array:
    """Return each row's log-density less its average over the range."""
    logs = np.log(np.maximum(shares * shares.shape[1], FLOOR))
    centred: Array = logs - logs.mean(axis=1, keepdims=True)
    return centred


@dataclass(frozen=True, eq=False)
class Family:
    """Densities proportional to exp(mean + θ · components)."""

    mean: Array  # (cells,)
    components: Array  # (K, cells)
    scores: Array  # each past round's θ, (rounds, K)

    def first(self, k: int) -> "Family":
        """Return the family of the first k components."""
        return Family(self.mean, self.components[:k], self.scores[:, :k])

    def shares(self, theta: Array) -> Array:
        """Return the cells' probabilities for ``(auctions, K)`` θ."""
        mass: Array = np.exp(theta @ self.components)
        mass *= np.exp(self.mean)
        mass /= mass.sum(axis=1, keepdims=True)
        return mass


def fpca(curves: Array, most: int) -> Family:
    """Find the directions in which ``(rounds, cells)`` curves vary most."""
    weight = 1 / curves.shape[1]  # the midpoint rule on equal cells
    mean = curves.mean(axis=0)
    weighted = (curves - mean) * np.sqrt(weight)
    variances, vectors = np.linalg.eigh(weighted.T @ weighted / len(curves))
    kept = min(most, int(np.sum(variances > 1e-10)))
    components = vectors.T[::-1][:kept] / np.sqrt(weight)
    # An eigenvector's sign is arbitrary: make its largest entry positive.
    peaks = components[np.arange(kept), abs(components).argmax(axis=1)]
    components *= np.sign(peaks)[:, None]
    return Family(mean, components, (curves - mean) @ components.T * weight)


# %%
@dataclass(frozen=True, eq=False)
class Likelihood:
    """The log-likelihood of θ, given ``n`` bids whose φ add up to ``totals``.

    θ and ``totals`` are ``(K, auctions)``: K is so small that NumPy is far
    quicker with the auctions last. ``precision`` is 0 for the MLE.
    """

    family: Family
    precision: Array  # (K, 1)

    @cached_property
    def terms(self) -> Array:
        """1, each φ and each product of two, times exp(mean)."""
        phi = self.family.components
        pairs = (phi[:, None] * phi).reshape(-1, phi.shape[1])
        terms = np.vstack([np.ones(phi.shape[1]), phi, pairs])
        return np.asarray(terms * np.exp(self.family.mean))

    def __call__(
        self, theta: Array, totals: Array, n: Array
    ) -> tuple[Array, Array, Array]:
        """Return the value, its gradient and minus its Hessian."""
        k = len(theta)
        tilts = self.family.components.T @ theta
        sums = self.terms @ np.exp(tilts, out=tilts)
        mean, second = sums[1 : k + 1] / sums[0], sums[k + 1 :] / sums[0]
        pull = self.precision * theta
        value = (theta * (totals - pull / 2)).sum(0) - n * np.log(sums[0])
        bend = n * (second.reshape(k, k, -1) - mean[:, None] * mean)
        bend[range(k), range(k)] += self.precision
        return value, totals - n * mean - pull, bend


def maximise(
    family: Family, totals: Array, n: Array, start: Array, prior: bool
) -> tuple[Array, Array]:
    """Return the best θ, ``(auctions, K)``, and the log-likelihood there."""
    scores = family.scores[..., None]
    low, high = scores.min(axis=0), scores.max(axis=0)
    precision = np.zeros_like(low)
    if prior:
        precision = 1 / scores.var(axis=0, ddof=1)
        low, high = 3 * low, 3 * high
    likelihood = Likelihood(family, precision)
    theta, value = climb(likelihood, start.T, (totals.T, n), low, high)
    return theta.T, value


def by_aic(family: Family, totals: Array, n: Array, prior: bool) -> Array:
    """Return θ for each auction, with zeros past the K that AIC picks."""
    theta, least = np.zeros_like(totals), np.full(len(n), np.inf)
    live = np.arange(len(n))  # the auctions whose AIC is still falling
    for k in range(1, len(family.components) + 1):
        fitted, value = maximise(
            family.first(k), totals[live, :k], n[live], theta[live, :k], prior
        )
        aic = 2 * k - 2 * value
        better = aic < least[live]
        live = live[better]
        theta[live, :k], least[live] = fitted[better], aic[better]
        if not live.size:
            break
    return theta


# %%
@dataclass(kw_only=True)
class RDE(Estimator):
    """Repeated density estimation: a family of densities from the history.

    ``components`` is K, or ``"aic"`` to choose it for each auction, up to
    ten. ``estimate`` is ``"mle"``, the paper's, or ``"map"``. The other
    settings are those of the KDE that smooths each past round.
    """

    components: int | str = "aic"
    estimate: str = "mle"
    bandwidth: str | float = "scott"
    kernel: str = "gaussian"
    scale: str = "auto"
    cells: int = 64

    def __post_init__(self) -> None:
        check_choice("estimate", self.estimate, ("mle", "map"))
        if self.components != "aic":
            check_count("components (or 'aic')", self.components, least=1)
        self.smoother()

    def smoother(self) -> KDE:
        """Return the KDE for past rounds, which also checks its settings."""
        return KDE(
            self.low,
            self.high,
            bandwidth=self.bandwidth,
            kernel=self.kernel,
            scale=self.scale,
            cells=self.cells,
        )

    def fit(self, history: History) -> Self:
        bids, rounds = flatten(history)
        grid = self.smoother().grid_for(self.clip(bids)[None])
        cell = grid.locate(bids[None])[0]
        return self.fit_counts(grid, tally(cell, self.cells, rounds))

    def fit_counts(self, grid: Grid, counts: Array) -> Self:
        """Learn from past rounds that are binned, ``(rounds, cells)``."""
        width = np.median(self.smoother().width(grid, counts), keepdims=True)
        curves = centred_logs(smooth(counts, width, self.kernel))
        most = 10 if self.components == "aic" else int(self.components)
        self.grid, self.family = grid, fpca(curves, most)
        return self

    def theta(self, counts: Array) -> Array:
        """Return the fitted θ for binned bids, ``(auctions, K)``."""
        check_fitted(self, "family")
        totals, n = counts @ self.family.components.T, counts.sum(axis=1)
        start, prior = np.zeros_like(totals), self.estimate == "map"
        if not start.size:  # one past round: a family of one density
            return start
        if self.components == "aic":
            return by_aic(self.family, totals, n, prior)
        return maximise(self.family, totals, n, start, prior)[0]

    def shares(self, counts: Array) -> Array:
        """Return each cell's estimated probability."""
        return self.family.shares(self.theta(counts))

    def demand(self, bids: Array) -> Demand:
        check_fitted(self, "family")
        return demand_on(self.grid, self.shares(self.grid.count(bids)))
