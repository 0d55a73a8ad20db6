"""The beta distribution's CDF, for thousands of small shapes at once."""

import numpy as np
from scipy import special

from mapp.numerics.arrays import Array

# Up to these shapes, so many levels of the fraction leave only rounding.
LEAST_SHAPE, LARGEST_SHAPE, LEVELS = 1, 16, 15
FEWEST = 500  # values of x, below which SciPy's own loop is the quicker


def beta_cdf(x: Array, a: Array, b: Array) -> Array:
    """Return ``scipy.special.betainc(a, b, x)``, in a third of the time.

    This is the continued fraction of DLMF 8.17.22, taken from its far end.
    It converges quickly below the mean, and symmetry gives the rest.
    """
    shapes = np.append(a, b)
    small = LEAST_SHAPE <= shapes.min() <= shapes.max() <= LARGEST_SHAPE
    if not small or np.size(x) < FEWEST:
        return np.asarray(special.betainc(a, b, x))
    total = a + b
    log_beta = special.gammaln(a) + special.gammaln(b) - special.gammaln(total)
    above = x * (total + 2) > a + 1
    a, x = np.where(above, b, a), np.where(above, 1 - x, x)
    b, tail = total - a, np.ones(x.shape)
    for m in range(LEVELS, 0, -1):
        even = a + 2 * m
        tail = even - (a + m) * (total + m) * x / ((even + 1) * tail)
        tail = 1 + m * (b - m) * x / ((even - 1) * tail)
    tail = a - a * total * x / ((a + 1) * tail)
    with np.errstate(divide="ignore"):
        share = np.exp(a * np.log(x) + b * np.log(1 - x) - log_beta) / tail
    return np.where(above, 1 - share, share)
