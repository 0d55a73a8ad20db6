"""A confidence interval for a share."""

from statistics import NormalDist

import numpy as np

from mapp.numerics.arrays import Array


def wilson(share: Array, n: int, level: float) -> Array:
    """Return Wilson's interval for a share of n bids, ``(2, auctions)``."""
    z = NormalDist().inv_cdf((1 + level) / 2)
    half = z * np.sqrt(n * share * (1 - share) + z * z / 4)
    ends: Array = n * share + z * z / 2 + np.array([-half, half])
    return ends / (n + z * z)
