"""Fit θ ~ N(m, Σ), where each round tilts the pool by its own θ."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from mapp.bayes.pool import Pool
from mapp.numerics.arrays import Array, Indices

BASIS = 12  # functions; twenty gain nothing on the paper's markets
# One imagined round, in which smooth functions vary more than rough ones.
GUESS = np.diag(0.3 / np.arange(1, BASIS + 1) ** 3)
PASSES = 30  # of EM


def basis_functions(pool: Pool) -> Array:
    """Return four powers and then waves, orthonormal under the pool."""
    x = pool.places - pool.shares @ pool.places
    x = np.clip(x / np.sqrt(pool.shares @ x**2 + 1e-12), -6, 6)
    rank = pool.shares.cumsum() - pool.shares / 2
    order = np.arange(BASIS + 1)[:, None]
    curves = np.vstack([x ** order[:5], np.cos(np.pi * order[5:] * rank)])
    # Gram and Schmidt's process. The ridge lets a needless function vanish.
    gram = (curves * pool.shares) @ curves.T + 1e-4 * np.eye(len(curves))
    return np.asarray(np.linalg.solve(np.linalg.cholesky(gram), curves)[1:])


def tilted(pool: Pool, basis: Array, theta: Array) -> Array:
    """Return the cells' log-probabilities for each row of θ."""
    logs: Array = theta @ basis + np.log(pool.shares)
    logs -= logs.max(axis=1, keepdims=True)
    logs -= np.log(np.exp(logs).sum(axis=1, keepdims=True))
    return logs


def covariance_of_pairs(basis: Array, counts: Array) -> Array:
    """Estimate Σ from how two different bids of one round go together.

    Given θ they are independent, so sampling noise does not bias this.
    """
    n, totals = counts.sum(axis=1), counts @ basis.T
    weight = 1 / (n * (n + 9))  # past nine bids, more pairs add little
    products = (weight * totals.T) @ totals
    products -= (basis * (weight @ counts)) @ basis.T  # each bid with itself
    pairs = weight @ (n * (n - 1))
    variances, axes = np.linalg.eigh((products + GUESS) / (pairs + 1))
    return np.asarray((axes * variances.clip(0)) @ axes.T + GUESS / len(n))


@dataclass(frozen=True, eq=False)
class Effects:
    """How θ varies among rounds, and what is known of each round's θ."""

    mean: Array  #: m, ``(BASIS,)``.
    covariance: Array  #: Σ, ``(BASIS, BASIS)``.
    modes: Array  #: Each round's likeliest θ, ``(rounds, BASIS)``.
    errors: Array  #: Its posterior covariance, ``(rounds, BASIS, BASIS)``.
    sizes: Array  #: Each round's number of bids.

    def denoiser(self) -> Array:
        """Return the matrix that damps the parts of θ that are only noise."""
        # In under ten large rounds, seeing no variation proves little.
        least = min(1, 10 / np.sum((self.sizes / (self.sizes + 20)) ** 2))
        root = np.linalg.cholesky(self.errors.mean(axis=0))
        whiten = np.linalg.inv(root)
        ratios, axes = np.linalg.eigh(whiten @ self.covariance @ whiten.T)
        # Noise alone lifts a ratio of variances by about 2√(BASIS / rounds).
        real = ratios - 1 > 3 * np.sqrt(BASIS / len(self.sizes))
        keep = whiten.T @ (axes * np.where(real, 1, least)) @ axes.T @ root.T
        # Each real direction is itself estimated, and adds noise to the rest.
        variance = np.diag(keep.T @ self.covariance @ keep)
        signal = 1 - 4 * real.sum() / self.sizes.sum() / variance
        return np.asarray(keep * np.maximum(signal, least))

    def draw(self, rounds: Indices, rng: Generator) -> Array:
        """Draw θ from the posteriors of these rounds, an even number."""
        noise = rng.standard_normal((len(rounds) // 2, BASIS))
        noise = np.stack([noise, -noise], axis=1).reshape(-1, BASIS, 1)
        away = (np.linalg.cholesky(self.errors)[rounds] @ noise)[..., 0]
        away += self.modes[rounds] - self.mean
        return np.asarray(self.mean + away @ self.denoiser())


def random_effects(
    pool: Pool, basis: Array, counts: Array, covariance: Array
) -> Effects:
    """Fit ``(rounds, cells)`` counts by EM, from a first ``covariance``.

    Each round's posterior is taken to be normal (Laplace's approximation).
    Under eight bids a round that would shrink Σ, so the first one is kept.
    """
    n, totals = counts.sum(axis=1, keepdims=True), counts @ basis.T
    mean, modes, stride = np.zeros(BASIS), 0 * totals, np.ones_like(n)
    squares = (basis[:, None] * basis).reshape(BASIS**2, -1)
    logs, thin = tilted(pool, basis, modes), n.mean() < 8
    for done in range(PASSES // 4 if thin else PASSES):
        # E: a Newton step to each round's mode, and the curvature there.
        precision, shares = np.linalg.inv(covariance), np.exp(logs)
        expected = shares @ basis.T
        information = (shares @ squares.T).reshape(-1, BASIS, BASIS)
        information -= expected[:, None] * expected[:, :, None]
        errors = np.linalg.inv(n[..., None] * information + precision)
        slope = totals - n * expected - (modes - mean) @ precision
        step = stride * (errors @ slope[..., None])[..., 0]

        # A step that overshoots is refused, and the next is shorter.
        trial = tilted(pool, basis, modes + step)
        gain = np.sum(counts * (trial - logs), axis=1)
        gain -= np.sum(step @ precision * (modes - mean + step / 2), axis=1)
        good = gain[:, None] > -1e-6
        modes, logs = modes + good * step, np.where(good, trial, logs)
        stride = np.where(good, np.minimum(2 * stride, 1), stride / 4)

        # M, once the modes have left 0: the moments of all the posteriors.
        if done > 2 and not thin:
            mean = modes.mean(axis=0)
            scatter = (modes - mean).T @ (modes - mean) + errors.sum(axis=0)
            covariance = (scatter + GUESS) / (len(n) + 1)
    return Effects(mean, covariance, modes, errors, n[:, 0])
