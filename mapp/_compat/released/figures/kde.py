"""The figure that 1.0.0's tutorial on KDE drew with the package's class."""

from numpy.random import Generator

from mapp.figures.kde import at_the_end
from mapp.figures.style import Captioned
from mapp.kde import KDE
from mapp.valuations import Continuous


def mirrors(
    truth: Continuous, rng: Generator, width: float = 0.4
) -> Captioned:
    bids = truth.sample(rng, 5000)
    mirrored = KDE(1, 10, bandwidth=width, cells=256).demand(bids)
    return at_the_end(truth, bids[0], mirrored, width)
