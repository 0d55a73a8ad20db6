"""The figure that 1.0.0's tutorial on the bound drew in one call."""

import numpy as np

from mapp.bound import cost
from mapp.figures.bound import slower_rates
from mapp.figures.style import Captioned
from mapp.numerics.arrays import Array
from mapp.valuations import Continuous


def flat_peaks(peaks: dict[int, Continuous], shapes: Array) -> Captioned:
    """Draw ``slower_rates`` with the package's own ``cost``."""
    sizes = np.geomspace(1e-5, 1e-2, 7)
    worst = {
        order: [cost(truth, size * shapes).max() for size in sizes]
        for order, truth in peaks.items()
    }
    return slower_rates(peaks, sizes, worst)
