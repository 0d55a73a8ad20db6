# %% [markdown]
r"""
# Learning the prior from a history
"""

# %% tags=["hide-input"]
from dataclasses import replace
from functools import cached_property

import numpy as np

from mapp.bayes.model import FREEDOM, Prior, likelihood, update
from mapp.bayes.pool import Pool
from mapp.bayes.random_effects import (
    basis_functions,
    covariance_of_pairs,
    random_effects,
    tilted,
)
from mapp.bayes.rounds import Rounds
from mapp.bayes.shapes import CONTAMINATION, VAGUE_SHAPES, winsorised
from mapp.numerics.arrays import Array
from mapp.numerics.grid import tally

# %%
IMAGINED = 3  # rounds that follow the vague prior, and join every history
VARIETY = 0.6, 0.3  # the scales of μ and log σ among those rounds


def refit(
    now: tuple[float, float], nodes: Array, weights: Array, guess: float
) -> tuple[float, float]:
    """Take an EM step for the centre and scale of a Student distribution."""
    pull = (
        weights * (FREEDOM + 1) / (FREEDOM + ((nodes - now[0]) / now[1]) ** 2)
    )
    centre = now[0] + np.sum(pull * (nodes - now[0])) / (pull.sum() + 1e-9)
    squares = np.sum(pull * (nodes - centre) ** 2) + (IMAGINED - 1) * guess**2
    return centre, np.sqrt(squares / (weights.sum() + 1))


def improve(prior: Prior, past: Array) -> Prior:
    """Take some EM steps, given a sorted row of bids for each past round."""
    fit = likelihood(past, prior)
    relative, (level, spread, volume) = fit.relative(), fit.nodes()
    if_vague, shapes = VAGUE_SHAPES @ relative, prior.shapes
    for _ in range(8):
        nodes = prior.densities(level, spread, fit.unit) * volume[:, None]
        by_shape = (relative @ nodes[:, 0, :, None])[..., 0]
        vague = np.sum(if_vague * nodes[:, 1], axis=1)
        for _ in range(10):  # these steps are cheap, and converge slowly
            rounds = shapes * ((1 / (by_shape @ shapes + vague)) @ by_shape)
            shapes = (rounds + IMAGINED * VAGUE_SHAPES) / (
                rounds.sum() + IMAGINED
            )
        weights = (shapes @ relative) * nodes[:, 0]
        weights /= (weights.sum(axis=1) + vague)[:, None]
        # Where bidders nearly agree, datasets are likely to be alike too.
        narrow = min(1, np.exp(prior.spread[0] - Prior.spread[0]))
        prior = replace(
            prior,
            shapes=shapes,
            level=refit(prior.level, level, weights, narrow * VARIETY[0]),
            spread=refit(prior.spread, spread, weights, VARIETY[1]),
        )
    return prior


def learn_prior(history: Rounds) -> Prior:
    """Fit the laws of level, spread and shape. Some bid must be above 0."""
    past = history.table()
    zeros = (np.sum(past == 0) + 0.1) / (np.sum(past >= 0) + 1)
    past = past[past[:, -1] > 0]
    centres = winsorised(past)[0]
    level = centres.mean(), np.hypot(centres.std(), VARIETY[0])
    prior = Prior(level=level, zeros=zeros, vague=1 / (len(past) + IMAGINED))
    return improve(improve(prior, past), past)  # with better nodes, again


# %%
DRAWS = 512  # an auction's cost is in proportion to them


class Familiar:
    """Demand curves like those of past rounds, as tilts of their pool."""

    def __init__(self, pool: Pool, history: Rounds) -> None:
        def counts(some: Rounds) -> Array:
            return tally(
                pool.cells_of(some.bids), len(pool.prices), some.rounds
            )

        self.pool, basis = pool, basis_functions(pool)
        first = covariance_of_pairs(basis, counts(history))
        effects = random_effects(
            pool, basis, counts(history.largest(DRAWS)), first
        )
        rounds = len(effects.modes)
        self.like = np.arange(DRAWS) * rounds // DRAWS  # each draw's round
        self.weights: Array = 1 / np.bincount(self.like)[self.like] / rounds
        theta = effects.draw(self.like, np.random.default_rng(0))
        shares = np.exp(tilted(pool, basis, theta)) + 1e-100
        for _ in range(2):  # before any bid, she should expect the pool
            shares *= pool.shares / (self.weights @ shares)
            shares /= shares.sum(axis=1, keepdims=True)
        self.sold: Array = shares[:, ::-1].cumsum(axis=1)[:, ::-1].copy()
        best = np.max(pool.prices * self.sold, axis=1, keepdims=True)
        #: Demand over each draw's best revenue, to give relative weights.
        self.relative: Array = self.sold / np.maximum(best / best.max(), 1e-9)
        self.chances = np.add.reduceat(shares, pool.bins, axis=1)
        widths = np.r_[1, np.diff(np.log(pool.prices[pool.bins[1:]])), 1]
        density = (1 - CONTAMINATION) * self.chances / widths.clip(1e-15)
        self.logs = np.log(density + CONTAMINATION / 30).T.copy()

    @cached_property
    def factors(self) -> list[Array]:
        """Two thin matrices whose product is about ``relative``."""
        scale = self.relative.max(axis=0)
        table = self.relative / scale
        sizes, axes = np.linalg.eigh(table.T @ table)
        axes = axes[:, sizes > 1e-8]
        return [(table @ axes).astype("f4"), (axes.T * scale).astype("f4")]

    def count(self, bids: Array) -> Array:
        """Return each row's counts in the pool's bins, without any padding."""
        starts = self.pool.prices[self.pool.bins]
        bins = np.searchsorted(starts, bids, side="right")
        bins[(bins == 1) & (bids > 0)] = len(starts)  # below all, or above
        return tally(bins, len(starts) + 1)[:, 1:]

    def update(
        self, counts: Array, barred: Array | None = None
    ) -> tuple[Array, Array]:
        """Return the draws' posterior probabilities, and the log evidence."""
        logs = counts @ self.logs.astype(counts.dtype, copy=False)
        logs += np.log(self.weights).astype(counts.dtype)
        if barred is not None:
            logs[barred] = -np.inf
        top = logs.max(axis=1, keepdims=True)
        logs -= top
        weights = np.exp(np.maximum(logs, -50, out=logs), out=logs)
        total = weights.sum(axis=1, keepdims=True)
        weights *= 1 / total
        return weights, (np.log(total) + top)[:, 0]


# %%
def familiar_share(prior: Prior, familiar: Familiar, history: Rounds) -> float:
    """Return π: how often other rounds' curves explain a past round best."""
    past = history.largest(DRAWS).table()
    if len(past) == 1:
        return 1 / IMAGINED
    own = familiar.like == np.arange(len(past))[:, None]
    odds = familiar.update(familiar.count(past), own)[1]
    odds -= update(prior, past).evidence
    # The pool was fitted to these very bids, so it pays as in AIC.
    odds -= familiar.pool.parameters * np.sum(past >= 0, 1) / len(history.bids)
    odds, share = np.exp(odds.clip(-30, 30)), 0.5
    for _ in range(100):
        rounds = np.sum(share * odds / (share * odds + 1 - share))
        share = (rounds + 0.5) / (len(past) + IMAGINED / 2)
    return share
