"""Slow, obvious versions of the estimators: one auction at a time.

They use statsmodels and scipy.optimize, and share no code with mapp.
"""

import numpy as np
from scipy import integrate, optimize, special
from statsmodels.nonparametric.kde import KDEUnivariate


def reference_bandwidth(bids):
    return 1.06 * np.std(bids, ddof=1) * len(bids) ** -0.2


def reflected_density(bids, points, low, high, bandwidth):
    """statsmodels' KDE of the bids and of their images in both ends."""
    kde = KDEUnivariate(np.r_[bids, 2 * low - bids, 2 * high - bids])
    return 3 * kde.fit(bw=bandwidth).evaluate(points)


def best_price(points, density):
    below = integrate.cumulative_trapezoid(density, points, initial=0)
    return points[np.argmax(points * (1 - below / below[-1]))]


def kde_price(bids, low=1, high=10):
    points = np.linspace(low, high, 512)
    width = reference_bandwidth(bids)
    return best_price(
        points, reflected_density(bids, points, low, high, width)
    )


def maximum_likelihood(mean, components, at_bids, bounds, precision=0):
    """Return θ and the log-likelihood, given the components at each bid."""

    def loss(theta):
        normaliser = special.logsumexp(mean + theta @ components)
        fit = theta @ at_bids.sum(axis=1) - at_bids.shape[1] * normaliser
        return np.sum(precision * theta**2) / 2 - fit

    start = np.zeros(len(components))
    found = optimize.minimize(loss, start, method="L-BFGS-B", bounds=bounds)
    return found.x, -found.fun


class SlowRDE:
    """RDE at 512 points, with K at the first minimum of AIC."""

    def __init__(self, history, low=1, high=10):
        self.points = np.linspace(low, high, 512)
        width = np.median([reference_bandwidth(bids) for bids in history])
        densities = [
            reflected_density(bids, self.points, low, high, width)
            for bids in history
        ]
        logs = np.log(np.maximum(densities, 1e-3 / (high - low)))
        logs -= logs.mean(axis=1, keepdims=True)
        self.mean = logs.mean(axis=0)
        axes = np.linalg.svd(logs - self.mean, full_matrices=False)[2][:10]
        self.components = axes * np.sqrt(512)
        scores = (logs - self.mean) @ self.components.T / 512
        self.bounds = list(zip(scores.min(0), scores.max(0), strict=True))

    def price(self, bids):
        at_bids = np.array(
            [np.interp(bids, self.points, phi) for phi in self.components]
        )
        least = np.inf
        for k in range(1, len(self.components) + 1):
            theta, fit = maximum_likelihood(
                self.mean, self.components[:k], at_bids[:k], self.bounds[:k]
            )
            if 2 * k - 2 * fit >= least:
                break
            least, logs = 2 * k - 2 * fit, theta @ self.components[:k]
        return best_price(self.points, np.exp(self.mean + logs))


def posted_prices(batch, price):
    """MAPP with two groups, given a function from bids to a price."""
    return np.array([max(price(b[0::2]), price(b[1::2])) for b in batch])
